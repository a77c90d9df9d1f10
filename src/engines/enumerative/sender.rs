//! The decoder's output: settles the carries of a rank that arrives top first, and sends it.
//!
//! A carry turns a zero and the ones after it into a one and zeros, and no bit takes two. So the
//! digits fall into runs: a head, then ones that a carry would pass through. Each of those is
//! stored as "goes on", and the head is stored when the run ends, with what became of the run.

use super::Enumerative;
use crate::blocks::axis::Axis;
use crate::blocks::counter::Counter;
use crate::blocks::lanes::Named;
use crate::rtl::{Builder, Sig, concat, index_width};

/// What the adders hold for one clock, or for longer at the end of a rank.
pub(super) struct Digit<'m> {
    /// A bit of the rank leaves the window. Never at the end of a rank.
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
    let sending = hw.reg("sending", 1).reset_to(0);
    let place = Counter::up(hw, "send_place", "", bits);
    let loads = (digit.ends_rank & !sending).named("loads");
    let sends = (sending & output.is_free()).named("sends");
    let at_low_bits = place.value.ge(bits - code.window.low_bits).named("at_low_bits");
    let ends_frame = hw.held("sends_last_rank", !sending, digit.ends_frame);
    let shows_low_bit = hw.held("shows_low_bit", sends, at_low_bits);
    sending.set(loads | (sending & !(sends & place.at_end)));
    hw.when(output.is_free(), || output.valid.reset_to(0).set(sending));
    hw.when(sends, || {
        place.step();
        output.last.set(ends_frame & place.at_end);
    });

    let fill_place = hw.reg("fill_place", index_width(bits)).reset_to(0);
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
        ("sending", sending),
        ("at_low_bits", at_low_bits),
        ("shows_low_bit", shows_low_bit),
        ("is_given", is_given),
        ("has_run", has_run),
        ("stores", (loads | (is_given & has_run)).named("stores")),
        ("fill_bank", fill_bank),
        ("fill_place", fill_place),
        ("sends", sends),
        ("send_place", place.value),
    ];
    let own =
        [("digit", digit.carry_and_bit), ("low_bits", digit.low_bits), ("is_bad", digit.is_bad)];
    let lanes = code.lanes("buffer", "holds the rank of one lane, and settles its carries.");
    let [bits, is_bad] =
        lanes.build(hw, shared, own, |hw, shared, own| lane(hw, bits, shared, own));
    Sent { takes_digit: !(digit.ends_rank & sending), bits, is_bad }
}

fn lane<'m>(
    hw: &'m Builder,
    bits: usize,
    [sending, at_low_bits, shows_low_bit, banks @ ..]: [Sig<'m>; 10],
    [carry_and_bit, low_bits, is_bad]: [Sig<'m>; 3],
) -> [Named<'m>; 2] {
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
    [("source_bit", bit), ("is_flagged", is_bad)]
}

/// Gives the bit that was last read.
fn settle<'m>(hw: &'m Builder, banks: &Banks<'m>, carry_and_bit: Sig<'m>) -> Sig<'m> {
    hw.section(
        "Carries. A run is a head and the ones after it that a carry would pass through. When it \
         ends, its head's entry gets {the head, each later bit}; the later entries hold 0.",
    );
    let Banks { is_given, has_run, fill_bank, fill_place, .. } = *banks;
    let (carry, bit) = (carry_and_bit.bit(1), carry_and_bit.bit(0));
    let (head_place, head) = (hw.reg("head_place", fill_place.width()), hw.reg("head", 1));
    let (entry, later_bit) = (hw.reg("entry", 2), hw.reg("later_bit", 1));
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
