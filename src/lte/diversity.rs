//! Transmit diversity (36.211, 6.3.4.3): Alamouti's code on pairs of resource elements.

use std::f32::consts::FRAC_1_SQRT_2;

use num_complex::Complex32;

/// The two ports that send the `pair`-th pair. One port stands for both.
pub(crate) const fn ports_of(ports: usize, pair: usize) -> [usize; 2] {
    match ports {
        1 => [0, 0],
        2 => [0, 1],
        _ => [pair % 2, pair % 2 + 2],
    }
}

/// What each of [`ports_of`] sends on a pair of elements, to carry the symbols `a` and `b`.
pub(crate) fn precode(ports: usize, [a, b]: [Complex32; 2]) -> [[Complex32; 2]; 2] {
    if ports == 1 {
        return [[a, b], [Complex32::ZERO; 2]];
    }
    [[a, b], [-b.conj(), a.conj()]].map(|sent| sent.map(|value| value * FRAC_1_SQRT_2))
}

/// The matched filter for [`precode`]. `h` is the channel from each of its ports to each element.
pub(crate) fn combine(ports: usize, y: [Complex32; 2], h: [[Complex32; 2]; 2]) -> [Complex32; 2] {
    let direct = [h[0][0].conj() * y[0], h[0][1].conj() * y[1]];
    if ports == 1 {
        return direct;
    }
    [direct[0] + h[1][1] * y[1].conj(), direct[1] - h[1][0] * y[0].conj()]
        .map(|x| x * FRAC_1_SQRT_2)
}

/// The factor by which [`combine`] scales each symbol.
pub(crate) fn gains(ports: usize, h: [[Complex32; 2]; 2]) -> [f32; 2] {
    [0, 1].map(|i| match ports {
        1 => h[0][i].norm_sqr(),
        _ => (h[0][i].norm_sqr() + h[1][1 - i].norm_sqr()) / 2.0,
    })
}
