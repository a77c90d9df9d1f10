use std::collections::HashSet;

use num_bigint::BigUint;

use super::model::Interval;
use super::weights::Layout;
use super::{Boundary, Enumerative, Plan, Precision, Rounding, Trellis};
use crate::constraint::{Constraint, Graph, RunLimits};
use crate::{Bits, Code, Core, Cosim, Simulator};

impl Plan {
    /// The block with this rank from the start of a word, as the channel carries it.
    pub(crate) fn block(&self, rank: impl Into<BigUint>) -> Bits {
        let trellis = &self.trellis;
        let path = trellis.unrank(trellis.block(), &mut { trellis.start }, rank.into());
        path.iter().map(|bit| bit != self.inverted).collect()
    }

    /// Every block, in the order of their ranks.
    pub(crate) fn blocks_listed(&self) -> Vec<Bits> {
        let count = u32::try_from(&self.trellis.codewords).unwrap();
        (0..count).map(|rank| self.block(rank)).collect()
    }
}

/// Co-simulates a code, checks that its parameters give it again, and gives some of its output.
pub(crate) fn exercised(code: &Code) -> Bits {
    let core = Core::new(code.clone());
    let report = Cosim::new(&core).simulator(Simulator::Builtin).words(8).run().unwrap();
    assert!(report.passed(), "{code}: {report}");

    let settings: Vec<String> =
        code.design().parameters().iter().map(|(key, value)| format!("{key}={value}")).collect();
    let again = format!("{}:{}", code.family().name, settings.join(",")).parse().unwrap();
    let mut source = Bits::random(20 * code.source_bits(), &mut fastrand::Rng::with_seed(1));
    source.append(&Bits::zeros(4 * code.source_bits()));
    source.append(&Bits::ones(4 * code.source_bits()));
    let channel = core.encode(&source);
    assert_eq!(Core::new(again).encode(&source), channel, "{code}");
    channel
}

/// (d,k) words that start and end just after a one.
fn runs_code(d: usize, k: usize, n: usize, p: Precision) -> Enumerative {
    let limits = RunLimits { d, k: Some(k) };
    let boundary = Boundary { starts: vec![0], ends: vec![0] };
    let trellis = Trellis::new(limits.graph(), &boundary, n, Rounding::Each(p), None).unwrap();
    let (m, constraint) = (trellis.codewords.bits() as usize - 1, Constraint::runs(limits));
    let (parameters, facts) = (Vec::new(), Vec::new());
    Enumerative::new(
        Plan { trellis, m, blocks: 1, inverted: false, constraint, parameters, facts },
        1,
    )
    .unwrap()
}

fn verdicts(code: &Enumerative) -> Vec<bool> {
    code.statements().into_iter().map(|(_, holds)| holds).collect()
}

#[test]
fn the_decoder_accepts_just_the_words_that_the_encoder_sends() {
    for p in [Precision::Bits(2), Precision::Bits(3), Precision::Exact] {
        let plan = runs_code(0, 2, 13, p).plan;
        let sent: Vec<Bits> = (0..1_u32 << plan.m).map(|rank| plan.block(rank)).collect();
        let mut accepted = Vec::new();
        for word in (0..1 << 13).rev().map(|word| Bits::from_value(word, 13)) {
            let mut interval = Interval::whole(plan.m, plan.trellis.start);
            let mut steps = plan.trellis.layers.iter().zip(word.iter());
            if steps.all(|(layer, bit)| interval.narrow(&plan.trellis, layer, bit)) {
                assert_eq!(interval.first, accepted.len().into());
                accepted.push(word.clone());
            }
        }
        assert_eq!(accepted, sent, "p={p}");
    }
}

#[test]
fn each_exact_check_finds_its_own_fault() {
    let fresh = || runs_code(1, 5, 60, Precision::Bits(5));
    assert_eq!(verdicts(&fresh()), [true; 4]);

    let mut code = fresh();
    code.plan.trellis.layers[30].weights[0].1 >>= 1;
    assert!(!verdicts(&code)[0]);

    let mut code = fresh();
    code.window.width -= 2;
    assert_eq!(verdicts(&code), [true, false, true, true]);

    let mut code = fresh();
    *code.weights.rom.words[code.weights.rows[30]].as_mut().unwrap() -= 1_u8;
    assert_eq!(verdicts(&code), [true, true, false, true]);

    let mut code = fresh();
    code.plan.constraint = Constraint::none().and("", &Graph::digital_sum(20));
    assert_eq!(verdicts(&code), [true, true, true, false]);
}

fn engine(code: &Code) -> &Enumerative {
    let design: &dyn std::any::Any = code.design();
    design.downcast_ref::<std::sync::Arc<Enumerative>>().unwrap()
}

#[test]
fn the_corner_words_use_every_weight_that_a_rank_can_meet() {
    let code = "dcrll:d=1,k=6,dsv=9,m=14,p=4".parse().unwrap();
    let plan = &engine(&code).plan;
    let met = |ranks: &mut dyn Iterator<Item = u64>| {
        let mut met = HashSet::new();
        for rank in ranks {
            let mut state = plan.trellis.start;
            for (place, bit) in plan.block(rank).iter().enumerate() {
                met.insert((place, plan.trellis.graph.step(state, true)));
                state = plan.trellis.graph.step(state, bit).unwrap();
            }
        }
        met
    };
    let corners = engine(&code).using_every_weight();
    let mut ranks = (0..corners.len()).step_by(14).map(|start| corners.value(start, 14));
    let missed = &met(&mut (0..1 << 14)) - &met(&mut ranks);
    assert!(missed.iter().all(|(_, target)| target.is_none()), "{missed:?}");
}

#[test]
fn both_layouts_of_the_rom_equal_the_model() {
    for (text, layout) in [
        ("dcrll:d=2,k=8,dsv=13,m=30", Layout::Wide),
        ("forbid:g=3,i=4,m=30", Layout::Wide),
        ("dcrll:d=2,k=8,dsv=31,m=30,p=exact", Layout::Packed),
        ("dcrll:d=0,k=8,dsv=20,m=30,p=exact,return=2", Layout::Packed),
    ] {
        let code = text.parse().unwrap();
        assert!(engine(&code).weights.layout == layout, "{text}");
        exercised(&code);
    }
}

/// The first rows of a word lack some states, and so differ from those of the period.
#[test]
fn a_period_of_the_mantissas_is_stored_once() {
    for (preset, preamble, period) in [("emc1", 104, 310), ("emc2", 104, 310), ("emc7", 168, 26)] {
        let code = preset.parse().unwrap();
        let rows = engine(&code).weights.rom.depth();
        assert!((period..=preamble + period + 24).contains(&rows), "{preset}: {rows}");
    }
}

#[test]
fn lanes_equal_the_model_and_send_the_stream_of_one_lane() {
    let codes = [
        "forbid:patterns=101,m=3",
        "forbid:patterns=1111,m=18",
        "forbid:g=4,i=4,m=40",
        "dcrll:d=1,k=7,dsv=9,m=12,scheme=c2,return=3",
        "spectrum:d=1,k=5,length=12,charge=0,join=merge",
    ];
    for (code, lanes) in codes.into_iter().flat_map(|code| [2, 3, 8].map(|lanes| (code, lanes))) {
        let wide: Code = format!("{code},lanes={lanes}").parse().unwrap();
        exercised(&wide);
        let source = Bits::random(3 * wide.source_bits(), &mut fastrand::Rng::with_seed(2));
        let narrow = Core::new(code.parse().unwrap());
        assert_eq!(Core::new(wide).encode(&source), narrow.encode(&source), "{code}");
    }
}
