//! The circuits between symbols and the words of a list.

use super::{WordList, Words};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::pipeline::Pipeline;
use crate::engines::two_step::steps::Alphabet;
use crate::rtl::{Builder, Rom, Sig, concat, index_width, width_for};
use crate::text::counted;

/// Past this word length a short list is matched by logic, as its table would be nearly empty.
const ALWAYS_TABLED: usize = 12;

pub(super) fn encoder(code: &Words) -> Option<Circuit> {
    let (from, to) = (Bus::plain(code.symbol_bits()), Bus::plain(code.word_bits()));
    if code.combine == 1
        && code.skipped == 0
        && code.list.counts_from() == Some(code.first)
        && from == to
    {
        return (code.first == 0).then(|| passing(&from));
    }
    let hw =
        CircuitBuilder::new("to_words", &format!("turns each symbol into {}.", spelling(code)));
    let (input, output) = (Axis::input(&hw, &from), Axis::output(&hw, &to));
    let mut pipeline = Pipeline::growing(&hw, input, output);
    output.data.doc("The channel bits of one symbol");
    let mut symbol = input.data.doc(&describe_symbol(code));
    let word = if code.combine == 1 {
        if code.first > 0 {
            pipeline.add_stage(
                "Register the symbol: it comes from a block RAM, whose output is too slow to \
                 address another.",
            );
            symbol = pipeline.hold("symbol", symbol);
        }
        let words = code.symbols().map(|symbol| code.word(symbol));
        spell(&hw, code.first, words.collect(), to.width, symbol)
    } else {
        let words = || code.list.words.iter().map(|&word| word.into()).collect();
        let digits = divide(code, symbol, &mut pipeline);
        concat(digits.into_iter().map(|digit| spell(&hw, 0, words(), code.list.width, digit)))
    };
    pipeline.send(word, None);
    Some(hw.finish())
}

/// What one symbol is sent as, for the purpose of a module.
fn spelling(code: &Words) -> String {
    let (width, size) = (code.list.width, code.list.words.len());
    format!("{} of {width} bits from a list of {size}", counted(code.combine, "word"))
}

fn describe_symbol(code: &Words) -> String {
    format!("One symbol, from {} to {}", code.first, code.symbols().end - 1)
}

/// Only a register. It is for the list of all words in order, whose encoder would otherwise have no
/// circuit at all.
fn passing(bus: &Bus) -> Circuit {
    let hw = CircuitBuilder::new("to_words", "registers each symbol, which is its own word.");
    let (input, output) = (Axis::input(&hw, bus), Axis::output(&hw, bus));
    let pipeline = Pipeline::growing(&hw, input, output);
    pipeline.send(input.data, None);
    hw.finish()
}

/// The word at `index`, where `words` start at index `first`.
fn spell<'m>(
    hw: &'m Builder,
    first: u64,
    words: Vec<u64>,
    width: usize,
    index: Sig<'m>,
) -> Sig<'m> {
    if words.windows(2).all(|pair| pair[0] + 1 == pair[1]) {
        return shifted(index.resize(width), first, words[0]);
    }
    let entries = (0..first).map(|_| None).chain(words.into_iter().map(Some));
    hw.read_rom(&Rom::sparse("words", "The channel word of each symbol.", width, entries), index)
}

/// `value` plus `to` minus `from`, in the width of `value`.
fn shifted(value: Sig, from: u64, to: u64) -> Sig {
    let wrapped = |difference: u64| difference % (1 << value.width());
    if to >= from { value + wrapped(to - from) } else { value - wrapped(from - to) }
}

/// The digits of a symbol, highest first, by long division.
fn divide<'m>(code: &Words, symbol: Sig<'m>, pipeline: &mut Pipeline<'m>) -> Vec<Sig<'m>> {
    let digit_bits = index_width(code.list.words.len());
    pipeline.add_stage(
        "Turn the symbol into the number whose digits are the places of its words in the \
         list.",
    );
    let number = symbol.resize(width_for(code.combinations() as usize - 1));
    let mut rest = pipeline.hold("rest", shifted(number, code.first, code.skipped));
    let mut quotient: Option<Sig> = None;
    for weight in code.weights().take(code.combine - 1) {
        for part in (0..digit_bits).rev().map(|place| weight << place) {
            pipeline.add_stage(&format!("Long division: take away {part} if it fits."));
            let fits = rest.ge(part);
            let left = fits.mux(rest - part, rest).named(&format!("left_below_{part}"));
            rest = pipeline.hold("rest", left.low(index_width(part as usize)));
            quotient = Some(pipeline.hold("quotient", concat(quotient.into_iter().chain([fits]))));
        }
    }
    concat(quotient.into_iter().chain([rest.low(digit_bits)])).chunks(digit_bits)
}

pub(super) fn decoder(code: &Words) -> Circuit {
    let hw = CircuitBuilder::new(
        "from_words",
        &format!(
            "finds the symbol of {}. If there is none, it gives 0 and the error flag.",
            spelling(code)
        ),
    );
    let q = code.symbol_bits();
    let (input, output) =
        (Axis::input(&hw, &Bus::plain(code.word_bits())), Axis::output(&hw, &Bus::checked(q)));
    let mut pipeline = Pipeline::growing(&hw, input, output);
    input.data.doc("The channel bits of one symbol");
    output.data.doc(&describe_symbol(code));
    pipeline.add_stage("Find the number of each word.");
    let words = input.data.chunks(code.list.width);
    let (symbol, is_foreign) = if code.combine == 1 {
        find(&hw, pipeline, &code.list, code.skipped, code.first, words[0])
    } else {
        let digits =
            words.into_iter().map(|word| find(&hw, pipeline, &code.list, 0, 0, word)).collect();
        combine(&hw, code, &mut pipeline, digits)
    };
    let is_foreign = is_foreign.named("is_foreign");
    pipeline.send(is_foreign.mux(0, symbol.resize(q)), Some(is_foreign));
    hw.finish()
}

/// Gives the number of `word` from a register, and whether it has none. The first `skipped` words
/// of the list have none, and the others are numbered from `first`.
fn find<'m>(
    hw: &'m Builder,
    pipeline: Pipeline<'m>,
    list: &WordList,
    skipped: u64,
    first: u64,
    word: Sig<'m>,
) -> (Sig<'m>, Sig<'m>) {
    let end = first + list.words.len() as u64 - skipped;
    if let Some(lowest) = list.counts_from() {
        let highest = lowest + list.words.len() as u64 - 1;
        let number = shifted(word.resize(index_width(end as usize)), lowest + skipped, first);
        let is_outside = word.lt(lowest + skipped) | word.gt(highest);
        return (pipeline.hold("number", number), pipeline.hold("is_outside", is_outside));
    }
    // Words outside the list get a number that is otherwise unused, so the table needs no flag bit.
    let none = if first > 0 { 0 } else { end };
    let width = width_for(none.max(end - 1) as usize);
    let number = |word: u32| {
        list.place(word)
            .and_then(|place| place.checked_sub(skipped))
            .map_or(none, |place| place + first)
    };
    let found = if list.width > ALWAYS_TABLED && list.words.len() <= WordList::MAX_WITHOUT_TABLE {
        let arms = list.words[skipped as usize..].iter().map(|&word| (word.into(), number(word)));
        hw.case(&hw.fresh_name("matched"), word, arms, hw.literal(none, width))
    } else {
        let doc = format!("The number of each channel word; {none} if it has none.");
        hw.read_rom(&Rom::new("word_numbers", &doc, width, (0..1 << list.width).map(number)), word)
    };
    let found = pipeline.hold("number", found);
    (found, found.eq(none))
}

/// Gives the symbol that has these digits, highest first, and whether there is no such symbol. Each
/// digit comes with a flag that says that its word is not in the list.
fn combine<'m>(
    hw: &'m Builder,
    code: &Words,
    pipeline: &mut Pipeline<'m>,
    digits: Vec<(Sig<'m>, Sig<'m>)>,
) -> (Sig<'m>, Sig<'m>) {
    let width = width_for(code.combinations() as usize - 1);
    pipeline.add_stage("The numbers are the digits of the symbol. Multiply each by its weight.");
    let products = digits
        .iter()
        .zip(code.weights())
        .map(|((digit, _), weight)| pipeline.hold("product", digit.resize(width) * weight));
    let sum = products.reduce(|sum, product| sum + product).expect("there are digits");
    let any_foreign = pipeline.hold("any_foreign", hw.any(digits.iter().map(|(_, flag)| *flag)));
    pipeline.add_stage("Add up the products.");
    let (sum, any_foreign) = (pipeline.hold("sum", sum), pipeline.hold("any_foreign", any_foreign));
    (shifted(sum, code.skipped, code.first).named("symbol"), any_foreign | sum.lt(code.skipped))
}
