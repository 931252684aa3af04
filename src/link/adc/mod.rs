//! OFDM through a time-interleaved ADC (Sandeep et al.): the link, the estimator that firmware
//! would run, and the driver of the `adc` core.

mod converter;
mod driver;
mod equaliser;
mod estimate;
pub(crate) mod sweep;

pub(crate) use converter::{Converter, Transforms, table_1, table_2};
pub(crate) use driver::{Driver, Levels, build};
pub(crate) use equaliser::Equaliser;
pub(crate) use estimate::{ITERATIONS, estimate};

/// One OFDM symbol: its samples, or its bins.
pub(crate) type Symbol = Vec<num_complex::Complex64>;

pub(crate) fn power<'a>(symbols: impl IntoIterator<Item = &'a Symbol>) -> f64 {
    let add = |(sum, count), value: &num_complex::Complex64| (sum + value.norm_sqr(), count + 1.0);
    let (sum, count) = symbols.into_iter().flatten().fold((0.0, 0.0), add);
    sum / f64::max(count, 1.0)
}
