//! Floating-point estimators, which say how good the cores are.

mod averaged;
mod lmmse;
mod ls;

pub use averaged::AveragedLs;
pub use lmmse::Lmmse;
pub use ls::Ls;
pub(crate) use ls::pilot_rows;
