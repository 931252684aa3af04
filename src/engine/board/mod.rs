//! The `board` engine: a core on an FPGA at the end of a serial line, or on a virtual one.

mod session;
mod simulated;
#[cfg(unix)]
mod terminal;
#[cfg(all(test, unix))]
mod tests;

use std::time::{Duration, Instant};

use session::{Line, Session};
use simulated::Simulated;

use super::Runner;
use crate::cores::{Beats, Build, Burst, Purpose};
use crate::flow::board::protocol::*;
use crate::flow::board::{self, LED_PASSED, Packings, Serial};
use crate::hdl::{self, Export};
use crate::{Error, Result};

/// A reply that has not begun after this long is taken to be lost.
const SILENCE: Duration = Duration::from_millis(400);
const PATIENCE: Duration = Duration::from_secs(10);
/// The virtual board loses nothing, but a large core on a busy machine may keep it silent for long.
const VIRTUAL_PATIENCE: Duration = Duration::from_secs(300);
/// The virtual board's line is as fast as a line can be, since clocks are what it is short of.
const VIRTUAL: Serial = Serial { clocks_per_bit: 4, buffer_bytes: 512 };
/// The parameters of an estimator of which a board may have more than a signal needs.
const SIZES: [&str; 3] = ["prb", "rx", "ports"];

/// A core on a board.
pub(super) struct Remote {
    session: Session,
    packings: Packings,
    readings: Vec<i64>,
}

fn open(port: &str, wanted: &Build) -> Result<Box<dyn Line>> {
    if port == "virtual" {
        #[cfg(unix)]
        return Ok(Box::new(terminal::start(board::around(wanted, VIRTUAL)?)?));
        #[cfg(not(unix))]
        return Err(Error::failed(
            "the virtual board needs Linux or macOS: use --engine verilator",
        ));
    }
    let opened = serialport::new(port, BAUD).timeout(SILENCE).open();
    let line = opened.and_then(|line| line.clear(serialport::ClearBuffer::All).map(|()| line));
    Ok(Box::new(line.map_err(|cause| {
        Error::failed(format!(
            "cannot open the serial port {port} ({cause}): check its name, that you may use it \
             and that nothing else has it open, or try --port virtual"
        ))
    })?))
}

/// Sends `commands`, and gives the results to `take` until it has all that it wants.
///
/// `take` removes what it has understood.
fn converse<T>(
    session: &mut Session,
    mut commands: &[u8],
    mut take: impl FnMut(&mut Vec<u8>) -> Option<T>,
) -> Result<T> {
    let (mut results, mut moved) = (Vec::new(), Instant::now());
    let mut allowed = 64 * commands.len() + (1 << 20);
    loop {
        let waiting = commands.len();
        let more = session.exchange(&mut commands)?;
        if session.verdict == FAILED {
            return Err(session.fault(
                "failed its self-test, so its results cannot be trusted: load it again, \
                 or build it with a lower --clock",
            ));
        }
        if !more.is_empty() || commands.len() < waiting {
            moved = Instant::now();
        } else if moved.elapsed() > session.patience {
            return Err(session.fault("answers, but its core has stopped: reset it"));
        }
        allowed = (allowed.checked_sub(more.len()))
            .ok_or_else(|| session.fault("goes on sending with no input: reset it"))?;
        results.extend(more);
        if let Some(all) = take(&mut results) {
            return Ok(all);
        }
    }
}

/// Simulates `design`, which should hold `build`, from power-up. It must show a pass, and then
/// answer the start of the core's stimulus as the model does. Returns how many beats that was.
pub(crate) fn verify(design: &Export, serial: Serial, build: &Build) -> Result<usize> {
    let mut board = Simulated::new(design, serial.clocks_per_bit)?;
    let led = board.await_verdict();
    if led != LED_PASSED {
        return Err(Error::failed(format!("the self-test did not pass: the LEDs show {led:08b}")));
    }
    let session = Session::open(Box::new(board), "the simulated pins", Duration::MAX)?;
    let (mut remote, mut model) = (Remote::over(session, build, &[])?.0, build.core.model());
    let bursts = &build.core.stimulus(Purpose::Check, 1)[..1];
    let beats = remote.run(bursts)?;
    if beats != model.run(bursts)? || remote.readings != Runner::readings(&model) {
        return Err(remote.session.fault("does not give the model's bits"));
    }
    Ok(beats.len())
}

impl Remote {
    /// The board on `port`, and the build that it holds.
    ///
    /// That must be `wanted` in the parameters that are `fixed`, and at least as large.
    pub fn connect(port: &str, wanted: &Build, fixed: &[&str]) -> Result<(Self, Build)> {
        let patience = if port == "virtual" { VIRTUAL_PATIENCE } else { PATIENCE };
        Self::over(Session::open(open(port, wanted)?, port, patience)?, wanted, fixed)
    }

    fn over(mut session: Session, wanted: &Build, fixed: &[&str]) -> Result<(Self, Build)> {
        let identity = converse(&mut session, &[IDENTIFY as u8], |results| {
            let text = results.strip_prefix(&[IDENTIFY as u8])?.strip_suffix(b"\n")?;
            Some(String::from_utf8_lossy(text).into_owned())
        })?;
        let mut words = identity.splitn(3, ' ').skip(1);
        let (core, parameters) = (words.next().unwrap_or("?"), words.next().unwrap_or(""));
        let name = wanted.entry.name;
        if core != name {
            return Err(session.fault(format!(
                "holds {core}, not {name}: ask for {core}, or load it with `chest bitstream {name}`"
            )));
        }
        let held = wanted.entry.build_from(parameters).ok();
        let Some(held) = held.filter(|held| board::identity(held).is_ok_and(|own| own == identity))
        else {
            return Err(session.fault(format!(
                "holds {name} from another version of chest: load it again with `chest bitstream`"
            )));
        };
        for ((key, has), (_, needs)) in held.parameters.iter().zip(wanted.parameters.iter()) {
            let is_small =
                SIZES.contains(&key) && held.parameters.number(key) < wanted.parameters.number(key);
            if is_small || (fixed.contains(&key) && has != needs) {
                return Err(session.fault(format!(
                    "holds {name} with {key}={has}, but this needs {key}={needs}: \
                     load it with `chest bitstream {name} --set {key}={needs}`"
                )));
            }
        }
        let packings = Packings::of(&hdl::ports_of(&*held.core.hardware())?);
        let mut remote = Self { session, packings, readings: Vec::new() };
        remote.run(&[])?;
        Ok((remote, held))
    }

    fn commands(&self, bursts: &[Burst]) -> Result<Vec<u8>> {
        let (mut commands, length) = (Vec::new(), self.packings.word_bytes());
        let mut push = |command: i64, mut word: Vec<u8>| {
            word.resize(length, 0);
            commands.push(command as u8);
            commands.extend(word.iter().rev());
        };
        for burst in bursts {
            let (settings, sink) = (&self.packings.settings, self.packings.sinks.get(burst.stream));
            let sink = sink.filter(|sink| {
                burst.settings.len() == settings.fields().count()
                    && burst.beats.rows().take(1).all(|row| row.len() == sink.fields().count())
            });
            let sink =
                sink.ok_or_else(|| Error::usage("those beats do not fit the core's ports"))?;
            push(CONFIGURE, settings.pack(&burst.settings));
            burst
                .beats
                .rows()
                .for_each(|row| push([BEAT, SECOND_BEAT][burst.stream], sink.pack(row)));
        }
        commands.push(STATUS as u8);
        Ok(commands)
    }
}

impl Runner for Remote {
    fn run(&mut self, bursts: &[Burst]) -> Result<Beats> {
        let (commands, mut output) = (self.commands(bursts)?, Beats::default());
        let Packings { source, readings, .. } = &self.packings;
        let readings = converse(&mut self.session, &commands, |results| {
            loop {
                let kind = i64::from(*results.first()?);
                let packing = match kind {
                    BEAT => source,
                    STATUS => readings,
                    _ => return Some(None),
                };
                results.get(packing.bytes())?;
                let word: Vec<u8> = results.drain(..=packing.bytes()).rev().collect();
                match kind {
                    BEAT => output.push_row(&packing.unpack(&word)),
                    _ => return Some(Some(packing.unpack(&word))),
                }
            }
        })?;
        self.readings =
            readings.ok_or_else(|| self.session.fault("sent something unknown: reset it"))?;
        Ok(output)
    }

    fn readings(&self) -> Vec<i64> {
        self.readings.clone()
    }
}
