//! The time and the memory that `chest decode` takes on a 20 MHz cell at 19.2 Msps.
//!
//! `cargo bench --bench decode -- 0.08 26.1` chooses the lengths in seconds; 26.1 s is 1 GB.
//! Memory is read from `/proc`, so it shows on Linux only.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const CHEST: &str = env!("CARGO_BIN_EXE_chest");
const CELL: &str = "--prb 100 --ports 2 --channel flat --doppler 5 --rate 19.2M --format cs8 --cfo 14k --clock-offset -8";

fn peak_megabytes(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kilobytes.parse::<f64>().ok()? * 1.024e-3)
}

fn main() -> std::io::Result<()> {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let mut lengths_s: Vec<f64> = std::env::args().filter_map(|word| word.parse().ok()).collect();
    if lengths_s.is_empty() {
        lengths_s = vec![0.08, 0.8, 8.0];
    }
    println!("recording (s)  file (MB)  decode (s)  peak memory (MB)  frames decoded");
    for length_s in lengths_s {
        let folder = tempfile::tempdir()?;
        let chest = |line: &str| {
            let mut command = Command::new(CHEST);
            command.args(line.split(' ')).current_dir(&folder).stdout(Stdio::piped()).spawn()
        };
        assert!(
            chest(&format!("generate {CELL} --duration {length_s} -o a"))?
                .wait_with_output()?
                .status
                .success()
        );
        let megabytes = folder.path().join("a.sigmf-data").metadata()?.len() as f64 / 1e6;

        let (start, mut peak) = (Instant::now(), f64::NAN);
        let mut decode = chest("decode a --estimator ls --json")?;
        while decode.try_wait()?.is_none() {
            peak = peak_megabytes(decode.id()).unwrap_or(peak);
            std::thread::sleep(Duration::from_millis(5));
        }
        let seconds = start.elapsed().as_secs_f64();
        let report: serde_json::Value = serde_json::from_slice(&decode.wait_with_output()?.stdout)?;
        let (decoded, frames) =
            (&report["cells"][0]["frames_decoded"], &report["cells"][0]["frames"]);
        println!(
            "{length_s:13} {megabytes:10.0} {seconds:11.2} {peak:17.0}  {decoded} of {frames}"
        );
    }
    Ok(())
}
