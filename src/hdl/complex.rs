//! Complex integers, which blocks and models both compute with.

use std::ops::{Add, BitAnd, BitOr, Mul, Neg, Not, Shl, Shr, Sub};

use super::format::Format;
use super::tree::Tree;
use super::value::Value;

/// A complex integer. `!z` is its conjugate; shifts and bitwise operators act on both parts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cx {
    /// The real part.
    pub re: i64,
    /// The imaginary part.
    pub im: i64,
}
crate::field_positions!(Cx: re, im);

impl Cx {
    /// The imaginary unit. Multiplying by it takes no multiplier.
    pub const J: Self = Self::new(0, 1);

    /// `re + j im`.
    #[inline(always)]
    pub const fn new(re: i64, im: i64) -> Self {
        Self { re, im }
    }
}

impl Value for Cx {
    type Shape = Format;
    const ZERO: Self = Self::new(0, 0);

    #[inline(always)]
    fn map(self, format: &Format, f: &mut impl FnMut(i64, &Format) -> i64) -> Self {
        Self::new(f(self.re, format), f(self.im, format))
    }

    fn layout(format: &Format) -> Tree<Format> {
        Tree::Complex(*format, *format)
    }
}

macro_rules! operator {
    ($trait:ident $method:ident |$a:ident $(, $b:ident: $right:ty)?| $re:expr, $im:expr) => {
        impl $trait$(<$right>)? for Cx {
            type Output = Cx;

            #[inline(always)]
            fn $method(self $(, $b: $right)?) -> Cx {
                let $a = self;
                Cx::new($re, $im)
            }
        }
    };
}

operator!(Add add |a, b: Cx| a.re + b.re, a.im + b.im);
operator!(Sub sub |a, b: Cx| a.re - b.re, a.im - b.im);
operator!(Mul mul |a, b: Cx| a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
operator!(Mul mul |a, b: i64| a.re * b, a.im * b);
operator!(Shl shl |a, b: i64| a.re << b, a.im << b);
operator!(Shr shr |a, b: i64| a.re >> b, a.im >> b);
operator!(BitAnd bitand |a, b: i64| a.re & b, a.im & b);
operator!(BitOr bitor |a, b: Cx| a.re | b.re, a.im | b.im);
operator!(Neg neg |a| -a.re, -a.im);
operator!(Not not |a| a.re, -a.im);
