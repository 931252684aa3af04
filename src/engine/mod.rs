//! Runs any core on any engine.

mod bench;
pub(crate) mod board;
mod core_estimator;
mod estimator;
mod grid_core;
mod layout;
pub(crate) mod qr;
mod rate;
pub(crate) mod switching;
mod trace;
pub(crate) mod verilator;

use std::path::PathBuf;

pub use bench::{Bench, Pauses, Traffic};
pub use estimator::{Estimator, Measurements, Subframe, full_scale};
pub use rate::Rate;

use crate::cores::{self, Beats, Build, Burst, Model};
use crate::lte::Cell;
use crate::{Error, Result};

/// A core that is running on some engine.
pub trait Runner {
    /// Sends `bursts`, waits until the core is idle, and returns what came out.
    fn run(&mut self, bursts: &[Burst]) -> Result<Beats>;

    /// The numbers on `flags` and then on `status`, after the last run.
    fn readings(&self) -> Vec<i64>;

    /// Completes whatever it writes as it runs, such as a trace.
    fn finish(&mut self) -> Result<()> {
        Ok(())
    }
}

impl Runner for Box<dyn Model> {
    fn run(&mut self, bursts: &[Burst]) -> Result<Beats> {
        let mut output = Beats::default();
        bursts.iter().for_each(|burst| self.push(burst, &mut output));
        Ok(output)
    }

    fn readings(&self) -> Vec<i64> {
        Model::readings(&**self)
    }
}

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
    /// An FPGA, or a virtual one, on the serial port that --port names
    Board,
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
    /// The serial port of the `board` engine, or `virtual`.
    pub port: Option<String>,
}

impl Choice {
    /// `core` with its default parameters.
    pub fn new(core: &str, engine: Engine) -> Self {
        Self { core: core.into(), engine, parameters: Vec::new(), vcd: None, port: None }
    }

    /// The same choice, with these `sizes` wherever the user has set none.
    pub(crate) fn or_sizes(&self, sizes: &[(&str, usize)]) -> Self {
        let sizes = sizes.iter().map(|&(name, size)| (name.into(), size.to_string()));
        Self { parameters: sizes.chain(self.parameters.clone()).collect(), ..self.clone() }
    }

    /// The core with those parameters.
    pub fn build(&self) -> Result<Build> {
        if self.vcd.is_some() && self.engine != Engine::Rtl {
            return Err(Error::usage("only the rtl engine writes a trace: add --engine rtl"));
        }
        match (self.engine == Engine::Board, self.port.is_some()) {
            (true, false) => Err(Error::usage(
                "the board engine needs a port: add --port /dev/ttyUSB1, say, or --port virtual",
            )),
            (false, true) => Err(Error::usage("only a board has a port: add --engine board")),
            _ => Ok(()),
        }?;
        cores::find(&self.core)?.build(&self.parameters)
    }

    /// Starts `build` on the chosen engine.
    pub fn start(&self, build: &Build) -> Result<Box<dyn Runner>> {
        Ok(match self.engine {
            Engine::Model => Box::new(build.core.model()),
            Engine::Rtl => {
                let trace = self.vcd.as_deref().map(trace::Trace::create).transpose()?;
                Box::new(Bench::traced(build, trace)?)
            }
            Engine::Verilator => Box::new(Bench::new(build, self.engine)?),
            Engine::Board => self.connect(build, |_| true)?.0,
        })
    }

    /// As [`Self::start`], but a board's own build will do if it is large enough, and agrees with
    /// every parameter that was set. Returns the build that runs.
    fn start_at_least(&self, build: Build) -> Result<(Box<dyn Runner>, Build)> {
        if self.engine != Engine::Board {
            return Ok((self.start(&build)?, build));
        }
        self.connect(&build, |name| {
            self.parameters.iter().any(|set| set.0.replace('_', "-") == name)
        })
    }

    /// The board, and the build that it holds, which agrees with `wanted` wherever `is_fixed`.
    fn connect(
        &self,
        wanted: &Build,
        is_fixed: impl Fn(&str) -> bool,
    ) -> Result<(Box<dyn Runner>, Build)> {
        let names = wanted.parameters.iter().map(|parameter| parameter.0);
        let fixed: Vec<_> = names.filter(|name| is_fixed(name)).collect();
        let port = self.port.as_deref().unwrap_or_default();
        let (remote, held) = board::Remote::connect(port, wanted, &fixed)?;
        Ok((Box::new(remote), held))
    }

    /// Says at once if this is no estimator, or if a parameter is wrong.
    pub fn check(&self) -> Result<()> {
        core_estimator::check(self)
    }

    /// An estimator for `cell` on `rx` antennas, with the grid value `full_scale` at the core's
    /// full scale. Any of `prb`, `rx` and `ports` that is not set is taken from the cell.
    pub fn estimator(&self, cell: &Cell, rx: usize, full_scale: f32) -> Result<Box<dyn Estimator>> {
        Ok(Box::new(core_estimator::CoreEstimator::new(self, cell, rx, full_scale)?))
    }
}
