//! The fixed schedule by which each circuit works through a block, one step for each channel bit.

use crate::blocks::sequencer::{Field, Program};
use crate::rtl::{Builder, Sig};

pub(super) struct Timetable {
    steps: usize,
    fields: Vec<Field>,
    /// What each field means, for the comment on its register.
    docs: Vec<&'static str>,
}

/// The present step of a [`Timetable`].
pub(super) struct TimetableRow<'m> {
    /// A step may be taken. This is low while the timetable goes back to its start.
    pub running: Sig<'m>,
    fields: Vec<(&'static str, Sig<'m>)>,
}

impl Timetable {
    pub fn new(steps: usize) -> Self {
        Self { steps, fields: Vec::new(), docs: Vec::new() }
    }

    /// Adds a field that is 1 in these steps. Steps past the end of the block wrap round.
    pub fn event(
        &mut self,
        name: &'static str,
        doc: &'static str,
        steps: impl IntoIterator<Item = usize>,
    ) {
        self.number(name, doc, steps.into_iter().map(|step| (step, 1)));
    }

    /// Adds a field from pairs of a step and a value. It is 0 in all other steps.
    pub fn number(
        &mut self,
        name: &'static str,
        doc: &'static str,
        values: impl IntoIterator<Item = (usize, usize)>,
    ) {
        let mut all = vec![0; self.steps];
        values.into_iter().for_each(|(step, value)| all[step % self.steps] = value);
        self.fields.push(Field::new(name, all));
        self.docs.push(doc);
    }

    /// Moves on with `steps`, and starts again after `ends_frame`.
    pub fn play<'m>(
        &self,
        hw: &'m Builder,
        rom: &str,
        steps: Sig<'m>,
        ends_frame: Sig<'m>,
    ) -> TimetableRow<'m> {
        hw.section(
            "The timetable. A second register keeps the slow ROM output off the critical path.",
        );
        let started = hw
            .reg("started", 3)
            .doc("The address, the fetched word and the step are valid")
            .reset_to(0);
        started.set(ends_frame.mux(0, started.shifted_in(hw.ones(1))));
        let running = started.high(1).named("running");
        let fetches = (steps | !running).named("fetches");
        let program = Program::new(rom, "One step for each channel bit of a block.", &self.fields);
        let fetched = program.play(hw, fetches, !started.low(1));
        let hold = |(field, doc): (&Field, &&str)| {
            let register = hw.reg(field.name, field.width()).doc(doc);
            hw.when(fetches, || register.set(fetched.field(field.name)));
            (field.name, register)
        };
        TimetableRow { running, fields: self.fields.iter().zip(&self.docs).map(hold).collect() }
    }

    /// As [`Self::play`], but running from the first clock after reset, as a decoder must: the
    /// channel does not wait for it. In return, all fields are 0 in the first two steps of a frame,
    /// while the third is on its way from the ROM.
    pub fn play_at_once<'m>(
        mut self,
        hw: &'m Builder,
        rom: &str,
        steps: Sig<'m>,
        ends_frame: Sig<'m>,
    ) -> TimetableRow<'m> {
        hw.section(
            "The timetable. A second register keeps the slow ROM output off the critical path, so \
             the ROM is read two steps ahead. A frame's first two steps have nothing to do.",
        );
        let running = hw.reg("running", 1).doc("Low for a clock after each frame").reset_to(1);
        let has_fetched =
            hw.reg("has_fetched", 1).doc("The ROM has been read in this frame").reset_to(0);
        running.set(!ends_frame);
        has_fetched.set((has_fetched | steps) & !ends_frame);
        self.fields.iter_mut().for_each(|field| field.values.rotate_left(2));
        let doc = "One step for each channel bit of a block, from the third.";
        let fetched = Program::new(rom, doc, &self.fields).play(hw, steps, !running);
        let hold = |(field, doc): (&Field, &&str)| {
            let register = hw.reg(field.name, field.width()).doc(doc).reset_to(0);
            hw.when(!has_fetched, || register.set(0))
                .else_when(steps, || register.set(fetched.field(field.name)));
            (field.name, register)
        };
        TimetableRow { running, fields: self.fields.iter().zip(&self.docs).map(hold).collect() }
    }
}

impl<'m> TimetableRow<'m> {
    #[track_caller]
    pub fn get(&self, name: &str) -> Sig<'m> {
        self.fields
            .iter()
            .find(|(known, _)| *known == name)
            .expect("the timetable has this field")
            .1
    }
}
