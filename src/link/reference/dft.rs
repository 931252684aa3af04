//! Stala's DFT estimator: as printed, repaired, and round an FFT core. And the paper's eq. 11.

use std::f32::consts::TAU;
use std::ops::Range;

use ndarray::Array4;
use num_complex::Complex32;
use rustfft::FftPlanner;

use super::ls::{PilotRow, lines_in_time};
use crate::cores::dft::{points_for, window};
use crate::cores::{Beats, Build, Burst};
use crate::engine::{Choice, Estimator, Runner, Subframe};
use crate::lte::Cell;
use crate::{Error, Result};

/// The bits that a transform saves by taking the change in the taps over `interval_s`, not the taps.
///
/// It is Stala's eq. 11, turned round so that a saving is positive, with the noise that the paper
/// leaves out: a difference has it twice. An infinite `snr_db` gives the paper's curve.
///
/// ```
/// use chest::link::reference::bits_saved;
///
/// let four_symbols_s = 280e-6;
/// assert!((bits_saved(5.0, four_symbols_s, f64::INFINITY) - 7.3).abs() < 0.05);
/// assert!((bits_saved(5.0, four_symbols_s, 30.0) - 4.5).abs() < 0.05);
/// ```
pub fn bits_saved(doppler_hz: f64, interval_s: f64, snr_db: f64) -> f64 {
    let correlation = libm::j0(std::f64::consts::TAU * doppler_hz * interval_s);
    let noise = 10f64.powf(-snr_db / 10.0);
    -0.5 * (2.0 * (1.0 - correlation + noise) / (1.0 + noise)).log2()
}

thread_local! {
    static PLANNER: std::cell::RefCell<FftPlanner<f32>> = FftPlanner::new().into();
}

/// The taps of `row` at `delays` (eqs. 3 to 5), with their phases referred to subcarrier 0.
fn taps(row: &PilotRow, delays: Range<i64>, cross_fade: bool) -> Vec<Complex32> {
    let (mut padded, count) = (row.values.clone(), row.values.len());
    let (points, first, last) = (points_for(count / 2), padded[0], padded[count - 1]);
    if cross_fade {
        let fade = |pad| last + (first - last) * (pad as f32 / (points - count + 1) as f32);
        padded.extend((1..=points - count).map(fade));
    }
    padded.resize(points, Complex32::ZERO);
    PLANNER.with_borrow_mut(|planner| planner.plan_fft_inverse(points)).process(&mut padded);
    let turn = TAU * row.first_subcarrier as f32 / (6 * points) as f32;
    delays
        .map(|n| padded[n as usize % points] * Complex32::cis(turn * n as f32) / points as f32)
        .collect()
}

fn band(row: &PilotRow, delays: Range<i64>, cross_fade: bool) -> Vec<Complex32> {
    let length = 6 * points_for(row.values.len() / 2);
    let mut band = vec![Complex32::ZERO; length];
    for (n, tap) in delays.clone().zip(taps(row, delays, cross_fade)) {
        band[n.rem_euclid(length as i64) as usize] = tap;
    }
    PLANNER.with_borrow_mut(|planner| planner.plan_fft_forward(length)).process(&mut band);
    band
}

/// What the `dft` core computes: the pilots are cross-faded into their padding, and the window
/// keeps some negative delay.
pub struct Dft(pub Cell);

impl Estimator for Dft {
    fn estimate(&mut self, subframe: &Subframe) -> Result<Array4<Complex32>> {
        let delays = window(points_for(self.0.prb));
        lines_in_time(&self.0, subframe, |_, _, row| Ok(band(row, delays.clone(), true)))
    }
}

/// The paper's: zeros for padding, and a window from no delay to the normal cyclic prefix.
pub struct PrintedDft(pub Cell);

impl Estimator for PrintedDft {
    fn estimate(&mut self, subframe: &Subframe) -> Result<Array4<Complex32>> {
        let prefix = points_for(self.0.prb) as i64 * 27 / 64;
        lines_in_time(&self.0, subframe, |_, _, row| Ok(band(row, 0..prefix, false)))
    }
}

/// A tap's full scale in `fft-increment`, over the grid's rms.
const TAP_CREST: f32 = 4.0;
/// The band's peak over that of its pilots.
const OVERSHOOT: f32 = 1.25;

/// The paper's experiment: [`Dft`] with only its forward transform in fixed point, by an `fft` or an
/// `fft-increment` for each path. That has eight points for each of the inverse transform's, so a
/// subcarrier falls at every 4/3 of a bin, and is read off a cubic.
pub(crate) struct AroundCore {
    cell: Cell,
    build: Build,
    /// By antenna, then by port.
    runners: Vec<Box<dyn Runner>>,
    rms: f32,
}

fn peak(values: &[Complex32]) -> f32 {
    values.iter().map(|z| z.re.abs().max(z.im.abs())).fold(f32::MIN_POSITIVE, f32::max)
}

/// Lagrange's cubic through four neighbouring `bins`.
fn between(bins: &[Complex32], at: f32) -> Complex32 {
    let (below, t) = (at as usize + bins.len() - 1, at.fract());
    let weight = |i: usize| -> f32 {
        (0..4).filter(|&j| j != i).map(|j| (t + 1.0 - j as f32) / (i as f32 - j as f32)).product()
    };
    (0..4).map(|i| bins[(below + i) % bins.len()] * weight(i)).sum()
}

impl AroundCore {
    pub fn suits(core: &str) -> bool {
        ["fft", "fft-increment"].contains(&core)
    }

    /// The chosen core, unless it cannot serve in any cell.
    pub fn build(choice: &Choice) -> Result<Build> {
        let build = choice.build()?;
        let is_inverse = choice.core == "fft" && build.parameters.text("direction") != "forward";
        let has_taps = choice.core != "fft" && build.parameters.number("taps").is_some();
        if is_inverse || has_taps {
            return Err(Error::usage(
                "an estimator sets its FFT's direction and taps: leave them out",
            ));
        }
        Ok(build)
    }

    pub fn new(choice: &Choice, cell: &Cell, rx: usize, rms: f32) -> Result<Self> {
        let (mut choice, size) = (choice.clone(), 8 * points_for(cell.prb));
        choice.parameters.insert(0, ("size".into(), size.to_string()));
        let build = Self::build(&choice)?;
        if build.parameters.count("size") != size {
            return Err(Error::usage(format!(
                "a cell of {} PRB needs size={size}: leave it out",
                cell.prb
            )));
        }
        let runners = (0..rx * cell.ports).map(|_| choice.start(&build)).collect::<Result<_>>()?;
        Ok(Self { cell: *cell, build, runners, rms })
    }

    /// What a tap is multiplied by, how many go in, and how much the core divides by. `fft` gets
    /// the best power of two for each row, as if it had block floating point for nothing.
    fn scales(&self, row: &PilotRow, taps: &[Complex32]) -> (f32, usize, f32) {
        let parameters = &self.build.parameters;
        let most = |name| (1u64 << (parameters.count(name) - 1)) as f32 - 1.0;
        if self.build.entry.name != "fft" {
            return (most("tap-bits") / (TAP_CREST * self.rms), taps.len(), 1.0);
        }
        let [size, in_bits, out_bits] =
            ["size", "in-bits", "out-bits"].map(|name| parameters.count(name));
        let automatic = i64::from(size.ilog2()) + in_bits as i64 - out_bits as i64;
        let divisor = (parameters.number("shift").unwrap_or(automatic) as f32).exp2();
        let fits_output = most("out-bits") * divisor / (OVERSHOOT * peak(&row.values));
        ((most("in-bits") / peak(taps)).min(fits_output).log2().floor().exp2(), size, divisor)
    }

    fn band(&mut self, path: usize, row: &PilotRow) -> Result<Vec<Complex32>> {
        let points = points_for(self.cell.prb);
        let taps = taps(row, window(points), true);
        let (scale, length, divisor) = self.scales(row, &taps);
        let mut beats = Beats::default();
        for n in 0..length {
            let tap = taps.get(n).map_or(Complex32::ZERO, |tap| tap * scale);
            beats.push_row(&[
                tap.re.round() as i64,
                tap.im.round() as i64,
                (n + 1 == length).into(),
            ]);
        }
        let mut bins = vec![Complex32::ZERO; 8 * points];
        for beat in self.runners[path].run(&[Burst::new(beats)])?.rows() {
            bins[beat[3] as usize] =
                Complex32::new(beat[0] as f32, beat[1] as f32) * divisor / scale;
        }
        // The window's earliest tap went in first, which is a delay to undo.
        let turn = -TAU * window(points).start as f32 / (6 * points) as f32;
        let read =
            |k: usize| between(&bins, (4 * k) as f32 / 3.0) * Complex32::cis(turn * k as f32);
        Ok((0..self.cell.subcarriers()).map(read).collect())
    }
}

impl Estimator for AroundCore {
    fn estimate(&mut self, subframe: &Subframe) -> Result<Array4<Complex32>> {
        let cell = self.cell;
        lines_in_time(&cell, subframe, |rx, port, row| self.band(rx * cell.ports + port, row))
    }
}
