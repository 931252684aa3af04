//! The hardware, each core beside its integer model.
