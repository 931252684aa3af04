//! The pieces that cores are written in.
