//! Writes a module for each block. Logic that nothing reads is left out, and equal modules merge.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::Outcome;
use super::expression::{Writer, bare, constant, dimensions};
use super::lower::{Lowered, lower};
use super::names::Names;
use super::netlist::Driver;
use super::ports::Port;
use super::scan::Scope;
use crate::hdl::declaration::Role;

/// The modules written so far.
struct Library<'a> {
    top: &'a str,
    text: String,
    names: Names,
    by_body: HashMap<String, String>,
}

/// What a parent needs to instantiate a module.
struct Interface {
    module: String,
    clocks: Vec<&'static str>,
    /// Each port's name, and the path of its net in the block.
    ports: Vec<(String, String)>,
}

pub(super) fn write_design(scope: &Scope, top: &str, ports: &[Port]) -> Outcome<String> {
    let mut library =
        Library { top, text: String::new(), names: Names::default(), by_body: HashMap::new() };
    let logic = lower(scope)?;
    let mut module = Module::new(scope, &logic, ports.iter().map(|port| port.name.as_str()));
    module.clocks.extend(["clk", "rst"]);
    let declarations = ports.iter().map(|port| module.connect(port)).collect();
    module.define_used(&mut library)?;
    Ok(format!("{}module {top} {}", library.text, module.text(declarations)))
}

impl Library<'_> {
    /// Writes `scope` as a module whose outputs are the nets at the paths `wanted`.
    fn add(&mut self, scope: &Scope, wanted: &[String]) -> Outcome<Interface> {
        let logic = lower(scope)?;
        let mut module = Module::new(scope, &logic, std::iter::empty());
        for path in wanted {
            let net = logic.netlist.by_path[path];
            module.writer.net(net);
            module.ports.insert(net);
        }
        module.define_used(self)?;
        let mut nets: Vec<usize> = module.ports.iter().copied().collect();
        nets.sort_by_key(|&net| logic.netlist.nets[net].driver != Driver::Parent);
        let declare = |&net: &usize| match logic.netlist.nets[net].driver {
            Driver::Parent => format!("input  {}", module.declaration(net)),
            _ => format!("output {}", module.declaration(net)),
        };
        let port = |net: &usize| {
            (module.writer.net_names[net].clone(), logic.netlist.nets[*net].path.clone())
        };
        let (declarations, ports) =
            (nets.iter().map(declare).collect(), nets.iter().map(port).collect());
        let body = module.text(declarations);
        let name = self.by_body.entry(body).or_insert_with_key(|body| {
            let kind = scope.name.split('$').next().unwrap_or_default();
            let name = self.names.claim(&format!("{}__{kind}", self.top));
            self.text += &format!("module {name} {body}\n");
            name
        });
        Ok(Interface { module: name.clone(), clocks: module.clocks.into_iter().collect(), ports })
    }
}

/// One module in the making.
struct Module<'a> {
    scope: &'a Scope,
    logic: &'a Lowered,
    writer: Writer<'a>,
    /// Nets that the port list declares.
    ports: BTreeSet<usize>,
    /// Which of `clk` and `rst` it needs.
    clocks: BTreeSet<&'static str>,
    memories: BTreeMap<usize, String>,
    arrays: Vec<String>,
    assigns: BTreeMap<usize, String>,
    registers: BTreeMap<usize, String>,
    blocks: Vec<String>,
}

impl<'a> Module<'a> {
    fn new<'p>(scope: &'a Scope, logic: &'a Lowered, taken: impl Iterator<Item = &'p str>) -> Self {
        let mut names = Names::default();
        for name in taken.chain(["clk", "rst"]) {
            names.claim(name);
        }
        let (ports, clocks, memories, arrays, assigns, registers, blocks) = Default::default();
        let writer = Writer::new(logic, names);
        Self { scope, logic, writer, ports, clocks, memories, arrays, assigns, registers, blocks }
    }

    /// Ties a port of the top module to its nets, and returns its declaration.
    fn connect(&mut self, port: &Port) -> String {
        let nets = port.fields.iter().map(|field| (field, self.logic.netlist.by_path[&field.path]));
        let nets: Vec<_> = nets.collect();
        match nets[..] {
            [(field, net)] if field.bits == field.format.bits() => {
                self.writer.name_net(net, port.name.clone());
                self.ports.insert(net);
            }
            _ if port.is_input => {
                for (field, net) in nets {
                    let (name, top) =
                        (self.writer.net(net), field.offset + field.format.bits() - 1);
                    self.assigns.insert(
                        net,
                        format!("assign {name} = {}[{top}:{}];", port.name, field.offset),
                    );
                }
            }
            _ => {
                let parts: Vec<_> = nets
                    .iter()
                    .rev()
                    .map(|(field, net)| self.writer.net_at(*net, field.bits))
                    .collect();
                self.blocks.push(format!("assign {} = {};", port.name, concatenation(&parts)));
            }
        }
        let direction = if port.is_input { "input " } else { "output" };
        format!("{direction} wire {}{}", dimensions(port.bits), port.name)
    }

    /// Defines every net in use, and then those that the definitions use.
    fn define_used(&mut self, library: &mut Library) -> Outcome<()> {
        let mut children = BTreeMap::<usize, Vec<String>>::new();
        let mut next = 0;
        while let Some(&net) = self.writer.used.get(next) {
            next += 1;
            let details = &self.logic.netlist.nets[net];
            self.writer.subject = self.writer.net(net);
            match details.driver {
                Driver::Parent if self.assigns.contains_key(&net) => {}
                Driver::Parent => drop(self.ports.insert(net)),
                Driver::Logic | Driver::Constant(_) => self.define_wire(net)?,
                Driver::Register(reset) => self.define_register(net, reset),
                Driver::Memory(signal) => self.define_read_data(net, signal),
                Driver::Child(child) => {
                    let inner =
                        details.path[self.scope.children[child].name.len() + 1..].to_owned();
                    children.entry(child).or_default().push(inner);
                    self.use_inputs_of(child);
                }
            }
        }
        children.iter().try_for_each(|(&child, wanted)| self.instantiate(library, child, wanted))
    }

    fn use_inputs_of(&mut self, child: usize) {
        let prefix = format!("{}$", self.scope.children[child].name);
        for (net, details) in self.logic.netlist.nets.iter().enumerate() {
            if details.driver == Driver::Logic
                && details.watches.is_empty()
                && details.path.starts_with(&prefix)
            {
                self.writer.net(net);
            }
        }
    }

    fn define_wire(&mut self, net: usize) -> Outcome<()> {
        let details = &self.logic.netlist.nets[net];
        let value = match (details.driver, self.logic.assignments[net]) {
            (Driver::Constant(value), _) => constant(value.into(), details.format.bits()),
            (_, Some(given)) if self.logic.graph.as_constant(given.when) == Some(1) => {
                self.writer.definition(net, given.value)
            }
            _ => {
                return Err(format!(
                    "`{}` is not assigned on every path",
                    details.path.replace('$', ".")
                ));
            }
        };
        self.assigns.insert(net, format!("assign {} = {value};", self.writer.net(net)));
        Ok(())
    }

    fn define_register(&mut self, net: usize, reset: Option<i64>) {
        let (name, bits) = (self.writer.net(net), self.logic.netlist.nets[net].format.bits());
        let mut cases = Vec::new();
        // A register that is never assigned keeps its first value.
        let assignment = self.logic.assignments[net];
        if let Some(value) = reset.or(assignment.is_none().then_some(0)) {
            self.clocks.insert("rst");
            cases.push(format!("if (rst) {name} <= {};", constant(value.into(), bits)));
        }
        if let Some(given) = assignment {
            let guard = match self.logic.graph.as_constant(given.when) {
                Some(1) => String::new(),
                _ => format!("if ({}) ", bare(&self.writer.at(given.when, 1))),
            };
            cases.push(format!("{guard}{name} <= {};", self.writer.definition(net, given.value)));
        }
        self.clocks.insert("clk");
        self.registers.insert(net, cases.join("\n    else "));
    }

    /// The nets of the signal at `path` that take any bits, lowest first.
    fn word(&self, path: &str) -> Vec<usize> {
        let nets = self.logic.netlist.signals[path].leaves("").into_iter().map(|(_, net)| net);
        nets.filter(|&net| self.logic.netlist.nets[net].format.bits() > 0).collect()
    }

    fn define_read_data(&mut self, net: usize, signal: usize) {
        let word = self.word(&self.scope.signals[signal].0);
        let widths: Vec<usize> =
            word.iter().map(|&net| self.logic.netlist.nets[net].format.bits()).collect();
        if !self.memories.contains_key(&signal) {
            let register = self.define_memory(signal, &widths);
            self.memories.insert(signal, register);
        }
        let position = word.iter().take_while(|&&other| other != net).count();
        let low: usize = widths[..position].iter().sum();
        let (name, top) = (self.writer.net(net), low + widths[position] - 1);
        self.assigns
            .insert(net, format!("assign {name} = {}[{top}:{low}];", self.memories[&signal]));
    }

    /// Returns the name of the register on its read port.
    fn define_memory(&mut self, signal: usize, widths: &[usize]) -> String {
        let (path, declaration) = &self.scope.signals[signal];
        let Role::Memory { depth, contents } = &declaration.role else { return String::new() };
        let (stem, bits) = (path.trim_end_matches("$data"), widths.iter().sum::<usize>());
        let (array, register) =
            (self.writer.names.claim(stem), self.writer.names.claim(&format!("{stem}_word")));
        let mut port = |name: &str| {
            let nets = self.word(&format!("{stem}${name}"));
            concatenation(
                &nets.into_iter().rev().map(|net| self.writer.net(net)).collect::<Vec<_>>(),
            )
        };
        let mut text = format!("if ({}) {register} <= {array}[{}];", port("read"), port("address"));
        if contents.is_none() {
            text += &format!(
                "\n    if ({}) {array}[{}] <= {};",
                port("write"),
                port("write_address"),
                port("write_data")
            );
        }
        // No design relies on reading a word as it is written, so synthesis need add no bypass.
        let attribute = if contents.is_none() { "(* no_rw_check *) " } else { "" };
        self.arrays.push(format!(
            "{attribute}reg [{}:0] {array} [0:{}];",
            bits - 1,
            depth.max(&2) - 1
        ));
        self.arrays.push(format!("reg [{}:0] {register};", bits - 1));
        self.blocks.push(format!("always @(posedge clk) begin\n    {text}\n  end"));
        if let Some(words) = contents {
            let entry = |(i, word): (usize, &Vec<i64>)| {
                format!("{array}[{i}] = {bits}'h{};", hexadecimal(word, widths))
            };
            let entries: Vec<String> = words.iter().enumerate().map(entry).collect();
            let lines: Vec<String> = entries
                .chunks((100 / entries[0].len()).max(1))
                .map(|line| line.join(" "))
                .collect();
            self.blocks.push(format!("initial begin\n    {}\n  end", lines.join("\n    ")));
        }
        self.clocks.insert("clk");
        register
    }

    fn instantiate(
        &mut self,
        library: &mut Library,
        child: usize,
        wanted: &[String],
    ) -> Outcome<()> {
        let child = &self.scope.children[child];
        let mut wanted = wanted.to_vec();
        wanted.sort();
        let interface =
            library.add(child, &wanted).map_err(|cause| format!("in {}: {cause}", child.name))?;
        let mut connections: Vec<String> =
            interface.clocks.iter().map(|name| format!(".{name}({name})")).collect();
        for (port, path) in &interface.ports {
            let net = self.logic.netlist.by_path[&format!("{}${path}", child.name)];
            connections.push(format!(".{port}({})", self.writer.net(net)));
        }
        self.clocks.extend(interface.clocks);
        let name = self.writer.names.claim(&format!("u_{}", child.name));
        self.blocks.push(format!(
            "{} {name} (\n    {}\n  );",
            interface.module,
            connections.join(",\n    ")
        ));
        Ok(())
    }

    fn declaration(&self, net: usize) -> String {
        let details = &self.logic.netlist.nets[net];
        let kind = if matches!(details.driver, Driver::Register(_)) { "reg " } else { "wire" };
        format!("{kind} {}{}", dimensions(details.format.bits()), self.writer.net_names[&net])
    }

    /// Everything after the module's name.
    fn text(&self, declarations: Vec<String>) -> String {
        let ports: Vec<String> = self
            .clocks
            .iter()
            .map(|name| format!("input  wire {name}"))
            .chain(declarations)
            .collect();
        let inner: BTreeSet<usize> =
            self.writer.used.iter().copied().filter(|net| !self.ports.contains(net)).collect();
        let nets = inner.into_iter().map(|net| self.declaration(net) + ";");
        let registers = self.registers.values().cloned().collect::<Vec<_>>().join("\n    ");
        let clocked = (!registers.is_empty())
            .then(|| format!("always @(posedge clk) begin\n    {registers}\n  end"));
        let groups = [
            nets.chain(self.arrays.clone()).collect(),
            self.writer.temporaries.clone(),
            self.assigns.values().cloned().collect(),
        ];
        let groups = groups
            .iter()
            .map(|lines: &Vec<String>| lines.join("\n  "))
            .filter(|text| !text.is_empty());
        let sections: Vec<String> = groups.chain(clocked).chain(self.blocks.clone()).collect();
        format!("(\n  {}\n);\n  {}\nendmodule\n", ports.join(",\n  "), sections.join("\n\n  "))
    }
}

fn concatenation(parts: &[String]) -> String {
    match parts {
        [only] => only.clone(),
        _ => format!(
            "{{{}}}",
            parts.chunks(4).map(|line| line.join(", ")).collect::<Vec<_>>().join(",\n      ")
        ),
    }
}

/// The digits of `values` side by side, the first in the lowest bits.
pub(crate) fn hexadecimal(values: &[i64], widths: &[usize]) -> String {
    let bits = values
        .iter()
        .zip(widths)
        .flat_map(|(value, &width)| (0..width).map(move |i| (value >> i.min(63)) as u32 & 1));
    let bits: Vec<u32> = bits.collect();
    let digit = |nibble: &[u32]| {
        char::from_digit(nibble.iter().rev().fold(0, |sum, bit| sum * 2 + bit), 16)
    };
    bits.chunks(4).rev().filter_map(digit).collect()
}
