//! The survey of method C: strips the suffix that counts the cuts.

use super::Seqrep;
use super::receiver::Backwards;
use crate::rtl::{Builder, Sig, index_width};

/// What the survey has found. It is valid in the clock with [`Backwards::is_done`].
pub(super) struct Survey<'m> {
    /// The bits of Z before its final one.
    pub data_bits: Sig<'m>,
    pub is_error: Sig<'m>,
}

pub(super) fn build<'m>(hw: &'m Builder, code: &Seqrep, word: &Backwards<'m>) -> Survey<'m> {
    hw.section(
        "Survey: reads the word from the right and strips its suffix: first whole blocks, \
         each of ones and a zero, and then single zeros. It never strips the first bit of the \
         word. The zero of a block is stripped at once, and its ones only when all of them \
         have come.",
    );
    let ones = code.block_bits() - 1;
    let bit = hw.reg("survey_bit", 1).doc("played_bit, a clock later");
    let stripping =
        hw.reg("stripping", 1).doc("The bits so far may all belong to the suffix").reset_to(0);
    let after_zero =
        hw.reg("after_zero", 1).doc("The latest stripped zero is not yet part of a whole block");
    let only_zeros =
        hw.reg("only_zeros", 1).doc("Another zero came next, so no more blocks can come");
    let count =
        hw.reg("survey_count", index_width(ones)).doc("The bits since the first of those zeros");
    let strips_zero = hw.reg("strips_zero", 1).doc("A zero is taken off data_bits").reset_to(0);
    let strips_ones =
        hw.reg("strips_ones", 1).doc("The ones of a block are taken off data_bits").reset_to(0);
    let zeros_overrun = hw
        .reg("zeros_overrun", 1)
        .doc("There are as many single zeros as a block has bits")
        .reset_to(0);
    let is_error = hw.reg("survey_error", 1).doc("The encoder never sends this suffix").reset_to(0);
    let data_bits = hw
        .reg("data_bits", index_width(code.n))
        .doc("The length of Z without its final one")
        .reset_to(code.n - 1);

    let looks = (stripping & !word.closes).named("looks");
    let takes_zero = (looks & !bit & (!after_zero | only_zeros | count.eq(0))).named("takes_zero");
    let takes_one = (looks & bit & after_zero & !only_zeros).named("takes_one");
    let is_full = (after_zero & count.eq(ones - 1)).named("fills_block");
    hw.when(word.flows, || {
        bit.set(word.bit);
        stripping.set(word.begins | takes_zero | takes_one);
        after_zero.set(!word.begins & !(bit & is_full));
        only_zeros.set(!word.begins & after_zero & !bit);
        count.set(after_zero.mux(count + 1, 0));
        strips_zero.set(takes_zero);
        strips_ones.set(takes_one & is_full);
        zeros_overrun.set(takes_zero & is_full);
        is_error.set(!word.is_done & (is_error | zeros_overrun));
        let stripped = strips_ones.mux(hw.literal(ones, data_bits.width()), 1);
        hw.when(word.is_done, || data_bits.set(code.n - 1))
            .else_when(strips_zero | strips_ones, || data_bits.set(data_bits - stripped));
    });
    Survey { data_bits, is_error }
}
