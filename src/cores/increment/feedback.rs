//! The memory of the taps that the output stands for.

use super::scheme::Scheme;
use crate::hdl::prelude::*;

/// Subtracts the taps so far from new ones (eq. 6), and adds the quantised increments to them. The
/// paper subtracts the last unquantised taps, so that what the quantiser drops is never made good.
///
/// The two never happen in one clock. Both results saturate, and the next increment makes up for it.
#[derive(LogicBlock)]
pub(super) struct Feedback {
    pub enable: Input<bool>,
    /// Take the taps so far to be zero.
    pub clear: Input<bool>,
    pub address: Input<i64>,
    pub tap: Input<Cx>,
    pub increment: Reg<Cx>,
    pub add: Input<bool>,
    pub lifted: Input<Cx>,
    pub exponent: Input<i64>,

    taps: Ram<Cx>,
    held: Reg<Cx>,
    new: Delay<Cx>,
    raised: Reg<Cx>,
    restored: Reg<Cx>,
    sum: Reg<Cx>,
    adds: Delay<bool>,
    addresses: Delay<i64>,
}

impl Feedback {
    pub const LATENCY: usize = 3;

    pub fn new(scheme: &Scheme) -> Self {
        let (tap, depth) = (scheme.tap(), scheme.taps * scheme.pages);
        Self {
            enable: Input::default(),
            clear: Input::default(),
            address: Input::new(index_of(depth).wrapping()),
            tap: Input::new(tap),
            increment: Reg::new(tap.saturating()),
            add: Input::default(),
            lifted: Input::new(scheme.lifted()),
            exponent: Input::new(scheme.exponent()),
            taps: Ram::new(tap, depth),
            held: Reg::new(tap),
            new: Delay::new(tap, 2),
            raised: Reg::new(signed(scheme.restored().bits() + scheme.lift).wrapping()),
            restored: Reg::new(scheme.restored()),
            sum: Reg::new(tap.saturating()),
            adds: Delay::zeroed((), Self::LATENCY),
            addresses: Delay::new(index_of(depth), Self::LATENCY),
        }
    }
}

impl Logic for Feedback {
    #[hdl_gen]
    fn update(&mut self) {
        self.taps.read.next = self.enable.val();
        self.taps.address.next = self.address.val();
        self.new.enable.next = self.enable.val();
        self.new.early.next = self.tap.val();
        self.adds.enable.next = self.enable.val();
        self.adds.early.next = self.add.val();
        self.addresses.enable.next = self.enable.val();
        self.addresses.early.next = self.address.val();
        if self.enable.val() {
            self.held.next = self.taps.data.val();
            if self.clear.val() {
                self.held.next = Value::ZERO;
            }
            self.increment.next = self.new.late.val() - self.held.val();
            self.raised.next = self.lifted.val() << self.exponent.val();
            self.restored.next = self.raised.val();
            self.sum.next = self.held.val() + self.restored.val();
        }
        self.taps.write.next = self.enable.val() && self.adds.late.val();
        self.taps.write_address.next = self.addresses.late.val();
        self.taps.write_data.next = self.sum.val();
    }
}
