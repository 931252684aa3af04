//! `chest estimate`: the channel on every resource element of a grid.

use std::path::PathBuf;

use clap::Args;

use super::console;
use super::frame::FrameOptions;
use super::options::EstimatorOptions;
use crate::engine::Subframe;
use crate::files::{ArrayWriter, GridFile, spare_inputs};
use crate::link::fold::Claim;
use crate::link::survey::Survey;
use crate::lte::Cell;
use crate::{Error, Result};

/// Estimate the channel on a received resource grid
#[derive(Args)]
#[command(after_help = "Example:\n  chest estimate grid.npy --cell-id 301 --ports 2 -o h.npy")]
pub struct Arguments {
    /// A complex NumPy array, [rx, symbol, subcarrier], in whole subframes and at any scale
    grid: PathBuf,
    /// The physical cell id, 0 to 503
    #[arg(long, value_name = "N")]
    cell_id: usize,
    /// The cell's antenna ports: 1, 2 or 4
    #[arg(long, value_name = "P")]
    ports: usize,
    /// The number of the grid's first subframe
    #[arg(long, value_name = "N", default_value_t, value_parser = clap::value_parser!(u8).range(..10))]
    subframe: u8,
    #[command(flatten)]
    frame: FrameOptions,
    #[command(flatten)]
    estimator: EstimatorOptions,
    /// The grid value to put at the core's full scale [default: from the grid's level]
    #[arg(long, value_name = "VALUE")]
    full_scale: Option<f32>,
    /// Estimate even if the grid's pilots contradict the options
    #[arg(long)]
    force: bool,
    /// Print the core's measurements as JSON
    #[arg(long)]
    json: bool,
    /// Where to write the channel, [rx, port, symbol, subcarrier]
    #[arg(short, long, value_name = "H.npy")]
    output: PathBuf,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let (choice, spans) = (arguments.estimator.choice(), arguments.frame.spans()?);
    choice.check()?;
    if let Some(scale) = arguments.full_scale.filter(|scale| !(scale.is_normal() && *scale > 0.0)) {
        return Err(Error::usage(format!("--full-scale {scale} must be a positive number")));
    }
    for output in std::iter::once(&arguments.output).chain(&choice.vcd) {
        spare_inputs(output, &[&arguments.grid])?;
    }
    let array = GridFile::open(&arguments.grid)?;
    let grid = GridFile::new(&array, arguments.frame.cp)?;
    let cell = Cell::new(arguments.cell_id, grid.prb(), arguments.ports, arguments.frame.cp)?;
    let claim = Claim { cell, first_subframe: arguments.subframe.into(), spans };
    let (rx, subframes) = (grid.antennas(), grid.subframe_count());
    let shape = [rx, cell.ports, subframes * cell.symbols(), cell.subcarriers()];
    let mut output = ArrayWriter::create(&arguments.output, &shape, 2)?;

    let survey = survey(&grid, &claim, arguments.force)?;
    // Extrapolating from noisy pilots can pass the grid's own peak by more than half.
    let full_scale = arguments.full_scale.unwrap_or(2.0 * survey.level.full_scale());
    let mut estimator = choice.estimator(&cell, rx, full_scale)?;
    let bar = console::progress("estimating", subframes as u64);
    grid.for_each_subframe(subframes, |index, grid| {
        let number = (claim.first_subframe + index) % 10;
        let h = estimator.estimate(&Subframe { number, span: spans.0[number], grid })?;
        bar.inc(1);
        output.append(h.view())
    })?;
    drop(bar);
    estimator.finish()?;
    output.commit()?;

    let measurements = estimator.measurements();
    console::warn_of_flags(&choice.core, &measurements);
    if arguments.json {
        return console::print_json(&measurements);
    }
    console::print(format!("wrote {}: {shape:?}", arguments.output.display()))?;
    console::describe(&measurements).map_or(Ok(()), console::print)
}

/// Reads the grid once, and stops or warns if it is not what the options say.
pub(super) fn survey(grid: &GridFile, claim: &Claim, force: bool) -> Result<Survey> {
    let survey = Survey::of(grid)?;
    if !force && let Some(mistake) = survey.mistake(grid, claim)? {
        return Err(grid.fault(format!(
            "lacks the pilots of cell {} from subframe {}; {mistake} (--force goes on regardless)",
            claim.cell.id, claim.first_subframe
        )));
    }
    survey.doubts(claim).iter().for_each(console::warn);
    Ok(survey)
}
