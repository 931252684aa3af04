//! One stage of a single-path delay-feedback transform.

use super::plan::StagePlan;
use crate::hdl::prelude::*;

/// The longest delay that is made of registers.
const SHORT: usize = 2;

bundle! {
    /// What happens in one clock, for a stage of that delay.
    struct Step(delay: usize) {
        arrives: bool = (),
        /// What arrives is the later sample of a butterfly.
        pairs: bool = (),
        leaves: bool = (),
        write_address: i64 = index_of(delay).wrapping(),
        read_address: i64 = index_of(delay).wrapping(),
    }
}

/// Of each `2 delay` samples it stores the first half. As the second half arrives, the sums leave
/// and the differences take the stored samples' places. They then leave, one a clock, whether or
/// not more comes in, so a last frame needs nothing to push it out.
#[derive(LogicBlock)]
pub(super) struct Butterfly {
    pub enable: Input<bool>,
    pub valid: Input<bool>,
    pub sample: Input<Cx>,
    pub done: Reg<bool>,
    pub result: Reg<Cx>,
    pub clipped: Reg<bool>,

    arrived: Reg<i64>,
    /// Counts what leaves: the sums, then the differences.
    left: Reg<i64>,
    steps: Delay<Step>,
    later: Delay<Cx>,
    /// A long delay has a RAM and a register after it; a short one has cells.
    ram: Vec<Ram<Cx>>,
    fetched: Vec<Reg<Cx>>,
    cells: Vec<Reg<Cx>>,
    earlier: Wire<Cx>,
    exact: Vec<Wire<Cx>>,
    /// The sum and the difference.
    fitted: Vec<Wire<Cx>>,
    kept: Wire<Cx>,
    _plan: StagePlan,
}

impl Butterfly {
    pub fn new(plan: StagePlan) -> Self {
        let (delay, word) = (plan.delay, plan.sum.plain());
        let long = usize::from(delay > SHORT);
        let lead = if delay > SHORT { 2 } else { usize::from(plan.turns) };
        Self {
            enable: Input::default(),
            valid: Input::default(),
            sample: Input::new(plan.input),
            done: Reg::default(),
            result: Reg::new(word),
            clipped: Reg::default(),
            arrived: Reg::zeroed(index_of(delay << (1 + usize::from(plan.turns))).wrapping()),
            left: Reg::zeroed(index_of(2 * delay).wrapping()),
            steps: Delay::zeroed(delay, lead),
            later: Delay::new(signed(plan.input.bits() + usize::from(plan.turns)), lead),
            ram: (0..long).map(|_| Ram::new(word, delay)).collect(),
            fetched: (0..long).map(|_| Reg::new(word)).collect(),
            cells: (0..delay * (1 - long)).map(|_| Reg::new(word)).collect(),
            earlier: Wire::new(word),
            exact: (0..2).map(|_| Wire::new(signed(plan.input.bits() + 1).wrapping())).collect(),
            fitted: (0..2).map(|_| Wire::new(plan.sum)).collect(),
            kept: Wire::new(word.wrapping()),
            _plan: plan,
        }
    }
}

impl Logic for Butterfly {
    #[hdl_gen]
    fn update(&mut self) {
        self.steps.enable.next = self.enable.val();
        self.steps.early.next.arrives = self.valid.val();
        self.steps.early.next.pairs = (self.arrived.val() & bits(self._plan.delay)) != 0;
        self.steps.early.next.leaves = (self.left.val() & bits(self._plan.delay)) != 0
            || (self.valid.val() && self.steps.early.val().pairs);
        self.steps.early.next.write_address = self.arrived.val();
        self.steps.early.next.read_address = self.left.val();
        if self.enable.val() && self.valid.val() {
            self.arrived.next = self.arrived.val() + 1;
        }
        if self.enable.val() && self.steps.early.val().leaves {
            self.left.next = self.left.val() + 1;
        }
        self.later.enable.next = self.enable.val();
        self.later.early.next = self.sample.val();
        if (self.arrived.val() & bits(3 * self._plan.delay)) == bits(3 * self._plan.delay) {
            self.later.early.next = -(self.sample.val() * Cx::J);
        }

        self.earlier.next = Value::ZERO;
        for i in 0..self.ram.len() {
            self.earlier.next = self.fetched[i].val();
        }
        for i in 0..self.cells.len() {
            if self.steps.late.val().read_address == i.to_bits() {
                self.earlier.next = self.cells[i].val();
            }
        }
        self.exact[0].next = self.earlier.val() + self.later.late.val();
        self.exact[1].next = self.earlier.val() - self.later.late.val();
        for i in 0..2 {
            self.fitted[i].next = self.exact[i].val();
            if bits(self._plan.halves) {
                self.fitted[i].next = (self.exact[i].val() >> 1) | (self.exact[i].val() & 1);
            }
        }
        self.kept.next = self.later.late.val();
        if self.steps.late.val().pairs {
            self.kept.next = self.fitted[1].val();
        }
        if self.enable.val() {
            self.done.next = self.steps.late.val().leaves;
            self.result.next = self.earlier.val();
            if self.steps.late.val().pairs {
                self.result.next = self.fitted[0].val();
            }
        }
        self.clipped.next = self.steps.late.val().arrives
            && self.steps.late.val().pairs
            && (self.fitted[0].clipped || self.fitted[1].clipped);

        for i in 0..self.ram.len() {
            self.ram[i].read.next = self.enable.val();
            self.ram[i].address.next = self.steps.early.val().read_address;
            self.ram[i].write.next = self.enable.val() && self.steps.late.val().arrives;
            self.ram[i].write_address.next = self.steps.late.val().write_address;
            self.ram[i].write_data.next = self.kept.val();
            if self.enable.val() {
                self.fetched[i].next = self.ram[i].data.val();
            }
        }
        for i in 0..self.cells.len() {
            if self.enable.val()
                && self.steps.late.val().arrives
                && self.steps.late.val().write_address == i.to_bits()
            {
                self.cells[i].next = self.kept.val();
            }
        }
    }
}
