//! `chest cores`: the catalogue.

use clap::Args;
use serde_json::json;

use super::console;
use crate::Result;
use crate::cores::{self, Entry, Kind, Parameter};

/// List the cores and their parameters
#[derive(Args)]
#[command(after_help = "Examples:
  chest cores
  chest cores ls --json")]
pub struct Arguments {
    /// Show only this core
    core: Option<String>,
    /// Print the list as JSON
    #[arg(long)]
    json: bool,
}

fn describe(entry: &Entry) -> serde_json::Value {
    let parameter = |p: &Parameter| json!({"name": p.name, "default": p.default, "allowed": p.allowed(), "help": p.help});
    json!({
        "name": entry.name,
        "summary": entry.summary,
        "estimator": entry.kind == Kind::Estimator,
        "parameters": entry.parameters.iter().map(parameter).collect::<Vec<_>>(),
    })
}

pub fn run(arguments: Arguments) -> Result<()> {
    let entries = match &arguments.core {
        Some(name) => std::slice::from_ref(cores::find(name)?),
        None => cores::catalogue(),
    };
    if arguments.json {
        let cores: Vec<_> = entries.iter().map(describe).collect();
        return console::print_json(&json!({ "cores": cores }));
    }
    for entry in entries {
        let kind = if entry.kind == Kind::Estimator { " (estimator)" } else { "" };
        console::print(format!("{}{kind}: {}", entry.name, entry.summary))?;
        for parameter in entry.parameters {
            let setting = format!("{}={}", parameter.name, parameter.default);
            console::print(format!(
                "    {setting:20} {} ({})",
                parameter.help,
                parameter.allowed()
            ))?;
        }
    }
    Ok(())
}
