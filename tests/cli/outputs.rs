//! No command loses a file: not an earlier output, not an input, and not one that is the user's.

use std::os::unix::fs::symlink;

use crate::common::Folder;

#[test]
fn a_command_that_fails_or_has_nothing_to_give_leaves_its_output_as_it_was() {
    let folder = Folder::new();
    folder.write("out", "earlier");
    let cases = [
        ("decode 8b10b", "1001110100 10011", 2),
        ("decode 8b10b --length 2", "1001110100", 2),
        ("decode mfm --sync ffffffff", "10101010", 1),
        ("decode efm-cd", "100100100100", 1),
        ("encode mfm --from hex", "00 [FE]", 2),
    ];
    for (arguments, input, status) in cases {
        let ran = folder.pipe(&format!("rllforge {arguments} -o out"), input);
        assert_eq!((ran.status, folder.read("out").as_str()), (status, "earlier"), "{arguments}");
        assert_eq!(folder.files(".", ""), ["./out"]);
    }
    // A channel error still gives the best output.
    assert_eq!(folder.pipe("rllforge decode 8b10b -o out", "1111111111").status, 1);
    assert_eq!(folder.path("out").metadata().unwrap().len(), 1);
}

#[test]
fn gen_changes_nothing_if_it_cannot_verify() {
    let folder = Folder::new();
    folder.run("rllforge gen fm --name dut -o rtl").succeeded();
    folder
        .shell("PATH=.; rllforge gen mfm --name dut -o rtl --verify --sim icarus")
        .refused(&["iverilog is not installed"]);
    folder.run("rllforge gen fm --name dut -o rtl --check").succeeded();
}

#[test]
fn no_output_may_be_an_input_under_any_name() {
    let folder = Folder::new();
    folder.run("rllforge table gcr-ibm -o code.csv").succeeded();
    folder.run("rllforge gen fm -o rtl").succeeded();
    folder.write("spec.toml", "family = 'table'\nfile = 'code.csv'\n");
    folder.write("rules.toml", "k = 3\n");
    folder.write("data", "10101010");
    symlink("data", folder.path("soft")).unwrap();
    std::fs::hard_link(folder.path("data"), folder.path("hard")).unwrap();
    let inputs = ["code.csv", "spec.toml", "rules.toml", "data", "rtl/fm_enc.v"];
    let before = inputs.map(|input| folder.read(input));
    for line in [
        "decode fm data -o ./data",
        "decode fm data -o soft",
        "encode fm soft -o hard",
        "encode fm -o data < data",
        "encode fm data >> data",
        "encode spec.toml data -o spec.toml",
        "encode spec.toml data -o code.csv",
        "encode forbid:constraint=rules.toml,m=8 data -o rules.toml",
        "encode gs:code=spec.toml,p=4,words=8 data -o code.csv",
        "table code.csv -o code.csv",
        "analyze fm code.csv --svg code.csv",
        "cosim fm --sim builtin --input data --vcd soft",
        "cosim fm --sim builtin --capture - --vcd data < data",
        "cosim code.csv --sim builtin --vcd code.csv",
        "cosim fm --sim icarus --rtl rtl --vcd rtl/fm_enc.v",
        "analyze fm --html plot --svg rtl/../plot",
    ] {
        folder.shell(&format!("rllforge {line}")).refused(&["the same file"]);
    }
    assert_eq!(inputs.map(|input| folder.read(input)), before);
    folder.run("rllforge encode fm /dev/null -o /dev/null").silent();
}

#[test]
fn an_output_is_written_through_a_link_and_added_to_a_log() {
    let folder = Folder::new();
    symlink("later", folder.path("link")).unwrap();
    folder.pipe("rllforge encode mfm --to hex -o link", "N").succeeded();
    assert_eq!(folder.read("later"), "9254\n");
    folder.shell("printf N | rllforge encode mfm --to hex -o /dev/stdout >> later").succeeded();
    assert_eq!(folder.read("later"), "9254\n9254\n");
}

#[test]
fn rom_replaces_only_its_own_images() {
    const IMAGE: &str = "dut_encode_weights.hex";
    let rom = |folder: &Folder, code| folder.run(&format!("rllforge rom {code} --name dut -o ."));
    let folder = Folder::new();
    folder.write(IMAGE, "mine");
    rom(&folder, "rll-256-371").refused(&[IMAGE, "did not write it"]);
    assert_eq!((folder.read(IMAGE).as_str(), folder.files(".", "").len()), ("mine", 1));

    let folder = Folder::new();
    rom(&folder, "rll-256-371").succeeded();
    let first = folder.read(IMAGE);
    rom(&folder, "rll-256-371 --format mif").succeeded();
    assert_eq!(rom(&folder, "rll-256-466").succeeded().stderr, "");
    assert!(folder.read(IMAGE) != first && folder.files(".", ".mif").len() == 2);
    folder.write(IMAGE, "edited");
    rom(&folder, "rll-256-371").succeeded();
    assert_eq!([folder.read(IMAGE), folder.read(&format!("{IMAGE}.bak"))], [&first, "edited"]);

    // From here on a core loads the image.
    folder.run("rllforge gen rll-256-371 --rom file --name dut -o .").succeeded();
    rom(&folder, "rll-256-466").refused(&["did not write it"]);
    assert_eq!(folder.read(IMAGE), first);
}

#[test]
fn a_manifest_cannot_make_gen_touch_what_is_not_its_own() {
    let folder = Folder::new();
    let generate = |flags| folder.run(&format!("rllforge gen fm --name dut -o rtl {flags}"));
    let rename = |from, to| std::fs::rename(folder.path(from), folder.path(to)).unwrap();
    generate("--formal").succeeded();
    rename("rtl/formal", "outside");
    symlink("../outside", folder.path("rtl/formal")).unwrap();
    rename("rtl/dut.sby", "rtl/notes.txt");
    folder.edit("rtl/dut.json", "dut.sby", "notes.txt");
    let outside = folder.files("outside", "");
    generate("").succeeded();
    assert!(folder.files("outside", "") == outside && folder.path("rtl/notes.txt").exists());

    rename("rtl/dut_enc.v", "kept.v");
    symlink("../kept.v", folder.path("rtl/dut_enc.v")).unwrap();
    let kept = folder.read("kept.v");
    generate("--nrzi").refused(&["dut_enc.v", "symbolic link"]);
    assert_eq!(folder.read("kept.v"), kept);
}

#[test]
fn stale_files_go_from_every_subfolder_even_if_the_folder_is_a_link() {
    let folder = Folder::new();
    folder.run("rllforge gen fm --formal -o real").succeeded();
    symlink("real", folder.path("link")).unwrap();
    folder.run("rllforge gen fm -o link").succeeded();
    assert!(folder.files("real/formal", "").is_empty() && folder.files("real", ".sby").is_empty());
}
