//! Buffers for streams.

use super::prelude::*;

/// A skid buffer: it registers a stream in both directions and still moves an item every clock.
///
/// A pipeline that ends in one can use `sink.ready` as the enable of all its stages. Latency: 1.
#[derive(LogicBlock)]
pub struct Skid<T: Value> {
    /// Items in.
    pub sink: Sink<T>,
    /// Items out. It holds nothing while `source.valid` is low.
    pub source: Source<T>,
    front: Reg<T>,
    front_full: Reg<bool>,
    spare: Reg<T>,
    spare_empty: Reg<bool>,
}

impl<T: Value> Skid<T> {
    /// A buffer for items of the given shape.
    pub fn new(shape: T::Shape) -> Self {
        Self {
            sink: Sink::new(shape),
            source: Source::new(shape),
            front: Reg::new(shape),
            front_full: Reg::default(),
            spare: Reg::new(shape),
            spare_empty: Reg::reset_to((), true),
        }
    }
}

impl<T: Value> Logic for Skid<T> {
    #[hdl_gen]
    fn update(&mut self) {
        self.sink.ready.next = self.spare_empty.val();
        self.source.valid.next = self.front_full.val();
        self.source.data.next = self.front.val();
        if self.spare_empty.val() {
            self.spare.next = self.sink.data.val();
        }
        if self.source.ready.val() || !self.front_full.val() {
            self.front_full.next = self.sink.valid.val() || !self.spare_empty.val();
            self.spare_empty.next = true;
            if self.spare_empty.val() {
                self.front.next = self.sink.data.val();
            } else {
                self.front.next = self.spare.val();
            }
        } else if self.sink.valid.val() {
            self.spare_empty.next = false;
        }
    }
}

/// A queue in RAM. It moves an item every clock, and `sink.ready` is registered. Latency: 2.
#[derive(LogicBlock)]
pub struct Fifo<T: Value> {
    /// Items in.
    pub sink: Sink<T>,
    /// Items out.
    pub source: Source<T>,
    /// It holds nothing.
    pub empty: Output<bool>,
    items: Ram<T>,
    head: Reg<i64>,
    tail: Reg<i64>,
    /// Items in the RAM; one more may wait at its read port.
    stored: Reg<i64>,
    offering: Reg<bool>,
    _depth: usize,
}

impl<T: Value> Fifo<T> {
    /// A queue that holds `depth` items, rounded up to a power of two, and one more.
    pub fn new(shape: T::Shape, depth: usize) -> Self {
        let depth = depth.max(2).next_power_of_two();
        Self {
            sink: Sink::new(shape),
            source: Source::new(shape),
            empty: Output::default(),
            items: Ram::new(shape, depth),
            head: Reg::zeroed(index_of(depth).wrapping()),
            tail: Reg::zeroed(index_of(depth).wrapping()),
            stored: Reg::zeroed(up_to(depth)),
            offering: Reg::default(),
            _depth: depth,
        }
    }
}

impl<T: Value> Logic for Fifo<T> {
    #[hdl_gen]
    fn update(&mut self) {
        self.sink.ready.next = (self.stored.val() & bits(self._depth)) == 0;
        self.source.valid.next = self.offering.val();
        self.source.data.next = self.items.data.val();
        self.empty.next = self.stored.val() == 0 && !self.offering.val();

        self.items.write.next = self.sink.valid.val() && self.sink.ready.val();
        self.items.write_address.next = self.tail.val();
        self.items.write_data.next = self.sink.data.val();
        self.items.address.next = self.head.val();
        self.items.read.next = false;
        if self.source.ready.val() || !self.offering.val() {
            self.items.read.next = self.stored.val() != 0;
            self.offering.next = self.stored.val() != 0;
        }
        if self.items.write.val() {
            self.tail.next = self.tail.val() + 1;
        }
        if self.items.read.val() {
            self.head.next = self.head.val() + 1;
        }
        if self.items.write.val() && !self.items.read.val() {
            self.stored.next = self.stored.val() + 1;
        } else if self.items.read.val() && !self.items.write.val() {
            self.stored.next = self.stored.val() - 1;
        }
    }
}
