//! What each port of a core's top block carries, by its name.

use crate::hdl::Port;

/// The streams in, in the order in which a burst counts them.
pub(crate) const SINKS: [&str; 2] = ["s_axis", "c_axis"];

/// The list of numbers that a port is part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Settings,
    /// A beat of one of [`SINKS`].
    Sink(usize),
    /// A beat of `m_axis`.
    Source,
    /// `flags`, then `status`.
    Readings,
}

impl Role {
    /// Whether `port` is part of this list. A stream's handshake is not part of its beat.
    pub fn has(self, port: &Port) -> bool {
        let starts = |prefix| port.name.starts_with(prefix);
        let is_handshake = port.name.ends_with("_tvalid") || port.name.ends_with("_tready");
        match self {
            Self::Settings => starts("cfg"),
            Self::Sink(stream) => starts(SINKS[stream]) && !is_handshake,
            Self::Source => starts("m_axis") && !is_handshake,
            Self::Readings => starts("flags") || starts("status"),
        }
    }
}
