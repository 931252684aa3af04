//! Recordings, NumPy arrays, and output that appears whole or not at all.

mod output;

pub(crate) use output::clean_up_on_interrupt;
pub use output::{Output, spare_inputs, write};
