//! The encoder circuit. It takes a beat a clock, through four steps that move together: look up
//! each word's sums, find its pages, steer, and read the codeword.

use num_bigint::BigUint;

use super::steering::{self, Offer, swing_layout};
use super::{OverlappingCode, OverlappingTable};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::lookahead::Lookahead;
use crate::rtl::{Builder, Rom, Sig, concat, index_width};

/// The beats in the two lookup steps, which come before words start to wait for their choice.
const EARLY_BEATS: usize = 2;

pub(super) fn build(code: &OverlappingCode) -> Circuit {
    let (table, symbols) = (&code.table, code.symbols.count());
    let hw = CircuitBuilder::new(
        "code",
        &format!(
            "an encoder for a rate {}/{} {} code with DC control, whose states share one table. \
             It sees up to {} before it makes a choice.",
            table.source_bits,
            table.word_bits,
            code.limits,
            crate::text::counted(code.lookahead, "more word")
        ),
    );
    let input = Axis::input(&hw, &Bus::plain(symbols * table.source_bits));
    let output = Axis::output(&hw, &Bus::plain(symbols * table.word_bits));
    let beats = EARLY_BEATS + steering::waiting_beats(code);
    let lookahead = Lookahead { words: beats, filler: 0, flush: beats + code.tail_words() };
    let view = lookahead.build(&hw, input, input.data, output);
    let sources =
        |beat: usize| view.window.chunks(input.data.width())[beat].chunks(table.source_bits);

    hw.section("Look up what the codewords of a source word do to the running digital sum.");
    let tail_is_due = (code.tail_words() > 0).then(|| {
        hw.reg("tail_is_due", 1).doc("tlast has come, so the frame's tail word is next").reset_to(0)
    });
    let is_real = hw
        .reg("looked_up", 1)
        .doc("The looked-up beat is data or the tail, and not filler")
        .reset_to(0);
    hw.when(view.shifts, || {
        tail_is_due.into_iter().for_each(|due| due.set(input.ready & input.last));
        is_real.set(input.ready | hw.any(tail_is_due));
    });
    let steering = steering_rom(table);
    let entries =
        hw.each_word(sources(beats), |source| hw.fetch("entry", view.shifts, &steering, source));

    hw.section(
        "Each state owns a range of the addresses {page, source word}. Comparing the source word \
         with the two ends of that range gives the first and the last page that it may use.",
    );
    let register = hw.reg("state", index_width(table.ranges.len())).reset_to(0);
    let mut state = register;
    let offers = hw.each_word(sources(beats - 1).into_iter().zip(entries), |(source, entry)| {
        offer(&hw, table, &mut state, source, entry).held(&hw, view.shifts, is_real)
    });
    hw.when(view.shifts & is_real, || register.set(state));
    let pages = steering::build(&hw, code, view.shifts, &offers);

    hw.section("Read the codeword.");
    let doc = "The table that all states share. The address is {page, source word}.";
    let codewords = Rom::new("codewords", doc, table.word_bits, table.words.iter().copied());
    let words = hw.each_word(pages.into_iter().zip(sources(0)), |(page, source)| {
        let address = concat([page, source]).resize(codewords.address_width()).named("address");
        hw.fetch("codeword", view.shifts, &codewords, address)
    });
    output.data.drive(concat(words));
    hw.finish()
}

fn pages(table: &OverlappingTable) -> usize {
    table.words.len().div_ceil(table.page())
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
            (
                swing.map_or(0, |swing| layout.pack([swing.sum.into(), swing.turns.into()])),
                layout.width(),
            )
        });
        states.chain(swings).fold(BigUint::ZERO, |word, (value, width)| (word << width) + value)
    };
    let each = if table.is_periodic() { "" } else { " on each page" };
    let doc = format!(
        "For each source word: the next state{each}, and then {} of its codeword on each page.",
        layout.describe()
    );
    let width = state_pages(table) * state_bits + pages(table) * layout.width();
    Rom::new("steering", &doc, width, (0..table.page()).map(word))
}

/// Gives the codewords that `source` may be sent as, and replaces `state` by the state after it.
fn offer<'m>(
    hw: &'m Builder,
    table: &OverlappingTable,
    state: &mut Sig<'m>,
    source: Sig<'m>,
    entry: Sig<'m>,
) -> Offer<'m> {
    let page_bits = index_width(pages(table));
    let end = |name, address: fn(&std::ops::Range<usize>) -> usize| {
        let in_state_0 = hw.literal(address(&table.ranges[0]), page_bits + source.width());
        let others = table.ranges.iter().enumerate().skip(1).rev();
        let choose = |rest, (number, range)| state.eq(number).mux(address(range), rest);
        others.fold(in_state_0, choose).named(name)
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
    // Picks the field that belongs to the first page, or to the page that lies `further` on.
    let on_page = |name: &str, fields: &[Sig<'m>], further: usize| match fields.get(further..) {
        Some([others @ .., last]) if !others.is_empty() => {
            hw.case(name, first_page, (0..).zip(others.iter().copied()), *last)
        }
        _ => fields[fields.len() - 1],
    };
    let next_state = on_page("next_state", &states, 0);
    let keeps_state =
        (!table.is_periodic()).then(|| on_page("other_next_state", &states, 1).eq(next_state));
    let has_second = (first_page.ne(last_page) & hw.all(keeps_state))
        .named("has_second")
        .doc("The next page offers a second codeword");
    let first = on_page("swing_of_first", &swings, 0);
    let second = on_page("swing_of_second", &swings, 1);
    *state = next_state;
    Offer {
        page: first_page,
        has_choice: has_second,
        swings: [first, has_second.mux(second, first)],
    }
}
