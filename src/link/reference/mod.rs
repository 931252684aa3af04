//! Floating-point estimators, which say how good the cores are.

mod ls;

pub use ls::Ls;
