//! The integration tests, in one binary so that they link once.

mod adc;
mod almmse;
mod boards;
mod conformance;
mod dft;
mod estimate;
mod estimators;
mod export;
mod fft;
mod flow;
mod help;
mod program;
mod qr;
mod real_recordings;
mod receiver;
mod recordings;
mod report;
mod simulate;
mod wiener;
