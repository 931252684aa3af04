//! The integer model of `qrd`.

use super::normaliser::{Chord, MULTIPLICATIONS, chords, normalise};
use super::rotator::rotate;
use super::signals::{Counters, Factors, Matrices, ONE, Plane, RESULT, columns, planes};
use crate::cores::estimator::{Estimates, Size};
use crate::cores::{Beats, Burst, Model};
use crate::hdl::prelude::*;

pub(crate) struct QrdModel {
    size: Size,
    planes: Vec<Plane>,
    chords: Vec<Chord>,
    pub counters: Counters,
}

impl QrdModel {
    pub fn new(size: Size) -> Self {
        Self { size, planes: planes(size), chords: chords(), counters: Value::ZERO }
    }

    pub fn decompose(&mut self, Estimates { data: h, last, user }: Estimates) -> Factors {
        let Size { rx, ports, .. } = self.size;
        let mut all: [Lanes<Cx>; 8] = std::array::from_fn(|column| match column < ports {
            true => h[column],
            false => Lanes::from_fn(|row| Cx::new(ONE * i64::from(ports + row == column), 0)),
        });
        for &Plane { top, bottom } in &self.planes {
            let pair = |column: &Lanes<Cx>| (column[top], bottom.map_or(Cx::ZERO, |at| column[at]));
            let (x, y) = pair(&all[top]);
            let (a, b) = normalise(&self.chords, x, y);
            let turned = &mut all[top..columns(self.size)];
            for column in turned.iter_mut() {
                let (x, y) = pair(column);
                column[top] = rotate([(x, !a), (y, !b)]);
                bottom.inspect(|&row| column[row] = rotate([(x, -b), (y, a)]));
            }
            turned[0][top].im = 0;
            bottom.inspect(|&row| turned[0][row] = Cx::ZERO);
            let count = turned.len() as i64;
            let products = if bottom.is_some() { 8 * (2 * count - 1) } else { 4 * count };
            self.counters.multiplications += MULTIPLICATIONS + products;
        }
        self.counters.decompositions += 1;
        let q = Lanes::from_fn(|port| Lanes::from_fn(|antenna| !all[ports + antenna][port]));
        let r = Lanes::from_fn(|column| all[column]);
        let (q, r) = (q.fit(&(ports, (rx, RESULT))), r.fit(&(ports, (ports, RESULT))));
        Factors { data: Matrices { q, r }, last, user }
    }
}

impl Model for QrdModel {
    fn push(&mut self, burst: &Burst, output: &mut Beats) {
        for estimates in burst.beats.values(self.size) {
            let factors = self.decompose(estimates);
            output.push(&self.size, factors);
        }
    }

    fn readings(&self) -> Vec<i64> {
        vec![self.counters.decompositions, self.counters.multiplications]
    }
}
