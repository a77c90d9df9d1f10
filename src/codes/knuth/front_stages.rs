//! The circuits between source bits and the words that are balanced.

use super::design::{Knuth, Variant};
use super::front::Front;
use crate::blocks::axis::{Axis, Bus};
use crate::blocks::counter::Counter;
use crate::blocks::runs::{Gate, Run, deserialiser, joiner, serialiser, splitter, tagged};
use crate::rtl::{Builder, Module, Sig};

impl Knuth {
    /// From source bits to the runs of legal words.
    pub fn front_stages(&self) -> Vec<Module> {
        let (alphabet, width) = (self.alphabet, self.alphabet.width());
        let splitter = || splitter(alphabet, Some(self.size), 0);
        match &self.front {
            Front::Runs(source) => source.encoder_stages(),
            Front::Dklr(code) => {
                vec![renamed(code.encoder_rtl()), self.opener(), splitter()]
            }
            Front::None if self.variant == Variant::Fl => vec![splitter(), self.gate()],
            Front::None => vec![deserialiser(width, self.size, width), self.limiter()],
        }
    }

    /// From the runs of a word, good or bad, to source bits.
    pub fn back_stages(&self) -> Vec<Module> {
        let width = self.alphabet.width();
        let joiner = || joiner(self.alphabet, &Bus::decoded(1));
        let rest = match &self.front {
            Front::Runs(source) => source.decoder_stages(0),
            Front::Dklr(code) => {
                vec![joiner(), self.trimmer(), renamed(code.decoder_rtl())]
            }
            Front::None if self.variant == Variant::Fl => vec![joiner()],
            Front::None => vec![serialiser(width, width, 0)],
        };
        std::iter::once(self.gate()).chain(rest).collect()
    }

    fn gate(&self) -> Module {
        let (alphabet, filler, counts_runs) =
            (self.alphabet, self.filler(), self.variant == Variant::Marker);
        let longest = self.most_runs() + if counts_runs { 3 } else { 0 };
        Gate { alphabet, longest, filler, counts_runs, tag_width: 0 }.build()
    }

    fn opener(&self) -> Module {
        let m = Builder::new("opener", "starts each word with a one and d zeros.");
        let (input, output) = (Axis::input(&m, &Bus::plain(1)), Axis::output(&m, &Bus::plain(1)));
        let (place, is_opening) = self.word_place(&m, output);
        input.ready.drive(output.ready & !is_opening);
        output.valid.drive(input.valid);
        output.data.drive(is_opening.mux(place.eq(0), input.data));
        output.last.drive(input.last & !is_opening);
        m.finish()
    }

    fn trimmer(&self) -> Module {
        let m = Builder::new(
            "trimmer",
            "drops the opening of each word, and makes a bad word break k.",
        );
        let (input, output) = (Axis::input(&m, &Bus::decoded(1)), Axis::output(&m, &Bus::plain(1)));
        let (place, is_opening) = self.word_place(&m, input);
        let is_last_one = place.eq(self.size - self.alphabet.shortest());
        input.ready.drive(output.ready | is_opening);
        output.valid.drive(input.valid & !is_opening);
        output.data.drive(input.user().low(1).mux(is_last_one, input.data));
        output.last.drive(input.last);
        m.finish()
    }

    /// The place of the bit that `words` has on offer, and whether it is among the first d + 1.
    fn word_place<'m>(&self, m: &'m Builder, words: Axis<'m>) -> (Sig<'m>, Sig<'m>) {
        m.section("Count the bits of each word.");
        let place = Counter::up(m, "place", "", self.size);
        let is_opening = m.reg("is_opening", 1).reset_to(1);
        m.when(words.moves(), || {
            place.step();
            is_opening.set(place.at_end | (is_opening & place.value.ne(self.alphabet.d)));
        });
        (place.value, is_opening)
    }

    fn limiter(&self) -> Module {
        let m = Builder::new("limiter", "keeps each run within k, and marks the end of each word.");
        let (width, most) = (self.alphabet.width(), self.alphabet.most_excess());
        let (input, output) =
            (Axis::input(&m, &Bus::plain(width)), Axis::output(&m, &tagged(width, 0)));
        m.section("Count the runs of each word.");
        let place = Counter::up(&m, "place", "", self.size);
        m.when(input.moves(), || place.step());
        input.ready.drive(output.ready);
        Run::new(&m, input.data.gt(most).mux(most, input.data), place.at_end, input.last)
            .drive(output, input.valid);
        m.finish()
    }
}

fn renamed(mut module: Module) -> Module {
    module.name = "dklr".to_owned();
    module
}
