//! Seeded mutation of everything that we parse: the answer is a result or a message, never a panic.

mod common;

use common::{Folder, core};
use rllforge::{Code, Core, Filter, Format, Options};

const PIECES: &[&str] = &[
    "0",
    "1",
    "2",
    "9",
    "-1",
    "inf",
    "99999999999999999999",
    "0x",
    "x",
    ",",
    ";",
    ":",
    "=",
    "+",
    "..",
    "@",
    "#",
    "[",
    "]",
    "\"",
    "'",
    " ",
    "\t",
    "\n",
    "\r\n",
    "\0",
    "\u{feff}",
    "\u{a0}",
    "é",
    "A",
    "{",
    "}",
];

/// The sample with a few pieces put in, cut out, repeated or swapped.
fn mutated(sample: &str, rng: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = sample.as_bytes().to_vec();
    for _ in 0..rng.usize(1..4) {
        let start = rng.usize(..=bytes.len());
        let end = bytes.len().min(start + rng.usize(..4));
        let new = match rng.u8(..6) {
            0 => Vec::new(),
            1 => bytes[rng.usize(..=start)..end].to_vec(),
            2 => vec![rng.u8(..)],
            _ => rng.choice(PIECES).unwrap().as_bytes().to_vec(),
        };
        bytes.splice(start..end, new);
    }
    bytes
}

/// Tries mutations of each sample, and wants some of them accepted and some refused.
fn fuzz(samples: &[&str], rounds: usize, parse: impl Fn(&[u8]) -> Result<(), rllforge::Error>) {
    let mut rng = fastrand::Rng::with_seed(rounds as u64);
    let mut refused = 0;
    for sample in samples {
        parse(sample.as_bytes()).unwrap_or_else(|error| panic!("{sample}: {error}"));
        for _ in 0..rounds {
            let input = mutated(sample, &mut rng);
            let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| parse(&input)));
            let outcome = outcome
                .unwrap_or_else(|_| panic!("a panic on {:?}", String::from_utf8_lossy(&input)));
            refused += usize::from(outcome.is_err());
        }
    }
    assert!((1..samples.len() * rounds).contains(&refused));
}

/// A code that is accepted must also run.
fn exercise(code: Code) {
    let core = Core::new(code);
    let source = rllforge::Bits::from_bytes(b"\x00\xff data");
    assert!(core.decode(&core.encode(&source)).data.len() >= source.len());
}

fn everything(rounds: usize) {
    let texts = [
        "dklr:d=1,k=7,m=8,merge=2,p=5",
        "mfm:symbols=2,marks=off",
        "forbid:patterns=101+0x0,m=8",
        "nibble:q=4,barred=0+15",
        "mrl:k=4,profile=UCCUUUCCU",
        "two-step:list=001+010+100",
    ];
    fuzz(&texts, rounds, |text| String::from_utf8_lossy(text).parse().map(exercise));

    let folder = Folder::new();
    let from_file = |name: &str, bytes: &[u8]| {
        folder.write(name, bytes);
        folder.path(name).to_str().unwrap().parse().map(exercise)
    };
    let specs = [
        "family = \"dklr\"\nd = 1\nk = 7\nm = 8\n",
        "family = 'table'\n[words]\n0 = '00'\n10 = '0100'\n11 = '1000'\n",
        "family = 'forbid'\nm = 8\n[constraint]\npatterns = ['101']\nzeros = '1..5'\n",
    ];
    fuzz(&specs, rounds, |bytes| from_file("spec.toml", bytes));
    let tables = [
        "Title\nstate;source;channel;next\nA;0;10;A\nA;1;01;B\nB;0;00;A\nB;1;01;B\n",
        "source,ahead,channel\n0,1,100\n0,,010\n1,,001\n",
        "# rllforge: levels=yes\nsource  ahead  channel\n0       1      100\n0              010\n1              001\n",
        "#,state,source,channel,next,mark\n1,A,0,10,B\n2,A,1,11,A\n3,B,0,01,A\n4,B,1,11,A\n5,,00000000,0000000000000000,B,M\n",
    ];
    fuzz(&tables, rounds, |bytes| from_file("table.csv", bytes));

    let mfm = core("mfm");
    fuzz(&["4489@3", "0011111"], rounds, |text| {
        Core::with_options(
            mfm.code().clone(),
            Options::default().sync(String::from_utf8_lossy(text)),
        )
        .map(drop)
    });
    for (format, sample) in [
        (Format::Bits, "# c\n0100 0100\r\n1000_1001\n"),
        (Format::Hex, "0x44, 0x89 aa\n"),
        (Format::Runs, "2 4 3\n4 3 +2"),
        (Format::Bits, "line\n@0 0100 /* a */ 0100 // b\n"),
        (Format::Hex, "00000000  44 89  |D.|\n*\n00000008  aa  |.|\n00000009\n"),
        (Format::Hex, "0000: 4489 aaaa  D...\n0004: 55  U\n"),
        (Format::Hex, "const uint16_t a[] = { 0x4489, 170 };\n"),
        (Format::Hex, ":02000000448931\n:00000001FF\n"),
    ] {
        fuzz(&[sample], rounds, |bytes| {
            Filter::decoder(&mfm).from(format).length(4096).run(bytes, Vec::new()).map(drop)
        });
    }
    fuzz(&["00 [A1] fe"], rounds, |bytes| {
        Filter::encoder(&mfm).from(Format::Hex).run(bytes, Vec::new()).map(drop)
    });
}

#[test]
fn mutated_input_never_panics() {
    everything(300);
}

#[test]
#[ignore = "slow: a hundred times as many mutations"]
fn much_mutated_input_never_panics() {
    everything(30_000);
}
