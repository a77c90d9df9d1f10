use std::sync::Arc;

use super::ParityCode;
use crate::constraint::ParityCheck;
use crate::gf::Polynomial;
use crate::spec::parse_settings;
use crate::{Bits, Code, Core, Cosim, Simulator};

/// The paper's dominant error events, as the levels that each one turns over.
const EVENTS: [&str; 5] = ["101", "1", "10101", "1010101", "1001"];

fn code(text: &str) -> Code {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn levels(transitions: &Bits) -> Bits {
    let turn = |level: &mut bool, bit: bool| {
        *level ^= bit;
        Some(*level)
    };
    transitions.iter().scan(false, turn).collect()
}

fn design(settings: &str) -> ParityCode {
    let params = parse_settings(settings).unwrap();
    ParityCode::new(&params, Code::inner(&params, Some("fsm-9-13"), 0).unwrap()).unwrap()
}

#[test]
fn the_rates_of_the_papers_table_v() {
    for (preset, m, n, limits) in [
        ("pc-66-97", 66, 97, "(1,18)"),
        ("pc-135-198", 135, 198, "(1,18)"),
        ("pc-279-409", 279, 409, "(1,18)"),
        ("pc-52-97", 52, 97, "(2,20)"),
        ("pc-218-407", 218, 407, "(2,18)"),
    ] {
        let code = code(preset);
        let runs = code.design().constraint().runs.unwrap();
        assert_eq!((code.source_bits(), code.channel_bits(), &*runs.to_string()), (m, n, limits));
    }
    let solved = |settings| Arc::new(design(settings));
    assert_eq!(
        ["g=1+x,m2=12", "g=0x7", "g=X4 + x + 1"]
            .map(|settings| solved(settings).closing.channel_bits),
        [19, 16, 19]
    );
}

#[test]
fn the_set_sizes_of_the_papers_table_iv() {
    let check = ParityCheck { polynomial: Polynomial(0b11), on_levels: true };
    let mut sizes = [[0; 4]; 2];
    for word in (0..1_u64 << 19).filter(|word| word & word >> 1 == 0) {
        sizes[check.share(word, 19) as usize][(word >> 18 << 1 | word & 1) as usize] += 1;
    }
    assert_eq!(sizes, [[2135, 1275, 1275, 805], [2046, 1309, 1309, 792]]);
}

#[test]
fn each_polynomial_misses_the_events_that_the_paper_lists() {
    let missed = |preset| {
        let check = code(preset).design().parity_check().unwrap();
        let is_missed = |event: &&str| check.syndrome(event.chars().map(|bit| bit == '1')) == 0;
        EVENTS.into_iter().filter(is_missed).collect::<Vec<_>>()
    };
    assert_eq!(missed("pc-66-97"), ["101", "1010101", "1001"]);
    assert_eq!(missed("pc-135-198"), ["10101", "1001"]);
    assert!(missed("pc-279-409").is_empty());
}

#[test]
fn every_block_is_a_multiple_of_the_polynomial() {
    let mut rng = fastrand::Rng::with_seed(1);
    for text in
        ["pc-66-97", "pc-279-409", "pc-218-407", "pc-135-198:form=nrzi", "pc:g=0x11d,words=3"]
    {
        let core = Core::new(code(text));
        let (check, n) = (core.design().parity_check().unwrap(), core.code().channel_bits());
        let channel = core.encode(&Bits::random(200 * core.code().source_bits(), &mut rng));
        let checked = if check.on_levels { levels(&channel) } else { channel };
        assert!(
            (0..200)
                .all(|block| check.syndrome(checked.slice(block * n..(block + 1) * n).iter()) == 0),
            "{text}"
        );
    }
}

#[test]
fn every_closing_word_keeps_the_constraint_and_has_one_meaning() {
    for preset in super::FAMILY.presets {
        let code = design(preset.settings);
        let closing = &code.closing;
        let unused = 64 - closing.channel_bits;
        for (syndrome, holdings) in (0..).zip(&closing.holdings) {
            for (state, holding) in holdings.iter().enumerate() {
                let entering = code.normal.edges.iter().flatten().filter(|edge| edge.next == state);
                let before = std::collections::BTreeSet::from_iter(
                    entering.map(|edge| edge.word.trailing_zeros() as usize),
                );
                for source in 0..1 << closing.source_bits {
                    let ends_in_one = source < holding.split;
                    let rank = source + holding.origins[usize::from(ends_in_one)];
                    let (word, next) =
                        closing.unrank(super::closing::List { ends_in_one, syndrome }, rank);
                    let leading = word.leading_zeros() as usize - unused;
                    assert!(
                        before
                            .iter()
                            .all(|zeros| (closing.d..=closing.k).contains(&(zeros + leading)))
                    );
                    assert_eq!(code.check.share(word, closing.channel_bits), syndrome);
                    let offset = next - closing.following(word).start;
                    assert_eq!(
                        code.owner(word),
                        Some((state, source as u64 - offset as u64)),
                        "{}",
                        preset.name
                    );
                }
            }
        }
    }
}

#[test]
fn an_error_in_a_normal_word_does_not_spread_to_the_closing_word() {
    let core = Core::new(code("pc-279-409:form=nrzi"));
    let source = Bits::random(279, &mut fastrand::Rng::with_seed(2));
    let mut channel = core.encode(&source);
    channel.set(100, !channel.bit(100));
    assert_eq!(core.decode(&channel).data.slice(90..279), source.slice(90..279));
}

#[test]
fn a_failed_design_says_what_would_work() {
    for (text, way_out) in [
        ("pc-52-97:k=15", "n2=21 works, and so does k=20"),
        ("pc-218-407:k=15", "k=18"),
        ("pc:g=x+x^2", "a constant term"),
        ("pc:g=1+x^9", "degree 1 to 8"),
        ("pc:g=1+x,code=mfm", "such as an fsm code"),
        ("pc:g=1+x,code=pc-66-97", "pc needs a table of transitions"),
        ("pc:g=1+x,m2=13", "shares a factor with 9"),
    ] {
        let error = text.parse::<Code>().unwrap_err().to_string();
        assert!(error.contains(way_out), "{text}: {error}");
    }
}

#[test]
fn hardware_equals_the_model_for_random_parameters() {
    let mut rng = fastrand::Rng::with_seed(3);
    let normals = [
        "fsm-9-13",
        "fsm-7-13",
        "fsm-6-11",
        "fsm:d=1+k=7+m=6+n=9",
        "fsm:d=3+m=5+n=11",
        "fsm:d=1+m=9+n=13+states=5+3",
    ];
    let mut checked = 0;
    while checked < 12 {
        let (g, form) = (rng.u32(1..32) << 1 | 1, rng.choice(["nrz", "nrzi"]).unwrap());
        let (normal, words, m2) = (rng.choice(normals).unwrap(), rng.usize(2..6), rng.usize(1..13));
        let text = format!("pc:code={normal},g={g:#x},form={form},words={words},m2={m2}");
        let Ok(code) = text.parse::<Code>() else { continue };
        let report =
            Cosim::new(&Core::new(code)).simulator(Simulator::Builtin).words(30).run().unwrap();
        assert!(report.passed(), "{text}: {report}");
        checked += 1;
    }
}
