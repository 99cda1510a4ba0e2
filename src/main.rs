//! The `dml` command.
#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    dml::command::main(std::env::args_os().collect(), None).into()
}
