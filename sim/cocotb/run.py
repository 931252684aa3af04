"""Drives an exported core's AXI wrapper with cocotbext-axi, under Icarus.

python3 sim/cocotb/run.py FOLDER
"""

import sys
import tempfile
from pathlib import Path

from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner


def passes(wrapper: Path) -> bool:
    name = wrapper.stem.removesuffix("_axi")
    stem = wrapper.with_name(name)
    runner = get_runner("icarus")
    with tempfile.TemporaryDirectory() as build:
        sources = [wrapper, stem.with_suffix(".v")]
        runner.build(sources=sources, hdl_toplevel=wrapper.stem, build_dir=build, timescale=("1ns", "1ps"))
        results = runner.test("axi_bench", wrapper.stem, extra_env={"CHEST_STEM": str(stem)})
        tests, failures = get_results(results)
    return tests > 0 and failures == 0


def main() -> None:
    wrappers = sorted(Path(sys.argv[1]).resolve().glob("*_axi.v")) if len(sys.argv) == 2 else []
    if not wrappers:
        sys.exit(__doc__)
    results = [passes(wrapper) for wrapper in wrappers]
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
