//! Where each of a core's ports lies in the lists of numbers that a simulator takes and gives.

use std::ops::Range;

use crate::hdl::Port;
use crate::{Error, Result};

/// A stream's handshake and payload.
#[derive(Clone, Debug)]
pub(super) struct Lines {
    pub valid: usize,
    pub ready: usize,
    pub payload: Range<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Layout {
    pub inputs: usize,
    pub settings: Range<usize>,
    pub sinks: Vec<Lines>,
    pub source: Lines,
    /// `flags`, then `status`.
    pub readings: Range<usize>,
    pub idle: usize,
}

/// The numbers of the ports in one direction that are `wanted`. They must be neighbours.
fn find(ports: &[Port], is_input: bool, wanted: impl Fn(&str) -> bool) -> Range<usize> {
    let ports = ports.iter().filter(|port| port.is_input == is_input);
    let mine: Vec<bool> =
        ports.flat_map(|port| port.fields.iter().map(|_| wanted(&port.name))).collect();
    let start = mine.iter().position(|&mine| mine).unwrap_or(0);
    start..start + mine.iter().filter(|&&mine| mine).count()
}

fn lines(ports: &[Port], stream: &str, is_input: bool) -> Option<Lines> {
    let [valid, ready] = ["tvalid", "tready"].map(|line| format!("{stream}_{line}"));
    Some(Lines {
        valid: find(ports, is_input, |name| name == valid).next()?,
        ready: find(ports, !is_input, |name| name == ready).next()?,
        payload: find(ports, is_input, |name| name.starts_with(stream) && name != valid),
    })
}

impl Layout {
    pub fn of(ports: &[Port]) -> Result<Self> {
        let lacks = |port| Error::failed(format!("the core's top block lacks the port {port}"));
        let first = lines(ports, "s_axis", true).ok_or_else(|| lacks("s_axis"))?;
        Ok(Self {
            inputs: find(ports, true, |_| true).len(),
            settings: find(ports, true, |name| name.starts_with("cfg")),
            sinks: std::iter::once(first).chain(lines(ports, "c_axis", true)).collect(),
            source: lines(ports, "m_axis", false).ok_or_else(|| lacks("m_axis"))?,
            readings: find(ports, false, |name| {
                name.starts_with("flags") || name.starts_with("status")
            }),
            idle: find(ports, false, |name| name == "idle").next().ok_or_else(|| lacks("idle"))?,
        })
    }
}
