//! Turns a block of L words between a stream of L bits a clock and L lanes of one bit a clock.
//!
//! Bit s of the block lies in bank s mod L, so a beat of the stream is one row of all banks. The
//! lanes are a word apart, and so in different banks as long as L and the word length have no
//! common factor. If they share the factor g, the block is cut into g segments, and segment i is
//! rotated by i banks to pull them apart again. From one clock to the next each lane moves on by one
//! bank, so the banks' addresses need only be passed round a ring.

use num_integer::gcd;

use super::axis::Axis;
use super::bus::Bus;
use super::circuit::{Circuit, CircuitBuilder};
use super::counter::Counter;
use super::pipeline::Pipeline;
use super::reverser::Halves;
use crate::rtl::{Builder, Sig, concat, index_width};

/// The order of the bits on one side.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    Stream,
    /// A beat holds one bit of each word, word 0 the most significant.
    Lanes,
    /// The same, from the last bit of each word to the first.
    LanesBackwards,
}

/// A beat is `planes` fields of `lanes` bits, which are turned alike.
pub(crate) struct CornerTurn {
    pub lanes: usize,
    pub word: usize,
    pub planes: usize,
}

/// Where the bits of the present beat lie.
struct Walk<'m> {
    /// For each bank.
    addresses: Vec<Sig<'m>>,
    /// The bank of each bit of a beat, before it is moved by `rotation` steps of `direction`.
    homes: Vec<usize>,
    rotation: Option<Sig<'m>>,
    direction: usize,
    ends_block: Sig<'m>,
}

impl CornerTurn {
    /// A frame that ends inside a block is completed with zeros.
    pub fn build(&self, name: &str, from: Order, to: Order) -> Circuit {
        let hw = CircuitBuilder::new(
            name,
            &format!("turns blocks of {} words between a stream and lanes.", self.lanes),
        );
        let bus = Bus::plain(self.planes * self.lanes);
        let (input, output) = (Axis::input(&hw, &bus), Axis::output(&hw, &bus));

        hw.section("One half of each bank is written while the other is read.");
        let (writes, reads) = (hw.wire("writes", 1), hw.wire("reads", 1));
        let (stores, frees) = (hw.wire("stores_block", 1), hw.wire("frees_block", 1));
        let halves = Halves::new(&hw, stores, frees);
        let writing = self.walk(&hw, "write", from, writes);
        let reading = self.walk(&hw, "read", to, reads);
        stores.drive(writes & writing.ends_block);
        frees.drive(reads & reading.ends_block);

        hw.section("Write.");
        let padding = hw.reg("padding", 1).reset_to(0);
        let ending = (input.last | padding).named("ending");
        let is_last = hw.reg("half_ends_frame", 2);
        input.ready.drive(halves.has_room & !padding);
        writes.drive(halves.has_room & (input.valid | padding));
        let entries = self.entries(padding.mux(0, input.data).named("beat"));
        let mut by_home = entries.clone();
        writing.homes.iter().zip(entries).for_each(|(&home, entry)| by_home[home] = entry);
        let by_bank = self.rotated(&hw, "to_banks", by_home, writing.rotation, writing.direction);
        let depth = 2 << writing.addresses[0].width();
        let banks: Vec<_> = (0..self.lanes)
            .map(|bank| hw.ram(&format!("bank_{bank}"), "", self.planes, depth))
            .collect();
        hw.when(writes, || {
            padding.set(ending & !writing.ends_block);
            is_last.set(
                halves
                    .writing
                    .mux(concat([ending, is_last.low(1)]), concat([is_last.high(1), ending])),
            );
            for ((bank, &address), entry) in banks.iter().zip(&writing.addresses).zip(by_bank) {
                bank.write(concat([halves.writing, address]), entry);
            }
        });

        let last = reading.ends_block & halves.reading.mux(is_last.high(1), is_last.low(1));
        let stored =
            Axis { valid: halves.has_word, ready: hw.wire("read_ready", 1), last, ..input };
        let advances = Pipeline::new(&hw, stored, output, 2).advances;
        reads.drive(stored.moves());
        hw.section("Read. A second register keeps the slow RAM outputs away from the rotation.");
        let fetched =
            banks.iter().zip(&reading.addresses).enumerate().map(|(index, (bank, &address))| {
                hw.held(
                    &format!("fetched_{index}"),
                    advances,
                    bank.read(concat([halves.reading, address])),
                )
            });
        let by_bank =
            hw.held("fetched", advances, concat(fetched.collect::<Vec<_>>())).chunks(self.planes);
        let rotation = reading.rotation.map(|rotation| {
            hw.held("fetched_rotation", advances, hw.held("fetching_rotation", advances, rotation))
        });
        let by_home =
            self.rotated(&hw, "from_banks", by_bank, rotation, self.lanes - reading.direction);
        let plane =
            |plane: usize| concat(reading.homes.iter().map(|&home| by_home[home].bit(plane)));
        hw.when(advances, || output.data.set(concat((0..self.planes).rev().map(plane))));
        hw.finish()
    }

    /// For each bit of a beat, its bit from every plane.
    fn entries<'m>(&self, beat: Sig<'m>) -> Vec<Sig<'m>> {
        let planes = beat.chunks(self.lanes);
        (0..self.lanes)
            .rev()
            .map(|place| concat(planes.iter().map(|plane| plane.bit(place))))
            .collect()
    }

    /// Each entry, moved on by `count` times `step` places round the ring.
    fn rotated<'m>(
        &self,
        hw: &'m Builder,
        name: &str,
        entries: Vec<Sig<'m>>,
        count: Option<Sig<'m>>,
        step: usize,
    ) -> Vec<Sig<'m>> {
        let stages = count
            .iter()
            .flat_map(|count| (0..count.width()).map(|stage| (stage, count.bit(stage))));
        stages.fold(entries, |entries, (stage, moves)| {
            let mut moved = entries.clone();
            moved.rotate_right((step << stage) % self.lanes);
            moves
                .mux(concat(moved), concat(entries))
                .named(&hw.fresh_name(name))
                .chunks(self.planes)
        })
    }

    fn walk<'m>(&self, hw: &'m Builder, side: &str, order: Order, steps: Sig<'m>) -> Walk<'m> {
        let segments = gcd(self.lanes, self.word);
        let rows = self.word / segments;
        let name = |what: &str| format!("{side}_{what}");
        if order == Order::Stream {
            hw.section(&format!("The {side} side goes row by row."));
            let (row, segment) = (
                Counter::up(hw, &name("row"), "", rows),
                Counter::up(hw, &name("segment"), "", segments),
            );
            hw.when(steps, || {
                row.step();
                hw.when(row.at_end, || segment.step());
            });
            let rotation = (segments > 1).then_some(segment.value);
            let addresses = vec![concat(rotation.into_iter().chain([row.value])); self.lanes];
            return Walk {
                addresses,
                homes: (0..self.lanes).collect(),
                rotation,
                direction: 1,
                ends_block: row.at_end & segment.at_end,
            };
        }

        hw.section(&format!(
            "On the {side} side each lane's address moves to the next bank with every bit."
        ));
        let backwards = order == Order::LanesBackwards;
        let direction = if backwards { self.lanes - 1 } else { 1 };
        let row_bits = index_width(rows);
        let mut starts = vec![0; self.lanes];
        let home = |lane: usize| {
            let (bit, segment) = (
                lane * self.word + if backwards { self.word - 1 } else { 0 },
                lane * segments / self.lanes,
            );
            let bank = (bit + segment) % self.lanes;
            starts[bank] = segment << row_bits | (bit / self.lanes % rows);
            bank
        };
        let homes: Vec<usize> = (0..self.lanes).map(home).collect();
        let width = row_bits + if segments > 1 { index_width(segments) } else { 0 };
        let register = |(bank, &start): (usize, &usize)| {
            hw.reg(&name(&format!("address_{bank}")), width).reset_to(start)
        };
        let addresses: Vec<Sig> = starts.iter().enumerate().map(register).collect();
        let (place, rotation) = (
            Counter::up(hw, &name("place"), "", self.word),
            Counter::up(hw, &name("rotation"), "", self.lanes),
        );
        let phase = if segments == self.lanes {
            rotation
        } else {
            Counter::up(hw, &name("phase"), "", segments)
        };
        hw.when(steps, || {
            place.step();
            hw.when(place.at_end, || rotation.restart()).otherwise(|| rotation.step());
            if segments < self.lanes {
                phase.step();
            }
            for (bank, &address) in addresses.iter().enumerate() {
                let from = (bank + self.lanes - direction) % self.lanes;
                let (row, carry) = (addresses[from].low(row_bits), phase.at_end.resize(row_bits));
                // The rows of segment i start in bank i.
                let row = match backwards {
                    false if bank < segments => row + carry,
                    true if from < segments => row - carry,
                    _ => row,
                };
                let segment = (segments > 1).then(|| addresses[from].high(width - row_bits));
                address
                    .set(place.at_end.mux(starts[bank], concat(segment.into_iter().chain([row]))));
            }
        });
        Walk {
            addresses,
            homes,
            rotation: Some(rotation.value),
            direction,
            ends_block: place.at_end,
        }
    }
}
