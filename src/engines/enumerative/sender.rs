//! The decoder's output: settles the carries of a rank that arrives top first, and sends it.
//!
//! A bit that has left the adder can still change, if a carry comes later. A carry turns a zero and
//! the ones after it into a one and zeros, and no bit is reached by two carries. So the bits fall
//! into runs: a head, and then the ones that a carry would pass through. Those ones are stored only
//! as "the run goes on". The head is stored when the run ends, and says whether a carry came.

use super::Enumerative;
use crate::blocks::axis::Axis;
use crate::blocks::counter::Counter;
use crate::blocks::lanes::LanePort;
use crate::rtl::{Builder, Sig, concat, index_width};

/// The output of the adders. It is valid for one clock, but at the end of a rank until it is taken.
pub(super) struct Digit<'m> {
    /// A bit of the rank leaves the window. This never comes together with `ends_rank`.
    pub is_given: Sig<'m>,
    /// For each lane, a carry into the bits before, and that bit.
    pub carry_and_bit: Sig<'m>,
    /// The rank is complete with one last carry, and the fields below are valid.
    pub ends_rank: Sig<'m>,
    pub low_bits: Sig<'m>,
    pub is_bad: Sig<'m>,
    pub ends_frame: Sig<'m>,
}

pub(super) struct Sent<'m> {
    pub takes_digit: Sig<'m>,
    /// For each lane, the bit on offer and its error flag.
    pub bits: Sig<'m>,
    pub is_bad: Sig<'m>,
}

/// How the buffers of all lanes are filled and emptied.
struct Banks<'m> {
    is_given: Sig<'m>,
    has_run: Sig<'m>,
    stores: Sig<'m>,
    fill_bank: Sig<'m>,
    fill_place: Sig<'m>,
    sends: Sig<'m>,
    send_place: Sig<'m>,
}

/// Runs the handshake of `output`.
pub(super) fn build<'m>(
    hw: &'m Builder,
    code: &Enumerative,
    digit: &Digit<'m>,
    output: Axis<'m>,
) -> Sent<'m> {
    hw.section("Send each rank once it is complete, so that its error flag is known.");
    let (bits, is_given) = (code.plan.m, digit.is_given);
    let sending = hw.reg("sending", 1).doc("A complete rank is being read out").reset_to(0);
    let place = Counter::up(hw, "send_place", "The bits of this rank that have been read", bits);
    let loads = (digit.ends_rank & !sending).named("loads");
    let sends = (sending & output.is_free()).named("sends");
    let at_low_bits = place
        .value
        .ge(hw.constant("FIRST_LOW_PLACE", bits - code.window.low_bits, place.value.width()))
        .named("at_low_bits");
    let ends_frame = hw.held("sends_last_rank", !sending, digit.ends_frame);
    let shows_low_bit = hw.held("shows_low_bit", sends, at_low_bits);
    sending.set(loads | (sending & !(sends & place.at_end)));
    hw.when(output.is_free(), || output.valid.reset_to(0).set(sending));
    hw.when(sends, || {
        place.step();
        output.last.set(ends_frame & place.at_end);
    });

    let fill_place = hw
        .reg("fill_place", index_width(bits))
        .doc("The digits that this rank has given")
        .reset_to(0);
    let fill_bank = hw.reg("fill_bank", 1).reset_to(0);
    let has_run = hw.reg("has_run", 1).doc("This rank has given a digit").reset_to(0);
    hw.when(loads, || {
        fill_place.set(0);
        fill_bank.set(!fill_bank);
        has_run.set(0);
    })
    .else_when(is_given, || {
        fill_place.set(fill_place + 1);
        has_run.set(1);
    });

    let shared = [
        ("sending", "A rank is being sent. Until then, `low_bits` and `is_bad` are taken", sending),
        ("at_low_bits", "The next bit to read is one of `low_bits`", at_low_bits),
        ("shows_low_bit", "The bit on offer is one of them", shows_low_bit),
        ("is_given", "`digit` has a new bit of the rank", is_given),
        ("has_run", "An earlier digit of this rank has opened a run", has_run),
        ("stores", "Write an entry of the buffer", (loads | (is_given & has_run)).named("stores")),
        ("fill_bank", "The bank that is written. The other is read", fill_bank),
        ("fill_place", "The place of `digit` in the rank, from the top", fill_place),
        ("sends", "Read the next bit", sends),
        ("send_place", "Its place in the rank, from the top", place.value),
    ];
    let own = [
        ("digit", "{a carry into the earlier bits of the rank, its next bit}", digit.carry_and_bit),
        ("low_bits", "The last bits of a complete rank", digit.low_bits),
        ("is_bad", "The word of that rank is in error", digit.is_bad),
    ];
    let lanes = code.lanes_that("buffer", "holds a rank until its carries are settled");
    let [bits, is_bad] =
        lanes.build(hw, shared, own, |hw, shared, own| lane(hw, bits, shared, own));
    Sent { takes_digit: !(digit.ends_rank & sending), bits, is_bad }
}

fn lane<'m>(
    hw: &'m Builder,
    bits: usize,
    [sending, at_low_bits, shows_low_bit, banks @ ..]: [Sig<'m>; 10],
    [carry_and_bit, low_bits, is_bad]: [Sig<'m>; 3],
) -> [LanePort<'m>; 2] {
    let [is_given, has_run, stores, fill_bank, fill_place, sends, send_place] = banks;
    let banks = Banks { is_given, has_run, stores, fill_bank, fill_place, sends, send_place };
    hw.section("The last bits of the rank come straight from the window.");
    let left = hw.reg("low_bits_left", low_bits.width());
    hw.when(!sending, || left.set(low_bits))
        .else_when(sends & at_low_bits, || left.set(left.shifted_in(hw.zeros(1))));
    let mut bit = hw.held("low_bit", sends, left.high(1));
    let is_bad = hw.held("bit_is_bad", sends, hw.held("sends_bad_rank", !sending, is_bad));
    if low_bits.width() < bits {
        bit = shows_low_bit.mux(bit, settle(hw, &banks, carry_and_bit));
    }
    [
        ("source_bit", "The bit that was last read", bit),
        ("is_flagged", "It belongs to a word that is in error", is_bad),
    ]
}

/// Gives the bit that was last read.
fn settle<'m>(hw: &'m Builder, banks: &Banks<'m>, carry_and_bit: Sig<'m>) -> Sig<'m> {
    hw.section(
        "Carries. A bit of the rank can still change after it has left the window. A run is one \
         bit, its head, and the ones after it, which a carry would pass through. When a run ends, \
         the entry of its head is written as {the final head, the final value of all its later \
         bits}, which is never 0. The entries of the later bits are 0.",
    );
    let Banks { is_given, has_run, fill_bank, fill_place, .. } = *banks;
    let (carry, bit) = (carry_and_bit.bit(1), carry_and_bit.bit(0));
    let (head_place, head) = (
        hw.reg("head_place", fill_place.width()).doc("Where the open run starts"),
        hw.reg("head", 1).doc("Its first bit, before any carry"),
    );
    let (entry, later_bit) = (
        hw.reg("entry", 2).doc("The entry that was last read"),
        hw.reg("later_bit", 1).doc("The later bits of the run being sent"),
    );
    let runs =
        hw.ram("runs", "One bank fills while the other is sent.", 2, 2 << fill_place.width());
    let ends_run = (!is_given | carry | !bit).named("ends_run");
    let place = ends_run.mux(head_place, fill_place).named("write_place");
    hw.when(banks.stores, || {
        runs.write(concat([fill_bank, place]), ends_run.mux(concat([head | carry, !carry]), 0));
    });
    hw.when(is_given & (ends_run | !has_run), || {
        head_place.set(fill_place);
        head.set(bit);
    });

    let is_head = entry.any().named("is_head");
    hw.when(banks.sends, || {
        entry.set(runs.read(concat([!fill_bank, banks.send_place])));
        later_bit.set(is_head.mux(entry.bit(0), later_bit));
    });
    is_head.mux(entry.bit(1), later_bit)
}
