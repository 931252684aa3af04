//! What travels on a core's streams, as plain integers.

use crate::hdl::prelude::Value;
use crate::hdl::{flatten, gather, leaves_of};

/// Beats of one stream. Each is the numbers in its ports, lowest bits first: `tdata`, `tlast`, `tuser`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Beats {
    width: usize,
    numbers: Vec<i64>,
}

impl Beats {
    /// `values`, as signals of that shape would carry them.
    pub fn of<T: Value>(shape: &T::Shape, values: impl IntoIterator<Item = T>) -> Self {
        let mut beats = Self::default();
        values.into_iter().for_each(|value| beats.push(shape, value));
        beats
    }

    /// Appends a beat.
    #[inline]
    pub fn push<T: Value>(&mut self, shape: &T::Shape, value: T) {
        let before = self.numbers.len();
        flatten(value, shape, &mut self.numbers);
        self.width = self.numbers.len() - before;
    }

    /// Each beat as a value of that shape.
    #[inline]
    pub fn values<T: Value>(&self, shape: T::Shape) -> impl Iterator<Item = T> {
        self.rows().map(move |row| gather(&shape, &mut row.iter()))
    }

    /// Appends a beat that is already taken apart.
    #[inline]
    pub fn push_row(&mut self, row: &[i64]) {
        self.width = row.len();
        self.numbers.extend_from_slice(row);
    }

    /// Each beat's numbers.
    pub fn rows(&self) -> std::slice::ChunksExact<'_, i64> {
        self.numbers.chunks_exact(self.width.max(1))
    }

    /// Appends `count` beats of `width` zeros, and returns their numbers.
    pub(crate) fn grow(&mut self, count: usize, width: usize) -> &mut [i64] {
        let before = self.numbers.len();
        self.width = width;
        self.numbers.resize(before + count * width, 0);
        &mut self.numbers[before..]
    }

    /// How many beats there are.
    pub fn len(&self) -> usize {
        self.rows().len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.numbers.is_empty()
    }
}

/// Beats that go into a core under one set of settings. Bursts are sent one after another.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Burst {
    /// 0 for `s_axis`, 1 for `c_axis`.
    pub stream: usize,
    /// The numbers on `cfg`.
    pub settings: Vec<i64>,
    /// The beats.
    pub beats: Beats,
}

impl Burst {
    /// Beats for `s_axis` of a core that has no settings.
    pub fn new(beats: Beats) -> Self {
        Self { stream: 0, settings: Vec::new(), beats }
    }

    /// The same beats, with `settings` on `cfg`.
    pub fn with<T: Value>(self, shape: &T::Shape, settings: T) -> Self {
        Self { settings: leaves_of(settings, shape), ..self }
    }

    /// What is on `cfg`.
    pub fn settings<T: Value>(&self, shape: &T::Shape) -> T {
        gather(shape, &mut self.settings.iter())
    }
}
