//! The decoder's output: settles the carries of a rank that arrives top first, and sends it.
//!
//! A carry turns a zero and the ones after it into a one and zeros, and no bit takes two. So the
//! digits fall into runs: a head, then ones that a carry would pass through. Each of those is
//! stored as "goes on", and the head is stored when the run ends, with what became of the run.

use crate::blocks::axis::Axis;
use crate::blocks::counter::Counter;
use crate::rtl::{Builder, Sig, concat, index_width};

/// What the adder holds for one clock, or for longer at the end of a rank.
pub(super) struct Digit<'m> {
    /// A bit of the rank leaves the window. Never at the end of a rank.
    pub is_given: Sig<'m>,
    /// A carry into the bits before, and that bit. `None` if the window holds the whole rank.
    pub carry_and_bit: Option<Sig<'m>>,
    /// The rank is complete with one last carry, and the fields below are valid.
    pub ends_rank: Sig<'m>,
    pub low_bits: Sig<'m>,
    pub is_bad: Sig<'m>,
    pub ends_frame: Sig<'m>,
}

/// Sends ranks of `bits` bits. Gives whether the present digit is taken.
pub(super) fn build<'m>(
    m: &'m Builder,
    bits: usize,
    digit: &Digit<'m>,
    output: Axis<'m>,
) -> Sig<'m> {
    m.section("Send each rank once it is complete, so that its error flag is known.");
    let sending = m.reg("sending", 1).reset_to(0);
    let place = Counter::up(m, "send_place", "", bits);
    let low_bits = m.reg("low_bits_left", digit.low_bits.width());
    let (is_bad, ends_frame) = (m.reg("sends_bad_rank", 1), m.reg("sends_last_rank", 1));
    let low_bit = m.reg("low_bit", 1);
    let loads = (digit.ends_rank & !sending).named("loads");
    let sends = (sending & output.is_free()).named("sends");
    let at_low_bits = place.value.ge(bits - low_bits.width()).named("at_low_bits");
    sending.set(loads | (sending & !(sends & place.at_end)));
    m.when(!sending, || {
        low_bits.set(digit.low_bits);
        is_bad.set(digit.is_bad);
        ends_frame.set(digit.ends_frame);
    })
    .else_when(sends & at_low_bits, || low_bits.set(low_bits.shifted_in(m.zeros(1))));
    m.when(output.is_free(), || output.valid.reset_to(0).set(sending));
    m.when(sends, || {
        place.step();
        low_bit.set(low_bits.high(1));
        output.user().set(is_bad.resize(2));
        output.last.set(ends_frame & place.at_end);
    });

    let reader = Reader { loads, sends, place: place.value };
    output.data.drive(digit.carry_and_bit.map_or(low_bit, |carry_and_bit| {
        let shows_low_bit = m.reg("shows_low_bit", 1);
        m.when(sends, || shows_low_bit.set(at_low_bits));
        shows_low_bit.mux(low_bit, settle(m, bits, digit.is_given, carry_and_bit, &reader))
    }));
    !(digit.ends_rank & sending)
}

/// How the buffer is emptied.
struct Reader<'m> {
    /// The bank that was being filled is now to be read.
    loads: Sig<'m>,
    sends: Sig<'m>,
    place: Sig<'m>,
}

/// Gives the bit that was last read.
fn settle<'m>(
    m: &'m Builder,
    bits: usize,
    is_given: Sig<'m>,
    carry_and_bit: Sig<'m>,
    reader: &Reader<'m>,
) -> Sig<'m> {
    m.section(
        "Carries. A run is a head and the ones after it that a carry would pass through. When it \
         ends, its head's entry gets {the head, each later bit}; the later entries hold 0.",
    );
    let (carry, bit) = (carry_and_bit.bit(1), carry_and_bit.bit(0));
    let fill_place = m.reg("fill_place", index_width(bits)).reset_to(0);
    let fill_bank = m.reg("fill_bank", 1).reset_to(0);
    let has_run = m.reg("has_run", 1).doc("This rank has given a digit").reset_to(0);
    let (head_place, head) = (m.reg("head_place", fill_place.width()), m.reg("head", 1));
    let (entry, later_bit) = (m.reg("entry", 2), m.reg("later_bit", 1));
    let runs = m.ram("runs", "One bank fills while the other is sent.", 2, 2 << fill_place.width());
    let ends_run = (!is_given | carry | !bit).named("ends_run");
    let place = ends_run.mux(head_place, fill_place).named("write_place");
    m.when(reader.loads | (is_given & has_run), || {
        runs.write(concat([fill_bank, place]), ends_run.mux(concat([head | carry, !carry]), 0));
    });
    m.when(is_given & (ends_run | !has_run), || {
        head_place.set(fill_place);
        head.set(bit);
    });
    m.when(reader.loads, || {
        fill_place.set(0);
        fill_bank.set(!fill_bank);
        has_run.set(0);
    })
    .else_when(is_given, || {
        fill_place.set(fill_place + 1);
        has_run.set(1);
    });

    let is_head = entry.any().named("is_head");
    m.when(reader.sends, || {
        entry.set(runs.read(concat([!fill_bank, reader.place])));
        later_bit.set(is_head.mux(entry.bit(0), later_bit));
    });
    is_head.mux(entry.bit(1), later_bit)
}
