//! The integer models of the [`Coder`](super::Coder) and of `fft-increment`.

use super::Design;
use super::quantiser::magnitudes;
use super::scheme::Scheme;
use super::watch::{FINE, FINER, PATIENCE, small};
use crate::cores::fft::{Bin, Frames, PipelineModel, Sample, reversed};
use crate::cores::{Beats, Burst, Model};
use crate::hdl::fit;
use crate::hdl::prelude::*;

fn peak(values: &[Cx]) -> i64 {
    values.iter().fold(0, |seen, &z| seen | magnitudes(z))
}

/// How much of an increment a pass sends.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Share {
    Whole,
    Half,
    Rest,
}

/// One set of taps or increments, quantised.
pub(crate) struct Coded {
    pub levels: Vec<Cx>,
    exponent: i64,
    dropped: i64,
    full: bool,
    clear: bool,
}

pub(crate) struct CoderModel {
    scheme: Scheme,
    thresholds: Vec<i64>,
    pages: Vec<Vec<Cx>>,
    run: usize,
    pub hurried: bool,
    pub too_fast: bool,
}

impl CoderModel {
    pub fn new(scheme: &Scheme) -> Self {
        let (thresholds, pages) =
            (scheme.thresholds(), vec![vec![Cx::ZERO; scheme.taps]; scheme.pages]);
        Self { scheme: scheme.clone(), thresholds, pages, run: 0, hurried: false, too_fast: false }
    }

    /// Quantises `taps`, less those of `page` if there is one. If not, it is a full estimate.
    pub fn quantise(&mut self, taps: &[Cx], page: Option<usize>, share: Share) -> Coded {
        let scheme = &self.scheme;
        let full = page.is_none() && scheme.full.is_some();
        let so_far = |index| page.map_or(Cx::ZERO, |page| self.pages[page][index]);
        let increment =
            |(index, &tap): (usize, &Cx)| (tap - so_far(index)).fit(&scheme.tap().saturating());
        let increments: Vec<Cx> = taps.iter().enumerate().map(increment).collect();

        let length = up_to(peak(&increments) as usize).bits() + 1;
        let exponent = length.saturating_sub(scheme.bits(full));
        let format = signed(scheme.bits(full)).rounding(exponent).saturating();
        let levels: Vec<Cx> = increments.iter().map(|z| z.fit(&format)).collect();

        let tops = levels.iter().map(|&z| z >> scheme.energy_cut() as i64);
        let energy: i64 = tops.map(|z| scheme.square(z.re) + scheme.square(z.im)).sum();
        let dropped =
            self.thresholds.iter().filter(|&&threshold| energy > threshold).count() as i64;

        let exponent = exponent as i64;
        if page.is_none() {
            self.hurried = true;
        } else if share != Share::Rest {
            let smalls =
                levels.iter().filter(|z| z.re.abs().max(z.im.abs()) <= small(scheme)).count();
            let [coarse, rough] =
                [FINE, FINER].map(|bits| exponent != 0 && peak(taps) >> (bits + exponent) == 0);
            self.hurried = rough && smalls > scheme.taps / 3;
            self.run = if coarse && smalls > scheme.taps / 2 { self.run + 1 } else { 0 };
            self.too_fast |= self.run >= PATIENCE;
        }
        let exponent = exponent - i64::from(share == Share::Half && exponent != 0);
        Coded { levels, exponent, dropped, full, clear: page.is_none() }
    }

    /// Takes the output's scale from the `words` of a trial transform.
    pub fn probe(&self, coded: &mut Coded, words: &[Cx]) {
        let seen = peak(words);
        coded.dropped = self.scheme.limits().filter(|&limit| seen >= limit).count() as i64;
    }

    /// Adds `coded`'s levels, as they entered the transform, to `page`.
    pub fn feed_back(&mut self, coded: &Coded, page: usize, lifted: &[Cx]) {
        let (restored, tap) = (self.scheme.restored(), self.scheme.tap().saturating());
        for (so_far, &level) in self.pages[page].iter_mut().zip(lifted) {
            let held = if coded.clear { Cx::ZERO } else { *so_far };
            *so_far = (held + (level << coded.exponent).fit(&restored)).fit(&tap);
        }
    }

    /// Turns the words of `coded`'s transform into results.
    pub fn rescale(&self, coded: &Coded, words: &mut [Cx], clipped: &mut bool) {
        let scheme = &self.scheme;
        let (narrow_up, wide_up, down) = scheme.shifts();
        let up = if coded.full { wide_up as i64 } else { narrow_up as i64 + coded.dropped };
        let (kept, lowered) =
            (scheme.most_dropped() as i64 - coded.dropped, signed(62).rounding_to_even(down));
        let (rounded, tolerated, output) = (scheme.rounded(), scheme.tolerated(), scheme.output());
        let (raised, result) = (scheme.raised(), scheme.result());
        for word in words {
            if !coded.full {
                *word = fit((*word << kept).fit(&rounded), &tolerated, clipped).fit(&output);
            }
            *word =
                fit((*word << (coded.exponent + up)).fit(&raised).fit(&lowered), &result, clipped);
        }
    }
}

/// The model of the whole core.
pub(super) struct Twin {
    design: Design,
    frames: Frames,
    coder: CoderModel,
    narrow: PipelineModel,
    wide: Option<PipelineModel>,
    sums: Vec<Cx>,
    count: usize,
    saturated: bool,
}

impl Twin {
    pub fn new(design: &Design) -> Self {
        Self {
            design: design.clone(),
            frames: Frames::new(design.scheme.taps),
            coder: CoderModel::new(&design.scheme),
            narrow: PipelineModel::new(&design.scheme.transform),
            wide: design.wide.as_ref().map(PipelineModel::new),
            sums: vec![Cx::ZERO; design.bins().0],
            count: 0,
            saturated: false,
        }
    }

    fn accumulate(&mut self, taps: &[Cx]) {
        let clear = self.count.is_multiple_of(self.design.refresh);
        self.count += 1;
        let coded = self.coder.quantise(taps, (!clear).then_some(0), Share::Whole);
        self.coder.feed_back(&coded, 0, &coded.levels);
        let mut frame = coded.levels.clone();
        frame.resize(self.sums.len(), Cx::ZERO);
        let transform = self.wide.as_ref().filter(|_| clear).unwrap_or(&self.narrow);
        let mut increments = transform.run(&frame, &mut self.saturated);
        self.coder.rescale(&coded, &mut increments, &mut self.saturated);
        let format = signed(self.design.bins().1).saturating();
        for (sum, increment) in self.sums.iter_mut().zip(increments) {
            *sum =
                fit(if clear { increment } else { *sum + increment }, &format, &mut self.saturated);
        }
    }
}

impl Model for Twin {
    fn push(&mut self, burst: &Burst, output: &mut Beats) {
        let bins @ (size, _) = self.design.bins();
        for sample in burst.beats.values::<Sample>(self.design.tap_bits()) {
            let Some(taps) = self.frames.push(sample) else { continue };
            self.accumulate(&taps);
            for position in 0..size {
                let bin = if self.design.natural { position } else { reversed(position, size) };
                output.push(
                    &bins,
                    Bin { data: self.sums[bin], last: position + 1 == size, user: bin as i64 },
                );
            }
        }
    }

    fn readings(&self) -> Vec<i64> {
        [self.saturated, self.frames.misframed, self.coder.too_fast].map(i64::from).into()
    }
}
