//! `qr-interpolator`: straight lines between decompositions (Gangarajaiah, eqs. 5 and 6).
//!
//! An *anchor* is a subcarrier whose Q and R are given: the lowest, every `distance`-th after it,
//! and the highest. So nothing is extrapolated.
//!
//! ```text
//!                    ┌─► Blend (a column of Q) ─┐
//! anchors ─► held ───┤            ▲             ├─► Skid ─► Q, R
//!    │               └─► Blend (a column of R) ─┘
//!    └─► Stepper ─────────────────┘ column, weight
//! ```

mod blend;
mod interpolator;
mod model;
mod stepper;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(crate) use interpolator::Interpolator;
pub(crate) use model::InterpolatorModel;

use super::estimator::{SAMPLE, Size};
use super::qrd::{self, Factors, Matrices, TALLY};
use super::{Beats, Burst, Core, Entry, Kind, Model, Pace, Purpose};
use crate::hdl::Top;
use crate::hdl::prelude::*;

pub(crate) const MOST_DISTANCE: usize = 255;

pub(super) const ENTRY: Entry = Entry {
    name: "qr-interpolator",
    summary: "linear interpolation of Q and R between subcarriers a run-time distance apart",
    kind: Kind::Other,
    parameters: &[qrd::RX, qrd::PORTS],
    trials: &["rx=4 ports=4", "rx=2 ports=1"],
    make: |parameters| Ok(Box::new(QrInterpolator(qrd::size(parameters, qrd::PRB)?))),
};

bundle! {
    /// Where the anchors lie. It is read with the first beat of each subframe.
    pub(crate) struct Spacing {
        prb: i64 = unsigned(7),
        distance: i64 = up_to(MOST_DISTANCE),
    }
}

bundle! {
    /// The sticky flags. A point between two numbers cannot overflow, so none says so.
    pub(crate) struct Flags {
        /// A `tlast` or a start was out of place.
        framing: bool = (),
        /// A subframe was dropped, because its `prb` or `distance` was zero.
        settings: bool = (),
    }
}

bundle! {
    /// The work done since reset.
    struct Status {
        multiplications: i64 = TALLY,
    }
}

/// The anchors of a symbol, from the lowest up.
pub(crate) fn anchors(subcarriers: usize, distance: usize) -> impl Iterator<Item = usize> {
    (0..subcarriers - 1).step_by(distance).chain([subcarriers - 1])
}

#[derive(LogicBlock)]
struct QrInterpolatorTop {
    cfg: Input<Spacing>,
    s_axis: Sink<Factors>,
    m_axis: Source<Factors>,
    flags: Output<Flags>,
    status: Output<Status>,
    idle: Output<bool>,
    interpolator: Interpolator,
}
pins!(QrInterpolatorTop: cfg, s_axis, m_axis, flags, status, idle);

impl Logic for QrInterpolatorTop {
    #[hdl_gen]
    fn update(&mut self) {
        self.interpolator.spacing.next = self.cfg.val();
        Stream::join(&mut self.s_axis, &mut self.interpolator.anchors);
        Stream::join(&mut self.interpolator.factors, &mut self.m_axis);
        self.flags.next = self.interpolator.flags.val();
        self.status.next.multiplications = self.interpolator.multiplications.val();
        self.idle.next = self.interpolator.idle.val();
    }
}

/// Two symbols of anchors. Their numbers are random, and often at full scale.
fn symbols(prb: usize, distance: usize, random: &mut ChaCha8Rng) -> Vec<Factors> {
    let mut part = || SAMPLE.saturating().fit(random.random_range(-50_000..50_000));
    let mut matrix = || Lanes::from_fn(|_| Lanes::from_fn(|_| Cx::new(part(), part())));
    let places = (0..2).flat_map(|symbol| anchors(12 * prb, distance).map(move |k| (symbol, k)));
    let anchor = |(symbol, k)| Factors {
        data: Matrices { q: matrix(), r: matrix() },
        last: k + 1 == 12 * prb,
        user: (symbol, k) == (0, 0),
    };
    places.map(anchor).collect()
}

struct QrInterpolator(Size);

impl Core for QrInterpolator {
    fn hardware(&self) -> Box<dyn Top> {
        Box::new(QrInterpolatorTop {
            cfg: Input::default(),
            s_axis: Sink::new(self.0),
            m_axis: Source::new(self.0),
            flags: Output::default(),
            status: Output::default(),
            idle: Output::default(),
            interpolator: Interpolator::new(self.0),
        })
    }

    fn model(&self) -> Box<dyn Model> {
        Box::new(InterpolatorModel::new(self.0))
    }

    fn stimulus(&self, purpose: Purpose, seed: u64) -> Vec<Burst> {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let burst = |prb: usize, distance: usize, anchors: Vec<Factors>| {
            let spacing = Spacing { prb: prb as i64, distance: distance as i64 };
            Burst::new(Beats::of(&self.0, anchors)).with(&(), spacing)
        };
        if purpose == Purpose::Rate {
            return vec![burst(qrd::PRB, 1, symbols(qrd::PRB, 1, random))];
        }
        let spacings = [(6, 24), (1, 1), (2, 2), (7, 48), (3, 5), (1, 11), (1, 64), (22, 255)];
        let mut bursts = Vec::from(spacings.map(|(prb, d)| burst(prb, d, symbols(prb, d, random))));
        // A subframe cut short, one with impossible settings, and one with its `tlast` out of place.
        let mut shifted = symbols(2, 4, random);
        shifted.remove(2);
        bursts.extend([
            burst(2, 3, symbols(2, 3, random)[..4].to_vec()),
            burst(1, 0, symbols(1, 6, random)),
            burst(2, 4, shifted),
            burst(6, 8, symbols(6, 8, random)),
        ]);
        bursts
    }

    fn interface(&self) -> &'static str {
        include_str!("interface.md")
    }

    fn pace(&self) -> Pace {
        qrd::pace(self.0)
    }
}
