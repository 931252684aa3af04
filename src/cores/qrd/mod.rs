//! `qrd`: H = QR by Givens rotations, which keep Q unitary whatever the rank of H.
//!
//! ```text
//! H ─► Feeder ─► Givens ─► Givens ─► … ─► Fifo ─► Gatherer ─► Q, R
//!      [H | I], a column at a time        [R | Qᴴ]
//! ```

mod decomposer;
mod feeder;
mod gatherer;
mod givens;
mod model;
mod normaliser;
mod rotator;
mod signals;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(crate) use decomposer::Decomposer;
pub(crate) use model::QrdModel;
pub(crate) use signals::{Counters, Factors, Matrices, Q_ONE, R_ONE, TALLY, WORK};

use super::estimator::{Estimates, SAMPLE, Size};
use super::{Beats, Burst, Core, Entry, Kind, Model, Pace, Parameter, Parameters, Purpose};
use crate::hdl::Top;
use crate::hdl::prelude::*;
use crate::{Error, Result};

pub(crate) const RX: Parameter =
    Parameter::new("rx", "4", "receive antennas: H's rows").range(2, 4);
pub(crate) const PORTS: Parameter =
    Parameter::new("ports", "4", "antenna ports: H's columns").one_of(&[1, 2, 4]);
/// Real time, for a core that has no bandwidth of its own, is every resource element at 5 MHz.
pub(crate) const PRB: usize = 25;

pub(super) const ENTRY: Entry = Entry {
    name: "qrd",
    summary: "a complex QR decomposition by Givens rotations, with a real diagonal in R",
    kind: Kind::Other,
    parameters: &[RX, PORTS],
    trials: &["rx=4 ports=4", "rx=2 ports=1"],
    make: |parameters| Ok(Box::new(Qrd(size(parameters, PRB)?))),
};

/// The size of the matrices, which must not be wider than they are tall.
pub(crate) fn size(parameters: &Parameters, prb: usize) -> Result<Size> {
    let (rx, ports) = (parameters.count(RX.name), parameters.count(PORTS.name));
    if rx < ports {
        return Err(Error::usage(format!(
            "rx={rx} is less than ports={ports}: a QR decomposition needs an antenna for each port"
        )));
    }
    Ok(Size { prb, rx, ports })
}

/// An item is a resource element.
pub(crate) fn pace(size: Size) -> Pace {
    Pace { items_per_beat: 1.0, ..size.pace() }
}

#[derive(LogicBlock)]
struct QrdTop {
    s_axis: Sink<Estimates>,
    m_axis: Source<Factors>,
    status: Output<Counters>,
    idle: Output<bool>,
    decomposer: Decomposer,
}
pins!(QrdTop: s_axis, m_axis, status, idle);

impl Logic for QrdTop {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.s_axis, &mut self.decomposer.estimates);
        Stream::join(&mut self.decomposer.factors, &mut self.m_axis);
        self.status.next = self.decomposer.counters.val();
        self.idle.next = self.decomposer.idle.val();
    }
}

/// Matrices at every level, with those of low rank and those at full scale among them.
fn matrix(number: usize, random: &mut ChaCha8Rng) -> Lanes<Lanes<Cx>> {
    let mut part = || random.random_range(SAMPLE.min()..=SAMPLE.max());
    let h: Lanes<Lanes<Cx>> = Lanes::from_fn(|_| Lanes::from_fn(|_| Cx::new(part(), part())));
    match number % 24 {
        16 => Value::ZERO,
        17 => Lanes::from_fn(|_| h[0]),
        18 => Lanes::from_fn(|_| Lanes::from_fn(|_| Cx::new(SAMPLE.min(), SAMPLE.min()))),
        19 => (h << 15).fit(&(4, (4, SAMPLE.saturating()))),
        20 => Lanes::from_fn(|port| h[port] * (port as i64 % 2)),
        21 => Lanes::from_fn(|port| Lanes::from_fn(|row| h[port][row] * i64::from(row == 1))),
        level => h >> (level as i64 % 16),
    }
}

struct Qrd(Size);

impl Core for Qrd {
    fn hardware(&self) -> Box<dyn Top> {
        Box::new(QrdTop {
            s_axis: Sink::new(self.0),
            m_axis: Source::new(self.0),
            status: Output::default(),
            idle: Output::default(),
            decomposer: Decomposer::new(self.0),
        })
    }

    fn model(&self) -> Box<dyn Model> {
        Box::new(QrdModel::new(self.0))
    }

    fn stimulus(&self, purpose: Purpose, seed: u64) -> Vec<Burst> {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let count = if purpose == Purpose::Rate { 300 } else { 48 };
        let mut burst = || {
            let beat =
                |k| Estimates { data: matrix(k, &mut random), last: k % 12 == 11, user: k == 0 };
            Burst::new(Beats::of(&self.0, (0..count).map(beat)))
        };
        vec![burst(), burst()]
    }

    fn interface(&self) -> &'static str {
        include_str!("interface.md")
    }

    fn pace(&self) -> Pace {
        pace(self.0)
    }
}
