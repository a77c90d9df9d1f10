//! A queue whose newest beats can be taken back.

use super::CutWords;
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::rtl::{concat, index_width, width_for};

/// Beats in the queue besides the doubtful ones, so that it can fill and drain at a beat a clock.
const SLACK: usize = 3;

pub(super) fn build(CutWords { width, word, first_place, least_kept }: CutWords) -> Circuit {
    let hw =
        CircuitBuilder::new("cut_words", "drops a short piece of a word at the end of a record.");
    let (input, output) =
        (Axis::input(&hw, &Bus::plain(width)), Axis::output(&hw, &Bus::plain(width)));
    let address_bits = width_for(least_kept + SLACK);
    let queue = hw.ram("queue", "Each entry is {tlast, tdata}.", width + 1, 1 << address_bits);
    let [written, released, read] = [
        ("write_address", "Where the next beat goes"),
        ("released", "The entries before this one are sure to be sent"),
        ("read_address", "The next entry to send"),
    ]
    .map(|(name, doc)| hw.reg(name, address_bits).doc(doc).reset_to(0));

    hw.section(
        "The first beats of a word are doubtful: they wait until enough of it has come. So does the \
         beat before them, which gets tlast if they are dropped.",
    );
    let place = hw.reg("place", index_width(word)).doc("Which beat of its word is on offer");
    let has_word = hw.reg("has_word", 1).doc("This record has a whole word").reset_to(0);
    let word_end = hw.reg("word_end", width).doc("The last beat of that word");
    let ends_word = place.eq(word - 1).named("ends_word");
    let is_doubtful = place.lt(least_kept - 1).named("is_doubtful");
    let drops = (input.last & is_doubtful).named("drops");
    let after_written = (written + 1).named("after_written");
    let after_record = drops.mux(released + has_word.resize(address_bits), after_written);
    let after_record = after_record.named("after_record");
    input.ready.drive(after_written.ne(read));
    hw.when(input.moves(), || {
        let entry = concat([input.last, drops.mux(word_end, input.data)]);
        queue.write(drops.mux(released, written), entry);
        place.reset_to(first_place).set(input.last.mux(first_place, ends_word.mux(0, place + 1)));
        has_word.set((has_word | ends_word) & !input.last);
        hw.when(ends_word, || word_end.set(input.data));
        written.set(input.last.mux(after_record, after_written));
        hw.when(input.last, || released.set(after_record))
            .else_when(!is_doubtful, || released.set(written));
    });

    hw.section("Send what has been released.");
    let output_free = output.is_free().named("output_free");
    let has_entry = read.ne(released).named("has_entry");
    let entry = hw.held("entry", output_free, queue.read(read));
    hw.when(output_free, || {
        output.valid.reset_to(0).set(has_entry);
        hw.when(has_entry, || read.set(read + 1));
    });
    output.data.drive(entry.low(width));
    output.last.drive(entry.high(1));
    hw.finish()
}
