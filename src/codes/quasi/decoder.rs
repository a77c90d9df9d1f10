//! The decoder circuit: part the odd runs from the even, rank each, and multiply the ranks out.

use super::design::Quasi;
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder, series};
use crate::blocks::counter::Counter;
use crate::blocks::runs::{Run, RunBuffer, decoded_flags, run_bus, serialiser, splitter, tag_of};
use crate::rtl::{Rom, concat, index_width};

/// The start of a group is read in digits of this many bits.
const DIGIT_BITS: usize = 16;

pub(super) fn build(code: &Quasi) -> Circuit {
    let stages = vec![
        splitter(code.halves.alphabet, Some(code.n), None),
        deinterleaver(code),
        code.halves.ranker(code.halves.kind_tag()),
        multiplier(code),
        serialiser(code.m + 1, code.m, None),
    ];
    series("code", "a quasi-enumerative decoder of balanced words.", stages)
}

/// The most clocks for a word. The multiplier works while the next word's first subword is ranked.
pub(super) fn clocks(code: &Quasi) -> usize {
    let (subword, multiplier) = (code.halves.clocks(), steps(code) + 3);
    code.n.max(subword + subword.max(multiplier) + 2)
}

/// The clocks that a multiplication takes. Each gives one bit of the rank.
fn steps(code: &Quasi) -> usize {
    (code.m + 1).max(code.halves.rank_width() + 1)
}

fn deinterleaver(code: &Quasi) -> Circuit {
    let hw = CircuitBuilder::new(
        "deinterleaver",
        &format!(
            "sends the odd runs of each {}-bit word as one subword, and then the even runs as \
             another.",
            code.n
        ),
    );
    let (alphabet, kind_width) = (code.halves.alphabet, code.halves.kind_width());
    let input = Axis::input(&hw, &run_bus(alphabet.width(), None));
    let output = Axis::output(&hw, &run_bus(alphabet.width(), code.halves.kind_tag()));
    hw.section("The flags of the run on offer.");
    let run = Run::at(input);
    let buffer = RunBuffer::new(&hw, code.n / alphabet.shortest(), run, hw.ones(1));
    buffer.accept(input);

    hw.section(
        "A word is bad if a run is, or if no codeword has its number of runs. It goes on, \
         flagged, with the fewest runs that a codeword has.",
    );
    let (least, most) = (code.fewest_runs() - 1, code.most_runs() - 1);
    let has_bad_run = buffer.tally("has_bad_run", 1, |before| before | run.is_bad);
    let is_bad = has_bad_run | buffer.last_place.lt(least) | buffer.last_place.gt(most);
    let is_bad = is_bad.named("is_bad");
    let last_place = buffer
        .held("last_place", is_bad.mux(least, buffer.last_place))
        .doc("The place of the stored word's last run");
    let is_bad = buffer.held("is_bad", is_bad);

    hw.section(
        "Read the runs at addresses 0, 2, 4 and so on, and then those at 1, 3, 5 and so on.",
    );
    let width = last_place.width();
    let address = hw.reg("address", width).reset_to(0);
    let ahead = (address.resize(width + 1) + 2).named("two_ahead");
    let turns = ahead
        .gt(last_place.resize(width + 1))
        .named("turns")
        .doc("This is the last run of its subword");
    hw.when(buffer.fetches, || {
        address.set(turns.mux((!address.low(1)).resize(width), ahead.low(width)))
    });
    let (stored, valid) = buffer.replay(last_place, address, output.ready);

    let tag = (kind_width > 0).then(|| {
        let group = (last_place - least + (!address.low(1)).resize(width)).named("twice_the_kind");
        buffer
            .beside("kind", group.slice(1..kind_width + 1))
            .doc("The subword's runs, less the fewest that one has")
    });
    let is_bad = buffer.beside("is_bad", is_bad);
    Run { excess: is_bad.mux(0, stored.excess), is_bad, tag, ..stored }.drive(output, valid);
    hw.finish()
}

fn multiplier(code: &Quasi) -> Circuit {
    let hw = CircuitBuilder::new(
        "multiplier",
        &format!(
            "makes the rank of a word, which is its {} source bits, from the ranks of its two \
             subwords.",
            code.m
        ),
    );
    let (half, kind_width) = (code.halves.rank_width(), code.halves.kind_width());
    let input = Axis::input(&hw, &Bus::decoded(half).with(code.halves.kind_tag()));
    let output = Axis::output(&hw, &Bus::decoded(code.m + 1));

    input.data.doc("The rank of a subword; the odd one comes first");
    output.data.doc("The rank of the word; a set top bit means that it is unused");
    hw.section("Take the ranks of the odd and the even subword, prepare, multiply, and send.");
    let state = |name: &str, doc: &str| hw.reg(name, 1).doc(doc).reset_to(0);
    let has_odd = state("has_odd", "The rank of the odd subword has come");
    let preparing = state("preparing", "The operands of the first step are fetched");
    let multiplying = state("multiplying", "Each clock makes one bit of the result");
    let step = Counter::up(
        &hw,
        "step",
        "The bit of the result whose operands are being fetched",
        steps(code),
    );
    let in_last_step = hw.held("in_last_step", hw.ones(1), step.at_end);
    input.ready.drive(!(preparing | multiplying | output.valid));
    let takes = input.moves().named("takes");
    let finishes = (multiplying & in_last_step).named("finishes");
    has_odd.set(has_odd ^ takes);
    preparing.set(takes & has_odd);
    multiplying.set(preparing | (multiplying & !finishes));
    output.valid.reset_to(0).set(finishes | (output.valid & !output.ready));
    hw.when(preparing | (multiplying & !finishes), || step.step());
    let is_bad = input.user().low(1) | (has_odd & output.user().low(1));
    hw.when(takes, || {
        output.user().set(decoded_flags(is_bad, None));
        output.last.set(input.last);
    });

    let mut start_bit = hw.zeros(1);
    let mut even_count = hw.literal(code.halves.counts[0].clone(), half);
    if let Some(kind) = tag_of(input) {
        hw.section("The group is the sum of the two kinds. Its start is read a bit at a time.");
        let last_kind = hw.held("last_kind", takes, kind).doc("The kind of the latest subword");
        let group = kind.resize(kind_width + 1) + last_kind.resize(kind_width + 1);
        let (starts, place_width) = (starts_rom(code), index_width(DIGIT_BITS));
        let place = step.value.resize(digits_width(code) + place_width);
        let address = concat([hw.held("group", takes, group), place.high(digits_width(code))]);
        let digit = hw
            .held("start_digit", hw.ones(1), hw.read_rom(&starts, address))
            .doc("A digit of the group's first rank");
        start_bit = digit.window(
            hw.held("start_place", hw.ones(1), place.low(place_width))
                .doc("The bit of that digit that is added now"),
            1,
        );
        even_count = hw.read_rom(&code.counts_rom(), last_kind);
    }

    hw.section(
        "The result is the group's first rank + the odd rank * the number of even subwords + the \
         even rank. It is made from its low end. The odd rank leaves `rank` at the bottom as the \
         result enters at the top.",
    );
    let (rank, upper) = (
        hw.reg("rank", steps(code)),
        hw.reg("upper", half).doc("The partial product above the finished bits"),
    );
    let next_bit = preparing.mux(rank.bit(0), rank.bit(1));
    let addend = hw
        .held("addend", hw.ones(1), next_bit.mux(even_count, 0))
        .doc("The number of even subwords, or 0");
    let carry = hw.reg("carry", 1).doc("The carry from adding the group's first rank");
    let sum = (upper.resize(half + 1) + addend.resize(half + 1)).named("sum");
    let [low, start] = [sum.low(1), start_bit.named("start_bit")];
    carry.set(multiplying & ((low & start) | (carry & (low | start))));
    hw.when(takes & !has_odd, || rank.set(input.data.resize(rank.width())))
        .else_when(multiplying, || {
            rank.set(concat([low ^ start ^ carry, rank]).high(rank.width()))
        });
    hw.when(takes, || upper.set(input.data)).else_when(multiplying, || upper.set(sum.high(half)));
    output.data.drive(rank.low(code.m + 1));
    hw.finish()
}

fn digits_width(code: &Quasi) -> usize {
    index_width(steps(code).div_ceil(DIGIT_BITS))
}

fn starts_rom(code: &Quasi) -> Rom {
    let digits = |start: &num_bigint::BigUint| {
        let digits = 0..1 << digits_width(code);
        Vec::from_iter(
            digits.map(|digit: usize| (start >> (digit * DIGIT_BITS)) % (1_u32 << DIGIT_BITS)),
        )
    };
    let doc =
        "The first rank of each group, in 16-bit digits at {group, digit}. Digit 0 is the lowest.";
    Rom::new("group_starts", doc, DIGIT_BITS, code.starts.iter().flat_map(digits))
}
