//! The decoder circuit. It buffers a word and adds its weights from the low end, so that no carry
//! leaves the window. That order also checks the word exactly: it is a codeword just if the weight
//! of each one exceeds the sum that follows it.

use super::design::Dklr;
use super::schedule::Decoding;
use crate::blocks::axis::{Axis, Bus};
use crate::blocks::counter::Counter;
use crate::blocks::reverser::Reverser;
use crate::blocks::sequencer::{Field, Program};
use crate::rtl::{Builder, Module, Sig, concat, index_width};

/// What the buffer holds for each channel bit.
struct Entry<'m> {
    ends_frame: Sig<'m>,
    breaks_limit: Sig<'m>,
    /// None of the d bits before it in its word is a one.
    may_be_one: Sig<'m>,
    is_one: Sig<'m>,
}

impl<'m> Entry<'m> {
    const WIDTH: usize = 4;

    fn packed(self) -> Sig<'m> {
        concat([self.ends_frame, self.breaks_limit, self.may_be_one, self.is_one])
    }

    fn unpacked(bits: Sig<'m>) -> Self {
        Self {
            ends_frame: bits.bit(3).named("read_ends_frame"),
            breaks_limit: bits.bit(2).named("read_breaks_limit"),
            may_be_one: bits.bit(1).named("read_may_be_one"),
            is_one: bits.bit(0).named("read_is_one"),
        }
    }
}

/// The adder's results.
struct Rank<'m> {
    /// `low_bit` leaves the window in this clock, least significant first.
    gives_low_bit: Sig<'m>,
    low_bit: Sig<'m>,
    /// The word is done; the fields below hold while the output is busy.
    is_complete: Sig<'m>,
    high_bits: Sig<'m>,
    is_bad: Sig<'m>,
    ends_frame: Sig<'m>,
}

pub(super) fn build(code: &Dklr) -> Module {
    let m = Builder::new("code", "an enumerative decoder.");
    let (input, output) = (Axis::input(&m, &Bus::plain(1)), Axis::output(&m, &Bus::decoded(1)));
    let schedule = Decoding::new(code);
    let buffer = Reverser::new(&m, code.n, Entry::WIDTH);
    receive(&m, code, input, &buffer);
    let rank = add_weights(&m, code, &schedule, &buffer, output.valid);
    send(&m, code, schedule.low_bits, &rank, output);
    m.finish()
}

fn receive<'m>(m: &'m Builder, code: &Dklr, input: Axis<'m>, buffer: &Reverser<'m>) {
    m.section("Receive: check the runs, and complete with zeros a word that tlast cuts short.");
    let limits = code.merging.limits;
    let padding = m.reg("padding", 1).reset_to(0);
    input.ready.drive(buffer.has_room & !padding);
    buffer.writes.drive(buffer.has_room & (input.valid | padding));
    let bit = (input.data & !padding).named("channel_bit");
    let ending = (input.last | padding).named("ending");
    let ends_frame = (ending & buffer.ends_word).named("ends_frame");
    let history = |name: &str, doc: &str, length: usize| {
        (length > 0).then(|| m.reg(name, length).doc(doc).reset_to(0))
    };
    let ones = history("recent_ones", "The last d bits of the frame", limits.d);
    let zeros = history("recent_zeros", "The last k bits, inverted", limits.k.unwrap_or(0));
    let word_ones = history("word_ones", "The last d bits of the word", limits.d);
    let any = |history: Option<Sig<'m>>| history.map_or(m.zeros(1), Sig::any);

    let mut is_one = bit;
    let mut after_pivot = None;
    if let (Some((_, to_next)), Some(ones)) = (code.merging.pivot_distances(), ones) {
        let follows =
            m.reg("after_pivot", 1).doc("Merging moved this word's first one").reset_to(0);
        is_one = (bit | follows).named("restored_bit");
        after_pivot = Some((follows, concat([ones, bit]).bit(to_next - 1)));
    }
    let breaks_limit =
        (padding | bit.mux(any(ones), zeros.map_or(m.zeros(1), Sig::all))).named("breaks_limit");
    buffer
        .entry_in
        .drive(Entry { ends_frame, breaks_limit, may_be_one: !any(word_ones), is_one }.packed());
    m.when(buffer.writes, || {
        padding.set(ending & !buffer.ends_word);
        for (history, new, clears) in [
            (ones, bit, ends_frame),
            (zeros, !bit, ends_frame),
            (word_ones, is_one, buffer.ends_word),
        ] {
            history
                .into_iter()
                .for_each(|history| history.set(clears.mux(0, history.shifted_in(new))));
        }
        if let Some((follows, pivot)) = after_pivot {
            follows.set(buffer.ends_word & !ending & pivot);
        }
    });
}

fn program(code: &Dklr, schedule: &Decoding) -> Program {
    let merging_bits = code.merging.bits();
    let mut fields = vec![
        Field::new("is_word_bit", (0..code.n).map(|step| step >= merging_bits)),
        Field::new("ends_word", (0..code.n).map(|step| step == code.n - 1)),
        Field::new("shifts", schedule.steps.iter().map(|step| step.shifts)),
        Field::new("weight", schedule.steps.iter().map(|step| step.mantissa.clone())),
    ];
    if code.merging.pivot_distances().is_some() {
        fields.insert(0, Field::new("is_last_bit", (0..code.n).map(|step| step == merging_bits)));
    }
    Program::new(
        "decode_weights",
        "One step for each channel bit, from the last of the word to the first.",
        &fields,
    )
}

fn add_weights<'m>(
    m: &'m Builder,
    code: &Dklr,
    schedule: &Decoding,
    buffer: &Reverser<'m>,
    output_busy: Sig<'m>,
) -> Rank<'m> {
    m.section("Read each buffered word backwards, in step with its weights.");
    let advances = m.wire("advances", 1);
    buffer.reads.drive(advances & buffer.has_word);
    let fetched = program(code, schedule).play(m, buffer.reads, m.zeros(1));
    let was_read = m.reg("was_read", 1).reset_to(0);
    m.when(advances, || was_read.set(buffer.has_word));

    m.section("Prepare one step. A zero adds its weight if it could have been a one.");
    let entry = Entry::unpacked(buffer.entry_out);
    let (mut is_one, mut is_broken) = (entry.is_one, entry.breaks_limit);
    if let Some((from_last, _)) = code.merging.pivot_distances() {
        let later_bits =
            m.reg("later_bits", from_last).doc("Reaches from the word's last bit to the pivot");
        m.when(advances, || later_bits.set(later_bits.shifted_in(entry.is_one)));
        is_one =
            (is_one | (fetched.field("is_last_bit") & later_bits.high(1))).named("restored_is_one");
        is_broken = is_broken | (is_one & !entry.may_be_one & fetched.field("is_word_bit"));
    }
    let weight = fetched.field("weight");
    let width = schedule.width;
    let addend = m.reg("addend", weight.width()).reset_to(0);
    let bound = m.reg("bound", weight.width()).doc("What the sum must stay below at a one");
    let flag = |name: &str, value: Sig<'m>| {
        let register = m.reg(name, 1).reset_to(0);
        m.when(advances, || register.set(was_read & value));
        register
    };
    let checks = flag("step_checks", is_one & fetched.field("is_word_bit"));
    let shifts = flag("step_shifts", fetched.field("shifts"));
    let breaks = flag("step_breaks_limit", is_broken);
    let ends_word = flag("step_ends_word", fetched.field("ends_word"));
    let ends_frame = flag("step_ends_frame", entry.ends_frame);
    m.when(advances, || {
        addend.set((was_read & entry.may_be_one & !is_one).mux(weight, 0));
        bound.set(weight);
    });

    m.section("Add through the window. The step after a word's last also starts the next sum.");
    let sum = m.reg("sum", width).reset_to(0);
    let is_complete = m.reg("is_complete", 1).reset_to(0);
    let is_bad = m.reg("is_bad", 1).reset_to(0);
    let is_last_word = m.reg("is_last_word", 1).reset_to(0);
    advances.drive(!(is_complete & output_busy));
    let total = (sum + addend.resize(width)).named("total");
    let too_large = (checks & sum.ge(bound.resize(width))).named("too_large");
    // The first step's weight is 0 for a merging bit, or else 1.
    let first_sum = (addend.low(1) & (code.merging.bits() == 0)).resize(width);
    m.when(advances, || {
        sum.set(is_complete.mux(first_sum, shifts.mux(total.resize(width + 1).high(width), total)));
        is_bad.set(breaks | (!is_complete & (is_bad | too_large)));
        is_last_word.set(ends_frame | (!is_complete & is_last_word));
        is_complete.set(ends_word);
    });
    let high_bits = code.m - schedule.low_bits;
    let out_of_range =
        if width > high_bits { sum.high(width - high_bits).any() } else { m.zeros(1) };
    Rank {
        // The step that waits behind a complete word is a first step, which never shifts.
        gives_low_bit: shifts,
        low_bit: total.low(1),
        is_complete,
        high_bits: sum.low(high_bits),
        is_bad: is_bad | out_of_range,
        ends_frame: is_last_word,
    }
}

fn send<'m>(m: &'m Builder, code: &Dklr, low_bits: usize, rank: &Rank<'m>, output: Axis<'m>) {
    m.section(
        "Send the rank: its high bits from the window, then the low bits, which wait in a buffer.",
    );
    let head = m.reg("head", rank.high_bits.width()).doc("The next bits to send");
    let is_last_word = m.reg("sends_last_word", 1);
    let on_last_bit = m.reg("on_last_bit", 1);
    let loads = (rank.is_complete & !output.valid).named("loads");
    let moves_on = (loads | (output.moves() & !on_last_bit)).named("moves_on");
    let finishes = (output.moves() & on_last_bit).named("finishes");

    // The cursor goes once round all m places for each word, and rests on the highest low bit.
    let rest = (low_bits + code.m - 1) % code.m;
    let cursor = m
        .reg("cursor", index_width(code.m))
        .doc("The place of the next low bit to fetch")
        .reset_to(rest);
    let mut fetched = m.zeros(1);
    if low_bits > 0 {
        let place = Counter::up(m, "low_place", "", 1 << cursor.width());
        let (fill_bank, send_bank) =
            (m.reg("fill_bank", 1).reset_to(0), m.reg("send_bank", 1).reset_to(0));
        let banks = m.ram("low_buffer", "", 1, 2 << cursor.width());
        fetched = m.reg("low_fetched", 1);
        m.when(loads, || place.restart()).else_when(rank.gives_low_bit, || place.step());
        m.when(rank.gives_low_bit, || banks.write(concat([fill_bank, place.value]), rank.low_bit));
        m.when(moves_on, || fetched.set(banks.read(concat([send_bank, cursor]))));
        fill_bank.set(fill_bank ^ loads);
        send_bank.set(send_bank ^ finishes);
    }
    m.when(moves_on, || {
        let wraps = if code.m > 1 && code.m.is_power_of_two() { m.zeros(1) } else { cursor.eq(0) };
        cursor.set(wraps.mux(code.m - 1, cursor - 1));
        on_last_bit.set(cursor.eq(low_bits));
        head.set(output.valid.mux(head.shifted_in(fetched), rank.high_bits));
    });
    m.when(loads, || {
        output.user().set(rank.is_bad.resize(2));
        is_last_word.set(rank.ends_frame);
    });
    output.valid.reset_to(0).set(loads | (output.valid & !finishes));
    output.data.drive(head.high(1));
    output.last.drive(is_last_word & on_last_bit);
}
