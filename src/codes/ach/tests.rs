use super::Power;
use crate::Code;
use crate::constraint::RunLimits;

fn limits(d: usize, k: usize) -> RunLimits {
    RunLimits { d, k: Some(k) }
}

fn code(text: &str) -> Code {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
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
