//! `chest report`.

use serde_json::Value;

use crate::program::Folder;

#[test]
fn a_part_has_the_same_figures_on_the_page_and_in_the_json() {
    let folder = Folder::new();
    let read = |name| std::fs::read_to_string(folder.path(name)).unwrap();
    std::fs::write(folder.path("notes"), "mine").unwrap();
    folder.run("report --quick --only error -o .");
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
    Folder::new().fails("report --only magic -o new", 2, "almmse");
}
