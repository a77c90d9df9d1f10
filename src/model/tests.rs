use super::{CONTROL, Stream};
use crate::design::Side;
use crate::{Bits, Core};

/// Pieces this short never reach a fast path.
fn plainly(core: &Core, side: Side, frames: &[Stream]) -> Vec<Stream> {
    let piece = 61;
    let mut coder = core.model(side);
    let run = |frame: &Stream| {
        let mut out = Stream::default();
        for start in (0..frame.len()).step_by(piece) {
            coder.feed(&frame.slice(start..frame.len().min(start + piece)), &mut out);
        }
        coder.end_frame(&mut out);
        out
    };
    frames.iter().map(run).collect()
}

#[track_caller]
fn both_ways(core: &Core, side: Side, frames: &[Stream]) -> Vec<Stream> {
    let mut coder = core.model(side);
    let fast: Vec<Stream> = frames.iter().map(|frame| coder.frame(frame)).collect();
    assert!(fast == plainly(core, side, frames), "the {} of {}", side.noun(), core.code());
    fast
}

#[test]
fn the_fast_paths_of_table_codes_equal_the_plain_models() {
    let mut rng = fastrand::Rng::with_seed(1);
    let codes = "mfm rll17 8b10b 8b10b:symbols=3 efm efm:lookahead=1 efm-cd efm-cd:lookahead=0 \
                 efmplus roth-2-10 roth-2-10:lookahead=0 roth-2-12 roth-2-12:symbols=3 fsm-6-11 \
                 overlap:d=1,k=8,m=6,n=10 block:d=2,k=10,rate=1/2 255b320b nibble-512-513";
    for code in codes.split_whitespace() {
        let core = Core::new(code.parse().unwrap());
        let mut source = Stream::from(Bits::random(264 * 2100, &mut rng));
        for control in core.controls() {
            source.push_value(control.byte.into(), 8, CONTROL);
            source.push(&Bits::random(264 * 20 - 8, &mut rng), 0);
        }
        let mut sources = core.code().design().corner_sources();
        sources.extend([source, Bits::zeros(9000).into()]);

        let mut channels = both_ways(&core, Side::Encoder, &sources);
        for mut damaged in channels.clone() {
            for _ in 0..damaged.len() / 3000 {
                let place = rng.usize(..damaged.len());
                damaged.bits.set(place, !damaged.bits.bit(place));
            }
            channels.push(damaged);
        }
        channels.extend(core.code().design().corner_channels());
        both_ways(&core, Side::Decoder, &channels);
    }
}

#[test]
fn the_fast_path_of_the_cd_decoder_sees_a_sync_at_every_place() {
    const FRAME: usize = 588;
    let core = Core::new("efm-cd".parse().unwrap());
    let whole = core.encode(&Bits::random(264 * 4, &mut fastrand::Rng::with_seed(2)));
    for (has_own_sync, cut) in (FRAME..2 * FRAME + 40).flat_map(|cut| [(true, cut), (false, cut)]) {
        let mut channel = whole.slice(0..cut);
        channel.append(&whole);
        channel.set(FRAME, has_own_sync);
        both_ways(&core, Side::Decoder, &[channel.into()]);
    }
}
