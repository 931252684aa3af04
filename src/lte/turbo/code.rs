//! The rate-1/3 turbo code (36.212, 5.1.3.2) and its max-log-MAP decoder.
//!
//! A codeword holds the standard's streams side by side: bit k of stream i is at 3k + i. Each
//! encoder's state is its three delays, the newest highest.

use std::array::from_fn;

use super::interleaver::permutation;

/// Steps that bring an encoder back to state 0.
const TAIL: usize = 3;
/// Max-log-MAP is overconfident. This wins back most of its loss against MAP.
const EXTRINSIC_SCALE: f32 = 0.75;
/// Steps between subtractions of a common value from the metrics, which keep their precision.
const NORMALISE_EVERY: usize = 16;

type Metrics = [f32; 8];
const IN_STATE_ZERO: Metrics = [0.0, -1e30, -1e30, -1e30, -1e30, -1e30, -1e30, -1e30];

/// The turbo code of one block size.
#[derive(Clone, Debug)]
pub struct Code {
    permutation: Vec<usize>,
}

impl Code {
    pub fn new(size: usize) -> Self {
        Self { permutation: permutation(size) }
    }

    pub fn size(&self) -> usize {
        self.permutation.len()
    }

    pub fn codeword_bits(&self) -> usize {
        3 * self.size() + 4 * TAIL
    }

    pub fn encode(&self, block: &[bool]) -> Vec<bool> {
        let (mut encoders, mut codeword) = ([Encoder::default(); 2], Vec::new());
        for (&bit, &other) in block.iter().zip(&self.permutation) {
            codeword.extend([bit, encoders[0].parity(bit), encoders[1].parity(block[other])]);
        }
        for encoder in &mut encoders {
            for _ in 0..TAIL {
                let bit = encoder.feedback();
                codeword.extend([bit, encoder.parity(bit)]);
            }
        }
        codeword
    }

    /// The first block that `accept` takes, of those that each of `iterations` gives.
    pub fn decode(
        &self,
        llrs: &[f32],
        iterations: usize,
        accept: impl Fn(&[bool]) -> bool,
    ) -> Option<Vec<bool>> {
        let (body, tails) = llrs.split_at(3 * self.size());
        let mut first = Decoder::new(body.iter().skip(1).step_by(3), &tails[..2 * TAIL]);
        let mut second = Decoder::new(body.iter().skip(2).step_by(3), &tails[2 * TAIL..]);
        let (mut prior, mut block) = (vec![0.0; self.size()], vec![false; self.size()]);
        for _ in 0..iterations {
            for (k, prior) in prior.iter().enumerate() {
                first.systematic[k] = body[3 * k] + prior;
            }
            first.run();
            for (i, &k) in self.permutation.iter().enumerate() {
                second.systematic[i] = body[3 * k] + EXTRINSIC_SCALE * first.extrinsic[k];
            }
            second.run();
            for (i, &k) in self.permutation.iter().enumerate() {
                prior[k] = EXTRINSIC_SCALE * second.extrinsic[i];
                // A tie goes to 1, or silence would decode as zeros, which pass every CRC.
                block[k] = second.systematic[i] + second.extrinsic[i] <= 0.0;
            }
            if accept(&block) {
                return Some(block);
            }
        }
        None
    }
}

/// The constituent encoder: (1 + D + D³) / (1 + D² + D³).
#[derive(Clone, Copy, Default)]
struct Encoder([bool; 3]);

impl Encoder {
    fn feedback(&self) -> bool {
        self.0[1] ^ self.0[2]
    }

    fn parity(&mut self, bit: bool) -> bool {
        let ([d1, d2, d3], entering) = (self.0, bit ^ self.feedback());
        self.0 = [entering, d1, d2];
        entering ^ d1 ^ d3
    }
}

/// The constituent decoder.
///
/// Its trellis is four butterflies. In the j-th, states 2j and 2j + 1 lead to j and j + 4 in that
/// order with one branch metric, and crosswise with its negative.
struct Decoder {
    systematic: Vec<f32>,
    parity: Vec<f32>,
    extrinsic: Vec<f32>,
    /// The forward metrics before each step, of the even states and then of the odd ones.
    forward: Vec<[[f32; 4]; 2]>,
}

/// Unlike `f32::max`, this is one instruction.
fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// Each butterfly's two outputs, from its two inputs.
fn butterflies(a: [f32; 4], b: [f32; 4], branch: [f32; 4]) -> [[f32; 4]; 2] {
    [
        from_fn(|j| max(a[j] + branch[j], b[j] - branch[j])),
        from_fn(|j| max(a[j] - branch[j], b[j] + branch[j])),
    ]
}

fn normalised(metrics: Metrics, step: usize) -> Metrics {
    if step.is_multiple_of(NORMALISE_EVERY) { metrics.map(|m| m - metrics[0]) } else { metrics }
}

impl Decoder {
    fn new<'a>(parity: impl Iterator<Item = &'a f32>, tail: &'a [f32]) -> Self {
        let parity: Vec<f32> = parity.chain(tail.iter().skip(1).step_by(2)).copied().collect();
        let steps = parity.len();
        let mut systematic = vec![0.0; steps - TAIL];
        systematic.extend(tail.iter().step_by(2));
        Self {
            systematic,
            parity,
            extrinsic: vec![0.0; steps],
            forward: vec![[[0.0; 4]; 2]; steps],
        }
    }

    fn run(&mut self) {
        let branches = self.systematic.iter().zip(&self.parity).map(|(x, z)| {
            let (x, z) = (0.5 * x, 0.5 * z);
            [x + z, z - x, x - z, -x - z]
        });
        let mut m = IN_STATE_ZERO;
        for (step, (branch, kept)) in branches.clone().zip(&mut self.forward).enumerate() {
            *kept = [[m[0], m[2], m[4], m[6]], [m[1], m[3], m[5], m[7]]];
            let [l, h] = butterflies(kept[0], kept[1], branch);
            m = normalised([l[0], l[1], l[2], l[3], h[0], h[1], h[2], h[3]], step);
        }
        m = IN_STATE_ZERO;
        for (step, (branch, [even, odd])) in branches.zip(&self.forward).enumerate().rev() {
            let (low, high) = ([m[0], m[1], m[2], m[3]], [m[4], m[5], m[6], m[7]]);
            let straight: [f32; 4] =
                from_fn(|j| max(even[j] + low[j], odd[j] + high[j]) + branch[j]);
            let crossed: [f32; 4] =
                from_fn(|j| max(odd[j] + low[j], even[j] + high[j]) - branch[j]);
            // The straight branches of even butterflies carry a 0, and those of odd ones a 1.
            let zero = max(max(straight[0], straight[2]), max(crossed[1], crossed[3]));
            let one = max(max(straight[1], straight[3]), max(crossed[0], crossed[2]));
            self.extrinsic[step] = zero - one - self.systematic[step];
            let [e, o] = butterflies(low, high, branch);
            m = normalised([e[0], o[0], e[1], o[1], e[2], o[2], e[3], o[3]], step);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;
    use rand_distr::StandardNormal;

    use super::*;

    #[test]
    fn an_impulse_gives_the_generators_quotient_and_a_tail() {
        let mut block = [false; 40];
        block[0] = true;
        let codeword = Code::new(40).encode(&block);
        let text = |bits: &mut dyn Iterator<Item = &bool>| -> String {
            bits.map(|&bit| if bit { '1' } else { '0' }).collect()
        };
        // Long division of 1 + D + D³ by 1 + D² + D³: a 1, and then 1110010 for ever.
        assert_eq!(text(&mut codeword.iter().skip(1).step_by(3).take(15)), "111100101110010");
        // Both encoders end with delays of 1, 1, 1.
        assert_eq!(text(&mut codeword[120..].iter()), "000111000111");
    }

    /// The rates are from AFF3CT's `error_rate_references`: 6144 bits, BPSK on AWGN, 32-bit floats,
    /// six iterations of scaled max-log-MAP.
    #[test]
    fn block_error_rates_are_the_published_ones() {
        let (code, mut rng, blocks) = (Code::new(6144), ChaCha8Rng::seed_from_u64(1), 200);
        for (eb_n0_db, published) in [(0.3, 0.880), (0.5, 0.221), (0.7, 0.0039f32)] {
            let rate = code.size() as f32 / code.codeword_bits() as f32;
            let sigma = (2.0 * rate * 10f32.powf(eb_n0_db / 10.0)).sqrt().recip();
            let lost = (0..blocks).filter(|_| {
                let block: Vec<bool> = (0..code.size()).map(|_| rng.random()).collect();
                let receive = |bit| if bit { -1.0 } else { 1.0 } + sigma * rng.sample::<f32, _>(StandardNormal);
                let llrs: Vec<f32> = code.encode(&block).into_iter().map(receive).collect();
                code.decode(&llrs, 6, |decoded| decoded == block).is_none()
            });
            let measured = lost.count() as f32 / blocks as f32;
            let deviation = (published * (1.0 - published) / blocks as f32).sqrt();
            println!("{eb_n0_db} dB: {measured}, published {published}");
            assert!((measured - published).abs() < 3.0 * deviation, "{eb_n0_db} dB: {measured}");
        }
    }
}
