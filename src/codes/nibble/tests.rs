use crate::{Bits, Code, Core, Cosim, Simulator};

fn core(settings: &str) -> Core {
    Core::new(format!("nibble:{settings}").parse().unwrap())
}

fn nibbles(bits: &Bits, q: usize) -> Vec<u64> {
    (0..bits.len()).step_by(q).map(|start| bits.value(start, q)).collect()
}

#[track_caller]
fn assert_codeword(settings: &str, source: &str, channel: &str) {
    let (core, source, channel) =
        (core(settings), source.parse().unwrap(), channel.parse().unwrap());
    assert_eq!(core.encode(&source), channel);
    let decoded = core.decode(&channel);
    assert_eq!((decoded.data, decoded.errors), (source, Vec::new()));
}

#[test]
fn the_examples_of_both_papers() {
    assert_codeword("q=3,w=1,words=4", "11 000 110 111", "001 111 110 111");
    assert_codeword("q=4,w=2", "000 0001 0000 1111", "0011 0100 1000 1111");
    assert_codeword("q=4,w=2", "000 0000 0000 0000", "0010 0100 0110 1000");
    assert_codeword("q=4,w=2", "001 0001 0001 0001", "0011 0101 0111 1001");
    assert_codeword("q=4,construction=simplified", "000 0001 0000 0000", "0011 0001 1000 1111");
    assert_codeword("q=3,construction=simplified", "11 000 110", "010 111 110");
}

#[test]
fn table_i_gives_the_whole_rate_8_9_code() {
    let core = core("q=3,construction=simplified");
    for source in 0..256 {
        let (pivot, second, third) = (4 | source >> 6, source >> 3 & 7, source & 7);
        let row = match (second, third) {
            (0, 0) => [3, pivot, 7],
            (0, _) => [2, pivot, third],
            (_, 0) => [1, second, pivot],
            _ => [pivot, second, third],
        };
        assert_eq!(nibbles(&core.encode(&Bits::from_value(source, 8)), 3), row);
    }
}

#[test]
fn table_ii_gives_the_least_k_and_its_barred_nibbles() {
    for (q, words, source_bits, k, w) in [
        (7, 55, 384, 12, 1),
        (9, 57, 512, 14, 3),
        (17, 241, 4096, 18, 255),
        (7, 43, 300, 12, 1),
        (9, 89, 800, 15, 2),
        (11, 91, 1000, 15, 11),
        (13, 77, 1000, 15, 47),
        (19, 279, 5300, 19, 767),
    ] {
        let code: Code = format!("nibble:q={q},words={words}").parse().unwrap();
        assert_eq!(code.source_bits(), source_bits);
        let expected = format!("(d,k) = (0,{k}); {w} of the {q}-bit nibbles never sent");
        assert_eq!(code.design().constraint().to_string(), expected);
    }
    assert_eq!(["q=9,k=13", "q=9,k=14"].map(|text| core(text).code().channel_bits() / 9), [51, 85]);
}

#[test]
fn barring_only_the_lowest_nibbles_reaches_a_worse_k() {
    for (q, w, k) in [(17, 271, 24), (11, 11, 17), (13, 53, 19), (19, 939, 27)] {
        let constraint = core(&format!("q={q},w={w}")).code().design().constraint();
        assert_eq!(constraint.runs.unwrap().k, Some(k));
    }
}

#[test]
fn the_preset_sends_2_for_256() {
    let channel = Core::new("nibble-512-513".parse().unwrap()).encode(&Bits::zeros(512));
    let expected: Vec<u64> = (1..57).map(|place| 3 * place).chain([2]).collect();
    assert_eq!(nibbles(&channel, 9), expected);
}

#[test]
fn exactly_the_codewords_pass_without_a_flag() {
    for settings in [
        "q=3,w=1",
        "q=4,w=2,words=3",
        "q=4,barred=5+15,words=3",
        "q=5,k=4",
        "q=3,construction=simplified",
    ] {
        let core = core(settings);
        let bits = core.code().channel_bits();
        let mut clean = 0;
        for channel in (0..1 << bits).map(|value| Bits::from_value(value, bits)) {
            let decoded = core.decode(&channel);
            assert_eq!(
                decoded.errors.is_empty(),
                core.encode(&decoded.data) == channel,
                "{settings}: {channel}"
            );
            clean += usize::from(decoded.errors.is_empty());
        }
        assert_eq!(clean, 1 << (bits - 1), "{settings}");
    }
}

#[test]
fn barred_nibbles_may_be_written_in_any_base() {
    let parameters = |barred| core(&format!("q=5,barred={barred}")).code().design().parameters();
    assert_eq!(parameters("01010 + 0x1F;0b11+3"), parameters("3+10+31"));
}

#[test]
fn impossible_requests_name_the_way_out() {
    for (settings, way_out) in [
        ("q=9,words=57,k=13", "the least k for words=57 is 14"),
        ("q=9,words=57,w=5", "can bar 4"),
        ("q=4,words=9", "needs q=5"),
        ("q=9,k=1", "the least k for words=2"),
        ("q=4,k=6,w=1", "only one"),
        ("q=4,barred=16", "below 16"),
        ("q=4,barred=", "from 1 to"),
        ("q=5,w=2,construction=simplified", "k=8"),
        ("q=5,words=4,construction=simplified", "words=5"),
        ("q=20,k=12", "raise k"),
    ] {
        let error = format!("nibble:{settings}").parse::<Code>().unwrap_err().to_string();
        assert!(error.contains(way_out), "{settings}: {error}");
    }
}

#[test]
fn hardware_equals_the_model_for_random_parameters() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut checked = 0;
    while checked < 100 {
        let q = rng.usize(2..=11);
        let barred = match rng.u8(..5) {
            0 => format!("w={}", rng.usize(1..12)),
            1 => format!("barred={}+{}+{}", rng.u64(..1 << q), rng.u64(..1 << q), rng.u64(..4)),
            2 => format!("construction=simplified,barred={}", rng.u64(..3)),
            _ => format!("k={}", rng.usize(q / 2..2 * q)),
        };
        let words = if rng.bool() { format!(",words={}", rng.usize(2..20)) } else { String::new() };
        let text = format!("nibble:q={q},{barred}{words}");
        let Some(code) = text.parse::<Code>().ok().filter(|code| code.channel_bits() < 300) else {
            continue;
        };
        let report =
            Cosim::new(&Core::new(code)).simulator(Simulator::Builtin).words(20).run().unwrap();
        assert!(report.passed(), "{text}: {report}");
        checked += 1;
    }
}
