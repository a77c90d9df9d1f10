use super::*;
use crate::bits::Bits;
use crate::constraint::RunLimits;
use crate::engines::error_control::{Labels, Protection};
use crate::spec::parse_settings;
use crate::{Code, Core, Cosim, Simulator};

fn design(settings: &str) -> Concatenation {
    let params = parse_settings(settings).unwrap();
    Concatenation::new(&params, Code::inner(&params, None, 0).unwrap()).unwrap()
}

fn some_limits() -> impl Iterator<Item = RunLimits> {
    let finite = |d: usize| [2 * d, 2 * d + 1, 2 * d + 4].map(|k| Some(k.max(1)));
    (0..4).flat_map(move |d| finite(d).into_iter().chain([None]).map(move |k| RunLimits { d, k }))
}

#[test]
fn the_tuples_and_blocks_are_those_of_the_paper() {
    for (code, q, symbols) in [("rll-256-371", 11, 34), ("rll-256-466", 13, 36)] {
        let protection = design(&format!("code={code}")).protection;
        assert_eq!((protection.data.len(), protection.code.cyclic.message), (q, symbols));
    }
    assert_eq!(design("code=rll-256-371,order=bliss").protection.code.cyclic.message, 47);
}

#[test]
fn just_the_tuples_that_keep_the_limits_have_symbols() {
    for limits in some_limits() {
        let labels = Labels::compressing(5, limits);
        let keeps = |tuple: &Bits| Constraint::runs(limits).first_violation(tuple).is_none();
        let tuples =
            |length: usize| (0..1 << length).map(move |bits| Bits::from_value(bits, length));
        assert!(tuples(labels.len() + 1).filter(keeps).count() > 32, "{limits}");
        for tuple in (1..=labels.len().min(14)).flat_map(tuples) {
            let symbol = labels.symbol(&tuple);
            assert_eq!(symbol.is_erased, !keeps(&tuple), "{limits} {tuple}");
            assert!(symbol.is_erased || labels.tuple(symbol.value, tuple.len()) == tuple);
        }
    }
}

#[test]
fn every_check_symbol_has_a_word_that_leaves_room_for_its_joints() {
    for limits in some_limits() {
        let labels = Labels::expanding(8, limits);
        for value in 0..256 {
            let word = labels.tuple(value, labels.len());
            let symbol = labels.symbol(&word);
            assert_eq!((symbol.value, symbol.is_erased), (value, false), "{limits}");
            let mut padded = Bits::zeros(limits.d);
            padded.append_range(&word, 0..word.len() + limits.d);
            assert_eq!(Constraint::runs(limits).first_violation(&padded), None, "{limits}");
        }
    }
}

/// The data here is any stream that keeps the limits, with runs of k at the ends of blocks too.
#[test]
fn joints_keep_the_limits_beside_any_data() {
    let mut rng = fastrand::Rng::with_seed(1);
    for limits in some_limits() {
        let strength =
            crate::engines::error_control::reed_solomon::Strength { symbol_bits: 4, t: 1 };
        let labels = (Labels::compressing(4, limits), Labels::expanding(4, limits));
        let protection =
            std::sync::Arc::new(Protection::new(strength, 17, labels.0, labels.1).unwrap());
        let mut data = Bits::new();
        while data.len() < 17 * 500 {
            data.resize(data.len() + rng.usize(limits.d..=limits.k.unwrap_or(12)));
            data.push(true);
        }
        data.resize(17 * 500);
        let channel = protection.encoder_model().frame(&data.clone().into());
        assert_eq!(Constraint::runs(limits).first_violation(&channel.bits), None, "{limits}");
        assert_eq!(protection.decoder_model().frame(&channel), data.into(), "{limits}");
    }
}

#[test]
fn broken_runs_are_erasures_and_so_twice_as_many_are_corrected() {
    let core = Core::new("rc-256-371".parse().unwrap());
    let source = Bits::random(256, &mut fastrand::Rng::with_seed(2));
    let mut channel = core.encode(&source);
    for tuples in 1..=9 {
        (0..2).for_each(|bit| channel.set(33 * tuples + bit, true));
        let decoded = core.model(crate::design::Side::Decoder).frame(&channel.clone().into());
        let flags = crate::engines::error_control::reed_solomon::verdict_flags(
            (tuples <= 8).then_some(tuples),
        );
        assert_eq!((decoded.bits == source, decoded.flags(0..256)), (tuples <= 8, flags));
    }
}

#[test]
fn bad_parameters_are_refused_with_a_way_out() {
    for (text, phrase) in [
        ("reverse", "code=rll-256-371"),
        ("rc-256-371:words=8", "raise s"),
        ("rc-256-371:q=12", "q=11"),
        ("rc-256-371:order=conventional,t=16", "raise words to 2"),
        ("reverse:code=knuth-vl1", "words of one length"),
        ("reverse:code=dklr:d=2+k=3+m=16", "k >= 2d"),
        ("reverse:code=dklr:d=1+k=7+m=4,words=1", "raise words to 3"),
        ("reverse:code=dklr:d=1", "in code=dklr:d=1: k is missing"),
        ("reverse:code=rs", "use order=conventional"),
    ] {
        let error = text.parse::<Code>().unwrap_err().to_string();
        assert!(error.contains(phrase), "{text}: {error}");
    }
}

#[test]
fn words_is_one_where_that_always_worked_and_is_solved_for_elsewhere() {
    for (settings, words) in [
        ("code=dklr:d=1+k=7+m=12", 1),
        ("code=dklr:d=1+k=7+m=4", 64),
        ("code=gs-9-13", 1),
        ("code=fsm-9-13", 29),
        ("code=fsm-9-13,order=conventional", 36),
        // Here 29 words would be more symbols than the field has.
        ("code=fsm-9-13,order=bliss,s=5", 7),
    ] {
        assert_eq!(design(settings).inner.words, words, "{settings}");
    }
}

#[test]
fn in_the_conventional_order_only_bursts_of_source_beats_make_gaps() {
    for (code, is_gapless) in [("255b320b", true), ("pc-66-97", false)] {
        let shape = design(&format!("code={code},t=1,words=2,order=conventional")).shape();
        assert_eq!(shape.encoder_clocks == shape.channel_bits, is_gapless, "{code}");
    }
}

#[test]
fn codes_with_a_tail_verify_with_no_gaps() {
    for settings in [
        "fsm-9-13,words=2,t=1,order=bliss",
        "fsm-9-13,words=6,t=1,order=conventional",
        "rll27,words=9,t=1,s=4",
        "rll17,words=20,t=1,order=conventional",
        "pc-66-97,words=1,t=2",
        "gs:p=2+words=6,words=1,t=1,order=conventional",
    ] {
        let core = Core::new(format!("reverse:code={settings}").parse().unwrap());
        assert!(
            crate::design::Side::BOTH.iter().all(|&side| core.pace(side).gapless),
            "{settings}"
        );
        let report = Cosim::new(&core).simulator(Simulator::Builtin).words(8).run().unwrap();
        assert!(report.passed(), "{report}");
    }
}

#[test]
fn hardware_equals_the_model_for_random_parameters() {
    let mut rng = fastrand::Rng::with_seed(3);
    let random_code = || {
        let d = rng.usize(0..4);
        let inner = format!("dklr:d={d}+k={}+m={}", 2 * d + rng.usize(1..7), rng.u8(1..20));
        let order = rng.choice(["reverse", "reverse", "bliss", "conventional"]).unwrap();
        let (words, t, bits) = (rng.u8(1..6), rng.u8(1..=3), rng.u8(4..=9));
        format!("reverse:code={inner},words={words},t={t},s={bits},order={order}").parse()
    };
    for code in std::iter::repeat_with(random_code).filter_map(Result::ok).take(10) {
        let core = Core::new(code);
        let report = Cosim::new(&core).simulator(Simulator::Builtin).words(8).run().unwrap();
        assert!(report.passed(), "{report}");
    }
}

#[test]
fn codes_with_control_symbols_or_wide_beats_verify_inside_a_scheme() {
    for settings in [
        "efm,words=3",
        "efm:symbols=3",
        "8b10b:symbols=4,order=conventional",
        "pearson:length=5+unknown=gain,order=conventional",
    ] {
        let core = Core::new(format!("reverse:code={settings},t=1").parse().unwrap());
        let report = Cosim::new(&core).simulator(Simulator::Builtin).words(8).run().unwrap();
        assert!(report.passed(), "{report}");
    }
}

#[test]
#[ignore = "slow: every preset inside each order"]
fn hardware_equals_the_model_around_every_code_that_it_takes() {
    let examples = crate::families().flat_map(|family| family.examples.iter().copied());
    let mut failures = Vec::new();
    for text in crate::presets().map(|preset| preset.name).chain(examples) {
        let Some(bits) = text.parse::<Code>().ok().map(|code| code.source_bits()) else { continue };
        for order in ["reverse", "conventional"] {
            let (inner, words) = (text.replace(',', "+"), 24_usize.div_ceil(bits));
            let Ok(code) = format!("reverse:code={inner},words={words},t=1,order={order}").parse()
            else {
                continue;
            };
            let core = Core::new(code);
            let report = Cosim::new(&core).simulator(Simulator::Builtin).words(8).run().unwrap();
            failures.extend((!report.passed()).then(|| report.to_string()));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}
