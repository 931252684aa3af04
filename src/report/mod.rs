//! Experiments, tables and plots.

pub(crate) mod canvas;
pub(crate) mod chart;
pub(crate) mod reception;
pub(crate) mod sweep;
