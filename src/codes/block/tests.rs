use super::{principal_states, shortest};
use crate::constraint::RunLimits;
use crate::engines::designer::words::Rate;
use crate::{Bits, Code, Core};

fn limits(d: usize, k: usize) -> RunLimits {
    RunLimits { d, k: Some(k) }
}

fn code(text: &str) -> Code {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn fact(text: &str, label: &str) -> String {
    code(text).design().facts().into_iter().find(|(known, _)| *known == label).unwrap().1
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
