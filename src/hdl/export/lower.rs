//! Runs a block's `update` on expressions instead of numbers, to find what each net is given.

use rust_hdl::core::ast::{
    VerilogBlockOrConditional as Otherwise, VerilogCase, VerilogExpression as Expression,
    VerilogLink, VerilogLiteral, VerilogOp, VerilogStatement as Statement,
};

use super::Outcome;
use super::graph::{Binary, Graph, Node};
use super::netlist::{Assignment, Driver, Netlist};
use super::operators::{self, Term, leaves, scalar};
use super::path::{self, Index, Step};
use super::scan::Scope;
use crate::hdl::tree::Tree;

/// What a path names.
enum Place {
    Nets(Tree<usize>),
    /// One of several places, as a signal picks.
    Choice(Node, Vec<Place>),
}

/// A block's logic.
pub(super) struct Lowered {
    pub graph: Graph,
    pub netlist: Netlist,
    /// For each net that the code drives, its value in its format.
    pub assignments: Vec<Option<Assignment>>,
    loops: Vec<(String, usize)>,
}

pub(super) fn lower(scope: &Scope) -> Outcome<Lowered> {
    let netlist = Netlist::of(scope);
    let assignments = vec![None; netlist.nets.len()];
    let mut lowered = Lowered { graph: Graph::default(), netlist, assignments, loops: Vec::new() };
    lowered.block(&scope.code)?;
    lowered.fit_all();
    Ok(lowered)
}

fn literal(literal: &VerilogLiteral) -> Outcome<i128> {
    let text = format!("{literal:x}");
    let digits = text.split_once("'h").map_or("", |(_, digits)| digits);
    i128::from_str_radix(digits, 16).map_err(|_| format!("{text} is not a number"))
}

impl Lowered {
    fn fit_all(&mut self) {
        let (never, always) = (self.graph.constant(0), self.graph.constant(1));
        let mut clips = vec![never; self.assignments.len()];
        for (number, net) in self.netlist.nets.iter().enumerate() {
            if let Some(assignment) = &mut self.assignments[number] {
                let (value, clipped) = self.graph.fit(assignment.value, &net.format);
                assignment.value = value;
                clips[number] = self.graph.binary(Binary::And, assignment.when, clipped);
            } else if !net.watches.is_empty() {
                let any = |all, &leaf: &usize| self.graph.binary(Binary::Or, all, clips[leaf]);
                let value = net.watches.iter().fold(never, any);
                self.assignments[number] = Some(Assignment { when: always, value });
            }
        }
    }

    fn block(&mut self, statements: &[Statement]) -> Outcome<()> {
        statements.iter().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &Statement) -> Outcome<()> {
        match statement {
            Statement::Assignment(Expression::Signal(target), value) => {
                let value = self.expression(value)?;
                self.assign(target, None, &value)
            }
            Statement::SliceAssignment {
                base: Expression::Signal(target),
                offset: Expression::Literal(field),
                replacement,
                ..
            } => {
                let value = self.expression(replacement)?;
                self.assign(target, Some(field.as_usize()), &value)
            }
            Statement::If(conditional) => {
                let test = scalar(&self.expression(&conditional.test)?)?;
                let otherwise = |this: &mut Self| match &conditional.otherwise {
                    Otherwise::Block(block) => this.block(block),
                    Otherwise::Conditional(statement) => this.statement(statement),
                    Otherwise::None => Ok(()),
                };
                self.branch(test, |this| this.block(&conditional.then), otherwise)
            }
            Statement::Match(matching) => {
                let subject = scalar(&self.expression(&matching.test)?)?;
                self.arms(subject, &matching.cases)
            }
            Statement::Loop(each) => (each.from.as_usize()..each.to.as_usize()).try_for_each(|i| {
                self.loops.push((each.index.clone(), i));
                self.block(&each.block)?;
                self.loops.pop();
                Ok(())
            }),
            Statement::Link(links) => links.iter().try_for_each(|link| self.link(link)),
            Statement::Comment(_) => Ok(()),
            other => Err(format!("{other:?} has no meaning for these signals")),
        }
    }

    fn link(&mut self, link: &VerilogLink) -> Outcome<()> {
        let (from, to, signal) = match link {
            VerilogLink::Forward(x) => (&x.owner_name, &x.other_name, &x.my_name),
            VerilogLink::Backward(x) => (&x.other_name, &x.owner_name, &x.my_name),
            VerilogLink::Bidirectional(_) => return Err("a link goes both ways".into()),
        };
        let value = self.expression(&Expression::Signal(format!("{from}${signal}")))?;
        self.assign(&format!("{to}${signal}"), None, &value)
    }

    /// Rust has checked that the arms leave nothing out, so the last needs no test.
    fn arms(&mut self, subject: Node, arms: &[VerilogCase]) -> Outcome<()> {
        match arms {
            [] => Ok(()),
            [last] => self.block(&last.block),
            [first, rest @ ..] => {
                let pattern =
                    scalar(&self.expression(&Expression::Signal(first.condition.clone()))?)?;
                let test = self.graph.binary(Binary::Equal, subject, pattern);
                self.branch(test, |this| this.block(&first.block), |this| this.arms(subject, rest))
            }
        }
    }

    fn branch(
        &mut self,
        test: Node,
        then: impl FnOnce(&mut Self) -> Outcome<()>,
        otherwise: impl FnOnce(&mut Self) -> Outcome<()>,
    ) -> Outcome<()> {
        if let Some(known) = self.graph.as_constant(test) {
            return if known != 0 { then(self) } else { otherwise(self) };
        }
        let before = self.assignments.clone();
        then(self)?;
        let taken = std::mem::replace(&mut self.assignments, before);
        otherwise(self)?;
        let never = self.graph.constant(0);
        for (yes, no) in taken.into_iter().zip(&mut self.assignments) {
            if let (Some(a), Some(b)) = (yes.or(*no), no.or(yes)) {
                let when = |side: Option<Assignment>| side.map_or(never, |x| x.when);
                let when = self.graph.mux(test, when(yes), when(*no));
                *no = Some(Assignment { when, value: self.graph.mux(test, a.value, b.value) });
            }
        }
        Ok(())
    }

    fn assign(&mut self, target: &str, field: Option<usize>, value: &Term) -> Outcome<()> {
        path::parse(target)
            .and_then(|steps| self.place(String::new(), None, &steps))
            .and_then(|place| self.store(&place, field, &leaves(value)))
            .map_err(|cause| format!("assigning `{}`: {cause}", target.replace('$', ".")))
    }

    fn store(&mut self, place: &Place, field: Option<usize>, values: &[Node]) -> Outcome<()> {
        let nets = match (place, field) {
            (Place::Nets(nets), None) => nets.clone(),
            (Place::Nets(nets), Some(field)) => nets.field(field).ok_or("it has no such field")?,
            (Place::Choice(index, places), _) => {
                return (0..).zip(places).try_for_each(|(i, place)| {
                    let chosen = self.graph.with(Binary::Equal, *index, i);
                    self.branch(chosen, |this| this.store(place, field, values), |_| Ok(()))
                });
            }
        };
        let when = self.graph.constant(1);
        // `Value::ZERO` is one leaf, which goes to them all.
        for (net, &value) in leaves(&nets).into_iter().zip(values.iter().cycle()) {
            match self.netlist.nets[net].driver {
                Driver::Logic | Driver::Register(_) => {
                    self.assignments[net] = Some(Assignment { when, value })
                }
                Driver::Constant(_) => {}
                _ => {
                    return Err(
                        "a block drives only its own signals and its children's inputs".into()
                    );
                }
            }
        }
        Ok(())
    }

    /// Follows `steps` from `path`. Once a signal is reached, `nets` is the part of it so far.
    fn place(&mut self, path: String, nets: Option<Tree<usize>>, steps: &[Step]) -> Outcome<Place> {
        let Some((step, rest)) = steps.split_first() else {
            let unknown = "it is not a signal; a Rust constant goes inside bits(...)";
            return nets.map(Place::Nets).ok_or_else(|| unknown.into());
        };
        let follow = |this: &mut Self, name: &str| {
            let path = if path.is_empty() { name.into() } else { format!("{path}${name}") };
            let part = nets.as_ref().and_then(|nets| nets.part(name));
            let nets = part.or_else(|| this.netlist.signals.get(&path).cloned());
            this.place(path, nets, rest)
        };
        let index = match step {
            Step::Name(name) => return follow(self, name),
            Step::Index(index) => self.index(index)?,
        };
        if let Some(known) = self.graph.as_constant(index) {
            return follow(self, &known.to_string());
        }
        let length = match &nets {
            Some(Tree::Lanes(lanes)) => lanes.len(),
            _ => self.netlist.length(&path).max(1),
        };
        let reachable = (0..length).take_while(|&i| i as i128 <= self.graph.range(index).1).count();
        let places = (0..reachable).map(|i| follow(self, &i.to_string()));
        Ok(Place::Choice(index, places.collect::<Outcome<_>>()?))
    }

    fn index(&mut self, index: &Index) -> Outcome<Node> {
        let (operator, a, b) = match index {
            Index::Path(steps) => return scalar(&self.value(steps)?),
            Index::Binary(operator, a, b) => (*operator, self.index(a)?, self.index(b)?),
        };
        let op = match (operator, self.graph.as_constant(a), self.graph.as_constant(b)) {
            ('+', ..) => Binary::Add,
            ('-', ..) => Binary::Sub,
            ('*', ..) => Binary::Mul,
            ('&', ..) => Binary::And,
            ('|', ..) => Binary::Or,
            ('^', ..) => Binary::Xor,
            ('/', Some(a), Some(b @ 1..)) => return Ok(self.graph.constant(a / b)),
            ('%', Some(a), Some(b @ 1..)) => return Ok(self.graph.constant(a % b)),
            _ => return Err("an index can divide constants only".into()),
        };
        Ok(self.graph.binary(op, a, b))
    }

    /// The value of a path that needs no signal: a number, a loop variable, a state or a length.
    fn known(&self, steps: &[Step]) -> Option<i128> {
        let names = steps.iter().map(|step| match step {
            Step::Name(name) => Some(name.as_str()),
            Step::Index(_) => None,
        });
        let known = match names.collect::<Option<Vec<_>>>()?[..] {
            ["false"] | [_, "ZERO"] => 0,
            ["true"] => 1,
            [name] => {
                let variable = self.loops.iter().rev().find(|(variable, _)| variable == name);
                variable.map(|&(_, value)| value).or_else(|| name.parse().ok())?
            }
            [ref list @ .., "len()"] => self.netlist.length(&list.join("$")),
            ref label => *self.netlist.states.get(&label.join("$"))?,
        };
        Some(known as i128)
    }

    fn value(&mut self, steps: &[Step]) -> Outcome<Term> {
        if matches!(steps, [Step::Name(a), Step::Name(b)] if a == "Cx" && b == "J") {
            return Ok(Tree::Complex(self.graph.constant(0), self.graph.constant(1)));
        }
        // A signal may share its name with a loop variable, but rust-hdl drops the `self.`.
        if let Some(known) = self.known(steps) {
            return Ok(Tree::Int(self.graph.constant(known)));
        }
        let place = self.place(String::new(), None, steps)?;
        Ok(self.load(&place))
    }

    fn load(&mut self, place: &Place) -> Term {
        match place {
            Place::Nets(nets) => nets.map("", &mut |_, &net| self.read(net)),
            Place::Choice(index, places) => {
                let choices: Vec<Term> = places.iter().map(|place| self.load(place)).collect();
                operators::select(&mut self.graph, *index, &choices)
            }
        }
    }

    /// As in the simulation, a wire reads as it was last assigned, or else as it ends up.
    fn read(&mut self, number: usize) -> Node {
        let net = &self.netlist.nets[number];
        let settled = self.graph.net(number, &net.format);
        match (net.driver, self.assignments[number]) {
            (Driver::Constant(value), _) => self.graph.constant(value.into()),
            (Driver::Logic, Some(so_far)) => {
                let (value, _) = self.graph.fit(so_far.value, &net.format);
                self.graph.mux(so_far.when, value, settled)
            }
            _ => settled,
        }
    }

    fn expression(&mut self, expression: &Expression) -> Outcome<Term> {
        match expression {
            Expression::Signal(text) => path::parse(text)
                .and_then(|steps| self.value(&steps))
                .map_err(|cause| format!("reading `{}`: {cause}", text.replace('$', "."))),
            Expression::Literal(value) => {
                let node = self.graph.constant(literal(value)?);
                Ok(if value.to_string().starts_with("1'") {
                    Tree::Bit(node)
                } else {
                    Tree::Int(node)
                })
            }
            Expression::Cast(_, folded) => {
                let node = self.graph.constant((*folded as i64 >> 1).into());
                Ok(if folded & 1 == 1 { Tree::Bit(node) } else { Tree::Int(node) })
            }
            Expression::Paren(inner) => self.expression(inner),
            Expression::Binary(a, op, b) => {
                let a = self.expression(a)?;
                let decided = match (op, &a) {
                    (VerilogOp::LogicalAnd, Tree::Bit(bit)) => {
                        self.graph.as_constant(*bit) == Some(0)
                    }
                    (VerilogOp::LogicalOr, Tree::Bit(bit)) => {
                        self.graph.as_constant(*bit) == Some(1)
                    }
                    _ => false,
                };
                if decided {
                    return Ok(a);
                }
                let b = self.expression(b)?;
                operators::binary(&mut self.graph, op, &a, &b)
            }
            Expression::Unary(op, a) => {
                let a = self.expression(a)?;
                operators::unary(&mut self.graph, op, &a)
            }
            Expression::Index(value, position) => {
                let (value, position) = (self.expression(value)?, self.expression(position)?);
                let shifted = self.graph.binary(Binary::Shr, scalar(&value)?, scalar(&position)?);
                Ok(Tree::Bit(self.graph.with(Binary::And, shifted, 1)))
            }
            Expression::Slice(whole, _, offset) if let Expression::Literal(field) = &**offset => {
                self.expression(whole)?
                    .field(field.as_usize())
                    .ok_or_else(|| "no such field".into())
            }
            other => Err(format!("{other:?} has no meaning for these signals")),
        }
    }
}
