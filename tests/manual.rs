//! Runs the `console` commands of the README and the manual, and follows their links.

mod common;

use std::path::{Path, PathBuf};
use std::process::Command;

use common::{Folder, has_tools, repository, run_with_input};

fn pages() -> Vec<PathBuf> {
    let in_folder = |folder: &str| {
        std::fs::read_dir(repository().join(folder)).unwrap().map(|entry| entry.unwrap().path())
    };
    let mut pages: Vec<PathBuf> =
        in_folder(".").chain(in_folder("docs")).chain(in_folder("docs/codes")).collect();
    pages.retain(|path| path.extension().is_some_and(|ending| ending == "md"));
    pages.sort();
    pages
}

/// The fenced blocks of a page, each with its language.
fn blocks(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

/// Runs a command as a user's shell would, and says what is wrong if anything is.
fn fault(folder: &Folder, command: &str, shown: &[&str]) -> Option<String> {
    let programs = Path::new(env!("CARGO_BIN_EXE_rllforge")).parent().unwrap();
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap_or_default());
    let mut shell = Command::new("bash");
    let ran = run_with_input(
        shell
            .args(["-o", "pipefail", "-c", command])
            .env("PATH", path)
            .current_dir(folder.path(".")),
        &[],
    );
    let printed = ran.stdout + &ran.stderr;
    let missing =
        shown.iter().map(|line| line.trim()).find(|line| *line != "..." && !printed.contains(line));
    // A page may show a failure, and then shows its message too.
    match (missing, ran.status) {
        (Some(line), _) => Some(format!("`{command}` does not print {line:?}:\n{printed}")),
        (None, 1..) if shown.is_empty() => Some(format!("`{command}` fails:\n{printed}")),
        _ => None,
    }
}

/// Each page in a folder of its own. A TOML block that starts with a comment naming a file is that file.
#[test]
fn every_console_command_works_and_prints_what_is_shown() {
    if !has_tools(&["bash", "verilator", "iverilog", "yosys", "nextpnr-ice40"]) {
        return;
    }
    let (mut faults, mut count) = (Vec::new(), 0);
    for page in pages() {
        let (folder, text) =
            (Folder::new(), std::fs::read_to_string(&page).unwrap().replace("\\\n", " "));
        for (language, block) in blocks(&text) {
            let file = block
                .lines()
                .next()
                .and_then(|line| line.strip_prefix("# "))
                .filter(|name| name.ends_with(".toml"));
            file.into_iter().for_each(|name| folder.write(name, block));
            for (command, shown) in session(language, block) {
                let shown: Vec<&str> = shown.iter().map(String::as_str).collect();
                faults.extend(
                    fault(&folder, &command, &shown)
                        .map(|fault| format!("{}: {fault}", page.display())),
                );
                count += 1;
            }
        }
    }
    assert!(faults.is_empty() && count > 0, "{}", faults.join("\n"));
}

/// In a `console` block, each `$ ` line with the output that is shown below it.
fn session(language: &str, block: &str) -> Vec<(String, Vec<String>)> {
    let exchanges = format!("\n{block}");
    let exchange = |text: &str| {
        let mut lines = text.lines().map(String::from);
        Some((lines.next()?, lines.collect()))
    };
    exchanges.split("\n$ ").skip(1).filter(|_| language == "console").filter_map(exchange).collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let kept = heading
            .trim_start_matches('#')
            .trim()
            .chars()
            .filter(|c| c.is_alphanumeric() || " -_".contains(*c));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose: String = text.split("```").step_by(2).collect();
        for link in prose
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next())
            .filter(|link| !link.contains("://"))
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target =
                if file.is_empty() { page.clone() } else { page.parent().unwrap().join(file) };
            let has_heading = || {
                std::fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(
                target.exists() && (heading.is_empty() || has_heading()),
                "{}: {link}",
                page.display()
            );
        }
    }
}
