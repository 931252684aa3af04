//! Options that several commands share.

use std::path::PathBuf;

use clap::Args;

use crate::engine::{Choice, Engine};

/// Parameters of a core.
#[derive(Args)]
pub struct ParameterOptions {
    /// Set a parameter of the core; `chest cores` lists them
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = assignment)]
    pub assignments: Vec<(String, String)>,
}

fn assignment(text: &str) -> Result<(String, String), String> {
    match text.split_once('=') {
        Some((name, value)) => Ok((name.trim().into(), value.trim().into())),
        None => Err("write it as NAME=VALUE, such as prb=25".into()),
    }
}

/// What runs a core.
#[derive(Args)]
pub struct EngineOptions {
    /// What runs the core; every engine gives the same bits
    #[arg(long, value_enum, default_value_t)]
    pub engine: Engine,
    /// The board's serial port, or `virtual` for a simulated board (needs --engine board)
    #[arg(long, value_name = "DEVICE")]
    pub port: Option<String>,
    /// Write a trace of every signal (needs --engine rtl)
    #[arg(long, value_name = "FILE")]
    pub vcd: Option<PathBuf>,
    #[command(flatten)]
    pub parameters: ParameterOptions,
}

impl EngineOptions {
    pub fn choice(&self, core: &str) -> Choice {
        let mut choice = Choice::new(core, self.engine);
        choice.parameters = self.parameters.assignments.clone();
        choice.port = self.port.clone();
        choice.vcd = self.vcd.clone();
        choice
    }
}

/// An estimator and what runs it.
#[derive(Args)]
pub struct EstimatorOptions {
    /// The core that estimates the channel; `chest cores` lists them
    #[arg(long, default_value = "wiener")]
    pub estimator: String,
    #[command(flatten)]
    pub engine: EngineOptions,
}

impl EstimatorOptions {
    pub fn choice(&self) -> Choice {
        self.engine.choice(&self.estimator)
    }
}
