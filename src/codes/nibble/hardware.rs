//! The circuits that trade barred symbols for the allowed nibbles below w, and back.

use super::alphabet::{Barred, Nibbles};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::pipeline::Pipeline;
use crate::engines::two_step::is_below;
use crate::rtl::{Builder, Sig, concat};

/// Fewer swaps than this are smaller as a table.
const WORTH_ARITHMETIC: usize = 4;

/// A regular pattern of swaps, which a limit on zero runs usually gives, and which needs a small
/// adder in place of a table. The j-th multiple of `1 << shift` is sent as `(1 << level) + j - 1`,
/// and the last of those nibbles is w - 1.
struct Ladder {
    shift: usize,
    level: usize,
}

impl Ladder {
    fn of(code: &Nibbles) -> Option<Self> {
        let (&symbol, &nibble) = code.swaps.first_key_value()?;
        let (shift, level) = (symbol.ilog2() as usize, nibble.checked_ilog2()? as usize);
        let rungs = (1..1 << (code.q - shift)).map(|j: u64| (j << shift, (1 << level) + j - 1));
        let fits = code.swaps.len() >= WORTH_ARITHMETIC
            && code.q - shift <= level
            && code.w == (1 << level) + code.swaps.len()
            && rungs.eq(code.swaps.iter().map(|(&symbol, &nibble)| (symbol, nibble)));
        fits.then_some(Self { shift, level })
    }
}

pub(super) fn encoder(code: &Nibbles) -> Circuit {
    let (q, w) = (code.q, code.w);
    let hw = CircuitBuilder::new(
        "to_nibbles",
        &format!(
            "turns symbols into {q}-bit nibbles, of which {w} are barred. A symbol that is a \
             barred nibble is sent as an allowed nibble below {w}, and any other as it is."
        ),
    );
    let (input, output) = (Axis::input(&hw, &Bus::plain(q)), Axis::output(&hw, &Bus::plain(q)));
    let pipeline = Pipeline::growing(&hw, input, output);
    let symbol = input.data.doc(&format!("One symbol, never below {w}"));
    output.data.doc("One nibble");
    let nibble = match Ladder::of(code) {
        Some(Ladder { shift, level }) => {
            hw.section(&format!(
                "The barred symbols are the multiples of {}. The first is sent as {}, and \
                 each later one as the next nibble.",
                1 << shift,
                1 << level
            ));
            let rung = (symbol.high(q - shift) - 1).named("rung");
            let stand_in = concat([hw.ones(1), rung.resize(level)]).resize(q);
            symbol.low(shift).eq(0).mux(stand_in, symbol)
        }
        None => hw.case("nibble", symbol, code.swaps.iter().map(|(&from, &to)| (from, to)), symbol),
    };
    pipeline.send(nibble, None);
    hw.finish()
}

pub(super) fn decoder(code: &Nibbles) -> Circuit {
    let q = code.q;
    let hw = CircuitBuilder::new(
        "from_nibbles",
        &format!(
            "gives the symbol of each {q}-bit nibble, and flags the barred nibbles, of which \
             there are {}.",
            code.w
        ),
    );
    let (input, output) = (Axis::input(&hw, &Bus::plain(q)), Axis::output(&hw, &Bus::checked(q)));
    let pipeline = Pipeline::growing(&hw, input, output);
    let nibble = input.data.doc("One nibble");
    output.data.doc("One symbol");
    let symbol = match Ladder::of(code) {
        Some(Ladder { shift, level }) => {
            hw.section(&format!(
                "The nibbles from {} to {} stand for the multiples of {}, in order.",
                1 << level,
                code.w - 1,
                1 << shift
            ));
            let rung = nibble.low(q - shift);
            let on_ladder = nibble.high(shift).eq(1_u64 << (level + shift - q)) & !rung.all();
            on_ladder
                .named("stands_in")
                .mux(concat([(rung + 1).named("multiple"), hw.zeros(shift)]), nibble)
        }
        None if code.swaps.is_empty() => nibble,
        None => hw.case("symbol", nibble, code.swaps.iter().map(|(&to, &from)| (from, to)), nibble),
    };
    pipeline.send(symbol, Some(is_barred(&hw, code, nibble)));
    hw.finish()
}

fn is_barred<'m>(hw: &'m Builder, code: &Nibbles, nibble: Sig<'m>) -> Sig<'m> {
    let q = code.q;
    match &code.barred {
        Barred::Lowest(w) => is_below(nibble, *w),
        Barred::Listed(nibbles) => {
            hw.case("is_barred", nibble, nibbles.iter().map(|&barred| (barred, 1)), hw.zeros(1))
        }
        &Barred::LongRuns { k } => {
            let (leading, trailing) = Barred::edges(k);
            let edges = [nibble.high(q.min(leading + 1)), nibble.low(q.min(trailing + 1))];
            let inner = (1..q.saturating_sub(k + 1)).map(|low| nibble.slice(low..low + k + 1));
            hw.any(edges.into_iter().chain(inner).map(|run| run.eq(0)))
        }
    }
}
