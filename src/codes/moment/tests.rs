use super::design::Moment;
use super::model::{CORRECTED, moment, slips};
use crate::model::{ERROR, Stream};
use crate::spec::parse_settings;
use crate::{Bits, Code, Core, Cosim, Simulator};

fn stage(settings: &str) -> Moment {
    Moment::new(&parse_settings(&format!("{settings},front=none")).unwrap()).unwrap()
}

/// The excesses of runs with d = 1, from their zeros.
fn runs(zeros: &str) -> Vec<usize> {
    zeros.bytes().map(|digit| usize::from(digit - b'1')).collect()
}

fn random_source(code: &Code, words: usize, rng: &mut fastrand::Rng) -> Stream {
    let any = Bits::random(words * code.source_bits(), rng);
    code.design().legal_source(words, rng).unwrap_or(any).into()
}

#[test]
fn worked_examples() {
    let example_1 = "16474645247656534377";
    for (pairs, word, block, n, sum) in [
        ("alpha=1,xi=2", example_1, "52621647646452476565343773", 146, Some(1911)),
        ("alpha=2,xi=2", example_1, "2116216477464524765653437776", 156, None),
        ("alpha=1,xi=2", "12345", "21621234756", 50, Some(255)),
    ] {
        let word = runs(word);
        let length = 2 * word.len() + word.iter().sum::<usize>();
        let code = stage(&format!("d=1,k=7,runs={},length={length},{pairs}", word.len()));
        assert_eq!((code.balance(&word), code.template.length), (runs(block), n));
        let balanced = moment(&code.alphabet.join(&runs(block)));
        assert!(balanced.is_multiple_of(n + 1) && sum.is_none_or(|sum| sum == balanced));
    }
    let code = stage("d=1,k=7,runs=20,length=116,alpha=1,xi=2");
    assert_eq!(moment(&code.alphabet.join(&code.template.fill(&runs(example_1), &[0; 3]))), 1799);
}

/// The table allows for the longest words, so it holds the most that a template needs.
#[test]
fn block_lengths_of_table_i() {
    for (runs, n) in [(5, 70), (10, 110), (50, 440), (100, 840), (500, 4050), (1000, 8050)] {
        assert_eq!(stage(&format!("d=1,k=7,runs={runs},length={}", 8 * runs)).template.length, n);
    }
}

/// Every slip of one block as a frame, each checked to decode to `source` in the model.
fn every_slip(code: &Code, source: &Stream) -> Vec<Stream> {
    let block = code.design().encoder_model().frame(source).bits;
    let mut expected = Stream::default();
    expected.push(&source.bits, CORRECTED);
    let frames: Vec<Stream> =
        (0..=block.len()).flat_map(|place| slips(&block, place)).map(Stream::from).collect();
    assert_eq!(frames.len(), 3 * block.len() + 2);
    for frame in &frames {
        assert_eq!(
            code.design().decoder_model().frame(frame),
            expected,
            "{code}: {block} as {}",
            frame.bits
        );
    }
    frames
}

#[track_caller]
fn assert_hardware_decodes(core: &Core, frames: Vec<Stream>) {
    let cosim = Cosim::new(core).simulator(Simulator::Builtin);
    let report = frames
        .into_iter()
        .fold(cosim, |cosim, frame| cosim.channel_frame(frame.bits))
        .run()
        .unwrap();
    assert!(report.passed(), "{}: {report}", core.code());
}

#[test]
fn the_presets_hardware_corrects_every_slip_of_a_block() {
    let core = Core::new("moment-1-7".parse().unwrap());
    let source = random_source(core.code(), 1, &mut fastrand::Rng::with_seed(1));
    assert_hardware_decodes(&core, every_slip(core.code(), &source));
}

#[test]
fn every_slip_of_every_short_word_is_corrected() {
    for limits in ["d=0,k=1", "d=0,k=3", "d=1,k=2", "d=1,k=7", "d=2,k=4"] {
        for signal in ["transitions", "levels"] {
            let code: Code = format!("moment:{limits},m=6,signal={signal}").parse().unwrap();
            (0..64).for_each(|word| drop(every_slip(&code, &Bits::from_value(word, 6).into())));
        }
    }
}

#[test]
fn only_the_last_block_of_a_frame_may_slip() {
    let code: Code = "moment-1-7".parse().unwrap();
    let (m, n) = (code.source_bits(), code.channel_bits());
    let source = random_source(&code, 3, &mut fastrand::Rng::with_seed(2));
    let channel = code.design().encoder_model().frame(&source).bits;
    let mut decoder = code.design().decoder_model();
    for slipped in slips(&channel, 2 * n + 40) {
        let decoded = decoder.frame(&slipped.into());
        assert_eq!((&decoded.bits, decoded.flags(0..2 * m)), (&source.bits, 0));
        assert!(decoded.spans(CORRECTED).eq(std::iter::once(2 * m..3 * m)));
    }
    for slipped in slips(&channel, n + 40) {
        let decoded = decoder.frame(&slipped.into());
        assert_eq!((decoded.slice(0..m), decoded.flags(m..2 * m)), (source.slice(0..m), ERROR));
    }
}

#[test]
fn refusals_name_the_way_out() {
    for (text, phrase) in [
        ("moment-1-7:alpha=0,xi=1", "use alpha="),
        ("moment-1-7:length=200", "add front=none"),
        ("moment-1-7:signal=levels,runs=63", "such as 64"),
        ("moment-1-7:groups=1", "use groups=4"),
        ("moment:d=1,k=7,front=none,runs=5,length=41", "from 10 to 40"),
        ("moment:d=1,k=7,front=none,length=41", "runs is missing"),
    ] {
        let error = text.parse::<Code>().unwrap_err().to_string();
        assert!(error.contains(phrase), "{text}: {error}");
    }
}

#[test]
fn hardware_equals_the_model_for_random_parameters() {
    let mut rng = fastrand::Rng::with_seed(10);
    let mut checked = 0;
    while checked < 24 {
        let (d, runs) = (rng.usize(0..3), rng.usize(1..14));
        let k = d + rng.usize(1..8);
        let size = if rng.bool() {
            format!("m={},groups={}", 2 * rng.usize(1..10), rng.usize(1..=2))
        } else {
            format!("front=none,runs={runs},length={}", rng.usize(runs * (d + 1)..=runs * (k + 1)))
        };
        let text = format!(
            "moment:d={d},k={k},{size},signal={}",
            rng.choice(["transitions", "levels"]).unwrap()
        );
        let Ok(code) = text.parse::<Code>() else { continue };
        let core = Core::new(code);
        let report = Cosim::new(&core).simulator(Simulator::Builtin).words(12).run().unwrap();
        assert!(report.passed(), "{text}: {report}");

        // Every slip, and a second one on top of each, which is often taken for a single other slip.
        let mut frames = every_slip(core.code(), &random_source(core.code(), 1, &mut rng));
        for index in 0..frames.len() {
            let mut bits = frames[index].bits.clone();
            let place = rng.usize(1..bits.len());
            let (first, second) = (bits.bit(place - 1), bits.bit(place));
            bits.set(place - 1, if rng.bool() { second } else { first });
            bits.set(place, if first == second { !second } else { first });
            frames.push(bits.into());
        }
        assert_hardware_decodes(&core, frames);
        checked += 1;
    }
}
