//! The processor's instructions, and what each one does: its integer model.

use super::Port;
use crate::hdl::prelude::*;

/// The accumulator and every variable. The program keeps its sums within it.
pub(crate) const WORD: Format = signed(56).wrapping();
pub(super) const VARIABLES: usize = 512;
pub(super) const MOST_INSTRUCTIONS: usize = 2048;
pub(super) const IMMEDIATE: Format = signed(12);
/// Logarithms count 256ths of an octave.
pub(super) const LOG_FRACTION: usize = 8;
pub(super) const OCTAVE: i64 = 1 << LOG_FRACTION;
/// The highest bit of a positive word.
pub(super) const TOP_BIT: usize = WORD.bits() - 2;
pub(super) const STEPS: Format = unsigned(6).wrapping();

states! {
    /// `Log` takes [`TOP_BIT`] as its operand. `Power` gives `256 * 2^(a / 256 mod 1)`.
    pub(crate) enum Op {
        Load, Add, Subtract, SubtractFrom, And, AtLeastZero, Store, SetIndex,
        Left, Right, Log, Power, Jump, JumpIfNegative, In, Out,
    }
}

states! {
    /// Where the operand is.
    pub(crate) enum Mode { Immediate, Direct, Indexed }
}

bundle! {
    pub(crate) struct Instruction {
        op: Op = (),
        mode: Mode = (),
        value: i64 = IMMEDIATE,
    }
}

/// The fraction of a logarithm, by the bits under the leading one.
pub(super) fn log_table() -> impl Iterator<Item = i64> {
    (0..OCTAVE)
        .map(|bits| (libm::log2(1.0 + bits as f64 / OCTAVE as f64) * OCTAVE as f64).round() as i64)
}

pub(super) fn power_table() -> impl Iterator<Item = i64> {
    (0..OCTAVE).map(|part| (libm::exp2(part as f64 / OCTAVE as f64) * OCTAVE as f64).round() as i64)
}

/// What the program reads and writes.
pub(crate) trait Peripherals {
    /// Nothing, if the program must wait.
    fn read(&mut self, port: Port) -> Option<i64>;
    fn write(&mut self, port: Port, value: i64);
}

/// The processor, with no clock.
pub(crate) struct Machine {
    program: Vec<Instruction>,
    logs: Vec<i64>,
    powers: Vec<i64>,
    variables: Vec<i64>,
    next: usize,
    accumulator: i64,
    index: i64,
}

impl Machine {
    pub fn new(program: Vec<Instruction>) -> Self {
        let (logs, powers) = (log_table().collect(), power_table().collect());
        Self {
            program,
            logs,
            powers,
            variables: vec![0; VARIABLES],
            next: 0,
            accumulator: 0,
            index: 0,
        }
    }

    fn log(&self, value: i64) -> i64 {
        let bits = value & WORD.max();
        let octaves = bits.checked_ilog2().unwrap_or(0);
        let under = (bits << (TOP_BIT as u32 - octaves)) >> (TOP_BIT - LOG_FRACTION);
        i64::from(octaves) * OCTAVE + self.logs[(under % OCTAVE).index()]
    }

    /// Runs until the program must wait.
    pub fn run(&mut self, peripherals: &mut impl Peripherals) {
        loop {
            let (Instruction { op, mode, value }, a) = (self.program[self.next], self.accumulator);
            let address =
                (value + if mode == Mode::Indexed { self.index } else { 0 }).index() % VARIABLES;
            let operand = if mode == Mode::Immediate { value } else { self.variables[address] };
            let mut next = self.next + 1;
            match op {
                Op::Load => self.accumulator = operand,
                Op::Add => self.accumulator = WORD.fit(a + operand),
                Op::Subtract => self.accumulator = WORD.fit(a - operand),
                Op::SubtractFrom => self.accumulator = WORD.fit(operand - a),
                Op::And => self.accumulator = a & operand,
                Op::AtLeastZero => self.accumulator = a.max(0),
                Op::Store => self.variables[address] = a,
                Op::SetIndex => self.index = a,
                Op::Left => self.accumulator = WORD.fit(a << STEPS.fit(operand)),
                Op::Right => self.accumulator = a >> STEPS.fit(operand),
                Op::Log => self.accumulator = self.log(a),
                Op::Power => self.accumulator = self.powers[(a & (OCTAVE - 1)).index()],
                Op::JumpIfNegative if a >= 0 => {}
                Op::Jump | Op::JumpIfNegative => next = value.index(),
                Op::In => match peripherals.read(Port::EACH[value.index()]) {
                    Some(value) => self.accumulator = value,
                    None => return,
                },
                Op::Out => peripherals.write(Port::EACH[value.index()], a),
            }
            self.next = next;
        }
    }
}
