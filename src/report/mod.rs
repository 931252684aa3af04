//! Experiments, tables and plots.
