//! The project files, and `gen --check`.

use crate::common::{Folder, has_tools};
use crate::generated;

const CHECK: &str = "rllforge gen rll27 --name dut -o . --check";

#[test]
fn check_names_each_file_that_is_not_up_to_date_and_changes_nothing() {
    let folder = generated("rll27");
    folder.write("dut_dec.v", folder.read("dut_dec.v").replace('\n', "\r\n"));
    assert!(folder.run(CHECK).succeeded().stdout.contains("up to date"));

    folder.edit("dut_enc.v", "posedge", "negedge");
    std::fs::remove_file(folder.path("dut.core")).unwrap();
    let ran = folder.run(CHECK);
    assert_eq!(
        (ran.status, ran.stdout.as_str()),
        (1, "./dut_enc.v differs\n./dut.core is missing\n")
    );
    assert!(folder.read("dut_enc.v").contains("negedge") && !folder.path("dut.core").exists());
}

#[test]
fn check_sees_other_options_and_leftovers() {
    let folder = generated("rll27 --formal");
    folder.run(&format!("{CHECK} --formal")).succeeded();
    assert_eq!(folder.run(&format!("{CHECK} --formal --nrzi")).status, 1);
    assert!(folder.run(CHECK).stdout.contains("dut.sby is no longer generated"));

    let empty = Folder::new();
    assert_eq!(empty.run("rllforge gen rll27 --check").status, 1);
    assert!(!empty.path("hdl_out").exists());
}

#[test]
fn the_data_sheet_has_commands_that_run_the_testbench_from_the_file_list() {
    if !has_tools(&["iverilog", "vvp"]) {
        return;
    }
    let folder = generated("rll27 --data-width 8 --formal");
    let sheet = folder.read("dut.md");
    let line = |program: &str| sheet.lines().find(|line| line.trim().starts_with(program)).unwrap();
    folder.run(line("iverilog ")).silent();
    assert!(folder.run(line("vvp ")).succeeded().stdout.starts_with("PASS"));
}
