//! A pipeline that takes one beat a clock, and whose registers all move or stall together.
//!
//! A beat passes some stages of registers and then the output register. The pipeline runs the
//! handshakes of both streams and carries `tvalid` and `tlast` along; the caller supplies the data.

use super::axis::Axis;
use crate::rtl::{Builder, Sig};

/// A pipeline between two streams. Its stages are numbered from 0, which is nearest the input.
#[derive(Clone, Copy)]
pub(crate) struct Pipeline<'m> {
    hw: &'m Builder,
    input: Axis<'m>,
    output: Axis<'m>,
    /// In this clock, every stage takes what the stage before it holds.
    pub advances: Sig<'m>,
    stages: Stages<'m>,
}

#[derive(Clone, Copy)]
enum Stages<'m> {
    /// There are no registers, not even at the output.
    Wires,
    /// The number of stages was known from the start. `valid` has a bit for each.
    Fixed { valid: Sig<'m> },
    /// The caller has added this many stages so far.
    Growing(usize),
}

impl<'m> Pipeline<'m> {
    /// A pipeline of `stages` stages, at least one, in which each beat in gives one beat out.
    pub fn new(hw: &'m Builder, input: Axis<'m>, output: Axis<'m>, stages: usize) -> Self {
        Self::growing(hw, input, output).fixed(stages, false)
    }

    /// A pipeline for a decoder that needs the next beat to decode the present one. A beat goes out
    /// when the next one leaves the last stage, so the last beat of a frame gives no output.
    pub fn one_behind(hw: &'m Builder, input: Axis<'m>, output: Axis<'m>, stages: usize) -> Self {
        Self::growing(hw, input, output).fixed(stages, true)
    }

    /// A pipeline that starts with only its output register. The caller adds stages with
    /// [`Self::add_stage`] while it builds the datapath, and must end with [`Self::send`].
    pub fn growing(hw: &'m Builder, input: Axis<'m>, output: Axis<'m>) -> Self {
        hw.section("Handshakes: the whole pipeline moves whenever the output register is free.");
        let advances = output.is_free().named("advances");
        input.ready.drive(advances);
        Self { hw, input, output, advances, stages: Stages::Growing(0) }
    }

    /// Stands in for a pipeline where the user wants no latency: every register becomes a wire. The
    /// caller must end with [`Self::send`].
    pub fn wires(hw: &'m Builder, input: Axis<'m>, output: Axis<'m>) -> Self {
        Self { hw, input, output, advances: output.ready, stages: Stages::Wires }
    }

    /// Starts the next stage of a growing pipeline. Every value that is needed after this point
    /// must pass through [`Self::hold`].
    #[track_caller]
    pub fn add_stage(&mut self, comment: &str) {
        let stage = self.stages_so_far();
        self.hw.section(&format!("Stage {stage}. {comment}"));
        self.stages = Stages::Growing(stage + 1);
    }

    /// Puts `value` in a register that moves with the pipeline.
    pub fn hold(self, name: &str, value: Sig<'m>) -> Sig<'m> {
        let name = match self.stages {
            Stages::Wires => return value.named(name),
            Stages::Fixed { .. } => name.to_owned(),
            Stages::Growing(count) => {
                let stage = count.checked_sub(1).expect("a register belongs to a stage");
                self.hw.fresh_name(&format!("stage{stage}_{name}"))
            }
        };
        self.hw.held(&name, self.advances, value)
    }

    /// Carries a value from the input, unchanged, through the stages that were added so far.
    #[track_caller]
    pub fn carry(self, name: &str, doc: &str, value: Sig<'m>) -> Sig<'m> {
        match self.stages_so_far() {
            0 => value,
            stages => {
                self.hw.delay_line(name, self.advances, value, stages).doc(doc).high(value.width())
            }
        }
    }

    /// Whether a beat leaves this stage in this clock.
    #[track_caller]
    pub fn leaves(self, stage: usize) -> Sig<'m> {
        match self.stages {
            Stages::Wires => self.input.moves(),
            Stages::Fixed { valid } => self.advances & valid.bit(stage),
            Stages::Growing(_) => panic!("a growing pipeline has no valid bits until it is sent"),
        }
    }

    /// Gives the output its data, and its low flags if it has any. Higher flags are 0.
    pub fn send(self, data: Sig<'m>, flags: Option<Sig<'m>>) {
        let Self { hw, input, output, .. } = self;
        let user = flags.map(|flags| flags.resize(output.user().width()));
        match self.stages {
            Stages::Wires => return Axis { user, ..input }.pass_to(output, data),
            Stages::Fixed { .. } => {}
            Stages::Growing(stages) => {
                hw.section("The output register.");
                self.pass_handshake(stages, false);
            }
        }
        hw.when(self.advances, || {
            output.data.set(data);
            user.into_iter().for_each(|user| output.user().set(user));
        });
    }

    #[track_caller]
    fn stages_so_far(self) -> usize {
        let Stages::Growing(count) = self.stages else { panic!("this pipeline does not grow") };
        count
    }

    fn fixed(self, stages: usize, is_one_behind: bool) -> Self {
        Self { stages: Stages::Fixed { valid: self.pass_handshake(stages, is_one_behind) }, ..self }
    }

    /// Takes `tvalid` and `tlast` through the stages to the output, and gives the valid bits.
    fn pass_handshake(self, stages: usize, is_one_behind: bool) -> Sig<'m> {
        let Self { hw, input, output, advances, .. } = self;
        let (mut valid, mut last) = (input.valid, input.last);
        if stages > 0 {
            valid = hw.delay_line("valid", advances, valid, stages).reset_to(0);
            last = hw.delay_line("last", advances, last, stages);
            let (bit, stage) =
                if stages == 1 { ("The", "stage") } else { ("Bit i: the", "stage i") };
            valid.doc(&format!("{bit} registers of the pipeline's {stage} hold a beat"));
            last.doc(&format!("{bit} beat in the pipeline's {stage} ends a frame"));
        }
        let has_previous = is_one_behind.then(|| {
            let doc = "An earlier beat of this frame has left the last stage";
            hw.reg("has_previous", 1).doc(doc).reset_to(0)
        });
        hw.when(advances, || {
            output.valid.reset_to(0).set(valid.high(1) & hw.all(has_previous));
            output.last.set(last.high(1));
            if let Some(has_previous) = has_previous {
                hw.when(valid.high(1), || has_previous.set(!last.high(1)));
            }
        });
        valid
    }
}
