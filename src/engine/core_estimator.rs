//! An estimator core behind the floating-point interface: it only scales and rounds.

use ndarray::Array4;
use num_complex::Complex32;

use super::{Choice, Estimator, Measurements, Runner, Subframe};
use crate::cores::dft_windowed::CLASSES;
use crate::cores::estimator::{SAMPLE, Settings};
use crate::cores::{self, Beats, Build, Burst, Kind};
use crate::lte::Cell;
use crate::{Error, Result};

pub(super) struct CoreEstimator {
    build: Build,
    runner: Box<dyn Runner>,
    flags: Vec<String>,
    cell: Cell,
    rx: usize,
    full_scale: f32,
    /// A sample was clamped on its way in.
    clipped: bool,
}

pub(super) fn check(choice: &Choice) -> Result<()> {
    if cores::find(&choice.core).is_ok_and(|entry| entry.kind == Kind::Estimator) {
        return choice.build().map(drop);
    }
    let estimators = cores::catalogue().iter().filter(|entry| entry.kind == Kind::Estimator);
    let names: Vec<_> = estimators.map(|entry| entry.name).collect();
    Err(Error::usage(format!(
        "there is no estimator {:?}: use one of {}",
        choice.core,
        names.join(", ")
    )))
}

/// The choice, built just large enough wherever the user has not given a size.
pub(crate) fn sized(choice: &Choice, cell: &Cell, rx: usize) -> Result<Build> {
    if !(1..=4).contains(&rx) {
        return Err(Error::usage(format!(
            "a core takes 1 to 4 antennas, not {rx}: pick some of them"
        )));
    }
    let needs = [("prb", cell.prb), ("rx", rx), ("ports", cell.ports)];
    let mut sized = choice.clone();
    sized.parameters.splice(0..0, needs.map(|(name, need)| (name.into(), need.to_string())));
    let build = sized.build()?;
    match needs.into_iter().find(|&(name, need)| build.parameters.count(name) < need) {
        None => Ok(build),
        Some((name, need)) => Err(Error::usage(format!(
            "the core is built for {name}={}, but this signal needs {need}: use --set {name}={need}",
            build.parameters.count(name)
        ))),
    }
}

/// A subframe as the beats of a core that is built for `built_rx` antennas.
pub(super) fn quantise(
    subframe: &Subframe,
    built_rx: usize,
    full_scale: f32,
    clipped: &mut bool,
) -> Beats {
    let (_, symbols, subcarriers) = subframe.grid.dim();
    let (mut beats, width) = (Beats::default(), 2 * built_rx + 4);
    let numbers = beats.grow(symbols * subcarriers, width);
    let gain = 32768.0 / f64::from(full_scale);
    for (antenna, grid) in subframe.grid.outer_iter().enumerate() {
        for (row, y) in numbers.chunks_exact_mut(width).zip(&grid) {
            for (number, part) in row[2 * antenna..].iter_mut().zip([y.re, y.im]) {
                let scaled = f64::from(part) * gain;
                let nearest = (scaled + 0.5f64.copysign(scaled)) as i64;
                *number = nearest.clamp(SAMPLE.min(), SAMPLE.max());
                *clipped |= *number != nearest;
            }
        }
    }
    numbers[width - 3..width].copy_from_slice(&[
        1,
        subframe.number as i64,
        subframe.span.min(14) as i64,
    ]);
    for symbol in numbers.chunks_exact_mut(subcarriers * width) {
        symbol[subcarriers * width - 4] = 1;
    }
    beats
}

impl CoreEstimator {
    pub fn new(choice: &Choice, cell: &Cell, rx: usize, full_scale: f32) -> Result<Self> {
        check(choice)?;
        let (runner, build) = choice.start_at_least(sized(choice, cell, rx)?)?;
        Ok(Self {
            flags: build.flags()?,
            build,
            runner,
            cell: *cell,
            rx,
            full_scale,
            clipped: false,
        })
    }
}

impl Estimator for CoreEstimator {
    fn estimate(&mut self, subframe: &Subframe) -> Result<Array4<Complex32>> {
        let (symbols, subcarriers, ports) =
            (self.cell.symbols(), self.cell.subcarriers(), self.cell.ports);
        let (shape, number) = (subframe.grid.dim(), subframe.number);
        if shape != (self.rx, symbols, subcarriers) || number > 9 {
            return Err(Error::usage(format!(
                "subframe {number} has the shape {shape:?}: give one from 0 to 9 of the shape {:?}",
                (self.rx, symbols, subcarriers)
            )));
        }
        let built_rx = self.build.parameters.count("rx");
        let beats = quantise(subframe, built_rx, self.full_scale, &mut self.clipped);
        let burst = Burst::new(beats).with(&(), Settings::from(&self.cell));
        let output = self.runner.run(&[burst])?;
        if output.len() != symbols * subcarriers {
            let counts = format!("{} estimates for {}", output.len(), symbols * subcarriers);
            return Err(Error::failed(format!("the core gave {counts} resource elements")));
        }
        let step = self.full_scale / 32768.0;
        let mut h = Vec::with_capacity(self.rx * ports * output.len());
        for (antenna, port) in ndarray::indices((self.rx, ports)) {
            let at = 2 * (port * built_rx + antenna);
            h.extend(
                output.rows().map(|row| Complex32::new(row[at] as f32, row[at + 1] as f32) * step),
            );
        }
        Ok(Array4::from_shape_vec((self.rx, ports, symbols, subcarriers), h)
            .expect("the count was checked"))
    }

    fn measurements(&self) -> Measurements {
        let readings = self.runner.readings();
        let (flags, status) = readings.split_at(self.flags.len());
        let values = self.build.core.measurements(status);
        let value = |name| {
            values.iter().find(|each| each.0 == name).map(|each| each.1).filter(|x| x.is_finite())
        };
        let raised =
            self.flags.iter().zip(flags).filter(|flag| *flag.1 != 0).map(|flag| flag.0.clone());
        let scale_db = 20.0 * f64::from(self.full_scale).log10();
        let noises = values.iter().filter(|each| each.0 == "noise_db");
        Measurements {
            snr_db: value("snr_db"),
            rsrp_db: value("rsrp_db").map(|db| db + scale_db),
            noise_db: noises.map(|each| each.1 + scale_db).take(self.rx).collect(),
            channel_class: value("class").and_then(|class| CLASSES.get(class as usize).copied()),
            doppler_hz: value("doppler_hz"),
            cfo_hz: value("cfo_hz"),
            timing_ns: value("timing_ns"),
            delay_spread_ns: value("delay_spread_ns"),
            flags: self.clipped.then(|| "input_clipped".into()).into_iter().chain(raised).collect(),
        }
    }

    fn finish(&mut self) -> Result<()> {
        self.runner.finish()
    }
}
