//! `fft` against a floating-point transform. `conformance` shows that the hardware gives these bits.

use std::f64::consts::TAU;

use chest::cores::{Beats, Burst, find};
use chest::engine::Runner;
use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rustfft::{FftDirection, FftPlanner};

pub fn burst(frame: &[Complex64]) -> Burst {
    let mut beats = Beats::default();
    for (at, z) in frame.iter().enumerate() {
        beats.push_row(&[z.re as i64, z.im as i64, (at + 1 == frame.len()).into()]);
    }
    Burst::new(beats)
}

/// The bins in the order of their numbers, frame by frame, and the flags.
pub fn run(
    core: &str,
    parameters: &str,
    frames: &[Vec<Complex64>],
) -> (Vec<Vec<Complex64>>, Vec<i64>) {
    let build = find(core).unwrap().build_from(parameters).unwrap();
    let (mut model, size) = (build.core.model(), build.parameters.count("size"));
    let beats = model.run(&frames.iter().map(|frame| burst(frame)).collect::<Vec<_>>()).unwrap();
    let mut bins = vec![vec![Complex64::ZERO; size]; beats.len() / size];
    for (at, row) in beats.rows().enumerate() {
        assert_eq!(row[2] == 1, (at + 1) % size == 0, "tlast");
        bins[at / size][row[3] as usize] = Complex64::new(row[0] as f64, row[1] as f64);
    }
    (bins, Runner::readings(&model))
}

pub fn exact(frame: &[Complex64], direction: FftDirection, shift: i32) -> Vec<Complex64> {
    let mut bins: Vec<_> = frame.iter().map(|z| z / 2f64.powi(shift)).collect();
    FftPlanner::new().plan_fft(bins.len(), direction).process(&mut bins);
    bins
}

pub fn snr_db(got: &[Complex64], wanted: &[Complex64]) -> f64 {
    let error: f64 = got.iter().zip(wanted).map(|(a, b)| (a - b).norm_sqr()).sum();
    10.0 * (wanted.iter().map(Complex64::norm_sqr).sum::<f64>() / error).log10()
}

fn noise(size: usize, part: impl Fn(&mut ChaCha8Rng) -> f64) -> Vec<Complex64> {
    let mut random = ChaCha8Rng::seed_from_u64(size as u64);
    let mut part = || part(&mut random).round().clamp(-2048.0, 2047.0);
    (0..size).map(|_| Complex64::new(part(), part())).collect()
}

fn uniform(size: usize) -> Vec<Complex64> {
    noise(size, |random| random.random_range(-2048.0..2048.0))
}

#[test]
fn the_default_build_keeps_50_db_on_quiet_and_on_full_scale_noise() {
    let quiet = noise(2048, |random| 514.0 * random.sample::<f64, _>(StandardNormal));
    for frame in [quiet, uniform(2048)] {
        let (bins, flags) = run("fft", "", std::slice::from_ref(&frame));
        let db = snr_db(&bins[0], &exact(&frame, FftDirection::Forward, 7));
        assert!(db > 50.0, "{db} dB");
        assert_eq!(flags, [0, 0]);
    }
}

#[test]
fn every_size_direction_and_order_is_a_fourier_transform() {
    for stages in 3..=12 {
        for (text, direction) in [
            ("direction=forward order=reversed", FftDirection::Forward),
            ("direction=inverse p=3", FftDirection::Inverse),
        ] {
            let frame = uniform(1 << stages);
            let (bins, _) =
                run("fft", &format!("size={} {text}", 1 << stages), std::slice::from_ref(&frame));
            let db = snr_db(&bins[0], &exact(&frame, direction, stages - 4));
            assert!(db > 55.0, "{stages} stages, {text}: {db} dB");
        }
    }
}

#[test]
fn no_inner_stage_overflows_on_the_input_that_is_worst_for_each_bin() {
    for bin in 0..128 {
        let rail = |part: f64| if part < 0.0 { -2048.0 } else { 2047.0 };
        let tone = (0..128).map(|n| -Complex64::cis(TAU * f64::from(bin * n) / 128.0));
        let frame: Vec<_> = tone.map(|z| Complex64::new(rail(z.re), rail(z.im))).collect();
        let (bins, flags) = run("fft", "size=128 shift=4", std::slice::from_ref(&frame));
        assert!(snr_db(&bins[0], &exact(&frame, FftDirection::Forward, 4)) > 65.0, "bin {bin}");
        assert_eq!(flags, [0, 0]);
    }
}

#[test]
fn too_large_an_output_saturates_and_says_so() {
    let (bins, flags) =
        run("fft", "size=16 shift=-1", &[vec![Complex64::new(-2048.0, 2047.0); 16]]);
    assert_eq!(bins[0][0], Complex64::new(-32768.0, 32767.0));
    assert_eq!(flags, [1, 0]);
}

#[test]
fn the_frame_after_a_misplaced_tlast_is_right() {
    let good = uniform(16);
    let wanted = run("fft", "size=16", std::slice::from_ref(&good)).0;
    for (length, frames) in [(11, 2), (19, 3), (32, 3)] {
        let (bins, flags) = run("fft", "size=16", &[uniform(length), good.clone()]);
        assert_eq!((bins.len(), bins.last(), flags[1]), (frames, wanted.last(), 1), "{length}");
    }
}

#[test]
fn a_schedule_with_too_many_stages_is_refused() {
    let refusal = find("fft").unwrap().build_from("size=8 k=3").err().unwrap().to_string();
    assert!(refusal.starts_with("k=3 and holds=0 are more than the 2 stages"), "{refusal}");
}
