//! The encoder's core. It passes a stored block through the lanes until every candidate has been
//! weighed, and then once more with the best, into an output queue.

use std::sync::Arc;

use super::design::Guided;
use super::lane;
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::counter::Counter;
use crate::rtl::{Builder, Sig, concat, index_width};

/// The clocks for one block: the passes that try candidates, the pass that sends, the wait for the
/// choice between them, and three changes of phase.
pub(super) fn clocks(code: &Guided) -> usize {
    (passes(code) + 1) * code.words + lane::penalty_clocks(code) + code.lanes + 3
}

fn passes(code: &Guided) -> usize {
    (1_usize << code.guide_bits()).div_ceil(code.lanes)
}

/// The word that is being read from the block buffer in this clock.
struct Reading<'m> {
    place: Sig<'m>,
    starts: Sig<'m>,
    /// The guide of the first lane.
    guide: Sig<'m>,
    ends_trial: Sig<'m>,
    ends_trials: Sig<'m>,
    is_sent: Sig<'m>,
    is_tail: Sig<'m>,
    /// It is the last word that is sent for this block, so the lanes keep their state after it.
    commits: Sig<'m>,
    ends_frame: Sig<'m>,
}

/// What the control waits for.
struct Conditions<'m> {
    has_block: Sig<'m>,
    block_ends_frame: Sig<'m>,
    has_chosen: Sig<'m>,
    has_room: Sig<'m>,
    winner: Sig<'m>,
}

pub(super) fn build(code: &Guided) -> Circuit {
    let purpose = format!(
        "encodes all {} candidates for a block of {} words, {} at a time, and sends the best.",
        1 << code.guide_bits(),
        code.words,
        code.lanes
    );
    let hw = CircuitBuilder::new("search", &purpose);
    let input = Axis::input(&hw, &Bus::plain(code.machine.source_bits));
    let output = Axis::output(&hw, &Bus::plain(code.machine.channel_bits));
    input.data.doc("One source word of a block, with zeros for the guide bits");
    output.data.doc("One channel word");
    hw.section("What the control waits for.");
    let conditions = Conditions {
        has_block: hw.wire("has_block", 1).doc("A whole block is in the buffer"),
        block_ends_frame: hw.wire("block_ends_frame", 1).doc("That block ends a frame"),
        has_chosen: hw.wire("has_chosen", 1).doc("Every penalty has been compared"),
        has_room: hw.reg("has_room", 1).doc("The output queue has room for a block and a tail"),
        winner: hw.reg("winner", code.guide_bits()).doc("The guide with the least penalty so far"),
    };
    let reading = control(&hw, code, &conditions);
    let source = block_buffer(&hw, code, input, &reading, &conditions);

    hw.section("The lanes weigh successive guides. In the pass that is sent, all take the winner.");
    let late = |name: &str, value| hw.held(name, hw.ones(1), value);
    let (starts, commits) =
        (late("starts", reading.starts), late("commits", reading.commits).reset_to(0));
    let is_tail = (code.machine.tail > 0).then(|| late("is_tail", reading.is_tail));
    let module = Arc::new(lane::build(code));
    let lane = |index: usize| {
        let guide = reading.is_sent.mux(conditions.winner, reading.guide + index);
        let guide = late(&format!("guide_{index}"), guide);
        let lane = hw.instance(&format!("lane_{index}"), module.clone());
        lane.connect("source", source)
            .connect("guide", guide)
            .connect("starts", starts)
            .connect("commits", commits);
        is_tail.into_iter().for_each(|is_tail| _ = lane.connect("is_tail", is_tail));
        (lane.output("channel_word"), lane.output("penalty"))
    };
    let (words, penalties): (Vec<_>, Vec<_>) = (0..code.lanes).map(lane).unzip();
    choose(&hw, code, concat(penalties), &reading, &conditions);
    output_queue(&hw, code, words[0], &reading, conditions.has_room, output);
    hw.finish()
}

fn control<'m>(hw: &'m Builder, code: &Guided, conditions: &Conditions<'m>) -> Reading<'m> {
    hw.section(
        "The phases of a block, one-hot: try the candidates, wait for the choice, wait for room in \
         the queue, and send the winner.",
    );
    let idle = hw.reg("idle", 1).reset_to(1);
    let [trying, choosing, waiting, sending] =
        ["trying", "choosing", "waiting", "sending"].map(|name| hw.reg(name, 1).reset_to(0));
    let tail = (code.machine.tail > 0).then(|| {
        hw.reg("tail", code.machine.tail)
            .doc("One-hot: which word of a frame's tail is sent")
            .reset_to(0)
    });
    let place = Counter::up(hw, "read_place", "Which word of the block is read", code.words);
    let pass =
        Counter::up(hw, "pass", "Which of the passes that try candidates this is", passes(code));
    let first_guide =
        hw.reg("first_guide", code.guide_bits()).doc("The guide that lane 0 tries in this pass");
    let is_first = hw.reg("is_first", 1).doc("read_place is 0").reset_to(1);

    let is_reading = (trying | sending).named("is_reading");
    let ends_trial = (trying & place.at_end).named("ends_trial");
    let ends_trials = (ends_trial & pass.at_end).named("ends_trials");
    let ends_block = (sending & place.at_end).named("ends_block");
    let ends_data = (ends_block & conditions.block_ends_frame).named("ends_data");
    let ends_frame = tail.map_or(ends_data, |tail| tail.high(1));
    let commits = ((ends_block & !ends_data) | ends_frame).named("ends_sending");
    idle.set(idle.mux(!conditions.has_block, commits));
    trying.set(trying.mux(!ends_trials, idle & conditions.has_block));
    choosing.set(choosing.mux(!conditions.has_chosen, ends_trials));
    waiting.set(waiting.mux(!conditions.has_room, choosing & conditions.has_chosen));
    sending.set(sending.mux(!place.at_end, waiting & conditions.has_room));
    tail.into_iter().for_each(|tail| tail.set(tail.shifted_in(ends_data)));
    hw.when(is_reading, || {
        place.step();
        is_first.set(place.at_end);
    });
    hw.when(idle, || first_guide.set(0)).else_when(ends_trial, || {
        pass.step();
        first_guide.set(first_guide + code.lanes % (1 << code.guide_bits()));
    });
    let is_tail = tail.map_or(hw.zeros(1), Sig::any);
    Reading {
        place: place.value,
        starts: is_reading & is_first,
        guide: first_guide,
        ends_trial,
        ends_trials,
        is_sent: (sending | is_tail).named("is_sent"),
        is_tail,
        commits,
        ends_frame,
    }
}

/// Gives the word that was addressed in the clock before.
fn block_buffer<'m>(
    hw: &'m Builder,
    code: &Guided,
    input: Axis<'m>,
    reading: &Reading<'m>,
    conditions: &Conditions<'m>,
) -> Sig<'m> {
    hw.section("Two banks: one fills while the other is read.");
    let buffer = hw.ram(
        "blocks",
        "The source words of two blocks, at {bank, place}",
        input.data.width(),
        2 << index_width(code.words),
    );
    let [written, released] = ["blocks_in", "blocks_out"].map(|name| hw.reg(name, 2).reset_to(0));
    let ends_frame = [0, 1].map(|bank| hw.reg(&format!("bank_{bank}_ends_frame"), 1));
    let place = Counter::up(hw, "write_place", "Which word of its block comes next", code.words);
    input.ready.drive((written ^ released).ne(2));
    conditions.has_block.drive(written.ne(released));
    conditions.block_ends_frame.drive(released.low(1).mux(ends_frame[1], ends_frame[0]));
    hw.when(input.moves(), || {
        buffer.write(concat([written.low(1), place.value]), input.data);
        place.step();
        hw.when(written.low(1), || ends_frame[1].set(input.last))
            .otherwise(|| ends_frame[0].set(input.last));
        hw.when(place.at_end, || written.set(written + 1));
    });
    hw.when(reading.commits, || released.set(released + 1));
    hw.held("source", hw.ones(1), buffer.read(concat([released.low(1), reading.place])))
}

fn choose<'m>(
    hw: &'m Builder,
    code: &Guided,
    penalties: Sig<'m>,
    reading: &Reading<'m>,
    conditions: &Conditions<'m>,
) {
    hw.section("After each pass the penalties are compared with the best, one a clock. The first of equals wins.");
    let (width, arrival) = (lane::penalty_bits(code), 1 + lane::penalty_clocks(code));
    let delayed =
        |name, mark| hw.delay_line(name, hw.ones(1), mark, arrival + code.lanes).reset_to(0);
    let ended = delayed("trial_ended", reading.ends_trial);
    conditions.has_chosen.drive(delayed("trials_ended", reading.ends_trials).high(1));
    let queue = hw
        .reg("penalties", penalties.width())
        .doc("The last pass's penalties; the one being compared is on the left");
    queue.set(ended.bit(arrival - 1).mux(penalties, queue.shifted_in(hw.zeros(width))));
    let least = hw.reg("least_penalty", width).reset_to(hw.ones(width));
    let candidate = hw
        .reg("candidate", code.guide_bits())
        .doc("The guide whose penalty is being compared")
        .reset_to(0);
    hw.when(reading.commits, || {
        least.set(hw.ones(width));
        candidate.set(0);
    })
    .else_when(ended.high(code.lanes).any(), || {
        candidate.set(candidate + 1);
        hw.when(queue.high(width).lt(least), || {
            least.set(queue.high(width));
            conditions.winner.set(candidate);
        });
    });
}

fn output_queue<'m>(
    hw: &'m Builder,
    code: &Guided,
    word: Sig<'m>,
    reading: &Reading<'m>,
    has_room: Sig<'m>,
    output: Axis<'m>,
) {
    hw.section("The output queue lets the channel run while the next block is searched.");
    let longest = code.words + code.machine.tail;
    let depth = (2 * longest).next_power_of_two();
    let queue = hw.ram("queue", "{ends the frame, channel word}", word.width() + 1, depth);
    let delayed = |name, mark| hw.delay_line(name, hw.ones(1), mark, 1 + lane::word_clocks(code));
    let arrives = delayed("arriving", reading.is_sent).reset_to(0).high(1);
    let is_last = delayed("arriving_last", reading.ends_frame).high(1);
    let [written, read] =
        ["words_in", "words_out"].map(|name| hw.reg(name, index_width(depth)).reset_to(0));
    let head = hw.reg("head", word.width() + 1).doc("The queue entry on offer");
    let has_word = written.ne(read).named("has_word");
    hw.when(arrives, || {
        queue.write(written, concat([is_last, word]));
        written.set(written + 1);
    });
    has_room.set((written - read).lt(depth - longest));
    hw.when(output.is_free(), || {
        head.set(queue.read(read));
        output.valid.reset_to(0).set(has_word);
        hw.when(has_word, || read.set(read + 1));
    });
    output.data.drive(head.low(word.width()));
    output.last.drive(head.high(1));
}
