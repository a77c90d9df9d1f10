use super::{Allocation, Census, Types};
use crate::Code;
use crate::constraint::RunLimits;
use crate::engines::designer::words::{Codeword, Rate};

fn limits(d: usize, k: usize) -> RunLimits {
    RunLimits { d, k: Some(k) }
}

fn code(text: &str) -> Code {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn census(d: usize, n: usize) -> Census {
    Census::of(&Codeword::all(d, n).unwrap(), d)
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
