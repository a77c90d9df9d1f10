use super::symbols::Disparity::{Negative, Positive};
use super::symbols::{Disparity, Symbol};
use crate::design::Side;
use crate::model::{CONTROL, ERROR, Stream};
use crate::{Bits, Core, Cosim, Options, Simulator};

fn core(code: &str) -> Core {
    Core::new(code.parse().unwrap())
}

#[test]
fn known_words() {
    assert_eq!(Symbol::COMMA.encode(Negative), (0b00_1111_1010, Positive));
    assert_eq!(Symbol::COMMA.encode(Positive), (0b11_0000_0101, Negative));
    assert_eq!(Symbol::data(0xb5).encode(Negative), (0b10_1010_1010, Negative));
    // D17.7 and D11.7 take the alternate block at one disparity each.
    assert_eq!(Disparity::BOTH.map(|at| Symbol::data(0xf1).encode(at).0), [0x237, 0x231]);
    assert_eq!(Disparity::BOTH.map(|at| Symbol::data(0xeb).encode(at).0), [0x34e, 0x348]);
}

#[test]
fn an_undefined_k_character_is_flagged_and_sent_as_data() {
    let core = core("8b10b");
    for byte in 0..=255 {
        let mut request = Stream::default();
        request.push_value(byte.into(), 8, CONTROL);
        let sent = core.model(Side::Encoder).frame(&request);
        let is_defined = core.controls().iter().any(|control| control.byte == byte);
        assert_eq!(sent.flags(0..10), if is_defined { 0 } else { ERROR });
        assert_eq!(sent.bits == core.encode(&Bits::from_bytes(&[byte])), !is_defined);
    }
    assert_eq!(core.controls().len(), 12);
}

#[test]
fn a_codeword_of_the_other_disparity_is_flagged_but_keeps_its_byte() {
    let word = Symbol::data(0x21).encode(Positive).0;
    let decoded = core("8b10b").decode(&Bits::from_value(word.into(), 10));
    assert_eq!((decoded.data.to_bytes(), decoded.errors.len()), (vec![0x21], 1));
}

#[test]
fn every_form_of_the_circuits_gives_the_same_stream() {
    let source = Bits::random(8 * 960, &mut fastrand::Rng::with_seed(1));
    let channel = core("8b10b").encode(&source);
    for settings in ["symbols=2", "symbols=32", "latency=0", "symbols=3,latency=0"] {
        let other = core(&format!("8b10b:{settings}"));
        assert_eq!(other.encode(&source), channel);
        let report = Cosim::new(&other).simulator(Simulator::Builtin).words(50).run().unwrap();
        assert!(report.passed(), "{report}");
    }
}

#[test]
fn ports_of_whole_words_get_a_word_for_each_lane_in_every_clock() {
    let options = Options::default().data_width(16).channel_width(20);
    let core = Core::with_options("8b10b".parse().unwrap(), options).unwrap();
    assert!(Side::BOTH.iter().all(|&side| core.pace(side).gapless));
}

#[test]
fn control_flags_pass_through_gearboxes() {
    for (code, data, channel) in [("8b10b", 32, 20), ("8b10b", 1, 1), ("8b10b:symbols=2", 24, 7)] {
        let options = Options::default().data_width(data).channel_width(channel);
        let core = Core::with_options(code.parse().unwrap(), options).unwrap();
        let report = Cosim::new(&core).simulator(Simulator::Builtin).words(50).run().unwrap();
        assert!(report.passed(), "{report}");
    }
}
