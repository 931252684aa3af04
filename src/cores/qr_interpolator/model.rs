//! The integer model of `qr-interpolator`.

use super::blend::blend;
use super::stepper::{SPARE_BITS, stride};
use super::{Flags, Spacing};
use crate::cores::estimator::Size;
use crate::cores::qrd::{Factors, Matrices};
use crate::cores::{Beats, Burst, Model};
use crate::hdl::prelude::*;

pub(crate) struct InterpolatorModel {
    size: Size,
    /// That of the subframe under way, if it was possible.
    spacing: Option<Spacing>,
    /// The next subcarrier to send.
    position: i64,
    from: Matrices,
    flags: Flags,
    pub multiplications: i64,
}

impl InterpolatorModel {
    pub fn new(size: Size) -> Self {
        let (from, flags) = (Value::ZERO, Value::ZERO);
        Self { size, spacing: None, position: 0, from, flags, multiplications: 0 }
    }

    /// Takes an anchor, and sends every subcarrier up to its own.
    pub fn anchor(&mut self, spacing: Spacing, anchor: Factors, output: &mut Beats) {
        if anchor.user {
            self.spacing = (spacing.prb != 0 && spacing.distance != 0).then_some(spacing);
            self.flags.settings |= self.spacing.is_none();
            self.flags.framing |= self.position != 0;
            self.position = 0;
        }
        let Some(Spacing { prb, distance }) = self.spacing else { return };
        let (start, top) = (self.position - 1, 12 * prb - 1);
        let target = if self.position == 0 { 0 } else { top.min(start + distance) };
        let frequency = |k: i64| k + i64::from(k >= 6 * prb);
        let stride = stride(frequency(target) - frequency(start));
        for k in self.position..target {
            let weight = ((frequency(k) - frequency(start)) * stride) >> SPARE_BITS;
            let between = |from: &Lanes<Lanes<Cx>>, to: &Lanes<Lanes<Cx>>| {
                Lanes::from_fn(|i| Lanes::from_fn(|j| blend(from[i][j], to[i][j], weight)))
            };
            let (from, to) = (&self.from, &anchor.data);
            let data = Matrices { q: between(&from.q, &to.q), r: between(&from.r, &to.r) };
            output.push(&self.size, Factors { data, last: false, user: false });
            self.multiplications += (2 * self.size.ports * (self.size.rx + self.size.ports)) as i64;
        }
        output.push(&self.size, Factors { last: target == top, ..anchor });
        self.flags.framing |= anchor.last != (target == top);
        (self.from, self.position) = (anchor.data, (target + 1) % (top + 1));
    }
}

impl Model for InterpolatorModel {
    fn push(&mut self, burst: &Burst, output: &mut Beats) {
        let spacing = burst.settings(&());
        burst.beats.values(self.size).for_each(|anchor| self.anchor(spacing, anchor, output));
    }

    fn readings(&self) -> Vec<i64> {
        vec![self.flags.framing.into(), self.flags.settings.into(), self.multiplications]
    }
}
