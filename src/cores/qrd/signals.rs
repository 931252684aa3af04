//! The numbers of a QR decomposition, inside the core and on its ports.

use crate::cores::estimator::{SAMPLE, Size};
use crate::hdl::prelude::*;

/// Each part of an entry while it is rotated: Q3.15 in H and R, and Q2.16 in Qᴴ. A rotation keeps
/// a column's length, which is at most √8 of full scale, so nothing can overflow.
pub(super) const ENTRY: Format = signed(18);
/// The fraction bits of Qᴴ and of a rotation's coefficients.
pub(super) const FRACTION_BITS: usize = 16;
pub(super) const ONE: i64 = 1 << FRACTION_BITS;
/// An entry on its way out.
pub(super) const RESULT: Format = SAMPLE.rounding_to_even(2);
/// What stands for 1 in Q, which is Q2.14.
pub(crate) const Q_ONE: i64 = ONE >> 2;
/// What stands for H's full scale in R, which is Q3.13.
pub(crate) const R_ONE: i64 = 1 << 13;
/// The real multiplications of one clock.
pub(crate) const WORK: Format = unsigned(8);
/// A count of work since reset.
pub(crate) const TALLY: Format = unsigned(48).wrapping();

bundle! {
    /// H = QR, column by column.
    pub(crate) struct Matrices(size: Size) {
        /// `q[port][antenna]`.
        q: Lanes<Lanes<Cx>> = (size.ports, (size.rx, SAMPLE)),
        /// `r[column][row]`.
        r: Lanes<Lanes<Cx>> = (size.ports, (size.ports, SAMPLE)),
    }
}

bundle! {
    /// The decomposition at a resource element.
    pub(crate) struct Factors(size: Size) {
        data: Matrices = size,
        /// The symbol's last.
        last: bool = (),
        /// The subframe's first.
        user: bool = (),
    }
}

bundle! {
    /// The work done since reset.
    pub(crate) struct Counters {
        decompositions: i64 = TALLY,
        /// Real ones: each product of a valid operand.
        multiplications: i64 = TALLY,
    }
}

/// One rotation: it makes `top`'s entry in column `top` real, and clears that of `bottom`.
#[derive(Clone, Copy)]
pub(super) struct Plane {
    pub top: usize,
    /// The last row of a square matrix has none below it, and only its phase is turned.
    pub bottom: Option<usize>,
}

/// The rotations that make H triangular, in order.
pub(super) fn planes(size: Size) -> Vec<Plane> {
    let below = |top| (top + 1..size.rx).map(move |row| Plane { top, bottom: Some(row) });
    let last = (size.rx == size.ports).then_some(Plane { top: size.rx - 1, bottom: None });
    (0..size.ports).flat_map(below).chain(last).collect()
}

/// The columns of `[H | I]`.
pub(super) fn columns(size: Size) -> usize {
    size.ports + size.rx
}
