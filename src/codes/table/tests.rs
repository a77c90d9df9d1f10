use crate::{Bits, Code, Core};

fn core(name: &str) -> Core {
    Core::new(name.parse::<Code>().unwrap())
}

#[test]
fn known_answers() {
    let source: Bits = "010111010000".parse().unwrap();
    for (name, channel) in
        [("mfm", "100100010101000100101010"), ("rll27", "100100100001000100000100")]
    {
        assert_eq!(core(name).encode(&source).to_string(), channel, "{name}");
    }
}

#[test]
fn run_limits_are_derived_from_the_tables() {
    for (name, limits) in [("mfm", "(d,k) = (1,3)"), ("rll27", "(d,k) = (2,7)")] {
        assert_eq!(name.parse::<Code>().unwrap().design().constraint().to_string(), limits);
    }
}

#[test]
fn the_rll27_window_is_that_of_the_surveys_equation() {
    let machine =
        super::published::TABLES.iter().find(|(name, _)| *name == "rll27").unwrap().1().unwrap();
    let window = super::Window::derive(&machine, machine.run_limits()).unwrap();
    assert_eq!((window.memory, window.anticipation), (2, 1));
    for seen in (0..256).filter(|&seen| window.is_valid[seen]) {
        let x = |index: usize| seen >> (index - 1) & 1 == 1;
        let equation = (x(4) && !x(1)) || (x(7) && !x(5) && x(3)) || (x(3) && x(8)) || x(6);
        assert_eq!(window.data[seen] == 1, equation, "{seen:08b}");
    }
}

#[test]
fn a_missing_mfm_clock_is_flagged_and_the_data_still_comes_out() {
    let decoded = core("mfm").decode(&Bits::from_bytes(&[0x44, 0x89]));
    assert_eq!(decoded.data.to_bytes(), [0xa1]);
    assert_eq!(decoded.errors.into_iter().flatten().collect::<Vec<_>>(), [5]);
}
