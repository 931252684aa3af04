//! `chest completions`: a script for the shell.

use clap::{Args, Command};
use clap_complete::Shell;

use super::console;
use crate::Result;

/// Print a shell's completion script
#[derive(Args)]
#[command(
    after_help = "Example:\n  chest completions bash > ~/.local/share/bash-completion/completions/chest"
)]
pub struct Arguments {
    /// The shell
    shell: Shell,
}

pub fn run(arguments: Arguments, mut command: Command) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "chest", &mut script);
    console::print(String::from_utf8_lossy(&script).trim_end())
}
