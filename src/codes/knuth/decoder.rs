//! The decoder circuit: find the end of each block and its interfix, and mark that to be dropped.

use super::design::{Knuth, Variant};
use super::suffixes::Suffixes;
use crate::blocks::axis::Axis;
use crate::blocks::circuit::{Circuit, CircuitBuilder, series};
use crate::blocks::counter::Counter;
use crate::blocks::runs::{Gate, Run, RunBuffer, run_bus, splitter};
use crate::rtl::{Builder, Sig, width_for};

pub(super) fn build(code: &Knuth) -> Circuit {
    let block_bits = (code.variant == Variant::Fl).then(|| code.longest_block());
    let finder = match &code.suffixes {
        Some(suffixes) => suffix_reader(code, suffixes),
        None => marker_finder(code),
    };
    let mut stages = vec![splitter(code.channel_alphabet(), block_bits, None), finder];
    stages.extend(code.back_stages());
    series("code", "a decoder of balanced blocks.", stages)
}

/// What is known of a block at its end, held while its body is read back.
struct Verdict<'m> {
    suffix: Sig<'m>,
    row: Option<Sig<'m>>,
    is_bad: Sig<'m>,
}

/// Every place of the body is read once anyway, so looking up the suffix of each place as it goes
/// by finds the interfix with no arithmetic and no time lost.
fn suffix_reader(code: &Knuth, suffixes: &Suffixes) -> Circuit {
    let hw = CircuitBuilder::new(
        "suffix_reader",
        &format!(
            "removes the suffix from each block of {} runs. The suffix names the run that the \
             encoder inserted, the interfix, which is flagged to be dropped. Each block has {}.",
            code.alphabet.limits(),
            code.block_contents()
        ),
    );
    let width = code.alphabet.width();
    let (input, output) =
        (Axis::input(&hw, &run_bus(width, None)), Axis::output(&hw, &run_bus(width, [Gate::DROP])));
    hw.section(
        "Where the run on offer stands. The body of a block is all that comes before its suffix.",
    );
    let in_suffix =
        hw.reg("in_suffix", 1).doc("The run belongs to the suffix, and is not stored").reset_to(0);
    let ends_block = hw.wire("ends_block", 1).doc("The run is the last of its block");
    let run = Run::at(input);
    let buffer =
        RunBuffer::new(&hw, code.most_runs() + 1, Run { ends_word: ends_block, ..run }, !in_suffix);
    let verdict = parse(&hw, code, suffixes, &buffer, Parsed { run, in_suffix, ends_block });
    let last_place =
        buffer.held("last_place", buffer.last_place).doc("The place of the stored body's last run");
    let (stored, valid) = buffer.replay(last_place, buffer.read_place, output.ready);

    hw.section(
        "As each run is read back, look up the suffix that would name its place. The run whose \
         suffix equals the received one is the interfix. The next block may not end until this \
         one has left, since it would overwrite the received suffix.",
    );
    input.ready.drive(buffer.has_room & !(ends_block & valid));
    buffer.writes.drive(input.moves());
    let address = Suffixes::address(verdict.row, buffer.read_place);
    let known = buffer
        .beside("suffix", hw.read_rom(&suffixes.matching_rom(), address))
        .doc("The suffix that names the run on offer");
    let is_interfix = (!verdict.is_bad & known.eq(verdict.suffix)).named("is_interfix");
    let was_found = hw.reg("was_found", 1).doc("The interfix has gone by").reset_to(0);
    hw.when(output.moves(), || was_found.set((was_found | is_interfix) & !stored.ends_word));
    let is_wrong = stored.excess.any() & (code.variant != Variant::Vl1);
    let is_bad = is_interfix
        .mux(is_wrong, stored.ends_word & !was_found)
        .named("is_refused")
        .doc("The interfix is too long, or the block has none");
    Run { is_bad, tag: Some(is_interfix), ..stored }.drive(output, valid);
    hw.finish()
}

/// A received run, and where it stands in its block. [`parse`] drives the last two.
struct Parsed<'m> {
    run: Run<'m>,
    in_suffix: Sig<'m>,
    ends_block: Sig<'m>,
}

fn parse<'m>(
    hw: &'m Builder,
    code: &Knuth,
    suffixes: &Suffixes,
    buffer: &RunBuffer<'m>,
    Parsed { run, in_suffix, ends_block }: Parsed<'m>,
) -> Verdict<'m> {
    hw.section(
        "Find where the body ends. The shortfall is the sum of the lengths of its runs with \
         alternating signs, which is the unbalance that the suffix must have.",
    );
    let (width, shortest) = (code.sum_width(), code.alphabet.shortest());
    let shortest_run = hw.constant("SHORTEST_RUN", shortest, width).doc("d + 1");
    let length = (run.excess.resize(width) + shortest_run).named("run_bits");
    let shortfall = buffer.tally("shortfall", width, |sum| in_suffix.mux(sum, length - sum));
    let ends_body = if code.variant == Variant::Fl {
        ends_block.drive(run.ends_word);
        let body_bits =
            hw.constant("BODY_BITS", code.size + shortest, width).doc("The word and the interfix");
        buffer.tally("block_bits", width, |bits| bits + length).ge(body_bits)
    } else {
        let [even, odd] = suffixes.lengths;
        let width = width_for(even.max(odd) + code.alphabet.k);
        let bits =
            buffer.tally("suffix_bits", width, |bits| in_suffix.mux(bits + length.low(width), 0));
        ends_block.drive(run.ends_frame | shortfall.low(1).mux(bits.ge(odd), bits.ge(even)));
        buffer.write_place.eq(code.size)
    };
    hw.when(buffer.writes, || in_suffix.set((in_suffix | ends_body) & !ends_block));

    hw.section(
        "Shift the excesses of the suffix in behind a leading one, which shows how many there \
         are. A suffix with more runs than any in the table makes the block bad.",
    );
    let mut overflows = hw.zeros(1);
    let suffix = buffer.tally("suffix", suffixes.most_runs() * run.excess.width() + 1, |suffix| {
        overflows = in_suffix & suffix.high(1);
        in_suffix.mux(suffix.shifted_in(run.excess), 1)
    });
    let has_bad_run = buffer.tally("has_bad_run", 1, |before| before | run.is_bad | overflows);
    let needed = buffer.held("shortfall", shortfall).doc("The shortfall of the stored body");
    let offset = (needed + suffixes.reach_constant(hw, needed.width())).named("row_offset");
    let last_offset =
        hw.constant("LAST_ROW_OFFSET", 2 * suffixes.reach, offset.width()).doc("2 * REACH");
    let is_bad = buffer.held("has_bad_run", has_bad_run) | offset.gt(last_offset);
    Verdict {
        suffix: buffer.held("suffix", suffix).doc("The suffix that came after the stored body"),
        row: suffixes.row_number(offset),
        is_bad: is_bad.named("is_bad").doc("A run is bad, or no suffix has the needed unbalance"),
    }
}

/// If the marker is missing, or the end of the block cuts it short, too few runs are dropped. The
/// gate that follows counts the runs, and so finds that fault.
fn marker_finder(code: &Knuth) -> Circuit {
    let hw = CircuitBuilder::new(
        "marker_finder",
        &format!(
            "marks the end of each block of {} runs, and flags the three runs of its marker to be \
             dropped.",
            code.size + 3
        ),
    );
    let input = Axis::input(&hw, &run_bus(code.channel_alphabet().width(), None));
    let output = Axis::output(&hw, &run_bus(code.alphabet.width(), [Gate::DROP]));

    hw.section("The first run past k starts the marker. The block must be whole and balanced.");
    let run = Run::at(input);
    let place =
        Counter::up(&hw, "place", "The place of the run on offer in its block", code.size + 3);
    let sum = hw
        .reg("sum", code.sum_width())
        .doc("The sum of the excesses, with alternating signs")
        .reset_to(0);
    let was_found = hw.reg("was_found", 1).doc("The marker has begun").reset_to(0);
    let later = hw
        .reg("marker_step", 2)
        .doc("One-hot: this is the marker's second or third run")
        .reset_to(0);
    let output_free = output.is_free().named("output_free");
    let ends_word =
        (place.at_end | run.ends_frame).named("ends_block").doc("The run is the last of its block");
    let is_long = run
        .excess
        .eq(code.alphabet.most_excess() + 1)
        .named("is_long")
        .doc("The run has k + 1 zeros");
    let starts = (is_long & !was_found).named("starts_marker");
    let excess = run.excess.resize(sum.width());
    input.ready.drive(output_free);
    hw.when(input.moves(), || {
        hw.when(ends_word, || {
            place.restart();
            [sum, was_found, later].into_iter().for_each(|register| register.set(0));
        })
        .otherwise(|| {
            place.step();
            sum.set(excess - sum);
            was_found.set(was_found | starts);
            later.set(later.shifted_in(starts));
        });
    });
    let is_misshapen = later
        .low(1)
        .mux(run.excess.eq(0), later.high(1).mux(run.excess.any(), is_long & was_found));
    let is_bad = run.is_bad | is_misshapen | (ends_word & (!place.at_end | sum.ne(excess)));
    let tag = Some(starts | later.any());
    let run = Run { excess: run.excess.low(output.data.width()), is_bad, ends_word, tag, ..run };
    hw.when(output_free, || run.set(output, input.valid));
    hw.finish()
}
