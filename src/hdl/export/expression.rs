//! Writes expressions in Verilog with every width explicit.
//!
//! An expression is written at exactly the width that its user wants, and so are its operands:
//! sums and bitwise operators are right modulo any power of two. Only products, comparisons and
//! right shifts need the whole of an operand, and only they use `$signed`.

use std::collections::HashMap;

use super::graph::{Binary, Graph, Node, Op, Range};
use super::lower::Lowered;
use super::names::Names;
use super::netlist::Driver;
use super::syntax::{bare, constant, dimensions};

/// A longer expression is split over wires.
const LONGEST: usize = 72;

/// A declared vector.
#[derive(Clone)]
struct Vector {
    name: String,
    bits: usize,
    signed: bool,
}

impl Vector {
    /// `width` bits from bit `low` up, extended past the top by the sign or by zeros.
    fn slice(&self, low: usize, width: usize) -> String {
        let Self { name, bits, signed } = self;
        let bit = |i: usize| if *bits == 1 { name.clone() } else { format!("{name}[{i}]") };
        let inside = bits.saturating_sub(low).min(width);
        let kept = match inside {
            1 => bit(low),
            _ if inside == *bits => name.clone(),
            _ => format!("{name}[{}:{low}]", (low + inside).saturating_sub(1)),
        };
        let fill = match width - inside {
            0 => return kept,
            1 if *signed => bit(bits - 1),
            count if *signed => format!("{{{count}{{{}}}}}", bit(bits - 1)),
            count => format!("{count}'d0"),
        };
        if inside == 0 { fill } else { format!("{{{fill}, {kept}}}") }
    }
}

pub(super) struct Writer<'a> {
    logic: &'a Lowered,
    graph: &'a Graph,
    pub names: Names,
    /// The name of each net that has been used.
    pub net_names: HashMap<usize, String>,
    /// The nets used, in order. Whoever writes the module defines each.
    pub used: Vec<usize>,
    /// Declarations of the wires that hold subexpressions, each after those that it uses.
    pub temporaries: Vec<String>,
    /// What those wires are named after.
    pub subject: String,
    /// For an expression that is a wire's whole value, that wire.
    wires: HashMap<Node, usize>,
    held: HashMap<Node, Vector>,
    readers: HashMap<Node, usize>,
}

impl<'a> Writer<'a> {
    pub fn new(logic: &'a Lowered, names: Names) -> Self {
        let (graph, mut wires, mut readers) = (&logic.graph, HashMap::new(), HashMap::new());
        let mut pending = Vec::new();
        for (net, assignment) in logic.assignments.iter().enumerate() {
            let Some(assignment) = assignment else { continue };
            pending.extend([assignment.when, assignment.value]);
            let is_wire = logic.netlist.nets[net].driver == Driver::Logic;
            let is_plain = graph.operands(assignment.value).is_empty();
            if is_wire && !is_plain && graph.as_constant(assignment.when) == Some(1) {
                wires.entry(assignment.value).or_insert(net);
            }
        }
        while let Some(node) = pending.pop() {
            if *readers.entry(node).and_modify(|count| *count += 1).or_insert(1) == 1 {
                pending.extend(graph.operands(node));
            }
        }
        let (net_names, held, subject) = Default::default();
        let (used, temporaries) = Default::default();
        Self { logic, graph, names, net_names, used, temporaries, subject, wires, held, readers }
    }

    /// Gives a net a name that is already claimed.
    pub fn name_net(&mut self, net: usize, name: String) {
        self.net_names.insert(net, name);
        self.used.push(net);
    }

    /// The net's name. Asking for it keeps the net in the module.
    pub fn net(&mut self, net: usize) -> String {
        if !self.net_names.contains_key(&net) {
            let name = self.names.claim(&self.logic.netlist.nets[net].path);
            self.name_net(net, name);
        }
        self.net_names[&net].clone()
    }

    /// The net at `width` bits.
    pub fn net_at(&mut self, net: usize, width: usize) -> String {
        self.net_vector(net).slice(0, width)
    }

    fn net_vector(&mut self, net: usize) -> Vector {
        let format = self.logic.netlist.nets[net].format;
        Vector { name: self.net(net), bits: format.bits(), signed: format.is_signed() }
    }

    /// The right-hand side that gives `net` its `value`.
    pub fn definition(&mut self, net: usize, value: Node) -> String {
        let width = self.logic.netlist.nets[net].format.bits();
        let is_its_own = self.wires.get(&value) == Some(&net);
        let text = if is_its_own { self.expand(value, width) } else { self.at(value, width) };
        bare(&text).into()
    }

    fn temporary(&mut self, bits: usize, text: &str) -> String {
        let name = self.names.claim(&format!("{}_t{}", self.subject, self.temporaries.len()));
        self.temporaries.push(format!("wire {}{name} = {};", dimensions(bits), bare(text)));
        name
    }

    /// A vector that holds the whole of `node`.
    fn vector(&mut self, node: Node) -> Vector {
        let net = if let Op::Net(net) = self.graph.op(node) { Some(net) } else { None };
        if let Some(net) = net.or_else(|| self.wires.get(&node).copied()) {
            return self.net_vector(net);
        }
        self.hold(node)
    }

    fn hold(&mut self, node: Node) -> Vector {
        if let Some(vector) = self.held.get(&node) {
            return vector.clone();
        }
        let range = self.graph.range(node);
        let (bits, text) = match self.graph.op(node) {
            Op::Binary(Binary::Mul, a, b) => {
                let bits = self.graph.range(a).signed_bits() + self.graph.range(b).signed_bits();
                (bits, format!("{} * {}", self.signed(a, a), self.signed(b, b)))
            }
            Op::Binary(Binary::Shr, a, by) if self.graph.as_constant(by).is_none() => {
                let bits = self.graph.range(a).signed_bits();
                (bits, format!("{} >>> {}", self.signed(a, a), self.whole(by)))
            }
            _ => (range.bits(), self.expand(node, range.bits())),
        };
        let vector = Vector { name: self.temporary(bits, &text), bits, signed: range.is_signed() };
        self.held.insert(node, vector.clone());
        vector
    }

    fn whole(&mut self, node: Node) -> String {
        self.at(node, self.graph.range(node).bits())
    }

    /// `node` as a signed operand that is wide enough for `other` too.
    fn signed(&mut self, node: Node, other: Node) -> String {
        let bits = self.graph.range(node).union(self.graph.range(other)).signed_bits();
        format!("$signed({})", bare(&self.at(node, bits)))
    }

    /// The low `width` bits of `node`.
    pub fn at(&mut self, node: Node, width: usize) -> String {
        let only_rewires = match self.graph.op(node) {
            Op::Constant(_) => true,
            Op::Binary(Binary::Shl | Binary::Shr, _, by) => self.graph.as_constant(by).is_some(),
            Op::Binary(Binary::And | Binary::Xor, _, mask) => {
                self.graph.as_constant(mask) == Some(1)
            }
            _ => false,
        };
        let is_shared = self.readers.get(&node).is_some_and(|&count| count > 1) && !only_rewires;
        if is_shared || self.wires.contains_key(&node) {
            return self.vector(node).slice(0, width);
        }
        let text = self.expand(node, width);
        if text.len() > LONGEST { self.temporary(width, &text) } else { text }
    }

    /// As [`Self::at`], with the node's own operator written out.
    fn expand(&mut self, node: Node, width: usize) -> String {
        let bit = match self.graph.op(node) {
            Op::Constant(value) => return constant(value, width),
            Op::Net(net) => return self.net_at(net, width),
            Op::Wrap(inner, range) if width <= range.bits() => return self.at(inner, width),
            Op::Wrap(..) => return self.hold(node).slice(0, width),
            Op::Mux(test, yes, no) => {
                return format!(
                    "({} ? {} : {})",
                    self.at(test, 1),
                    self.at(yes, width),
                    self.at(no, width)
                );
            }
            Op::Parity(a) => format!("(^{})", self.whole(a)),
            Op::Binary(op @ (Binary::Equal | Binary::Less), a, b) => self.comparison(op, a, b),
            Op::Binary(..) if width > 1 && self.graph.range(node) == Range(0, 1) => {
                self.expand(node, 1)
            }
            Op::Binary(op, a, b) => return self.arithmetic(node, (op, a, b), width),
        };
        if width == 1 { bit } else { format!("{{{}'d0, {bit}}}", width - 1) }
    }

    fn comparison(&mut self, op: Binary, a: Node, b: Node) -> String {
        let both = self.graph.range(a).union(self.graph.range(b));
        match op {
            Binary::Less if self.graph.as_constant(b) == Some(0) => {
                let vector = self.vector(a);
                vector.slice(vector.bits - 1, 1)
            }
            Binary::Less if both.is_signed() => {
                format!("({} < {})", self.signed(a, b), self.signed(b, a))
            }
            Binary::Less => format!("({} < {})", self.at(a, both.bits()), self.at(b, both.bits())),
            _ => format!("({} == {})", self.at(a, both.bits()), self.at(b, both.bits())),
        }
    }

    fn arithmetic(&mut self, node: Node, (op, a, b): (Binary, Node, Node), width: usize) -> String {
        let symbol = match (op, self.graph.as_constant(b)) {
            (Binary::Shr, Some(by)) => return self.vector(a).slice(by as usize, width),
            (Binary::Mul | Binary::Shr, _) => return self.hold(node).slice(0, width),
            (Binary::Shl, Some(by)) if by as usize >= width => return constant(0, width),
            (Binary::Shl, Some(by)) => {
                return format!("{{{}, {by}'d0}}", self.at(a, width - by as usize));
            }
            (Binary::Shl, None) => return format!("({} << {})", self.at(a, width), self.whole(b)),
            (Binary::And, Some(1)) if width == 1 => return self.at(a, 1),
            (Binary::Xor, Some(1)) if width == 1 => return format!("(!{})", self.at(a, 1)),
            (Binary::Add, _) => "+",
            (Binary::Sub, _) => "-",
            (Binary::And, _) => "&",
            (Binary::Or, _) => "|",
            _ => "^",
        };
        format!("({} {symbol} {})", self.at(a, width), self.at(b, width))
    }
}
