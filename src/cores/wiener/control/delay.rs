//! The program's work across the band: the delay profile, the noise, and the filter that suits them.

use super::assembler::{Assembler, Expression, Operand, Term, decibels, log_of, read};
use super::instruction::OCTAVE;
use super::program::{Age, average};
use super::{DB_STEPS, Port};
use crate::cores::wiener::banks::frequency::{
    self, FILTER_WORDS, FIRST_FILTER, SNRS_DB, WIDTHS_US, WINDOWS,
};
use crate::cores::wiener::shape::{BINS, GRID_START, Shape, TURN};

const LAST_BIN: i64 = BINS as i64 - 1;
/// Delays count sixteenths of a bin.
const PARTS: i64 = 16;
const PART_NS: f64 = 1e9 / (6.0 * 15e3) / (BINS as f64 * PARTS as f64);
/// The noise is the quietest run of this many bins.
const QUIET_BINS: usize = 6;
/// The profile is circular. It is cut in a quiet run that starts as near to this bin as may be,
/// which puts the delays between -2.8 and 8.3 µs unless they show that they lie elsewhere.
const USUAL_CUT: i64 = 21;
/// Powers are kept this many bits above the correlator's, so that averaging loses nothing.
const GUARD_BITS: i64 = 4;

#[derive(Clone, Copy)]
pub(super) struct Delay {
    shape: Shape,
    /// Each antenna's profile, over about a subframe.
    recent: Operand,
    /// The profile of all antennas, over about eight, three times in a row so that no index wraps.
    profile: Operand,
    /// The lesser of those two. A path that has gone leaves this as soon as it leaves the first.
    present: Operand,
    noises: Operand,
    /// The sum of the recent profiles, over about eight subframes, with no fade cut short.
    level: Operand,
    rows: Age,
    subframes: Age,
    filter: Operand,
    slope: Operand,
    /// The logarithm of the pilots' SNR.
    pub snr: Operand,
    /// The logarithm of the share of their noise that the filter lets through.
    pub noise_gain: Operand,
}

/// The thresholds halfway between neighbouring design points.
pub(super) fn between(points: &[f64]) -> impl Iterator<Item = f64> {
    points.windows(2).map(|pair| pair[0].midpoint(pair[1]))
}

/// Sets `variable` to what `value` gives for the window in use: the long one from 12 PRB up.
fn by_window(a: &mut Assembler, value: impl Fn(usize) -> i64) -> Operand {
    let variable = a.hold(value(1));
    a.provided(read(Port::Prb) - WINDOWS[0] as i64 / 2, |a| a.set(variable, value(0)));
    variable
}

fn in_db(logarithm: Expression) -> Expression {
    logarithm.scaled(DB_STEPS * 10.0 * std::f64::consts::LOG10_2 / OCTAVE as f64)
}

/// A window's power response at each bin from its centre outwards.
fn response(which: usize, bin: usize) -> f64 {
    let window = frequency::window(which);
    let angle =
        |tap: usize| (tap as f64 - (window.len() - 1) as f64 / 2.0) * bin as f64 / BINS as f64;
    let terms =
        window.iter().enumerate().map(|(tap, w)| w * libm::cos(std::f64::consts::TAU * angle(tap)));
    terms.sum::<f64>().powi(2)
}

impl Delay {
    pub fn new(a: &mut Assembler, shape: Shape) -> Self {
        let profile = a.array(3 * BINS);
        let (recent, present, noises) =
            (a.array(BINS * shape.rx), a.array(BINS), a.array(shape.rx));
        let [level, filter, slope, snr, noise_gain] = a.variables();
        let (rows, subframes) = (Age::new(a), Age::new(a));
        Self {
            shape,
            recent,
            profile,
            present,
            noises,
            level,
            rows,
            subframes,
            filter,
            slope,
            snr,
            noise_gain,
        }
    }

    fn recent(&self, antenna: usize, offset: i64) -> Operand {
        self.recent.at(antenna * BINS).indexed(offset)
    }

    /// Adds the waiting row to the recent profiles. Each bin is measured as the last is averaged.
    pub fn measure(&self, a: &mut Assembler) {
        let ([bin], sums) = (a.variables(), a.array(self.shape.rx));
        self.rows.advance(a, self.shape.rows().ilog2().into());
        let window = by_window(a, |which| (which * WINDOWS[0]) as i64);
        a.write(Port::Filter, window);
        a.write(Port::Slope, 0);
        a.start(Port::Measure);
        a.repeat(bin, 0, LAST_BIN, |a| {
            a.write(Port::Slope, (bin + 1) << i64::from((TURN / BINS / 2).ilog2()));
            (0..self.shape.rx)
                .for_each(|antenna| a.set(sums.at(antenna), read(Port::EACH[antenna])));
            a.provided(bin.taken_from(LAST_BIN - 1), |a| a.start(Port::Measure));
            for antenna in 0..self.shape.rx {
                average(
                    a,
                    self.recent(antenna, 0),
                    sums.at(antenna) << GUARD_BITS,
                    self.rows.shift,
                );
            }
        });
    }

    pub fn smooth(&self, a: &mut Assembler) {
        a.write(Port::Filter, self.filter);
        a.write(Port::Slope, self.slope);
        a.start(Port::Smooth);
    }

    /// Updates the long profile, and returns its sum. A path that has gone is dropped quickly: no
    /// bin stays more than four times over its recent power.
    fn update_profile(&self, a: &mut Assembler) -> Operand {
        let ([bin, now, most], total, level) = (a.variables(), a.hold(0), a.hold(0));
        self.subframes.advance(a, 3);
        a.repeat(bin, 0, LAST_BIN, |a| {
            let antennas = (1..self.shape.rx).map(|antenna| self.recent(antenna, 0));
            let sum = antennas.fold(Expression::from(self.recent(0, 0)), |sum, each| sum + each);
            a.set(most, sum.kept_in(now) << 2);
            a.set(level, level + now);
            let old = self.profile.indexed(0);
            let new = (((now - old) >> self.subframes.shift) + old).at_most(most);
            let copies = (0..3).map(|copy| self.profile.indexed(copy * BINS as i64));
            a.set(total, copies.fold(new, Term::kept_in) + total);
            a.set(self.present.indexed(0), old.at_most(now));
        });
        average(a, self.level, level, self.subframes.shift);
        total
    }

    /// Returns the noise in a bin, and where two runs start: the quietest, and the one for the cut.
    fn find_noise(&self, a: &mut Assembler, total: Operand) -> [Operand; 3] {
        let ([bin, quietest], runs, least) = (a.variables(), a.array(BINS), a.hold(total));
        let first =
            (1..QUIET_BINS).fold(Expression::from(self.profile), |sum, i| sum + self.profile.at(i));
        let run = a.hold(first);
        a.repeat(bin, 0, LAST_BIN, |a| {
            a.provided(run.kept_in(runs.indexed(0)).taken_from(least), |a| {
                a.set(least, run);
                a.set(quietest, bin);
            });
            a.set(run, run + self.profile.indexed(QUIET_BINS as i64) - self.profile.indexed(0));
        });
        // The least of many runs is about a ninth too low.
        let noise = a.hold(((least + least + least) >> 4) + 1);

        let (quiet, cut, reach) =
            (a.hold((total >> 10) + least + least), a.hold(USUAL_CUT), LAST_BIN - USUAL_CUT);
        let [candidate] = a.variables();
        a.repeat(bin, -reach, 0, |a| {
            for side in [bin + USUAL_CUT, bin.taken_from(USUAL_CUT)] {
                a.set_index(side.kept_in(candidate));
                a.provided(quiet - runs.indexed(0), |a| a.set(cut, candidate));
            }
        });
        [noise, quietest, cut]
    }

    /// Returns the first and last bins of the run in which signal most outweighs the noise that
    /// it would let in (Kadane's maximum subarray). What the window leaks does not count.
    fn find_paths(
        &self,
        a: &mut Assembler,
        total: Operand,
        noise: Operand,
        cut: Operand,
    ) -> [Operand; 2] {
        let cost = a.hold((noise >> 3) + noise);
        a.provided(self.subframes.count.taken_from(3), |a| a.set(cost, cost << 1));
        a.set(cost, (total >> 15) + cost);
        let ([bin, start, first, last], sum, best) =
            (a.variables(), a.hold(-1), a.hold(cost.taken_from(0)));
        let (from, to) =
            (a.hold(cut + QUIET_BINS as i64 / 2), a.hold(cut + (QUIET_BINS as i64 / 2 + LAST_BIN)));
        a.repeat(bin, from, to, |a| {
            a.provided(sum.taken_from(0), |a| a.set(start, bin));
            let leak = a.hold((self.profile.indexed(-2) + self.profile.indexed(2)) >> 7);
            a.set_index(bin & LAST_BIN);
            let gain = (self.present.indexed(0) - leak).positive_part() - cost;
            a.provided((gain + sum).kept_in(sum) - best, |a| {
                a.set(best, sum);
                a.set(first, start);
                a.set(last, bin);
            });
            a.set(sum, sum.positive_part());
        });
        [first, last]
    }

    /// Returns the logarithm of the paths' power, and their mean delay. Reports that and their spread.
    fn find_moments(
        &self,
        a: &mut Assembler,
        noise: Operand,
        [first, last]: [Operand; 2],
    ) -> [Operand; 2] {
        // Sums of sums weigh each bin by its distance r from the end, and by r (r + 1) / 2.
        let ([bin], end) = (a.variables(), a.hold(last + 1));
        let [power, once, twice] = a.variables();
        a.run([power, once, twice].into_iter().fold(Expression::from(0), Term::kept_in));
        a.repeat(bin, first - 1, end, |a| {
            let signal = (self.profile.indexed(0) - noise).positive_part();
            a.set(twice, ((signal + power).kept_in(power) + once).kept_in(once) + twice);
        });
        a.set(power, power.log());
        let distance = a.hold(once.log() - power + log_of(PARTS as f64));
        let parts = a.hold(distance.exp());
        let mean = a.hold(((end + (1 - BINS as i64)) << i64::from(PARTS.ilog2())) - parts);
        if !self.shape.upper {
            a.write(Port::Timing, mean.scaled(PART_NS));
            let lobe = by_window(a, |which| {
                let moment = |n| {
                    (1..8).map(|bin| 2.0 * response(which, bin) * (bin as f64).powi(n)).sum::<f64>()
                };
                (moment(2) / (1.0 + moment(0)) * (PARTS * PARTS) as f64) as i64
            });
            let square = a.hold((distance << 1).exp() + lobe);
            let second =
                ((twice + twice - once).log() - power + log_of((PARTS * PARTS) as f64)).exp();
            a.write(
                Port::Spread,
                (((second - square).positive_part().log() >> 1) + log_of(PART_NS)).exp(),
            );
        }
        [power, mean]
    }

    /// Reports the SNR, the pilots' power, and the noise of each antenna.
    fn report(&self, a: &mut Assembler, noise: Operand, quietest: Operand) {
        let floor = a.hold(noise << i64::from(BINS.ilog2()));
        let power = a.hold((self.level - floor).positive_part().log());
        // What a bin holds of white noise at full scale: both ends of the band, for each port.
        let unit = by_window(a, |which| {
            let gain: f64 = frequency::window(which).iter().map(|w| w * w).sum();
            log_of(2.0 * gain) + (2 * 17 + GUARD_BITS) * OCTAVE
        });
        a.set(unit, read(Port::Ports).log() + unit);
        a.write(Port::Snr, in_db(floor.log().taken_from(power)));
        a.write(Port::Rsrp, in_db(power - unit - log_of((BINS * self.shape.rx) as f64)));
        let ([antenna, level], run) = (a.variables(), QUIET_BINS as i64);
        let (start, last) = (a.hold(quietest.at_most(BINS as i64 - run)), self.shape.rx as i64 - 1);
        a.repeat(antenna, 0, last, |a| {
            a.set_index((antenna << i64::from(BINS.ilog2())) + start);
            a.set(
                level,
                (1..run)
                    .fold(Expression::from(self.recent(0, 0)), |sum, i| sum + self.recent(0, i)),
            );
            a.set_index(antenna);
            average(a, self.noises.indexed(0), level, self.subframes.shift);
            a.set(level, in_db(self.noises.indexed(0).log() - unit - log_of(run as f64)));
            for each in 0..self.shape.rx {
                let port = Port::EACH[Port::Noise0 as usize + each];
                a.provided(antenna.taken_from(each as i64), |a| a.write(port, level));
            }
        });
    }

    /// Picks the subframe's filter. `averaging` is the logarithm of what the filter in time will
    /// gain: it takes out noise but not bias, so this filter must be for that much higher an SNR.
    pub fn decide(&self, a: &mut Assembler, averaging: Operand) {
        let total = self.update_profile(a);
        let [noise, quietest, cut] = self.find_noise(a, total);
        let [first, last] = self.find_paths(a, total, noise, cut);
        let [power, mean] = self.find_moments(a, noise, [first, last]);
        a.set(self.snr, noise.log().taken_from(power) - log_of(BINS as f64));

        // The window widens the paths. At a high SNR it is safer to take less of that off.
        let widening = by_window(a, |which| which as i64);
        let spill =
            a.hold((self.snr.positive_part() >> 8).taken_from(23).positive_part() << widening);
        let width = a.hold(((last - first) << i64::from(PARTS.ilog2())) - spill);
        let centre = a.hold(mean);
        a.set(self.filter, FIRST_FILTER as i64);
        a.set(self.noise_gain, log_of(frequency::noise_gain(WIDTHS_US[0])));
        for (class, pair) in WIDTHS_US.windows(2).enumerate() {
            a.provided(width - (pair[0] * 1e3 / PART_NS).ceil() as i64, |a| {
                a.set(self.filter, self.filter + (SNRS_DB.len() * FILTER_WORDS) as i64);
                a.set(self.noise_gain, log_of(frequency::noise_gain(pair[1])));
                if class == 0 {
                    a.set(centre, (first + last - 2 * BINS as i64) << i64::from(PARTS.ilog2() - 1));
                }
            });
        }
        let snr = a.hold(self.snr + averaging + decibels(1.0));
        a.count(self.filter, FILTER_WORDS as i64, snr, between(&SNRS_DB).map(decibels));

        let phase_per_part = TURN as f64 / (6 * BINS as i64 * PARTS) as f64;
        a.write(Port::Gap, mean.scaled(phase_per_part));
        a.set(centre, centre.scaled(phase_per_part));
        a.set(self.slope, centre + centre + centre);
        a.write(Port::Origin, centre.times(-GRID_START as usize));
        if !self.shape.upper {
            self.report(a, noise, quietest);
        }
    }
}
