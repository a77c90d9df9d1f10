//! The `rllforge` command.

fn main() -> std::process::ExitCode {
    rllforge::run_command_line()
}
