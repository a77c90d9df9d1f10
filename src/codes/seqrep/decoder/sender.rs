//! Sends a restored word from the left.

use super::Seqrep;
use super::work::{Restored, Work};
use crate::blocks::axis::Axis;
use crate::blocks::counter::Counter;
use crate::rtl::{Builder, concat};

pub(super) fn build<'m>(
    hw: &'m Builder,
    code: &Seqrep,
    work: &Work<'m>,
    word: &Restored<'m>,
    output: Axis<'m>,
) {
    hw.section("Sender: the restored word from the left, with its error flag on every bit.");
    let count =
        Counter::up(hw, "send_place", "The bits of the word that have been sent", code.n - 1);
    let sending = hw.reg("sending", 1).doc("A word is being sent").reset_to(0);
    let (is_error, is_last) = (
        hw.reg("sending_error", 1).doc("It is no codeword, or was cut short"),
        hw.reg("sending_last", 1).doc("It ends a frame"),
    );
    // Where bits move round the ring, the word does not start at place 0.
    let ring_place = (!code.is_gapless()).then(|| {
        hw.reg("ring_place", work.front.width()).doc("The place of its next bit in restored_words")
    });
    let address = concat([!work.bank, ring_place.unwrap_or(count.value)]);
    hw.when(work.advances, || {
        sending.set(word.completes | (sending & !count.at_end));
        hw.when(sending, || count.step());
        hw.when(word.completes, || {
            is_error.set(word.is_error);
            is_last.set(word.is_last);
        });
        if let Some(place) = ring_place {
            place.set(word.completes.mux(work.front, place + 1));
        }
        output.valid.reset_to(0).set(sending);
        output.data.set(work.buffer.read(address));
        output.last.set(count.at_end & is_last);
        output.user().set(is_error.resize(2));
    });
}
