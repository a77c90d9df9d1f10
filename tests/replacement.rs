//! What the manual says of the `mrl` family, checked with the tools.

mod common;

use common::{Folder, has_tools, repository, run_with_input};

#[test]
fn the_cores_of_b_to_e_have_the_documented_gates() {
    if !has_tools(&["yosys"]) {
        return;
    }
    let page = std::fs::read_to_string(repository().join("docs/codes/mrl.md")).unwrap();
    for name in ["b", "c", "d", "e"] {
        let folder = Folder::new();
        folder
            .run(&format!("rllforge gen mrl:construction={name},k=6 --name dut -o ."))
            .succeeded();
        for side in ["enc", "dec"] {
            let script = format!("read_verilog dut_{side}_core.v; techmap; opt_clean; stat");
            let log =
                run_with_input(folder.command("yosys -p").arg(script), &[]).succeeded().stdout;
            let count = |cell: &str| {
                let line = log.lines().rfind(|line| line.contains(cell)).unwrap();
                line.split_whitespace().find_map(|word| word.parse::<usize>().ok()).unwrap()
            };
            let [and, or, not] = ["$_AND_", "$_OR_", "$_NOT_"].map(count);
            let row = format!("| `{name}` {side}oder | {and} | {or} | {not} |");
            assert!(page.contains(&row), "the page lacks {row}");
        }
    }
}

#[test]
fn constructions_b_to_e_are_proved() {
    if !has_tools(&["yosys"]) {
        return;
    }
    for name in ["b", "c", "d", "e"] {
        let command = format!("rllforge prove mrl:construction={name},k=4");
        let report = Folder::new().run(&command).succeeded().stdout;
        for property in ["constraint", "round trip"] {
            let line = report.lines().find(|line| line.trim().starts_with(property));
            assert!(line.is_some_and(|line| line.contains("proved, unbounded")), "{report}");
        }
    }
}
