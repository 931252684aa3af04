//! Runs any core on any engine.

mod estimator;

use std::path::PathBuf;

pub use estimator::{Estimator, Measurements, Subframe, full_scale};

/// What runs a core. All give the same bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Engine {
    /// The integer model: fast
    #[default]
    Model,
    /// The rust-hdl blocks, cycle by cycle
    Rtl,
    /// The exported Verilog under Verilator
    Verilator,
}

/// A core by name, with its parameters and the engine to run it on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Choice {
    /// The core's name in the catalogue.
    pub core: String,
    /// What runs it.
    pub engine: Engine,
    /// Names and values of the parameters that differ from their defaults.
    pub parameters: Vec<(String, String)>,
    /// Where the `rtl` engine writes a trace.
    pub vcd: Option<PathBuf>,
}

impl Choice {
    /// `core` with its default parameters.
    pub fn new(core: &str, engine: Engine) -> Self {
        Self { core: core.into(), engine, parameters: Vec::new(), vcd: None }
    }
}
