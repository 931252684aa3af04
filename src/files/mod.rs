//! Recordings, NumPy arrays, and output that appears whole or not at all.
