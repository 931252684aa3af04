//! Two-channel WAV and RF64 files, with I on the left and Q on the right.

use super::{Description, Format};
use crate::Result;
use crate::files::input::Input;
use crate::files::number::{Kind, Number};

const PCM: u64 = 1;
const FLOAT: u64 = 3;
/// The real tag is further on, at the start of a GUID.
const EXTENSIBLE: u64 = 0xfffe;
/// A file with more chunks than this before its samples is taken as damaged.
const MAX_CHUNKS: usize = 1000;

pub(super) fn recognises(head: &[u8]) -> bool {
    [b"RIFF", b"RF64", b"BW64"].iter().any(|magic| head.starts_with(*magic))
}

/// The little-endian integer of `bytes` bytes at `offset`, or 0 past the end.
fn integer(chunk: &[u8], offset: usize, bytes: usize) -> u64 {
    let field = chunk.get(offset..offset + bytes).unwrap_or_default();
    field.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

pub(super) fn describe(input: &Input) -> Result<Description> {
    let (mut offset, mut long_size) = (12, None);
    let mut description = Description { channels: 1, ..Default::default() };
    for _ in 0..MAX_CHUNKS {
        let chunk = input.up_to(offset, 48)?;
        let Some(body) = chunk.get(8..) else { break };
        let (start, size) = (offset + 8, integer(&chunk, 4, 4));
        match &chunk[..4] {
            b"ds64" => long_size = Some(integer(body, 8, 8)),
            b"fmt " if body.len() >= 16 => {
                description.format = Some(format(input, body)?);
                description.rate_hz = Some(integer(body, 4, 4) as f64);
            }
            b"data" if description.format.is_some() => {
                let size = if size == u64::from(u32::MAX) { long_size.unwrap_or(0) } else { size };
                let present = input.bytes - start;
                if size > present {
                    description.notes.push(format!(
                        "the file is cut off: it has {present} of the {size} bytes that its header gives"
                    ));
                }
                // A recorder that was stopped short leaves 0, and plain WAV wraps round at 4 GB.
                let unknown = size == 0 || (long_size.is_none() && present > u64::from(u32::MAX));
                description
                    .segments
                    .push(start..start + if unknown { present } else { size.min(present) });
                return Ok(description);
            }
            _ => {}
        }
        offset = start + size.next_multiple_of(2);
    }
    Err(input.fault("is a cut-off or damaged WAV file: it has no format and samples"))
}

fn format(input: &Input, chunk: &[u8]) -> Result<Format> {
    let (tag, channels, bits) = (integer(chunk, 0, 2), integer(chunk, 2, 2), integer(chunk, 14, 2));
    if channels != 2 {
        return Err(input.fault(format!(
            "has {channels} channel(s), and I and Q need two: record the baseband, not the audio"
        )));
    }
    let kind = match (if tag == EXTENSIBLE { integer(chunk, 24, 2) } else { tag }, bits) {
        (PCM, 8) => Kind::U8,
        (PCM, 16) => Kind::I16,
        (PCM, 24) => Kind::I24,
        (PCM, 32) => Kind::I32,
        (FLOAT, 32) => Kind::F32,
        (FLOAT, 64) => Kind::F64,
        (tag, _) => {
            return Err(input.fault(format!(
                "has {bits}-bit samples in WAV encoding {tag}: save it as PCM or float"
            )));
        }
    };
    Ok(Format(Number::little(kind)))
}
