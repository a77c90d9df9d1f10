//! What users stored with an earlier release still opens, and gives the same data.

mod common;

use std::fs;
use std::path::Path;

use common::{Folder, has_tools, repository};

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy(&entry.path(), &target);
        } else {
            fs::copy(entry.path(), target).unwrap();
        }
    }
}

fn version_1() -> Folder {
    let folder = Folder::new();
    copy(&repository().join("tests/released/v1"), &folder.path(""));
    folder
}

#[test]
fn stored_codes_keep_their_bits_and_stored_data_decodes() {
    let folder = version_1();
    let (list, data) = (folder.read("encoded.txt"), fs::read(folder.path("data.bin")).unwrap());
    let cases: Vec<&str> = list.lines().filter(|line| !line.starts_with('#')).collect();
    assert_eq!(cases.len(), 15);
    for case in cases {
        let (file, arguments) = case.split_once(' ').unwrap();
        let (_, format) = file.split_once('.').unwrap();
        let encoded = folder.run(&format!("rllforge encode {arguments} data.bin --to {format}"));
        assert_eq!(encoded.succeeded().bytes, fs::read(folder.path(file)).unwrap(), "{case}");
        let decode = format!("rllforge decode {arguments} {file} --from {format}");
        let decoded = folder.run(&format!("{decode} --length {}", data.len()));
        assert_eq!(decoded.succeeded().bytes, data, "{case}");
    }
}

#[test]
fn stored_tables_keep_their_marks() {
    let ran = version_1().pipe("rllforge encode mfm.csv --from hex --to hex", "[A1][C2]");
    assert_eq!(ran.succeeded().stdout, "44895224\n");
}

#[test]
fn stored_verilog_equals_the_model_with_the_options_of_its_manifest() {
    if has_tools(&["iverilog"]) {
        let cosim = "rllforge cosim gcr-ibm --name tape --rtl generated --sim icarus --words 40";
        version_1().run(cosim).succeeded();
    }
}

#[test]
fn a_stored_folder_is_known_as_ours_and_brought_up_to_date() {
    let folder = version_1();
    let generate = "rllforge gen gcr-ibm --name tape --nrzi --bit-order lsb -o generated";
    folder.run(generate).succeeded();
    assert_eq!(folder.files("generated", ".bak"), [""; 0]);
    folder.run(&format!("{generate} --check")).succeeded();
}
