//! `fft`: a streaming radix-2² FFT with delay feedback, one sample a clock.
//!
//! ```text
//!            ┌────────────────────────── Transform ──────────────────────────┐
//!            │ ┌───────────────── Pipeline ─────────────────┐                │
//! ► Framer ─►│ │ Butterfly ─► Butterfly (-j) ─► Rotator ─► … ├► round ► Reorder├─► Skid ►
//!            │ └───────────────────────────────── ▲ Sequence ┘                │
//!            └───────────────────────────────────────────────────────────────┘
//! ```
//! Other cores build on it as a whole, [`Fft`], or on its [`Pipeline`].

mod butterfly;
mod framer;
mod model;
mod pipeline;
mod plan;
mod reorder;
mod rotator;
mod stream;
mod transform;
mod twiddles;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(crate) use framer::{Framer, Frames, Sample};
pub(crate) use model::{PipelineModel, TransformModel};
pub(crate) use pipeline::Pipeline;
pub(crate) use plan::{Design, Growth, Plan, Product};
pub(crate) use reorder::{Position, Reorder, reversed};
pub(crate) use rotator::Rotator;
pub(crate) use stream::{Bin, Fft};

pub(crate) use twiddles::twiddle;

use super::{Beats, Burst, Core, Entry, Kind, Model, Pace, Parameter, Parameters, Purpose};
use crate::hdl::Top;
use crate::hdl::prelude::*;
use crate::{Error, Result};

const AUTO: &[&str] = &["auto"];
const SIZE: Parameter = Parameter::new("size", "2048", "points").powers_of_two(8, 4096);
const IN_BITS: Parameter = Parameter::new("in-bits", "12", "each part of a sample").range(2, 24);
const OUT_BITS: Parameter = Parameter::new("out-bits", "16", "each part of a bin").range(2, 32);
const SHIFT: Parameter = Parameter::new(
    "shift",
    "auto",
    "the output is the plain sum over 2^shift; auto fits a full-scale tone",
)
.range(-8, 34)
.words(AUTO);
const DIRECTION: Parameter = Parameter::new("direction", "forward", "the sign of the exponent")
    .words(&["forward", "inverse"]);
pub(super) const ORDER: Parameter =
    Parameter::new("order", "natural", "the order of the bins").words(&["natural", "reversed"]);
const P: Parameter =
    Parameter::new("p", "2", "bits gained with the first stage; with 1 a multiplier may saturate")
        .range(1, 8);
const K: Parameter = Parameter::new(
    "k",
    "auto",
    "further stages that gain a bit each; auto keeps one below the output's",
)
.range(0, 11)
.words(AUTO);
const HOLDS: Parameter = Parameter::new(
    "holds",
    "0",
    "how many of the remaining stages saturate where they would halve",
)
.range(0, 11);
const TWIDDLE_BITS: Parameter = Parameter::new(
    "twiddle-bits",
    "auto",
    "each part of a twiddle; auto is two more than a sample's, from 8 to 18",
)
.range(4, 24)
.words(AUTO);
const FEWEST: Parameter =
    Parameter::new("fewest", "luts", "what to save: an FPGA's LUTs, or an ASIC's gates and ROM")
        .words(&["luts", "gates"]);

pub(super) const ENTRY: Entry = Entry {
    name: "fft",
    summary: "a streaming radix-2² FFT or its inverse, one sample a clock",
    kind: Kind::Other,
    parameters: &[
        SIZE,
        IN_BITS,
        OUT_BITS,
        SHIFT,
        DIRECTION,
        ORDER,
        P,
        K,
        HOLDS,
        TWIDDLE_BITS,
        FEWEST,
    ],
    trials: &[
        "size=1024 p=3",
        "size=64 direction=inverse order=reversed in-bits=9 out-bits=9 shift=3 p=1 k=2 holds=2 fewest=gates",
    ],
    make: |parameters| Ok(Box::new(design(parameters)?)),
};

fn design(parameters: &Parameters) -> Result<Design> {
    let [size, in_bits, out_bits, p, holds] =
        [SIZE, IN_BITS, OUT_BITS, P, HOLDS].map(|each| parameters.count(each.name));
    let stages = size.ilog2() as usize;
    let shift =
        parameters.number(SHIFT.name).unwrap_or((stages + in_bits) as i64 - out_bits as i64);
    let mut design = Design::new(size, in_bits, out_bits, shift);
    let suitable = design.plan.inner_bits() - in_bits - 2;
    let k = parameters
        .number(K.name)
        .map_or(suitable.min((stages - 1).saturating_sub(holds)), |k| k as usize);
    if k + holds >= stages {
        return Err(Error::usage(format!(
            "k={k} and holds={holds} are more than the {} stages after the first of {size} points: lower them",
            stages - 1
        )));
    }
    design.natural = parameters.text(ORDER.name) == "natural";
    design.plan = Plan::scheduled(size, in_bits, p, k);
    let plan = &mut design.plan;
    plan.inverse = parameters.text(DIRECTION.name) == "inverse";
    plan.fewest_luts = parameters.text(FEWEST.name) == "luts";
    plan.growth[k + 1..][..holds].fill(Growth::Hold);
    plan.twiddle_bits =
        parameters.number(TWIDDLE_BITS.name).map_or(plan.twiddle_bits, |bits| bits as usize);
    if plan.twiddle_bits < p || plan.inner_bits() + plan.twiddle_bits > 60 {
        return Err(Error::usage(format!(
            "twiddle-bits cannot be {} with p={p} and an inner word of {} bits: use {p} to {}",
            plan.twiddle_bits,
            plan.inner_bits(),
            60 - plan.inner_bits()
        )));
    }
    Ok(design)
}

/// `samples` as one burst, with `last` on the last.
pub(super) fn burst(width: usize, samples: &[Cx]) -> Burst {
    let beat = |(at, &data)| Sample { data, last: at + 1 == samples.len() };
    Burst::new(Beats::of(&width, samples.iter().enumerate().map(beat)))
}

impl Core for Design {
    fn hardware(&self) -> Box<dyn Top> {
        Box::new(Fft::new(self))
    }

    fn model(&self) -> Box<dyn Model> {
        Box::new(model::Twin::new(self))
    }

    fn stimulus(&self, purpose: Purpose, seed: u64) -> Vec<Burst> {
        let (size, width) = (self.plan.size(), self.plan.in_bits);
        let (least, most) = (signed(width).min(), signed(width).max());
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut noise = |length: usize, quieter: i64| -> Vec<Cx> {
            let mut part = || random.random_range(least..=most) >> quieter;
            (0..length).map(|_| Cx::new(part(), part())).collect()
        };
        let mut frames: Vec<_> = (0..6).map(|frame| noise(size, frame % 3)).collect();
        if purpose == Purpose::Check {
            // The most negative value; the corners that pile up most in one bin, towards each of its
            // limits; lost framing.
            let rail = |part: i64| if part < 0 { least } else { most };
            let corner = |n| twiddle(n, 8, 8);
            frames.push(vec![Cx::new(least, least); size]);
            for turn in [Cx::new(1, 0), Cx::J, Cx::new(-1, 0), -Cx::J] {
                let turned = (0..size).map(|n| corner(n) * turn);
                frames.push(turned.map(|z| Cx::new(rail(z.re), rail(z.im))).collect());
            }
            frames.extend([size - 3, size + 2, 2 * size, 1, size].map(|length| noise(length, 1)));
        }
        frames.iter().map(|frame| burst(width, frame)).collect()
    }

    fn interface(&self) -> &'static str {
        include_str!("interface.md")
    }

    /// Real time is a 20 MHz cell's sample rate.
    fn pace(&self) -> Pace {
        Pace { items_per_beat: 1.0, beats_per_second: 30.72e6 }
    }
}
