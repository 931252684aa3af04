//! Floating-point software that feeds the cores and judges them.

pub mod detector;
pub mod fading;
pub(crate) mod fold;
pub(crate) mod level;
pub mod modulation;
mod phasor;
pub mod reference;
pub mod simulation;
pub(crate) mod survey;
