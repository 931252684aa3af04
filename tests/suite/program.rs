//! Runs the `chest` program in a folder of its own.

use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// A temporary folder, with a space in its name.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::Builder::new().prefix("chest test").tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The names of its files, hidden ones too, in order.
    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `chest` with the words of `line`.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_chest"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// Standard output and standard error of a run that succeeds.
    pub fn run(&self, line: &str) -> (String, String) {
        let (status, out, messages) = texts(self.command(line).output().unwrap());
        assert_eq!(status, Some(0), "{line}: {messages}");
        (out, messages)
    }

    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json")).0).unwrap()
    }

    /// Checks that a run ends with `status`, says `cause` and leaves no file.
    pub fn fails(&self, line: &str, status: i32, cause: &str) {
        let before = self.names();
        let (found, _, messages) = texts(self.command(line).output().unwrap());
        assert!(messages.contains(cause) && found == Some(status), "{line}: {found:?}, {messages}");
        assert_eq!(self.names(), before, "{line}");
    }
}

fn texts(output: Output) -> (Option<i32>, String, String) {
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code(), text(output.stdout), text(output.stderr))
}
