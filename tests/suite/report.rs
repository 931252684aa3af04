//! `chest report`.

use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

fn report(arguments: &str, folder: &Path) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_chest"));
    command.arg("report").args(arguments.split(' ')).arg("-o").arg(folder).output().unwrap()
}

#[test]
fn a_part_has_the_same_figures_on_the_page_and_in_the_json() {
    let folder = tempfile::tempdir().unwrap();
    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    std::fs::write(folder.path().join("notes"), "mine").unwrap();
    assert!(report("--quick --only error", folder.path()).status.success());
    let json: Value = serde_json::from_str(&read("report.json")).unwrap();
    assert_eq!(json["parts"].as_object().unwrap().keys().collect::<Vec<_>>(), ["error"]);
    let rows = json["parts"]["error"]["errors"].as_array().unwrap();
    let ls =
        rows.iter().find(|row| row["estimator"] == "ls").unwrap()["mse_db_at_20"].as_f64().unwrap();
    assert!((ls + 21.9).abs() < 0.3, "{ls}");
    let page = read("index.html");
    assert!(
        page.contains(&format!("−{:.1}<", -ls))
            && !page.contains("src=")
            && !page.contains("<link")
    );
    assert_eq!(read("notes"), "mine");
}

#[test]
fn an_unknown_part_is_refused_with_the_known_ones() {
    let folder = tempfile::tempdir().unwrap();
    let output = report("--only magic", &folder.path().join("new"));
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("almmse"));
    assert!(!folder.path().join("new").exists());
}
