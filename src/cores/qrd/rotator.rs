//! A complex sum of products: one row of a rotation.

use super::signals::{ENTRY, FRACTION_BITS};
use crate::hdl::prelude::*;

/// Bits below an entry's last that each product keeps.
const GUARD_BITS: usize = 4;
const DROPPED_BITS: usize = FRACTION_BITS - GUARD_BITS;
const PRODUCT: Format = signed(ENTRY.bits() + GUARD_BITS);
const SUM: Format = ENTRY.rounding(GUARD_BITS);

/// What the [`Rotator`] makes of these entries and their coefficients.
#[inline]
pub(super) fn rotate(terms: [(Cx, Cx); 2]) -> Cx {
    let dropped = DROPPED_BITS as i64;
    let [a, b] = terms.map(|(x, c)| ((x * c.re) >> dropped) + ((x * c.im) >> dropped) * Cx::J);
    (a + b).fit(&SUM)
}

/// `sum = Σ coefficient × entry`, over one or two terms. Latency: 4.
#[derive(LogicBlock)]
pub(super) struct Rotator {
    pub valid: Input<bool>,
    pub entries: Input<Lanes<Cx, 2>>,
    pub coefficients: Input<Lanes<Cx, 2>>,
    pub sum: Reg<Cx>,
    /// It multiplies in this clock.
    pub working: Reg<bool>,
    held: Reg<Lanes<Cx, 2>>,
    real: Reg<Lanes<i64, 2>>,
    imaginary: Reg<Lanes<i64, 2>>,
    by_real: Reg<Lanes<Cx, 2>>,
    by_imaginary: Reg<Lanes<Cx, 2>>,
    terms: Reg<Lanes<Cx, 2>>,
}

impl Rotator {
    pub const LATENCY: usize = 4;

    pub fn new(terms: usize) -> Self {
        Self {
            valid: Input::default(),
            entries: Input::new((terms, ENTRY)),
            coefficients: Input::new((terms, ENTRY)),
            sum: Reg::new(SUM),
            working: Reg::default(),
            held: Reg::new((terms, ENTRY)),
            real: Reg::new((terms, ENTRY)),
            imaginary: Reg::new((terms, ENTRY)),
            by_real: Reg::new((terms, PRODUCT)),
            by_imaginary: Reg::new((terms, PRODUCT)),
            terms: Reg::new((terms, PRODUCT)),
        }
    }
}

impl Logic for Rotator {
    #[hdl_gen]
    fn update(&mut self) {
        self.working.next = self.valid.val();
        if self.valid.val() {
            self.held.next = self.entries.val();
            for i in 0..2 {
                self.real[i].next = (self.coefficients.val()[i]).re;
                self.imaginary[i].next = (self.coefficients.val()[i]).im;
            }
        }
        if self.working.val() {
            self.by_real.next = (self.held.val() * self.real.val()) >> bits(DROPPED_BITS);
            self.by_imaginary.next = (self.held.val() * self.imaginary.val()) >> bits(DROPPED_BITS);
        }
        self.terms.next = self.by_real.val() + self.by_imaginary.val() * Cx::J;
        self.sum.next = self.terms.val()[0] + self.terms.val()[1];
    }
}
