use super::published::{alternate, dense, plain};
use crate::constraint::{Constraint, Graph, RunLimits};
use crate::engines::overlapping::{OverlappingCode, OverlappingTable};
use crate::model::{Swing, digital_sum_rms};
use crate::{Bits, Code, Core, Cosim, Simulator};

/// The words for some bytes from S0, at the lower address always.
fn lower_words(table: &OverlappingTable) -> Vec<u32> {
    let mut state = 0;
    let word = |byte| {
        let address = table.candidates(state, byte).first;
        state = table.next_states[address];
        table.words[address]
    };
    [0x00, 0x01, 0x26, 0x46, 0x80, 0xff, 0x17, 0x10].map(word).into()
}

#[test]
fn known_answers() {
    assert_eq!(lower_words(&plain()), [0x21, 0x22, 0x212, 0x811, 0x1221, 0x2480, 0x4048, 0x4082]);
    assert_eq!(lower_words(&alternate()), [0x21, 0x22, 0x84, 0x481, 0x1221, 0x2480, 0x4092, 0x109]);
    assert_eq!(lower_words(&dense(4)), [4, 0x2004, 0x2202, 0x110, 0x1049, 0x1240, 0x4100, 0x4901]);
    assert_eq!(lower_words(&dense(8))[7], 0x2081);
}

#[test]
fn the_examples_of_section_2() {
    let table = plain();
    assert_eq!(table.words[table.candidates(3, 38).first], 0x4212);
    let both = table.candidates(1, 70);
    assert_eq!([table.words[both.first], table.words[both.second.unwrap()]], [0x0811, 0x4811]);
}

#[test]
fn dc_control_shares_are_the_papers() {
    let tables = [plain(), alternate(), dense(4), dense(5), dense(6), dense(7), dense(8)];
    let shares = tables.map(|table| table.dc_control_share());
    assert_eq!(
        shares.map(|share| format!("{:.1}", 100.0 * share)),
        ["49.7", "48.6", "7.6", "9.7", "11.0", "11.8", "12.2"]
    );
    assert_eq!(
        shares.map(|share| (share * 65536.0).round() as u32),
        [32589, 31833, 4966, 6338, 7206, 7719, 7992]
    );
}

#[test]
fn every_path_keeps_the_run_limits() {
    for (table, k) in [(plain(), 10), (alternate(), 10), (dense(4), 12), (dense(8), 12)] {
        assert_eq!(table.limits(), RunLimits { d: 2, k: Some(k) });
    }
}

#[test]
fn the_alternate_code_never_sends_0001_eight_times() {
    let sends_it = |table: OverlappingTable| {
        let pattern = |place: usize| place % 4 == 3;
        let avoiding = Graph::explore([0], |&matched: &usize, bit| match bit == pattern(matched) {
            true => Some(matched + 1).filter(|&matched| matched < 32),
            false => Some(if bit { 0 } else { 3 }),
        });
        // The pattern covers a whole word, so three words in a row would show it.
        let constraint = Constraint::none().and("", &avoiding);
        let after = |address: usize| table.ranges[table.next_states[address]].clone();
        let is_periodic =
            |&address: &usize| [0x1111, 0x2222, 0x4444, 0x8888].contains(&table.words[address]);
        (0..table.words.len()).any(|first| {
            after(first).filter(is_periodic).any(|middle| {
                after(middle).any(|last| {
                    let mut bits = Bits::new();
                    [first, middle, last]
                        .iter()
                        .for_each(|&at| bits.push_value(table.words[at].into(), 16));
                    constraint.first_violation(&bits).is_some()
                })
            })
        })
    };
    assert!(sends_it(plain()));
    assert!(!sends_it(alternate()));
}

fn wander(code: &str) -> f64 {
    let source = Bits::random(8 * 50_000, &mut fastrand::Rng::with_seed(1));
    digital_sum_rms(&Core::new(code.parse().unwrap()).encode(&source))
}

#[test]
fn the_choices_steer_the_sum_and_looking_ahead_steers_it_better() {
    // Left alone, the sum would wander by about 1000.
    for (code, most) in [
        ("roth-2-10", 5.5),
        ("roth-2-10-alt", 5.5),
        ("roth-2-12", 15.0),
        ("roth-2-12:level=4", 23.0),
    ] {
        let separator = if code.contains(':') { ',' } else { ':' };
        let (ahead, at_once) = (wander(code), wander(&format!("{code}{separator}lookahead=0")));
        println!("{code}: {ahead:.1}, and {at_once:.1} with lookahead=0");
        assert!(ahead < most && ahead < 0.8 * at_once, "{code}: {ahead} and {at_once}");
    }
}

#[test]
fn sixteen_pairs_of_the_dense_table_have_equal_parity() {
    let table = dense(8);
    let turns = |address: usize| Swing::of(table.words[address], 15).turns;
    assert_eq!(
        (0..551 - 256).filter(|&address| turns(address) == turns(address + 256)).count(),
        16
    );
}

#[test]
fn hardware_equals_the_model_at_every_level_and_lookahead() {
    let levels = [(4, 0), (5, 1), (6, 3), (7, 32)]
        .map(|(level, lookahead)| format!("roth-2-12:level={level},lookahead={lookahead}"));
    for text in levels.into_iter().chain(["roth-2-10:lookahead=0".to_owned()]) {
        let core = Core::new(text.parse().unwrap());
        let report = Cosim::new(&core).simulator(Simulator::Builtin).words(300).run().unwrap();
        assert!(report.passed(), "{text}: {report}");
    }
}

#[test]
fn a_table_that_cannot_be_decoded_is_refused() {
    let refusal = |damage: fn(&mut OverlappingTable)| {
        let mut table = dense(4);
        damage(&mut table);
        OverlappingCode::design(table, 0, crate::design::Symbols::ONE, Vec::new())
            .err()
            .unwrap()
            .to_string()
    };
    assert!(refusal(|table| table.words[5] = table.words[9]).contains("twice"));
    assert!(refusal(|table| table.ranges[0].end = 255).contains("at least 256"));
    assert!(refusal(|table| table.ranges[2].end = 294).contains("before address 292"));
    assert!(refusal(|table| table.next_states[0] = 4).contains("next state"));
}

#[test]
fn only_the_dense_code_has_levels() {
    assert!("roth-2-10:level=5".parse::<Code>().unwrap_err().to_string().contains("roth-2-12"));
}
