//! Options that describe a cell's frame.

use clap::Args;

use crate::Result;
use crate::lte::{CyclicPrefix, Duplex, Spans};

/// The prefix, and the symbols that carry pilots.
#[derive(Args)]
pub struct FrameOptions {
    /// The cyclic prefix
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    pub cp: CyclicPrefix,
    /// The cell is TDD, in this uplink-downlink configuration (0 to 6)
    #[arg(long, value_name = "CONFIGURATION")]
    tdd: Option<usize>,
    /// Downlink symbols in a TDD special subframe
    #[arg(long, value_name = "SYMBOLS", default_value_t = 3, requires = "tdd")]
    dwpts: usize,
    /// MBSFN subframes, which have pilots in their first two symbols only
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    mbsfn: Vec<usize>,
}

impl FrameOptions {
    pub fn duplex(&self) -> Duplex {
        if self.tdd.is_some() { Duplex::Tdd } else { Duplex::Fdd }
    }

    pub fn spans(&self) -> Result<Spans> {
        let spans = match self.tdd {
            Some(configuration) => Spans::tdd(self.cp, configuration, self.dwpts)?,
            None => Spans::fdd(self.cp),
        };
        spans.with_mbsfn(self.duplex(), &self.mbsfn)
    }
}
