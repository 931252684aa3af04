//! The LTE downlink, as 3GPP TS 36.211 and 36.212 define it.

pub mod crc;
mod numerology;
pub mod pilots;
pub(crate) mod turbo;

pub use numerology::{Cell, CyclicPrefix, MAX_PRB, MIN_PRB, SUBCARRIER_SPACING_HZ};
