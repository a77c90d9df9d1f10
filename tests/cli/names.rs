//! The name of a core, and the command in its headers.

use crate::common::{Folder, has_tools};

#[test]
fn the_command_in_the_header_regenerates_a_core_that_was_named_in_any_way() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("my codes")).unwrap();
    folder.run("rllforge table gcr-ibm -o mine.csv").succeeded();
    for copy in ["my codes/it's.csv", "a,b.csv", "-a,b.csv"] {
        folder.write(copy, folder.read("mine.csv"));
    }
    folder.write("link.toml", "preset = 'mfm'\nmarks = false\n");
    folder.write("my codes/own.toml", "family = 'table'\nfile = \"it's.csv\"\n");
    folder.write("lines.toml", "family = 'two-step'\nlist = '''01\n10\n11'''\ncombine = 3");
    for arguments in [
        "mine.csv",
        "mine.csv --name other --formal",
        "a,b.csv",
        "-- -a,b.csv",
        "\"my codes/it's.csv\" --data-width 8",
        "link.toml --nrzi --pipeline",
        "'my codes/own.toml'",
        "lines.toml",
        "table:file=mine.csv",
    ] {
        let files = folder.shell(&format!("rllforge gen {arguments}")).succeeded().stdout;
        let contents = || files.lines().map(|file| folder.read(file)).collect::<Vec<_>>();
        let first = contents();
        let header = first[0].lines().find(|line| line.starts_with("//   rllforge gen")).unwrap();
        std::fs::remove_dir_all(folder.path("hdl_out")).unwrap();
        assert_eq!(folder.shell(&header[2..]).succeeded().stdout, files, "{arguments}");
        assert!(contents() == first, "{arguments}");
        // Some of these files share a default name, and so would not replace each other.
        std::fs::remove_dir_all(folder.path("hdl_out")).unwrap();
    }
}

#[test]
fn codes_with_one_default_name_do_not_replace_each_other() {
    let folder = Folder::new();
    let name = "a_table_whose_name_is_so_long_that_its_end_is_cut_off";
    folder.run(&format!("rllforge table rll27 -o {name}_1.csv")).succeeded();
    folder.run(&format!("rllforge table rll17 -o {name}_2.csv")).succeeded();
    for command in ["gen", "rom"] {
        let run = |rest: &str| folder.run(&format!("rllforge {command} table:file={name}_{rest}"));
        let files = run("1.csv").succeeded().stdout;
        assert_eq!(run("1.csv").succeeded().stdout, files);
        let message =
            run("2.csv").refused(&["_1.csv, whose default name is also", "--name"]).stderr;
        let advice = message.split_once("or give ").unwrap().1.replace("to replace them", "");
        run(&format!("2.csv {advice}")).succeeded();
    }
}

#[test]
fn files_of_one_name_in_two_folders_do_not_replace_each_other() {
    let folder = Folder::new();
    folder.shell("mkdir a b").succeeded();
    for ending in ["csv", "toml"] {
        folder.run(&format!("rllforge table rll27 -o a/mine.{ending}")).succeeded();
        folder.run(&format!("rllforge table rll17 -o b/mine.{ending}")).succeeded();
        let run = |file: &str, flags: &str| {
            folder.run(&format!("rllforge gen {file}.{ending} -o {ending} {flags}"))
        };
        run("a/mine", "").succeeded();
        run("./a/mine", "").succeeded();
        run("b/mine", "").refused(&["a/mine", "default name is also mine", "--name"]);
        run("b/mine", "--name mine").succeeded();
    }
}

#[test]
fn a_damaged_manifest_is_named_as_the_cause() {
    let folder = Folder::new();
    let generate = |flags| folder.run(&format!("rllforge gen fm --name dut -o rtl {flags}"));
    generate("").succeeded();
    let (manifest, verilog) = (folder.read("rtl/dut.json"), folder.read("rtl/dut_enc.v"));
    for (text, cause) in [
        (manifest[..manifest.len() / 2].to_owned(), "not valid JSON"),
        (format!("<<<<<<< HEAD\n{manifest}"), "line 1"),
        (String::new(), "not valid JSON"),
        (manifest.replace("\"sha256\"", "\"sum\""), "sha256"),
    ] {
        folder.write("rtl/dut.json", text);
        generate("--nrzi").refused(&["dut.json is damaged", cause]);
        assert_eq!(folder.read("rtl/dut_enc.v"), verilog);
    }
}

#[test]
fn a_spec_file_that_was_edited_replaces_its_core() {
    let folder = Folder::new();
    for code in ["fm", "mfm"] {
        folder.write("link.toml", format!("preset = '{code}'"));
        folder.run("rllforge gen link.toml").succeeded();
    }
}

#[test]
fn no_name_makes_a_comment_a_directive() {
    if !has_tools(&["verilator", "yosys"]) {
        return;
    }
    let folder = Folder::new();
    for name in ["verilator_demo", "Verilator", "synopsys_x", "synthesis", "pragma"] {
        let files = folder.run(&format!("rllforge gen mfm --formal --name {name} -o {name}"));
        let is_hdl = |file: &&str| file.ends_with(".v") || file.ends_with(".vhd");
        for file in files.succeeded().stdout.lines().filter(is_hdl) {
            let text = folder.read(file);
            assert!(!text.contains(&format!("// {name}")), "{file}");
            assert!(!text.contains(&format!("-- {name}")), "{file}");
        }
        let design = folder.files(name, ".v").join(" ");
        folder
            .run(&format!("verilator --lint-only -Wall --top-module {name}_dec {design}"))
            .silent();
        folder.run(&format!("yosys -q -p proc {design}")).silent();
    }
}
