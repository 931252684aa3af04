//! Floating-point software that feeds the cores and judges them.

pub(crate) mod adc;
mod chirp;
pub(crate) mod complex;
pub mod detector;
pub mod fading;
pub(crate) mod fold;
pub(crate) mod level;
pub mod modulation;
mod phasor;
pub mod receiver;
pub mod reference;
pub mod scene;
pub mod simulation;
pub(crate) mod survey;
mod transmitter;
