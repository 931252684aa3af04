//! The report as one HTML page that needs no other file.

use serde_json::Value;

use super::canvas::Drawing;
use super::parts::Part;
use super::section::{Block, Claim, Section, Table, Verdict};
use crate::Result;

const STYLE: &str = include_str!("page.css");

/// `text` as HTML, in which nothing is markup but `backticks`.
fn prose(text: &str) -> String {
    let escaped = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let run = |(index, run): (usize, &str)| match index % 2 {
        0 => run.to_owned(),
        _ => format!("<code>{run}</code>"),
    };
    escaped.split('`').enumerate().map(run).collect()
}

fn cell(value: &Value, digits: usize) -> String {
    match (value, value.as_f64()) {
        (Value::String(text), _) => format!("<td>{}</td>", prose(text)),
        (_, Some(number)) => {
            format!("<td class=number>{}</td>", format!("{number:.digits$}").replace('-', "−"))
        }
        (Value::Null, _) => "<td class=number>–</td>".into(),
        (other, _) => format!("<td>{}</td>", prose(&other.to_string())),
    }
}

fn table(Table { caption, columns, rows }: &Table) -> String {
    let heading = |(index, column): (usize, &(_, &str, _))| {
        let words = rows.iter().any(|row| row[index].is_string());
        format!("<th{}>{}</th>", if words { "" } else { " class=number" }, prose(column.1))
    };
    let row = |row: &Vec<Value>| {
        let cells: String =
            row.iter().zip(columns).map(|(value, column)| cell(value, column.2)).collect();
        format!("<tr>{cells}</tr>\n")
    };
    let head: String = columns.iter().enumerate().map(heading).collect();
    let (caption, body): (_, String) = (prose(caption), rows.iter().map(row).collect());
    format!(
        "<div class=wide><table><caption>{caption}</caption>\n<tr>{head}</tr>\n{body}</table></div>"
    )
}

fn claims(claims: &[Claim]) -> String {
    let row = |claim: &Claim| {
        let (class, word) = match claim.verdict {
            Verdict::Holds => ("holds", "Holds."),
            Verdict::HoldsInPart => ("partly", "Holds in part."),
            Verdict::DoesNotHold => ("fails", "Does not hold."),
        };
        let [said, found, why] = [claim.claim, &claim.measured, claim.why].map(prose);
        format!(
            "<tr><td>{said}</td><td>{found}</td><td><b class={class}>{word}</b> {why}</td></tr>\n"
        )
    };
    let body: String = claims.iter().map(row).collect();
    format!(
        "<table class=claims><tr><th>The paper says</th><th>Measured</th><th>Verdict</th></tr>\n{body}</table>"
    )
}

fn block(block: &Block) -> Result<String> {
    Ok(match block {
        Block::Heading(text) => format!("<h3>{}</h3>", prose(text)),
        Block::Text(text) => format!("<p>{}</p>", prose(text)),
        Block::Table(_, rows) => table(rows),
        Block::Chart(_, chart) => format!("<figure>{}</figure>", chart.svg()?),
        Block::Claims(rows) => claims(rows),
    })
}

/// The page for `sections`, under a line that says how they were made.
pub fn html(origin: &str, sections: &[(&Part, Section)]) -> Result<String> {
    let link =
        |(part, _): &(&Part, _)| format!("<li><a href=#{}>{}</a>", part.name, prose(part.title));
    let links: String = sections.iter().map(link).collect();
    let mut lines = vec![
        "<!doctype html>\n<html lang=en><meta charset=utf-8>".into(),
        "<meta name=viewport content='width=device-width, initial-scale=1'>".into(),
        format!("<title>chest report</title>\n<style>\n{STYLE}</style>"),
        format!("<h1>chest report</h1>\n<p>{}</p>\n<nav><ul>{links}</ul></nav>", prose(origin)),
    ];
    for (part, section) in sections {
        lines.push(format!("<h2 id={}>{}</h2>", part.name, prose(part.title)));
        lines.extend(section.blocks.iter().map(block).collect::<Result<Vec<_>>>()?);
    }
    Ok(lines.join("\n") + "\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_name_stays_text() {
        assert_eq!(prose("in `<img src=x>&.cu8`"), "in <code>&lt;img src=x&gt;&amp;.cu8</code>");
    }
}
