use super::corners::frame;
use super::design::{Method, Seqrep};
use super::lengths::{longest_possible, shares_that_keep};
use crate::design::Design;
use crate::spec::parse_settings;
use crate::{Bits, Code, Core, Cosim, Simulator};

const VARIANTS: [&str; 8] = [
    "method=a",
    "method=a,concat=yes",
    "method=b",
    "method=b,concat=yes",
    "method=b,propagation=low",
    "method=b,concat=yes,propagation=low",
    "method=c",
    "method=c,concat=yes",
];

fn design(settings: &str) -> crate::error::Result<Seqrep> {
    Seqrep::new(&parse_settings(settings).unwrap())
}

fn encoded(settings: &str, source: &str) -> String {
    let core = Core::new(format!("seqrep:{settings}").parse().unwrap());
    core.encode(&source.parse().unwrap()).to_string()
}

fn word(value: u64, length: usize) -> Vec<bool> {
    Bits::from_value(value, length).iter().collect()
}

fn cuts(code: &Seqrep, source: &[bool]) -> usize {
    code.cut(source).1.len()
}

#[track_caller]
fn assert_round_trip(code: &Seqrep, source: &[bool]) {
    let word = code.encode(source);
    let runs: Vec<usize> = word.split(|&bit| bit).map(<[bool]>::len).collect();
    let keeps_k = runs.iter().all(|&run| run <= code.k)
        && runs[0] <= code.most_leading()
        && runs[runs.len() - 1] <= code.most_trailing();
    assert!(word.len() == code.n && keeps_k, "{code:?} {source:?}");
    assert_eq!(code.decode(&word), source, "{code:?}");
    assert!(cuts(code, source) <= code.most_cuts());
}

#[test]
fn table_i() {
    let rows = [
        [9, 5, 5, 6, 5, 4, 4, 0],
        [21, 8, 10, 15, 12, 7, 9, 5],
        [43, 13, 19, 32, 31, 12, 18, 14],
        [88, 22, 36, 65, 67, 21, 35, 39],
        [177, 39, 69, 130, 148, 38, 68, 88],
        [355, 72, 134, 259, 310, 71, 133, 201],
        [710, 137, 263, 516, 649, 136, 262, 426],
        [1420, 266, 520, 1029, 1327, 265, 519, 907],
        [2840, 523, 1033, 2054, 2715, 522, 1032, 1868],
        [5679, 1036, 2058, 4103, 5490, 1035, 2057, 3853],
        [11358, 2061, 4107, 8200, 11105, 2060, 4106, 7822],
    ];
    for (row, k) in rows.iter().zip(2..) {
        let half = |concatenates| {
            let [a, b, c] =
                [Method::A, Method::B, Method::C].map(|m| m.longest_word(k, concatenates));
            [longest_possible(k, concatenates), a, b, c]
        };
        assert_eq!([half(false), half(true)].concat(), row, "k = {k}");
    }
    let counts = shares_that_keep(2, false).zip(0..7).map(|(share, n)| share * f64::from(1 << n));
    assert_eq!(counts.collect::<Vec<_>>(), [1.0, 2.0, 4.0, 7.0, 13.0, 24.0, 44.0]);
}

#[test]
fn the_papers_examples() {
    let first = "00000100000011000000";
    assert_eq!(encoded("method=a,k=5,n=21", first), "000001111011010011110");
    assert_eq!(encoded("method=a,concat=yes,k=5,n=21", first), "111100010111010111110");
    assert_eq!(encoded("method=b,k=4,n=19", "000001011100100000"), "0111001110001011110");
    assert_eq!(
        encoded("method=c,k=4,n=25", "000000000101100000000100"),
        "1001100011001010010011110"
    );
}

#[test]
fn known_answers() {
    assert_eq!(encoded("method=a,k=4", "0"), "0010001010110");
    assert_eq!(encoded("method=a,concat=yes,k=4", "0"), "000100100010");
    assert_eq!(encoded("method=b,k=4", "0"), "0001111101111011110");
    assert_eq!(encoded("method=b,concat=yes,k=4", "0"), "001111101111011110");
    assert_eq!(encoded("method=c,k=4", "0"), "01010010111110010101010010011110");
    assert_eq!(encoded("method=b,concat=yes,k=3", "00001000"), "010100010");
    assert_eq!(cuts(&design("method=c,k=4").unwrap(), &[false; 31]), 7);
    assert_eq!(cuts(&design("method=c,k=8").unwrap(), &[false; 515]), 60);
}

#[test]
fn low_propagation_moves_the_last_bits_into_the_hole() {
    let word = encoded("propagation=low,k=4,n=19", "11_000001_1110_101011");
    assert_eq!(word, "11_101011_1110_1_1100_10".replace('_', ""));
}

#[test]
fn of_all_24_bit_sources_55_need_seven_steps_of_method_c() {
    let code = design("method=c,k=4,n=25").unwrap();
    let has_five_zeros = |source: &u64| (0..20).any(|place| source >> place & 0b11111 == 0);
    let mut sources_by_cuts = [0; 9];
    for source in (0..1 << 24).filter(has_five_zeros) {
        sources_by_cuts[cuts(&code, &word(source, 24)).min(8)] += 1;
    }
    assert_eq!(sources_by_cuts[7], 55);
    let most = sources_by_cuts.iter().rposition(|&sources| sources > 0);
    assert_eq!(Some(cuts(&code, &code.source_with_most_cuts())), most);
}

#[test]
fn every_short_word_round_trips_and_none_has_more_cuts_than_the_worst_case() {
    for (variant, k) in VARIANTS.iter().flat_map(|variant| [2, 3, 4].map(|k| (variant, k))) {
        let Ok(longest) = design(&format!("{variant},k={k}")) else { continue };
        for code in (k + 2..=longest.n.min(19)).map(|n| Seqrep { n, ..longest }) {
            let sources = (0..1 << (code.n - 1)).map(|value| word(value, code.n - 1));
            let checked = sources.inspect(|source| assert_round_trip(&code, source));
            let most = checked.map(|source| cuts(&code, &source)).max();
            assert_eq!(Some(cuts(&code, &code.source_with_most_cuts())), most, "{code:?}");
        }
    }
}

#[test]
fn long_words_round_trip_at_the_greatest_length() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (variant, k) in VARIANTS.iter().flat_map(|variant| (4..=10).map(move |k| (variant, k))) {
        let code = design(&format!("{variant},k={k}")).unwrap();
        code.hard_sources().iter().for_each(|source| assert_round_trip(&code, source));
        for _ in 0..100 {
            let one_in = rng.u8(2..40);
            let source: Vec<bool> = (1..code.n).map(|_| rng.u8(..one_in) == 0).collect();
            assert_round_trip(&code, &source);
        }
    }
}

#[test]
fn filling_the_holes_limits_error_propagation() {
    let wrong_bits_per_error = |settings: &str| {
        let (code, mut rng) = (design(settings).unwrap(), fastrand::Rng::with_seed(1));
        let mut wrong = 0;
        for _ in 0..150 {
            let source: Vec<bool> = Bits::random(1024, &mut rng).iter().collect();
            let mut word = code.encode(&source);
            for place in 0..1025 {
                word[place] ^= true;
                wrong += code.decode(&word).iter().zip(&source).filter(|(a, b)| a != b).count();
                word[place] ^= true;
            }
        }
        wrong as f64 / (150.0 * 1025.0)
    };
    let [normal, low] = ["k=10,n=1025", "k=10,n=1025,propagation=low"].map(wrong_bits_per_error);
    println!("wrong bits for one channel error: {normal:.2}, and {low:.2} with propagation=low");
    assert!((1.3..1.7).contains(&normal) && (1.0..1.1).contains(&low), "{normal} {low}");
}

#[test]
fn the_k_across_words_is_stated_and_reached() {
    for (settings, k) in [("method=a", 4), ("method=b", 4), ("method=c", 6), ("concat=yes", 3)] {
        let code = design(&format!("{settings},k=3")).unwrap();
        assert_eq!(code.constraint().runs.unwrap().k, Some(k));
        let words = || (0..1 << (code.n - 1)).map(|value| code.encode(&word(value, code.n - 1)));
        let leading = words().filter_map(|word| word.iter().position(|&bit| bit)).max();
        let trailing = words().filter_map(|word| word.iter().rev().position(|&bit| bit)).max();
        assert_eq!(leading.unwrap() + trailing.unwrap(), k, "{settings}");
    }
}

#[test]
fn k_and_n_are_solved_for_and_refusals_name_the_way_out() {
    assert_eq!(design("m=1024").unwrap().k, 10);
    assert_eq!(design("method=c,n=1025").unwrap().k, 9);
    assert_eq!(design("method=a,k=16").unwrap().n, 16385);
    for (settings, phrase) in [
        ("method=a,k=10,n=1025", "reaches n=523: shorten the word, or use k=11"),
        ("k=8,n=9", "n=10 or more"),
        ("method=b", "k and n are both missing"),
        ("m=64,n=66", "needs n=65"),
        ("method=c,k=5,propagation=low", "needs method=b"),
        ("method=c,concat=yes,k=3", "from 4 to 16"),
    ] {
        let message = design(settings).expect_err(settings).to_string();
        assert!(message.contains(phrase), "{settings}: {message}");
    }
}

fn core(settings: &str) -> Core {
    Core::new(format!("seqrep:{settings}").parse::<Code>().unwrap())
}

#[track_caller]
fn assert_passes(cosim: Cosim) {
    let report = cosim.simulator(Simulator::Builtin).run().unwrap();
    assert!(report.passed(), "{report}");
}

/// Each source is a frame by itself, so that it is also held to the stated clocks a word.
#[test]
fn worst_cases_pass_cosimulation_at_the_greatest_length() {
    for (variant, k) in VARIANTS.iter().flat_map(|variant| (4..=8).map(move |k| (variant, k))) {
        let settings = format!("{variant},k={k}");
        let (code, core) = (design(&settings).unwrap(), core(&settings));
        let repeated = |source: Vec<bool>| frame(&vec![source; 8]);
        let zeros = repeated(vec![false; code.n - 1]);
        for source in [zeros, repeated(code.source_with_most_cuts()), frame(&code.hard_sources())] {
            assert_passes(Cosim::new(&core).source_frame(source.bits));
        }
    }
}

#[test]
fn hardware_equals_the_model_for_short_and_random_lengths() {
    let mut rng = fastrand::Rng::with_seed(3);
    for (variant, k) in VARIANTS.iter().flat_map(|variant| [2, 3, 4, 5, 9].map(|k| (variant, k))) {
        let Ok(Seqrep { n: longest, .. }) = design(&format!("{variant},k={k}")) else { continue };
        let longest = longest.min(40);
        for n in [k + 2, rng.usize(k + 2..=longest), longest] {
            assert_passes(Cosim::new(&core(&format!("{variant},k={k},n={n}"))).words(30));
        }
    }
}

#[test]
#[ignore = "slow: every channel word of up to 16 bits through the decoder circuit"]
fn the_decoder_circuit_equals_the_model_on_every_short_word() {
    for (variant, k) in VARIANTS.iter().flat_map(|variant| [2, 3, 4].map(|k| (variant, k))) {
        let Ok(longest) = design(&format!("{variant},k={k}")) else { continue };
        for n in k + 2..=longest.n.min(16) {
            let words: Vec<_> = (0..1 << n).map(|value| word(value, n)).collect();
            let core = core(&format!("{variant},k={k},n={n}"));
            assert_passes(Cosim::new(&core).channel_frame(frame(&words).bits));
        }
    }
}
