//! Floating-point software that feeds the cores and judges them.

pub mod reference;
