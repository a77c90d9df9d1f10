//! The two stream stages: wiring around the core code.

use super::construction::CoreCode;
use super::design::Mrl;
use super::pipeline::Pipeline;
use super::{arithmetic, gates};
use crate::blocks::axis::{Axis, Bus};
use crate::rtl::{Builder, Module, Sig, concat};

pub(super) fn encoder(code: &Mrl) -> Module {
    let m = Builder::new("code", "a maximum-runlength encoder.");
    let input = Axis::input(&m, &Bus::plain(code.source_bits()));
    let output = Axis::output(&m, &Bus::plain(code.channel_bits()));
    let free_bits = pick(input.data, &code.layout.free_source);
    let mut pipeline = Pipeline::new(&m, (input, output), free_bits, code.is_pipelined);

    let source = || concat(pick(input.data, &code.layout.core_source));
    let through_gates = |table, source| {
        m.section("The core code.");
        m.instance("core", gates::encoder(table)).connect("x", source).output("y")
    };
    let core = match &code.core {
        CoreCode::Ones(length) => m.ones(*length).chunks(1),
        CoreCode::Table(table) => through_gates(*table, source()).chunks(1),
        CoreCode::Mirrored(table) => {
            through_gates(*table, source().reversed()).reversed().chunks(1)
        }
        CoreCode::Enumerated(weights) => arithmetic::encode(&m, weights, source(), &mut pipeline),
    };

    let mut word = vec![m.zeros(1); code.channel_bits()];
    place(&core, &code.profile.constrained(), &mut word);
    place(&pipeline.free_bits, &code.layout.free_channel, &mut word);
    pipeline.send(output, concat(word), None);
    m.finish()
}

pub(super) fn decoder(code: &Mrl) -> Module {
    let m = Builder::new("code", "a maximum-runlength decoder.");
    let input = Axis::input(&m, &Bus::plain(code.channel_bits()));
    let output = Axis::output(&m, &Bus::decoded(code.source_bits()));
    let free_bits = pick(input.data, &code.layout.free_channel);
    let mut pipeline = Pipeline::new(&m, (input, output), free_bits, code.is_pipelined);

    let core = concat(pick(input.data, &code.profile.constrained()));
    let through_gates = |table, core| {
        m.section("The core code, and the test of the core.");
        let is_codeword = gates::is_codeword(table, core).named("is_codeword");
        (m.instance("core", gates::decoder(table)).connect("y", core).output("x"), !is_codeword)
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
            let (source, is_error) = arithmetic::decode(&m, weights, core, &mut pipeline);
            (source.chunks(1), is_error)
        }
    };

    let mut word = vec![m.zeros(1); code.source_bits()];
    place(&source, &code.layout.core_source, &mut word);
    place(&pipeline.free_bits, &code.layout.free_source, &mut word);
    pipeline.send(output, concat(word), Some(is_error));
    m.finish()
}

/// Places count from the earliest bit, which is the most significant.
fn pick<'m>(word: Sig<'m>, places: &[usize]) -> Vec<Sig<'m>> {
    places.iter().map(|place| word.bit(word.width() - 1 - place)).collect()
}

fn place<'m>(bits: &[Sig<'m>], places: &[usize], word: &mut [Sig<'m>]) {
    bits.iter().zip(places).for_each(|(&bit, &place)| word[place] = bit);
}
