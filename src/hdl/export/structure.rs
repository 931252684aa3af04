//! Text for a module that only joins exported designs by wires.

use super::syntax::dimensions;
use super::{Export, Port};

/// A module's opening, with `clk`, `rst` and each of `ports` under the name beside it.
pub(crate) fn module<'a>(name: &str, ports: impl Iterator<Item = (String, &'a Port)>) -> String {
    let declare = |(name, port): (String, &Port)| {
        format!(
            ",\n  {} wire {}{name}",
            if port.is_input { "input " } else { "output" },
            dimensions(port.bits)
        )
    };
    format!(
        "module {name} (\n  input  wire clk,\n  input  wire rst{}\n);\n",
        ports.map(declare).collect::<String>()
    )
}

pub(crate) fn wire(name: &str, bits: usize) -> String {
    format!("  wire {}{name};\n", dimensions(bits))
}

/// An instance of `design`, with each port tied to what `net` says.
pub(crate) fn instance(
    design: &Export,
    name: &str,
    reset: &str,
    net: impl Fn(&Port) -> String,
) -> String {
    let ties: String =
        design.ports.iter().map(|port| format!(",\n    .{}({})", port.name, net(port))).collect();
    format!("\n  {} {name} (\n    .clk(clk),\n    .rst({reset}){ties}\n  );\n", design.top)
}
