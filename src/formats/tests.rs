use proptest::prelude::*;

use super::*;
use crate::{BitOrder, Bits};

pub(super) fn reading(format: Format) -> Reading<'static> {
    Reading { format, order: BitOrder::Msb, controls: &[], column: None }
}

fn read(text: &[u8], format: Format) -> Result<String> {
    Ok(Reader::new(text, reading(format), "file")?.read_all()?.bits.to_string())
}

#[test]
fn text_as_people_save_it_reads_the_same() {
    let text = "# title\r\n0110 1\u{a0}0\r\n\r\n\t0_1  # é\r";
    let utf16 = |bytes: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{text}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let files = [
        text.as_bytes().to_vec(),
        format!("\u{feff}{text}").into_bytes(),
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
    ];
    for file in files {
        assert_eq!(read(&file, Format::Bits).unwrap(), "01101001");
    }
    assert_eq!(read(b"0xA1, 0X0f\nc3", Format::Hex).unwrap(), "101000010000111111000011");
    assert_eq!(read(b"3, 1;4\r\n+2", Format::Runs).unwrap(), "0011000100");
}

#[test]
fn a_stray_character_is_placed_by_line_and_column() {
    let message = |text: &str, format| read(text.as_bytes(), format).unwrap_err().to_string();
    assert!(
        message("0101\r\n01x1", Format::Bits)
            .starts_with("file: line 2, column 3: stray character 'x'")
    );
    assert!(message("\u{a0}0é", Format::Bits).contains("line 1, column 3: stray character 'é'"));
    assert!(message("1 01001101010011010x1", Format::Bits).contains("line 1, column 20"));
    assert!(message("a1g", Format::Hex).contains("line 1, column 3"));
    assert!(message("a1f", Format::Hex).contains("only one hex digit"));
    assert!(message("3 0 4", Format::Runs).contains("a run of 0"));
    assert!(message("99999999999999999999999", Format::Runs).contains("limit"));
}

#[test]
fn lines_of_bits_are_full_however_the_stream_is_cut() {
    let stream = Stream::from(Bits::random(150, &mut fastrand::Rng::with_seed(1)));
    let lines = [0..64, 64..128, 128..150].map(|line| format!("{}\n", stream.bits.slice(line)));
    for cut in 0..=stream.len() {
        let mut file = Vec::new();
        let mut writer = Writer::new(&mut file, Format::Bits, BitOrder::Msb, &[]);
        writer.write(&stream.slice(0..cut)).unwrap();
        writer.write(&stream.slice(cut..stream.len())).unwrap();
        writer.finish(false).unwrap();
        assert_eq!(file, lines.concat().as_bytes());
    }
}

#[test]
fn control_symbols_are_written_and_read_by_name() {
    let controls = [Control::new("K28.5", 0xbc)];
    let stream = Reader::new(
        &b"bc [ k28.5 ][K28.5] 01"[..],
        Reading { controls: &controls, ..reading(Format::Hex) },
        "file",
    )
    .unwrap()
    .read_all()
    .unwrap();
    assert!(stream.spans(CONTROL).eq(std::iter::once(8..24)));
    for cut in 0..stream.len() {
        let mut file = Vec::new();
        let mut writer = Writer::new(&mut file, Format::Hex, BitOrder::Msb, &controls);
        writer.write(&stream.slice(0..cut)).unwrap();
        writer.write(&stream.slice(cut..stream.len())).unwrap();
        writer.finish(false).unwrap();
        assert_eq!(file, b"bc[K28.5][K28.5]01\n");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn what_is_written_reads_back(bytes: Vec<u8>, lsb: bool) {
        let order = if lsb { BitOrder::Lsb } else { BitOrder::Msb };
        let stream = Stream::from(Bits::from_bytes(&bytes));
        for format in [Format::Bytes, Format::Bits, Format::Hex, Format::Runs] {
            let mut file = Vec::new();
            let mut writer = Writer::new(&mut file, format, order, &[]);
            let cut = stream.len() / 3;
            writer.write(&stream.slice(0..cut))?;
            writer.write(&stream.slice(cut..stream.len()))?;
            writer.finish(false)?;
            prop_assert_eq!(&Reader::new(&file[..], Reading { order, ..reading(format) }, "file")?.read_all()?, &stream);
        }
    }
}
