//! What the integration tests share.

// Each test program uses its own part of this.
#![allow(dead_code)]

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use libtest_mimic::{Completion, Trial};
use rllforge::{Bits, Core};

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn core(code: &str) -> Core {
    Core::new(code.parse().unwrap_or_else(|error| panic!("{code}: {error}")))
}

/// Says that a test is skipped for want of something, which is a failure under CI.
fn skip(missing: &str) {
    assert!(std::env::var_os("CI").is_none(), "{missing} is missing, and CI may skip nothing");
    // Not `eprintln!`, which the test runner would hide.
    std::io::stderr().write_all(format!("SKIPPED: a test needs {missing}\n").as_bytes()).unwrap();
}

/// The thing, or else a word that the test is skipped.
pub fn present<T>(thing: Option<T>, name: &str) -> Option<T> {
    if thing.is_none() {
        skip(name);
    }
    thing
}

/// Whether the test can go on; if not, it has said so.
pub fn has_tools(programs: &[&str]) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let is_missing = |program: &&&str| {
        !std::env::split_paths(&path).any(|folder| folder.join(program).is_file())
    };
    programs.iter().find(is_missing).inspect(|program| skip(program)).is_none()
}

/// The captures and the standards' tables, which belong to others and so are not in the repository.
/// Cargo runs every test in the root of the repository.
const SHARED: &str = "../shared/data";

/// Proof that the folder of captures and tables is there. Only [`with_shared`] gives one, so no test
/// can read the folder without being shown as ignored where it is absent.
#[derive(Clone, Copy)]
pub struct Shared(());

impl Shared {
    pub fn bytes(self, relative: &str) -> Vec<u8> {
        let path = Path::new(SHARED).join(relative);
        std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
    }

    /// The fields of each line of a file, without its comments and blank lines.
    pub fn rows(self, relative: &str) -> Vec<Vec<String>> {
        let text = String::from_utf8(self.bytes(relative)).unwrap();
        let lines = text.lines().filter(|line| !line.starts_with('#') && !line.trim().is_empty());
        lines.map(|line| line.split_whitespace().map(String::from).collect()).collect()
    }

    /// The channel bits of a capture.
    pub fn capture(self, name: &str) -> Bits {
        self.rows(&format!("captures/{name}.bits")).concat().concat().parse().unwrap()
    }
}

/// A test that reads the folder of captures and tables. Without that folder it is ignored, even under
/// `--ignored`. With the folder, a file that is missing from it is a failure.
pub fn with_shared(name: impl Into<String>, test: impl FnOnce(Shared) + Send + 'static) -> Trial {
    let is_absent = !Path::new(SHARED).is_dir();
    let run = move || {
        if is_absent {
            return Ok(Completion::ignored_with(format!("there is no folder {SHARED}")));
        }
        test(Shared(()));
        Ok(Completion::Completed)
    };
    Trial::ignorable_test(name, run).with_ignored_flag(is_absent)
}

/// Bytes that are the same for ever, whatever becomes of any crate: xorshift64*.
pub fn fixed_bytes(count: usize) -> Vec<u8> {
    let mut state = 0x9e37_79b9_7f4a_7c15_u64;
    let next = |_| {
        state ^= state >> 12;
        state ^= state << 25;
        state ^= state >> 27;
        (state.wrapping_mul(0x2545_f491_4f6c_dd1d) >> 56) as u8
    };
    (0..count).map(next).collect()
}

pub fn part(bits: &Bits, start: usize, length: usize) -> Bits {
    bits.iter().skip(start).take(length).collect()
}

/// How a program ended, and what it printed.
#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub bytes: Vec<u8>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.status, 0, "{}{}", self.stdout, self.stderr);
        self
    }

    /// Exit status 2 and one error that holds each of `phrases`.
    #[track_caller]
    pub fn refused(self, phrases: &[&str]) -> Self {
        assert_eq!(self.status, 2, "{}", self.stderr);
        assert_eq!(self.stderr.matches("error: ").count(), 1, "{}", self.stderr);
        for phrase in phrases {
            assert!(self.stderr.contains(phrase), "no {phrase:?} in: {}", self.stderr);
        }
        self
    }

    #[track_caller]
    pub fn silent(self) {
        let ran = self.succeeded();
        assert_eq!(ran.stdout + &ran.stderr, "");
    }

    #[track_caller]
    pub fn json(self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

pub fn run_with_input(command: &mut Command, input: &[u8]) -> Ran {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let Output { status, stdout, stderr } = std::thread::scope(|scope| {
        // The program may rightly stop before it has read everything.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ran {
        status: status.code().unwrap_or(-1),
        stdout: text(&stdout),
        stderr: text(&stderr),
        bytes: stdout,
    }
}

/// A temporary folder to run programs in. Its name has a space, as users' folders do.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::Builder::new().prefix("rllforge test ").tempdir().unwrap())
    }

    pub fn path(&self, relative: &str) -> PathBuf {
        self.0.path().join(relative)
    }

    pub fn read(&self, relative: &str) -> String {
        std::fs::read_to_string(self.path(relative))
            .unwrap_or_else(|error| panic!("{relative}: {error}"))
    }

    pub fn write(&self, relative: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(relative), contents).unwrap();
    }

    /// A shell script that stands in for a tool.
    #[cfg(unix)]
    pub fn install(&self, program: &str, script: &str) {
        use std::os::unix::fs::PermissionsExt;
        self.write(program, format!("#!/bin/sh\n{script}\n"));
        std::fs::set_permissions(self.path(program), PermissionsExt::from_mode(0o755)).unwrap();
    }

    /// Runs a line of the shell, in which `rllforge` is the one under test.
    pub fn shell(&self, line: &str) -> Ran {
        let script = format!("rllforge() {{ \"$0\" \"$@\"; }}; {line}");
        run_with_input(self.command("sh -c").args([&script, env!("CARGO_BIN_EXE_rllforge")]), &[])
    }

    /// Replaces text that must be there.
    #[track_caller]
    pub fn edit(&self, relative: &str, old: &str, new: &str) {
        let text = self.read(relative);
        assert!(text.contains(old), "no {old:?} in {relative}");
        self.write(relative, text.replacen(old, new, 1));
    }

    /// The files in a subfolder with this ending, in order, as paths from this folder.
    pub fn files(&self, subfolder: &str, ending: &str) -> Vec<String> {
        let names = std::fs::read_dir(self.path(subfolder))
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let mut paths: Vec<String> = names
            .filter(|name| name.ends_with(ending))
            .map(|name| format!("{subfolder}/{name}"))
            .collect();
        paths.sort();
        paths
    }

    /// A command line whose words hold no spaces. `rllforge` is the one under test.
    pub fn command(&self, line: &str) -> Command {
        let mut words = line.split_whitespace();
        let program = words.next().unwrap();
        let mut command = Command::new(if program == "rllforge" {
            env!("CARGO_BIN_EXE_rllforge")
        } else {
            program
        });
        command.args(words).current_dir(&self.0);
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        self.pipe(line, "")
    }

    pub fn pipe(&self, line: &str, input: impl AsRef<[u8]>) -> Ran {
        run_with_input(&mut self.command(line), input.as_ref())
    }
}
