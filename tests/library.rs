//! What a program can read and do through the public API alone.

mod common;

use common::{Folder, core};
use rllforge::{Bits, Core, Options, RomFormat, Symbol};

#[test]
fn a_program_reads_the_latency_and_the_ports_that_info_prints() {
    let options = Options::default().data_width(32).channel_width(40);
    let info = Core::with_options("8b10b".parse().unwrap(), options).unwrap().info();
    assert_eq!((info.encoder.latency, info.decoder.latency), (3, 3));
    assert!(info.encoder.gapless && info.encoder.clocks_per_word == 1.0);
    let flags = info.decoder.ports.iter().find(|port| port.name == "m_axis_tuser").unwrap();
    assert_eq!((flags.direction, flags.width), ("output", 8));

    let printed =
        Folder::new().run("rllforge info 8b10b --data-width 32 --channel-width 40 --json");
    assert_eq!(serde_json::to_value(&info).unwrap()["decoder"], printed.json()["decoder"]);
}

#[test]
fn a_program_reads_the_words_of_a_rom() {
    let core = core("gcr-c64");
    let rom = &core.info().roms[0];
    let words = core.rom_words(&rom.name).unwrap();
    assert_eq!((words.len(), words[0].len()), (rom.depth, rom.width));
    // Commodore's words for the nibbles 0, 1 and f.
    assert_eq!([0, 1, 15].map(|nibble| words[nibble].to_string()), ["01010", "01011", "10101"]);

    let image = &core.rom_images(RomFormat::Hex).unwrap()[0].contents;
    assert!(image.lines().filter(|line| !line.starts_with("//")).take(2).eq(["0a", "0b"]));
    assert!(core.rom_words("weights").unwrap_err().to_string().contains(&rom.name));
}

#[test]
fn a_program_sends_and_receives_control_symbols() {
    let mfm = core("mfm");
    let (zero, mark) = (Symbol::Data(0), mfm.control("a1").unwrap());
    let frame = [zero, mark, mark, Symbol::Data(0xa1), Symbol::Data(0xfe)];
    let channel = mfm.encode_symbols(&frame).unwrap();
    assert_eq!(channel.to_bytes()[2..8], [0x44, 0x89, 0x44, 0x89, 0x44, 0xa9]);
    assert_eq!(mfm.decode(&channel).symbols(), frame);

    let plain = core("rll-256-371");
    assert_eq!(plain.encode_symbols(&[zero]).unwrap(), plain.encode(&Bits::from_bytes(&[0])));
}

#[test]
fn a_control_symbol_that_cannot_be_sent_is_an_error() {
    let refusal =
        |code, frame: &[Symbol]| core(code).encode_symbols(frame).unwrap_err().to_string();
    assert!(refusal("8b10b", &[Symbol::Control(0)]).contains("no control symbol 00; it has K28.0"));
    assert!(refusal("rll27", &[Symbol::Control(0xbc)]).contains("it has none"));
    let subcode_sync = core("efm-cd").control("S0").unwrap();
    assert!(refusal("efm-cd", &[Symbol::Data(1), subcode_sync]).contains("multiple of 33 bytes"));
    assert!(core("mfm").control("K28.5").unwrap_err().to_string().contains("A1"));
}
