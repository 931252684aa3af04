//! The integer model of `adc`.

use std::collections::VecDeque;

use super::{Adc, Coefficient, Equalised, SYMBOL, Sample};
use crate::cores::fft::{self, Frames, TransformModel};
use crate::cores::{Beats, Burst, Model};
use crate::hdl::fit;
use crate::hdl::prelude::*;

pub(super) struct Twin {
    adc: Adc,
    frames: Frames,
    transform: TransformModel,
    /// Whether the symbol under way takes a new set, once its first sample has come.
    renews: Option<bool>,
    /// Transformed symbols that wait for a set.
    symbols: VecDeque<(bool, Vec<Cx>)>,
    loading: Vec<Coefficient>,
    loaded: VecDeque<Vec<Coefficient>>,
    in_use: Vec<Coefficient>,
    saturated: bool,
    misframed: bool,
}

impl Twin {
    pub fn new(adc: Adc) -> Self {
        let (frames, transform) = (Frames::new(adc.size), TransformModel::new(&adc.transform()));
        let (renews, symbols, loading, loaded, in_use, saturated, misframed) = Default::default();
        Self {
            adc,
            frames,
            transform,
            renews,
            symbols,
            loading,
            loaded,
            in_use,
            saturated,
            misframed,
        }
    }

    fn load(&mut self, coefficient: Coefficient) {
        self.loading.push(coefficient);
        let is_whole = self.loading.len() == self.adc.size * self.adc.lanes;
        self.misframed |= coefficient.last != is_whole;
        if is_whole {
            self.loaded.push_back(std::mem::take(&mut self.loading));
        } else if coefficient.last {
            self.loading.clear();
        }
    }

    fn take(&mut self, Sample { data, last, user }: Sample) {
        let renews = *self.renews.get_or_insert(user);
        if let Some(frame) = self.frames.push(fft::Sample { data, last }) {
            self.symbols.push_back((renews, self.transform.run(&frame, &mut self.saturated)));
            self.renews = None;
        }
    }

    fn equalise(&mut self, bins: &[Cx], output: &mut Beats) {
        let Adc { size, lanes, .. } = self.adc;
        let result = SYMBOL.rounding(self.adc.dropped()).saturating();
        for (k, row) in self.in_use.chunks_exact(lanes).enumerate() {
            let group = bins[k % (size / lanes)..].iter().step_by(size / lanes);
            let sum = group
                .zip(row)
                .fold(Cx::ZERO, |sum, (&bin, coefficient)| sum + bin * coefficient.data);
            let data = fit(sum << row[lanes - 1].user, &result, &mut self.saturated);
            output.push(&(), Equalised { data, last: k + 1 == size });
        }
    }
}

impl Model for Twin {
    fn push(&mut self, burst: &Burst, output: &mut Beats) {
        match burst.stream {
            0 => burst.beats.values(self.adc.in_bits).for_each(|sample| self.take(sample)),
            _ => burst.beats.values(()).for_each(|coefficient| self.load(coefficient)),
        }
        while let Some((renews, bins)) = self.symbols.pop_front() {
            if renews || self.in_use.is_empty() {
                let Some(set) = self.loaded.pop_front() else {
                    return self.symbols.push_front((renews, bins));
                };
                self.in_use = set;
            }
            self.equalise(&bins, output);
        }
    }

    fn readings(&self) -> Vec<i64> {
        vec![self.saturated.into(), (self.misframed || self.frames.misframed).into()]
    }
}
