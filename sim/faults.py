"""Plants faults in an exported core, one at a time, and counts those that its bench catches."""

import argparse
import random
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

OPERATORS = {"+": "-", "-": "+", "&": "|", "|": "&", "^": "|", "==": "!=", "<": ">=", "*": "+"}


@dataclass(frozen=True)
class Fault:
    kind: str
    start: int
    end: int
    text: str


def operators(verilog: str) -> Iterator[Fault]:
    for found in re.finditer(r"(?<= )(==|[-+&|^<*])(?= )", verilog):
        yield Fault("operator", *found.span(), OPERATORS[found[0]])


def constants(verilog: str) -> Iterator[Fault]:
    for found in re.finditer(r"(?<=\d'[db])\d+", verilog):
        yield Fault("constant", *found.span(), str(int(found[0]) ^ 1))


def stalls(verilog: str) -> Iterator[Fault]:
    """A `ready` or an enable that is read is taken to be always high."""
    for found in re.finditer(r"(?:if \(|[&|=] |\(!)(\w*(?:ready|enable))\b(?! <=)", verilog):
        yield Fault("stall", *found.span(1), "1'b1")


def passes(folder: Path, source: Path, verilog: str) -> bool:
    (folder / source.name).write_text(verilog)
    run = subprocess.run(["make", f"icarus-{source.stem}"], cwd=folder, capture_output=True, text=True, check=False)
    if run.returncode != 0 and "FAIL" not in run.stdout:
        raise SystemExit(f"the bench did not run:\n{run.stderr}")
    return run.returncode == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, help="chest_CORE.v, in its exported folder")
    parser.add_argument("--count", type=int, default=100, help="faults, in equal shares of the three kinds")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    source, chance = options.source, random.Random(options.seed)
    verilog = source.read_text()
    first = verilog.index("\nmodule ")
    kinds = [[fault for fault in kind(verilog) if fault.start > first] for kind in (operators, constants, stalls)]
    faults: list[Fault] = []
    for left, kind in zip((3, 2, 1), sorted(kinds, key=len), strict=True):
        faults += chance.sample(kind, min(len(kind), (options.count - len(faults)) // left))

    survivors = 0
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(source.parent, Path(scratch, "core")))
        if not passes(folder, source, verilog):
            raise SystemExit("the bench fails with no fault")
        for fault in faults:
            if passes(folder, source, verilog[: fault.start] + fault.text + verilog[fault.end :]):
                survivors += 1
                line = verilog.count("\n", 0, fault.start)
                change = f"{verilog[fault.start : fault.end]} to {fault.text}"
                print(
                    f"survived: {fault.kind} {change}, line {line + 1}: {verilog.splitlines()[line].strip()}",
                    flush=True,
                )
    print(f"{len(faults) - survivors} of {len(faults)} faults caught")


if __name__ == "__main__":
    main()
