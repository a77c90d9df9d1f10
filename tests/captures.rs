//! Channel bits from real disks, which this project did not produce.

mod common;

use common::{Folder, core, has_tools, part, shared};
use rllforge::{Bits, Core, Cosim, Options, Simulator};

/// RLL records end inside a code word, so decoding goes on this far into the gap.
const INTO_THE_GAP: usize = 16;

struct Record {
    offset: usize,
    length: usize,
    bytes: Vec<u8>,
}

struct Capture {
    bits: Bits,
    records: Vec<Record>,
}

fn capture(name: &str) -> Option<Capture> {
    let read = |ending: &str| {
        Some(std::fs::read_to_string(shared(&format!("data/captures/{name}.{ending}"))?).unwrap())
    };
    let record = |line: &str| {
        let fields: Vec<&str> = line.split_whitespace().collect();
        let byte = |start| u8::from_str_radix(&fields[3][start..start + 2], 16).unwrap();
        Record {
            offset: fields[0].parse().unwrap(),
            length: fields[1].parse().unwrap(),
            bytes: (0..fields[3].len()).step_by(2).map(byte).collect(),
        }
    };
    let records: Vec<Record> =
        read("expected")?.lines().filter(|line| !line.starts_with('#')).map(record).collect();
    assert!(records.len() >= 10);
    Some(Capture { bits: read("bits")?.parse().unwrap(), records })
}

fn simulator() -> Simulator {
    if has_tools(&["verilator", "c++"]) { Simulator::Verilator } else { Simulator::Builtin }
}

/// Every record, both ways, in the model; and the RTL against the model on the same bits.
fn check_records(name: &str, code: &str) {
    let Some(Capture { bits, records }) = capture(name) else { return };
    let core = core(code);
    let mut rtl = Cosim::new(&core).simulator(simulator());
    let surplus = if code.starts_with("rll27") { INTO_THE_GAP } else { 0 };
    for Record { offset, length, bytes } in records {
        let (channel, expected) = (part(&bits, offset, length + surplus), Bits::from_bytes(&bytes));
        let decoded = core.decode(&channel);
        assert!(part(&decoded.data, 0, expected.len()) == expected, "the record at {offset}");
        assert!(
            decoded.errors.iter().all(|error| error.start + 2 >= expected.len()),
            "flags at {offset}: {:?}",
            decoded.errors
        );
        // The bits after the record decide its last code word, so they are encoded too.
        assert!(
            part(&core.encode(&decoded.data), 0, length) == part(&bits, offset, length),
            "encoding the record at {offset}"
        );
        rtl = rtl.channel_frame(channel).source_frame(decoded.data);
    }
    let report = rtl.run().unwrap();
    assert!(report.passed(), "{report}");
}

/// The whole capture through the aligner: every record is there, in order, on a byte boundary.
fn check_aligned(name: &str, code: &str, syncs: &[&str]) {
    let Some(Capture { bits, records }) = capture(name) else { return };
    let mut found = Vec::new();
    for sync in syncs {
        let folder = Folder::new();
        let bytes =
            folder.pipe(&format!("rllforge decode {code} --sync {sync}"), bits.to_string()).bytes;
        let mut rest = &bytes[..];
        for record in &records {
            if let Some(start) =
                rest.windows(record.bytes.len()).position(|window| window == record.bytes)
            {
                rest = &rest[start + record.bytes.len()..];
                found.push(record.offset);
            }
        }
        let core =
            Core::with_options(code.parse().unwrap(), Options::default().sync(*sync).data_width(8))
                .unwrap();
        let report = Cosim::new(&core)
            .simulator(Simulator::Builtin)
            .channel_frame(bits.clone())
            .run()
            .unwrap();
        assert!(report.passed(), "{report}");
    }
    assert!(
        records.iter().all(|record| found.contains(&record.offset)),
        "only {found:?} were found"
    );
}

macro_rules! captures {
    ($($name:ident: $code:literal after $($sync:literal)or+;)+) => {$(
        mod $name {
            #[test]
            fn records_decode_and_encode_back() {
                super::check_records(stringify!($name), $code);
            }

            #[test]
            fn the_aligner_finds_every_record() {
                super::check_aligned(stringify!($name), $code, &[$($sync),+]);
            }
        }
    )+};
}

captures! {
    fm_floppy: "fm" after "f57e" or "f56f";
    mfm_floppy: "mfm" after "4489";
    mfm_hdd_rqdx3: "mfm" after "4489";
    rll27_seagate: "rll27" after "100000001001@10";
    rll27_adaptec: "rll27" after "100000001001@10";
    rll27_wd: "rll27-wd" after "100000001001@16";
    gcr_c64: "gcr-c64" after "11111111110@10";
}

#[test]
fn the_wrong_rll27_table_does_not_read_a_record() {
    let Some(Capture { bits, records }) = capture("rll27_wd") else { return };
    let Record { offset, length, bytes } = &records[1];
    assert_ne!(core("rll27").decode(&part(&bits, *offset, *length)).data.to_bytes(), *bytes);
}
