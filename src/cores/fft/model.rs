//! The integer model of `fft`.

use super::framer::{Frames, Sample};
use super::plan::{Design, Plan, StagePlan};
use super::reorder::reversed;
use super::stream::Bin;
use crate::cores::{Beats, Burst, Model};
use crate::hdl::fit;
use crate::hdl::prelude::*;

/// The model of a [`Pipeline`](super::Pipeline).
pub(crate) struct PipelineModel {
    inverse: bool,
    stages: Vec<(StagePlan, Vec<Cx>)>,
}

impl PipelineModel {
    pub fn new(plan: &Plan) -> Self {
        let with_twiddles = |stage: StagePlan| {
            (stage, stage.product.iter().flat_map(|(_, order)| order.twiddles()).collect())
        };
        Self {
            inverse: plan.inverse,
            stages: plan.stages().into_iter().map(with_twiddles).collect(),
        }
    }

    /// The bins of `frame`, in natural order.
    pub fn run(&self, frame: &[Cx], clipped: &mut bool) -> Vec<Cx> {
        let swap = |z: Cx| if self.inverse { Cx::new(z.im, z.re) } else { z };
        let mut words: Vec<Cx> = frame.iter().copied().map(swap).collect();
        for (stage, twiddles) in &self.stages {
            let mut scale =
                |z: Cx| fit(if stage.halves { (z >> 1) | (z & 1) } else { z }, &stage.sum, clipped);
            for (run, samples) in words.chunks_exact_mut(2 * stage.delay).enumerate() {
                let (earlier, later) = samples.split_at_mut(stage.delay);
                for (a, b) in earlier.iter_mut().zip(later) {
                    let turned = if stage.turns && run % 2 == 1 { -(*b * Cx::J) } else { *b };
                    let difference = if stage.masked { turned - *a } else { *a - turned };
                    (*a, *b) = (scale(*a + turned), scale(difference));
                }
            }
            if let Some((product, _)) = &stage.product {
                for (word, &twiddle) in words.iter_mut().zip(twiddles.iter().cycle()) {
                    *word = fit(product.of(*word, twiddle), &product.output, clipped);
                }
            }
        }
        (0..words.len()).map(|bin| swap(words[reversed(bin, words.len())])).collect()
    }
}

/// The model of a [`Transform`](super::transform::Transform).
pub(crate) struct TransformModel {
    pipeline: PipelineModel,
    design: Design,
}

impl TransformModel {
    pub fn new(design: &Design) -> Self {
        Self { pipeline: PipelineModel::new(&design.plan), design: design.clone() }
    }

    /// The bins of `frame`, in natural order whatever the design's.
    pub fn run(&self, frame: &[Cx], clipped: &mut bool) -> Vec<Cx> {
        let ((up, rounding), output) = (self.design.rounding(), self.design.output());
        let mut bins = self.pipeline.run(frame, clipped);
        for bin in &mut bins {
            *bin = fit((*bin << up as i64).fit(&rounding), &output, clipped);
        }
        bins
    }
}

/// The model of the whole core.
pub(super) struct Twin {
    frames: Frames,
    transform: TransformModel,
    saturated: bool,
}

impl Twin {
    pub fn new(design: &Design) -> Self {
        let frames = Frames::new(design.plan.size());
        Self { frames, transform: TransformModel::new(design), saturated: false }
    }
}

impl Model for Twin {
    fn push(&mut self, burst: &Burst, output: &mut Beats) {
        let design = &self.transform.design;
        let size = design.plan.size();
        let samples = burst.beats.values::<Sample>(design.plan.in_bits);
        for frame in samples.filter_map(|sample| self.frames.push(sample)) {
            let bins = self.transform.run(&frame, &mut self.saturated);
            for position in 0..size {
                let bin = if design.natural { position } else { reversed(position, size) };
                let beat = Bin { data: bins[bin], last: position + 1 == size, user: bin as i64 };
                output.push(&(size, design.out_bits), beat);
            }
        }
    }

    fn readings(&self) -> Vec<i64> {
        vec![self.saturated.into(), self.frames.misframed.into()]
    }
}
