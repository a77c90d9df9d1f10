//! `capacity`, `analyze` and `check`, against published figures.

mod common;

use common::{Folder, core, fixed_bytes};
use rllforge::Bits;
use serde_json::Value;

/// The least that `analyze` measures, for tests that do not look at the spectrum's detail.
const QUICK: &str = "--bits 262144 --trials 200";

fn json(line: &str) -> Value {
    Folder::new().run(&format!("rllforge {line} --json")).succeeded().json()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[track_caller]
fn assert_near(value: &Value, expected: f64, tolerance: f64) {
    assert!((number(value) - expected).abs() <= tolerance, "{value} is not near {expected}");
}

#[test]
fn the_surveys_capacity_table_holds_but_for_three_cells_that_it_rounds_down() {
    // Table 3 of Immink's survey, in ten-thousandths: d from 0, and k from 2 to 15, then inf.
    const TABLE: [&[u16]; 15] = [
        &[8791, 4057],
        &[9468, 5515, 2878],
        &[9752, 6174, 4057, 2232],
        &[9881, 6509, 4650, 3218, 1823],
        &[9942, 6690, 4979, 3746, 2669, 1542],
        &[9971, 6793, 5174, 4057, 3142, 2281, 1335],
        &[9986, 6853, 5293, 4251, 3432, 2709, 1993],
        &[9993, 6888, 5369, 4376, 3620, 2979, 2382],
        &[9996, 6909, 5418, 4460, 3746, 3158, 2633],
        &[9998, 6922, 5450, 4516, 3833, 3282, 2804],
        &[9999, 6930, 5471, 4555, 3894, 3369, 2924],
        &[9999, 6935, 5485, 4583, 3937, 3432, 3011],
        &[9999, 6938, 5495, 4602, 3968, 3478, 3074],
        &[9999, 6939, 5501, 4615, 3991, 3513, 3122],
        &[10000, 6942, 5515, 4650, 4057, 3620, 3282],
    ];
    let table = json("capacity --d 0..6 --k 2..15,inf");
    let mut differing = Vec::new();
    for (cells, printed) in list(&table["cells"]).chunks(7).zip(TABLE) {
        for (cell, &printed) in cells.iter().zip(printed) {
            let ours = (number(&cell["capacity"]) * 1e4).round();
            if ours != f64::from(printed) {
                differing.push(format!("({},{}) {ours}", cell["d"], cell["k"]));
            }
        }
    }
    assert_eq!(differing, ["(0,13) 10000", "(0,14) 10000", "(0,15) 10000"]);
}

#[test]
fn the_surveys_word_counts_and_density_ratios_hold() {
    for (d, counts, ratio) in [
        (1, "8 13 21 34 55 89 144 233 377 610 987", 1.388),
        (2, "6 9 13 19 28 41 60 88 129 189 277", 1.654),
        (3, "5 7 10 14 19 26 36 50 69 95 131", 1.860),
        (4, "5 6 8 11 15 20 26 34 45 60 80", 2.028),
    ] {
        let report = json(&format!("capacity --d {d} --n 4..14"));
        let ours = list(&report["words"]).iter().map(|words| words["count"].as_str().unwrap());
        assert_eq!(ours.collect::<Vec<_>>().join(" "), counts);
        assert_near(&report["density_ratio"], ratio, 0.0005);
    }
}

#[test]
fn capacity_takes_a_digital_sum_and_a_file() {
    let chien = (2.0 * (std::f64::consts::PI / 6.0).cos()).log2();
    assert_near(&json("capacity --dsv 5")["capacity"], chien, 1e-9);
    let folder = Folder::new();
    folder.write("rules.toml", "patterns = ['11']");
    let report = folder.run("rllforge capacity --constraint rules.toml --k 7 --json");
    assert_near(&report.succeeded().json()["capacity"], 0.6793, 5e-5);
}

#[test]
fn bad_requests_are_refused_with_their_cause() {
    let folder = Folder::new();
    for (line, cause) in [
        ("capacity --d 5 --k 2", "capacity is 0"),
        ("capacity --d 3..1", "lower number first"),
        ("capacity --d 0..30 --k 0..200", "narrow the ranges"),
        ("capacity --k 3 --n 0", "from 1 to 1024"),
        ("capacity --constraint missing.toml", "missing.toml"),
        ("analyze mfm --bits 100", "from 262144"),
        ("analyze mfm --trials 0", "from 1"),
        ("analyze --html mfm fm", "name of a file"),
        ("analyze mfm --html missing/page.html", "cannot write"),
        ("analyze fm fm fm fm fm fm fm fm fm --svg plot.svg", "at most 8"),
        ("check", "no channel bits"),
        ("check --code mfn", "unknown code"),
    ] {
        folder.run(&format!("rllforge {line}")).refused(&[cause]);
    }
}

#[test]
fn analyze_gives_the_known_figures_of_mfm_and_of_a_balanced_code() {
    let report = json(&format!("analyze mfm 255b320b {QUICK}"));
    let [mfm, balanced] = list(&report["codes"]) else { panic!("{report}") };
    assert_near(&mfm["efficiency"], 0.5 / 0.5515, 1e-3);
    for (run, (length, share)) in
        list(&mfm["runs"]).iter().zip([(2, 0.5), (3, 1.0 / 3.0), (4, 1.0 / 6.0)])
    {
        assert_eq!(run["length"], length);
        assert_near(&run["share"], share, 0.01);
    }
    // A balanced word of n bits strays at most n / 2 each way, with a variance of (n + 1) / 6.
    assert_eq!(balanced["digital_sum"]["span"], 11);
    assert_near(&balanced["digital_sum"]["variance"], 11.0 / 6.0, 0.05);
    assert_eq!(balanced["error_propagation"]["flagged"], 1.0);
    assert!(
        number(&balanced["low_frequency_db"]) < -35.0 && number(&mfm["low_frequency_db"]) > -15.0
    );
}

#[test]
fn csv_holds_the_figures_of_the_json() {
    let line = format!("analyze dklr:d=1,k=7,m=16 {QUICK}");
    let (code, text) = (
        &json(&line)["codes"][0],
        Folder::new().run(&format!("rllforge {line} --csv")).succeeded().stdout,
    );
    let rows: Vec<csv::StringRecord> =
        csv::Reader::from_reader(text.as_bytes()).records().map(Result::unwrap).collect();
    assert!(rows.iter().all(|row| &row[0] == "dklr:d=1,k=7,m=16"));
    let spectrum: Vec<_> = rows.iter().filter(|row| &row[1] == "spectrum").collect();
    assert_eq!(spectrum.len(), list(&code["spectrum"]).len());
    for (row, point) in spectrum.into_iter().zip(list(&code["spectrum"])) {
        assert_near(&point["density"], row[3].parse().unwrap(), 1e-12);
    }
}

#[test]
fn the_page_needs_no_other_file_and_keeps_names_as_text() {
    let folder = Folder::new();
    folder.write("a&b.toml", "family = 'two-step'\nlist = ['01', '10']");
    folder
        .run(&format!("rllforge analyze mfm a&b.toml {QUICK} --html page.html --svg plot.svg"))
        .succeeded();
    let (page, plot) = (folder.read("page.html"), folder.read("plot.svg"));
    assert_eq!(page.matches("<svg ").count(), 4);
    assert!(page.contains(&plot) && plot.contains("a&amp;b.toml"));
    for unwanted in ["a&b", "<script", "src=", "href=", "url(", "NaN", "inf,"] {
        assert!(!page.contains(unwanted), "{unwanted}");
    }
}

fn errors(code: &str, trials: usize) -> Value {
    json(&format!("analyze {code} --bits 262144 --trials {trials}"))["codes"][0]["error_propagation"].take()
}

#[test]
fn nibble_replacement_keeps_errors_single_as_often_as_its_paper_says() {
    let (q, words) = (5.0, 16.0);
    let errors = errors("nibble:q=5,w=1", 10_000);
    let single = list(&errors["histogram"]).iter().find(|outcome| outcome["bit_errors"] == 1);
    assert_near(&single.unwrap()["share"], (q * words - 1.0 - q / 2.0) / (q * words), 0.01);
}

#[test]
fn enumeration_spreads_an_error_over_a_quarter_of_its_word() {
    for n in [80, 160] {
        let errors = errors(&format!("dklr:d=0,k=6,n={n},p=exact"), 2000);
        assert_near(&errors["mean_bit_errors"], f64::from(n) / 4.0, f64::from(n) / 25.0);
    }
}

#[test]
fn sequence_replacement_spreads_errors_far_less_than_enumeration() {
    let mean = |code| number(&errors(code, 2000)["mean_bit_errors"]);
    assert!(mean("seqrep:method=b,k=10,n=1025,propagation=low") < 1.2);
    assert!(mean("dklr:d=0,k=10,m=1024,n=1025,p=12") > 6.0);
}

#[test]
fn the_low_frequency_levels_are_those_in_the_manual() {
    let report = json("analyze emc1 emc6 efm efmplus --bits 2097152 --trials 1");
    for (code, level) in list(&report["codes"]).iter().zip([-30.4, -18.5, -23.2, -19.3]) {
        assert_near(&code["low_frequency_db"], level, 0.8);
    }
    // Braun and Immink find EMC1 very close to the maxentropic bound.
    assert_near(&report["codes"][0]["maxentropic_low_frequency_db"], -30.4, 0.1);
}

#[test]
fn check_says_what_a_stream_obeys_and_where_it_breaks_a_limit() {
    let folder = Folder::new();
    let ran = folder.pipe("rllforge check --d 1 --k 3 --code fm --json", "0101 1001 0000 1");
    assert_eq!(ran.status, 1);
    let report = ran.json();
    assert_eq!([&report["d"], &report["k"], &report["given"]["violations"]], [0, 4, 2]);
    let places: Vec<f64> =
        list(&report["given"]["places"]).iter().map(|place| number(&place["bit"])).collect();
    assert_eq!(places, [4.0, 11.0]);

    let ran = folder.pipe("rllforge check --d 1 --k 3 --code mfm --nrzi", "1100 1100 1100 1100");
    assert!(ran.succeeded().stdout.contains("It obeys (d,k) = (1,3)."));
}

#[test]
fn check_finds_a_long_code_from_the_middle_of_a_word_and_across_a_splice() {
    let channel = core("rll-256-371").encode(&Bits::from_bytes(&fixed_bytes(2048))).to_string();
    let spliced = [&channel[100..9000], "11", &channel[9123..]].concat();
    let report = Folder::new().pipe("rllforge check --json", spliced).succeeded().json();
    assert_eq!(report["presets"][0]["name"], "rll-256-371");
    assert!(number(&report["presets"][0]["clean"]) > 0.9);
}
