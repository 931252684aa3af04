//! Walks through each subframe, and says what every estimate is made of.

use super::across::Spot;
use super::ring::{Choice, Ring};
use super::weights::{WEIGHT, Zone};
use crate::cores::estimator::{Header, PortEstimate, Raster, Size};
use crate::hdl::prelude::*;

/// Enabled clocks between symbols: for the last reads to be made and the rings to settle.
const PAUSE: usize = 3;

/// A symbol starts once the rows on both sides of it are in store.
#[derive(LogicBlock)]
pub(crate) struct Walker {
    pub headers: Sink<Header>,
    /// The port of the pilot that is on offer, and whether its row is being completed.
    pub write_port: Input<i64>,
    pub filled: Input<bool>,
    pub has_room: Output<bool>,
    pub write_slot: Output<i64>,

    pub enable: Input<bool>,
    pub valid: Reg<bool>,
    pub spot: Reg<Spot>,
    /// What to read of the even slots and of the odd ones.
    pub choices: Reg<Lanes<Choice, 2>>,
    /// The weight of the second.
    pub weight: Reg<i64>,
    pub labels: Reg<PortEstimate>,

    rings: Vec<Ring>,
    raster: Raster,
    symbol: Reg<i64>,
    walking: Reg<bool>,
    /// The subframe's last symbol has been walked.
    done: Reg<bool>,
    pause: Reg<i64>,
    settled: Wire<bool>,
    stocked: Wire<bool>,
    zone: Wire<i64>,
    /// The phase of a pilot, where port and row are both even or both odd, and where they differ.
    pilot_phase: Reg<Lanes<i64, 2>>,
    pair: Wire<i64>,
    past: Wire<Lanes<i64, 2>>,
}

impl Walker {
    pub fn new(size: Size) -> Self {
        let pairs = size.ports.div_ceil(2);
        Self {
            headers: Sink::new(()),
            write_port: Input::new(unsigned(2)),
            filled: Input::default(),
            has_room: Output::default(),
            write_slot: Output::new(unsigned(2).wrapping()),
            enable: Input::default(),
            valid: Reg::default(),
            spot: Reg::new(size),
            choices: Reg::new((2, ())),
            weight: Reg::new(WEIGHT),
            labels: Reg::new(0),
            rings: (0..pairs).map(|pair| Ring::new(2 * pair)).collect(),
            raster: Raster::new(size),
            symbol: Reg::zeroed(unsigned(4)),
            walking: Reg::default(),
            done: Reg::default(),
            pause: Reg::zeroed(up_to(PAUSE)),
            settled: Wire::default(),
            stocked: Wire::default(),
            zone: Wire::new(index_of(Zone::EACH.len())),
            pilot_phase: Reg::new((2, index_of(6).wrapping())),
            pair: Wire::new(index_of(pairs)),
            past: Wire::new((2, signed(4))),
        }
    }
}

impl Logic for Walker {
    #[hdl_gen]
    fn update(&mut self) {
        self.settled.next = self.pause.val() == bits(PAUSE);
        self.headers.ready.next = self.settled.val() && self.done.val();
        self.stocked.next = true;
        self.has_room.next = false;
        self.write_slot.next = 0;
        for i in 0..self.rings.len() {
            self.rings[i].extended.next = self.headers.data.val().extended;
            self.rings[i].rows.next = self.headers.data.val().rows;
            if i.to_bits() == 1 {
                self.rings[i].rows.next = self.headers.data.val().upper_rows;
            }
            self.rings[i].symbol.next = self.symbol.val();
            self.rings[i].release.next = self.settled.val();
            self.rings[i].retire.next = self.headers.ready.val();
            self.rings[i].filled.next = false;
            if (self.write_port.val() >> 1) == i.to_bits() {
                self.rings[i].filled.next = self.filled.val();
                self.has_room.next = self.rings[i].has_room.val();
                self.write_slot.next = self.rings[i].written.val();
            }
            self.stocked.next = self.stocked.val() && self.rings[i].stocked.val();
        }

        self.raster.prb.next = self.headers.data.val().prb;
        self.raster.ports.next = self.headers.data.val().ports;
        self.raster.step.next = self.enable.val() && self.walking.val();
        if self.raster.ends.val() {
            self.walking.next = false;
            self.pause.next = 0;
            if self.symbol.val() == 13 - (self.headers.data.val().extended.to_bits() << 1) {
                self.done.next = true;
            } else {
                self.symbol.next = self.symbol.val() + 1;
            }
        } else if self.headers.ready.val() {
            self.done.next = false;
            self.symbol.next = 0;
            self.pause.next = 0;
        } else if self.settled.val() {
            self.walking.next = self.stocked.val();
        } else if self.enable.val() && self.headers.valid.val() {
            self.pause.next = self.pause.val() + 1;
        }

        self.zone.next = bits(Zone::Inner);
        if self.raster.group.val() == 0 {
            self.zone.next = bits(Zone::Lowest);
        } else if self.raster.last_group.val() {
            self.zone.next = bits(Zone::Highest);
        } else if self.raster.group.val() + 1 == self.headers.data.val().prb {
            self.zone.next = bits(Zone::BelowDc);
        } else if self.raster.group.val() == self.headers.data.val().prb {
            self.zone.next = bits(Zone::AboveDc);
        }
        self.pilot_phase[0].next = self.headers.data.val().shift;
        self.pilot_phase[1].next = self.headers.data.val().shift + 3;
        if self.headers.data.val().shift >= 3 {
            self.pilot_phase[1].next = self.headers.data.val().shift - 3;
        }
        self.pair.next = self.raster.port.val() >> 1;
        for i in 0..2 {
            self.past[i].next = self.raster.phase.val() - self.pilot_phase.val()[i];
        }
        if self.enable.val() {
            self.spot.next.port = self.raster.port.val();
            self.spot.next.group = self.raster.group.val();
            self.spot.next.zone = self.zone.val();
            self.spot.next.past = self.past.val();
            self.choices.next = self.rings[self.pair.val().index()].choices.val();
            self.valid.next = self.walking.val();
            self.weight.next = self.rings[self.pair.val().index()].weight.val();
            self.labels.next.port = self.raster.port.val();
            self.labels.next.last_port = self.raster.last_port.val();
            self.labels.next.last = self.raster.last.val();
            self.labels.next.first = self.raster.first.val() && self.symbol.val() == 0;
        }
    }
}
