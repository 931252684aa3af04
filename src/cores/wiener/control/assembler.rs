//! Turns Rust that reads like the algorithm into the processor's instructions.
//!
//! An [`Expression`] is worked out from left to right in the accumulator, so the right side of
//! each operator is a variable or a constant: `(a - b) >> 2` is allowed, and `a - (b >> 2)` is not.

use std::ops::{Add, BitAnd, Shl, Shr, Sub};

use super::Port;
use super::instruction::*;

/// A variable, an element of an array, or a constant.
#[derive(Clone, Copy)]
pub struct Operand(Mode, i64);

/// Two variables that expressions keep for themselves.
const SCRATCH: [Operand; 2] = [Operand(Mode::Direct, 0), Operand(Mode::Direct, 1)];

impl From<i64> for Operand {
    fn from(constant: i64) -> Self {
        Self(Mode::Immediate, constant)
    }
}

impl Operand {
    /// The element of this array at `offset`.
    pub fn at(self, offset: usize) -> Self {
        Self(self.0, self.1 + offset as i64)
    }

    /// The element of this array at the index, plus `offset`.
    pub fn indexed(self, offset: i64) -> Self {
        Self(Mode::Indexed, self.1 + offset)
    }
}

/// Code that leaves a value in the accumulator.
#[derive(Clone)]
pub struct Expression(Vec<(Op, Operand)>);

impl<T: Into<Operand>> From<T> for Expression {
    fn from(operand: T) -> Self {
        Self(vec![(Op::Load, operand.into())])
    }
}

/// What is read from `port`.
pub fn read(port: Port) -> Expression {
    Expression(vec![(Op::In, (port as i64).into())])
}

/// The logarithm of a constant.
pub fn log_of(constant: f64) -> i64 {
    (libm::log2(constant) * OCTAVE as f64).round() as i64
}

/// The logarithm of a ratio of powers.
pub fn decibels(db: f64) -> i64 {
    log_of(libm::pow(10.0, db / 10.0))
}

/// What can be done to a variable or an expression, beside `+`, `-`, `&`, `<<` and `>>`.
pub trait Term: Into<Expression> {
    fn then(self, op: Op, operand: impl Into<Operand>) -> Expression {
        let mut expression: Expression = self.into();
        expression.0.push((op, operand.into()));
        expression
    }

    /// Also stores the value so far.
    fn kept_in(self, variable: Operand) -> Expression {
        self.then(Op::Store, variable)
    }

    fn taken_from(self, other: impl Into<Operand>) -> Expression {
        self.then(Op::SubtractFrom, other)
    }

    fn positive_part(self) -> Expression {
        self.then(Op::AtLeastZero, 0)
    }

    fn at_least(self, other: impl Into<Operand> + Copy) -> Expression {
        self.then(Op::Subtract, other).positive_part() + other
    }

    fn at_most(self, other: impl Into<Operand> + Copy) -> Expression {
        self.taken_from(other).positive_part().taken_from(other)
    }

    /// Of a value that is not negative; 0 for 0.
    fn log(self) -> Expression {
        self.then(Op::Log, TOP_BIT as i64)
    }

    /// The inverse of [`Term::log`]; 1 for a negative logarithm.
    fn exp(self) -> Expression {
        let [logarithm, octaves] = SCRATCH;
        let split =
            (self.positive_part().kept_in(logarithm) >> LOG_FRACTION as i64).kept_in(octaves);
        (split.then(Op::Load, logarithm).then(Op::Power, 0) << octaves) >> LOG_FRACTION as i64
    }

    /// The product with a positive whole number, by shifts and sums.
    fn times(self, factor: usize) -> Expression {
        let (mut product, mut places) = (self.kept_in(SCRATCH[0]), 0);
        for bit in (0..factor.ilog2()).rev() {
            places += 1;
            if factor >> bit & 1 == 1 {
                product = (product << std::mem::take(&mut places)) + SCRATCH[0];
            }
        }
        if places > 0 { product << places } else { product }
    }

    /// The product with a constant, to 8 significant bits and then to the nearest whole number.
    fn scaled(self, factor: f64) -> Expression {
        let places = 7 - libm::log2(factor).floor() as i64;
        let whole = (factor * (1 << places) as f64).round() as usize;
        ((self.times(whole) >> (places - 1)) + 1) >> 1
    }
}

impl Term for Operand {}
impl Term for Expression {}

macro_rules! operators {
    ($left:ty: $($trait:ident $method:ident $op:ident),*) => {$(
        impl<T: Into<Operand>> $trait<T> for $left {
            type Output = Expression;

            fn $method(self, right: T) -> Expression {
                self.then(Op::$op, right)
            }
        }
    )*};
}
operators!(Operand: Add add Add, Sub sub Subtract, BitAnd bitand And, Shl shl Left, Shr shr Right);
operators!(Expression: Add add Add, Sub sub Subtract, BitAnd bitand And, Shl shl Left, Shr shr Right);

/// A program in the making.
pub struct Assembler {
    code: Vec<(Op, Operand)>,
    variables: i64,
}

impl Assembler {
    pub fn new() -> Self {
        Self { code: Vec::new(), variables: SCRATCH.len() as i64 }
    }

    pub fn array(&mut self, length: usize) -> Operand {
        self.variables += length as i64;
        Operand(Mode::Direct, self.variables - length as i64)
    }

    pub fn variables<const N: usize>(&mut self) -> [Operand; N] {
        std::array::from_fn(|_| self.array(1))
    }

    /// Code that clears every variable from `first` to the last one declared.
    pub fn clear_from(&mut self, first: Operand) {
        let pairs = (self.variables - first.1 + 1) / 2;
        self.variables = first.1 + 2 * pairs;
        self.repeat(SCRATCH[0], 0, pairs - 1, |a| {
            a.set(first.indexed(0), Expression::from(0).kept_in(first.indexed(pairs)));
        });
    }

    pub fn run(&mut self, value: impl Into<Expression>) {
        self.code.extend(value.into().0);
    }

    pub fn set(&mut self, variable: Operand, value: impl Into<Expression>) {
        self.run(value.into().kept_in(variable));
    }

    /// A new variable that holds `value`.
    pub fn hold(&mut self, value: impl Into<Expression>) -> Operand {
        let variable = self.array(1);
        self.set(variable, value);
        variable
    }

    pub fn set_index(&mut self, value: impl Into<Expression>) {
        self.run(value.into().then(Op::SetIndex, 0));
    }

    pub fn write(&mut self, port: Port, value: impl Into<Expression>) {
        self.run(value.into().then(Op::Out, port as i64));
    }

    /// Starts a job, as soon as it can be started.
    pub fn start(&mut self, job: Port) {
        self.code.push((Op::Out, (job as i64).into()));
    }

    fn jump_over(&mut self, jump: Op, body: impl FnOnce(&mut Self)) {
        let at = self.code.len();
        self.code.push((jump, 0.into()));
        body(self);
        self.code[at].1 = (self.code.len() as i64).into();
    }

    /// Runs `body` unless `test` is negative: `a.provided(x - y, ..)` is "if x ≥ y".
    pub fn provided(&mut self, test: impl Into<Expression>, body: impl FnOnce(&mut Self)) {
        self.run(test);
        self.jump_over(Op::JumpIfNegative, body);
    }

    /// As [`Self::provided`], with an "else".
    pub fn either(
        &mut self,
        test: impl Into<Expression>,
        body: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        self.provided(test, |a| {
            body(a);
            a.code.push((Op::Jump, 0.into()));
        });
        let at = self.code.len() - 1;
        otherwise(self);
        self.code[at].1 = (self.code.len() as i64).into();
    }

    /// Runs `body` with `counter` and the index at each value from `first` to `last`; at least once.
    pub fn repeat(
        &mut self,
        counter: Operand,
        first: impl Into<Expression>,
        last: impl Into<Operand>,
        body: impl FnOnce(&mut Self),
    ) {
        self.set(counter, first);
        let top = self.code.len() as i64;
        self.set_index(counter);
        body(self);
        self.run(((counter + 1).kept_in(counter) - last - 1).then(Op::JumpIfNegative, top));
    }

    /// Adds `step` to `variable` for each of `thresholds` that `value` reaches.
    pub fn count(
        &mut self,
        variable: Operand,
        step: i64,
        value: Operand,
        thresholds: impl IntoIterator<Item = i64>,
    ) {
        for threshold in thresholds {
            self.provided(value - threshold, |a| a.set(variable, variable + step));
        }
    }

    /// The whole program, which repeats for ever. It starts by putting in variables the constants
    /// that are too wide for an instruction.
    pub fn finish(mut self) -> Vec<Instruction> {
        let mut code = std::mem::take(&mut self.code);
        code.push((Op::Jump, 0.into()));
        let mut pool = std::collections::BTreeMap::new();
        for (_, operand) in code.iter_mut().filter(|(_, operand)| IMMEDIATE.overflows(operand.1)) {
            let wide = operand.1;
            *operand = *pool
                .entry(wide)
                .or_insert_with(|| self.hold((Expression::from(wide >> 8) << 8) + (wide & 255)));
        }
        let start = self.code.len() as i64;
        for (op, Operand(mode, value)) in code {
            let moved = if matches!(op, Op::Jump | Op::JumpIfNegative) { start } else { 0 };
            self.code.push((op, Operand(mode, value + moved)));
        }
        assert!(
            self.variables as usize <= VARIABLES,
            "the program has {} variables",
            self.variables
        );
        assert!(self.code.len() <= MOST_INSTRUCTIONS, "the program has {} steps", self.code.len());
        self.code
            .into_iter()
            .map(|(op, Operand(mode, value))| Instruction { op, mode, value })
            .collect()
    }
}
