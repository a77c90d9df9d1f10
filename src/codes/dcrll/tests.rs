use num_bigint::BigUint;
use num_traits::One;

use super::design;
use crate::engines::enumerative::tests::exercised;
use crate::engines::enumerative::{Plan, log2};
use crate::spec::parse_settings;
use crate::{Bits, Code, Core};

fn plan(settings: &str) -> Plan {
    design::plan(&parse_settings(settings).unwrap()).unwrap()
}

fn parameter(plan: &Plan, key: &str) -> String {
    plan.parameters.iter().find(|(known, _)| *known == key).unwrap().1.clone()
}

fn number(plan: &Plan, key: &str) -> usize {
    parameter(plan, key).parse().unwrap()
}

fn efficiency(plan: &Plan) -> f64 {
    plan.m as f64 / number(plan, "n") as f64 / plan.constraint.capacity()
}

/// -log2 A, where A is the words' share of 2^(n C).
fn loss(settings: &str) -> f64 {
    let exact = plan(&format!("{settings},n=500,p=exact"));
    500.0 * exact.constraint.capacity() - log2(&exact.trellis.codewords)
}

/// How many values the running sum of the levels takes.
fn sum_values(channel: &Bits) -> usize {
    let (mut level, mut sum, mut lowest, mut highest) = (1, 0_i32, 0, 0);
    for turns in channel.iter() {
        level = if turns { -level } else { level };
        sum += level;
        (lowest, highest) = (sum.min(lowest), sum.max(highest));
    }
    (highest - lowest + 1) as usize
}

/// The row of (0,11,13) is corrected: the paper has a loss of 3.48, and state 2 with its p = 7.
#[test]
fn table_i_of_braun_and_immink() {
    for (d, k, dsv, capacity, state, lost, n, eta, p) in [
        (0, 5, 7, 0.8858, 1, 1.77, 292, 0.9897, 8),
        (0, 7, 9, 0.9276, 1, 2.18, 280, 0.9856, 7),
        (0, 11, 13, 0.9634, 1, 2.73, 270, 0.9842, 6),
        (1, 7, 9, 0.6039, 2, 2.84, 430, 0.9858, 8),
        (1, 7, 15, 0.6540, 2, 3.60, 398, 0.9835, 8),
        (1, 7, 19, 0.6639, 2, 3.96, 392, 0.9837, 9),
        (2, 10, 15, 0.5097, 3, 4.08, 512, 0.9810, 7),
        (2, 10, 29, 0.5340, 2, 5.07, 490, 0.9784, 8),
        (2, 15, 17, 0.5199, 3, 4.34, 502, 0.9809, 8),
        (2, 15, 29, 0.5400, 3, 5.16, 484, 0.9795, 9),
    ] {
        let rule = format!("d={d},k={k},dsv={dsv}");
        let code = plan(&format!("{rule},m=256"));
        assert_eq!(["states", "n", "p"].map(|key| number(&code, key)), [state, n, p], "{rule}");
        assert!((code.constraint.capacity() - capacity).abs() < 1e-4, "{rule}");
        assert!((efficiency(&code) - eta).abs() < 2e-4, "{rule}");
        assert!((loss(&format!("{rule},states={state}")) - lost).abs() < 0.02, "{rule}");
    }
    let printed = plan("d=0,k=11,dsv=13,m=256,states=2");
    assert_eq!(["n", "p"].map(|key| number(&printed, key)), [270, 7]);
}

/// The row of (0,11,13) is corrected: the paper has p = 9.
#[test]
fn table_ii_of_braun_and_immink() {
    for (d, k, dsv, states, lost, n, eta, p) in [
        (0, 5, 7, 0..=2, 1.00, 292, 0.9897, 7),
        (0, 7, 9, -1..=3, 1.09, 278, 0.9927, 8),
        (0, 11, 13, -2..=4, 1.28, 268, 0.9915, 8),
        (1, 7, 9, 0..=4, 1.88, 428, 0.9904, 8),
        (1, 7, 15, -1..=5, 2.17, 396, 0.9885, 8),
        (1, 7, 19, -2..=6, 2.24, 390, 0.9887, 8),
        (2, 10, 15, -1..=5, 2.70, 508, 0.9887, 9),
        (2, 10, 29, -4..=8, 2.84, 486, 0.9864, 8),
        (2, 15, 17, -1..=7, 2.76, 498, 0.9888, 10),
        (2, 15, 29, -3..=9, 2.89, 480, 0.9877, 9),
    ] {
        let rule = format!("d={d},k={k},dsv={dsv},scheme=c2");
        let listed =
            states.step_by(2).map(|state: i32| state.to_string()).collect::<Vec<_>>().join("+");
        let code = plan(&format!("{rule},m=256,states={listed}"));
        assert_eq!(["n", "p"].map(|key| number(&code, key)), [n, p], "{rule}");
        assert!((efficiency(&code) - eta).abs() < 2e-4, "{rule}");
        assert!((loss(&format!("{rule},states={listed}")) - lost).abs() < 0.02, "{rule}");

        // Some sets tie, so it is their worth that must agree.
        assert!((loss(&rule) - loss(&format!("{rule},states={listed}"))).abs() < 1e-3, "{rule}");
    }
}

#[test]
fn table_iii_of_braun_and_immink() {
    let rows = [
        (0.9810, "256.873"),
        (0.9906, "512.731"),
        (0.9784, "256.582"),
        (0.9885, "512.896"),
        (0.9864, "512.426"),
        (0.9877, "512.867"),
        (0.9856, "512.858"),
    ];
    for (preset, (eta, bits)) in super::FAMILY.presets.iter().zip(rows) {
        let code = plan(preset.settings);
        assert_eq!(format!("{:.3}", log2(&code.trellis.codewords)), bits, "{}", preset.name);
        assert!((efficiency(&code) - eta).abs() < 2e-4, "{}", preset.name);
        let n = format!("n={},", number(&code, "n"));
        assert_eq!(plan(&preset.settings.replace(&n, "")).parameters, code.parameters);
    }
}

#[test]
fn known_words() {
    let short = "d=1,k=3,dsv=7,n=12,p=exact";
    let words = plan(&format!("{short},states=0")).blocks_listed();
    assert_eq!(words.len(), 8);
    assert_eq!([0, 7].map(|rank| words[rank].to_string()), ["101010101010", "100100010010"]);
    for (states, tenth) in [("0+2", "101000100100"), ("2+0", "100101010100")] {
        let code = plan(&format!("{short},states={states}"));
        assert_eq!(code.trellis.codewords, 18_u8.into());
        assert_eq!(code.block(10_u8).to_string(), tenth);
    }
    let emc1 = plan(super::FAMILY.presets[0].settings);
    assert_eq!(emc1.trellis.codewords, BigUint::from(469_u32) << 248);
    let last = emc1.block((BigUint::one() << 256) - 1_u8).to_string();
    assert!(last.starts_with("10000100100100000100100100100001"));
}

#[test]
fn an_error_in_c2_stops_at_the_next_return() {
    let core = Core::new("dcrll:d=1,k=7,dsv=9,m=16,return=4".parse().unwrap());
    let source = Bits::random(3 * 64, &mut fastrand::Rng::with_seed(2));
    let channel = core.encode(&source);
    for place in 0..core.code().channel_bits() {
        let mut damaged = channel.clone();
        damaged.set(place, !channel.bit(place));
        let decoded = core.decode(&damaged);
        assert_eq!(decoded.data.slice(64..192), source.slice(64..192));
        assert!(decoded.errors.iter().all(|span| span.end == 64), "{place}");
    }
}

#[test]
fn impossible_codes_are_refused_with_a_way_out() {
    for (settings, way_out) in [
        (
            "d=2,k=10,dsv=15,m=256,n=500",
            "capacity, 0.5097; the nearest rates that work are 256/512",
        ),
        ("d=2,k=10,dsv=15,m=256,n=513", "the nearest rate that works is 256/512"),
        ("d=2,k=10,dsv=15,m=256,n=512,states=0,p=7", "p=8 reaches 256/512"),
        ("d=2,k=10,dsv=4,m=8", "dsv at least 5"),
        ("d=2,k=10,dsv=14,m=8,states=3", "choose from -3.5 to 6.5"),
        ("d=2,k=10,dsv=15,m=8,states=1+3,scheme=c1", "use scheme=c2"),
        ("d=2,k=10,dsv=15,m=16000", "lower m"),
    ] {
        let error = format!("dcrll:{settings}").parse::<Code>().unwrap_err().to_string();
        assert!(error.contains(way_out), "{error}");
    }
}

#[test]
fn hardware_equals_the_model_for_random_parameters() {
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..40 {
        let d = rng.usize(0..4);
        let (k, dsv, m) = (rng.usize(d + 1..d + 9), rng.usize(d + 3..d + 12), rng.usize(1..24));
        let options = rng.choice(["", ",p=3", ",p=exact", ",return=1", ",return=3"]).unwrap();
        let text = format!("dcrll:d={d},k={k},dsv={dsv},m={m}{options}");
        let code: Code = text.parse().unwrap_or_else(|error| panic!("{text}: {error}"));
        assert!(sum_values(&exercised(&code)) <= dsv, "{text}");
    }
}
