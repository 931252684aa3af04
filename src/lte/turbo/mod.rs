//! The coding of the shared channel (36.212, 5.1.2 to 5.1.5).
//!
//! ```text
//! payload ─ CRC ─ segments ─ turbo code ─ rate matching ─► bits
//! payload ◄ CRC ◄ max-log-MAP decoder ◄── soft buffer ◄─── LLRs, of one or more transmissions
//! ```
//! A log-likelihood ratio (LLR) is positive for a 0. The decoder does not care about their scale.

mod code;
mod interleaver;
mod rate_matching;
mod transport;

pub use transport::{REDUNDANCY_VERSIONS, TransportFormat};
