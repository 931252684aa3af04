//! The `chest` program.

fn main() -> std::process::ExitCode {
    chest::cli::main()
}
