//! The encoder circuit. It takes a word a clock, through four steps that move together: look up
//! the word's sums, find its pages, steer, and read the codeword.

use num_bigint::BigUint;

use super::code::SUM_BITS;
use super::{OverlappingCode, OverlappingTable};
use crate::blocks::axis::{Axis, Bus};
use crate::blocks::digital_sum::{magnitude, sign_extended, turned};
use crate::blocks::layout::Layout;
use crate::blocks::lookahead::Lookahead;
use crate::rtl::{Builder, Module, Rom, Sig, concat, index_width, width_for};

/// The words in the steps before the line in which they wait for their choice.
const EARLY_WORDS: usize = 2;

/// What one source word may be sent as.
struct Offer<'m> {
    /// A source word or the tail, and no filler.
    is_real: Sig<'m>,
    /// The address bits above the source word, for the first candidate.
    page: Sig<'m>,
    has_choice: Sig<'m>,
    /// Of the two candidates; the same twice where there is no choice.
    swings: [Sig<'m>; 2],
}

pub(super) fn build(code: &OverlappingCode) -> Module {
    let table = &code.table;
    let m = Builder::new("code", "an overlapping-table encoder with DC control.");
    let input = Axis::input(&m, &Bus::plain(table.source_bits));
    let output = Axis::output(&m, &Bus::plain(table.word_bits));
    let words = EARLY_WORDS + code.lookahead + 1;
    let lookahead = Lookahead { words, filler: 0, flush: words + code.tail_words() };
    let view = lookahead.build(&m, input, input.data, output);
    let sources = view.window.chunks(table.source_bits);

    m.section("Look up what the codewords of a source word do to the running digital sum.");
    let tail_is_due = (code.tail_words() > 0).then(|| m.reg("tail_is_due", 1).reset_to(0));
    let is_real = m.reg("looked_up", 1).doc("A source word or the tail, and no filler").reset_to(0);
    m.when(view.shifts, || {
        tail_is_due.into_iter().for_each(|due| due.set(input.ready & input.last));
        is_real.set(input.ready | m.any(tail_is_due));
    });
    let entry = m.held("entry", view.shifts, m.read_rom(&steering_rom(table), sources[words]));

    let offer = offer(&m, table, view.shifts, is_real, sources[words - 1], entry);
    let page = steer(&m, code, view.shifts, &offer);

    m.section("Read the codeword.");
    let doc = "The table that all states share. The address is {page, source word}.";
    let codewords = Rom::new("codewords", doc, table.word_bits, table.words.iter().copied());
    let address = concat([page, sources[0]]).resize(codewords.address_width()).named("address");
    m.when(view.shifts, || output.data.set(m.read_rom(&codewords, address)));
    m.finish()
}

fn pages(table: &OverlappingTable) -> usize {
    table.words.len().div_ceil(table.page())
}

fn swing_layout(table: &OverlappingTable) -> Layout<2> {
    let largest =
        (0..table.words.len()).map(|address| table.swing(address).sum.unsigned_abs()).max();
    Layout([("sum", width_for(largest.unwrap_or(0) as usize) + 1), ("turns", 1)])
}

/// The pages whose next states the steering table must hold.
fn state_pages(table: &OverlappingTable) -> usize {
    if table.is_periodic() { 1 } else { pages(table) }
}

fn steering_rom(table: &OverlappingTable) -> Rom {
    let (layout, state_bits) = (swing_layout(table), index_width(table.ranges.len()));
    let word = |source: usize| {
        let addresses = |pages: usize| {
            (0..pages).map(move |page| {
                Some(page * table.page() + source).filter(|&at| at < table.words.len())
            })
        };
        let states = addresses(state_pages(table))
            .map(|address| (address.map_or(0, |at| table.next_states[at] as u64), state_bits));
        let swings = addresses(pages(table)).map(|address| {
            let swing = address.map(|at| table.swing(at));
            (swing.map_or(0, |swing| layout.pack([swing.sum, swing.turns.into()])), layout.width())
        });
        states.chain(swings).fold(BigUint::ZERO, |word, (value, width)| (word << width) + value)
    };
    let each = if table.is_periodic() { "" } else { " on each page" };
    let doc =
        format!("By source word: the next state{each}, then {} on each page.", layout.describe());
    let width = state_pages(table) * state_bits + pages(table) * layout.width();
    Rom::new("steering", &doc, width, (0..table.page()).map(word))
}

fn offer<'m>(
    m: &'m Builder,
    table: &OverlappingTable,
    shifts: Sig<'m>,
    is_real: Sig<'m>,
    source: Sig<'m>,
    entry: Sig<'m>,
) -> Offer<'m> {
    m.section(
        "Each state owns a range of addresses. Comparing the source word with the two ends of it \
         gives the first and the last page that the word may use.",
    );
    let state = m.reg("state", index_width(table.ranges.len())).reset_to(0);
    let page_bits = index_width(pages(table));
    let end = |name, address: fn(&std::ops::Range<usize>) -> usize| {
        let arms = (0..).zip(table.ranges.iter().map(address)).skip(1);
        m.case(name, state, arms, m.literal(address(&table.ranges[0]), page_bits + source.width()))
    };
    let lowest = end("lowest_address", |range| range.start);
    let highest = end("highest_address", |range| range.end - 1);
    let is_below = source.lt(lowest.low(source.width())).named("is_below");
    let is_above = source.gt(highest.low(source.width())).named("is_above");
    let first_page = (lowest.high(page_bits) + is_below.resize(page_bits)).named("first_page");
    let last_page = (highest.high(page_bits) - is_above.resize(page_bits)).named("last_page");

    let swing_bits = swing_layout(table).width();
    let swings = entry.low(pages(table) * swing_bits).chunks(swing_bits);
    let states = entry.high(state_pages(table) * state.width()).chunks(state.width());
    // Of the first page, or of one that lies `further` on.
    let on_page = |name: &str, fields: &[Sig<'m>], further: usize| match fields.get(further..) {
        Some([others @ .., last]) if !others.is_empty() => {
            m.case(name, first_page, (0..).zip(others.iter().copied()), *last)
        }
        _ => fields[fields.len() - 1],
    };
    let next_state = on_page("next_state", &states, 0);
    let keeps_state =
        (!table.is_periodic()).then(|| on_page("other_next_state", &states, 1).eq(next_state));
    let has_second = (first_page.ne(last_page) & m.all(keeps_state)).named("has_second");
    let first = on_page("swing_of_first", &swings, 0);
    let second = on_page("swing_of_second", &swings, 1);

    let offer = Offer {
        is_real: m.reg("offered", 1).reset_to(0),
        has_choice: m.reg("has_choice", 1).reset_to(0),
        page: m.held("page", shifts, first_page),
        swings: [
            m.held("swing_0", shifts, first),
            m.held("swing_1", shifts, has_second.mux(second, first)),
        ],
    };
    m.when(shifts, || {
        offer.is_real.set(is_real);
        offer.has_choice.set(is_real & has_second);
        m.when(is_real, || state.set(next_state));
    });
    offer
}

/// Gives the page of the oldest word.
fn steer<'m>(
    m: &'m Builder,
    code: &OverlappingCode,
    shifts: Sig<'m>,
    offer: &Offer<'m>,
) -> Sig<'m> {
    m.section(
        "Two running digital sums follow the two outcomes of the latest choice; each is inverted \
         while its line is low. The choice stays open until another comes or its word must leave.",
    );
    let places = code.lookahead + 1;
    let sums = ["sum_0", "sum_1"].map(|name| m.reg(name, SUM_BITS).reset_to(0));
    let open = m.reg("open", places).doc("One-hot: the word whose choice is open").reset_to(0);
    let took_second = m.reg("took_second", 1).doc("The latest choice, once it is made").reset_to(0);
    let second_is_better = magnitude(sums[1]).lt(magnitude(sums[0])).named("second_is_better");
    let takes_second = open.any().mux(second_is_better, took_second).named("takes_second");
    let follows_second = [offer.has_choice & takes_second, !offer.has_choice | takes_second];
    let next_sums = [0, 1].map(|path| {
        let [sum, turns] =
            swing_layout(&code.table).unpack(&format!("word_{path}"), offer.swings[path]);
        let start = follows_second[path].mux(sums[1], sums[0]).named(&format!("start_{path}"));
        turned(start + sign_extended(sum, SUM_BITS), turns)
    });
    m.when(shifts, || {
        took_second.set(takes_second);
        open.set(offer.has_choice.mux(1, open.shifted_in(m.zeros(1))));
        m.when(offer.is_real, || (0..2).for_each(|path| sums[path].set(next_sums[path])));
    });

    m.section("The words that wait: the first page of each, and whether it takes the next.");
    let pages = m.reg("pages", places * offer.page.width());
    m.when(shifts, || pages.set(pages.shifted_in(offer.page)));
    let mut seconds = open & takes_second.repeat(places);
    if code.lookahead > 0 {
        let earlier = m.reg("earlier_seconds", code.lookahead);
        seconds = (seconds | (!open & concat([earlier, m.zeros(1)]))).named("seconds");
        m.when(shifts, || earlier.set(seconds.low(code.lookahead)));
    }
    let page = pages.high(offer.page.width()) + seconds.high(1).resize(offer.page.width());
    page.named("chosen_page")
}
