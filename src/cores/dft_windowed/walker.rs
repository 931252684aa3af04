//! Walks through each subframe's anchors, and says which two rows each is made of.

use super::plan::Route;
use crate::cores::estimator::{Header, PortEstimate, Size};
use crate::cores::ls::ring::{Choice, Ring};
use crate::cores::ls::weights::WEIGHT;
use crate::hdl::prelude::*;

/// Enabled clocks between symbols: for the last reads to be made and the rings to settle.
const PAUSE: usize = 3;

/// A symbol starts once the rows on both sides of it are in store. It gives a port a clock.
#[derive(LogicBlock)]
pub(super) struct Walker {
    pub routes: Sink<Route>,
    /// The pilot symbol being written is of ports 2 and 3; it is complete.
    pub upper: Input<bool>,
    pub filled: Input<bool>,
    pub has_room: Output<bool>,
    pub write_slot: Output<i64>,

    pub enable: Input<bool>,
    pub valid: Reg<bool>,
    pub subcarrier: Reg<i64>,
    /// What to read of the even slots and of the odd ones, and the weight of the second.
    pub choices: Reg<Lanes<Choice, 2>>,
    pub weight: Reg<i64>,
    pub labels: Reg<PortEstimate>,

    rings: Vec<Ring>,
    header: Wire<Header>,
    symbol: Reg<i64>,
    walking: Reg<bool>,
    /// The subframe's last symbol has been walked.
    done: Reg<bool>,
    pause: Reg<i64>,
    settled: Wire<bool>,
    stocked: Wire<bool>,
    port: Reg<i64>,
    last_port: Reg<i64>,
    pair: Wire<i64>,
    anchor: Reg<i64>,
    at_top: Reg<bool>,
    /// The band's highest subcarrier, and that less the distance.
    top: Reg<i64>,
    near_top: Reg<i64>,
}

impl Walker {
    pub fn new(size: Size) -> Self {
        let (pairs, subcarrier) = (size.ports.div_ceil(2), index_of(12 * size.prb).wrapping());
        Self {
            routes: Sink::new(()),
            upper: Input::default(),
            filled: Input::default(),
            has_room: Output::default(),
            write_slot: Output::new(unsigned(2).wrapping()),
            enable: Input::default(),
            valid: Reg::default(),
            subcarrier: Reg::new(subcarrier),
            choices: Reg::new((2, ())),
            weight: Reg::new(WEIGHT),
            labels: Reg::new(0),
            rings: (0..pairs).map(|pair| Ring::new(2 * pair)).collect(),
            header: Wire::default(),
            symbol: Reg::zeroed(unsigned(4)),
            walking: Reg::default(),
            done: Reg::default(),
            pause: Reg::zeroed(up_to(PAUSE)),
            settled: Wire::default(),
            stocked: Wire::default(),
            port: Reg::zeroed(index_of(size.ports)),
            last_port: Reg::new(index_of(size.ports).wrapping()),
            pair: Wire::new(index_of(pairs)),
            anchor: Reg::zeroed(subcarrier),
            at_top: Reg::default(),
            top: Reg::new(subcarrier),
            near_top: Reg::new(signed(12)),
        }
    }
}

impl Logic for Walker {
    #[hdl_gen]
    fn update(&mut self) {
        self.header.next = self.routes.data.val().header;
        self.settled.next = self.pause.val() == bits(PAUSE);
        self.routes.ready.next = self.settled.val() && self.done.val();
        self.stocked.next = true;
        self.has_room.next = false;
        self.write_slot.next = 0;
        for i in 0..self.rings.len() {
            self.rings[i].extended.next = self.header.val().extended;
            self.rings[i].rows.next = self.header.val().rows;
            if i.to_bits() == 1 {
                self.rings[i].rows.next = self.header.val().upper_rows;
            }
            self.rings[i].symbol.next = self.symbol.val();
            self.rings[i].release.next = self.settled.val();
            self.rings[i].retire.next = self.routes.ready.val();
            self.rings[i].filled.next = false;
            if self.upper.val().to_bits() == i.to_bits() {
                self.rings[i].filled.next = self.filled.val();
                self.has_room.next = self.rings[i].has_room.val();
                self.write_slot.next = self.rings[i].written.val();
            }
            self.stocked.next = self.stocked.val() && self.rings[i].stocked.val();
        }

        self.last_port.next = self.header.val().ports - 1;
        self.top.next = (self.header.val().prb << 3) + (self.header.val().prb << 2) - 1;
        self.near_top.next = self.top.val() - self.routes.data.val().distance;
        if self.walking.val() {
            if self.enable.val() && self.port.val() != self.last_port.val() {
                self.port.next = self.port.val() + 1;
            } else if self.enable.val() && !self.at_top.val() {
                self.port.next = 0;
                self.anchor.next = self.anchor.val() + self.routes.data.val().distance;
                if self.anchor.val() >= self.near_top.val() {
                    self.anchor.next = self.top.val();
                    self.at_top.next = true;
                }
            } else if self.enable.val() {
                self.port.next = 0;
                self.anchor.next = 0;
                self.at_top.next = false;
                self.walking.next = false;
                self.pause.next = 0;
                if self.symbol.val() == 13 - (self.header.val().extended.to_bits() << 1) {
                    self.done.next = true;
                } else {
                    self.symbol.next = self.symbol.val() + 1;
                }
            }
        } else if self.routes.ready.val() {
            self.done.next = false;
            self.symbol.next = 0;
            self.pause.next = 0;
        } else if self.settled.val() {
            self.walking.next = self.stocked.val();
        } else if self.enable.val() && self.routes.valid.val() {
            self.pause.next = self.pause.val() + 1;
        }

        self.pair.next = self.port.val() >> 1;
        if self.enable.val() {
            self.valid.next = self.walking.val();
            self.subcarrier.next = self.anchor.val();
            self.choices.next = self.rings[self.pair.val().index()].choices.val();
            self.weight.next = self.rings[self.pair.val().index()].weight.val();
            self.labels.next.port = self.port.val();
            self.labels.next.last_port = self.port.val() == self.last_port.val();
            self.labels.next.last = self.at_top.val();
            self.labels.next.first = self.anchor.val() == 0 && self.symbol.val() == 0;
        }
    }
}
