//! EFM against the channel bits of a real Compact Disc.

use rllforge::{Bits, Cosim};

use crate::common::{Folder, Shared, core, has_tools, part};
use crate::{assert_rtl_agrees, bits, without_spaces};

const FRAME_BITS: usize = 588;

/// The channel bits of a real disc, and its frames in the `hex` format.
fn disc(shared: Shared) -> (Bits, Vec<String>) {
    let frame = |row: &Vec<String>| match row[2].starts_with('S') {
        true => format!("[{}]{}", row[2], row[3]),
        false => format!("{}{}", row[2], row[3]),
    };
    let frames: Vec<String> = shared.rows("captures/efm_cd.expected").iter().map(frame).collect();
    assert_eq!(frames.len(), 196);
    (shared.capture("efm_cd"), frames)
}

/// The highest value of the running digital sum, less its lowest.
fn span(channel: &Bits) -> i32 {
    let (mut level, mut sum, mut lowest, mut highest) = (1, 0, 0, 0);
    for bit in channel.iter() {
        level = if bit { -level } else { level };
        sum += level;
        (lowest, highest) = (lowest.min(sum), highest.max(sum));
    }
    highest - lowest
}

pub fn the_disc_decodes_from_any_starting_bit(shared: Shared) {
    let (channel, frames) = disc(shared);
    let (core, folder) = (core("efm-cd"), Folder::new());
    let mut rtl = Cosim::new(&core);
    for start in [0, 1, 23, 24, 300, 587, 588, 12_345] {
        let rest = part(&channel, start, channel.len());
        let decoded = folder.pipe("rllforge decode efm-cd --to hex", rest.to_string()).succeeded();
        let expected = frames[start.div_ceil(FRAME_BITS)..].concat();
        assert!(without_spaces(&decoded.stdout) == expected, "from bit {start}");
        rtl = rtl.channel_frame(rest);
    }
    assert_rtl_agrees(rtl);
}

pub fn the_disc_encodes_again_with_no_wider_a_digital_sum(shared: Shared) {
    let (channel, frames) = disc(shared);
    let folder = Folder::new();
    folder.write("disc.hex", frames.join("\n"));
    let is_merging =
        |place: usize| (place % FRAME_BITS).checked_sub(24).is_some_and(|at| at % 17 < 3);
    let without_merging = |stream: &Bits| -> Bits {
        stream
            .iter()
            .enumerate()
            .filter(|&(place, _)| !is_merging(place))
            .map(|(_, bit)| bit)
            .collect()
    };
    for code in ["efm-cd", "efm-cd:lookahead=0"] {
        let ours = bits(
            &folder.run(&format!("rllforge encode {code} --from hex disc.hex")).succeeded().stdout,
        );
        assert!(without_merging(&ours) == without_merging(&channel));
        println!("{code}: a span of {}; the disc has {}", span(&ours), span(&channel));
        assert!(span(&ours) <= span(&channel), "{code}");
    }
    if has_tools(&["verilator", "c++"]) {
        folder.run("rllforge cosim efm-cd --sim verilator --from hex --input disc.hex").succeeded();
    }
}
