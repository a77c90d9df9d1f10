use std::io::Read;

use super::*;
use crate::formats::tests::reading;

/// Gives its bytes one at a time, as a slow pipe may.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let length = buffer.len().min(1);
        self.0.read(&mut buffer[..length])
    }
}

/// The bits of a file, which must not depend on its line ends or on the pieces that it comes in.
fn read_column(text: &str, format: Format, column: Option<&str>) -> Result<Bits, String> {
    let read = |source: &mut dyn Read| {
        let stream = Reader::new(source, Reading { column, ..reading(format) }, "file");
        stream
            .and_then(Reader::read_all)
            .map(|stream| stream.bits)
            .map_err(|error| error.to_string())
    };
    let whole = read(&mut text.as_bytes());
    for line_end in ["\n", "\r\n", "\r"] {
        assert_eq!(read(&mut Trickle(text.replace('\n', line_end).as_bytes())), whole, "{text}");
    }
    whole
}

#[track_caller]
fn assert_hex(text: &str, bytes: &[u8]) {
    assert_eq!(read_column(text, Format::Hex, None), Ok(Bits::from_bytes(bytes)), "{text}");
}

#[track_caller]
fn assert_bits(text: &str, format: Format, column: Option<&str>, bits: &str) {
    let read = read_column(text, format, column).map(|bits| bits.to_string());
    assert_eq!(read.as_deref(), Ok(bits), "{text}");
}

#[track_caller]
fn assert_refused(text: &str, format: Format, phrase: &str) {
    let message = read_column(text, format, None).expect_err(text);
    assert!(message.contains(phrase), "{text}: {message}");
}

#[test]
fn short_hex_words_are_bytes() {
    for text in ["7 c0 b 0", "0x7,0xC0,0xb,0x0", "7\nc0\nb\n0\n", "7:c0:b:0", "07-C0-0B-00"] {
        assert_hex(text, &[7, 0xc0, 0xb, 0]);
    }
    for text in ["07c\n00b\n00\n", "07c0 0b00", "0x070xc00x0b0x00", "0_7c0_0b00"] {
        assert_hex(text, &[7, 0xc0, 0xb, 0]);
    }
    assert_refused("7c0 b 1234", Format::Hex, "differ in length");
    assert_refused("0x1234, 0x5", Format::Hex, "differ in length");
    assert_refused("07 c0 b", Format::Hex, "only one hex digit");
    assert_refused(&"a 5 ".repeat(8), Format::Hex, "a byte or half of one");
}

#[test]
fn plain_words_are_not_taken_for_offsets() {
    assert_hex("0000 0001\n0002 0003\n", &[0, 0, 0, 1, 0, 2, 0, 3]);
    assert_hex("000000000000 a1 a1\n", &[0, 0, 0, 0, 0, 0, 0xa1, 0xa1]);
    assert_hex("0000 fe\n4e4e fb\n", &[0, 0, 0xfe, 0x4e, 0x4e, 0xfb]);
    assert_bits("0000 1\n0001 0\n", Format::Bits, None, "0000100010");
}

#[test]
fn arrays_are_read_without_their_declarations() {
    let arrays = [
        "#include <stdint.h>\n/* a = {1} */\nconst uint8_t a[4] = {\n 0x7, 192, // b\n 0x0Bu, 0,\n};\nint n = 4;\n",
        "static const uint16_t a[] = { 0x7c0, 0xb00 };",
        "const A: [u8; 4] = [0x07, 0xc0, 0x0b, 0x00];",
        "{0x07, 0xc0, 0xb, 0}",
        "[0x07c0,\n 0x0b00]\n",
    ];
    for text in arrays {
        assert_hex(text, &[7, 0xc0, 0xb, 0]);
    }
    assert_bits("[3, 1, 2]", Format::Runs, None, "001101");
    assert_bits("bits = [0, 1,\n1, 0]", Format::Bits, None, "0110");
    assert_refused("{12, 34}", Format::Hex, "decimal, octal or hex");
    assert_refused("int a[] = {0x1, 0x1234};", Format::Hex, "size of the array's elements");
    assert_refused("char a[] = {1};\nchar b[] = {2};", Format::Hex, "line 2, column 12: more data");
    assert_refused("char a[] = {1, 2", Format::Hex, "no closing }");
}

#[test]
fn memory_files_have_comments_and_addresses() {
    assert_hex("// image\n@10 7 c0 /* two\nlines */\n@0012\n0b 00", &[7, 0xc0, 0xb, 0]);
    assert_bits("@0\n10_1 // 1\n011\n@2 110\n", Format::Bits, None, "101011110");
    assert_refused("01 02\n@4 03\n", Format::Hex, "@4 leaves a gap");
    assert_refused("01 /* 02", Format::Hex, "no closing */");
    assert_refused("01 / 10", Format::Bits, "column 4: stray character '/'");
}

#[test]
fn dumps_are_read_without_offsets_and_text() {
    let dumps = [
        "0100: 31 32 20\n0103: 61 62\n",
        "0x00:  3132 2061  12 a\n0x04:  62         b\n",
        "00000000: 3132 2061 62                             12 ab\n",
        "00000000: 3132 2061 62                             stale\n",
        "0000000 31 32 20 61 62  >12 ab<\n0000005\n",
        "0000  31 32  20 61   12 a\n0004  62   b\n",
        "1: 31 32 20\n2: 61 62 # the rest\n",
    ];
    for text in dumps {
        assert_hex(text, b"12 ab");
    }
    assert_hex("00000000  61 62  |ab|\n*\n00000010  63  |c|", b"ababababababababc");
    assert_bits("00000000: 01000001 00000010  A.\n", Format::Bits, None, "0100000100000010");
    assert_bits("0000000   3   2\n*\n0000004   1\n0000005\n", Format::Runs, None, "00101001011");
}

#[test]
fn a_dump_in_doubt_is_refused_with_the_cause() {
    let cases = [
        ("0000000 6261 6463\n0000004\n", "byte order"),
        (" 6261 6463 6665 6867 6a69 6c6b 6e6d 706f\n", "byte order"),
        ("00000000: 64636261  abcd\n", "little-endian"),
        ("0000000 061141 062143\n0000004\n", "octal"),
        ("0000000 141 142\n0000002\n", "octal"),
        ("0000: 61 62\n0002: 63 64\n0006: 65\n", "line 3: the offset 0006 does not follow"),
        ("0000000  97  98\n0000002\n", "decimal or in characters"),
        ("0000: 61 6g 63\n", "\"6g\" in this dump"),
        ("0000: 61 62\n*\n", "ends in *"),
        (" 61 62\n*\n 63\n", "od -v"),
        ("0000000 61 62\n*\n0000010\n", "octal or decimal"),
    ];
    for (text, phrase) in cases {
        assert_refused(text, Format::Hex, phrase);
    }
    assert_refused("0000: 61 62\n", Format::Bits, "--from hex");
}

#[test]
fn a_long_repeat_comes_in_pieces() {
    let text = "00000000  00 01 02 03  |....|\n*\n00400000  ff  |.|\n";
    let mut reader = Reader::new(text.as_bytes(), reading(Format::Hex), "file").unwrap();
    let (mut piece, mut bits) = (Stream::default(), 0);
    while reader.read(&mut piece).unwrap() {
        assert!(piece.len() < 2 * PIECE_BITS);
        bits += piece.len();
        piece.clear();
    }
    assert_eq!(bits, 8 * 0x40_0001);
}

#[test]
fn intel_hex_is_checked() {
    let (first, second, end) =
        (":02FFFE0007C03A\n", ":020000040001F9\n:020000000B00F3\n", ":00000001FF\n");
    assert_hex(&[first, second, end].concat(), &[7, 0xc0, 0xb, 0]);
    assert_refused(&[second, first, end].concat(), Format::Hex, "no gaps");
    assert_refused(&[first, second].concat(), Format::Hex, "end record is missing");
    assert_refused(&first.replace("C0", "C1"), Format::Hex, "checksum");
    assert_refused(first, Format::Bits, "Intel HEX: add --from hex");
}

#[test]
fn a_table_needs_its_column_chosen() {
    let tables = [
        "# strobe,line\n1,0\n0,1\n1,1\n",
        "A capture\n\"Time, s\";Line;\n0,5;0;\n1,0;\"1\";\n;;\n1,5;1;\n",
        "t line\n0 0\n1 1\n2 1\n",
    ];
    for text in tables {
        assert_refused(text, Format::Bits, "2 columns: say which holds the data with --column");
        assert_bits(text, Format::Bits, Some("2"), "011");
        assert_bits(text, Format::Bits, Some("LINE"), "011");
    }
    assert_refused("3\t4\n5\t2\n", Format::Runs, "--column");
    assert_bits("a,b\n1,0\n0,1\n", Format::Bits, Some("all"), "1001");
    assert_bits("#,t,v\n-,s,V\n1,0.5,1.0\n2,1.5,0.0\n", Format::Bits, Some("v"), "10");
    assert_refused("1\n#N/A\n0\n", Format::Bits, "line 2, column 4: a spreadsheet wrote #N/A");
    assert_bits("level\n1\n0\n", Format::Bits, None, "10");
    assert_bits("1,0,1\n", Format::Bits, None, "101");
    assert_bits("1,0,1\n1,1\n", Format::Bits, None, "10111");
    assert_refused("1O\n10\n", Format::Bits, "stray character 'O'");
    let message = |text, column| read_column(text, Format::Bits, Some(column)).unwrap_err();
    assert!(message(tables[0], "clock").contains("choose 1 to 2, \"strobe\", \"line\""));
    assert!(message("1,0\n1,\n", "2").contains("line 2: column 2 is empty"));
}
