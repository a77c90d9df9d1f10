use num_bigint::BigUint;
use num_traits::One;

use super::design::Dklr;
use super::merging::{Construction, Merging};
use super::weights::{Weights, log2};
use crate::constraint::{Constraint, RunLimits};
use crate::design::Side;
use crate::model::Stream;
use crate::spec::parse_settings;
use crate::{Bits, Code, Core, Cosim, Simulator};

fn design(settings: &str) -> crate::error::Result<Dklr> {
    Dklr::new(super::Request::read(&parse_settings(settings).unwrap())?)
}

/// W(i), as the papers number it.
fn weight(code: &Dklr, i: usize) -> BigUint {
    code.weights[code.weights.len() - i].clone()
}

fn scaled(mantissa: u32, exponent: usize) -> BigUint {
    BigUint::from(mantissa) << exponent
}

fn merging(construction: Construction, d: usize, k: usize) -> Merging {
    Merging::new(construction, RunLimits { d, k: Some(k) }).unwrap()
}

#[test]
fn known_answers_of_256_371() {
    let code = design("d=1,k=12,m=256,n=371,p=9").unwrap();
    assert_eq!(code.codewords, scaled(43371, 241));
    assert_eq!(
        (12..=18).map(|i| weight(&code, i)).collect::<Vec<_>>(),
        [144, 232, 376, 606, 982, 1584, 2560].map(|w| scaled(w, 0))
    );
    assert_eq!(weight(&code, 370), scaled(259, 247));
    assert_eq!(code.unrank(BigUint::ZERO).to_string(), "10".repeat(185));
    let last = code.unrank(scaled(1, 256) - 1_u8);
    assert!(last.to_string().starts_with("00100000010010001010001001001010"));
    assert_eq!(last.count_ones(), 97);
    assert_eq!(
        format!("{:.3}", log2(&design("d=1,k=12,m=256,n=371,p=9,merge=1").unwrap().codewords)),
        "256.278"
    );
}

#[test]
fn known_answers_of_256_466() {
    let code = design("d=2,k=15,m=256,n=466,p=11,merge=3").unwrap();
    assert_eq!(code.codewords, scaled(2089, 245));
    assert_eq!(
        (15..=20).map(|i| weight(&code, i)).collect::<Vec<_>>(),
        [123, 180, 263, 386, 565, 827].map(|w| scaled(w, 0))
    );
    assert_eq!([weight(&code, 464), weight(&code, 465)], [scaled(1901, 243), scaled(1388, 244)]);
    assert_eq!(code.unrank(BigUint::ZERO).to_string(), "100".repeat(155));
    let last = code.unrank(scaled(1, 256) - 1_u8);
    assert!(last.to_string().starts_with("00000001001000100000100100001001"));
    assert_eq!(last.count_ones(), 88);
}

#[test]
fn n_and_p_are_solved_for() {
    let solved = |settings| design(settings).map(|code| (code.m, code.n, code.p)).unwrap();
    assert_eq!(solved("d=1,k=12,m=256"), (256, 371, Some(8)));
    assert_eq!(solved("d=2,k=15,m=256,merge=3"), (256, 466, Some(11)));
    assert_eq!(solved("d=2,k=15,m=256,p=9"), (256, 467, Some(9)));
    assert_eq!(solved("d=1,k=12,n=371,arch=wide"), (256, 371, None));
}

#[test]
fn word_counts_of_the_surveys_tables_8_and_9() {
    let table_8 = [(1, 7, 12, 267), (2, 17, 14, 256), (3, 14, 17, 263), (4, 18, 19, 261)]
        .map(|row| (Construction::Zeros, row));
    let table_9 = [(1, 5, 12, 274), (2, 10, 14, 257), (3, 10, 17, 278), (4, 12, 19, 260)]
        .map(|row| (Construction::Break, row));
    for (construction, (d, k, length, count)) in table_8.into_iter().chain(table_9) {
        assert_eq!(
            Weights::new(merging(construction, d, k), None).codewords(length),
            scaled(count, 0),
            "({d},{k})"
        );
    }
}

#[test]
fn periods_of_imminks_table_ii() {
    for (d, k, p, doublings, period) in [
        (0, 5, 7, 62, 63),
        (1, 7, 8, 40, 59),
        (1, 12, 9, 9, 13),
        (2, 7, 9, 61, 118),
        (2, 12, 7, 6, 11),
        (2, 15, 11, 11, 20),
        (3, 12, 7, 5, 11),
    ] {
        let weights = Weights::new(merging(Construction::Zeros, d, k), Some(p)).of_word(600);
        assert!(
            (0..period).all(|index| weights[index] == &weights[index + period] << doublings),
            "({d},{k})"
        );
    }
}

#[test]
fn longest_words_of_imminks_tables_iv_and_v() {
    for (k, exact, truncated) in
        [(4, 31, 26), (5, 67, 54), (6, 148, 112), (7, 310, 232), (8, 649, 474)]
    {
        for (p, longest) in [(None, exact), (Some(k + 2), truncated)] {
            let mut weights = Weights::new(merging(Construction::Zeros, 0, k), p);
            assert_eq!(
                (1..700).rfind(|&n| weights.codewords(n) >= BigUint::one() << (n - 1)),
                Some(longest)
            );
        }
    }
}

#[test]
fn exact_ranks_list_the_words_in_falling_order() {
    for settings in ["d=2,k=5,n=16,merge=1", "d=1,k=4,n=14", "d=0,k=2,n=11", "d=2,k=inf,n=14"] {
        let code = design(&format!("{settings},p=exact")).unwrap();
        let (length, merging) = (code.weights.len(), code.merging);
        let fits = |run: usize, most: Option<usize>| most.is_none_or(|most| run <= most);
        let words =
            (0..1 << length).rev().map(|word| Bits::from_value(word, length)).filter(|word| {
                Constraint::runs(merging.limits).first_violation(word).is_none()
                    && fits(word.iter().take_while(|bit| !bit).count(), merging.most_leading())
                    && fits(
                        word.iter().rev().take_while(|bit| !bit).count(),
                        merging.most_trailing(),
                    )
            });
        let words: Vec<Bits> = words.collect();
        assert_eq!(BigUint::from(words.len()), code.codewords, "{settings}");
        for (rank, word) in words.iter().enumerate().take(1 << code.m) {
            assert_eq!(code.unrank(rank.into()), *word, "{settings}");
        }
    }
}

#[test]
fn every_pair_of_short_words_merges_and_comes_apart() {
    for settings in [
        "d=2,k=6,merge=3",
        "d=3,k=7,merge=3",
        "d=5,k=12,merge=3",
        "d=2,k=inf,merge=3",
        "d=3,k=6",
        "d=2,k=3",
    ] {
        let code: Code = format!("dklr:{settings},m=6").parse().unwrap();
        let mut source = Bits::new();
        (0..1 << 12).for_each(|pair| source.push_value(pair, 12));
        let core = Core::new(code.clone());
        let channel = core.encode(&source);
        assert_eq!(code.design().constraint().first_violation(&channel), None, "{settings}");
        let decoded = core.decode(&channel);
        assert_eq!((decoded.data, decoded.errors), (source, Vec::new()), "{settings}");
    }
}

#[test]
fn the_inequalities_fail_for_a_table_that_was_rounded_afterwards() {
    let mut code = design("d=1,k=12,m=256,n=371,p=exact").unwrap();
    assert!(code.inequalities().iter().all(|(_, holds)| *holds));
    for weight in &mut code.weights {
        let dropped = weight.bits().saturating_sub(9);
        *weight = &*weight >> dropped << dropped;
    }
    assert!(!code.inequalities()[0].1);
    code.m += 1;
    assert!(!code.inequalities()[1].1);
}

#[test]
fn the_fast_path_equals_the_plain_model() {
    let mut rng = fastrand::Rng::with_seed(8);
    let short = [
        "d=0,k=5,m=53,n=54",
        "d=3,k=inf,m=70",
        "d=3,k=9,m=40,merge=3",
        "d=2,k=7,m=9,n=40,p=3",
        "d=1,k=7,m=90,p=24,lanes=3",
    ];
    for text in ["rll-256-371".to_owned(), "rll-256-466".to_owned()]
        .into_iter()
        .chain(short.map(|settings| format!("dklr:{settings}")))
    {
        let core = Core::new(text.parse().unwrap());
        let design: &dyn std::any::Any = core.code().design();
        assert!(
            super::batch::Batch::new(design.downcast_ref::<std::sync::Arc<Dklr>>().unwrap())
                .is_some(),
            "{text}"
        );
        let mut source = Stream::from(Bits::random(400 * core.code().source_bits(), &mut rng));
        core.code().design().corner_sources().iter().for_each(|corners| source.append(corners));
        let mut channel = core.model(Side::Encoder).frame(&source);
        for _ in 0..30 {
            let place = rng.usize(..channel.len() / 2);
            channel.bits.set(place, !channel.bits.bit(place));
        }
        for (side, input, word) in [
            (Side::Encoder, source, core.code().source_bits()),
            (Side::Decoder, channel, core.code().channel_bits()),
        ] {
            let (mut plain, mut word_by_word) = (core.model(side), Stream::default());
            for start in (0..input.len()).step_by(word) {
                plain.feed(&input.slice(start..input.len().min(start + word)), &mut word_by_word);
            }
            plain.end_frame(&mut word_by_word);
            assert!(core.model(side).frame(&input) == word_by_word, "{text} {side:?}");
        }
    }
}

#[test]
fn lanes_give_the_same_stream() {
    let source = Bits::random(256 * 24, &mut fastrand::Rng::with_seed(9));
    let encoded = |text: &str| Core::new(text.parse().unwrap()).encode(&source);
    assert_eq!(encoded("rll-256-371:lanes=12"), encoded("rll-256-371"));
    assert_eq!(encoded("rll-256-466:lanes=8"), encoded("rll-256-466"));
}

#[test]
fn the_period_shrinks_the_roms() {
    let code: Code = "rll-256-371".parse().unwrap();
    for module in [code.design().encoder_rtl(), code.design().decoder_rtl()] {
        assert!(module.roms()[0].depth() <= 64);
    }
}

#[test]
fn hardware_equals_the_model_for_random_parameters() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut checked = 0;
    while checked < 60 {
        let d = rng.usize(0..5);
        let k =
            if rng.u8(..6) == 0 { "inf".to_owned() } else { rng.usize(d + 1..d + 12).to_string() };
        let m = if rng.bool() { rng.usize(1..8) } else { rng.usize(8..70) };
        let mut text = format!("dklr:d={d},k={k},m={m},merge={}", rng.usize(1..=3));
        text += rng.choice(["", "", ",p=3", ",p=6", ",arch=wide", ",p=5,arch=wide"]).unwrap();
        if rng.u8(..4) == 0 {
            text += &format!(",n={}", rng.usize(m..4 * m + 8));
        }
        if rng.u8(..3) == 0 {
            text += &format!(",lanes={}", rng.usize(2..10));
        }
        let Some(code) = text.parse::<Code>().ok().filter(|code| code.channel_bits() < 500) else {
            continue;
        };
        let report =
            Cosim::new(&Core::new(code)).simulator(Simulator::Builtin).words(8).run().unwrap();
        assert!(report.passed(), "{text}: {report}");
        checked += 1;
    }
}
