//! The tables of the presets. "The survey" is K. A. S. Immink, "Runlength-Limited Sequences".

use crate::bits::Bits;
use crate::design::{Machine, Mark, Table};
use crate::engines::table::rows::{self, Row};

type Maker = fn() -> Table;

pub(super) const TABLES: &[(&str, Maker)] = &[
    ("fm", fm),
    ("mfm", mfm),
    ("gcr-ibm", || block(4, 5, |nibble| GCR_IBM[nibble as usize]).into()),
    ("gcr-c64", gcr_c64),
    ("rll27", || rll27(["0100", "1000", "000100", "100100", "001000", "00100100", "00001000"])),
    ("rll27-wd", || rll27(["0100", "1000", "100100", "000100", "001000", "00100100", "00001000"])),
    ("rll27-franaszek", || {
        rll27(["1000", "0100", "100100", "001000", "000100", "00001000", "00100100"])
    }),
    ("rll17", rll17),
    ("3pm", three_pm),
    ("rll16", rll16),
    ("rll2-inf", || from_rows([("0", "00"), ("10", "0100"), ("11", "1000")])),
    ("rll03", rll03),
    ("rll-4-6", rll_4_6),
];

const GCR_IBM: [u32; 16] = [
    0x19, 0x1b, 0x12, 0x13, 0x1d, 0x15, 0x16, 0x17, 0x1a, 0x09, 0x0a, 0x0b, 0x1e, 0x0d, 0x0e, 0x0f,
];
const GCR_C64: [u32; 16] = [
    0x0a, 0x0b, 0x12, 0x13, 0x0e, 0x0f, 0x16, 0x17, 0x09, 0x19, 0x1a, 0x1b, 0x0d, 0x1d, 0x1e, 0x15,
];

/// A clock bit before each data bit. The marks lack some clocks.
fn fm() -> Table {
    let marks =
        [("FC", 0xfc, 0xf77a), ("FE", 0xfe, 0xf57e), ("FB", 0xfb, 0xf56f), ("F8", 0xf8, 0xf56a)];
    with_marks(block(1, 2, |bit| 0b10 | bit), &marks)
}

/// The survey's Table 5. The state is the last data bit; a clock stands only between two zeros.
fn mfm() -> Table {
    let machine = Machine::from_rule(1, 2, 0, 0, |&previous, bit| {
        (u32::from(previous | bit == 0) << 1 | bit, bit)
    });
    with_marks(machine, &[("A1", 0xa1, 0x4489), ("C2", 0xc2, 0x5224)])
}

fn gcr_c64() -> Table {
    with_marks(block(4, 5, |nibble| GCR_C64[nibble as usize]), &[("SYNC", 0xff, 0x3ff)])
}

/// The survey's Tables 13a and 13b, and a third assignment of the same words.
fn rll27(words: [&str; 7]) -> Table {
    from_rows(["10", "11", "000", "010", "011", "0010", "0011"].into_iter().zip(words))
}

/// The survey's Tables 14a and 14b.
fn rll17() -> Table {
    let basic = [("00", "101"), ("01", "100"), ("10", "001"), ("11", "010")];
    let substitutions =
        [("0000", "101000"), ("0001", "100000"), ("1000", "001000"), ("1001", "010000")];
    from_rows(basic.into_iter().chain(substitutions))
}

/// The survey's Table 10. Ones in place 5 of a word and place 1 of the next become one in place 6.
fn three_pm() -> Table {
    const WORDS: [u32; 8] =
        [0b000010, 0b000100, 0b010000, 0b010010, 0b001000, 0b100000, 0b100010, 0b100100];
    let rule = |&merged_before: &bool, view: u32| {
        let (word, next) = (WORDS[view as usize >> 3], WORDS[view as usize & 7]);
        let merges = word & 0b000010 != 0 && next & 0b100000 != 0;
        (word ^ (u32::from(merged_before) << 5) ^ (u32::from(merges) * 0b11), merges)
    };
    Machine::from_rule(3, 6, 1, false, rule).into()
}

/// The survey's Table 4, with its first bit set when there are zeros on both sides of it.
fn rll16() -> Table {
    const WORDS: [u32; 8] = [0b0000, 0b0001, 0b0010, 0b0100, 0b0101, 0b1000, 0b1001, 0b1010];
    let rule = |&last_bit: &u32, source: u32| {
        let word = WORDS[source as usize];
        (u32::from(last_bit | word >> 3 == 0) << 4 | word, word & 1)
    };
    Machine::from_rule(3, 5, 0, 0, rule).into()
}

/// Our own table, after A. M. Patel's plan as the survey describes it: two nibbles around a middle
/// bit, which is 1 when they go unchanged.
///
/// Words start with at most one zero and end with at most two. So the sync word could only span
/// two words that start 010001 or end 1000100, and there are none.
fn rll03() -> Table {
    let word = |byte: u32| {
        let (high, low) = (byte >> 4, byte & 15);
        let (left, middle, right) = match (high, low) {
            (0..4, 0 | 8) => (0b1010 | low >> 1, 0, 0b1100 | high),
            (0..4, 1) => (0b0110, 0, 0b1100 | high),
            (0..4, _) => (0b1001 | high << 1, 0, low),
            (8, 0 | 8) => (0b0110, 0, 0b1010 | low >> 3),
            (8, 1) => (0b0110, 0, 0b1001),
            (_, 0 | 8) => (0b0101 | low >> 2, 0, high),
            _ => (high, 1, low),
        };
        left << 5 | middle << 4 | right
    };
    with_marks(block(8, 9, word), &[("SYNC", 0x81, 0b1_0001_0001)])
}

/// Our own table with the properties of K. A. S. Immink's rate 4/6 code. The state is the last two
/// levels sent. A word is chosen so that no level at either of its ends stands alone.
fn rll_4_6() -> Table {
    const WORDS: [&[u32]; 16] = [
        &[0b000011],
        &[0b000111],
        &[0b111111, 0b000000],
        &[0b001100],
        &[0b001111],
        &[0b110000],
        &[0b110011],
        &[0b111000],
        &[0b111100],
        &[0b011000, 0b100111],
        &[0b011100, 0b100011],
        &[0b011111, 0b100000],
        &[0b001110, 0b000001],
        &[0b111110, 0b110001],
        &[0b000110, 0b011001, 0b100001],
        &[0b111001, 0b011110, 0b100110],
    ];
    let rule = |&last_two: &u32, view: u32| {
        let (value, next) = (view >> 4, view & 15);
        let next_starts_high = u32::from(matches!(next, 5..=8 | 13 | 15));
        let fits = |word: &u32| {
            let level = |place: u32| word >> (6 - place) & 1;
            (level(1) == level(2) || level(1) == last_two & 1)
                && (level(5) == level(6) || level(6) == next_starts_high)
        };
        let word = match value {
            2 => WORDS[2][last_two as usize >> 1],
            _ => WORDS[value as usize].iter().copied().find(fits).expect("one word always fits"),
        };
        (word, word & 3)
    };
    Table { on_levels: true, ..Machine::from_rule(4, 6, 1, 0, rule).into() }
}

fn block(source_bits: usize, channel_bits: usize, word: impl Fn(u32) -> u32) -> Machine {
    Machine::from_rule(source_bits, channel_bits, 0, (), |_, source| (word(source), ()))
}

fn with_marks(machine: Machine, marks: &[(&str, u8, u64)]) -> Table {
    let width = 8 / machine.source_bits * machine.channel_bits;
    let mark = |&(name, byte, channel): &(&str, u8, u64)| Mark {
        name: name.to_owned(),
        byte,
        channel: Bits::from_value(channel, width),
        next: None,
    };
    Table { marks: marks.iter().map(mark).collect(), ..machine.into() }
}

fn from_rows<'a>(words: impl IntoIterator<Item = (&'a str, &'a str)>) -> Table {
    let bits = |text: &str| text.parse().expect("these are bits");
    let rows: Vec<Row> = words
        .into_iter()
        .map(|(source, channel)| Row {
            source: bits(source),
            channel: bits(channel),
            ..Row::default()
        })
        .collect();
    rows::machine(&rows, &[], Some(0)).expect("a published table is complete").into()
}
