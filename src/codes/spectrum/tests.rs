use super::design;
use super::rings::Ring;
use crate::constraint::{Constraint, RunLimits};
use crate::engines::enumerative::tests::exercised;
use crate::spec::parse_settings;
use crate::{Bits, Code};

const TABLES: &str = "d=2,k=4,l=1,r=3,length=8,join=merge";

fn words(settings: &str) -> Vec<Bits> {
    design::plan(&parse_settings(settings).unwrap()).unwrap().blocks_listed()
}

fn listed(settings: &str) -> Vec<String> {
    words(settings).iter().map(Bits::to_string).collect()
}

#[test]
fn kurmaevs_table_i() {
    let table = [
        ("01000010", -2.0, (3.41, 3.41)),
        ("01000100", 0.0, (2.00, 4.83)),
        ("01001000", 2.0, (0.00, 4.83)),
        ("01001001", 0.0, (-1.41, 3.41)),
        ("10000100", -2.0, (0.00, 4.83)),
        ("10001000", 0.0, (-2.00, 4.83)),
        ("10001001", -2.0, (-3.41, 3.41)),
        ("10010001", 0.0, (-4.83, 2.00)),
        ("10010010", -2.0, (-4.83, 0.00)),
    ];
    assert_eq!(listed(TABLES), table.map(|row| row.0));
    for (word, charge, (re, im)) in table {
        for ring in [format!("0:0@{charge}"), format!("1:0.01@{re}/{im}")] {
            assert!(Ring::parse(&ring, 8).unwrap().holds(&word.parse().unwrap()), "{word} {ring}");
        }
    }
    for charge in [-2.0, 0.0] {
        let expected: Vec<&str> =
            table.iter().filter(|row| row.1 == charge).map(|row| row.0).collect();
        assert_eq!(listed(&format!("{TABLES},charge={charge}")), expected);
    }
}

#[test]
fn kurmaevs_table_ii() {
    let kept = listed(&format!("{TABLES},rings=1:1.5..2.25@-2.93/1.87"));
    assert_eq!(kept, ["01001001", "10001001", "10010001"]);
}

#[test]
fn known_counts_of_16_bits() {
    let runs = "d=2,k=7,l=3,r=3,length=16,join=merge";
    assert_eq!(words(runs).len(), 306);
    assert_eq!(words(&format!("{runs},charge=0")).len(), 73);
    let small = listed(&format!("{runs},charge=0,rings=1:3"));
    assert_eq!(small.len(), 32);
    assert_eq!([&small[0], &small[31]], ["0001000010001001", "1001001000100001"]);
}

#[test]
fn a_point_on_the_edge_of_a_ring_is_in_it() {
    let with_a_null = words("d=0,k=8,l=4,r=4,n=8,rings=1:0");
    assert!(with_a_null.contains(&"01111111".parse().unwrap()));
    let on_a_circle = words("d=0,k=8,l=4,r=4,n=8,rings=2:4..4");
    assert!(on_a_circle.contains(&"00101101".parse().unwrap()));
}

#[test]
fn random_rings_give_the_words_that_brute_force_finds_and_hardware_that_equals_the_model() {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut checked = 0;
    while checked < 50 {
        let d = rng.usize(0..3);
        let (k, length) = (rng.usize(d + 1..7), rng.usize(7..13));
        let (l, merges) = (rng.usize(0..=k - d), rng.bool());
        let trailing = if merges { 0..=rng.usize(0..=k) } else { d..=rng.usize(d..=k - l) };
        let mut settings = format!("d={d},k={k},l={l},r={},length={length}", trailing.end());
        settings += if merges { ",join=merge" } else { "" };
        let mut rings = Vec::new();
        if rng.bool() {
            let charge = 2 * rng.isize(-1..=1) + length as isize % 2;
            settings += &format!(",charge={charge}");
            rings.push(Ring::of_charge(charge));
        }
        if rings.is_empty() || rng.bool() {
            let (index, inner) = (rng.usize(..length), rng.usize(..3));
            let ring = format!("{index}:{inner}..{}@{}/1", inner + rng.usize(1..4), rng.i32(-2..3));
            settings += &format!(",rings={ring}");
            rings.push(Ring::parse(&ring, length).unwrap());
        }
        let runs = Constraint::runs(RunLimits { d, k: Some(k) });
        let is_word = |word: &Bits| {
            word.iter().take_while(|bit| !bit).count() <= l
                && trailing.contains(&word.iter().rev().take_while(|bit| !bit).count())
                && runs.first_violation(word).is_none()
                && rings.iter().all(|ring| ring.holds(word))
        };
        let expected: Vec<Bits> =
            (0..1 << length).map(|word| Bits::from_value(word, length)).filter(is_word).collect();
        let code = format!("spectrum:{settings}").parse::<Code>();
        if expected.len() < 2 {
            assert!(code.unwrap_err().to_string().contains("a code needs 2"), "{settings}");
            continue;
        }
        assert_eq!(words(&settings), expected, "{settings}");
        exercised(&code.unwrap());
        checked += 1;
    }
}

#[test]
fn short_weights_lose_little_rate_and_keep_the_charge() {
    let code = |settings: &str| format!("spectrum:d=1,k=7,{settings}").parse::<Code>().unwrap();
    let rom_bits = |code: &Code| -> usize {
        code.design().encoder_rtl().roms().iter().map(|rom| rom.depth() * rom.width).sum()
    };
    let (exact, short) = (code("n=96,charge=0"), code("n=96,charge=0,p=10"));
    assert!(short.source_bits() + 1 >= exact.source_bits());
    assert!(3 * rom_bits(&short) < rom_bits(&exact));
    for settings in ["n=40,charge=0,p=4", "n=31,charge=5,p=6", "n=18,rings=1:4,p=3"] {
        exercised(&code(settings));
    }
}

#[test]
fn impossible_codes_are_refused_with_a_way_out() {
    for (settings, way_out) in [
        ("d=2,k=4,r=5,n=8", "r must be from 0 to 4"),
        ("d=2,k=4,l=1,r=1,n=8", "use join=merge"),
        ("d=1,k=7,n=15,charge=0", "an odd number"),
        ("d=1,k=7,n=16,rings=16:1", "choose from 0 to 15"),
        ("d=1,k=7,n=16,rings=1:3..2", "is not a ring"),
        ("d=1,k=7,n=48,charge=0,m=32", "the nearest rate that works is 28/48"),
        ("d=1,k=7,n=300,charge=0", "from 2 to 256"),
        ("d=1,k=7,n=16,length=15", "give only one"),
    ] {
        let error = format!("spectrum:{settings}").parse::<Code>().unwrap_err().to_string();
        assert!(error.contains(way_out), "{error}");
    }
}
