//! A complex multiplier for twiddles.

use super::plan::Product;
use crate::hdl::prelude::*;

/// Bits that each real product keeps below the result's lowest, until they are summed.
const SPARE: usize = 5;

impl Product {
    /// The low bits that each real product drops, and those that their sum then rounds away.
    fn cuts(&self) -> (usize, usize) {
        (self.shift.saturating_sub(SPARE), self.shift.min(SPARE))
    }

    /// What a [`Rotator`] assigns to its result.
    #[inline(always)]
    pub fn of(&self, sample: Cx, twiddle: Cx) -> Cx {
        let (early, late) = self.cuts();
        let part = |factor: i64| (sample * factor) >> early as i64;
        (part(twiddle.re) + part(twiddle.im) * Cx::J).fit(&signed(62).rounding(late))
    }
}

/// `result = sample × twiddle`, rounded, on four real multipliers. Drive it from registers.
/// Latency: 3, or 4 if it is [`spaced`](Self::spaced).
#[derive(LogicBlock)]
pub(crate) struct Rotator {
    pub enable: Input<bool>,
    pub valid: Input<bool>,
    pub sample: Input<Cx>,
    pub twiddle: Input<Cx>,
    pub done: Output<bool>,
    pub result: Reg<Cx>,
    pub clipped: Output<bool>,
    valids: Delay<bool>,
    by_real: Reg<Cx>,
    by_imaginary: Reg<Cx>,
    /// Second registers for the two, which leave the first free to lie beside their multipliers.
    relays: Vec<Reg<Lanes<Cx, 2>>>,
    /// The sum, with one bit left to round.
    sum: Reg<Cx>,
    _early: usize,
    _late: usize,
}

impl Rotator {
    pub const LATENCY: usize = 3;

    pub fn new(product: Product) -> Self {
        Self::spaced(product, false)
    }

    pub(super) fn spaced(product: Product, has_relays: bool) -> Self {
        let (early, late) = product.cuts();
        // A twiddle is at most one, so a product needs one bit more than a sample.
        let part = product.input.bits() + product.twiddle_bits - 1 - early;
        Self {
            enable: Input::default(),
            valid: Input::default(),
            sample: Input::new(product.input),
            twiddle: Input::new(signed(product.twiddle_bits)),
            done: Output::default(),
            result: Reg::new(product.output.rounding(1)),
            clipped: Output::default(),
            valids: Delay::zeroed((), Self::LATENCY + usize::from(has_relays)),
            by_real: Reg::new(signed(part)),
            by_imaginary: Reg::new(signed(part)),
            relays: has_relays.then(|| Reg::new((2, signed(part)))).into_iter().collect(),
            sum: Reg::new(signed(part + 1 - late)),
            _early: early,
            _late: late,
        }
    }
}

impl Logic for Rotator {
    #[hdl_gen]
    fn update(&mut self) {
        self.valids.enable.next = self.enable.val();
        self.valids.early.next = self.valid.val();
        if self.enable.val() {
            self.by_real.next = (self.sample.val() * self.twiddle.val().re) >> bits(self._early);
            self.by_imaginary.next =
                (self.sample.val() * self.twiddle.val().im) >> bits(self._early);
            self.sum.next =
                ((self.by_real.val() + self.by_imaginary.val() * Cx::J) << 1) >> bits(self._late);
            for i in 0..self.relays.len() {
                self.relays[i][0].next = self.by_real.val();
                self.relays[i][1].next = self.by_imaginary.val();
                self.sum.next = ((self.relays[i].val()[0] + self.relays[i].val()[1] * Cx::J) << 1)
                    >> bits(self._late);
            }
            self.result.next = self.sum.val();
        }
        self.done.next = self.valids.late.val();
        self.clipped.next = self.done.val() && self.result.clipped;
    }
}
