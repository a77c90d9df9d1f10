//! The encoder circuit. A word's unbalance is summed as it is buffered. While it is read back, one
//! subtraction a run gives the gap: the excess of the run that would balance it at that place.

use super::design::{Knuth, Variant};
use super::suffixes::Suffixes;
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder, series};
use crate::blocks::runs::{Run, RunBuffer, joiner, run_bus};
use crate::rtl::{Builder, Sig, concat, index_width, width_for};

pub(super) fn build(code: &Knuth) -> Circuit {
    let mut stages = code.front_stages();
    stages.extend([balancer(code), joiner(code.channel_alphabet(), &Bus::plain(1))]);
    series("code", "an encoder of balanced blocks.", stages)
}

/// The stored word, one run at a time.
struct Stored<'m> {
    run: Run<'m>,
    valid: Sig<'m>,
    /// The user of this struct drives it high when it is finished with the run.
    pops: Sig<'m>,
    /// The first run of a word is fetched in this clock.
    starts: Sig<'m>,
    /// The gap before the first run.
    first_gap: Sig<'m>,
}

/// The word with its interfix, one run at a time.
struct Body<'m> {
    run: Run<'m>,
    /// The run moves on in this clock.
    moves: Sig<'m>,
    /// It is a run of the word that comes before the interfix.
    is_early: Sig<'m>,
    /// At the last run, this is minus the unbalance that the suffix must have.
    gap: Sig<'m>,
}

fn balancer(code: &Knuth) -> Circuit {
    let purpose = format!(
        "makes each word of {} runs balanced, so that the line is as long high as low. It inserts \
         an interfix, which inverts the line from there on. Each block has {}.",
        code.alphabet.limits(),
        code.block_contents()
    );
    let hw = CircuitBuilder::new("balancer", &purpose);
    let input = Axis::input(&hw, &run_bus(code.alphabet.width(), None));
    let output = Axis::output(&hw, &run_bus(code.channel_alphabet().width(), None));
    let stored = store(&hw, code, input);
    let body_ready =
        hw.wire("body_ready", 1).doc("A run of the word or of the interfix may move on");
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
    hw.section("The flags of the run on offer.");
    let buffer = RunBuffer::new(hw, code.most_runs(), Run::at(input), hw.ones(1));
    buffer.accept(input);

    hw.section(
        "Sum the excesses with alternating signs. The d + 1 bits of every run cancel in pairs.",
    );
    let (width, pops) =
        (code.sum_width(), hw.wire("pops", 1).doc("The stored run on offer is used up"));
    let excess = input.data.resize(width);
    let sum = buffer
        .tally("sum", width, |sum| buffer.write_place.low(1).mux(sum - excess, sum + excess))
        .doc("The signed sum, with the run on offer");
    let last_place = match code.variant {
        Variant::Fl => buffer
            .held("last_place", buffer.last_place)
            .doc("The place of the stored word's last run"),
        _ => hw.literal(code.size - 1, buffer.read_place.width()),
    };
    let shortest = hw.constant("SHORTEST_RUN", code.alphabet.shortest(), width).doc("d + 1");
    // With an odd number of runs, the d + 1 bits of the interfix cancel those of the last run.
    let uncancelled = last_place.low(1).mux(shortest, 0);
    let first_gap = (buffer.held("sum", sum).doc("The sum of the stored word") - uncancelled)
        .named("first_gap")
        .doc("The excess that an interfix before the first run needs");
    let (run, valid) = buffer.replay(last_place, buffer.read_place, pops);
    Stored { run, valid, pops, starts: buffer.fetches & buffer.read_place.eq(0), first_gap }
}

fn insert<'m>(hw: &'m Builder, code: &Knuth, stored: &Stored<'m>, ready: Sig<'m>) -> Body<'m> {
    hw.section(
        "The gap is the excess that an interfix at this place would need to balance the word. Put \
         the interfix at the first place where the gap is in range. Passing a run turns the gap \
         into twice that run's excess less the gap; from the interfix on, it only changes sign.",
    );
    let (most, width) = (code.alphabet.most_excess(), code.channel_alphabet().width());
    let gap = hw.reg("gap", code.sum_width()).doc("Signed");
    let is_placed = hw.reg("is_placed", 1).doc("The interfix has been sent").reset_to(0);
    let fits = if code.variant == Variant::Fl {
        // This starts the longest path, so only the few low bits go through a comparison.
        let low_bits = width_for(most);
        let limit = hw.constant("MOST_EXCESS", most, low_bits).doc("k - d");
        let least = hw.constant("LEAST_GAP", (1 << low_bits) - most, low_bits);
        least.doc("The low bits of -(k - d)");
        let (high, low) = (gap.high(gap.width() - low_bits), gap.low(low_bits));
        let is_small = if most + 1 == 1 << low_bits { hw.ones(1) } else { low.le(limit) };
        let fits = (!high.any() & is_small) | (high.all() & low.ge(least));
        fits.named("gap_fits").doc("The gap is within k - d of zero")
    } else {
        let limit = hw.constant("MOST_EXCESS", most, gap.width()).doc("k - d");
        gap.le(limit).named("gap_fits").doc("The gap is from 0 to k - d")
    };
    let inserts = (fits & !is_placed).named("inserts").doc("The interfix is sent in this place");
    let is_early = (!fits & !is_placed).named("is_early").doc("The interfix has yet to come");
    let moves = (stored.valid & ready).named("body_moves");

    let own = stored.run.excess.resize(width);
    let (excess, is_done) = match code.variant {
        Variant::Vl1 => (inserts.mux(gap.low(width), own), !inserts),
        Variant::Vl2 => (inserts.mux(0, own), !inserts),
        Variant::Fl => {
            let is_spent = hw
                .reg("is_spent", 1)
                .doc("The last run has been sent, and only the interfix is left")
                .reset_to(0);
            let waits = (is_early & stored.run.ends_word)
                .named("waits_for_interfix")
                .doc("The last run is sent, but stays for the interfix");
            hw.when(moves, || is_spent.set(waits));
            (inserts.mux(0, own), inserts.mux(is_spent, !waits))
        }
        Variant::Marker => {
            let later = hw
                .reg("marker_step", 2)
                .doc("One-hot: the marker's second or third run is next")
                .reset_to(0);
            hw.when(moves, || later.set(later.shifted_in(inserts)));
            let rest = later.low(1).mux(gap.low(width) + (most + 1), later.high(1).mux(0, own));
            (inserts.mux(most + 1, rest), !inserts & !later.any())
        }
    };
    let is_done =
        is_done.named("is_done_with_run").doc("The stored run is no longer needed after this");
    let ends_word = (is_done & stored.run.ends_word)
        .named("ends_body")
        .doc("This is the last run before any suffix");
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
    hw.section(
        "After the last run, look up the suffix that cancels the remaining unbalance and names \
         the place of the interfix. Then send its runs.",
    );
    let (rom, width) = (suffixes.sending_rom(), output.data.width());
    let place = hw
        .reg("interfix_place", suffixes.place_width())
        .doc("The runs that were sent before the interfix")
        .reset_to(0);
    let suffix = hw.reg("suffix", rom.width).doc("The table's entry for this block");
    let step = hw
        .reg("suffix_step", index_width(suffixes.most_runs()))
        .doc("The run of the suffix that is sent next")
        .reset_to(0);
    let in_suffix = hw.reg("in_suffix", 1).doc("The suffix is being sent").reset_to(0);
    let ends_frame = hw.reg("ends_frame", 1).doc("This block's word came with tlast");
    let output_free = output.is_free().named("output_free");
    body_ready.drive(output_free & !in_suffix);

    let offset = (suffixes.reach_constant(hw, body.gap.width()) - body.gap)
        .named("row_offset")
        .doc("The unbalance that the suffix needs, plus REACH");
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
