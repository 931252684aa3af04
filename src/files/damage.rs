//! Damages sound bytes at random, for the property tests of the readers and the serial protocol.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

/// Values at which sizes and counts go wrong, as bytes and as text.
const AWKWARD: &[&[u8]] = &[
    &[0; 4],
    &[0xff; 4],
    &[0xff; 8],
    &[0, 0, 0, 0x80],
    b"0",
    b"-1",
    b"1e99",
    b"1099511627776",
    b"1844674407370955161",
    b"(",
    b",",
];

/// The same cases on every run, unless `PROPTEST_RNG_SEED` and `PROPTEST_CASES` ask for others.
pub fn seeded() -> Config {
    let config = Config { failure_persistence: None, ..Config::default() };
    match config.rng_seed {
        RngSeed::Random => Config { rng_seed: RngSeed::Fixed(1), ..config },
        RngSeed::Fixed(_) => config,
    }
}

/// `sound` with a few parts overwritten, inserted, removed or cut off.
pub fn damage(sound: Vec<u8>) -> impl Strategy<Value = Vec<u8>> {
    let patch =
        prop_oneof![any::<u8>().prop_map(|byte| vec![byte]), select(AWKWARD).prop_map(Vec::from)];
    prop::collection::vec((any::<Index>(), patch, 0..8), 1..4).prop_map(move |edits| {
        let mut bytes = sound.clone();
        for (place, patch, kind) in edits {
            let at = place.index(bytes.len() + 1);
            let end = bytes.len().min(at + patch.len());
            match kind {
                0 => bytes.truncate(at),
                1 => drop(bytes.drain(at..end)),
                2 | 3 => drop(bytes.splice(at..at, patch)),
                _ => drop(bytes.splice(at..end, patch)),
            }
        }
        bytes
    })
}
