//! What all estimators share: their ports, and the front half that turns a grid into LS values.
//!
//! ```text
//!            ┌──────────────── Front ────────────────┐ headers ┌──────────┐
//! s_axis ──► │ Framer ─► Fifo ─► Descrambler (Gold)  ├───────► │ back end ├─► m_axis
//!    cfg ──► │                                       ├───────► │          ├─► status
//!            └───────────────────────────────────────┘ pilots  └──────────┘
//! ```
//! An estimator is a back end, put inside [`estimator_top`], and a [`BackModel`] inside a [`Twin`].
//!
//! For each subframe the back end gets one [`Header`], and after it has taken that, every pilot
//! that the header promises, in the grid's order. It owes one [`Estimates`] for each resource
//! element. The front end has already made a damaged subframe whole.

mod collector;
mod descrambler;
mod framer;
mod front;
mod gold;
mod model;
mod raster;
mod signals;
mod stimulus;

pub(crate) use collector::{Collector, PortEstimate};
pub(crate) use front::{Front, estimator_top};
pub(crate) use model::{BackModel, Received, Sheet, Twin};
pub(crate) use raster::Raster;
pub(crate) use signals::{Element, Estimates, Flags, Header, Marks, Pilot, SAMPLE, Settings};
pub(crate) use stimulus::stimulus;

use super::{Pace, Parameter, Parameters};

pub(crate) const PRB: Parameter =
    Parameter::new("prb", "100", "the widest cell, in resource blocks").range(6, 100);
pub(crate) const RX: Parameter = Parameter::new("rx", "2", "receive antennas").range(1, 4);
pub(crate) const PORTS: Parameter =
    Parameter::new("ports", "2", "the most antenna ports of a cell").one_of(&[1, 2, 4]);

/// The most that an estimator is built for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Size {
    pub prb: usize,
    pub rx: usize,
    pub ports: usize,
}

impl Size {
    pub fn of(parameters: &Parameters) -> Self {
        let [prb, rx, ports] = [PRB, RX, PORTS].map(|each| parameters.count(each.name));
        Self { prb, rx, ports }
    }

    /// An item is the estimate for one antenna and port.
    pub fn pace(&self) -> Pace {
        let beats_per_second = (14_000 * 12 * self.prb) as f64;
        Pace { items_per_beat: (self.rx * self.ports) as f64, beats_per_second }
    }
}
