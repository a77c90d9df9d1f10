use crate::common::{Folder, has_tools};

const STEM: &str = "dut_encode_weights";

/// A folder with the images of `rll-256-466`, and the words of its encoder's ROM.
fn images(formats: &[&str]) -> (Folder, Vec<u16>, usize) {
    let folder = Folder::new();
    for format in formats.iter().chain(&["hex"]) {
        assert_eq!(
            folder
                .run(&format!("rllforge rom rll-256-466 --name dut --format {format} -o ."))
                .succeeded()
                .stdout
                .lines()
                .count(),
            2
        );
    }
    let words = folder
        .read(&format!("{STEM}.hex"))
        .lines()
        .map(|line| u16::from_str_radix(line, 16).unwrap())
        .collect();
    let width =
        folder.run("rllforge info rll-256-466 --json").json()["roms"][0]["width"].as_u64().unwrap();
    (folder, words, width as usize)
}

#[test]
fn srecord_reads_the_intel_hex_and_mif_files() {
    if !has_tools(&["srec_cat"]) {
        return;
    }
    let (folder, words, _) = images(&["ihex", "ihex-bytes", "mif"]);
    let read =
        |input: &str| folder.run(&format!("srec_cat {input} -o - -binary")).succeeded().bytes;
    let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_be_bytes()).collect();
    assert_eq!(read(&format!("{STEM}.ihex -intel")), bytes);
    assert_eq!(read(&format!("{STEM}.mif -mif -byte-swap")), bytes);
    // srecord takes addresses to be of bytes, so records with word addresses go in one at a time.
    let text = folder.read(&format!("{STEM}.intel.hex"));
    for (address, (record, word)) in text.lines().zip(&words).enumerate() {
        folder.write("one.hex", format!("{record}\n:00000001FF\n"));
        assert_eq!(read(&format!("one.hex -intel -offset -{address}")), word.to_be_bytes());
    }
}

#[test]
fn icarus_reads_the_readmem_files() {
    if !has_tools(&["iverilog", "vvp"]) {
        return;
    }
    let (folder, words, width) = images(&["bin", "mem"]);
    for (task, ending) in [("readmemh", "hex"), ("readmemb", "bin"), ("readmemh", "mem")] {
        let (top, last) = (width - 1, words.len() - 1);
        let show = format!("for (i = 0; i <= {last}; i = i + 1) $display(\"%0d\", rom[i]);");
        folder.write("t.v", format!("module t; reg [{top}:0] rom [0:{last}]; integer i; initial begin ${task}(\"{STEM}.{ending}\", rom); {show} end endmodule"));
        folder.run("iverilog -o t.vvp t.v").silent();
        assert_eq!(
            folder.run("vvp t.vvp").succeeded().stdout,
            words.iter().map(|word| format!("{word}\n")).collect::<String>()
        );
    }
}

#[test]
fn the_images_are_what_the_verilog_holds() {
    let (folder, words, width) = images(&["coe", "lattice", "mi"]);
    folder.run("rllforge gen rll-256-466 --name dut -o rtl").succeeded();
    let verilog = folder.read("rtl/dut_enc.v");
    for (address, word) in words.iter().enumerate() {
        assert!(verilog.contains(&format!("encode_weights[{address:2}] = {width}'h{word:04x};")));
    }
}
