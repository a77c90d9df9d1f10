use std::any::Any;
use std::sync::Arc;

use num_traits::ToPrimitive;

use super::design::{Knuth, Variant};
use super::suffixes::Words;
use crate::blocks::runs::{Alphabet, OneAt, is_balanced};
use crate::model::{ERROR, Stream};
use crate::spec::parse_settings;
use crate::{Bits, Code, Core, Cosim, Simulator};

const PRESETS: [&str; 4] = ["knuth-vl1", "knuth-vl2", "knuth-fl", "knuth-marker"];

/// The stage alone. `size` is its length or its runs.
fn stage(variant: &str, (d, k): (usize, usize), size: usize) -> Knuth {
    let key = if variant == "fl" { "length" } else { "runs" };
    let settings = format!("variant={variant},d={d},k={k},{key}={size},front=none");
    Knuth::new(&parse_settings(&settings).unwrap()).unwrap()
}

/// The excesses of (1,3) runs from their lengths, as the paper writes them.
fn runs(lengths: &str) -> Vec<usize> {
    lengths.chars().filter_map(|digit| Some(digit.to_digit(10)? as usize - 2)).collect()
}

fn every_word(alphabet: Alphabet, runs: usize) -> impl Iterator<Item = Vec<usize>> {
    let base = alphabet.most_excess() + 1;
    (0..base.pow(runs as u32))
        .map(move |word| (0..runs as u32).map(|run| word / base.pow(run) % base).collect())
}

#[test]
fn worked_examples() {
    for (variant, size, word, block) in [
        ("vl1", 5, "43243", "243243 2244"),
        ("vl1", 5, "23424", "234234 3333"),
        ("vl2", 5, "23424", "234224 4223"),
        ("fl", 11, "344", "2344 2243"),
        ("fl", 11, "22322", "222322 2243"),
        ("marker", 5, "43243", "552 43243"),
        ("marker", 5, "23424", "2342 542 4"),
    ] {
        let code = stage(variant, (1, 3), size);
        assert_eq!(code.balance(&runs(word)), runs(block), "{variant}");
        assert_eq!(code.restore(&runs(block)), Some(runs(word)), "{variant}");
    }
    // Example 1, and Example 3's choice of a later place.
    let places: Vec<_> = stage("vl1", (1, 3), 5).balancing_places(&runs("43243")).collect();
    assert_eq!(places, [(0, 0), (3, 2), (4, 2), (5, 0)]);
    assert_eq!(stage("fl", (1, 3), 11).restore(&runs("222322 3233")), Some(runs("22322")));
}

#[test]
fn suffixes_of_tables_i_to_iii() {
    let row = |code: Knuth, unbalance| code.suffixes.unwrap().row(unbalance).to_vec();
    let table = |text: &str| text.split(' ').map(runs).collect::<Vec<_>>();
    assert_eq!(row(stage("vl1", (1, 3), 5), 0), table("2244 2343 2442 3234 3333"));
    assert_eq!(row(stage("fl", (1, 3), 11), 1), table("2243 2342 3233 3332 4223 4322"));
    assert_eq!(row(stage("fl", (1, 3), 11), -1), table("2234 2333 2432 3224 3323 3422"));
    assert_eq!(stage("vl2", (1, 3), 5).suffixes.unwrap().lengths, [12, 11]);
}

#[test]
fn series_of_examples_2_and_3() {
    let words = Words::new(Alphabet { d: 1, k: 3, one_at: OneAt::Start });
    let series = |first: usize, unbalance| {
        [0, 2, 4, 6, 8].map(|more| words.count(first + more, unbalance).to_u32().unwrap())
    };
    assert_eq!(series(4, 0), [1, 1, 3, 4, 13]);
    assert_eq!(series(5, 1), [1, 2, 4, 8, 18]);
    assert_eq!(series(5, -1), [1, 1, 2, 6, 11]);
}

#[test]
fn mean_interfixes_of_table_iv() {
    for ((d, k), size, shortest) in [
        ((0, 2), 3, 1.78),
        ((0, 7), 5, 3.09),
        ((1, 3), 9, 2.6),
        ((2, 5), 7, 3.84),
        ((4, 7), 5, 5.93),
        ((6, 7), 9, 7.5),
    ] {
        let code = stage("vl1", (d, k), size);
        let (mut words, mut first, mut least) = (0, 0, 0);
        for word in every_word(code.alphabet, size) {
            let gaps: Vec<isize> = code.balancing_places(&word).map(|(_, gap)| gap).collect();
            (words, first, least) =
                (words + 1, first + gaps[0], least + gaps.iter().min().unwrap());
        }
        assert_eq!(2 * first, words * (k - d) as isize);
        assert!(
            (least as f64 / words as f64 + (d + 1) as f64 - shortest).abs() < 0.0051,
            "({d},{k})"
        );
    }
}

/// Each row is the redundancy, then the longest mean word of VL1 and VL2 and the longest of FL; 0 is
/// a blank. Table VIII's values for FL are corrected for their parity.
#[test]
fn longest_words_of_tables_v_to_viii() {
    type Row = (usize, f64, f64, usize);
    let tables: [(_, &[Row]); 4] = [
        (
            (1, 3),
            &[
                (20, 0., 153., 102),
                (21, 279., 315., 211),
                (32, 0., 15099., 10064),
                (43, 1042587., 1293357., 862237),
            ],
        ),
        (
            (1, 9),
            &[
                (20, 246., 90., 30),
                (21, 0., 402., 135),
                (30, 24522., 30330., 10110),
                (44, 16213278., 34496730., 11498910),
            ],
        ),
        (
            (3, 7),
            &[(24, 18., 30., 18), (29, 0., 66., 47), (30, 186., 42., 30), (44, 6498., 5118., 3414)],
        ),
        ((0, 3), &[(10, 0., 47.5, 18), (11, 87.5, 167.5, 67), (12, 0., 197.5, 78)]),
    ];
    for ((d, k), rows) in tables {
        let words = Words::new(Alphabet { d, k, one_at: OneAt::Start });
        let places = |length: usize, reach: usize| {
            let all = -(reach as isize)..=reach as isize;
            let of_its_parity = all.filter(|unbalance| (unbalance + length as isize) % 2 == 0);
            of_its_parity
                .map(|unbalance| words.count(length, unbalance).to_usize().unwrap())
                .min()
                .unwrap_or(0)
        };
        let mean_word =
            |places: usize| (places.saturating_sub(1 - places % 2) * (d + k + 2)) as f64 / 2.0;
        for &(redundancy, vl1, vl2, fl) in rows {
            assert_eq!(mean_word(places(redundancy - (d + k + 2).div_ceil(2), 0)), vl1);
            let near = places(redundancy - (d + 1), k - d);
            assert_eq!(mean_word(near), vl2);
            let longest = (d + 1) * near - 1;
            assert_eq!(longest - (longest + redundancy) % 2, fl);
        }
    }
    // The solver turns to a longer suffix just there.
    let suffix = |variant, size| stage(variant, (1, 3), size).suffixes.unwrap().lengths[0];
    assert_eq!(
        [suffix("vl1", 93), suffix("vl1", 95), suffix("fl", 211), suffix("fl", 213)],
        [18, 20, 19, 21]
    );
}

/// Checks a block by its bits alone.
#[track_caller]
fn assert_keeps_the_rules(code: &Knuth, block: &Bits) {
    assert!(is_balanced(block) && block.len() <= code.longest_block(), "{block}");
    let runs = code.channel_alphabet().split(block).unwrap();
    let past_k: Vec<usize> =
        (0..runs.len()).filter(|&run| runs[run] > code.alphabet.most_excess()).collect();
    match past_k[..] {
        [] => assert_ne!(code.variant, Variant::Marker),
        [_] => assert_eq!(code.variant, Variant::Marker),
        [first, second] => assert_eq!((code.variant, second), (Variant::Marker, first + 1)),
        _ => panic!("{block} breaks k more than twice"),
    }
}

#[test]
fn every_short_word_balances_and_comes_back() {
    for limits in [(0, 1), (0, 3), (1, 2), (1, 3), (2, 5), (3, 4)] {
        for (variant, size) in ["vl1", "vl2", "marker"]
            .into_iter()
            .flat_map(|variant| [1, 3, 5].map(|size| (variant, size)))
        {
            let code = stage(variant, limits, size);
            for word in every_word(code.alphabet, size) {
                assert_keeps_the_rules(&code, &code.alphabet.join(&code.balance(&word)));
                assert_eq!(code.restore(&code.balance(&word)), Some(word));
            }
        }
    }
    for (limits, length) in [((0, 1), 8), ((0, 3), 7), ((1, 3), 14), ((1, 4), 13), ((2, 5), 18)] {
        let code = stage("fl", limits, length);
        let words = (1..=code.most_runs()).flat_map(|runs| every_word(code.alphabet, runs));
        for word in words.filter(|word| code.alphabet.length(word) == length) {
            let block = code.alphabet.join(&code.balance(&word));
            assert_keeps_the_rules(&code, &block);
            assert_eq!(block.len(), code.longest_block());
            assert_eq!(code.restore(&code.balance(&word)), Some(word));
        }
    }
}

#[test]
fn the_presets_hardware_sends_balanced_blocks_of_the_stated_mean_length() {
    for preset in PRESETS {
        let core = Core::new(preset.parse().unwrap());
        let design: &dyn Any = core.code().design();
        let code: &Arc<Knuth> = design.downcast_ref().unwrap();
        let mut rng = fastrand::Rng::with_seed(4);
        let sources: Vec<Bits> = (0..400).map(|_| code.random_source(1, &mut rng)).collect();
        let blocks: Vec<Bits> = sources.iter().map(|source| core.encode(source)).collect();
        blocks.iter().for_each(|block| assert_keeps_the_rules(code, block));
        let joined = |parts: &[Bits]| parts.iter().flat_map(Bits::iter).collect::<Bits>();
        let (source, channel) = (joined(&sources), joined(&blocks));
        assert_eq!(core.encode(&source), channel);
        assert!((channel.len() as f64 / 400.0 - code.mean_block()).abs() < 1.0, "{preset}");

        let report =
            Cosim::new(&core).simulator(Simulator::Builtin).source_frame(source).run().unwrap();
        assert!(report.passed(), "{report}");
    }
}

#[test]
fn a_flipped_bit_is_flagged_and_the_next_frame_is_whole() {
    for preset in PRESETS {
        let code: Code = preset.parse().unwrap();
        let source =
            Stream::from(Bits::random(2 * code.source_bits(), &mut fastrand::Rng::with_seed(2)));
        let channel = code.design().encoder_model().frame(&source);
        let mut decoder = code.design().decoder_model();
        for place in 0..channel.len() {
            let mut damaged = channel.clone();
            damaged.bits.set(place, !channel.bits.bit(place));
            let decoded = decoder.frame(&damaged);
            assert!(
                decoded.spans(ERROR).next().is_some() || preset == "knuth-fl",
                "{preset}, bit {place}"
            );
            assert_eq!(decoder.frame(&channel), source);
        }
    }
}

#[test]
fn refusals_name_the_way_out() {
    for (text, phrase) in [
        ("knuth:d=1,k=3,m=160", "add variant="),
        ("knuth-fl:d=2,k=4", "use k=5"),
        ("knuth-fl:length=200", "the shortest that works is"),
        ("knuth-fl:runs=5", "use length or m"),
        ("knuth-vl1:m=256", "use m=288"),
        ("knuth-vl1:groups=2", "use groups=5"),
        ("knuth-vl1:runs=104", "such as 105"),
        ("knuth-vl1:runs=5", "use runs="),
        ("knuth:variant=vl2,d=1,k=3,front=none", "add runs="),
        ("knuth-vl2:k=30,runs=8191,front=none", "past the limit"),
    ] {
        let error = text.parse::<Code>().unwrap_err().to_string();
        assert!(error.contains(phrase), "{text}: {error}");
    }
}

#[test]
fn hardware_equals_the_model_for_random_parameters() {
    let mut rng = fastrand::Rng::with_seed(9);
    let codes = std::iter::repeat_with(|| {
        let (variant, d) = (rng.choice(["vl1", "vl2", "fl", "marker"]).unwrap(), rng.usize(0..4));
        let size = match (rng.bool(), variant) {
            (true, "fl") => format!("m={}", rng.usize(1..30)),
            (true, _) => {
                format!("m={},groups={}", 3 * rng.usize(1..9), rng.choice([1, 3]).unwrap())
            }
            (false, "fl") => format!("front=none,length={}", rng.usize(1..40)),
            (false, _) => format!("front=none,runs={}", 2 * rng.usize(..9) + 1),
        };
        format!("knuth:variant={variant},d={d},k={},{size}", d + rng.usize(1..8)).parse().ok()
    });
    for core in codes.flatten().take(64).map(Core::new) {
        let report = Cosim::new(&core).simulator(Simulator::Builtin).words(12).run().unwrap();
        assert!(report.passed(), "{}: {report}", core.code());
    }
}

#[test]
fn the_stage_alone_equals_its_model_on_illegal_words_too() {
    for text in ["knuth-fl:front=none,length=12", "knuth-vl2:front=none,runs=5"] {
        let core = Core::new(text.parse().unwrap());
        let source = Bits::random(601, &mut fastrand::Rng::with_seed(1));
        let cosim = Cosim::new(&core).simulator(Simulator::Builtin).source_frame(source);
        // That is checked last, after both circuits and the constraint.
        assert!(cosim.run().unwrap().to_string().contains("does not come back as it was sent"));
    }
}
