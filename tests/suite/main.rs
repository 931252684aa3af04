//! The integration tests, in one binary so that they link once.

mod estimate;
mod flow;
mod program;
mod simulate;
