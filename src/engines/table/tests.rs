use proptest::prelude::*;

use super::*;
use crate::codes::table::FAMILY;
use crate::design::Side;
use crate::error::Result;
use crate::model::{CONTROL, Stream};
use crate::{Bits, Code, Core, Cosim, Options, Simulator};

pub(crate) fn core(name: &str) -> Core {
    Core::new(name.parse::<Code>().unwrap())
}

fn encoded(name: &str, source: &str) -> String {
    core(name).encode(&source.parse().unwrap()).to_string()
}

pub(crate) fn from_file(name: &str, text: &str) -> Result<Code> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    folder.path().join(name).to_str().unwrap().parse()
}

pub(crate) fn random_bits(length: usize) -> Bits {
    Bits::random(length, &mut fastrand::Rng::with_seed(7))
}

#[test]
fn known_answers() {
    let answers = [
        ("mfm", "100100010101000100101010"),
        ("rll27-franaszek", "001000010010001000100100"),
        ("rll27", "100100100001000100000100"),
        ("rll17", "100100010100101000"),
        ("3pm", "010000100100010000000010"),
    ];
    for (name, channel) in answers {
        assert_eq!(encoded(name, "010111010000"), channel, "{name}");
    }
    assert_eq!(encoded("rll17", "00011000"), "100000001000");
    assert_eq!(encoded("3pm", "000110101"), "000001000001000000");
    assert_eq!(
        encoded("rll-4-6", "0010 0010 1100 0010 0101 1110 1111 1001"),
        "111111000000001110000000110000011001100110011000"
    );
}

#[test]
fn run_limits_are_derived_from_the_tables() {
    let limits = [
        "(0,1)", "(1,3)", "(0,2)", "(0,2)", "(2,7)", "(2,7)", "(2,7)", "(1,7)", "(2,11)", "(1,6)",
        "(2,inf)", "(0,3)", "(1,11)",
    ];
    for (preset, limits) in FAMILY.presets.iter().zip(limits) {
        assert_eq!(
            core(preset.name).code().design().constraint().runs.unwrap().to_string(),
            limits,
            "{}",
            preset.name
        );
    }
}

#[test]
fn the_rll27_windows_are_those_of_the_survey() {
    let window =
        |name| Window::derive(&core(name).code().design().table().unwrap().machine, None).unwrap();
    let (ibm, franaszek) = (window("rll27"), window("rll27-franaszek"));
    assert_eq!(
        [(ibm.memory, ibm.anticipation), (franaszek.memory, franaszek.anticipation)],
        [(2, 1), (4, 1)]
    );
    for seen in (0..256).filter(|&seen| ibm.is_valid[seen]) {
        let x = |index: usize| seen >> (index - 1) & 1 == 1;
        let equation = (x(4) && !x(1)) || (x(7) && !x(5) && x(3)) || (x(3) && x(8)) || x(6);
        assert_eq!(ibm.data[seen] == 1, equation, "{seen:08b}");
    }
}

#[test]
fn no_pair_of_rll03_words_holds_the_sync_word() {
    let source: Vec<u8> = (0..=u16::MAX).flat_map(u16::to_be_bytes).collect();
    assert!(!core("rll03").encode(&Bits::from_bytes(&source)).to_string().contains("100010001"));
}

#[test]
fn marks_go_out_and_come_back_as_control_symbols() {
    for (name, byte, channel) in [
        ("mfm", 0xa1, 0x4489_u16),
        ("mfm", 0xc2, 0x5224),
        ("fm", 0xfe, 0xf57e),
        ("fm", 0xfb, 0xf56f),
    ] {
        let mut mark = Stream::default();
        mark.push_value(byte, 8, CONTROL);
        let sent = core(name).model(Side::Encoder).frame(&mark);
        assert_eq!(sent, Bits::from_bytes(&channel.to_be_bytes()).into());
        assert_eq!(core(name).model(Side::Decoder).frame(&sent), mark);
    }
}

/// Each word starts with the name of its state: 01 in A, 10 in B, and 00 in C, where only a mark
/// leads. The marks start with 11.
pub(crate) fn table_with_marks_that_set_the_state(source_bits: usize) -> String {
    let states = [("A", "01", "B"), ("B", "10", "A"), ("C", "00", "A")];
    let mut text = "state,source,channel,next,mark\n".to_owned();
    for (state, start, next) in states {
        for source in (0..1 << source_bits).map(|value| Bits::from_value(value, source_bits)) {
            text += &format!("{state},{source},{start}{source},{next}\n");
        }
    }
    for (byte, next, name) in [(0x0f, "B", "TO_B"), (0x33, "C", "TO_C"), (0x55, "", "PLAIN")] {
        let channel = sent_with(&["11"; 8], byte, source_bits);
        text += &format!("A,{byte:08b},{channel},{next},{name}\n");
    }
    text
}

fn sent_with(starts: &[&str], byte: u8, source_bits: usize) -> String {
    let digits = format!("{byte:08b}");
    let words = (0..8).step_by(source_bits).map(|start| &digits[start..start + source_bits]);
    starts.iter().zip(words).map(|(start, word)| format!("{start}{word}")).collect()
}

#[test]
fn a_mark_leads_to_its_next_state_in_the_model_and_the_hardware() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("marks.csv");
    let mut rng = fastrand::Rng::with_seed(3);
    for (source_bits, symbols) in [(8, 1), (8, 3), (2, 1), (2, 2), (2, 8)] {
        std::fs::write(&path, table_with_marks_that_set_the_state(source_bits)).unwrap();
        let core = core(&format!("table:file={},symbols={symbols}", path.display()));
        let (mut source, mut expected, mut start) = (Stream::default(), String::new(), "01");
        for _ in 0..120 {
            let (byte, is_mark) = (*rng.choice(&[0x0f, 0x33, 0x55, 0xc4]).unwrap(), rng.bool());
            let is_mark = is_mark && byte != 0xc4;
            let mut step = || {
                let next = if start == "01" { "10" } else { "01" };
                std::mem::replace(&mut start, next)
            };
            let starts: Vec<&str> = (0..8 / source_bits).map(|_| step()).collect();
            source.push_value(byte.into(), 8, if is_mark { CONTROL } else { 0 });
            expected += &sent_with(if is_mark { &["11"; 8] } else { &starts }, byte, source_bits);
            start = match (is_mark, byte) {
                (true, 0x0f) => "10",
                (true, 0x33) => "00",
                _ => start,
            };
        }
        let sent = core.model(Side::Encoder).frame(&source);
        assert_eq!(sent.bits.to_string(), expected, "{source_bits} {symbols}");
        assert_eq!(core.model(Side::Decoder).frame(&sent), source, "{source_bits} {symbols}");
        let cosim = || Cosim::new(&core).simulator(Simulator::Builtin).words(100);
        for report in [cosim().run().unwrap(), cosim().source_stream(source).run().unwrap()] {
            assert!(report.passed(), "{report}");
        }
    }
}

#[test]
fn data_after_a_mark_decodes_where_the_decoder_looks_back() {
    // A source bit of 1 changes the word, so the decoder needs the word before.
    let rows = "state,source,channel,next,mark\nA,0,00,A\nA,1,11,B\nB,0,11,B\nB,1,00,A\n";
    let with_mark =
        |end: &str| from_file("t.csv", &format!("{rows},00000000,01010101010101{end},B,M\n"));
    let core = Core::new(with_mark("10").unwrap());
    let mut source = Stream::default();
    for byte in [0x00, 0x80, 0x7f, 0xff] {
        source.push_value(0, 8, CONTROL);
        source.push_value(byte, 8, 0);
    }
    let sent = core.model(Side::Encoder).frame(&source);
    assert_eq!(sent.bits.slice(14..20).to_string(), "101111");
    assert_eq!(core.model(Side::Decoder).frame(&sent), source);
    let report = Cosim::new(&core).simulator(Simulator::Builtin).source_stream(source).run();
    assert!(report.unwrap().passed());
    let error = with_mark("00").unwrap_err().to_string();
    assert!(error.contains("the data after the mark M cannot be decoded"), "{error}");
}

#[test]
fn a_mark_of_valid_windows_is_found_in_a_long_stream() {
    // The words alternate between two sets, which a window of one word cannot see.
    let rows = "state,source,channel,next,mark\nA,0,0000000,B\nA,1,0000011,B\nB,0,0001100,A\nB,1,0001111,A\n";
    let table = format!("{rows},00000000,{},,M\n", "0".repeat(56));
    let core = Core::new(from_file("t.csv", &table).unwrap());
    let mut source = Stream::from(random_bits(4000));
    source.push_value(0, 8, CONTROL);
    source.push(&random_bits(4000), 0);
    let sent = core.model(Side::Encoder).frame(&source);
    assert!(core.model(Side::Decoder).frame(&sent) == source);
}

#[test]
fn without_marks_a_missing_clock_is_flagged_and_the_data_still_comes_out() {
    let decoded = core("mfm:marks=off").decode(&Bits::from_bytes(&[0x44, 0x89]));
    assert_eq!(decoded.data.to_bytes(), [0xa1]);
    assert_eq!(decoded.errors.into_iter().flatten().collect::<Vec<_>>(), [5]);
}

#[test]
fn the_fast_path_equals_the_plain_one() {
    for preset in FAMILY.presets {
        let core = core(preset.name);
        let source = Stream::from(random_bits(30_000));
        let mut channel = core.model(Side::Encoder).frame(&source);
        channel.bits.set(20_000, !channel.bits.bit(20_000));
        for (side, input) in [(Side::Encoder, source), (Side::Decoder, channel)] {
            let (mut model, mut in_pieces) = (core.model(side), Stream::default());
            for start in (0..input.len()).step_by(1000) {
                model.feed(&input.slice(start..input.len().min(start + 1000)), &mut in_pieces);
            }
            model.end_frame(&mut in_pieces);
            assert!(core.model(side).frame(&input) == in_pieces, "{} {side:?}", preset.name);
        }
    }
}

#[test]
fn several_words_a_clock_give_the_same_stream() {
    let source = random_bits(960);
    for (name, symbols) in [
        ("fm", 2),
        ("mfm", 16),
        ("gcr-c64", 2),
        ("rll03", 2),
        ("rll27", 3),
        ("3pm", 2),
        ("rll-4-6", 2),
    ] {
        let (m, n) = (core(name).code().source_bits(), core(name).code().channel_bits());
        let wide = Core::with_options(
            name.parse().unwrap(),
            Options::default().data_width(symbols * m).channel_width(symbols * n),
        )
        .unwrap();
        assert_eq!(wide.encode(&source), core(name).encode(&source), "{name}");
        assert!(wide.pace(Side::Encoder).gapless);
        let report = Cosim::new(&wide).simulator(Simulator::Builtin).words(200).run().unwrap();
        assert!(report.passed(), "{report}");
    }
}

/// A rate 2/3 (0,1) code from state splitting, in which only the next word tells two sources apart.
pub(crate) const NEEDS_A_TAIL: &str = "A,00,011,A\nA,01,011,B\nA,10,110,C\nA,11,010,C\nB,00,101,A\nB,01,101,B\nB,10,111,A\nB,11,111,B\n\
    C,00,101,A\nC,01,101,B\nC,10,111,A\nC,11,111,B\n";

#[test]
fn a_code_that_is_decoded_by_the_next_word_gets_a_tail() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tail.csv");
    std::fs::write(&path, NEEDS_A_TAIL).unwrap();
    for symbols in [1, 3] {
        let core = core(&format!("table:file={},symbols={symbols}", path.display()));
        assert_eq!(core.shape().tail_words, 1);
        let report = Cosim::new(&core).simulator(Simulator::Builtin).words(3000).run().unwrap();
        assert!(report.passed(), "{report}");
    }
}

#[test]
fn a_bad_table_is_explained_by_an_example() {
    let cases = [
        ("0,01\n1,01\n", "the sources 0 and 1 both give 01"),
        ("0,00\n10,0100\n11,0000\n", "the sources 00 and 11 both give 0000"),
        ("0,00\n10,0100\n", "no row fits a source that starts 11"),
        ("0,00\n1,01\n1,10\n", "the row that sends 1 as 10 is never used: 1 is sent as 01 first"),
        ("0,00\n1,1\n", "all rows need one rate, but 0 gives 00 and 1 gives 1"),
        ("0,00\n1,02\n", "line 2: in the channel word \"02\", '2' is not a bit"),
        ("A,0,00,A\nA,1,01,Z\n", "leads to the state \"Z\", which has no rows"),
        ("A,0,0,A\nA,1,1,B\nB,0,1,A\nB,1,0,A\n", "can stand for"),
        (
            "source,channel,mark\n0,10\n1,11\n00000000,1010101010101011,M\n",
            "the byte 00000001 also gives",
        ),
        ("source,channel,nxet\n", "unknown column \"nxet\" (did you mean \"next\"?)"),
        ("A,0,01,B\nA,1,01,B\nB,0,00,B\nB,1,11,B\n", "the sources 0 and 1 both give 01"),
        ("0,0,0,0\n0,1,1,1\n1,0,0,0\n1,1,1,2\n2,0,0,0\n2,1,10,0\n", "different rates"),
        ("0,11\n1,10\n10,101\n11,111\n", "dropped leading zeros"),
        (
            "state,source,channel,next,mark\nA,0,10,A\nA,1,11,A\n,00000000,0000000000000000,Z,M\n",
            "a mark leads to the state \"Z\"",
        ),
        ("just a title\n", "no table was found"),
    ];
    for (text, message) in cases {
        let error = from_file("bad.csv", text).unwrap_err().to_string();
        assert!(error.contains(message), "{text}: {error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), cases: 300, ..ProptestConfig::default() })]

    /// Whatever the table, it is refused or it works.
    #[test]
    fn a_random_machine_is_refused_or_round_trips(edges in prop::collection::vec((0..8_u32, 0..3_usize), 6), source: Vec<bool>) {
        let row = |(index, (word, next)): (usize, &(u32, usize))| format!("{},{},{word:03b},{next}\n", index / 2, index % 2);
        if let Ok(code) = from_file("random.csv", &edges.iter().enumerate().map(row).collect::<String>()) {
            let (core, source) = (Core::new(code), Bits::from_iter(source));
            let decoded = core.decode(&core.encode(&source));
            prop_assert_eq!((decoded.data, decoded.errors), (source, Vec::new()));
        }
    }
}
