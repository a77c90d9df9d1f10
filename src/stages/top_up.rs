//! Zero words for a channel beat that is wider than a word.
//!
//! A decoder takes every whole word of a frame's last beat for data, so those must be real codewords.

use num_integer::gcd;

use crate::bits::Bits;
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::counter::Counter;
use crate::design::{Shape, Stage};
use crate::model::{Coder, extended};
use crate::rtl::index_width;

pub(crate) struct TopUp {
    /// The input of the code's encoder.
    pub bus: Bus,
    pub shape: Shape,
    /// The width of the channel port.
    pub channel_width: usize,
}

impl Stage for TopUp {
    fn description(&self) -> String {
        "Zero source words follow a frame while its last channel beat has room for a whole word."
            .to_owned()
    }

    fn model(&self) -> Box<dyn Coder> {
        let (shape, width) = (self.shape.clone(), self.channel_width);
        extended(move |bits| {
            let words = bits.div_ceil(shape.source_bits);
            let sent = words * shape.channel_bits + shape.tail_bits();
            let more = (sent.next_multiple_of(width) - sent) / shape.channel_bits;
            Bits::zeros((words + more) * shape.source_bits - bits)
        })
    }

    fn circuit(&self) -> Circuit {
        let Self { bus, shape, channel_width } = self;
        let hw = CircuitBuilder::new(
            "top_up",
            "adds zero words to a frame while its last channel beat has room for one.",
        );
        let (input, output) = (Axis::input(&hw, bus), Axis::output(&hw, bus));
        let unit = gcd(gcd(*channel_width, shape.channel_bits), shape.short_tail);
        let (beat, word) = (channel_width / unit, shape.channel_bits / unit);
        let first_room = (beat - (word + shape.tail_bits() / unit) % beat) % beat;

        let doc = "Which beat of its word is on offer";
        let place = Counter::up(&hw, "place", doc, shape.source_bits / bus.width);
        let doc = format!("Left in the channel beat if this word is the last, in {unit}-bit units");
        let room = hw.reg("room", index_width(beat)).doc(&doc).reset_to(first_room);
        let padding = hw.reg("padding", 1).doc("The frame's last input beat is in").reset_to(0);
        let is_full = room.lt(word).named("is_full");
        let ending = (input.last | padding).named("ending");
        output.data.drive(padding.mux(0, input.data));
        output.user.into_iter().for_each(|user| user.drive(padding.mux(0, input.user())));
        output.valid.drive(input.valid | padding);
        output.last.drive(ending & place.at_end & is_full);
        input.ready.drive(output.ready & !padding);
        hw.when(output.moves(), || {
            place.step();
            padding.set(ending & !output.last);
            hw.when(output.last, || room.set(first_room)).else_when(place.at_end, || {
                room.set(is_full.mux(room + (beat - word), room - word))
            });
        });
        hw.finish()
    }
}
