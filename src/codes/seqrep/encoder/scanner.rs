//! Finds the cuts, and writes what is left into the data buffer.

use super::{Method, ScanStep, Seqrep};
use crate::rtl::{Builder, Ram, Sig, concat, index_width, width_for};

/// The buffer holds a whole word and this many entries more, because the scanner goes on for some
/// steps before the sender starts to read.
const SPARE_ENTRIES: usize = 3;

/// What the present step does.
pub(super) struct Scan<'m> {
    pub cuts_inner: Sig<'m>,
    pub cuts_front: Sig<'m>,
    /// The step closes the word with zeros still to cut.
    pub cuts_end: Sig<'m>,
    /// The value of an inner cut's pointer.
    pub pointer: Sig<'m>,
    /// One more than the zeros that a cut at the front takes.
    pub run: Sig<'m>,
    /// Z is complete.
    pub finishes: Sig<'m>,
    /// A ring buffer whose entries are {is the final one, bit of Z}. The first word starts at
    /// address 1.
    pub buffer: Ram<'m>,
    pub address_width: usize,
}

pub(super) fn build<'m>(
    hw: &'m Builder,
    code: &Seqrep,
    step: ScanStep<'m>,
    advances: Sig<'m>,
) -> Scan<'m> {
    hw.section(
        "Scanner: finds the cuts and writes Z to a ring buffer. Each bit is written at the \
         address of the latest one in Z, plus run. So a cut only has to take run back, and \
         later bits overwrite the zeros that were cut.",
    );
    let address_width = index_width(code.n + SPARE_ENTRIES);
    let buffer = hw.ram("data_buffer", "{is the final one, bit of Z}", 2, 1 << address_width);
    let last_one = hw
        .reg("last_one", address_width)
        .doc("The address of the latest one that stays in Z")
        .reset_to(0);
    let run =
        hw.reg("run", width_for(code.k + 1)).doc("The zeros since that one, plus 1").reset_to(1);
    let at_front =
        code.concatenates.then(|| hw.reg("at_front", 1).doc("Z has no one yet").reset_to(1));
    let address = (last_one + run.resize(address_width)).named("write_address");
    let is_one = (step.bit | step.closes).named("is_one");
    let fills_block = (!is_one & run.eq(code.k + 1)).named("fills_block");

    let in_front = at_front.unwrap_or(hw.zeros(1));
    let (cuts_one, cuts_front, cuts_inner);
    if code.method == Method::A {
        cuts_one = hw.zeros(1);
        cuts_front = (in_front & step.valid & !is_one & run.eq(code.k)).named("cuts_front");
        cuts_inner = (step.valid & fills_block).named("cuts_inner");
    } else {
        cuts_one = pair_with_blocks(hw, code, step, is_one, fills_block, advances);
        let is_long = run.gt(code.most_leading() + 1);
        cuts_front = (in_front & step.valid & is_one & !cuts_one & is_long).named("cuts_front");
        cuts_inner = (step.valid & cuts_one & !step.closes).named("cuts_inner");
    }
    let stays = (is_one & !cuts_one & !cuts_front).named("one_stays");
    let finishes = (step.closes & !cuts_one).named("finishes");

    let width = code.pointer_bits();
    let wrapped = |negative: usize| negative.wrapping_neg() % (1 << width);
    // An inner cut is seen at its last zero in method A, and at the one after it otherwise.
    let seen_after = code.k + usize::from(code.method != Method::A);
    let first = (code.first_pointer() + wrapped(seen_after)) % (1 << width);
    let first = hw.constant("POINTER_AT_START", first, width);
    let pointer =
        hw.reg("pointer", width).doc("The pointer for an inner cut in this step").reset_to(first);
    let move_by = cuts_one.mux(hw.literal(wrapped(code.k + 1), width), 1);
    let starts_again = finishes | (cuts_front & (code.method != Method::A));

    hw.when(advances & step.valid, || {
        buffer.write(address, concat([step.closes, is_one]));
        hw.when(stays, || last_one.set(address));
        hw.when(!cuts_one, || run.set((is_one | fills_block | cuts_front).mux(1, run + 1)));
        pointer.set(starts_again.mux(first, pointer + move_by));
        if let Some(at_front) = at_front {
            at_front.set(finishes | (at_front & !stays));
        }
    });
    let cuts_end = step.closes & cuts_one;
    Scan { cuts_inner, cuts_front, cuts_end, pointer, run, finishes, buffer, address_width }
}

/// Methods B and C cut each block of k + 1 zeros together with a one that follows, so the blocks
/// are counted until ones come. Gives whether the present step is a one that is cut with a block.
/// In method B, the blocks that are left at the final one are dropped here, and the sender fills
/// the word with their pointers.
fn pair_with_blocks<'m>(
    hw: &'m Builder,
    code: &Seqrep,
    step: ScanStep<'m>,
    is_one: Sig<'m>,
    fills_block: Sig<'m>,
    advances: Sig<'m>,
) -> Sig<'m> {
    let width = width_for(code.n / (code.k + 1));
    let blocks = hw
        .reg("blocks", width)
        .doc("Runs of k + 1 zeros, each waiting to be cut with a one")
        .reset_to(0);
    let has_block = hw.reg("has_block", 1).doc("blocks is not 0").reset_to(0);
    let drops_all = step.closes & (code.method == Method::B);
    let takes_block = (is_one & has_block & !drops_all).named("takes_block");
    hw.when(advances & step.valid, || {
        hw.when(drops_all, || {
            blocks.set(0);
            has_block.set(0);
        })
        .else_when(takes_block | fills_block, || {
            blocks.set(blocks + is_one.mux(hw.ones(width), 1));
            has_block.set(!is_one | blocks.ne(1));
        });
    });
    takes_block
}
