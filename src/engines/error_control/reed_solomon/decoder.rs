//! The decoder circuit. Three blocks are under way at once: one comes in, one is solved, one goes out.

use super::arithmetic::scaled;
use super::blocks::erasable;
use super::design::ReedSolomon;
use super::solver::{Pace, Problem, Solution, self};
use crate::blocks::axis::{Axis, Bus};
use crate::blocks::counter::Counter;
use crate::rtl::{Builder, Module, Ram, Sig, concat, index_width, width_for};

impl ReedSolomon {
    /// A stage from whole blocks of symbols, with `tuser` on those erased, to messages with flags.
    pub fn decoder_rtl(&self, pace: Pace) -> Module {
        let m = Builder::new("rs_decoder", "a Reed-Solomon decoder for errors and erasures.");
        let bits = self.cyclic.field.bits;
        let input = Axis::input(&m, &erasable(bits));
        let flags = 0..2 + self.status().width;
        let output = Axis::output(&m, &Bus { width: bits, flags, lanes: 1 });
        let depth = 4 << index_width(self.cyclic.length());
        let blocks = m.ram("blocks", "The symbols as they came, a block to a bank", bits, depth);
        let problem = receive(&m, self, input, blocks);
        let solution = solver::build(&m, self, pace, &problem);
        send(&m, self, &solution, blocks, output);
        m.finish()
    }
}

fn receive<'m>(
    m: &'m Builder,
    code: &ReedSolomon,
    input: Axis<'m>,
    blocks: Ram<'m>,
) -> Problem<'m> {
    let (field, checks, length) = (&code.cyclic.field, code.cyclic.checks(), code.cyclic.length());
    m.section("Receive a block, and hold its results until the solver takes them.");
    let place = Counter::up(m, "receive_place", "", length);
    let bank = m.reg("receive_bank", 2).reset_to(0);
    let is_posed = m.reg("has_syndromes", 1).reset_to(0);
    let ends_frame = m.reg("received_last", 1);
    let is_taken = m.wire("solver_starts", 1);
    let receives = input.moves().named("receives");
    input.ready.drive(!is_posed);
    is_posed.set(is_posed.mux(!is_taken, input.valid & place.at_end));
    m.when(receives, || {
        blocks.write(concat([bank, place.value]), input.data);
        place.step();
        bank.set(bank + place.at_end.resize(2));
        ends_frame.set(input.last);
    });

    m.section("Syndromes: the block's value at each root of the generator, by Horner's rule.");
    let syndromes: Vec<Sig> = (0..checks)
        .map(|index| m.reg(&format!("syndrome_{index}"), field.bits).reset_to(0))
        .collect();
    m.when(is_taken, || syndromes.iter().for_each(|syndrome| syndrome.set(0))).else_when(
        receives,
        || {
            for (exponent, &syndrome) in (code.first_root..).zip(&syndromes) {
                syndrome.set(scaled(field, syndrome, field.power(exponent)) ^ input.data);
            }
        },
    );

    m.section("Erasures: list the locator of each, which is alpha to the degree of its symbol.");
    let first_locator = usize::from(field.power(length - 1));
    let locator = m.reg("receive_locator", field.bits).reset_to(first_locator);
    let erasures = m.reg("erasures", width_for(checks)).reset_to(0);
    let too_many = m.reg("too_many_erasures", 1).reset_to(0);
    let list = m.ram("erasure_list", "", field.bits, 2 << index_width(checks));
    let erases = (receives & input.user()).named("erases");
    m.when(erases, || {
        list.write(concat([bank.low(1), erasures.low(index_width(checks))]), locator)
    });
    m.when(is_taken, || {
        locator.set(first_locator);
        erasures.set(0);
        too_many.set(0);
    })
    .else_when(receives, || {
        locator.set(scaled(field, locator, field.inverse(field.power(1))));
        m.when(input.user(), || {
            m.when(erasures.eq(checks), || too_many.set(1))
                .otherwise(|| erasures.set(erasures + 1));
        });
    });
    Problem { is_posed, is_taken, syndromes, erasures, too_many, list, ends_frame }
}

fn send<'m>(
    m: &'m Builder,
    code: &ReedSolomon,
    solution: &Solution<'m>,
    blocks: Ram<'m>,
    output: Axis<'m>,
) {
    m.section("Send the message, corrected unless the block is past that.");
    let bits = code.cyclic.field.bits;
    let place = Counter::up(m, "send_place", "", code.cyclic.message);
    let bank = m.reg("send_bank", 2).reset_to(0);
    let sending = m.reg("sending", 1).reset_to(0);
    let flags = m.reg("send_flags", output.user().width());
    let ends_frame = m.reg("sends_last", 1);
    let (symbol, error) = (m.reg("send_symbol", bits), m.reg("send_error", bits));
    let output_free = output.is_free().named("output_free");
    let sends = (sending & output_free).named("sends");
    let address = place.value.resize(index_width(code.cyclic.length()));
    solution.is_taken.drive(solution.is_ready & !sending);
    sending.set(sending.mux(!(output_free & place.at_end), solution.is_ready));
    m.when(solution.is_taken, || {
        flags.set(solution.is_good.mux(concat([solution.errata, m.zeros(2)]), 1));
        ends_frame.set(solution.ends_frame);
    });
    m.when(sends, || {
        symbol.set(blocks.read(concat([bank, address])));
        error.set(solution.errors.read(concat([bank.low(1), address])));
        place.step();
        bank.set(bank + place.at_end.resize(2));
        output.user().set(flags);
        output.last.set(ends_frame & place.at_end);
    });
    m.when(output_free, || output.valid.reset_to(0).set(sending));
    output.data.drive(output.user().low(1).mux(symbol, symbol ^ error));
}
