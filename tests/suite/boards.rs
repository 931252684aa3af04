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
