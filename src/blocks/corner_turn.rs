//! A corner turn changes a block of L words between two orders: a stream that carries the words one
//! after another, L bits a clock, and L lanes that each carry one word, one bit a clock.
//!
//! The block is stored in L RAMs, the banks, and each clock must touch every bank exactly once. Bit
//! s of the block lies in bank s mod L, so a beat of the stream is one row of all banks. The lanes
//! are a word apart, and so in different banks as long as L and the word length have no common
//! factor. If they share the factor g, the block is cut into g segments, and segment i is rotated
//! by i banks to pull the lanes apart again. From one clock to the next each lane moves on by one
//! bank, so the banks' addresses need only be passed round a ring.

use num_integer::gcd;

use super::axis::Axis;
use super::bus::Bus;
use super::circuit::{Circuit, CircuitBuilder};
use super::counter::Counter;
use super::double_buffer::DoubleBuffer;
use super::pipeline::Pipeline;
use crate::rtl::{Builder, Sig, concat, index_width};

/// The order of the bits on one side.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    /// The words follow one another, and a beat holds the next bits, the earliest most significant.
    Stream,
    /// A beat holds one bit of each word, word 0 the most significant.
    Lanes,
    /// The same, from the last bit of each word to the first.
    LanesBackwards,
}

/// The size of a corner turn.
pub(crate) struct CornerTurn {
    pub lanes: usize,
    /// The bits in a word.
    pub word: usize,
    /// A beat is this many fields of `lanes` bits, such as error flags and data. All are turned
    /// alike.
    pub planes: usize,
}

/// How one side, the writer or the reader, finds the bits of its present beat in the banks.
struct Walk<'m> {
    /// The address to use in each bank.
    addresses: Vec<Sig<'m>>,
    /// The bank of each bit in the first beat of a block. In the present beat, each bit lies
    /// `rotation` times `direction` banks further round the ring.
    homes: Vec<usize>,
    rotation: Option<Sig<'m>>,
    direction: usize,
    ends_block: Sig<'m>,
}

impl CornerTurn {
    /// The circuit. If a frame ends inside a block, zeros complete the block.
    pub fn build(&self, name: &str, from: Order, to: Order) -> Circuit {
        let hw = CircuitBuilder::new(name, &self.purpose(from, to));
        let bus = Bus::plain(self.planes * self.lanes);
        let (input, output) = (Axis::input(&hw, &bus), Axis::output(&hw, &bus));
        input.data.doc(&self.describe_beat(from));
        output.data.doc(&self.describe_beat(to));

        let halves = DoubleBuffer::new(&hw);
        let writes = hw.wire("writes", 1).doc("A beat is written to the banks");
        let reads = hw.wire("reads", 1).doc("A beat is read from the banks");
        let writing = self.walk(&hw, "write", from, writes);
        let reading = self.walk(&hw, "read", to, reads);

        hw.section(
            "Write each bit of the beat to its bank. If a frame ends inside a block, zeros \
             complete the block.",
        );
        let padding = hw.reg("padding", 1).doc("Zeros are written in place of input").reset_to(0);
        let ending = (input.last | padding).named("ending");
        let ends_frame = halves.note("ends_frame", "The block in this half ends a frame", ending);
        input.ready.drive(halves.has_room & !padding);
        writes.drive(halves.has_room & (input.valid | padding));
        halves.stores.drive(writes & writing.ends_block);
        let entries = self.entries(padding.mux(0, input.data).named("beat"));
        let mut by_home = entries.clone();
        writing.homes.iter().zip(entries).for_each(|(&home, entry)| by_home[home] = entry);
        let by_bank = self.rotated(&hw, "to_banks", by_home, writing.rotation, writing.direction);
        let place_bits = writing.addresses[0].width();
        let banks: Vec<_> = (0..self.lanes)
            .map(|bank| {
                let doc =
                    if bank == 0 { "The banks. The top address bit chooses the half" } else { "" };
                halves.ram(&format!("bank_{bank}"), doc, self.planes, place_bits)
            })
            .collect();
        hw.when(writes, || {
            padding.set(ending & !writing.ends_block);
            for ((bank, &address), entry) in banks.iter().zip(&writing.addresses).zip(by_bank) {
                bank.write(address, entry);
            }
        });

        let ready = hw.wire("read_ready", 1).doc("The pipeline below can take a beat");
        let stored =
            Axis { valid: halves.has_block, ready, last: reading.ends_block & ends_frame, ..input };
        let pipeline = Pipeline::new(&hw, stored, output, 2);
        hw.section(
            "Read the banks (stage 0), register the result again because a RAM's output is \
             slow (stage 1), and rotate the bits from the order of the banks into that of the \
             beat.",
        );
        reads.drive(stored.moves());
        halves.frees.drive(reads & reading.ends_block);
        let fetched =
            banks.iter().zip(&reading.addresses).enumerate().map(|(index, (bank, &address))| {
                let doc = format!("Stage 0: what bank {index} gave");
                pipeline.hold(&format!("fetched_{index}"), bank.read(address)).doc(&doc)
            });
        let fetched = pipeline.hold("fetched", concat(fetched.collect::<Vec<_>>()));
        let by_bank =
            fetched.doc("Stage 1: what the banks gave, bank 0 on the left").chunks(self.planes);
        let rotation = reading.rotation.map(|rotation| {
            let early = pipeline
                .hold("fetching_rotation", rotation)
                .doc("Stage 0: how far the beat is rotated");
            pipeline.hold("fetched_rotation", early).doc("The same for stage 1")
        });
        let by_home =
            self.rotated(&hw, "from_banks", by_bank, rotation, self.lanes - reading.direction);
        let plane =
            |plane: usize| concat(reading.homes.iter().map(|&home| by_home[home].bit(plane)));
        pipeline.send(concat((0..self.planes).rev().map(plane)), None);
        hw.finish()
    }

    fn purpose(&self, from: Order, to: Order) -> String {
        let Self { lanes, word, .. } = self;
        let describe = |order| match order {
            Order::Stream => "one after another",
            Order::Lanes => "side by side (one in each lane)",
            Order::LanesBackwards => "side by side (one in each lane, last bit first)",
        };
        let layout = match gcd(*lanes, *word) {
            1 => String::new(),
            segments => format!(
                " The block is cut into {segments} equal segments, and segment i is rotated \
                 by i more banks, so that no two lanes need one bank at once."
            ),
        };
        format!(
            "a corner turn, which takes blocks of {lanes} words of {word} bits with the words \
             {}, and sends them with the words {}. Bit s of a block is stored in RAM bank s \
             mod {lanes}.{layout}",
            describe(from),
            describe(to)
        )
    }

    /// The comment on `tdata`.
    fn describe_beat(&self, order: Order) -> String {
        let field = match order {
            Order::Stream => format!("{} bits in a row, the earliest on the left", self.lanes),
            _ => format!("1 bit of each of {} words, word 0 on the left", self.lanes),
        };
        match self.planes {
            1 => field,
            planes => format!("{planes} fields, each with {field}"),
        }
    }

    /// Regroups a beat into one RAM entry for each of its places. An entry has a bit from each
    /// plane.
    fn entries<'m>(&self, beat: Sig<'m>) -> Vec<Sig<'m>> {
        let planes = beat.chunks(self.lanes);
        (0..self.lanes)
            .rev()
            .map(|place| concat(planes.iter().map(|plane| plane.bit(place))))
            .collect()
    }

    /// A barrel shifter that moves each entry `count` times `step` places round the ring.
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
            let places = (step << stage) % self.lanes;
            moved.rotate_right(places);
            moves
                .mux(concat(moved), concat(entries))
                .named(&hw.fresh_name(name))
                .doc(&format!(
                    "Rotated right by {places} of {} places if bit {stage} of the count is set",
                    self.lanes
                ))
                .chunks(self.planes)
        })
    }

    /// The counters of one side, which move on to the next beat in each clock with `steps`.
    fn walk<'m>(&self, hw: &'m Builder, side: &str, order: Order, steps: Sig<'m>) -> Walk<'m> {
        let segments = gcd(self.lanes, self.word);
        let rows = self.word / segments;
        let name = |what: &str| format!("{side}_{what}");
        if order == Order::Stream {
            hw.section(&format!(
                "The {side} side has the words one after another, so a beat is one row of all \
                 banks."
            ));
            let (row, segment) = (
                Counter::up(hw, &name("row"), "The row of the present beat", rows),
                Counter::up(hw, &name("segment"), "The segment that holds that row", segments),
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
            "The {side} side has a word in each lane. With every bit, each lane moves to the \
             neighbouring bank and takes its address along. The address changes only where \
             the lane crosses into another row."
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
        let constant = |(bank, &start): (usize, &usize)| {
            hw.constant(&name(&format!("start_{bank}")).to_uppercase(), start, width)
        };
        let starts: Vec<Sig> = starts.iter().enumerate().map(constant).collect();
        let register = |(bank, &start): (usize, &Sig<'m>)| {
            let what = if segments > 1 { "{segment, row}" } else { "row" };
            let doc = format!("The {what} to {side} in bank {bank}");
            hw.reg(&name(&format!("address_{bank}")), width).doc(&doc).reset_to(start)
        };
        let addresses: Vec<Sig> = starts.iter().enumerate().map(register).collect();
        let (place, rotation) = (
            Counter::up(hw, &name("place"), "The bits of each word that have passed", self.word),
            Counter::up(
                hw,
                &name("rotation"),
                "How many banks the lanes have moved on",
                self.lanes,
            ),
        );
        let phase = if segments == self.lanes {
            rotation
        } else {
            Counter::up(hw, &name("phase"), "The place, modulo the number of segments", segments)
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
                // The rows of segment i start in bank i, so a lane changes rows when it enters that
                // bank going forwards, or leaves it going backwards.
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
