//! The decoder circuit. It works as a range coder does: each channel bit narrows the interval of
//! ranks that the word may have. A bit that leaves none shows, exactly, that it is no codeword.

use num_bigint::BigUint;
use num_traits::One;

use super::Enumerative;
use super::sender::{self, Digit};
use super::states::{Move, StateField};
use super::weights::Layout;
use crate::blocks::axis::{Axis, Bus};
use crate::blocks::sequencer::{Field, Program};
use crate::rtl::{Builder, Module, Sig, concat};

/// The stages after a bit is taken, as indices into a flag's delay line.
const FETCHED: usize = 0;
const NARROWING: usize = 1;
const ADDING: usize = 2;
const STORING: usize = 3;

/// The weight of a bit as [`FETCHED`], and its flags at each stage that needs them.
struct Pipeline<'m> {
    advances: Sig<'m>,
    weight: Sig<'m>,
    has_weight: Sig<'m>,
    is_one: Sig<'m>,
    is_padding: Sig<'m>,
    shifts: Sig<'m>,
    gives_digit: Sig<'m>,
    ends_block: Sig<'m>,
    ends_word: Sig<'m>,
    ends_frame: Sig<'m>,
}

pub(super) fn build(code: &Enumerative) -> Module {
    let m = Builder::new("code", "an enumerative decoder for the paths through a graph.");
    let (input, output) = (Axis::input(&m, &Bus::plain(1)), Axis::output(&m, &Bus::decoded(1)));
    let pipeline = receive(&m, code, input);
    let (addend, is_bad) = narrow(&m, code, &pipeline);
    let digit = add(&m, code, &pipeline, addend, is_bad);
    pipeline.advances.drive(sender::build(&m, code.plan.m, &digit, output));
    m.finish()
}

fn program(code: &Enumerative) -> Program {
    let (plan, window) = (&code.plan, &code.window);
    let ends_block = (0..plan.blocks).flat_map(|block| {
        let bits = plan.layers_of(block).len();
        (1..=bits).map(move |count| count == bits)
    });
    // The first bits to leave the window lie above the rank.
    let is_in_rank = |place| window.exponent(place) + window.width as isize <= plan.m as isize;
    let gives_digit = |place| window.shifts(place) && is_in_rank(place);
    let bits = plan.channel_bits();
    let mut fields = vec![
        Field::new("ends_word", (1..=bits).map(|count| count == bits)),
        Field::new("gives_digit", plan.places().map(gives_digit)),
        Field::new("shifts", plan.places().map(|place| window.shifts(place))),
        Field::new("row", plan.places().map(|place| code.weights.rows[place])),
    ];
    if plan.blocks > 1 {
        fields.insert(0, Field::new("ends_block", ends_block));
    }
    Program::new("decode_steps", "One step for each channel bit.", &fields)
}

fn receive<'m>(m: &'m Builder, code: &Enumerative, input: Axis<'m>) -> Pipeline<'m> {
    m.section("Take a bit and a step of the program. Zeros complete a word that tlast cuts short.");
    let advances = m.wire("advances", 1).doc("The pipeline moves");
    let primed = m.reg("primed", 1).doc("The first step has been fetched").reset_to(0);
    let padding = m.reg("padding", 1).reset_to(0);
    let takes = (advances & primed & (input.valid | padding)).named("takes");
    let fetches = (takes | !primed).named("fetches");
    let step = program(code).play(m, fetches, m.zeros(1));
    let ends_word = step.field("ends_word");
    let ending = (input.last | padding).named("ending");
    let is_one = ((input.data & !padding) ^ code.plan.inverted).named("is_one");
    input.ready.drive(advances & primed & !padding);
    primed.set(1);
    m.when(takes, || padding.set(ending & !ends_word));

    m.section("Follow the graph. The weights show a bit that leaves it, so any state may follow.");
    let width = code.weights.column_width();
    let fields = [StateField { name: "column", width, value: &|state| state.column }];
    let along = Move { happens: fetches, is_one, restarts: !primed | ends_word };
    let (has_weight, column) = code.states.follow(m, "decode_states", &fields, &along);

    m.section("Fetch the weight. Bit i of a flag's register belongs to the step taken i + 1 ago.");
    let weight = fetch_weight(m, code, step.field("row"), column[0], advances);
    let delayed = |name: &str, last_stage: usize, flag: Sig<'m>| {
        let line = m.reg(&format!("{name}_at"), last_stage + 1).reset_to(0);
        m.when(advances, || line.set(line.shifted_in(takes & flag)));
        line
    };
    let (ends_block, ends_word) = if code.plan.blocks > 1 {
        let ends_block = delayed("ends_block", STORING, step.field("ends_block"));
        (ends_block, delayed("ends_word", NARROWING, ends_word))
    } else {
        let both = delayed("ends_word", STORING, ends_word);
        (both, both)
    };
    Pipeline {
        advances,
        weight,
        has_weight: delayed("has_weight", FETCHED, has_weight),
        is_one: delayed("is_one", NARROWING, is_one),
        is_padding: delayed("is_padding", NARROWING, padding),
        shifts: delayed("shifts", ADDING, step.field("shifts")),
        gives_digit: delayed("gives_digit", STORING, step.field("gives_digit")),
        ends_frame: delayed("ends_frame", STORING, ending & step.field("ends_word")),
        ends_block,
        ends_word,
    }
}

/// Gives it one clock with `advances` later.
fn fetch_weight<'m>(
    m: &'m Builder,
    code: &Enumerative,
    row: Sig<'m>,
    column: Sig<'m>,
    advances: Sig<'m>,
) -> Sig<'m> {
    let weights = &code.weights;
    if weights.layout == Layout::Packed {
        return weights.read(m, weights.address(row, column).named("weight_address"), advances);
    }
    let held = m.reg("fetched_column", column.width());
    m.when(advances, || held.set(column));
    weights.pick(m, "weight", weights.read(m, row, advances), held)
}

/// Gives minus what the rank gains, and whether the word has failed, both for [`ADDING`].
fn narrow<'m>(m: &'m Builder, code: &Enumerative, pipeline: &Pipeline<'m>) -> (Sig<'m>, Sig<'m>) {
    m.section(
        "Narrow the interval. `slack` is its last rank less its first. A one keeps the first \
         `weight` ranks and a zero the others; if none is left, nothing more is added.",
    );
    let width = code.window.width;
    let whole = m.constant("WHOLE_SLACK", (BigUint::one() << code.window.head_bits) - 1_u8, width);
    let minus_weight = m.reg("minus_weight", width).doc("Inverted, it is the weight less one");
    let weighs = m.reg("weighs", 1).doc("The weight is not zero").reset_to(0);
    let slack = m.reg("slack", width).reset_to(whole);
    let has_failed = m.reg("has_failed", 1).reset_to(0);
    let addend = m.reg("addend", width + 1).doc("Minus what the first rank gains").reset_to(0);
    let is_bad = m.reg("is_bad", 1);

    let [is_one, is_padding, shifts, ends_word] =
        [pipeline.is_one, pipeline.is_padding, pipeline.shifts, pipeline.ends_word]
            .map(|line| line.bit(NARROWING));
    let reduced = (slack.resize(width + 1) + minus_weight.resize(width + 1)).named("reduced");
    let splits = (weighs & reduced.high(1)).named("splits").doc("Either bit would leave a rank");
    let fails = (has_failed | is_one.mux(!weighs, weighs & !splits)).named("fails");
    let narrowed =
        splits.mux(is_one.mux(!minus_weight, reduced.low(width)), slack).named("narrowed");
    let adds = (splits & !is_one & !has_failed).named("adds");
    m.when(pipeline.advances, || {
        minus_weight.set(m.zeros(width) - pipeline.weight.resize(width));
        weighs.set(pipeline.has_weight.bit(FETCHED) & pipeline.weight.any());
        slack.set(ends_word.mux(whole, shifts.mux(narrowed.shifted_in(m.ones(1)), narrowed)));
        has_failed.set(fails & !ends_word);
        addend.set(adds.mux(concat([m.ones(1), minus_weight]), 0));
        is_bad.set(fails | (is_padding & ends_word));
    });
    (addend, is_bad)
}

fn add<'m>(
    m: &'m Builder,
    code: &Enumerative,
    pipeline: &Pipeline<'m>,
    addend: Sig<'m>,
    is_bad: Sig<'m>,
) -> Digit<'m> {
    m.section(
        "Add up the first rank, inverted. The bit above the window keeps a carry until the next \
         shift, when it leaves with the window's top bit as a digit.",
    );
    let window = &code.window;
    let width = window.width;
    let sum = m.reg("sum_n", width + 1).reset_to(m.ones(width + 1));
    let total = (sum + addend).named("total_n");
    let shifted = concat([m.ones(1), total.low(width - 1), m.ones(1)]);
    let next = pipeline.shifts.bit(ADDING).mux(shifted, total);
    m.when(pipeline.advances, || {
        sum.set(pipeline.ends_block.bit(ADDING).mux(m.ones(width + 1), next));
    });
    let held = |name: &str, value: Sig<'m>| {
        let register = m.reg(name, value.width());
        m.when(pipeline.advances, || register.set(value));
        register
    };
    let low_bits = window.head_bits..window.head_bits + window.low_bits;
    Digit {
        carry_and_bit: (window.low_bits < code.plan.m).then(|| held("digit", !total.high(2))),
        low_bits: held("low_bits", !total.slice(low_bits)),
        is_bad: held("rank_is_bad", is_bad),
        is_given: pipeline.gives_digit.bit(STORING),
        ends_rank: pipeline.ends_block.bit(STORING),
        ends_frame: pipeline.ends_frame.bit(STORING),
    }
}
