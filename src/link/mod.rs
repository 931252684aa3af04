//! Floating-point software that feeds the cores and judges them.

pub mod detector;
pub mod fading;
pub mod modulation;
pub mod reference;
pub mod simulation;
