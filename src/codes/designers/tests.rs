use super::ach::Power;
use super::block::{principal_states, shortest};
use super::fsm::{Allocation, Census, Types};
use super::overlap::best_table;
use super::subset::least_sufficient;
use super::words::{Codeword, Rate};
use crate::constraint::{Constraint, RunLimits};
use crate::{Bits, Code, Core, Cosim, Simulator};

fn limits(d: usize, k: usize) -> RunLimits {
    RunLimits { d, k: Some(k) }
}

fn code(text: &str) -> Code {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn fact(text: &str, label: &str) -> String {
    code(text).design().facts().into_iter().find(|(known, _)| *known == label).unwrap().1
}

fn census(d: usize, n: usize) -> Census {
    Census::of(&Codeword::all(d, n).unwrap(), d)
}

#[test]
fn the_subset_is_the_lightest_and_then_the_earliest() {
    let subset =
        |need| least_sufficient(&[5, 5, 3, 3, 3], |&weight| weight, need).map(|parts| parts.0);
    assert_eq!([subset(7), subset(9), subset(20)], [Some(vec![5, 3]), Some(vec![3, 3, 3]), None]);
}

/// As printed, but for m = 22 at (1,7) and the shorter code at (3,11).
#[test]
fn the_surveys_table_6() {
    for (d, k, m, n, efficiency) in [
        (0, 1, 3, 5, 0.864),
        (0, 2, 4, 5, 0.910),
        (0, 3, 9, 10, 0.951),
        (1, 3, 1, 2, 0.907),
        (1, 7, 22, 33, 0.981),
        (2, 5, 4, 10, 0.860),
        (2, 7, 17, 34, 0.966),
        (2, 10, 8, 16, 0.923),
        (3, 7, 46, 115, 0.986),
        (3, 11, 6, 15, 0.886),
        (4, 9, 9, 27, 0.921),
        (4, 14, 12, 33, 0.916),
        (5, 12, 9, 30, 0.890),
        (5, 17, 15, 45, 0.937),
    ] {
        assert_eq!(
            shortest(limits(d, k), Rate { m: 3 * m, n: 3 * n }),
            Some(Rate { m, n }),
            "({d},{k})"
        );
        let found = m as f64 / n as f64 / limits(d, k).capacity();
        assert!((found - efficiency).abs() < 0.0011, "({d},{k}): {found}");
        if m <= 12 && n <= 32 {
            let built = code(&format!("block:d={d},k={k},rate={m}/{n}"));
            let runs = built.design().constraint().runs.unwrap();
            assert!(built.channel_bits() == n && runs.d >= d && runs.k.unwrap() <= k, "({d},{k})");
        }
    }
}

#[test]
fn the_surveys_examples_of_block_codes() {
    assert_eq!(principal_states(limits(1, 3), Rate { m: 1, n: 2 }), [0, 1, 2]);
    let source: Bits = "010111010000".parse().unwrap();
    let encoded = |text| Core::new(code(text)).encode(&source);
    assert_eq!(encoded("block:d=1,k=3,m=1,n=2"), encoded("mfm"));
    assert_eq!(code("block:d=2,k=inf,rate=1/2").channel_bits(), 14);
    assert_eq!(fact("block:d=2,k=inf,m=1,n=2,longest=2", "Words"), "0 = 00, 10 = 0100, 11 = 1000");

    let words = fact("block:d=2,k=7,m=1,n=2,longest=4", "Words");
    let words = Vec::from_iter(words.split(", ").map(|row| row.split_once(" = ").unwrap().1));
    assert_eq!(words, ["0100", "1000", "000100", "001000", "100100", "00001000", "00100100"]);
}

#[test]
fn the_eigenvectors_of_the_survey_and_of_roth() {
    let power = |limits: RunLimits, m: usize, n| {
        Power::new(&limits.graph(), n, 1 << m, usize::MAX).unwrap()
    };
    assert_eq!(power(limits(0, 1), 2, 3).eigenvector(1), None);
    assert_eq!(power(limits(0, 1), 2, 3).eigenvector(2), Some(vec![2, 1]));
    assert_eq!(power(limits(2, 12), 8, 15).eigenvector(1), None);
    let largest = power(limits(2, 12), 8, 15).eigenvector(2).unwrap();
    assert!(
        largest.iter().zip([1, 1, 2, 2, 2, 2, 2, 1, 1]).all(|(&largest, roths)| largest >= roths)
    );
    assert!(power(limits(2, 10), 8, 16).eigenvector(1).is_some());
}

#[test]
fn state_splitting_finds_the_windows_of_the_published_codes() {
    for (settings, window, states) in
        [("d=0,k=1,m=2,n=3", 6, 2), ("d=2,k=7,m=1,n=2", 8, 7), ("d=1,k=7,m=2,n=3", 9, 4)]
    {
        let machine = code(&format!("ach:{settings}")).design().table().unwrap().machine;
        assert_eq!((machine.window_bits(), machine.states()), (Some(window), states), "{settings}");
    }
}

/// Tables II and V leave some rates out.
#[test]
fn immink_and_kims_tables_i_ii_and_v() {
    for (k, capacities) in [
        (7, [0.6793, 0.5174]),
        (8, [0.6853, 0.5293]),
        (9, [0.6888, 0.5369]),
        (10, [0.6909, 0.5418]),
        (11, [0.6922, 0.5450]),
    ] {
        assert!(
            [1, 2]
                .iter()
                .zip(capacities)
                .all(|(&d, capacity)| (limits(d, k).capacity() - capacity).abs() < 1e-4)
        );
    }
    let table_ii = [
        (34, 49, 0.0525),
        (9, 13, 0.2786),
        (11, 16, 0.9711),
        (13, 19, 1.4449),
        (15, 22, 1.7895),
        (17, 25, 2.0514),
    ];
    let table_v = [
        (11, 20, 0.2720),
        (17, 31, 0.5644),
        (6, 11, 1.0962),
        (19, 35, 1.5672),
        (13, 24, 1.7830),
        (20, 37, 1.9872),
        (7, 13, 2.3642),
        (15, 28, 2.8623),
        (8, 15, 3.2940),
    ];
    for (d, table, excess) in [(1, &table_ii[..], 0.0), (2, &table_v[..], 0.007)] {
        let capacity = RunLimits { d, k: None }.capacity();
        for &(m, n, loss) in table {
            let found = 100.0 * (1.0 - m as f64 / n as f64 / capacity);
            assert!(
                Rate { m, n }.check(capacity, "it").is_ok()
                    && (found + excess - loss).abs() < 0.002,
                "{m}/{n}: {found}"
            );
        }
    }
    let least_k =
        |d, rate: Rate| (d + 1..).find(|&k| rate.check(limits(d, k).capacity(), "it").is_ok());
    assert_eq!([least_k(1, Rate { m: 9, n: 13 }), least_k(2, Rate { m: 6, n: 11 })], [Some(12); 2]);
}

#[test]
fn immink_and_kims_tables_iii_and_viii() {
    let thirteen = census(1, 13);
    let machines = (1..=13).flat_map(|states| Types::all(1, states));
    let enough =
        machines.filter(|types| thirteen.code_size(types) >= 512).map(|types| types.to_string());
    assert_eq!(Vec::from_iter(enough), ["3+2", "5+3", "6+4", "7+5", "8+5"]);
    let size = |census: &Census, types: &[usize]| census.code_size(&Types(types.to_vec()));
    assert_eq!(
        [size(&thirteen, &[3, 2]), size(&thirteen, &[8, 5]), size(&census(1, 12), &[8, 5])],
        [516, 520, 321]
    );
    let table_viii = [[1, 1, 1], [2, 1, 2], [3, 1, 3], [4, 2, 3], [7, 3, 5], [13, 6, 9]];
    assert_eq!(
        table_viii.map(|types| size(&census(2, 16), &types)),
        [426, 430, 431, 447, 450, 452]
    );
}

/// The sets E that Tables IV and VI share out, as sums of their rows.
#[test]
fn immink_and_kims_tables_iv_and_vi() {
    assert_eq!(census(1, 13).0, [[52 + 37, 72 + 72], [52 + 52 + 27 + 13, 72 + 72 + 87 + 2]]);
    // Table VI has no use for the word of zeros.
    assert_eq!(census(2, 11).0, [[9, 6, 13], [6, 4, 9], [13, 9, 18 + 1]]);
}

#[test]
fn immink_and_kims_table_vii() {
    for (preset, d, k, states, efficiency) in [
        ("fsm-11-20", 2, 23, 9, 0.9975),
        ("fsm-7-13", 2, 11, 9, 0.9880),
        ("fsm-6-11", 2, 15, 9, 0.9915),
        ("fsm-9-13-k14", 1, 14, 13, 0.9979),
        ("fsm-9-13", 1, 18, 5, 0.9973),
        ("fsm-11-16", 1, 10, 13, 0.9951),
    ] {
        let code = code(preset);
        let (design, machine) = (code.design(), code.design().table().unwrap().machine);
        assert_eq!(
            (machine.run_limits(false), machine.states()),
            (limits(d, k), states),
            "{preset}"
        );
        assert!(
            (design.shape().rate() / design.constraint().capacity() - efficiency).abs() < 1e-4,
            "{preset}"
        );
        let bits: usize =
            design.encoder_rtl().roms().iter().map(|rom| rom.width * rom.depth()).sum();
        assert!(bits < 80_000, "{preset} has {bits} bits of ROM");
    }
}

#[test]
fn each_state_has_its_own_limit_on_leading_zeros() {
    let (words, types) = (Codeword::all(1, 13).unwrap(), Types(vec![3, 2]));
    let most_leading = |k| {
        Allocation::find(&words, &types, limits(1, k), Rate { m: 9, n: 13 })
            .map(|found| found.most_leading)
    };
    assert_eq!([most_leading(18), most_leading(17)], [Some(vec![0, 1, 1, 3, 10]), None]);
}

#[test]
fn states_and_k_are_solved_for() {
    let solved = |text| {
        code(text)
            .design()
            .parameters()
            .into_iter()
            .map(|(_, value)| value)
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(solved("fsm:d=1,m=9,n=13"), "1 18 9 13 3+2 1");
    assert_eq!(solved("fsm:d=2,k=15,m=6,n=11,states=9"), "2 15 6 11 4+2+3 1");
}

#[test]
fn roths_method_gives_at_least_his_dc_control() {
    for (k, n, share) in [(10, 16, 0.497), (12, 15, 0.1219)] {
        let table = best_table(limits(2, k), Rate { m: 8, n }, 8).unwrap();
        assert!(table.dc_control_share() >= share, "k={k}: {}", table.dc_control_share());
        assert!(table.ranges.len() <= 8 && table.limits() == limits(2, k));
    }
}

#[test]
fn a_failed_search_says_what_would_work() {
    for (text, way_out) in [
        ("fsm:d=1,k=7,m=9,n=13", "m=9 needs n=14"),
        ("fsm-9-13:k=14", "k=18 works, with states=3+2"),
        ("fsm:d=1,m=9,n=13,states=4", "the smallest machine with enough is states=3+2"),
        ("fsm:d=1,m=9,n=13,states=1+1+1", "a sum of 2 counts"),
        ("fsm:d=0,m=9,n=30", "up to n=17"),
        ("block:d=2,k=10,m=1,n=2", "m=8,n=16 is the shortest"),
        ("block:d=2,k=7,m=1,n=2", "longest=4"),
        ("block:d=1,k=7,rate=2/3", "m=22 and n=33"),
        ("block:d=1,k=7,rate=0.6", "a fraction"),
        ("ach:d=1,k=3,m=2,n=3", "n=4"),
        ("overlap:d=1,k=14,m=9,n=13", "try n=14"),
        ("overlap:d=2,k=12,m=8,n=15,states=1", "it needs states="),
    ] {
        let error = text.parse::<Code>().unwrap_err().to_string();
        assert!(error.contains(way_out), "{text}: {error}");
    }
}

#[test]
fn designed_codes_keep_what_was_asked_and_their_hardware_equals_the_model() {
    let mut rng = fastrand::Rng::with_seed(7);
    for (family, wanted) in [("fsm", 24), ("block", 16), ("ach", 6), ("overlap", 6)] {
        let mut checked = 0;
        while checked < wanted {
            let (d, m) = (rng.usize(0..4), rng.usize(1..7));
            let asked = RunLimits { d, k: (rng.u8(..6) > 0).then(|| rng.usize(d + 2..d + 12)) };
            let n = (m as f64 / asked.capacity()).ceil() as usize + rng.usize(..2);
            let k = asked.k.map_or("inf".to_owned(), |k| k.to_string());
            let text = format!("{family}:d={d},k={k},m={m},n={n}");
            let Ok(code) = text.parse::<Code>() else { continue };
            let core = Core::new(code);
            let channel = core.encode(&Bits::random(6000, &mut rng));
            assert_eq!(Constraint::runs(asked).first_violation(&channel), None, "{text}");
            let report = Cosim::new(&core).simulator(Simulator::Builtin).words(40).run().unwrap();
            assert!(report.passed(), "{text}: {report}");
            checked += 1;
        }
    }
}
