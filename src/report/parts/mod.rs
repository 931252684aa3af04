//! The parts of the report. A new one is a file here and a line in [`PARTS`].

pub mod adc;
mod almmse;
mod area;
mod dft;
mod error;
mod qr;
mod range;
mod wiener;

use super::lab::Lab;
use super::section::Section;
use crate::Result;

/// Every part, in the page's order.
pub const PARTS: &[Part] = &[
    // One line for each part.
    area::PART,
    error::PART,
    wiener::PART,
    range::PART,
    almmse::PART,
    dft::PART,
    adc::PART,
    qr::PART,
];

/// An experiment and its write-up.
pub struct Part {
    /// Its name for `--only`, and in the JSON.
    pub name: &'static str,
    pub title: &'static str,
    pub make: fn(&Lab) -> Result<Section>,
}
