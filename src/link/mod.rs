//! Floating-point software that feeds the cores and judges them.

pub mod fading;
pub mod reference;
