use std::f64::consts::{PI, TAU};

use super::viterbi::keeps_d;
use super::*;

fn core(code: &str) -> Core {
    Core::new(code.parse().unwrap())
}

#[test]
fn the_response_has_the_spectrum_of_the_model() {
    let readout = Readout::new(Disc { snr: 10.0, cutoff: 0.5 }, 0.5);
    let gain = |frequency: f64| -> f64 {
        let taps = readout.response.iter().zip(-16..);
        taps.map(|(tap, time)| tap * (TAU * frequency * f64::from(time)).cos()).sum()
    };
    let at_half_the_cutoff = (2.0 / 3.0 - 3_f64.sqrt() / TAU) * (PI / 8.0).sin() / (PI / 8.0);
    assert!((gain(0.125) - at_half_the_cutoff).abs() < 0.005, "{}", gain(0.125));
    assert!(gain(0.3).abs() < 0.005 && (gain(0.0) - 1.0).abs() < 0.04);
}

#[test]
fn the_noise_has_its_stated_power_which_grows_as_the_rate_falls() {
    let readout = |snr, rate| Readout::new(Disc { snr, cutoff: 0.5 }, rate);
    let noise = readout(10.0, 0.5).read(&vec![0.0; 100_000], &mut Rng::with_seed(1));
    let power = noise.iter().map(|sample| sample * sample).sum::<f64>() / 1e5;
    assert!((power / readout(0.0, 1.0).noise.powi(2) - 0.2).abs() < 0.004, "{power}");
}

#[test]
fn the_detector_finds_what_a_search_of_all_paths_does() {
    let target = [1.0, 1.6, 1.2, 0.5, 0.1, -0.1, 0.05];
    let mut rng = Rng::with_seed(2);
    for d in [0, 1, 2] {
        let samples: Vec<f64> = (0..7).map(|_| 8.0 * rng.f64() - 4.0).collect();
        let distance = |path: &[bool]| -> f64 {
            let expected = |recent: &[bool]| -> f64 {
                recent.iter().rev().zip(target).map(|(&level, tap)| mark(level) * tap).sum()
            };
            path.windows(7)
                .zip(&samples)
                .map(|(recent, got)| (got - expected(recent)).powi(2))
                .sum()
        };
        let paths = (0..1 << 13).map(|path| Bits::from_value(path, 13).iter().collect::<Vec<_>>());
        let nearest = paths
            .filter(|path| keeps_d(path, d))
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        assert_eq!(Viterbi::new(&target, d).detect(&samples), nearest.unwrap()[6..]);
    }
}

#[test]
fn a_quiet_disc_reads_back_exactly() {
    let mut rng = Rng::with_seed(3);
    for code in ["rll17", "rll-256-466", "pc-66-97"].map(core) {
        let sent = code.encode(&Bits::random(2000, &mut rng));
        let drive = Drive::new(&code, Disc { snr: 40.0, cutoff: 0.5 });
        assert_eq!(drive.read_back(&sent, &mut rng), (sent, 0));
    }
}

#[test]
fn the_postprocessor_removes_most_of_the_detectors_errors() {
    let mut rng = Rng::with_seed(4);
    for code in ["pc-279-409", "pc-279-409:form=nrzi"].map(core) {
        let sent = code.encode(&Bits::random(279 * 1000, &mut rng));
        let drive = Drive::new(&code, Disc { snr: 12.0, cutoff: 0.5 });
        let (received, before) = drive.read_back(&sent, &mut rng);
        let after = levels_of(&received)
            .iter()
            .zip(levels_of(&sent).iter())
            .filter(|(a, b)| a != b)
            .count();
        assert!(before > 50 && after * 3 < before, "{}: {before} and then {after}", code.code());
    }
}
