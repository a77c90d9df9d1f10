use std::f64::consts::TAU;

use crate::{Bits, Code, Core, Cosim, Simulator};

fn core(text: &str) -> Core {
    Core::new(text.parse().unwrap_or_else(|error| panic!("{text}: {error}")))
}

/// The spectral density of the levels at f = 1e-4 in dB, as the mean over Hann windows of four
/// periods. The window keeps the far stronger higher frequencies out.
fn density(transitions: &Bits) -> f64 {
    const LENGTH: usize = 40_000;
    let window = |place: usize| 1.0 - (TAU * place as f64 / LENGTH as f64).cos();
    let kernel = Vec::from_iter((0..LENGTH).map(|place| {
        let (sin, cos) = (TAU * 1e-4 * place as f64).sin_cos();
        (window(place) * cos, window(place) * sin)
    }));
    let turn = |level: &mut f64, turns: bool| {
        *level *= if turns { -1.0 } else { 1.0 };
        Some(*level)
    };
    let levels = Vec::from_iter(transitions.iter().scan(1.0, turn));
    let powers = Vec::from_iter(levels.windows(LENGTH).step_by(LENGTH / 2).map(|levels| {
        let terms = levels.iter().zip(&kernel);
        let (real, imaginary) = terms.fold((0.0, 0.0), |sum, (level, term)| {
            (sum.0 + level * term.0, sum.1 + level * term.1)
        });
        (real * real + imaginary * imaginary) / (1.5 * LENGTH as f64)
    }));
    10.0 * (powers.iter().sum::<f64>() / powers.len() as f64).log10()
}

#[test]
fn the_density_of_a_white_stream_is_0_db() {
    assert!(density(&Bits::random(8_000_000, &mut fastrand::Rng::with_seed(1))).abs() < 0.6);
}

#[test]
fn the_preset_has_the_papers_rate_and_spectrum() {
    let core = core("gs-9-13");
    assert_eq!(format!("{:.5}", core.shape().rate()), "0.68376");
    let channel = core.encode(&Bits::random(400 * 17_100, &mut fastrand::Rng::with_seed(2)));
    let density = density(&channel);
    println!(
        "H(1e-4) = {density:.1} dB over {} channel bits; the paper has -24.3 dB",
        channel.len()
    );
    assert!((density + 24.3).abs() < 2.0, "{density}");

    let long_runs = |bits: &Bits| bits.to_string().split('1').filter(|run| run.len() > 10).count();
    let unguided = self::core("fsm-9-13-k14")
        .encode(&Bits::random(405 * 17_100, &mut fastrand::Rng::with_seed(2)));
    let (guided, unguided) = (long_runs(&channel), long_runs(&unguided));
    println!("{guided} runs of more than 10 zeros, against {unguided} from the inner code alone");
    assert!(20 * guided < unguided);
}

#[test]
fn the_scrambler_divides_the_data_by_the_polynomial() {
    let (guided, inner) = (core("gs:code=fm,g=1+x+x^3,words=16"), core("fm"));
    let data: Bits = "1011001110001".parse().unwrap();
    let scrambled = inner.decode(&guided.encode(&data)).data;
    let product = (3..16)
        .map(|place| scrambled.bit(place) ^ scrambled.bit(place - 1) ^ scrambled.bit(place - 3));
    assert_eq!(product.collect::<Bits>(), data);
}

#[test]
fn lanes_change_the_clocks_but_not_the_bits() {
    let source = Bits::random(4000, &mut fastrand::Rng::with_seed(3));
    let cores = [1, 3, 32].map(|lanes| core(&format!("gs-9-13:lanes={lanes}")));
    assert!(cores.iter().all(|core| core.encode(&source) == cores[0].encode(&source)));
    assert_eq!(cores.map(|core| core.shape().encoder_clocks), [1496, 553, 132]);
    assert_eq!(core("gs-9-13").shape().encoder_clocks, 553);
}

#[test]
fn bad_parameters_are_refused_with_a_way_out() {
    for (text, way_out) in [
        ("gs:words=8", "add p="),
        ("gs:code=mfm,p=4,words=4", "words=5"),
        ("gs-9-13:g=1+x+x^3", "give p=3"),
        ("gs-9-13:code=rll-256-371", "not a table"),
        ("gs-9-13:code=gs-9-13", "not a table"),
        ("gs-9-13:p=2,lanes=5", "from 1 to 4"),
    ] {
        let error = text.parse::<Code>().unwrap_err().to_string();
        assert!(error.contains(way_out), "{text}: {error}");
    }
}

#[test]
fn hardware_equals_the_model_around_every_kind_of_code() {
    let mut rng = fastrand::Rng::with_seed(4);
    for inner in [
        "fsm-9-13",
        "fsm-6-11",
        "mfm",
        "gcr-ibm",
        "rll17",
        "block:d=2+k=10+rate=1/2",
        "block:d=2+k=7+m=1+n=2+longest=4",
        "ach:d=1+k=7+m=2+n=3",
        "overlap:d=1+k=8+m=6+n=10+dc=off",
    ] {
        for _ in 0..2 {
            let p = rng.usize(1..5);
            let words = rng.usize(p + 1..20);
            let lanes = rng.usize(1..=words.min(1 << p));
            let run = if rng.bool() { format!(",run={}", rng.usize(1..9)) } else { String::new() };
            let text = format!("gs:code={inner},p={p},words={words},lanes={lanes}{run}");
            let report =
                Cosim::new(&core(&text)).simulator(Simulator::Builtin).words(20).run().unwrap();
            assert!(report.passed(), "{text}: {report}");
        }
    }
}
