//! The exit status under closed pipes, and what an interrupt leaves behind.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use crate::common::Folder;

fn closed_pipe() -> Stdio {
    std::io::pipe().unwrap().1.into()
}

#[test]
fn closed_pipes_change_no_exit_status() {
    let folder = Folder::new();
    folder.write("good", "1001110100".repeat(40_000));
    folder.write("late_fault", folder.read("good") + "1111111111");
    folder.write("cut", folder.read("good") + "10");
    for (line, status) in [
        ("list", 0),
        ("gen fm --check", 1),
        ("gen fm --verify --sim builtin", 0),
        ("check good --d 1 --code fm", 1),
        ("encode rll-256-371 good", 0),
        ("encode fm /dev/zero", 0),
        ("decode 8b10b late_fault", 1),
        ("decode 8b10b cut", 2),
        ("info no-such-code", 2),
    ] {
        let mut command = folder.command(&format!("rllforge {line}"));
        let ended = command.stdout(closed_pipe()).stderr(closed_pipe()).status().unwrap();
        assert_eq!(ended.code(), Some(status), "{line}");
    }
}

#[track_caller]
fn wait_until(holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(60), "it never came about");
        std::thread::sleep(Duration::from_millis(10));
    }
}

fn send(folder: &Folder, signal: i32, child: &Child) {
    folder.shell(&format!("kill -{signal} {}", child.id())).succeeded();
}

/// An encoder that waits for input, with its output begun.
fn encoding(folder: &Folder, signals: &str) -> Child {
    folder.write("out", "earlier");
    let mut command = folder.command(&format!("env {signals}"));
    command.arg(env!("CARGO_BIN_EXE_rllforge")).args(["encode", "mfm", "--to", "hex", "-o", "out"]);
    let child = command.stdin(Stdio::piped()).spawn().unwrap();
    wait_until(|| folder.files(".", "").len() == 2);
    child
}

#[test]
#[cfg(target_os = "linux")]
fn an_interrupt_leaves_no_partial_file() {
    for signal in [1, 2, 15] {
        let folder = Folder::new();
        let mut child = encoding(&folder, "--default-signal");
        send(&folder, signal, &child);
        // This also ends the input, as Ctrl-C does in a pipeline.
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!((folder.read("out").as_str(), folder.files(".", "").len()), ("earlier", 1));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_signal_that_nohup_ignores_stays_ignored() {
    let folder = Folder::new();
    let mut child = encoding(&folder, "--ignore-signal=HUP");
    send(&folder, 1, &child);
    child.stdin.take().unwrap().write_all(b"N").unwrap();
    assert!(child.wait().unwrap().success());
    assert_eq!(folder.read("out"), "9254\n");
}

#[test]
fn an_interrupt_stops_a_running_tool_and_clears_its_files() {
    let (folder, temporary) = (Folder::new(), Folder::new());
    let script = r#"trap 'kill $!; : > "$PATH/stopped"; exit' TERM; /bin/sleep 60 & : > "$PATH/started"; wait"#;
    folder.install("yosys", script);
    let mut prove = folder.command("rllforge prove fm");
    let mut child =
        prove.env("PATH", folder.path(".")).env("TMPDIR", temporary.path(".")).spawn().unwrap();
    wait_until(|| folder.path("started").exists());
    assert!(!temporary.files(".", "").is_empty());
    send(&folder, 15, &child);
    assert_eq!(child.wait().unwrap().signal(), Some(15));
    wait_until(|| folder.path("stopped").exists());
    assert_eq!(temporary.files(".", ""), [""; 0]);
}
