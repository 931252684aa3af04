//! What a part of the report is made of: prose, tables, charts and claims.

use serde::Serialize;
use serde_json::{Map, Value, json};

use super::chart::Chart;

/// A table's column: its key in the JSON, its heading, and the digits that the page shows after the point.
pub type Column = (&'static str, &'static str, usize);

/// Rows of numbers and words. A null is a figure that was not measured.
pub struct Table {
    pub caption: String,
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<Value>>,
}

impl Table {
    pub fn new(caption: &str, columns: &[Column]) -> Self {
        Self { caption: caption.into(), columns: columns.into(), rows: Vec::new() }
    }

    /// Adds a row: `json!(["ls", 3.5])`.
    pub fn push(&mut self, row: Value) {
        let cells = row.as_array().filter(|cells| cells.len() == self.columns.len());
        self.rows.push(cells.expect("a row is an array with a cell for each column").clone());
    }

    fn json(&self) -> Value {
        let keys = || self.columns.iter().map(|column| column.0.to_owned());
        self.rows
            .iter()
            .map(|row| Value::Object(keys().zip(row.iter().cloned()).collect()))
            .collect()
    }
}

/// How a paper's claim fares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Holds,
    HoldsInPart,
    DoesNotHold,
}

impl Verdict {
    /// From whether each of the claim's cases was borne out.
    pub fn of(cases: &[bool]) -> Self {
        match (cases.contains(&true), cases.contains(&false)) {
            (true, false) => Self::Holds,
            (true, true) => Self::HoldsInPart,
            (false, _) => Self::DoesNotHold,
        }
    }
}

/// What a paper says, beside what was measured.
#[derive(Serialize)]
pub struct Claim {
    pub claim: &'static str,
    pub measured: String,
    pub verdict: Verdict,
    /// What lies behind the difference, if there is one.
    pub why: &'static str,
}

/// One thing on the page. Its key is its name in the JSON.
pub enum Block {
    Heading(String),
    Text(String),
    Table(&'static str, Table),
    Chart(&'static str, Chart),
    Claims(Vec<Claim>),
}

/// One part's blocks, in the page's order. In all its text, `backticks` mark code.
#[derive(Default)]
pub struct Section {
    pub blocks: Vec<Block>,
}

impl Section {
    pub fn heading(&mut self, text: &str) {
        self.blocks.push(Block::Heading(text.into()));
    }

    pub fn text(&mut self, text: &str) {
        self.blocks.push(Block::Text(text.into()));
    }

    pub fn table(&mut self, key: &'static str, table: Table) {
        self.blocks.push(Block::Table(key, table));
    }

    pub fn chart(&mut self, key: &'static str, chart: Chart) {
        self.blocks.push(Block::Chart(key, chart));
    }

    pub fn claims(&mut self, claims: Vec<Claim>) {
        self.blocks.push(Block::Claims(claims));
    }

    /// Everything but the prose, by key.
    pub fn json(&self) -> Value {
        let entry = |block: &Block| match block {
            Block::Heading(_) | Block::Text(_) => None,
            Block::Table(key, table) => Some(((*key).into(), table.json())),
            Block::Chart(key, chart) => Some(((*key).into(), json!(chart))),
            Block::Claims(claims) => Some(("claims".into(), json!(claims))),
        };
        Value::Object(self.blocks.iter().filter_map(entry).collect::<Map<_, _>>())
    }
}
