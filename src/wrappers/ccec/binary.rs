//! The binary check codes: a CRC, which detects errors, and a Hamming code, which corrects one.

use std::sync::Arc;

use super::banks::Banks;
use crate::bits::Bits;
use crate::blocks::axis::Axis;
use crate::blocks::bus::{Bus, Flag};
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::counter::Counter;
use crate::engines::error_control::reed_solomon::{Blockwise, Cyclic, verdict_flags};
use crate::error::{Result, invalid};
use crate::gf::{Field, Symbol};
use crate::model::{Coder, ERROR};
use crate::rtl::{Builder, Home, Rom, Sig, concat, index_width};

pub(super) struct Binary {
    pub cyclic: Cyclic,
    /// For a Hamming code, the field in which α to the degree of a wrong bit is its syndrome.
    syndromes: Option<Field>,
}

impl Binary {
    /// A CRC of `bits` check bits. The leading term of `polynomial` may be left out.
    pub fn crc(data_bits: usize, bits: usize, polynomial: usize) -> Self {
        let generator = (0..bits).rev().map(|place| (polynomial >> place & 1) as Symbol).collect();
        let cyclic = Cyclic { field: Field::usual(1), generator, message: data_bits };
        Self { cyclic, syndromes: None }
    }

    pub fn hamming(data_bits: usize) -> Result<Self> {
        let most = |bits: usize| (1 << bits) - 1 - bits;
        let bits = (2..=Field::MAX_BITS).find(|&bits| most(bits) >= data_bits).ok_or_else(|| {
            invalid!(
                "check=hamming covers at most {} bits, not {data_bits}: use fewer or shorter words",
                most(Field::MAX_BITS)
            )
        })?;
        let field = Field::usual(bits);
        Ok(Self {
            cyclic: Self::crc(data_bits, bits, field.polynomial).cyclic,
            syndromes: Some(field),
        })
    }

    pub fn status(&self) -> Option<Flag> {
        self.syndromes.as_ref().map(|_| Flag::corrections("corrected bits", 1))
    }

    pub fn summary(&self) -> String {
        let Cyclic { generator, message, .. } = &self.cyclic;
        let polynomial = generator.iter().fold(1, |high, &bit| high << 1 | u64::from(bit));
        let (name, power) = match self.syndromes {
            Some(_) => ("Hamming", "corrects one wrong bit"),
            None => ("CRC", "detects errors and corrects none"),
        };
        format!(
            "{name} ({},{message}) with generator {polynomial:#x}; {power}",
            self.cyclic.length()
        )
    }

    /// The code in a sentence, for the headers of its modules.
    pub fn definition(&self) -> String {
        format!("The code is {}.", self.summary())
    }

    fn check_bits(&self, data: &Bits) -> Bits {
        let message: Vec<Symbol> = data.iter().map(Symbol::from).collect();
        self.cyclic.check_symbols(&message).into_iter().map(|bit| bit == 1).collect()
    }

    pub fn encoder_model(self: &Arc<Self>) -> Box<dyn Coder> {
        let code = self.clone();
        Blockwise::boxed(self.cyclic.message, move |data, out| {
            out.push(&data.bits, 0);
            out.push(&code.check_bits(&data.bits), 0);
        })
    }

    /// A block with an erased bit is past correcting.
    pub fn decoder_model(self: &Arc<Self>) -> Box<dyn Coder> {
        let (code, length) = (self.clone(), self.cyclic.length());
        Blockwise::boxed(length, move |block, out| {
            let mut bits = block.bits.clone();
            let is_whole = block.flags(0..length) & ERROR == 0;
            let corrections = is_whole.then(|| code.correct(&mut bits)).flatten();
            out.push(&bits.slice(0..code.cyclic.message), verdict_flags(corrections));
        })
    }

    fn correct(&self, block: &mut Bits) -> Option<usize> {
        let (message, checks) = (self.cyclic.message, self.cyclic.checks());
        let expected = self.check_bits(&block.slice(0..message));
        let syndrome = expected.value(0, checks) ^ block.value(message, checks);
        if syndrome == 0 {
            return Some(0);
        }
        let field = self.syndromes.as_ref()?;
        let degree = (0..block.len()).find(|&degree| u64::from(field.power(degree)) == syndrome)?;
        let place = block.len() - 1 - degree;
        block.set(place, !block.bit(place));
        Some(1)
    }

    /// A stage from whole blocks, with `tuser` on erased bits, to the data with its flags.
    pub fn decoder_rtl(&self) -> Circuit {
        let purpose = format!(
            "holds each block until its syndrome is known, and sends its data. {}",
            self.definition()
        );
        let hw = CircuitBuilder::new("check_decoder", &purpose);
        let input = Axis::input(&hw, &Bus::checked(1));
        let output = Axis::output(&hw, &Bus::decoded(1).with(self.status()));
        let (length, checks) = (self.cyclic.length(), self.cyclic.checks());
        // All that matters of a CRC's syndrome is whether it is zero.
        let kept_bits = if self.syndromes.is_some() { checks } else { 1 };
        let banks = Banks::new(&hw, length, 1, kept_bits + 2);

        hw.section("Receive, and divide by the generator.");
        let place = Counter::up(&hw, "write_place", "Which bit of its block comes next", length);
        let remainder = hw
            .reg("remainder", checks)
            .doc("What the generator leaves of the block so far")
            .reset_to(0);
        let was_erased =
            hw.reg("was_erased", 1).doc("An earlier bit of this block was flagged").reset_to(0);
        let is_erased = (was_erased | input.user()).named("is_erased");
        let feedback = (input.data ^ remainder.high(1)).named("feedback");
        let syndrome = self.cyclic.divided(&hw, remainder, feedback).named("syndrome");
        let kept = if self.syndromes.is_some() { syndrome } else { syndrome.any() };
        input.ready.drive(banks.has_room);
        banks.stores.drive(input.moves() & place.at_end);
        banks.note_in.drive(concat([kept, is_erased, input.last]));
        hw.when(input.moves(), || {
            banks.write(place.value, input.data);
            place.step();
            remainder.set(place.at_end.mux(0, syndrome));
            was_erased.set(is_erased & !place.at_end);
        });

        hw.section("Send the data.");
        let place =
            Counter::up(&hw, "read_place", "Which data bit is read next", self.cyclic.message);
        let (reads, address) = (
            hw.wire("reads", 1).doc("The next bit is read in this clock"),
            place.value.resize(index_width(length)),
        );
        let bit = banks.send(output, reads, address, place.at_end);
        let (syndrome, is_erased) = (banks.note.high(kept_bits), banks.note.bit(1));
        let is_damaged =
            hw.reg("is_damaged", 1).doc("The block on offer has a flagged bit or a syndrome");
        hw.when(reads, || {
            place.step();
            is_damaged.set(is_erased | syndrome.any());
        });
        let (corrects, flips) = self.locate(&hw, reads, address, syndrome, is_erased);
        output.data.drive(bit ^ flips);
        let flags = concat([corrects, hw.zeros(1), is_damaged & !corrects]);
        output.user().drive(flags.low(output.user().width()));
        hw.finish()
    }

    /// Gives whether the block on offer has a wrong bit that is known, and whether it is this one.
    fn locate<'m>(
        &self,
        hw: &'m Builder,
        reads: Sig<'m>,
        address: Sig<'m>,
        syndrome: Sig<'m>,
        is_erased: Sig<'m>,
    ) -> (Sig<'m>, Sig<'m>) {
        let Some(field) = &self.syndromes else { return (hw.zeros(1), hw.zeros(1)) };
        hw.section("Look up the wrong bit.");
        let (length, width) = (self.cyclic.length(), address.width());
        let mut words = vec![0_usize; field.order() + 1];
        for place in 0..length {
            // The divider multiplies by x for each check bit, so the syndrome is that much higher.
            let degree = length - 1 - place + field.bits;
            words[usize::from(field.power(degree))] = 1 << width | place;
        }
        let doc = "For each syndrome, whether one wrong bit gives it, and the place of that bit.";
        let rom = Rom::new("wrong_bits", doc, width + 1, words).at_home(Home::BlockRam);
        let (wrong, offered) = (
            hw.reg("wrong_bit", width + 1).doc("{one wrong bit explains the syndrome, its place}"),
            hw.reg("offered_place", width).doc("The place of the bit on offer"),
        );
        hw.when(reads, || {
            wrong.set(hw.read_rom(&rom, is_erased.mux(0, syndrome)));
            offered.set(address);
        });
        let corrects = wrong.high(1).named("corrects");
        (corrects, (corrects & wrong.low(width).eq(offered)).named("flips"))
    }
}
