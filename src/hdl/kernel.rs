//! The calls that `#[hdl_gen]` lets through, given a meaning for our integers.

/// Brings a Rust constant, or a `_field` of the block, into an `update`: `bits(self._taps - 1)`.
///
/// It is worked out when the block is exported, so it may hold no signal or loop variable.
#[inline(always)]
pub fn bits<T: Foldable>(constant: T) -> T::Folded {
    constant.fold()
}

/// What [`bits`] accepts.
pub trait Foldable {
    /// `i64` or `bool`.
    type Folded;
    /// The value that the hardware sees.
    fn fold(self) -> Self::Folded;
}

macro_rules! foldable {
    ($($from:ty => $to:ty),*) => {$(
        impl Foldable for $from {
            type Folded = $to;

            #[inline(always)]
            fn fold(self) -> $to {
                self as $to
            }
        }
    )*};
}
foldable!(usize => i64, u32 => i64, i64 => i64, bool => bool);

/// How the result of [`bits`] reaches the export: `#[hdl_gen]` stores it as the width of a cast.
#[doc(hidden)]
pub trait Folded {
    /// Twice the value, plus one for a `bool`.
    fn bits(self) -> usize;
}

impl Folded for i64 {
    fn bits(self) -> usize {
        (self << 1) as usize
    }
}

impl Folded for bool {
    fn bits(self) -> usize {
        usize::from(self) << 1 | 1
    }
}

/// Turns a bit or a loop variable into an integer.
pub trait ToBits {
    /// The value as an integer.
    fn to_bits(self) -> i64;
}

impl ToBits for bool {
    #[inline(always)]
    fn to_bits(self) -> i64 {
        self.into()
    }
}

impl ToBits for usize {
    #[inline(always)]
    fn to_bits(self) -> i64 {
        self as i64
    }
}

/// What an `update` can ask of an integer.
pub trait Integer {
    /// The bit of weight `2^position`.
    fn get_bit(self, position: i64) -> bool;
    /// Whether an odd number of the bits of this natural number are set.
    fn xor(self) -> bool;
    /// The integer as an index into a `Vec` or `Lanes`, which makes a multiplexer.
    fn index(self) -> usize;
}

impl Integer for i64 {
    #[inline(always)]
    fn get_bit(self, position: i64) -> bool {
        (self >> position) & 1 == 1
    }

    #[inline(always)]
    fn xor(self) -> bool {
        self.count_ones() & 1 == 1
    }

    #[inline(always)]
    fn index(self) -> usize {
        self as usize
    }
}
