//! The encoder circuit: one comparison and subtraction for each channel bit, whose result picks the
//! next state and the next weight.

use super::Enumerative;
use super::states::{Move, State, StateField};
use super::weights::Layout;
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder, series};
use crate::blocks::lanes::between_corner_turns;
use crate::blocks::sequencer::{Field, Program};
use crate::rtl::{Builder, Sig};

/// What the handshakes tell the rest of the circuit.
struct Control<'m> {
    advances: Sig<'m>,
    running: Sig<'m>,
    sending: Sig<'m>,
    ends_word: Sig<'m>,
    takes_bit: Sig<'m>,
    source_bit: Sig<'m>,
    /// The next row of weights, as `Weights::shared_row` gives it.
    row: Sig<'m>,
}

pub(super) fn build(code: &Enumerative) -> Circuit {
    let bits = [code.plan.source_bits(), code.plan.channel_bits()];
    let stages = between_corner_turns(coder(code), code.lanes, bits);
    series("code", "an enumerative encoder for the paths through a graph.", stages)
}

fn coder(code: &Enumerative) -> Circuit {
    let hw = CircuitBuilder::new("coder", "steps all lanes through their words.");
    let bus = Bus::plain(code.lanes);
    let (input, output) = (Axis::input(&hw, &bus), Axis::output(&hw, &bus));
    let channel_bits = hw.wire("channel_bits", code.lanes);
    let control = run_frames(&hw, code, input, output, channel_bits);
    let shared = [
        ("advances", control.advances),
        ("running", control.running),
        ("sending", control.sending),
        ("ends_word", control.ends_word),
        ("takes_bit", control.takes_bit),
        ("row", control.row),
    ];
    let own = [("source_bit", control.source_bit)];
    let lanes = code.lanes("lane", "the state and the arithmetic for one word.");
    let [bits] = lanes.build(&hw, shared, own, |hw, shared, [source_bit]| {
        let [advances, running, sending, ends_word, takes_bit, row] = shared;
        let control = Control { advances, running, sending, ends_word, takes_bit, source_bit, row };
        let is_one = hw.wire("is_one", 1).doc("The bit of the present step");
        let (weight, has_weight) = follow_graph(hw, code, &control, is_one);
        is_one.drive(subtract(hw, code, &control, weight, has_weight));
        [("channel_bit", is_one ^ code.plan.inverted)]
    });
    channel_bits.drive(bits);
    hw.finish()
}

fn program(code: &Enumerative) -> Program {
    let (window, places) = (&code.window, code.plan.places().collect::<Vec<_>>());
    let first = places.iter().rposition(|&place| place == window.first_take()).expect("a place");
    let steps = || (first..places.len()).chain(0..first);
    // A wide row is read a step before its weight is picked.
    let lead = usize::from(code.weights.layout == Layout::Wide);
    let row = |step: usize| code.weights.rows[places[(step + lead) % places.len()]];
    let fields = [
        Field::new("ends_word", steps().map(|step| step + 1 == places.len())),
        Field::new("starts_source_word", steps().map(|step| step == first)),
        Field::new("takes_bit", steps().map(|step| window.shifts(places[step]))),
        Field::new("row", steps().map(row)),
    ];
    let doc = format!("One step for each channel bit, starting at bit {first} of the word.");
    Program::new("encode_steps", &doc, &fields)
}

fn run_frames<'m>(
    hw: &'m Builder,
    code: &Enumerative,
    input: Axis<'m>,
    output: Axis<'m>,
    channel_bits: Sig<'m>,
) -> Control<'m> {
    hw.section("The program. Each clock with `advances` does one step, and makes one channel bit.");
    let advances = hw.wire("advances", 1);
    let primed = hw.reg("primed", 3).doc("The address, the next step and this one are valid");
    let running = primed.reset_to(0).high(1).named("running");
    let next = program(code).play(hw, advances, !primed.low(1));
    let [ends_word, starts_source_word, takes_bit] =
        ["ends_word", "starts_source_word", "takes_bit"].map(|name| {
            let present = hw.reg(name, 1);
            hw.when(advances, || present.set(next.field(name)));
            present
        });

    hw.section(
        "Frames. The last steps of a word take in the top of the next, so a frame starts with those \
         steps and sends nothing in them. After tlast the source bits are zeros.",
    );
    let sending = hw.reg("sending", 1).doc("The present step belongs to a word").reset_to(0);
    let has_ended = hw.reg("has_ended", 1).doc("tlast has come");
    let is_last_word = hw.reg("is_last_word", 1).doc("It came before the next source word began");
    let needs_input = (takes_bit & !has_ended).named("needs_input");
    let has_room = (running & output.is_free()).named("has_room");
    let steps = (has_room & (input.valid | !needs_input)).named("steps");
    let ends_frame = (ends_word & is_last_word).named("ends_frame");
    advances.drive(steps | !running);
    input.ready.drive(has_room & needs_input);
    hw.when(advances, || {
        primed.set((running & ends_frame).mux(0, primed.shifted_in(hw.ones(1))));
        sending.set(running & !ends_frame & (sending | ends_word));
        has_ended.set(running & (has_ended | (needs_input & input.last)));
        is_last_word.set(starts_source_word.mux(has_ended, is_last_word));
    });
    hw.when(output.is_free(), || {
        output.valid.reset_to(0).set(steps & sending);
        output.data.set(channel_bits);
        output.last.set(ends_frame);
    });
    let source_bit = input.data & !has_ended.repeat(code.lanes);
    let row = code.weights.shared_row(hw, next.field("row"), advances);
    Control { advances, running, sending, ends_word, takes_bit, source_bit, row }
}

/// Gives the weight of the present state, and whether it has one.
fn follow_graph<'m>(
    hw: &'m Builder,
    code: &Enumerative,
    control: &Control<'m>,
    is_one: Sig<'m>,
) -> (Sig<'m>, Sig<'m>) {
    hw.section("Follow the graph. A state's word says which column of weights the next one reads.");
    let (states, width) = (&code.states, code.weights.column_width());
    let after = |state: &State| [true, false].map(|bit| states.column_after(state, bit));
    let is_shared =
        |state| matches!(after(state), [None, _] | [_, None]) || after(state)[0] == after(state)[1];
    let shared =
        [StateField { name: "next_column", width, value: &|s| after(s)[0].or(after(s)[1]) }];
    let by_bit = [
        StateField { name: "column_after_1", width, value: &|state| after(state)[0] },
        StateField { name: "column_after_0", width, value: &|state| after(state)[1] },
    ];
    // Where no state has two successors with different weights, as with d > 0, the bit has no say.
    let fields: &[StateField] = if states.all.iter().all(is_shared) { &shared } else { &by_bit };
    let step = Move { happens: control.advances, is_one, restarts: control.ends_word };
    let (has_weight, columns) = states.follow(hw, "encode_states", fields, &step);

    let start = hw.constant("START_COLUMN", states.all[states.start].column.unwrap_or(0), width);
    let columns = fields.iter().zip(columns).map(|(field, column)| {
        control.ends_word.mux(start, column).named(&format!("{}_or_start", field.name))
    });
    (fetch_weight(hw, code, control, &columns.collect::<Vec<_>>(), is_one), has_weight)
}

/// `columns` is the one that follows either bit, or those after a one and after a zero.
fn fetch_weight<'m>(
    hw: &'m Builder,
    code: &Enumerative,
    control: &Control<'m>,
    columns: &[Sig<'m>],
    is_one: Sig<'m>,
) -> Sig<'m> {
    hw.section("The next weight. All but the last choice is made before the bit is known.");
    let weights = &code.weights;
    let by_bit = |prepare: &dyn Fn(&str, Sig<'m>) -> Sig<'m>| match *columns {
        [one, zero] => is_one.mux(prepare("after_1", one), prepare("after_0", zero)),
        _ => prepare("next", columns[0]),
    };
    match weights.layout {
        Layout::Packed => {
            let address = by_bit(&|when, column| {
                weights.address(control.row, column).named(&format!("address_{when}"))
            });
            weights.read(hw, address, control.advances)
        }
        Layout::Wide => {
            let next = by_bit(&|when, column| {
                weights.pick(hw, &format!("weight_{when}"), control.row, column)
            });
            let weight = hw.reg("weight", weights.width);
            hw.when(control.advances, || weight.set(next));
            weight
        }
    }
}

/// Gives the bit of the present step.
fn subtract<'m>(
    hw: &'m Builder,
    code: &Enumerative,
    control: &Control<'m>,
    weight: Sig<'m>,
    has_weight: Sig<'m>,
) -> Sig<'m> {
    hw.section(
        "A remainder below the weight gives a one; any other loses the weight and gives a zero. It \
         is held inverted, so that the carry of one addition makes the comparison.",
    );
    let width = code.window.width;
    let remainder = hw.reg("remainder_n", width);
    let reduced = (remainder.resize(width + 1) + weight.resize(width + 1)).named("reduced_n");
    let is_below = reduced.high(1).named("is_below");
    let chooses = (has_weight & control.sending).named("chooses");
    let subtracts = (chooses & !is_below).named("subtracts");
    let kept = subtracts.late_mux("kept_n", reduced.low(width), remainder);
    let next = control.takes_bit.mux(kept.shifted_in(!control.source_bit), kept);
    hw.when(control.advances, || remainder.set(control.running.mux(next, hw.ones(width))));
    chooses & is_below
}
