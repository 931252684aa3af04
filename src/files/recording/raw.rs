//! Files of bare samples, whose names may tell their format and rate.

use super::{Description, Format, parse_hz};
use crate::Result;
use crate::files::input::Input;

/// Starts of files that are certainly not samples, and what to do about them.
const FOREIGN: [(&[u8], &str); 7] = [
    (
        b"\x93NUMPY",
        "is a NumPy array: give a grid to `chest estimate`, or write samples with tofile",
    ),
    (b"\x1f\x8b\x08\x00", "is compressed with gzip: unpack it first"),
    (b"\x1f\x8b\x08\x08", "is compressed with gzip: unpack it first"),
    (b"\xfd7zXZ\0", "is compressed with xz: unpack it first"),
    (b"\x28\xb5\x2f\xfd", "is compressed with zstd: unpack it first"),
    (b"PK\x03\x04", "is a zip archive: unpack it first"),
    (b"MATLAB ", "is a MATLAB file: write I and Q in turn with fwrite, as float32"),
];

/// LTE-Cell-Scanner's header: eight records, each a magic double and a 64-bit integer.
const SCANNER_HEADER_BYTES: u64 = 128;
const SCANNER_FREQUENCY_MAGIC: f64 = 73492.215;
const SCANNER_RATE_MAGIC: f64 = -189_978_508.0;

pub(super) fn describe(input: &Input, head: &[u8]) -> Result<Description> {
    if let Some((_, advice)) = FOREIGN.iter().find(|(magic, _)| head.starts_with(magic)) {
        return Err(input.fault(advice));
    }
    let name = input.path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let (format, mut rate_hz) = from_name(&name);
    let mut samples = 0..input.bytes;
    if let Some(rate) = scanner_rate(head) {
        samples.start = SCANNER_HEADER_BYTES;
        rate_hz = (rate > 0).then_some(rate as f64).or(rate_hz);
    }
    Ok(Description { format, rate_hz, channels: 1, segments: vec![samples], ..Default::default() })
}

/// The rate in LTE-Cell-Scanner's header, if the file starts with one.
fn scanner_rate(head: &[u8]) -> Option<u64> {
    let words = head.get(..SCANNER_HEADER_BYTES as usize)?.as_chunks::<8>().0;
    let is = |word: usize, magic: f64| words[word] == magic.to_le_bytes();
    (is(0, SCANNER_FREQUENCY_MAGIC) && is(4, SCANNER_RATE_MAGIC))
        .then(|| u64::from_le_bytes(words[5]))
}

/// The format and rate that a lower-case name gives.
fn from_name(name: &str) -> (Option<Format>, Option<f64>) {
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    let fields: Vec<&str> = stem.split('_').collect();
    // gqrx_DATE_TIME_FREQUENCY_RATE_fc.raw
    if let [.., "gqrx", _, _, _, rate, "fc"] = fields[..] {
        return (Some(Format::CF32), parse_hz(rate).ok());
    }
    let rate = fields.iter().find(|field| field.ends_with("sps"));
    (extension.parse().ok(), rate.and_then(|field| parse_hz(field).ok()))
}
