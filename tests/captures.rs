//! Channel bits from real disks, which this project did not produce.

mod common;

use std::collections::HashSet;

use common::{Folder, Shared, core, has_tools, part, with_shared};
use libtest_mimic::Arguments;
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

fn capture(shared: Shared, name: &str) -> Capture {
    let record = |fields: &Vec<String>| {
        let byte = |start| u8::from_str_radix(&fields[3][start..start + 2], 16).unwrap();
        Record {
            offset: fields[0].parse().unwrap(),
            length: fields[1].parse().unwrap(),
            bytes: (0..fields[3].len()).step_by(2).map(byte).collect(),
        }
    };
    let rows = shared.rows(&format!("captures/{name}.expected"));
    let records: Vec<Record> = rows.iter().map(record).collect();
    assert!(records.len() >= 10);
    Capture { bits: shared.capture(name), records }
}

fn simulator() -> Simulator {
    if has_tools(&["verilator", "c++"]) { Simulator::Verilator } else { Simulator::Builtin }
}

/// Every record, both ways, in the model; and the RTL against the model on the same bits.
fn check_records(shared: Shared, name: &str, code: &str) {
    let Capture { bits, records } = capture(shared, name);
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
fn check_aligned(shared: Shared, name: &str, code: &str, syncs: &[&str]) {
    let Capture { bits, records } = capture(shared, name);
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

fn the_wrong_rll27_table_does_not_read_a_record(shared: Shared) {
    let Capture { bits, records } = capture(shared, "rll27_wd");
    let Record { offset, length, bytes } = &records[1];
    assert_ne!(core("rll27").decode(&part(&bits, *offset, *length)).data.to_bytes(), *bytes);
}

fn check_names_the_right_code_among_the_likeliest(shared: Shared) {
    for (capture, preset, d, k) in [
        ("fm_floppy", "fm", 0, 1),
        ("mfm_floppy", "mfm", 1, 3),
        ("mfm_hdd_rqdx3", "mfm", 1, 3),
        ("rll27_seagate", "rll27", 2, 7),
        ("rll27_adaptec", "rll27", 2, 7),
        ("rll27_wd", "rll27-wd", 2, 7),
        ("gcr_c64", "gcr-c64", 0, 2),
        ("efm_cd", "efm-cd", 2, 10),
    ] {
        let bits = shared.capture(capture).to_string();
        let report = Folder::new().pipe("rllforge check --json", bits).succeeded().json();
        assert_eq!([&report["usual"]["d"], &report["usual"]["k"]], [d, k], "{capture}");
        // Codes of one rate that allow the same streams come out level.
        let fits = report["presets"].as_array().unwrap();
        let fit = fits.iter().find(|fit| fit["name"] == preset).expect(capture);
        assert!(fit["clean"].as_f64().unwrap() > 0.95, "{capture}: {fit}");
        let [own, best] = [fit, &fits[0]].map(|fit| fit["explained"].as_f64().unwrap());
        assert!((own - best).abs() <= 0.01, "{capture}: {fit}, but the best explains {best}");
    }
}

/// Each capture of a magnetic disk, with its code and the sync patterns that start its records.
const DISKS: [(&str, &str, &[&str]); 7] = [
    ("fm_floppy", "fm", &["f57e", "f56f"]),
    ("mfm_floppy", "mfm", &["4489"]),
    ("mfm_hdd_rqdx3", "mfm", &["4489"]),
    ("rll27_seagate", "rll27", &["100000001001@10"]),
    ("rll27_adaptec", "rll27", &["100000001001@10"]),
    ("rll27_wd", "rll27-wd", &["100000001001@16"]),
    ("gcr_c64", "gcr-c64", &["11111111110@10"]),
];

/// A worn laserdisc. Its frames are counted here from the standard's table and sync alone.
fn decode_counts_the_frames_that_hold_a_fault(shared: Shared) {
    const SYNC: &str = "100000000001000000000010";
    let runs = shared.bytes("timing/efm_laserdisc.efm");
    let line: String = runs.iter().map(|&run| format!("{:0>1$}", 1, run.into())).collect();
    let words: HashSet<String> =
        shared.rows("efm.txt").into_iter().map(|row| row[1].clone()).collect();
    let is_symbol = |place: usize, word: &str| {
        words.contains(word) || (place == 0 && ["00100000000001", "00000000010010"].contains(&word))
    };
    let frames = (line.find(SYNC).unwrap()..line.len() - 588).step_by(588).map(|at| &line[at..]);
    let has_fault = |frame: &&str| {
        !frame.starts_with(SYNC)
            || (0..33).any(|place| !is_symbol(place, &frame[27 + 17 * place..][..14]))
    };
    assert_eq!(frames.clone().count(), 1215);

    let text = Vec::from_iter(runs.iter().map(u8::to_string)).join(" ");
    let report = Folder::new().pipe("rllforge decode efm-cd --from runs", text).stderr;
    let expected = format!("channel error in {} words", frames.filter(has_fault).count());
    assert!(report.contains(&expected), "{expected}: {report}");
}

fn main() {
    let mut trials = vec![
        with_shared(
            "decode_counts_the_frames_that_hold_a_fault",
            decode_counts_the_frames_that_hold_a_fault,
        ),
        with_shared(
            "the_wrong_rll27_table_does_not_read_a_record",
            the_wrong_rll27_table_does_not_read_a_record,
        ),
        with_shared(
            "check_names_the_right_code_among_the_likeliest",
            check_names_the_right_code_among_the_likeliest,
        ),
    ];
    for (name, code, syncs) in DISKS {
        trials.extend([
            with_shared(format!("{name}::records_decode_and_encode_back"), move |shared| {
                check_records(shared, name, code)
            }),
            with_shared(format!("{name}::the_aligner_finds_every_record"), move |shared| {
                check_aligned(shared, name, code, syncs)
            }),
        ]);
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
