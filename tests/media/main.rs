//! The codes of optical discs and serial links, against tables and a disc that others made.

#[path = "../common/mod.rs"]
mod common;
mod disc;
// No stream shows the states of EFMPlus or the addresses of Roth's words, so the tests read those
// tables from their source files.
#[path = "../../src/codes/efmplus/words.rs"]
mod efmplus_words;
mod own_rows;
#[path = "../../src/codes/roth/words.rs"]
mod roth_words;
mod tables;

use common::{Folder, has_tools, with_shared};
use libtest_mimic::{Arguments, Trial};
use rllforge::{Bits, Cosim, Simulator};
use sha2::{Digest, Sha256};

/// The fields of one line of a table.
type Row = Vec<String>;

/// A published table. It is not in the repository, but its digest is.
struct Table {
    file: &'static str,
    /// What `grep -v '^#' FILE | sha256sum` prints. Never take it from our own output.
    digest: &'static str,
    own_rows: fn() -> Vec<Row>,
    /// Checks that the code behaves as these rows say.
    check: fn(&[Row]),
}

static TABLES: [Table; 6] = [
    Table {
        file: "8b10b.txt",
        digest: "2561412b71b8d5cbff5bb70c87efadc6aac2888d029315242eb371f972348fec",
        own_rows: own_rows::of_8b10b,
        check: |rows| {
            tables::all_268_symbols_of_8b10b_at_both_disparities(rows);
            tables::all_2048_inputs_of_the_8b10b_decoder(rows);
        },
    },
    Table {
        file: "efm.txt",
        digest: "3c199515e3ad49522fc655ed9cae4d8a7ab5118ef3259ff9ba19d8ba6a5d288c",
        own_rows: own_rows::efm,
        check: tables::efm_has_the_published_table,
    },
    Table {
        file: "efmplus.txt",
        digest: "f5d7e7344a302eb8b9686e57ebc0d28158d2d70d89214be08c68b4c635144896",
        own_rows: own_rows::efmplus,
        check: tables::efmplus_decodes_every_published_entry_and_sends_no_other,
    },
    Table {
        file: "roth-2-10.hex",
        digest: "5f64498f4fb645e4a334134c10c135690585b20ac1a04c486be3fddc300fd105",
        own_rows: || own_rows::roth(&roth_words::WORDS_2_10),
        check: |rows| tables::roths_code_has_the_published_table("roth-2-10", rows),
    },
    Table {
        file: "roth-2-10-alt.hex",
        digest: "a2cb8e1b63655e254d73086a82e4cc4de3f09349009396cacd261c8ce8671eff",
        own_rows: || own_rows::roth(&roth_words::WORDS_2_10_ALT),
        check: |rows| tables::roths_code_has_the_published_table("roth-2-10-alt", rows),
    },
    Table {
        file: "roth-2-12.hex",
        digest: "99fc562d63fb2c9fbea8ee3825d2fd277a69aa0c6a52e9589ff1dd620556899c",
        own_rows: || own_rows::roth(&roth_words::WORDS_2_12),
        check: |rows| tables::roths_code_has_the_published_table("roth-2-12", rows),
    },
];

impl Table {
    /// Checks that `rows` are the published ones, and that the code follows them.
    fn assert_followed(&self, rows: &[Row]) {
        let text: String = rows.iter().map(|row| row.join(" ") + "\n").collect();
        let digest: String =
            Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!(digest, self.digest, "these are not the rows of {}", self.file);
        (self.check)(rows);
    }
}

fn bits(text: &str) -> Bits {
    text.parse().unwrap()
}

fn assert_rtl_agrees(cosim: Cosim) {
    let has_verilator = has_tools(&["verilator", "c++"]);
    let simulator = if has_verilator { Simulator::Verilator } else { Simulator::Builtin };
    let report = cosim.simulator(simulator).run().unwrap();
    assert!(report.passed(), "{report}");
}

fn without_spaces(text: &str) -> String {
    text.split_whitespace().collect()
}

fn a_k_character_that_does_not_exist_is_refused() {
    Folder::new().pipe("rllforge encode 8b10b --from hex", "[K27.5]").refused(&["K27.5", "K28.5"]);
}

/// Slow: it places and routes six circuits three times each.
fn smaller_and_faster_than_the_peers() {
    if !has_tools(&["yosys", "nextpnr-ice40"]) {
        return;
    }
    let measure = |arguments: &str| {
        let report =
            Folder::new().run(&format!("rllforge synth {arguments} --json")).succeeded().json();
        move |side: &str, figure: &str| report[side][figure].as_f64().unwrap()
    };
    let narrow = measure("8b10b --tied");
    assert!(narrow("encoder", "luts") < 41.0 && narrow("encoder", "mhz") > 230.0);
    assert!(narrow("decoder", "luts") < 69.0 && narrow("decoder", "mhz") > 218.0);
    let wide = measure("8b10b:symbols=4");
    assert!(wide("encoder", "mbit_per_s") >= 5000.0 && wide("decoder", "mbit_per_s") >= 5000.0);
    let efm = measure("efm --rom logic");
    assert!(efm("decoder", "luts") < 268.0 && efm("decoder", "block_rams") == 0.0);
}

fn trial(name: impl Into<String>, test: impl FnOnce() + Send + 'static) -> Trial {
    Trial::test(name, || {
        test();
        Ok(())
    })
}

fn main() {
    let mut trials = vec![
        with_shared(
            "the_disc_decodes_from_any_starting_bit",
            disc::the_disc_decodes_from_any_starting_bit,
        ),
        with_shared(
            "the_disc_encodes_again_with_no_wider_a_digital_sum",
            disc::the_disc_encodes_again_with_no_wider_a_digital_sum,
        ),
        trial(
            "a_k_character_that_does_not_exist_is_refused",
            a_k_character_that_does_not_exist_is_refused,
        ),
        trial("smaller_and_faster_than_the_peers", smaller_and_faster_than_the_peers)
            .with_ignored_flag(true),
    ];
    for table in &TABLES {
        trials.extend([
            trial(format!("{}::by_digest", table.file), move || {
                table.assert_followed(&(table.own_rows)())
            }),
            with_shared(format!("{}::against_the_file", table.file), move |shared| {
                table.assert_followed(&shared.rows(table.file))
            }),
        ]);
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
