//! The circuits that move the check bits to their slots, and back behind the data.

use super::banks::Banks;
use super::layout::{Layout, Slot};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::counter::Counter;
use crate::blocks::sequencer::Field;
use crate::engines::error_control::Schedule;
use crate::rtl::{Builder, Sig, concat, index_width};

const SPREADS: &str = "puts the data and the check bits in their slots of a block.";
const GATHERS: &str = "takes the data and then the check bits from their slots of a block.";

/// The present slot of a block.
struct Walk<'m> {
    schedule: Schedule<'m>,
    is_fixed: Sig<'m>,
    ends_block: Sig<'m>,
    /// Where the slot's bit lies in the buffer, which holds the data and then the check bits.
    place: Sig<'m>,
}

impl Layout {
    /// Whether the bits keep their order and end the block, so that no buffer is needed.
    fn streams(&self) -> bool {
        self.order().is_sorted() && self.0.last() != Some(&Slot::Fixed)
    }

    /// The purpose of a module, with the sizes of the block.
    fn purpose(&self, action: &str) -> String {
        let [data, checks, ones] =
            [Slot::Data, Slot::Check, Slot::Fixed].map(|slot| self.count(slot));
        format!("{action} A block has {data} data bits, {checks} check bits and {ones} fixed ones.")
    }

    /// The bits of a block that are not fixed.
    fn carried(&self) -> usize {
        self.len() - self.count(Slot::Fixed)
    }

    pub fn spreader_rtl(&self) -> Circuit {
        let hw = CircuitBuilder::new("spreader", &self.purpose(SPREADS));
        let (input, output) = (Axis::input(&hw, &Bus::plain(1)), Axis::output(&hw, &Bus::plain(1)));
        if self.streams() {
            let (schedule, is_fixed) = self.fixed_slots(&hw, "spread_slots");
            hw.section("The source waits while a one is sent.");
            output.valid.drive(schedule.is_ready & (is_fixed | input.valid));
            output.data.drive(is_fixed | input.data);
            output.last.drive(!is_fixed & input.last);
            input.ready.drive(schedule.is_ready & !is_fixed & output.ready);
            schedule.steps.drive(output.moves());
            return hw.finish();
        }
        let banks = Banks::new(&hw, self.carried(), 1, 1);
        hw.section("The bits are written as they come: the data, then the check bits.");
        let place =
            Counter::up(&hw, "write_place", "Where the next bit is written", self.carried());
        input.ready.drive(banks.has_room);
        banks.stores.drive(input.moves() & place.at_end);
        banks.note_in.drive(input.last);
        hw.when(input.moves(), || {
            banks.write(place.value, input.data);
            place.step();
        });

        let walk = self.walk(&hw, "spread_slots");
        hw.section(
            "They are read in the order of their slots. The ROM is ready before a block is.",
        );
        let bit = banks.send(output, walk.schedule.steps, walk.place, walk.ends_block);
        let was_fixed = hw.reg("was_fixed", 1).doc("The slot on offer holds a fixed one");
        hw.when(walk.schedule.steps, || was_fixed.set(walk.is_fixed));
        output.data.drive(was_fixed | bit);
        hw.finish()
    }

    pub fn gatherer_rtl(&self) -> Circuit {
        let hw = CircuitBuilder::new("gatherer", &self.purpose(GATHERS));
        let (input, output) =
            (Axis::input(&hw, &Bus::checked(1)), Axis::output(&hw, &Bus::checked(1)));
        if self.streams() {
            let (schedule, is_fixed) = self.fixed_slots(&hw, "gather_slots");
            hw.section("The fixed ones are dropped.");
            output.valid.drive(schedule.is_ready & !is_fixed & input.valid);
            output.data.drive(input.data);
            output.user().drive(input.user());
            output.last.drive(input.last);
            input.ready.drive(schedule.is_ready & (is_fixed | output.ready));
            schedule.steps.drive(input.moves());
            return hw.finish();
        }
        let banks = Banks::new(&hw, self.carried(), 2, 1);
        let walk = self.walk(&hw, "gather_slots");
        hw.section("Each bit is written where its slot says, as {is erased, bit}.");
        input.ready.drive(walk.schedule.is_ready & banks.has_room);
        walk.schedule.steps.drive(input.moves());
        banks.stores.drive(input.moves() & walk.ends_block);
        banks.note_in.drive(input.last);
        let entry = concat([input.user(), input.data]);
        hw.when(input.moves() & !walk.is_fixed, || banks.write(walk.place, entry));

        hw.section("The data is read, and then the check bits.");
        let place = Counter::up(&hw, "read_place", "Where the next bit is read", self.carried());
        let reads = hw.wire("reads", 1).doc("The next bit is read in this clock");
        let entry = banks.send(output, reads, place.value, place.at_end);
        hw.when(reads, || place.step());
        output.data.drive(entry.low(1));
        output.user().drive(entry.high(1));
        hw.finish()
    }

    fn field(&self, name: &'static str, slot: Slot) -> Field {
        Field::new(name, self.0.iter().map(|&own| own == slot))
    }

    fn fixed_slots<'m>(&self, hw: &'m Builder, name: &str) -> (Schedule<'m>, Sig<'m>) {
        let fields = [self.field("is_fixed", Slot::Fixed)];
        let schedule = Schedule::new(hw, name, "What each bit of a block carries.", &fields);
        let is_fixed = schedule.field("is_fixed");
        (schedule, is_fixed)
    }

    fn walk<'m>(&self, hw: &'m Builder, name: &str) -> Walk<'m> {
        let fields = [
            self.field("is_fixed", Slot::Fixed),
            self.field("is_check", Slot::Check),
            Field::new("ends_block", (1..=self.len()).map(|count| count == self.len())),
        ];
        let schedule = Schedule::new(hw, name, "What each bit of a block carries.", &fields);
        let [is_fixed, is_check, ends_block] = fields.map(|field| schedule.field(field.name));

        hw.section("The check bits lie after the data in the buffer.");
        let (width, first_check) = (index_width(self.carried()), self.count(Slot::Data));
        let first_check = hw.constant("FIRST_CHECK", first_check, width);
        let data_place =
            hw.reg("data_place", width).doc("Where the next data bit lies").reset_to(0);
        let check_place =
            hw.reg("check_place", width).doc("Where the next check bit lies").reset_to(first_check);
        hw.when(schedule.steps, || {
            hw.when(ends_block, || {
                data_place.set(0);
                check_place.set(first_check);
            })
            .else_when(is_check, || check_place.set(check_place + 1))
            .else_when(!is_fixed, || data_place.set(data_place + 1));
        });
        let place = is_check.mux(check_place, data_place).named("slot_place");
        Walk { schedule, is_fixed, ends_block, place }
    }
}
