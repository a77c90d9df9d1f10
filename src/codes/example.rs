//! The worked example of `docs/architecture.md`, compiled so that it stays true.

use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::constraint::{Constraint, RunLimits};
use crate::design::{Design, Family, Parameter, Recipe, Shape};
use crate::model::{Coder, ERROR, Stream, Word, WordCoder, Wordwise};
use crate::rtl::concat;

pub(crate) const FAMILY: Family = Family {
    name: "odd",
    summary: "adds a bit that makes the ones of each word odd",
    parameters: &[Parameter { name: "m", summary: "source bits in a word, 1 to 64" }],
    presets: &[],
    examples: &["odd:m=8"],
    page: "docs/codes/odd.md",
    recipe: Recipe::Plain(|params| Ok(Box::new(Odd { m: params.required("m", 1..=64)? }))),
};

struct Odd {
    m: usize,
}

struct Encoder;

impl WordCoder for Encoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        out.push(&word.bits, 0);
        out.bits.push(word.bits.count_ones().is_multiple_of(2));
    }
}

struct Decoder;

impl WordCoder for Decoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        let flags = if word.bits.count_ones().is_multiple_of(2) { ERROR } else { 0 };
        out.push(&word.bits.slice(0..word.bits.len() - 1), flags);
    }
}

impl Design for Odd {
    fn shape(&self) -> Shape {
        Shape { frames_join: true, ..Shape::gapless(self.m, self.m + 1, self.m, self.m + 1) }
    }

    fn constraint(&self) -> Constraint {
        Constraint::runs(RunLimits { d: 0, k: Some(2 * self.m) })
    }

    fn parameters(&self) -> Vec<(&'static str, String)> {
        vec![("m", self.m.to_string())]
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        vec![]
    }

    fn error_flag(&self) -> String {
        "on a word with an even number of ones".to_owned()
    }

    fn encoder_model(&self) -> Box<dyn Coder> {
        Wordwise::boxed(self.m, Encoder)
    }

    fn decoder_model(&self) -> Box<dyn Coder> {
        Wordwise::boxed(self.m + 1, Decoder)
    }

    fn encoder_rtl(&self) -> Circuit {
        let hw = CircuitBuilder::new("code", "adds the parity bit.");
        let input = Axis::input(&hw, &Bus::plain(self.m));
        let output = Axis::output(&hw, &Bus::plain(self.m + 1));
        input.pass_to(output, concat([input.data, !input.data.parity()]));
        hw.finish()
    }

    fn decoder_rtl(&self) -> Circuit {
        let hw = CircuitBuilder::new("code", "checks and drops the parity bit.");
        let input = Axis::input(&hw, &Bus::plain(self.m + 1));
        let output = Axis::output(&hw, &Bus::decoded(self.m));
        let flags = (!input.data.parity()).named("is_even").resize(2);
        Axis { user: Some(flags), ..input }.pass_to(output, input.data.high(self.m));
        hw.finish()
    }

    fn corner_sources(&self) -> Vec<Stream> {
        Vec::new()
    }
}

#[test]
fn the_example_passes_cosimulation() {
    let core = crate::Core::new("odd:m=8".parse().unwrap());
    let report = crate::Cosim::new(&core).simulator(crate::Simulator::Builtin).run().unwrap();
    assert!(report.passed(), "{report}");
}
