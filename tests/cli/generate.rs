use crate::common::{Folder, has_tools, repository};

#[test]
fn list_and_info_have_their_json_keys() {
    let folder = Folder::new();
    let list = folder.run("rllforge list --json").succeeded().json();
    assert!(
        list["presets"].as_array().unwrap().iter().any(|preset| preset["name"] == "rll-256-466")
    );
    let info = folder.run("rllforge info dklr:d=2,k=inf,m=7 --json").succeeded().json();
    assert_eq!([&info["source_bits"], &info["channel_bits"], &info["d"]], [7, 14, 2]);
    assert!(info["k"].is_null());
    let [rate, capacity, efficiency] =
        ["rate", "capacity", "efficiency"].map(|key| info[key].as_f64().unwrap());
    assert!(
        rate == 0.5
            && (capacity - 0.5515).abs() < 1e-4
            && (efficiency - rate / capacity).abs() < 1e-12
    );
}

#[test]
fn a_users_file_is_never_replaced() {
    let folder = Folder::new();
    folder.write("dut_dec.v", "module mine; endmodule");
    folder
        .run("rllforge gen mfm --name dut -o .")
        .refused(&["dut_dec.v exists and rllforge did not write it"]);
    assert_eq!(folder.files(".", ""), ["./dut_dec.v"]);
    assert_eq!(folder.read("dut_dec.v"), "module mine; endmodule");
}

#[test]
fn regenerating_clears_stale_files_and_keeps_edits() {
    let folder = Folder::new();
    folder.run("rllforge gen rll27 --name dut --data-width 8 -o out").succeeded();
    folder.write("out/notes.txt", "mine");
    folder.edit("out/dut_enc.v", "endmodule", "// my edit\nendmodule");
    assert!(
        folder
            .run("rllforge gen rll-256-371 --name dut -o out")
            .succeeded()
            .stderr
            .contains("dut_enc.v.bak")
    );
    assert_eq!(folder.files("out", ".v"), ["out/dut_dec.v", "out/dut_enc.v"]);
    assert!(folder.read("out/dut_enc.v.bak").contains("my edit"));
    assert_eq!(folder.read("out/notes.txt"), "mine");
}

#[test]
fn the_command_in_the_header_gives_the_same_bytes() {
    let folder = Folder::new();
    folder.run("rllforge gen rll27 --name a --nrzi --bit-order lsb --channel-width 5 --rom file --sync 4489 -o first").succeeded();
    let verilog = folder.read("first/a_enc.v");
    let command = verilog.lines().find_map(|line| line.strip_prefix("//   rllforge gen")).unwrap();
    folder.run(&format!("rllforge gen {command} -o second")).succeeded();
    // The manifest holds the digest of every other file.
    assert_eq!(folder.read("first/a.json"), folder.read("second/a.json"));
}

#[test]
fn cores_with_every_option_share_one_silent_design() {
    if !has_tools(&["verilator", "iverilog", "vvp"]) {
        return;
    }
    let folder = Folder::new();
    let cores = [
        ("a", "rll-256-466 --data-width 8 --channel-width 10 --nrzi --rom file"),
        ("b", "rll27 --data-width 3 --channel-width 7 --bit-order lsb --rom file"),
        ("c", "rll-256-371 --rom logic --data-width 256 --channel-width 371"),
        ("d", "rll-4-6 --channel-width 16"),
        ("e", "mfm --data-width 16 --channel-width 32 --sync 4489"),
        ("f", "gcr-c64 --sync 11111111110@10 --data-width 8"),
    ];
    for (name, arguments) in cores {
        folder.run(&format!("rllforge gen {arguments} --name {name} -o .")).succeeded();
    }
    let files = folder.files(".", ".v").join(" ");
    for (name, _) in cores {
        for side in ["enc", "dec"] {
            folder
                .run(&format!("verilator --lint-only -Wall --top-module {name}_{side} {files}"))
                .silent();
        }
        folder
            .run(&format!("iverilog -g2005 -Wall -s {name}_tb -o tb.vvp tb/{name}_tb.v {files}"))
            .silent();
        assert!(folder.run("vvp tb.vvp").succeeded().stdout.starts_with("PASS"), "{name}");
    }
}

#[test]
fn the_testbench_fails_on_a_changed_core() {
    if !has_tools(&["iverilog", "vvp"]) {
        return;
    }
    let folder = Folder::new();
    folder.run("rllforge gen rll-256-371 --name dut -o .").succeeded();
    folder.edit("dut_dec.v", "sum + ", "sum - ");
    folder.run("iverilog -o tb.vvp tb/dut_tb.v dut_enc.v dut_dec.v").succeeded();
    let ran = folder.run("vvp tb.vvp");
    assert!(ran.status != 0 && ran.stdout.contains("FAIL: decoder beat"), "{ran:?}");
}

#[test]
fn the_samples_in_hdl_out_are_current() {
    let samples = std::fs::read_dir(repository().join("hdl_out"));
    // The published crate leaves the samples out.
    let Some(samples) = crate::common::present(samples.ok(), "the hdl_out folder") else { return };
    let mut count = 0;
    for sample in samples.map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()) {
        let name = sample.file_name().unwrap().to_str().unwrap();
        let manifest: serde_json::Value =
            serde_json::from_slice(&std::fs::read(sample.join(format!("{name}.json"))).unwrap())
                .unwrap();
        let command = manifest["command"].as_str().unwrap();
        let folder = Folder::new();
        for file in folder.run(command).succeeded().stdout.lines() {
            let checked_in = std::fs::read_to_string(repository().join(file)).unwrap_or_default();
            assert!(checked_in == folder.read(file), "{file} is stale: run `{command}`");
        }
        count += 1;
    }
    assert!(count > 0);
}
