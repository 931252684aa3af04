//! The word lengths of a transform, derived once for its blocks and its model.

use super::twiddles::Order;
use crate::hdl::prelude::*;

/// The longest delay that is made of registers.
pub(super) const SHORT_DELAY: usize = 2;

/// What a butterfly does with the bit that its sums gain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Growth {
    /// Its word is one bit longer.
    Grow,
    /// It divides by two. The bit that drops is ORed into the lowest, which has no bias or carry.
    Halve,
    /// It saturates.
    Hold,
}

/// A radix-2² transform, up to its last butterfly.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    /// `exp(+j…)` in place of `exp(-j…)`. Neither divides by the size.
    pub inverse: bool,
    pub in_bits: usize,
    /// One for each stage, so the size is two to the power of its length.
    pub growth: Vec<Growth>,
    /// Bits that the first multiplier adds on top. One holds any turned sample.
    pub guard_bits: usize,
    /// Bits that the first multiplier adds below.
    pub fraction_bits: usize,
    /// A twiddle's width. One is `2^(twiddle_bits - 2)`.
    pub twiddle_bits: usize,
    /// It spends flip-flops and block RAM, which an FPGA has to spare, to save LUTs.
    pub fewest_luts: bool,
}

/// One butterfly, and the multiplier that may follow it.
#[derive(Clone, Copy, Debug)]
pub(super) struct StagePlan {
    /// How far apart the two samples of a butterfly are.
    pub delay: usize,
    /// It is the second of a pair, so it turns every fourth run of samples by `-j`.
    pub turns: bool,
    pub halves: bool,
    /// It clears registers where it would have multiplexers, which negates its differences.
    pub masked: bool,
    pub input: Format,
    pub sum: Format,
    pub product: Option<(Product, Order)>,
}

/// The formats of a multiplication by twiddles.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Product {
    pub input: Format,
    pub twiddle_bits: usize,
    /// The low bits of the exact product that are rounded away.
    pub shift: usize,
    /// It wraps where it cannot overflow, since it also carries what is not valid.
    pub output: Format,
}

impl StagePlan {
    pub fn output(&self) -> Format {
        self.product.map_or(self.sum, |(product, _)| product.output).plain()
    }
}

impl Plan {
    /// Stala's schedule (eq. 15): the first stage adds `p` bits, the next `k` add one each, and the
    /// rest halve. With `p` of 2 or more nothing overflows.
    pub fn scheduled(size: usize, in_bits: usize, p: usize, k: usize) -> Self {
        let growth = |stage| if stage as usize <= k { Growth::Grow } else { Growth::Halve };
        Self {
            inverse: false,
            in_bits,
            growth: (0..size.ilog2()).map(growth).collect(),
            guard_bits: usize::from(p > 1),
            fraction_bits: p.saturating_sub(2),
            twiddle_bits: (in_bits + 2).clamp(8, 18),
            fewest_luts: true,
        }
    }

    pub fn size(&self) -> usize {
        1 << self.growth.len()
    }

    fn count(&self, kind: Growth) -> usize {
        self.growth.iter().filter(|&&growth| growth == kind).count()
    }

    /// The last butterfly gives the plain sum divided by two to this power.
    pub fn shift(&self) -> i64 {
        self.count(Growth::Halve) as i64 - self.fraction_bits as i64
    }

    /// The width of the last butterfly.
    pub fn inner_bits(&self) -> usize {
        self.in_bits + self.guard_bits + self.fraction_bits + self.count(Growth::Grow)
    }

    pub(super) fn stages(&self) -> Vec<StagePlan> {
        let (mut width, mut has_room) = (self.in_bits, false);
        let can_mask = self.fewest_luts && self.count(Growth::Hold) == 0;
        let masked = |delay: usize| can_mask && delay > SHORT_DELAY;
        let stage = |(number, &growth): (usize, &Growth)| {
            let (delay, turns, input) =
                (self.size() >> (number + 1), number % 2 == 1, signed(width));
            width += usize::from(growth == Growth::Grow);
            has_room &= growth != Growth::Hold;
            let sum = if growth == Growth::Hold {
                signed(width).saturating()
            } else {
                signed(width).wrapping()
            };
            let product = (turns && delay > 1).then(|| {
                let mut shift = self.twiddle_bits - 2;
                if number == 1 {
                    width += self.guard_bits + self.fraction_bits;
                    shift -= self.fraction_bits;
                    has_room = self.guard_bits > 0;
                }
                let output =
                    if has_room { signed(width).wrapping() } else { signed(width).saturating() };
                let order = Order {
                    period: 4 * delay,
                    width: self.twiddle_bits,
                    negated: 2 * usize::from(masked(2 * delay)) + usize::from(masked(delay)),
                    fewest_luts: self.fewest_luts,
                };
                (
                    Product { input: sum.plain(), twiddle_bits: self.twiddle_bits, shift, output },
                    order,
                )
            });
            StagePlan {
                delay,
                turns,
                halves: growth == Growth::Halve,
                masked: masked(delay),
                input,
                sum,
                product,
            }
        };
        self.growth.iter().enumerate().map(stage).collect()
    }
}

/// A whole transform: `X[k] = Σ x[n] exp(∓j2πnk/size) / 2^shift`, rounded and saturated.
#[derive(Clone, Debug)]
pub(crate) struct Design {
    pub plan: Plan,
    pub out_bits: usize,
    pub shift: i64,
    /// Bins leave in order, not bit-reversed. That takes a frame of RAM and of latency.
    pub natural: bool,
}

impl Design {
    /// A forward transform in natural order in which no inner stage can overflow, and whose inner
    /// word ends a bit below the output's.
    pub fn new(size: usize, in_bits: usize, out_bits: usize, shift: i64) -> Self {
        let stages = i64::from(size.ilog2());
        let plan =
            Plan::scheduled(size, in_bits, 2, (stages - shift).clamp(0, stages - 1) as usize);
        Self { plan, out_bits, shift, natural: true }
    }

    /// How far the last butterfly's word moves up, and the format that then rounds it.
    pub(super) fn rounding(&self) -> (usize, Format) {
        let down = self.shift - self.plan.shift();
        let (up, down) = ((-down).max(0) as usize, down.max(0) as usize);
        (up, signed((self.plan.inner_bits() + up).saturating_sub(down) + 2).rounding_to_even(down))
    }

    pub(super) fn output(&self) -> Format {
        signed(self.out_bits).saturating()
    }
}
