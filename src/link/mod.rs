//! Floating-point software that feeds the cores and judges them.

pub mod detector;
pub mod fading;
pub mod modulation;
pub mod reference;
pub mod simulation;
pub(crate) mod fold;
pub(crate) mod level;
mod phasor;
pub mod reference;
pub(crate) mod survey;
