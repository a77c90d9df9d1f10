use super::layout::{Layout, Slot};
use super::*;
use crate::bits::Bits;
use crate::spec::parse_settings;
use crate::{Code, Core, Cosim, Simulator};

fn profile(layout: &Layout) -> String {
    let letter = |slot: &Slot| match slot {
        Slot::Data => 'C',
        Slot::Check => 'U',
        Slot::Fixed => '1',
    };
    layout.0.iter().map(letter).collect()
}

fn random_settings(rng: &mut fastrand::Rng) -> String {
    let check =
        rng.choice(["rs,t=1", "rs,t=2,s=5", "hamming", "hamming", "crc8", "crc32"]).unwrap();
    let (scheme, k, n, words) = (rng.u8(1..=3), rng.u8(1..10), rng.u8(4..20), rng.u8(1..9));
    format!("scheme={scheme},k={k},n={n},words={words},check={check}")
}

#[test]
fn the_layouts_are_those_of_the_paper() {
    assert_eq!(profile(&Layout::inserted(17, 8, 6, 4).unwrap()), "UCCCUUCCCCCUUCCCCCUUCCCCU");
    assert_eq!(Layout::inserted(17, 9, 6, 4), None);
    assert_eq!(profile(&Layout::appended(2, 15, 5)), "CCUU1UUUUU1UUUUU1UUU");
    assert_eq!(profile(&Layout::appended(2, 16, 5)), "CC1UUU1UUUUU1UUUUU1UUU");
}

/// Zeros are the worst that the check bits can be, and the data of the first two schemes is any
/// path through the graph of its own k. So this covers every block that could be sent.
#[test]
fn appended_and_inserted_check_bits_keep_k_for_all_data() {
    let longest_runs = |layout: &Layout, k: usize, tight: usize| {
        let mut states = vec![(tight.div_ceil(2), k.div_ceil(2))];
        for (place, slot) in layout.0.iter().enumerate() {
            let ends_data = Some(place) == layout.places(Slot::Data).last();
            let most = if ends_data { tight.div_ceil(2) } else { tight };
            let next = |&(own, all): &(usize, usize)| match slot {
                Slot::Data if own < most => vec![(0, 0), (own + 1, all + 1)],
                Slot::Data | Slot::Fixed => vec![(0, 0)],
                Slot::Check => vec![(own, all + 1)],
            };
            states = states.iter().flat_map(next).collect();
            states.sort_unstable();
            states.dedup();
            assert!(states.iter().all(|&(_, all)| all <= k), "k={k} {}", profile(layout));
        }
        assert!(states.iter().all(|&(_, all)| all <= k.div_ceil(2)), "k={k} {}", profile(layout));
    };
    for (k, data, checks) in
        (1..10).flat_map(|k| (16..30).flat_map(move |data| (1..24).map(move |e| (k, data, e))))
    {
        longest_runs(&Layout::appended(data, checks, k), k, k);
        for tight in 1..k {
            Layout::inserted(data, checks, k, tight).inspect(|it| longest_runs(it, k, tight));
        }
    }
}

#[test]
fn every_scheme_keeps_k_with_zeros_for_its_check_bits() {
    let mut rng = fastrand::Rng::with_seed(1);
    let presets = FAMILY.presets.iter().map(|preset| preset.settings.to_owned());
    let random: Vec<String> = (0..150).map(|_| random_settings(&mut rng)).collect();
    let mut checked = [0; 3];
    for settings in presets.chain(random) {
        let Ok(code) = Ccec::new(&parse_settings(&settings).unwrap()) else { continue };
        let mut sources = code.corner_sources();
        sources.push(Bits::random(20 * code.inner.source_bits(), &mut rng).into());
        let mut encoder = code.encoder_model();
        let mut channel = Bits::new();
        sources.iter().for_each(|source| channel.append(&encoder.frame(source).bits));
        for start in (0..channel.len()).step_by(code.layout.len()) {
            code.layout.places(Slot::Check).for_each(|place| channel.set(start + place, false));
        }
        assert_eq!(code.constraint().first_violation(&channel), None, "{settings}");
        checked[code.scheme as usize - 1] += 1;
    }
    assert!(checked.iter().all(|&count| count >= 10), "{checked:?}");
}

#[test]
fn the_crcs_give_their_catalogued_check_values() {
    for (name, bits, value) in
        [("crc8", 8, 0xf4), ("crc16", 16, 0x31c3), ("crc32", 32, !0x765e_7680_u32)]
    {
        let choice =
            check::Choice::new(&parse_settings(&format!("check={name}")).unwrap()).unwrap();
        let data = Bits::from_bytes(b"123456789").into();
        let block = choice.code(72, 8).unwrap().encoder_model().frame(&data);
        assert_eq!(block.bits.value(72, bits), u64::from(value), "{name}");
    }
}

#[test]
fn any_one_wrong_bit_is_corrected_or_under_a_crc_flagged() {
    let mut rng = fastrand::Rng::with_seed(2);
    for text in ["ccec-1", "ccec-2", "ccec-3", "ccec-1:check=hamming", "ccec-3:check=crc16"] {
        let core = Core::new(text.parse().unwrap());
        let source = Bits::random(core.code().source_bits(), &mut rng);
        let sent = core.encode(&source);
        for place in 0..sent.len() {
            let mut received = sent.clone();
            received.set(place, !sent.bit(place));
            let decoded = core.decode(&received);
            let is_right = decoded.data == source;
            let is_flagged = !decoded.errors.is_empty();
            let holds =
                if text.contains("crc") { is_right || is_flagged } else { is_right && !is_flagged };
            assert!(holds, "{text}, bit {place}");
        }
    }
}

#[test]
fn bad_parameters_are_refused_with_a_way_out() {
    for (text, phrase) in [
        ("ccec:k=6,n=17", "add scheme=1"),
        ("ccec-2:t=3", "for check=rs"),
        ("ccec-1:k0=3", "for scheme=2"),
        ("ccec-2:k0=6", "use k0=5"),
        ("ccec:scheme=2,k=2,n=17,check=crc32", "raise k, n or words"),
        ("ccec-3:words=3", "more words share"),
        ("ccec-3:words=1", "raise n or words"),
        ("ccec-1:words=20", "raise s"),
        ("ccec-2:words=100", "at most 4083 bits"),
    ] {
        let error = text.parse::<Code>().unwrap_err().to_string();
        assert!(error.contains(phrase), "{text}: {error}");
    }
}

#[test]
fn hardware_equals_the_model_for_random_parameters() {
    let mut rng = fastrand::Rng::with_seed(3);
    let codes = std::iter::repeat_with(|| format!("ccec:{}", random_settings(&mut rng)).parse());
    for code in codes.filter_map(Result::ok).take(12) {
        let core = Core::new(code);
        let report = Cosim::new(&core).simulator(Simulator::Builtin).words(8).run().unwrap();
        assert!(report.passed(), "{report}");
    }
}
