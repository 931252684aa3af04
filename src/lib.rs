//! FPGA cores that estimate an LTE downlink channel, and the software that feeds and judges them.
//!
//! Each module uses only those listed above it:
//!
//! | Module | What it holds |
//! |---|---|
//! | [`lte`] | the standard: numerology, pilots, channel coding |
//! | [`hdl`] | wires, registers, memories, streams, cycle simulation, Verilog export |
//! | [`cores`] | the hardware, each core beside its integer model, and the catalogue |
//! | [`files`] | recordings, NumPy arrays, output that appears whole |
//! | [`flow`] | yosys and nextpnr |
//! | [`engine`] | runs any core on any engine |
//! | `kit` | the folder that `chest export` writes |
//! | [`link`] | transmitter, fading, receiver, floating-point references |
//! | [`report`] | experiments, tables and plots |

mod error;

pub mod cli;
pub mod cores;
pub mod engine;
pub mod files;
pub mod flow;
pub mod hdl;
mod kit;
pub mod link;
pub mod lte;
pub mod report;

pub use error::{Error, Result};
