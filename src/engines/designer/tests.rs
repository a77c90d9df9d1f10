use super::subset::least_sufficient;
use crate::constraint::{Constraint, RunLimits};
use crate::{Bits, Code, Core, Cosim, Simulator};

#[test]
fn the_subset_is_the_lightest_and_then_the_earliest() {
    let subset =
        |need| least_sufficient(&[5, 5, 3, 3, 3], |&weight| weight, need).map(|parts| parts.0);
    assert_eq!([subset(7), subset(9), subset(20)], [Some(vec![5, 3]), Some(vec![3, 3, 3]), None]);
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
