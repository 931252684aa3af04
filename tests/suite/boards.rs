//! `chest bitstream` and `--engine board`, as a user meets them.

use crate::program::Folder;

#[test]
fn a_wrong_request_is_refused_before_any_work() {
    let folder = Folder::new();
    for (line, cause) in [
        ("bitstream ls --board ulx3s-12f -o out", "alchitry-cu"),
        ("bitstream lms --board alchitry-cu -o out", "there is no core"),
        ("bitstream ls --board alchitry-cu --clock 900 -o out", "25 to 200"),
        ("bitstream ls --board ulx3s-25f --simulate -o out", "only an iCE40"),
        ("demo --engine board", "needs a port"),
        ("demo --port virtual", "add --engine board"),
        ("simulate --estimator ls --engine board", "needs a port"),
    ] {
        folder.fails(line, 2, cause);
    }
}

#[test]
fn a_port_that_is_not_there_is_named() {
    let line = "simulate --estimator ls --snr 10 --drops 2 --engine board --port ./absent";
    Folder::new().fails(line, 1, "cannot open the serial port ./absent");
}

#[test]
#[cfg(unix)]
#[ignore = "needs python3, to install yosys and nextpnr"]
fn only_a_build_that_fits_and_meets_its_clock_leaves_a_bitstream_and_is_flashed() {
    use std::os::unix::fs::PermissionsExt;

    let folder = Folder::new();
    let small =
        "bitstream fft --board alchitry-cu --set size=8 --set in-bits=4 --set out-bits=4 -o .";
    folder.fails(&format!("{small} --clock 200"), 1, "misses its clock of 200.0 MHz");
    folder.fails(&format!("{small} --set size=4096 --set out-bits=20"), 1, "block RAMs, of 32");

    // It stands in for the loader, and copies the file that it is given.
    let loader = folder.path("openFPGALoader");
    std::fs::write(&loader, "#!/bin/sh\n[ \"$2\" = ice40_generic ] && cp \"$5\" flashed\n")
        .unwrap();
    std::fs::set_permissions(&loader, std::fs::Permissions::from_mode(0o755)).unwrap();
    let path = format!("{}:{}", folder.path("").display(), std::env::var("PATH").unwrap());
    let status = folder.command(&format!("{small} --flash")).env("PATH", path).status().unwrap();
    assert!(status.success());
    let read = |name| std::fs::read(folder.path(name)).unwrap();
    assert!(read("flashed").len() > 100_000 && read("flashed") == read("fft-alchitry-cu.bin"));
}
