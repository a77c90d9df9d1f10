//! The front of a stage that must see the next few words before it can send the present one.

use super::axis::Axis;
use crate::rtl::{Builder, Operand, Sig, concat};

/// How far a stage looks ahead, and what it sees past the end of a frame.
pub(crate) struct Lookahead<F> {
    /// How many words the stage sees beyond the present one.
    pub words: usize,
    /// The word that stands in for each word past the end of a frame.
    pub filler: F,
    /// How many fillers are taken in after a frame, to push its last words through. If this equals
    /// `words`, each word in gives one word out.
    pub flush: usize,
}

/// What a stage sees in this clock.
pub(crate) struct View<'m> {
    /// The present word, then the later ones.
    pub window: Sig<'m>,
    /// A word enters the window in this clock.
    pub shifts: Sig<'m>,
    /// The present word is a real one, so a shift sends its result.
    pub is_full: Sig<'m>,
    /// The word that is sent with this shift is the last of its frame.
    pub is_last: Sig<'m>,
    flushing: Sig<'m>,
    words: usize,
}

impl<'m> View<'m> {
    /// A second window, of flags that come in beside the words. They are 0 past the end of a frame.
    pub fn alongside(&self, hw: &'m Builder, name: &str, flags: Sig<'m>) -> Sig<'m> {
        let newest = self.flushing.mux(0, flags);
        if self.words == 0 {
            return newest;
        }
        let held = hw.reg(&format!("held_{name}"), self.words * flags.width());
        let window = concat([held, newest]).named(&format!("{name}_window"));
        hw.when(self.shifts, || held.set(window.low(held.width())));
        window
    }
}

impl<'m, F: Operand<'m>> Lookahead<F> {
    /// Runs the handshakes of `input` and of `output`, whose data and flags the caller sets when
    /// the view shifts. `word` is the input's data, with any flags that travel beside it.
    pub fn build(
        &self,
        hw: &'m Builder,
        input: Axis<'m>,
        word: Sig<'m>,
        output: Axis<'m>,
    ) -> View<'m> {
        hw.section("Handshakes: a word moves in whenever the output register can take a result.");
        let flush = (self.flush > 0).then(|| {
            hw.reg("flush", self.flush)
                .doc("One-hot: counts the filler words that follow a frame")
                .reset_to(0)
        });
        let flushing = match flush {
            Some(flush) if flush.width() > 1 => hw
                .reg("flushing", 1)
                .doc("Filler words are taken in place of input: flush is not zero")
                .reset_to(0),
            _ => flush.unwrap_or(hw.zeros(1)),
        };
        let is_last = flush.map_or(input.last, |flush| flush.high(1));
        let output_free = output.is_free().named("output_free");
        let shifts = (output_free & (input.valid | flushing)).named("shifts");
        input.ready.drive(output_free & !flushing);

        let mut window = flushing.mux(self.filler, word);
        let mut is_full = hw.ones(1);
        if self.words > 0 {
            let held = hw
                .reg("held", self.words * word.width())
                .doc("The present word on the left, then the words after it");
            let filled = hw
                .reg("filled", self.words)
                .doc("Which words of `held` are of this frame")
                .reset_to(0);
            window = concat([held, window]).named("window");
            is_full = filled.high(1);
            hw.when(shifts, || {
                held.set(window.low(held.width()));
                filled.set(is_last.mux(0, filled.shifted_in(hw.ones(1))));
            });
        } else if self.flush > 0 {
            window = window.named("window");
        }
        hw.when(shifts, || {
            if let Some(flush) = flush {
                flush.set(flush.shifted_in(input.last & !flushing));
                if flush.width() > 1 {
                    flushing.set(flushing.mux(!is_last, input.last));
                }
            }
            output.last.set(is_last);
        });
        hw.when(output_free, || output.valid.reset_to(0).set((input.valid | flushing) & is_full));
        View { window, shifts, is_full, is_last, flushing, words: self.words }
    }
}
