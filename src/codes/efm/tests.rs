use std::collections::HashSet;

use super::encoder_model::Line;
use super::symbols::{FRAME_BITS, FRAME_SYMBOLS, SLOT_BITS, SYNC_BITS, Symbol, WORD_BITS};
use crate::design::Side;
use crate::model::{CONTROL, ERROR, Stream, digital_sum_rms};
use crate::{Bits, Core, Cosim, Decoded, Options, RomStyle, Simulator};

const SOURCE_BITS: usize = 8 * FRAME_SYMBOLS;

fn core(code: &str) -> Core {
    Core::new(code.parse().unwrap())
}

fn random(bits: usize) -> Bits {
    Bits::random(bits, &mut fastrand::Rng::with_seed(1))
}

/// Five frames, and what the decoder makes of them with `removed` bits replaced by `added`.
fn decode_spliced(start: usize, removed: usize, added: &Bits) -> (Bits, Decoded) {
    let (core, source) = (core("efm-cd"), random(5 * SOURCE_BITS));
    let whole = core.encode(&source);
    let mut channel = whole.slice(0..start);
    channel.append(added);
    channel.append_range(&whole, start + removed..whole.len());
    (source, core.decode(&channel))
}

fn first_byte_of(frame: usize) -> std::ops::Range<usize> {
    frame * SOURCE_BITS..frame * SOURCE_BITS + 8
}

#[test]
fn the_words_that_the_survey_misprints() {
    let words = [102, 118, 119, 126].map(|byte| format!("{:014b}", Symbol::Data(byte).pattern().0));
    assert_eq!(words, ["01000000100100", "00010010000010", "00100010000010", "00010000000010"]);
}

#[test]
fn the_symbols_differ() {
    assert_eq!(Symbol::of_bytes().map(Symbol::pattern).collect::<HashSet<_>>().len(), 258);
}

#[test]
fn some_merging_bits_always_fit() {
    let symbols: Vec<Symbol> = Symbol::of_bytes().chain([Symbol::Sync]).collect();
    // Only a symbol with a single one lets the junction before it bear on the one after it.
    let singles = || symbols.iter().filter(|symbol| symbol.pattern().0.count_ones() == 1);
    for &first in &symbols {
        let line = Line::default().started(first);
        let later = singles().flat_map(|&single| line.options(single).map(|(_, line)| line));
        for line in later.chain([line]) {
            assert!(symbols.iter().all(|&next| line.options(next).next().is_some()), "{first:?}");
        }
    }
}

#[test]
fn every_pair_of_bytes_keeps_the_constraint_in_hardware() {
    let mut source = Bits::new();
    (0..1 << 16).for_each(|pair| source.push_value(pair, 16));
    let core = core("efm");
    let report =
        Cosim::new(&core).simulator(Simulator::Builtin).source_frame(source).run().unwrap();
    assert!(report.passed(), "{report}");
}

#[test]
fn looking_ahead_holds_the_sum_tighter() {
    let wander = |code| digital_sum_rms(&core(code).encode(&random(8 * 50_000)));
    let (at_once, ahead) = (wander("efm"), wander("efm:lookahead=1"));
    println!("efm: {at_once:.2}, and {ahead:.2} with lookahead=1");
    assert!(at_once < 4.2 && ahead < 0.95 * at_once, "{at_once} and {ahead}");
}

#[test]
fn the_other_choices_of_frame_lookahead_and_rom_equal_the_model() {
    for (code, rom, words) in [
        ("efm:lookahead=1", RomStyle::Inline, 2000),
        ("efm-cd:lookahead=0", RomStyle::Inline, 10),
        ("efm", RomStyle::Logic, 300),
    ] {
        let core = Core::with_options(code.parse().unwrap(), Options::default().rom(rom)).unwrap();
        let report = Cosim::new(&core).simulator(Simulator::Builtin).words(words).run().unwrap();
        assert!(report.passed(), "{report}");
    }
}

#[test]
fn a_subcode_sync_stands_only_first_in_a_frame() {
    let mut source = Stream::default();
    source.push_value(0x0101, 16, CONTROL);
    let sent = core("efm-cd").model(Side::Encoder).frame(&source);
    let slot = |place: usize| SYNC_BITS + 3 + place * SLOT_BITS;
    let word = |place| sent.bits.value(slot(place), WORD_BITS) as u32;
    assert_eq!(
        [0, 1].map(word),
        [Symbol::Subcode(1), Symbol::Data(1)].map(|symbol| symbol.pattern().0)
    );
    assert!(sent.spans(ERROR).eq(std::iter::once(slot(1)..slot(2))));
}

#[test]
fn the_decoder_starts_at_any_bit() {
    for skipped in 1..=FRAME_BITS {
        let (source, decoded) = decode_spliced(0, skipped, &Bits::new());
        // Its sync starts with a one, so even one lost bit costs the first frame.
        assert_eq!(
            (decoded.data, decoded.errors),
            (source.slice(SOURCE_BITS..source.len()), vec![])
        );
    }
}

#[test]
fn noise_before_the_first_sync_gives_nothing() {
    let (source, decoded) = decode_spliced(0, 0, &random(5000));
    assert_eq!((decoded.data, decoded.errors), (source, vec![]));
}

#[test]
fn a_damaged_sync_loses_no_frame() {
    for frame in 0..5 {
        let (source, decoded) =
            decode_spliced(frame * FRAME_BITS, SYNC_BITS, &Bits::zeros(SYNC_BITS));
        assert_eq!((decoded.data, decoded.errors), (source, vec![first_byte_of(frame)]));
    }
}

#[test]
fn a_false_sync_among_the_symbols_is_ignored() {
    let sync = core("efm-cd").encode(&Bits::zeros(8)).slice(0..SYNC_BITS);
    let (source, decoded) = decode_spliced(FRAME_BITS + 200, SYNC_BITS, &sync);
    let rest = 2 * SOURCE_BITS..source.len();
    assert_eq!(
        (decoded.data.len(), decoded.data.slice(rest.clone())),
        (source.len(), source.slice(rest))
    );
}

#[test]
fn a_slip_spoils_only_its_own_frame_and_is_flagged_in_the_next() {
    for (removed, added) in [(1, 0), (26, 0), (0, 1), (0, 200)] {
        let (source, decoded) = decode_spliced(FRAME_BITS + 300, removed, &Bits::zeros(added));
        let rest = 2 * SOURCE_BITS..source.len();
        assert_eq!(decoded.data.len(), source.len());
        assert_eq!(decoded.data.slice(rest.clone()), source.slice(rest));
        assert_eq!(decoded.errors.last().unwrap().end, first_byte_of(2).end);
    }
}

#[test]
fn the_decoder_keeps_its_pace_through_a_dropout() {
    let (source, decoded) =
        decode_spliced(FRAME_BITS, 3 * FRAME_BITS, &Bits::zeros(3 * FRAME_BITS));
    assert!(decoded.errors.into_iter().eq(std::iter::once(SOURCE_BITS..4 * SOURCE_BITS)));
    let last = 4 * SOURCE_BITS..source.len();
    assert_eq!(decoded.data.slice(last.clone()), source.slice(last));
}
