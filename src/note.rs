//! Notes and errors on standard error.

use std::fmt;
use std::io::Write;

/// Prints a line on standard error. Unlike `eprintln!`, it does not panic if that is closed.
macro_rules! note {
    ($($message:tt)+) => { $crate::note::print_line(format_args!($($message)+)) };
}

pub(crate) use note;

pub(crate) fn print_line(message: fmt::Arguments) {
    // There is nowhere left to report a failure, and the exit status still tells the result.
    let _ = std::io::stderr().write_all(format!("{message}\n").as_bytes());
}
