use super::Mrl;
use super::construction::{Construction, CoreCode};
use super::enumeration::Enumeration;
use super::profile::Profile;
use super::search::best_profile;
use crate::spec::parse_settings;
use crate::{Bits, Code, Core, Cosim, Simulator};

/// The paper's Table I: for n = 8 to 28 and k = 3 to 10, the most unconstrained positions and the
/// construction.
const TABLE_I: [&str; 21] = [
    "1c 4b 4b 4b 7a 7a 7a 7a",
    "1d 5b 5b 5b 5b 8a 8a 8a",
    "1 3c 6b 6b 6b 6b 9a 9a",
    "0 3d 7b 7b 7b 7b 7b 10a",
    "0 4d 5c 8b 8b 8b 8b 8b",
    "- 4e 5d 9b 9b 9b 9b 9b",
    "- 3f1 6d 7c 10b 10b 10b 10b",
    "- 3g 7d 7d 11b 11b 11b 11b",
    "- 4g 7e 8d 9c 12b 12b 12b",
    "- 4 6f1 9d 9d 13b 13b 13b",
    "- 3 7f1 10d 10d 11c 14b 14b",
    "- 3 7g 10e 11d 11d 15b 15b",
    "- 3 8g 9f1 12d 12d 13c 16b",
    "- 3 8 10f1 13d 13d 13d 17b",
    "- 3 7 10g 13e 14d 14d 15c",
    "- 2 7 11g 12f2 15d 15d 15d",
    "- 2 7 12g 13f2 16d 16d 16d",
    "- 2 8 12 14f2 16e 17d 17d",
    "- 2 8 11 14g 15f2 18d 18d",
    "- 1 8 11 15g 16f2 19d 19d",
    "- 1 7 12 16g 17f2 19e 20d",
];

fn design(settings: &str) -> crate::error::Result<Mrl> {
    Mrl::new(super::Request::read(&parse_settings(settings).unwrap())?)
}

fn core_of(settings: &str, source: &str) -> String {
    design(settings).unwrap().core.encode(&source.parse().unwrap()).to_string()
}

fn cores(profile: &Profile, k: usize) -> u64 {
    profile.run_limits(k).map_or(0, |limits| Enumeration::new(limits).counts[0])
}

fn cores_on(profile: &str, k: usize) -> u64 {
    cores(&Profile::parse(profile).unwrap(), k)
}

#[test]
fn table_i_comes_out_of_the_search_and_the_default_construction() {
    for (row, n) in TABLE_I.iter().zip(8..) {
        for (cell, k) in row.split(' ').zip(3..) {
            let found = best_profile(k, n, 1).map(|profile| profile.unconstrained().len());
            let label = Construction::best(k, n).map_or("", Construction::name);
            assert_eq!(found.map_or("-".to_owned(), |u| format!("{u}{label}")), cell, "{n} {k}");
            let code = design(&format!("k={k},n={n}")).unwrap();
            let reaches_the_rate = code.source_bits() == n - 1;
            assert_eq!(reaches_the_rate.then(|| code.profile.unconstrained().len()), found);
        }
    }
}

#[test]
fn the_search_equals_trying_every_profile() {
    for (k, n, redundancy) in [(2, 11, 2), (3, 10, 1), (3, 12, 3), (4, 13, 1), (5, 12, 2)] {
        let merit = |profile: Profile| {
            let (free, cores) = (profile.unconstrained().len(), cores(&profile, k));
            (cores << free >= 1 << (n - redundancy)).then_some((free, cores))
        };
        let all = (1..1 << n).map(|bits| Profile(Bits::from_value(bits, n).iter().collect()));
        assert_eq!(best_profile(k, n, redundancy).and_then(merit), all.filter_map(merit).max());
    }
}

#[test]
fn known_cores() {
    assert_eq!(core_of("construction=b,k=4", "000"), "0101");
    assert_eq!(core_of("construction=c,k=4", "000000"), "0100100");
    assert_eq!(core_of("construction=d,k=4", "0000000"), "01000110");
    assert_eq!(core_of("construction=d,k=3", "0000000"), "01100010");
    assert_eq!(core_of("construction=e,k=4", "00000000"), "101101100");
    assert_eq!(core_of("construction=e,k=4", "10000000"), "100100100");
    assert_eq!(core_of("construction=e,k=4", "10000001"), "010101001");
    assert_eq!(core_of("construction=f1,k=6", "1111111111"), "00101011100");
    assert_eq!(core_of("construction=f2,k=6", "1111111111"), "00100101011");
    assert_eq!(core_of("construction=g,k=6", "11111111111"), "001001011011");
}

#[test]
fn the_weights_of_f1_f2_and_g_follow_from_their_profiles() {
    for (name, counts) in [
        ("f1", &[1066, 602, 301, 163, 92, 46, 25, 14, 7, 4, 2, 1][..]),
        ("f2", &[1029, 588, 294, 147, 84, 42, 21, 12, 6, 3, 2, 1]),
        ("g", &[2063, 1160, 602, 301, 169, 88, 44, 24, 13, 7, 4, 2, 1]),
    ] {
        let code = design(&format!("construction={name},k=6")).unwrap();
        let CoreCode::Enumerated(enumeration) = code.core else { panic!("{name} has a table") };
        assert_eq!(enumeration.counts, counts);
        assert_eq!(Some(enumeration.run_limits), code.profile.run_limits(6));
    }
}

#[test]
fn known_profiles_and_counts() {
    let at_k_6 =
        [(7, 1), (13, 8), (14, 71), (18, 137), (19, 274), (21, 1066), (21, 1029), (24, 2063)];
    for (&(name, construction), expected) in Construction::NAMES.iter().zip(at_k_6) {
        let profile = construction.longest_profile(6).unwrap();
        assert_eq!((profile.len(), cores(&profile, 6)), expected, "{name}");
    }
    assert_eq!(design("construction=f1,k=4").unwrap().profile.to_string(), "CCCUCCUCCCUCCC");
    assert_eq!(design("construction=d,k=3").unwrap().profile.to_string(), "CCUCCCCCC");
    assert_eq!(design("construction=a,k=3,n=12").unwrap().profile.to_string(), "UCUUUCUUUCUU");
    assert_eq!(cores_on(&"C".repeat(9), 3), 293);
    assert_eq!(cores_on(&"C".repeat(17), 4), 83665);
    assert_eq!(cores_on("CCUCCCCCCC", 3), 265);
    assert_eq!(cores_on("UCCCUUUUCCCUUUCCCCUUUCCCU", 6), 4162);
    assert_eq!(cores(&best_profile(6, 25, 1).unwrap(), 6), 4162);
}

#[test]
fn every_construction_keeps_k_with_zeros_in_the_other_positions() {
    for &(name, construction) in &Construction::NAMES[..8] {
        for k in construction.least_k()..=10 {
            let code: Code = format!("mrl:construction={name},k={k}").parse().unwrap();
            let (source, n) = (code.design().corner_sources().remove(0).bits, code.channel_bits());
            let core = Core::new(code.clone());
            let channel = core.encode(&source);
            assert_eq!(code.design().constraint().first_violation(&channel), None, "{code}");
            for start in (0..channel.len()).step_by(n) {
                assert_ne!(channel.value(start, k / 2 + 1), 0, "{code}");
                assert_ne!(channel.value(start + n - 1 - k.div_ceil(2), k.div_ceil(2) + 1), 0);
            }
            let decoded = core.decode(&channel);
            assert_eq!((decoded.data, decoded.errors), (source, Vec::new()), "{code}");
        }
    }
}

#[test]
fn a_word_that_needs_no_rule_gains_a_one() {
    let core = Core::new("mrl:construction=e,k=5".parse().unwrap());
    let channel = core.encode(&"1100101_01100101".parse().unwrap());
    assert_eq!(channel, "1100101_1_01100101".parse().unwrap());
}

#[test]
fn a_later_stage_may_fill_the_reserved_positions() {
    let code = design("k=6,n=25,reserve=8").unwrap();
    let core = Core::new("mrl:k=6,n=25,reserve=8".parse().unwrap());
    assert_eq!((code.source_bits(), code.reserved_places().len()), (16, 8));
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let source = Bits::random(16, &mut rng);
        let mut word = core.encode(&source);
        for &place in code.reserved_places() {
            assert!(!word.bit(place));
            word.set(place, rng.bool());
        }
        let decoded = core.decode(&word);
        assert_eq!((decoded.data, decoded.errors), (source, Vec::new()));
    }
}

#[test]
fn refusals_name_the_way_out() {
    for (settings, phrase) in [
        ("construction=e,k=3,n=10", "needs k=4"),
        ("construction=b,k=4,n=10", "n from 4 to 9"),
        ("construction=b,k=4,m=5", "the least is m=8"),
        ("construction=b,k=4,profile=CCCUUUUCU", "does not keep k=4"),
        ("k=4", "n is missing"),
        ("k=4,n=100", "give a profile"),
        ("k=3,n=13,m=12", "carries 11 bits"),
        ("k=4,n=9,reserve=6", "the 5 unconstrained"),
        ("k=4,profile=UUUC", "2 at its start"),
        ("k=4,profile=UCX", "use C"),
        ("k=4,profile=UCU,n=4", "leave n out"),
        ("k=4,profile=UCU,reserve=2", "no source bits"),
    ] {
        let message = design(settings).err().expect(settings).to_string();
        assert!(message.contains(phrase), "{settings}: {message}");
    }
}

#[test]
fn hardware_equals_the_model_for_every_construction_and_random_profiles() {
    let mut rng = fastrand::Rng::with_seed(2);
    let named = Construction::NAMES[..8]
        .iter()
        .map(|(name, construction)| format!("construction={name},k={}", construction.least_k()));
    let longest = format!("k=9,profile={}", "C".repeat(63));
    let random = std::iter::repeat_with(|| {
        let profile: String =
            (0..rng.usize(2..30)).map(|_| rng.choice(['C', 'C', 'U']).unwrap()).collect();
        let more = rng.choice(["", "", ",arch=flat", ",reserve=1", ",m=9"]).unwrap();
        format!("k={},profile={profile}{more}", rng.usize(1..8))
    });
    let fixed = named.chain([longest]).map(|settings| format!("mrl:{settings}").parse().unwrap());
    let random = random.filter_map(|settings| format!("mrl:{settings}").parse::<Code>().ok());
    for code in fixed.chain(random.take(30)) {
        let core = Core::new(code);
        let report = Cosim::new(&core).simulator(Simulator::Builtin).words(30).run().unwrap();
        assert!(report.passed(), "{report}");
        let settings = core.code().design().parameters();
        let settings: Vec<String> = settings.iter().map(|(k, v)| format!("{k}={v}")).collect();
        let again: Code = format!("mrl:{}", settings.join(",")).parse().unwrap();
        assert_eq!(again.design().parameters(), core.code().design().parameters());
    }
}
