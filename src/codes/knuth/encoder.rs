//! The encoder circuit. A word's unbalance is summed as it is buffered. While it is read back, one
//! subtraction a run gives the gap: the excess of the run that would balance it at that place.

use super::design::{Knuth, Variant};
use super::suffixes::Suffixes;
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder, series};
use crate::blocks::runs::{Run, RunBuffer, joiner, run_bus};
use crate::rtl::{Builder, Sig, concat, index_width};

pub(super) fn build(code: &Knuth) -> Circuit {
    let mut stages = code.front_stages();
    stages.extend([balancer(code), joiner(code.channel_alphabet(), &Bus::plain(1))]);
    series("code", "an encoder of balanced blocks.", stages)
}

/// The stored word, one run at a time.
struct Stored<'m> {
    run: Run<'m>,
    valid: Sig<'m>,
    /// Drive it: the run is done with.
    pops: Sig<'m>,
    /// The first run of a word is fetched in this clock.
    starts: Sig<'m>,
    first_gap: Sig<'m>,
}

/// The word with its interfix, one run at a time.
struct Body<'m> {
    run: Run<'m>,
    /// It moves on in this clock.
    moves: Sig<'m>,
    /// It is a run of the word that comes before the interfix.
    is_early: Sig<'m>,
    /// At the last run, this is minus the unbalance that the suffix must have.
    gap: Sig<'m>,
}

fn balancer(code: &Knuth) -> Circuit {
    let hw = CircuitBuilder::new("balancer", "adds to each word the runs that balance it.");
    let input = Axis::input(&hw, &run_bus(code.alphabet.width(), None));
    let output = Axis::output(&hw, &run_bus(code.channel_alphabet().width(), None));
    let stored = store(&hw, code, input);
    let body_ready = hw.wire("body_ready", 1);
    let body = insert(&hw, code, &stored, body_ready);
    if let Some(suffixes) = &code.suffixes {
        append(&hw, suffixes, &body, body_ready, output);
    } else {
        hw.section("The output register.");
        body_ready.drive(output.is_free());
        hw.when(body_ready, || body.run.set(output, stored.valid));
    }
    hw.finish()
}

fn store<'m>(hw: &'m Builder, code: &Knuth, input: Axis<'m>) -> Stored<'m> {
    hw.section("The run on offer.");
    let buffer = RunBuffer::new(hw, code.most_runs(), Run::at(input), hw.ones(1));
    buffer.accept(input);

    hw.section(
        "Sum the excesses with alternating signs. The d + 1 bits of every run cancel in pairs.",
    );
    let (width, pops) = (code.sum_width(), hw.wire("pops", 1));
    let excess = input.data.resize(width);
    let sum =
        buffer.tally("sum", width, |sum| buffer.write_place.low(1).mux(sum - excess, sum + excess));
    let last_place = match code.variant {
        Variant::Fl => buffer.held("last_place", buffer.last_place),
        _ => hw.literal(code.size - 1, buffer.read_place.width()),
    };
    let uncancelled = last_place.low(1).mux(hw.literal(code.alphabet.shortest(), width), 0);
    let first_gap = (buffer.held("sum", sum) - uncancelled).named("first_gap");
    let (run, valid) = buffer.replay(last_place, buffer.read_place, pops);
    Stored { run, valid, pops, starts: buffer.fetches & buffer.read_place.eq(0), first_gap }
}

fn insert<'m>(hw: &'m Builder, code: &Knuth, stored: &Stored<'m>, ready: Sig<'m>) -> Body<'m> {
    hw.section(
        "Put the interfix at the first place whose gap is in range. Passing a run makes the gap \
         twice its excess less the gap; from the interfix on, the gap only changes sign.",
    );
    let (most, width) = (code.alphabet.most_excess(), code.channel_alphabet().width());
    let gap = hw.reg("gap", code.sum_width());
    let is_placed = hw.reg("is_placed", 1).doc("The interfix has been sent").reset_to(0);
    let fits = if code.variant == Variant::Fl { (gap + most).le(2 * most) } else { gap.le(most) };
    let inserts = (fits & !is_placed).named("inserts");
    let is_early = (!fits & !is_placed).named("is_early");
    let moves = (stored.valid & ready).named("body_moves");

    let own = stored.run.excess.resize(width);
    let (excess, is_done) = match code.variant {
        Variant::Vl1 => (inserts.mux(gap.low(width), own), !inserts),
        Variant::Vl2 => (inserts.mux(0, own), !inserts),
        Variant::Fl => {
            let is_spent =
                hw.reg("is_spent", 1).doc("The interfix comes after the last run").reset_to(0);
            let waits = (is_early & stored.run.ends_word).named("waits_for_interfix");
            hw.when(moves, || is_spent.set(waits));
            (inserts.mux(0, own), inserts.mux(is_spent, !waits))
        }
        Variant::Marker => {
            let later =
                hw.reg("marker_step", 2).doc("One-hot: its second and third run").reset_to(0);
            hw.when(moves, || later.set(later.shifted_in(inserts)));
            let rest = later.low(1).mux(gap.low(width) + (most + 1), later.high(1).mux(0, own));
            (inserts.mux(most + 1, rest), !inserts & !later.any())
        }
    };
    let is_done = is_done.named("is_done_with_run");
    let ends_word = (is_done & stored.run.ends_word).named("ends_body");
    stored.pops.drive(ready & is_done);
    let twice = concat([is_early.mux(stored.run.excess, 0), hw.zeros(1)]).resize(gap.width());
    hw.when(stored.starts, || gap.set(stored.first_gap)).else_when(moves, || gap.set(twice - gap));
    hw.when(moves, || is_placed.set(!is_early & !ends_word));
    Body {
        run: Run::new(hw, excess, ends_word, is_done & stored.run.ends_frame),
        moves,
        is_early,
        gap,
    }
}

fn append<'m>(
    hw: &'m Builder,
    suffixes: &Suffixes,
    body: &Body<'m>,
    body_ready: Sig<'m>,
    output: Axis<'m>,
) {
    hw.section("After the last run, look up the suffix for the unbalance and the place, and send its runs.");
    let (rom, width) = (suffixes.sending_rom(), output.data.width());
    let place = hw.reg("interfix_place", suffixes.place_width()).reset_to(0);
    let suffix = hw.reg("suffix", rom.width);
    let step = hw.reg("suffix_step", index_width(suffixes.most_runs())).reset_to(0);
    let in_suffix = hw.reg("in_suffix", 1).reset_to(0);
    let ends_frame = hw.reg("ends_frame", 1);
    let output_free = output.is_free().named("output_free");
    body_ready.drive(output_free & !in_suffix);

    let offset = (hw.literal(suffixes.reach, body.gap.width()) - body.gap).named("row_offset");
    let address = Suffixes::address(suffixes.row_number(offset), place);
    let looks_up = (body.moves & body.run.ends_word).named("looks_up");
    hw.when(looks_up, || {
        suffix.set(hw.read_rom(&rom, address));
        ends_frame.set(body.run.ends_frame);
        place.set(0);
    })
    .else_when(body.moves & body.is_early, || place.set(place + 1));

    let digit = |run: usize| suffix.slice(run * width..(run + 1) * width);
    let arms = (1..suffixes.most_runs()).map(|run| (run as u64, digit(run)));
    let digit = hw.case("suffix_run", step, arms, digit(0));
    let ends = (in_suffix & step.eq(suffix.high(step.width()))).named("ends_block");
    hw.when(output_free, || {
        in_suffix.set(looks_up | (in_suffix & !ends));
        step.set((in_suffix & !ends).mux(step + 1, 0));
        Run::new(hw, in_suffix.mux(digit, body.run.excess), ends, ends & ends_frame)
            .set(output, in_suffix | body.moves);
    });
}
