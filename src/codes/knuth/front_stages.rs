//! The circuits between source bits and the words that are balanced.

use super::design::{Knuth, Variant};
use super::front::Front;
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::counter::Counter;
use crate::blocks::runs::{Gate, Run, deserialiser, joiner, run_bus, serialiser, splitter};
use crate::rtl::{Builder, Sig};
use crate::text::counted;

impl Knuth {
    /// From source bits to the runs of legal words.
    pub fn front_stages(&self) -> Vec<Circuit> {
        let (alphabet, width) = (self.alphabet, self.alphabet.width());
        let splitter = || splitter(alphabet, Some(self.size), None);
        match &self.front {
            Front::Runs(source) => source.encoder_stages(),
            Front::Dklr(code) => {
                vec![code.encoder_rtl().renamed("dklr"), self.opener(), splitter()]
            }
            Front::None if self.variant == Variant::Fl => splitter().adapted_before(self.gate()),
            Front::None => vec![deserialiser(width, self.size, width), self.limiter()],
        }
    }

    /// From the runs of a word, good or bad, to source bits.
    pub fn back_stages(&self) -> Vec<Circuit> {
        let width = self.alphabet.width();
        let joiner = || joiner(self.alphabet, &Bus::decoded(1));
        let rest = match &self.front {
            Front::Runs(source) => source.decoder_stages(None),
            Front::Dklr(code) => {
                vec![joiner(), self.trimmer(), code.decoder_rtl().renamed("dklr")]
            }
            Front::None if self.variant == Variant::Fl => vec![joiner()],
            Front::None => return self.gate().adapted_before(serialiser(width, width, None)),
        };
        std::iter::once(self.gate()).chain(rest).collect()
    }

    fn gate(&self) -> Circuit {
        let (alphabet, filler, counts_runs) =
            (self.alphabet, self.filler(), self.variant == Variant::Marker);
        let longest = self.most_runs() + if counts_runs { 3 } else { 0 };
        Gate { alphabet, longest, filler, counts_runs, tag: None }.build()
    }

    fn opener(&self) -> Circuit {
        let hw = CircuitBuilder::new(
            "opener",
            &format!(
                "puts a one and {} before each dklr word, so that the {} bits consist of whole \
                 runs.",
                counted(self.alphabet.d, "zero"),
                self.size
            ),
        );
        let (input, output) = (Axis::input(&hw, &Bus::plain(1)), Axis::output(&hw, &Bus::plain(1)));
        input.data.doc("One bit of a dklr word");
        output.data.doc("One bit of a word of whole runs");
        let (place, is_opening) = self.word_place(&hw, output);
        input.ready.drive(output.ready & !is_opening);
        output.valid.drive(input.valid);
        output.data.drive(is_opening.mux(place.eq(0), input.data));
        output.last.drive(input.last & !is_opening);
        hw.finish()
    }

    fn trimmer(&self) -> Circuit {
        let hw = CircuitBuilder::new(
            "trimmer",
            &format!(
                "drops the one and the {} that open each {}-bit word. It replaces a bad word by \
                 one with more than k = {} zeros in a row, so that the dklr decoder flags it.",
                counted(self.alphabet.d, "zero"),
                self.size,
                self.alphabet.k
            ),
        );
        let (input, output) =
            (Axis::input(&hw, &Bus::decoded(1)), Axis::output(&hw, &Bus::plain(1)));
        input.data.doc("One bit of a word of whole runs");
        output.data.doc("One bit of a dklr word");
        let (place, is_opening) = self.word_place(&hw, input);
        let only_one = hw
            .constant("ONLY_ONE", self.size - self.alphabet.shortest(), place.width())
            .doc("The place of the only one in the replacement");
        let is_bad = input.user().low(1).named("word_is_bad");
        input.ready.drive(output.ready | is_opening);
        output.valid.drive(input.valid & !is_opening);
        output.data.drive(is_bad.mux(place.eq(only_one), input.data));
        output.last.drive(input.last);
        hw.finish()
    }

    /// The place of the bit that `words` has on offer, and whether it is among the first d + 1.
    fn word_place<'m>(&self, hw: &'m Builder, words: Axis<'m>) -> (Sig<'m>, Sig<'m>) {
        hw.section("Count the bits of each word.");
        let place =
            Counter::up(hw, "place", "The place of the bit on offer in its word", self.size);
        let is_opening = hw
            .reg("is_opening", 1)
            .doc("That bit is among the first d + 1 of its word")
            .reset_to(1);
        hw.when(words.moves(), || {
            place.step();
            is_opening.set(place.at_end | (is_opening & place.value.ne(self.alphabet.d)));
        });
        (place.value, is_opening)
    }

    fn limiter(&self) -> Circuit {
        let hw = CircuitBuilder::new(
            "limiter",
            &format!(
                "shortens any run of more than k = {} zeros, and marks the end of each word of {}.",
                self.alphabet.k,
                counted(self.size, "run")
            ),
        );
        let (width, most) = (self.alphabet.width(), self.alphabet.most_excess());
        let (input, output) =
            (Axis::input(&hw, &Bus::plain(width)), Axis::output(&hw, &run_bus(width, None)));
        input.data.doc("The zeros of a run beyond d");
        hw.section("Count the runs of each word.");
        let place =
            Counter::up(&hw, "place", "The place of the run on offer in its word", self.size);
        hw.when(input.moves(), || place.step());
        input.ready.drive(output.ready);
        Run::new(&hw, input.data.gt(most).mux(most, input.data), place.at_end, input.last)
            .drive(output, input.valid);
        hw.finish()
    }
}
