//! The encoder and decoder circuits. The constrained positions go through the core code, and the
//! others are only wires.

use super::construction::CoreCode;
use super::design::Mrl;
use super::{arithmetic, gates};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::pipeline::Pipeline;
use crate::rtl::{Sig, concat};

pub(super) fn encoder(code: &Mrl) -> Circuit {
    let hw = CircuitBuilder::new("code", &purpose(code, "encoder"));
    let input = Axis::input(&hw, &Bus::plain(code.source_bits()));
    let output = Axis::output(&hw, &Bus::plain(code.channel_bits()));
    let mut pipeline = Pipeline::growing(&hw, input, output);

    let source = || concat(pick(input.data, &code.layout.core_source));
    let through_gates = |table, source| {
        hw.section("The core code gives the bits of the constrained positions.");
        hw.instance("core", gates::encoder(table)).connect("x", source).output("y")
    };
    let core = match &code.core {
        CoreCode::Ones(length) => hw.ones(*length).chunks(1),
        CoreCode::Table(table) => through_gates(*table, source()).chunks(1),
        CoreCode::Mirrored(table) => {
            through_gates(*table, source().reversed()).reversed().chunks(1)
        }
        CoreCode::Enumerated(weights) => {
            arithmetic::encode(&hw, weights, source(), code.is_pipelined.then_some(&mut pipeline))
        }
    };

    hw.section("Put the result of the core code and the unconstrained bits in their places.");
    let mut word = vec![hw.zeros(1); code.channel_bits()];
    place(&core, &code.profile.constrained(), &mut word);
    let free_bits = carry_free_bits(pipeline, input.data, &code.layout.free_source);
    place(&free_bits, &code.layout.free_channel, &mut word);
    pipeline.send(concat(word), None);
    hw.finish()
}

pub(super) fn decoder(code: &Mrl) -> Circuit {
    let hw = CircuitBuilder::new("code", &purpose(code, "decoder"));
    let input = Axis::input(&hw, &Bus::plain(code.channel_bits()));
    let output = Axis::output(&hw, &Bus::decoded(code.source_bits()));
    let mut pipeline = Pipeline::growing(&hw, input, output);

    let core = concat(pick(input.data, &code.profile.constrained()));
    let through_gates = |table, core| {
        hw.section(
            "Decode the bits of the constrained positions, and check that the encoder can \
             send them.",
        );
        let is_codeword = gates::is_codeword(table, core).named("is_codeword");
        (hw.instance("core", gates::decoder(table)).connect("y", core).output("x"), !is_codeword)
    };
    let (source, is_error) = match &code.core {
        CoreCode::Ones(_) => (Vec::new(), !core.all()),
        CoreCode::Table(table) => {
            let (source, is_error) = through_gates(*table, core);
            (source.chunks(1), is_error)
        }
        CoreCode::Mirrored(table) => {
            let (source, is_error) = through_gates(*table, core.reversed());
            (source.reversed().chunks(1), is_error)
        }
        CoreCode::Enumerated(weights) => {
            let (source, is_error) =
                arithmetic::decode(&hw, weights, core, code.is_pipelined.then_some(&mut pipeline));
            (source.chunks(1), is_error)
        }
    };

    hw.section("Put the result of the core code and the unconstrained bits in their places.");
    let mut word = vec![hw.zeros(1); code.source_bits()];
    place(&source, &code.layout.core_source, &mut word);
    let free_bits = carry_free_bits(pipeline, input.data, &code.layout.free_channel);
    place(&free_bits, &code.layout.free_source, &mut word);
    pipeline.send(concat(word), Some(is_error));
    hw.finish()
}

fn purpose(code: &Mrl, side: &str) -> String {
    let (m, n) = (code.source_bits(), code.channel_bits());
    format!(
        "a rate {m}/{n} maximum-runlength {side} for k = {}. The positions of a channel word \
         are {}, the earliest first. A small core code fills the constrained ones (C), and k \
         holds whatever the unconstrained ones (U) carry.",
        code.k, code.profile
    )
}

/// The bits of `input` at `places`, delayed to match the stages that the core code has added.
fn carry_free_bits<'m>(pipeline: Pipeline<'m>, input: Sig<'m>, places: &[usize]) -> Vec<Sig<'m>> {
    if places.is_empty() {
        return Vec::new();
    }
    let doc = "The unconstrained bits of each stage, the oldest on the left";
    pipeline.carry("free_bits", doc, concat(pick(input, places))).chunks(1)
}

/// The bits of `word` at `places`, which count from the earliest bit, the most significant.
fn pick<'m>(word: Sig<'m>, places: &[usize]) -> Vec<Sig<'m>> {
    places.iter().map(|place| word.bit(word.width() - 1 - place)).collect()
}

fn place<'m>(bits: &[Sig<'m>], places: &[usize], word: &mut [Sig<'m>]) {
    bits.iter().zip(places).for_each(|(&bit, &place)| word[place] = bit);
}
