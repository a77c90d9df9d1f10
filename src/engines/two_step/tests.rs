use super::steps::split;
use crate::{Bits, Code, Core, Cosim, Simulator};

fn code(text: &str) -> Code {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn efficiency(text: &str) -> f64 {
    let code = code(text);
    code.design().shape().rate() / code.design().constraint().capacity()
}

/// CODE text for the first `size` words of `width` bits.
fn counting(size: usize, width: usize) -> String {
    let words: Vec<String> = (0..size).map(|word| format!("{word:0width$b}")).collect();
    format!("two-step:list={}", words.join("+"))
}

#[test]
fn the_first_line_of_a_word_file_is_a_title_only_if_it_holds_no_word() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("words.txt");
    let read = |text: &str| {
        std::fs::write(&path, text).unwrap();
        format!("two-step:file={}", path.display()).parse::<crate::Code>()
    };
    let source = crate::Bits::from_bytes(b"words");
    let encoded = |text: &str| crate::Core::new(read(text).unwrap()).encode(&source);
    assert_eq!(encoded("List 1\n011 // first\n101\n110\n"), encoded("011 101 110"));
    for (text, message) in [
        ("O11\n101\n110\n", "line 1: \"O11\" is not a word"),
        ("words: 011\n101\n110\n", "line 1: \"words:\" is not a word"),
        ("data,word\n000,011\n001,101\n", "line 1 heads 2 columns"),
    ] {
        let error = read(text).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn known_answers_of_255b320b() {
    let core = Core::new(code("255b320b"));
    assert_eq!(core.encode(&Bits::ones(255)).to_string(), "1111100000".repeat(32));
    let zeros: String = core
        .encode(&Bits::zeros(255))
        .to_bytes()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    assert_eq!(
        zeros,
        "07c3d16c6b1d47c274ad2d8c734cda398f143d1e4b93952d55571695c98b6559c6a5b2715cc761e8"
    );
    assert_eq!(format!("{:.3}", 100.0 * (1.0 - efficiency("255b320b"))), "0.107");
}

#[test]
fn table_ii_of_balanced_codes() {
    for (length, source_bits, words, efficiencies) in [
        (8, 6, 1, ["0.979", "0.979", "0.994"]),
        (10, 8 * 32 - 1, 32, ["0.877", "0.999", "0.999"]),
        (12, 10 * 5 - 1, 5, ["0.914", "0.995", "0.995"]),
        (14, 12 * 3 - 1, 3, ["0.937", "0.993", "0.994"]),
        (16, 14 * 2 - 1, 2, ["0.952", "0.989", "0.994"]),
    ] {
        let text = format!("fixed-weight:length={length}");
        assert_eq!(
            (code(&text).source_bits(), code(&text).channel_bits()),
            (source_bits, words * length)
        );
        let measured = [",words=1", "", ",method=variable"]
            .map(|more| format!("{:.3}", efficiency(&format!("{text}{more}"))));
        assert_eq!(measured, efficiencies, "{length}");
    }
}

#[test]
fn radix_conversion_has_the_papers_rates() {
    assert_eq!(code("255b320b:method=radix,words=10").source_bits(), 79);
    let first_gain = code(&format!("{},method=radix", counting(33, 6)));
    assert_eq!((first_gain.source_bits(), first_gain.channel_bits()), (116, 23 * 6));

    let decimal = Core::new(code(&format!("{},method=radix,words=4", counting(10, 4))));
    assert_eq!(split(&decimal.encode(&Bits::from_value(8_073, 13)), 4), [8, 0, 7, 3]);
    assert!(decimal.decode(&Bits::from_value(0x8191, 16)).errors.is_empty());
    assert!(!decimal.decode(&Bits::from_value(0x8192, 16)).errors.is_empty());
}

#[test]
fn example_4_of_the_variable_to_fixed_code() {
    let core = Core::new(code(&format!("{},method=variable", counting(5, 3))));
    let source = "001 01 10 000 11".parse().unwrap();
    let channel = core.encode(&source);
    assert_eq!(split(&channel, 3), [1, 2, 3, 0, 4]);
    assert_eq!(core.decode(&channel).data, source);
}

#[test]
fn pearson_codes_have_the_rates_of_formula_6() {
    for length in 3..=10 {
        for (unknown, t) in [("offset", 0), ("gain", 1)] {
            let bits_a_word = length as f64 - f64::from(t + 1 - length).exp2();
            for method in ["replace", "variable"] {
                let code =
                    code(&format!("pearson:length={length},unknown={unknown},method={method}"));
                assert!(
                    (code.design().shape().rate() * f64::from(length) - bits_a_word).abs() < 1e-9,
                    "{code}"
                );
            }
        }
    }
}

#[test]
fn block_lengths_follow_formulas_4_7_and_10() {
    for size in 3_usize..64 {
        for combine in 1..=3 {
            let symbols = size.pow(combine);
            let q = symbols.next_power_of_two().ilog2() as usize;
            let expected = (1_usize << (q - 1))
                .checked_div((1 << q) - symbols)
                .map_or(q, |words| words * q - 1);
            let code = code(&format!("{},combine={combine}", counting(size, 6)));
            assert_eq!(code.source_bits(), expected, "{size}^{combine}");
            assert_eq!(expected == q - 1, 4 * symbols < 3 << q, "{size}^{combine}");
        }
    }
}

#[test]
fn the_constraint_is_the_list_and_nothing_else() {
    let constraint = code("two-step:list=0100+0010+1010").design().constraint();
    let check = |text: &str| constraint.first_violation(&text.parse().unwrap());
    assert_eq!(
        [check("0100 1010 0010"), check("0100 1000"), check("1001")],
        [None, Some(6), Some(2)]
    );
    assert!((constraint.capacity() - 3_f64.log2() / 4.0).abs() < 1e-9);
    assert_eq!(constraint.runs.unwrap().to_string(), "(1,4)");
    assert_eq!(code("255b320b").design().constraint().runs.unwrap().to_string(), "(0,9)");
}

#[test]
fn impossible_requests_name_the_way_out() {
    for (text, way_out) in [
        ("255b320b:words=33", "at most words=32"),
        ("255b320b:method=variable,words=2", "at most words=1"),
        ("255b320b:combine=4", "combine=3"),
        ("fixed-weight:length=4,weight=4", "from 1 to 3"),
        ("two-step", "add list="),
        ("two-step:list=01", "fewer than two"),
        ("two-step:list=01+011", "one length"),
        ("two-step:list=01+10+01", "listed twice"),
        ("two-step:list=01+12", "use 0 and 1"),
    ] {
        let error = text.parse::<Code>().unwrap_err().to_string();
        assert!(error.contains(way_out), "{text}: {error}");
    }
}

#[test]
fn hardware_equals_the_model_for_random_parameters() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut checked = 0;
    while checked < 200 {
        let length = rng.usize(2..=8);
        let mut text = match rng.u8(..5) {
            0 => format!(
                "pearson:length={length},unknown={}",
                rng.choice(["offset", "gain"]).unwrap()
            ),
            1 => format!("fixed-weight:length={length},weight={}", rng.usize(1..length)),
            2 => counting(rng.usize(2..=1 << length), length),
            _ => {
                let width = rng.choice([1, 3, 5, 8, 13, 32]).unwrap();
                let words =
                    (0..rng.usize(2..16)).map(|_| Bits::random(width, &mut rng).to_string());
                format!("two-step:list={}", words.collect::<Vec<_>>().join("+"))
            }
        };
        text += rng.choice(["", "", ",method=radix", ",method=variable"]).unwrap();
        text += rng.choice(["", "", ",combine=2", ",combine=3"]).unwrap();
        text += rng.choice(["", "", ",words=1", ",words=2", ",words=5"]).unwrap();
        let Some(code) = text.parse::<Code>().ok().filter(|code| code.channel_bits() < 300) else {
            continue;
        };
        let report =
            Cosim::new(&Core::new(code)).simulator(Simulator::Builtin).words(20).run().unwrap();
        assert!(report.passed(), "{text}: {report}");
        checked += 1;
    }
}
