//! `adc`: an FFT, then the zero-forcing equaliser for a time-interleaved ADC (Sandeep, section V).
//!
//! ```text
//! s_axis ─► Fft ─► bins, by group ─┐
//!    └─ tuser ─► Fifo ─► Walker ───┼─► Dot ─► Fifo ─► m_axis
//! c_axis ─► Loader ─► two sets ────┘
//! ```
//! With `M` bins and `L` lanes, the bins that are equal modulo `M / L` form a group, and leak only
//! into each other. Output `k` is `2^e[k] sum over j of c[k][j] X[k % (M / L) + j M / L]`.

mod dot;
mod loader;
mod model;
mod store;
mod top;
mod walker;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::fft::{Design, Plan};
use super::{Beats, Burst, Core, Entry, Kind, Model, Pace, Parameter, Parameters, Purpose};
use crate::hdl::Top;
use crate::hdl::prelude::*;
use crate::{Error, Result};

pub(super) const ENTRY: Entry = Entry {
    name: "adc",
    summary: "an FFT and a zero-forcing equaliser for the mismatches of a time-interleaved ADC",
    kind: Kind::Other,
    parameters: &[
        Parameter::new("size", "128", "subcarriers").powers_of_two(64, 1024),
        Parameter::new("lanes", "8", "interleaved converters").one_of(&[2, 4, 8, 16]),
        Parameter::new(
            "multipliers",
            "auto",
            "complex multipliers side by side; auto is one for each lane",
        )
        .one_of(&[1, 2, 4, 8, 16])
        .words(&["auto"]),
        Parameter::new("in-bits", "14", "each part of a sample").range(8, 16),
    ],
    trials: &["size=128 lanes=8 multipliers=2", "size=64 lanes=2 in-bits=8"],
    make: |parameters| Ok(Box::new(Adc::of(parameters)?)),
};

/// A coefficient: Q2.16.
pub(crate) const COEFFICIENT: Format = signed(18);
pub(crate) const COEFFICIENT_FRACTION: usize = 16;
/// The power of two that multiplies a row, for a bin that the channel has weakened.
pub(crate) const EXPONENT: Format = unsigned(3);
/// An equalised symbol: Q1.15.
pub(crate) const SYMBOL: Format = signed(16);

bundle! {
    struct Sample(width: usize) {
        data: Cx = signed(width),
        /// The symbol's last.
        last: bool = (),
        /// On a symbol's first sample: the next set of coefficients starts with this symbol.
        user: bool = (),
    }
}

bundle! {
    struct Coefficient {
        data: Cx = COEFFICIENT,
        /// The set's last.
        last: bool = (),
        /// The row's exponent. It is read with the row's last coefficient.
        user: i64 = EXPONENT,
    }
}

bundle! {
    pub(crate) struct Equalised {
        data: Cx = SYMBOL,
        last: bool = (),
    }
}

/// What the core is built for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Adc {
    pub size: usize,
    pub lanes: usize,
    pub multipliers: usize,
    pub in_bits: usize,
}

impl Adc {
    pub fn of(parameters: &Parameters) -> Result<Self> {
        let [size, lanes, in_bits] =
            ["size", "lanes", "in-bits"].map(|name| parameters.count(name));
        let multipliers = parameters.number("multipliers").map_or(lanes, |count| count as usize);
        if multipliers > lanes {
            return Err(Error::usage(format!(
                "{lanes} lanes cannot use {multipliers} multipliers: use at most {lanes}"
            )));
        }
        Ok(Self { size, lanes, multipliers, in_bits })
    }

    /// A bin is the plain sum over `2^shift`, which is about the square root of the size.
    pub fn shift(&self) -> usize {
        self.size.ilog2().div_ceil(2) as usize
    }

    /// A bin has two more whole bits than a sample.
    fn bin(&self) -> Format {
        signed(self.in_bits + 2)
    }

    /// Clocks for each output.
    fn steps(&self) -> usize {
        self.lanes / self.multipliers
    }

    /// The bits that a row's sum, times its power of two, has below a symbol's.
    fn dropped(&self) -> usize {
        COEFFICIENT_FRACTION + self.in_bits - SYMBOL.bits()
    }

    fn transform(&self) -> Design {
        let mut design =
            Design::new(self.size, self.in_bits, self.bin().bits(), self.shift() as i64);
        // Its inner word stops at 18 bits, so that each product takes one DSP.
        let growth = (16 - self.in_bits).min(self.size.ilog2() as usize + 1 - self.shift());
        (design.plan, design.natural) =
            (Plan::scheduled(self.size, self.in_bits, 2, growth), false);
        design
    }

    /// A set, row by row, for `c_axis`.
    pub fn load(coefficients: &[(Cx, i64)]) -> Burst {
        let beat =
            |(at, &(data, user))| Coefficient { data, last: at + 1 == coefficients.len(), user };
        Burst { stream: 1, ..Burst::new(Beats::of(&(), coefficients.iter().enumerate().map(beat))) }
    }

    /// One symbol for `s_axis`.
    pub fn symbol(&self, samples: &[Cx], renews: bool) -> Burst {
        let beat =
            |(at, &data)| Sample { data, last: at + 1 == samples.len(), user: renews && at == 0 };
        Burst::new(Beats::of(&self.in_bits, samples.iter().enumerate().map(beat)))
    }
}

/// One burst of a stimulus.
#[derive(Clone, Copy)]
enum Part {
    /// A set of this many coefficients.
    Set(usize),
    /// A symbol: its length, its bits below full scale, and whether it takes a new set.
    Symbol(usize, i64, bool),
}

impl Core for Adc {
    fn hardware(&self) -> Box<dyn Top> {
        Box::new(top::AdcTop::new(*self))
    }

    fn model(&self) -> Box<dyn Model> {
        Box::new(model::Twin::new(*self))
    }

    fn stimulus(&self, purpose: Purpose, seed: u64) -> Vec<Burst> {
        use Part::{Set, Symbol};
        let (mut random, mut exponents) =
            (ChaCha8Rng::seed_from_u64(seed), ChaCha8Rng::seed_from_u64(!seed));
        let mut noise = |count: usize, format: Format, quieter: i64| -> Vec<Cx> {
            let mut part = || random.random_range(format.min()..=format.max()) >> quieter;
            (0..count).map(|_| Cx::new(part(), part())).collect()
        };
        let (size, set, sample) = (self.size, self.size * self.lanes, signed(self.in_bits));
        let mut plan = vec![Set(set), Symbol(size, 3, purpose == Purpose::Check)];
        if purpose == Purpose::Rate {
            plan.extend([Symbol(size, 3, false); 40]);
        } else {
            // A set that is early, then one that is late and at first cut short.
            plan.extend([Symbol(size, 6, false), Set(set), Symbol(size, 5, false)]);
            plan.extend([Symbol(size, 5, true), Symbol(size, 6, true), Set(5), Set(set)]);
            // Full scale, then symbols of the wrong length.
            plan.push(Symbol(size, 0, false));
            plan.extend([size - 3, size + 2, size].map(|length| Symbol(length, 5, false)));
        }
        let burst = |part| match part {
            Symbol(length, quieter, renews) => self.symbol(&noise(length, sample, quieter), renews),
            Set(length) => {
                let with_exponent = |value| (value, exponents.random_range(0..12i64).max(4) - 4);
                let values = noise(length, COEFFICIENT, 0).into_iter();
                Self::load(&values.map(with_exponent).collect::<Vec<_>>())
            }
        };
        plan.into_iter().map(burst).collect()
    }

    /// Real time is the paper's converter.
    fn pace(&self) -> Pace {
        Pace { items_per_beat: 1.0, beats_per_second: 512e6 }
    }

    fn interface(&self) -> &'static str {
        include_str!("interface.md")
    }
}
