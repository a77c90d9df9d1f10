use std::collections::HashSet;

use num_bigint::BigUint;

use super::design::Quasi;
use crate::blocks::runs::is_balanced;
use crate::spec::parse_settings;
use crate::{Bits, Code, Core, Cosim, Simulator};

fn design(construction: usize, (d, k): (usize, usize), n: usize) -> Quasi {
    let settings = format!("construction={construction},d={d},k={k},n={n}");
    Quasi::new(&parse_settings(&settings).unwrap()).unwrap()
}

#[track_caller]
fn assert_efficiency(code: &Quasi, printed: u32) {
    let limits = code.halves.alphabet.limits();
    let efficiency = code.information() / code.n as f64 / limits.capacity();
    assert!(
        (efficiency * 1e4 - f64::from(printed)).abs() <= 0.6,
        "construction {}, {limits}, n={}: {efficiency}, not {printed}",
        code.construction,
        code.n
    );
}

#[test]
fn counts_and_worked_examples() {
    for (construction, short, long, rank, word) in [
        (1, 207_u32, 2238001728584008_u64, 66_u32, "10101000100010100010"),
        (2, 70, 319103415647835, 55, "10010010101001001010"),
        (3, 36, 60213751101504, 35, "10010010010010101010"),
    ] {
        let code = design(construction, (1, 3), 20);
        assert_eq!(code.codewords, short.into());
        assert_eq!(code.unrank(rank.into()).to_string(), word);
        assert_eq!(code.rank(&word.parse().unwrap()), Some(rank.into()));
        assert_eq!(design(construction, (1, 3), 100).codewords, long.into());
    }
}

#[test]
fn the_subwords_of_table_1() {
    let halves = design(1, (1, 3), 20).halves;
    let list = |kind: usize| {
        let ranks = (0_u32..).map(BigUint::from).take_while(|rank| *rank < halves.counts[kind]);
        let digits = |rank| halves.unrank(kind, rank).iter().map(usize::to_string).collect();
        ranks.map(digits).collect::<Vec<String>>().join(" ")
    };
    assert_eq!(list(0), "022 112 121 202 211 220");
    assert_eq!(list(1), "0002 0011 0020 0101 0110 0200 1001 1010 1100 2000");
    assert_eq!(list(2), "00000");
}

#[test]
fn efficiencies_of_tables_4_and_6_to_8() {
    type Row = (usize, [u32; 3]);
    let table: [(_, &[Row]); 9] = [
        (
            (1, 3),
            &[(100, [9247, 8737, 8301]), (200, [9583, 9235, 8912]), (400, [9770, 9558, 9364])],
        ),
        (
            (1, 8),
            &[(100, [9219, 7783, 7403]), (200, [9575, 8447, 8136]), (400, [9770, 8999, 8794])],
        ),
        (
            (1, 15),
            &[(100, [9191, 7646, 7255]), (200, [9560, 8342, 8082]), (400, [9762, 8894, 8697])],
        ),
        (
            (2, 6),
            &[(100, [8942, 7572, 7096]), (200, [9429, 8537, 8254]), (400, [9692, 9099, 8877])],
        ),
        (
            (2, 10),
            &[(100, [8911, 7110, 6521]), (200, [9414, 7933, 7669]), (400, [9685, 8682, 8528])],
        ),
        (
            (4, 12),
            &[(100, [8326, 6168, 5804]), (200, [9115, 7291, 6979]), (400, [9529, 8235, 8088])],
        ),
        (
            (1, 3),
            &[
                (232, [9633, 9319, 9020]),
                (234, [9636, 9323, 9038]),
                (300, [9706, 9445, 9163]),
                (336, [9733, 9493, 9283]),
                (480, [9804, 9616, 9426]),
            ],
        ),
        (
            (1, 9),
            &[
                (50, [8554, 6897, 6222]),
                (110, [9274, 7780, 7356]),
                (156, [9466, 8185, 7945]),
                (166, [9494, 8254, 8014]),
                (266, [9667, 8680, 8519]),
                (360, [9745, 8902, 8776]),
                (390, [9762, 8953, 8827]),
                (460, [9795, 9058, 8926]),
                (640, [9847, 9240, 9136]),
            ],
        ),
        (
            (3, 7),
            &[
                (248, [9395, 8461, 8170]),
                (300, [9491, 8659, 8493]),
                (352, [9559, 8806, 8626]),
                (412, [9617, 8946, 8725]),
            ],
        ),
    ];
    for (limits, rows) in table {
        for &(n, efficiencies) in rows {
            for (construction, printed) in (1..).zip(efficiencies) {
                let code = design(construction, limits, n);
                assert_efficiency(&code, printed);
            }
        }
    }
}

#[test]
fn efficiencies_of_table_5() {
    for (limits, rows) in [
        ((1, 3), [(50, 276, 9407, 9232), (100, 548, 9655, 9548), (200, 1100, 9804, 9742)]),
        ((1, 8), [(50, 352, 8924, 8775), (100, 688, 9308, 9252), (200, 1386, 9585, 9555)]),
        ((1, 15), [(50, 352, 8814, 8665), (100, 712, 9223, 9123), (200, 1464, 9509, 9397)]),
        ((2, 6), [(50, 430, 9144, 9026), (100, 864, 9490, 9421), (200, 1738, 9708, 9667)]),
        ((2, 10), [(50, 490, 8836, 8733), (100, 988, 9275, 9202), (200, 1938, 9567, 9535)]),
        ((4, 12), [(50, 730, 8818, 8749), (100, 1462, 9286, 9239), (150, 2202, 9475, 9443)]),
    ] {
        for (runs, n, second, third) in rows {
            let code = design(2, limits, n);
            assert_efficiency(&code, second);
            let (d, k) = limits;
            let settings = parse_settings(&format!("construction=3,d={d},k={k},n={n},runs={runs}"));
            let code = Quasi::new(&settings.unwrap()).unwrap();
            assert_efficiency(&code, third);
        }
    }
}

#[test]
fn construction_1_lists_every_balanced_word_and_the_others_some() {
    for (limits, n) in [((1, 3), 16), ((0, 2), 12), ((2, 5), 16)] {
        let codes = [1, 2, 3].map(|construction| design(construction, limits, n));
        let mut ranks = [(); 3].map(|()| HashSet::new());
        for word in (0..1 << n).map(|word| Bits::from_value(word, n)) {
            let is_legal = codes[0].halves.alphabet.split(&word).is_some() && is_balanced(&word);
            assert_eq!(codes[0].rank(&word).is_some(), is_legal, "{word}");
            for (code, ranks) in codes.iter().zip(&mut ranks) {
                if let Some(rank) = code.rank(&word) {
                    assert!(is_legal && code.unrank(rank.clone()) == word, "{word}");
                    ranks.insert(rank);
                }
            }
        }
        for (code, ranks) in codes.iter().zip(ranks) {
            assert_eq!(code.codewords, ranks.len().into());
        }
    }
}

#[test]
fn words_of_1000_bits_round_trip() {
    for construction in 1..=3 {
        let code = design(construction, (1, 3), 1000);
        let rank = Bits::random(code.m, &mut fastrand::Rng::with_seed(1)).to_integer();
        let word = code.unrank(rank.clone());
        assert!(word.len() == 1000 && is_balanced(&word));
        assert_eq!(code.rank(&word), Some(rank));
    }
}

#[test]
fn refusals_name_the_way_out() {
    for (settings, phrase) in [
        ("d=1,k=3,n=99", "such as 100"),
        ("d=1,k=3,n=2000", "use construction=2"),
        ("d=1,k=3,n=6", "the next n that works is 8"),
        ("d=3,k=3,n=40", "greater than d"),
        ("d=1,k=3,n=100,runs=18", "construction=3"),
        ("construction=3,d=1,k=3,n=100,runs=30", "13 to 25"),
    ] {
        let error = format!("quasi:{settings}").parse::<Code>().unwrap_err().to_string();
        assert!(error.contains(phrase), "{error}");
    }
}

#[track_caller]
fn assert_cosimulates(code: Code, words: usize) {
    let core = Core::new(code);
    let report = Cosim::new(&core).simulator(Simulator::Builtin).words(words).run().unwrap();
    assert!(report.passed(), "{}: {report}", core.code());
}

#[test]
fn hardware_equals_the_model_at_200_bits() {
    assert_cosimulates("quasi-1-3-100:n=200".parse().unwrap(), 8);
}

#[test]
fn hardware_equals_the_model_for_random_parameters() {
    let mut rng = fastrand::Rng::with_seed(8);
    let codes = std::iter::repeat_with(|| {
        let (construction, d) = (rng.usize(1..=3), rng.usize(0..4));
        let (k, n) =
            (d + rng.usize(1..7), 2 * rng.usize(1..if construction == 1 { 30 } else { 16 }));
        format!("quasi:construction={construction},d={d},k={k},n={n}").parse().ok()
    });
    codes.flatten().take(45).for_each(|code| assert_cosimulates(code, 12));
}
