//! `fft-increment`: the transform of a channel's taps, by way of a narrow transform of what has
//! changed (Stala, figure 3).
//!
//! ```text
//!                          ┌─► narrow Pipeline ──┐
//! taps ─► Framer ─► Coder ─┤                     ├─► Coder ─► Accumulator ─► bins
//!                          └─► refresh Pipeline ─┘
//! ```
//! The DFT estimators use its [`Coder`] round transforms of their own.

mod accumulator;
mod coder;
mod feedback;
mod model;
mod quantiser;
mod rescaler;
mod schedule;
mod scheme;
mod top;
mod watch;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(crate) use coder::{Coder, Place};
pub(crate) use model::{CoderModel, Share};
pub(crate) use scheme::{Full, Scheme, growth_for};

use super::fft::{self, Plan};
use super::{Burst, Core, Entry, Kind, Model, Pace, Parameter, Parameters, Purpose};
use crate::hdl::Top;
use crate::hdl::prelude::*;
use crate::{Error, Result};

const SIZE: Parameter = Parameter::new("size", "2048", "points").powers_of_two(64, 4096);
const TAPS: Parameter =
    Parameter::new("taps", "auto", "taps in a frame; auto is a normal cyclic prefix, 144 of 2048")
        .range(2, 4096)
        .words(&["auto"]);
const IN_BITS: Parameter =
    Parameter::new("in-bits", "3", "each part of a quantised increment").range(2, 10);
const OUT_BITS: Parameter =
    Parameter::new("out-bits", "4", "each part of its transform").range(3, 14);
const FRACTION: Parameter =
    Parameter::new("fraction-bits", "3", "bits that the narrow transform keeps below a step")
        .range(0, 8);
const REFRESH: Parameter =
    Parameter::new("refresh", "20", "a full estimate every so many frames; 0 builds none")
        .range(0, 1000);
const TAP_BITS: Parameter = Parameter::new("tap-bits", "14", "each part of a tap").range(10, 20);
const SUM_BITS: Parameter = Parameter::new("sum-bits", "16", "each part of a bin").range(10, 28);

/// The bits that a full estimate's taps are quantised to.
const FULL_BITS: usize = 11;

pub(super) const ENTRY: Entry = Entry {
    name: "fft-increment",
    summary: "Stala's narrow FFT of what has changed in a channel's taps, with feedback",
    kind: Kind::Other,
    parameters: &[SIZE, TAPS, IN_BITS, OUT_BITS, FRACTION, REFRESH, TAP_BITS, SUM_BITS, fft::ORDER],
    trials: &[
        "size=128 taps=128 in-bits=7 out-bits=7 refresh=0 order=reversed",
        "size=64 taps=9 refresh=7 sum-bits=15",
    ],
    make: |parameters| Ok(Box::new(Design::of(parameters)?)),
};

#[derive(Clone)]
struct Design {
    scheme: Scheme,
    /// The transform for full estimates.
    wide: Option<Plan>,
    refresh: usize,
    natural: bool,
}

impl Design {
    fn of(parameters: &Parameters) -> Result<Self> {
        let [size, in_bits, out_bits, fraction_bits, refresh, tap_bits, sum_bits] =
            [SIZE, IN_BITS, OUT_BITS, FRACTION, REFRESH, TAP_BITS, SUM_BITS]
                .map(|each| parameters.count(each.name));
        let taps = parameters.number(TAPS.name).map_or(size * 9 / 128, |taps| taps as usize);
        if taps > size {
            return Err(Error::usage(format!(
                "taps cannot be {taps} with size={size}: use 2 to {size}"
            )));
        }
        let plan = |in_bits, fraction_bits, twiddle_bits| Plan {
            inverse: false,
            in_bits,
            growth: growth_for(size, taps, 2),
            guard_bits: 1,
            fraction_bits,
            twiddle_bits,
            fewest_luts: false,
        };
        let wide = (refresh > 0).then(|| plan(FULL_BITS, 1, FULL_BITS));
        let full = |wide: &Plan| Full {
            in_bits: FULL_BITS,
            word_bits: wide.inner_bits(),
            gain: wide.shift(),
        };
        let scheme = Scheme {
            taps,
            // An increment has a bit more than a tap.
            tap_bits: tap_bits + 1,
            in_bits,
            out_bits,
            lift: 0,
            transform: plan(in_bits, fraction_bits, in_bits.max(fraction_bits) + 3),
            full: wide.as_ref().map(full),
            probes: false,
            pages: 1,
            fraction_bits: 0,
            result_bits: sum_bits + 1,
        };
        Ok(Self { scheme, wide, refresh, natural: parameters.text(fft::ORDER.name) == "natural" })
    }

    fn tap_bits(&self) -> usize {
        self.scheme.tap_bits - 1
    }

    /// How many bins there are, and their width.
    fn bins(&self) -> (usize, usize) {
        (self.scheme.transform.size(), self.scheme.result_bits - 1)
    }
}

impl Core for Design {
    fn hardware(&self) -> Box<dyn Top> {
        Box::new(top::FftIncrement::new(self))
    }

    fn model(&self) -> Box<dyn Model> {
        Box::new(model::Twin::new(self))
    }

    fn stimulus(&self, purpose: Purpose, seed: u64) -> Vec<Burst> {
        let (taps, width) = (self.scheme.taps, self.tap_bits());
        let (least, most) = (signed(width).min(), signed(width).max());
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        // One path, which turns `speed` 256ths of the circle a frame, in noise.
        let mut frame = |time: usize, speed: usize, noise: i64, length: usize| -> Vec<Cx> {
            let path =
                |n| if n == 1 { fft::twiddle(time * speed, 256, width - 1) } else { Cx::ZERO };
            let mut part = || random.random_range(-noise..=noise);
            (0..length)
                .map(|n| (path(n) + Cx::new(part(), part())).fit(&signed(width).saturating()))
                .collect()
        };
        let mut frames: Vec<_> = (0..8).map(|time| frame(time, 1, 9, taps)).collect();
        if purpose == Purpose::Check {
            // A fast path; full scale, and its opposite; lost framing; silence.
            frames.extend((0..8).map(|time| frame(time, 70, 1, taps)));
            frames.extend([least, most].map(|part| vec![Cx::new(part, part); taps]));
            frames.extend([taps, taps - 1, taps + 1, taps].map(|length| frame(0, 0, most, length)));
            frames.extend(vec![vec![Cx::ZERO; taps]; 3]);
        }
        frames.iter().map(|frame| fft::burst(width, frame)).collect()
    }

    fn interface(&self) -> &'static str {
        include_str!("interface.md")
    }

    /// An item is a bin. Real time is four pilot symbols a subframe, for two ports and two antennas.
    fn pace(&self) -> Pace {
        let taps = self.scheme.taps as f64;
        Pace { items_per_beat: self.bins().0 as f64 / taps, beats_per_second: 16e3 * taps }
    }
}
