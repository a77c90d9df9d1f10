//! The decoder circuit. Bits pass through a delay line, long enough to rank a closing word.
//! Each word is *resolved* as its last bit leaves: that decodes the word before it.

use super::design::ParityCode;
use super::timetable::{Timetable, TimetableRow};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::engines::table::wide::{EntrySignals, LOOKUP_CLOCKS, Row, offset_table};
use crate::rtl::{Builder, Sig, concat, index_width, width_for};

/// The steps from the last bit of a word to its resolution: one for each bit of a closing word and
/// for each state, and five to fill the pipeline.
pub(super) fn delay(code: &ParityCode) -> usize {
    code.closing.channel_bits + code.normal.states() + 5
}

pub(super) fn build(code: &ParityCode) -> Circuit {
    let hw = CircuitBuilder::new("code", &code.purpose("decoder"));
    let delay = delay(code);
    let input = Axis::input(&hw, &Bus::plain(1));
    let output = Axis::output(&hw, &Bus::decoded(code.data_width()).with([code.syndrome()]));
    hw.section(
        "Each clock with `steps` does one step of the timetable, and takes one channel bit.",
    );
    let (steps, ends_frame) = (hw.wire("steps", 1), hw.wire("ends_frame", 1));
    let step = timetable(code).play_at_once(&hw, "decode_timetable", steps, ends_frame);

    hw.section("Frames. After tlast zeros complete the word, and push it through the delay line.");
    let padding = hw.reg("padding", 1).doc("tlast has come");
    let draining = hw.reg("draining", 1).doc("The word in which tlast came is complete");
    let is_cut = hw.reg("is_cut", 1).doc("tlast did not come at the end of a tail");
    let filled = hw.reg("filled", delay).doc("Which bits of the delay line are of the frame");
    let output_free = output.is_free().named("output_free");
    steps.drive(step.running & output_free & (input.valid | padding));
    input.ready.drive(step.running & output_free & !padding);
    let length = (delay - LOOKUP_CLOCKS - 1 + code.normal.channel_bits).max(delay);
    let line = hw.delay_line("line", steps, input.data & !padding, length);
    hw.when(!step.running, || {
        [padding, draining, filled].into_iter().for_each(|register| register.reset_to(0).set(0))
    })
    .else_when(steps, || {
        padding.set(padding | input.last);
        draining.set(draining | (step.get("ends_word") & (padding | input.last)));
        is_cut.set(padding.mux(is_cut, !step.get("ends_first_word")));
        filled.set(filled.shifted_in(!draining));
    });

    let datapath = Datapath { hw: &hw, code, step: &step, steps, line };
    let (data, flags) = datapath.source(filled.bit(delay - 2));

    hw.section("A source word is sent if its channel word and the next are both of the frame.");
    let was_real = hw.reg("was_real", 1).doc("The last word resolved was of the frame");
    let pending =
        hw.reg("pending", 2).doc("For the word being decoded: {it ends the frame, it is sent}");
    let leaving = hw.reg("leaving", 2).doc("The same for the word being sent");
    let is_last = (step.get("ends_source_word") & leaving.high(1)).named("is_last");
    ends_frame.drive(steps & is_last);
    hw.when(!step.running, || {
        [was_real, pending, leaving].into_iter().for_each(|register| register.reset_to(0).set(0))
    })
    .else_when(steps, || {
        let is_real = filled.high(1);
        hw.when(step.get("resolves"), || {
            was_real.set(is_real);
            pending.set(concat([is_real & !filled.bit(delay - 2), is_real & was_real]));
        });
        hw.when(step.get("loads"), || leaving.set(pending));
    });
    hw.when(output_free, || {
        output.valid.reset_to(0).set(steps & step.get("gives_beat") & leaving.low(1));
        output.data.set(data);
        output.last.set(is_last);
        output.user().set(flags | (leaving.high(1) & is_cut).resize(flags.width()));
    });
    hw.finish()
}

fn timetable(code: &ParityCode) -> Timetable {
    let (n1, n2) = (code.normal.channel_bits, code.closing.channel_bits);
    let (delay, states, last) = (delay(code), code.normal.states(), code.channel_bits() - 1);
    let ends = || (1..=code.words).map(|words| words * n1 - 1).chain([last]);
    // The first word of a block decodes the closing word before it.
    let (normal_beats, closing_beats) = code.beats();
    let beats = || {
        let counts = std::iter::once(closing_beats).chain(std::iter::repeat(normal_beats));
        ends().zip(counts).map(|(end, count)| end + delay + 2..end + delay + 2 + count)
    };
    let places = (0..n2).map(|place| (last + 2 + place, place));
    let candidates = (0..=states).map(|state| (last + 2 + n2 + state, state));

    let mut table = Timetable::new(code.channel_bits());
    table.event("ends_word", "The last bit of a channel word comes in", ends());
    table.event("ends_first_word", "That word is the first of a block", [n1 - 1]);
    table.event("starts_ranking", "A whole closing word is in the delay line", [last + 1]);
    table.event(
        "ranks",
        "One bit of the closing word is added to its rank",
        last + 3..last + 3 + n2,
    );
    table.event(
        "asks",
        "A state's answer, whether it owns that rank, is ready",
        last + 5 + n2..last + delay,
    );
    table.number(
        "index",
        "The place that is ranked, or the state that is asked",
        places.chain(candidates),
    );
    table.event(
        "resolves",
        "A word leaves the delay line, and decodes the one before it",
        ends().map(|end| end + delay),
    );
    table.event("resolves_closing", "The word that leaves is a closing word", [last + delay]);
    table.event("loads", "A source word is ready to be sent", ends().map(|end| end + delay + 1));
    table.event("loads_closing", "That source word is a closing one", [n1 + delay]);
    table.event("gives_beat", "A source beat is sent", beats().flatten());
    table.event(
        "ends_source_word",
        "That beat is the last of its word",
        beats().map(|steps| steps.end - 1),
    );
    table
}

/// The rows of the table of offsets: those of the normal code, and then those that closing words
/// need. Also gives the row for a closing word with each number of trailing zeros.
fn rows(code: &ParityCode) -> (Vec<Row>, Vec<usize>) {
    let mut rows = code.dictionary.rows.clone();
    let by_zeros = code.closing.successors.iter().map(|states| {
        let offset = |kind: usize| {
            kind.checked_sub(1)
                .filter(|state| states.contains(state))
                .map(|state| (state - states.start) as u32)
        };
        let row = Row::from_iter((0..code.dictionary.kinds()).map(offset));
        rows.iter().position(|known| *known == row).unwrap_or_else(|| {
            rows.push(row);
            rows.len() - 1
        })
    });
    let by_zeros = by_zeros.collect();
    (rows, by_zeros)
}

struct Datapath<'a, 'm> {
    hw: &'m Builder,
    code: &'a ParityCode,
    step: &'a TimetableRow<'m>,
    steps: Sig<'m>,
    line: Sig<'m>,
}

/// A closing word, once its last bit has been ranked.
struct Ranked<'m> {
    ends_in_one: Sig<'m>,
    syndrome: Sig<'m>,
    rank: Sig<'m>,
    trailing_zeros: Sig<'m>,
    is_broken: Sig<'m>,
}

impl<'m> Datapath<'_, 'm> {
    /// The next beat of the source word that is being sent, and its flags.
    fn source(&self, is_of_frame: Sig<'m>) -> (Sig<'m>, Sig<'m>) {
        let Self { hw, code, step, steps, line } = *self;
        let (m1, m2) = (code.normal.source_bits, code.closing.source_bits);
        let (rows, by_zeros) = rows(code);
        let newest = delay(code) - LOOKUP_CLOCKS - 1;
        let normal = code.dictionary.look_up(
            hw,
            line.slice(newest..newest + code.normal.channel_bits),
            steps,
        );
        let closing = self.find_owner(&self.rank(), &by_zeros, index_width(rows.len()));
        let syndrome = self.block_syndrome(is_of_frame);

        hw.section("A word waits for the next, whose state tells what to add to its base.");
        let width = m1.max(m2);
        let waiting_row = hw
            .reg("waiting_row", closing.row.width())
            .doc("The row of offsets for the word that waits");
        let waiting_base =
            hw.reg("waiting_base", width).doc("The least source word that it can stand for");
        let is_closing = step.get("resolves_closing");
        hw.when(steps & step.get("resolves"), || {
            waiting_row.set(is_closing.mux(closing.row, normal.row.resize(waiting_row.width())));
            waiting_base.set(is_closing.mux(closing.base.resize(width), normal.base.resize(width)));
        });
        let address = concat([waiting_row, is_closing.mux(closing.kind, normal.kind)]);
        let offset = hw.held("offset", steps, hw.read_rom(&offset_table(&rows), address));
        let base = hw.held("base", steps, waiting_base);
        let sum_bits = width.max(offset.width() - 1) + 1;
        let sum =
            (base.resize(sum_bits) + offset.low(offset.width() - 1).resize(sum_bits)).named("sum");

        hw.section("The source word leaves through a shift register.");
        let (source, error) = (
            hw.reg("source", width).doc("The bits of the source word that are still to be sent"),
            hw.reg("error", 1).doc("The error flag of that word"),
        );
        let status = hw.reg("status", syndrome.width()).doc("The syndrome that goes with it");
        let on_the_left = |bits: usize| concat([sum.low(bits), hw.zeros(width)]).high(width);
        let is_closing = step.get("loads_closing");
        hw.when(steps, || {
            hw.when(step.get("loads"), || {
                source.set(is_closing.mux(on_the_left(m2), on_the_left(m1)));
                error.set(
                    offset.high(1)
                        | (is_closing & (sum.high(sum_bits - m2).any() | syndrome.any())),
                );
                status.set(is_closing.mux(syndrome, 0));
            })
            .otherwise(|| source.set(source.shifted_in(hw.zeros(code.data_width()))));
        });
        (source.high(code.data_width()), concat([status, hw.zeros(1), error]))
    }

    fn rank(&self) -> Ranked<'m> {
        let Self { hw, code, step, steps, line } = *self;
        let (closing, p) = (&code.closing, code.check.polynomial.degree());
        let n2 = closing.channel_bits;
        hw.section(
            "The closing word's own syndrome picks its list, in which its rank is the sum of the weights \
             of the places where a one could have been.",
        );
        let own = line.low(n2).linear(p, |word| code.check.share(word, n2)).named("own_syndrome");
        let (syndrome, needed) = (
            hw.reg("closing_syndrome", p).doc("The syndrome of the closing word alone"),
            hw.reg("needed", p).doc("The syndrome that its remaining bits add"),
        );
        let ends_in_one = hw.held("ends_in_one", steps & step.get("starts_ranking"), line.low(1));
        let place = closing.read_place(hw, steps, step.get("index"), concat([ends_in_one, needed]));
        let rank = hw.reg("closing_rank", closing.rank_bits()).doc("The weights added so far");
        let recent = hw.reg("recent_bits", closing.d).doc("A one among these forces a zero");
        let zeros = hw.reg("zeros", width_for(n2)).doc("The zeros since its last one");
        let is_broken = hw.reg("is_broken", 1).doc("The word breaks d or k");
        let bit = line.bit(n2 + 1);
        let is_full_run = if closing.k < n2 { zeros.eq(closing.k) } else { hw.zeros(1) };
        hw.when(steps & step.get("starts_ranking"), || {
            [syndrome, needed].into_iter().for_each(|register| register.set(own));
            [rank, recent, zeros, is_broken].into_iter().for_each(|register| register.set(0));
        })
        .else_when(steps & step.get("ranks"), || {
            hw.when(bit, || needed.set(place.needed_after))
                .else_when(!recent.any(), || rank.set(rank + place.weight.resize(rank.width())));
            recent.set(recent.shifted_in(bit));
            zeros.set(bit.mux(0, zeros + 1));
            is_broken.set(is_broken | bit.mux(recent.any(), is_full_run));
        });
        Ranked { ends_in_one, syndrome, rank, trailing_zeros: zeros, is_broken }
    }

    fn find_owner(
        &self,
        word: &Ranked<'m>,
        rows_by_zeros: &[usize],
        row_bits: usize,
    ) -> EntrySignals<'m> {
        let Self { hw, code, step, steps, .. } = *self;
        let (closing, kind_bits) = (&code.closing, index_width(code.dictionary.kinds()));
        hw.section("Each state in turn is asked whether it owns that rank.");
        let holding = closing.read_holding(hw, steps, step.get("index"), word.syndrome);
        let width = word.rank.width() + 1;
        let beyond = hw.held(
            "beyond_origin",
            steps,
            word.rank.resize(width) - holding.origin(word.ends_in_one),
        );
        let split = hw.held("split", steps, holding.split);
        let is_in_range = !beyond.high(width - closing.source_bits).any();
        let is_below_split = beyond.low(closing.source_bits).resize(split.width()).lt(split);
        let asked = hw.held("asked_kind", steps, step.get("index").resize(kind_bits));
        let arms = (0..).zip(rows_by_zeros.iter().copied()).filter(|&(_, row)| row > 0);
        let own_row = hw.case("row_for_zeros", word.trailing_zeros, arms, hw.zeros(row_bits));
        let sound_row = hw.held("sound_row", steps, word.is_broken.mux(0, own_row));
        let owns = sound_row.any() & is_in_range & is_below_split.eq(word.ends_in_one);
        let owns = hw.held("owns", steps, owns);
        let found = [
            hw.held("owner_kind", steps, asked),
            sound_row,
            hw.held("owner_base", steps, beyond.low(closing.source_bits)),
        ];
        let entry = EntrySignals {
            kind: hw
                .reg("closing_kind", kind_bits)
                .doc("The state that owns the word, plus 1; 0 if none does"),
            row: hw.reg("closing_row", row_bits).doc("The word's row of offsets"),
            base: hw
                .reg("closing_base", closing.source_bits)
                .doc("The least source word that it can stand for"),
        };
        let registers = [entry.kind, entry.row, entry.base];

        hw.when(steps & step.get("starts_ranking"), || {
            registers.into_iter().for_each(|register| register.set(0))
        })
        .else_when(steps & step.get("asks") & owns, || {
            registers.into_iter().zip(found).for_each(|(register, value)| register.set(value));
        });
        entry
    }

    /// The syndrome of the last block whose closing word was resolved.
    fn block_syndrome(&self, is_of_frame: Sig<'m>) -> Sig<'m> {
        let Self { hw, code, step, steps, line } = *self;
        let polynomial = code.check.polynomial;
        hw.section(&format!("The block's syndrome: its checked bits modulo {polynomial}."));
        let bit = line.bit(delay(code) - 2) & is_of_frame;
        let level = code.check.on_levels.then(|| hw.reg("level", 1).doc("The line level"));
        let checked = level.map_or(bit, |level| level ^ bit).named("checked_bit");
        let remainder = hw
            .reg("remainder", polynomial.degree())
            .doc("The syndrome of the present block so far");
        let syndrome =
            hw.reg("syndrome", polynomial.degree()).doc("The syndrome of the last whole block");
        let kept = step.get("resolves_closing").mux(0, remainder).named("kept_remainder");
        let taps = hw
            .pattern("GENERATOR", polynomial.0 % (1 << polynomial.degree()), polynomial.degree())
            .doc("Without its leading term");
        hw.when(!step.running, || {
            level.into_iter().chain([remainder]).for_each(|register| register.reset_to(0).set(0))
        })
        .else_when(steps, || {
            level.into_iter().for_each(|level| level.set(checked));
            remainder.set(kept.shifted_in(checked) ^ kept.high(1).mux(taps, 0));
            hw.when(step.get("resolves_closing"), || syndrome.set(remainder));
        });
        syndrome
    }
}
