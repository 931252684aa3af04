//! The estimators that a simulation compares.

use std::fmt;

use clap::ValueEnum;

use super::air::Air;
use crate::engine::Estimator;
use crate::link::reference::{AveragedLs, Lmmse, Ls};
use crate::{Error, Result};

/// An estimator in floating point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Reference {
    /// LS, with straight lines in frequency and in time
    LsFloat,
    /// LS, averaged over the subframe
    LsAveraged,
    /// Full LMMSE, which is told the delay profile and the noise
    Lmmse,
    /// LMMSE that is told the Doppler spectrum too: the bound for one subframe
    Genie,
    /// The true channel
    Perfect,
}

/// A core or a reference.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Contender {
    /// Software that may be told what no receiver knows.
    Reference(Reference),
}

impl Contender {
    /// The reference of this name.
    pub fn named(name: &str) -> Result<Self> {
        let unknown = |_| Error::usage(format!("there is no estimator `{name}`"));
        Reference::from_str(name, true).map(Self::Reference).map_err(unknown)
    }

    /// Whether its estimates depend on earlier subframes.
    pub(super) fn learns(&self) -> bool {
        false
    }

    /// A fresh estimator for one drop, or none for the true channel.
    pub(super) fn estimator(&self, air: &Air) -> Result<Option<Box<dyn Estimator>>> {
        let (cell, channel) = (&air.mapping.cell, &air.scenario.channel);
        let Self::Reference(reference) = self;
        Ok(Some(match reference {
            Reference::LsFloat => Box::new(Ls(*cell)),
            Reference::LsAveraged => Box::new(AveragedLs(*cell)),
            Reference::Lmmse => Box::new(Lmmse::new(cell, channel, air.noise_power)),
            Reference::Genie => Box::new(Lmmse::genie(cell, channel, air.noise_power)),
            Reference::Perfect => return Ok(None),
        }))
    }
}

impl fmt::Display for Contender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::Reference(reference) = self;
        f.pad(reference.to_possible_value().expect("none is hidden").get_name())
    }
}
