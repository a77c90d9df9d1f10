//! The top modules: the code's own circuit, with a stage for each port option.

use num_integer::gcd;

use super::{BitOrder, Core, Side};
use crate::blocks::aligner::aligner;
use crate::blocks::axis::{Axis, Bus};
use crate::blocks::counter::Counter;
use crate::blocks::gearbox::{Ending, gearbox};
use crate::blocks::nrzi;
use crate::blocks::series::{series, sliced};
use crate::rtl::{Builder, Module, concat, index_width};

impl Core {
    /// The top module of one side, with every table still a ROM.
    pub(crate) fn assemble(&self, side: Side) -> Module {
        let mut stages =
            side.pick(Self::encoder_circuits as fn(&Self) -> _, Self::decoder_circuits)(self);
        if self.options.pipeline {
            stages = sliced(stages);
        }
        if self.options.bit_order == BitOrder::Lsb {
            let (input, output) = self.buses(side);
            stages.splice(..0, mirror("input_mirror", &input));
            stages.extend(mirror("output_mirror", &output));
        }
        let mut top =
            series(side.suffix(), &format!("the {} of {}.", side.noun(), self.code), stages);
        self.describe_ports(side, &mut top);
        top
    }

    pub(super) fn native_buses(&self, side: Side) -> (Bus, Bus) {
        self.buses_at(side, self.shape.data_width, self.shape.channel_width)
    }

    fn encoder_circuits(&self) -> Vec<Module> {
        let (input, output) = self.buses(Side::Encoder);
        let (native_input, native_output) = self.native_buses(Side::Encoder);
        let mut stages = Vec::new();
        if input != native_input {
            stages.push(gearbox("data_gearbox", &input, &native_input, Ending::Zeros));
        }
        if self.tops_up() {
            stages.push(self.top_up(&native_input));
        }
        stages.push(self.design.encoder_rtl());
        if output != native_output {
            stages.push(match &self.fill {
                Some(fill) => gearbox(
                    "channel_gearbox",
                    &native_output,
                    &output,
                    Ending::Fill(&|m, intake| fill.circuit(m, intake)),
                ),
                None => gearbox("channel_gearbox", &native_output, &output, Ending::Zeros),
            });
        }
        stages.extend(self.options.nrzi.then(|| nrzi::precoder(&output)));
        stages
    }

    fn decoder_circuits(&self) -> Vec<Module> {
        let (input, output) = self.buses(Side::Decoder);
        let (native_input, native_output) = self.native_buses(Side::Decoder);
        let mut stages = Vec::from_iter(self.options.nrzi.then(|| nrzi::detector(&input)));
        if input != native_input {
            let beats = self.shape.channel_bits / self.shape.channel_width;
            let tail = self.shape.short_tail / self.shape.channel_width;
            let ending =
                if self.trims() { Ending::WholeWords { beats, tail } } else { Ending::Zeros };
            stages.push(gearbox("channel_gearbox", &input, &native_input, ending));
        }
        stages.extend(self.sync.iter().map(|sync| aligner(sync, native_input.width)));
        stages.push(self.design.decoder_rtl());
        if output != native_output {
            stages.push(gearbox("data_gearbox", &native_output, &output, Ending::Zeros));
        }
        stages
    }

    /// A decoder takes every whole word of a last beat for data, so those must be real codewords.
    fn top_up(&self, bus: &Bus) -> Module {
        let m = Builder::new(
            "top_up",
            "adds zero words to a frame while its last channel beat has room for one.",
        );
        let (input, output) = (Axis::input(&m, bus), Axis::output(&m, bus));
        let unit = gcd(gcd(self.channel_width(), self.shape.channel_bits), self.shape.short_tail);
        let (beat, word) = (self.channel_width() / unit, self.shape.channel_bits / unit);
        let first_room = (beat - (word + self.shape.tail_bits() / unit) % beat) % beat;

        let place = Counter::up(
            &m,
            "place",
            "Of this beat in its word",
            self.shape.source_bits / bus.width,
        );
        let doc = format!("Left in the channel beat if this word is the last, in {unit}-bit units");
        let room = m.reg("room", index_width(beat)).doc(&doc).reset_to(first_room);
        let padding = m.reg("padding", 1).reset_to(0);
        let is_full = room.lt(word).named("is_full");
        let ending = (input.last | padding).named("ending");
        output.data.drive(padding.mux(0, input.data));
        output.user.into_iter().for_each(|user| user.drive(padding.mux(0, input.user())));
        output.valid.drive(input.valid | padding);
        output.last.drive(ending & place.at_end & is_full);
        input.ready.drive(output.ready & !padding);
        m.when(output.moves(), || {
            place.step();
            padding.set(ending & !output.last);
            m.when(output.last, || room.set(first_room)).else_when(place.at_end, || {
                room.set(is_full.mux(room + (beat - word), room - word))
            });
        });
        m.finish()
    }

    fn describe_ports(&self, side: Side, top: &mut Module) {
        let channel = if self.options.nrzi || self.design.constraint().on_levels {
            "Line levels"
        } else {
            "Channel bits (1 is a transition)"
        };
        let first = if self.options.bit_order == BitOrder::Msb { "MSB" } else { "LSB" };
        let ordered = |what: &str, width: usize| {
            if width > 1 { format!("{what}, {first} first in time") } else { what.to_owned() }
        };
        let (data, channel) =
            (ordered("Source bits", self.data_width()), ordered(channel, self.channel_width()));
        top.describe_port("s_axis_tdata", side.pick(&data, &channel));
        top.describe_port("m_axis_tdata", side.pick(&channel, &data));
        top.describe_port("s_axis_tlast", "Ends a frame; tie it low on a continuous link");
        top.describe_port("m_axis_tlast", "The last beat of a frame");
        let each =
            if self.buses(Side::Decoder).1.lanes > 1 { "For each byte of tdata: " } else { "" };
        top.describe_port("s_axis_tuser", &format!("{each}1 sends a control symbol"));
        let status = self.shape.status_bits().map(|(name, bits)| match bits.len() {
            1 => format!(". Bit {}: {name}", bits.start),
            _ => format!(". Bits {}:{}: {name}", bits.end - 1, bits.start),
        });
        let flags = format!(
            "{each}Bit 0: channel error. Bit 1: control symbol{}",
            status.collect::<String>()
        );
        top.describe_port(
            "m_axis_tuser",
            side.pick("An undefined control symbol was asked for", &flags),
        );
    }
}

/// Wires that turn each beat round; none for a single bit.
fn mirror(name: &str, bus: &Bus) -> Option<Module> {
    if bus.width == 1 {
        return None;
    }
    let m = Builder::new(name, "turns the bit order of each beat round.");
    let (input, output) = (Axis::input(&m, bus), Axis::output(&m, bus));
    let user = input.user.map(|user| concat(user.chunks(bus.flags.len()).into_iter().rev()));
    Axis { user, ..input }.pass_to(output, input.data.reversed());
    Some(m.finish())
}
