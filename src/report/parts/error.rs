//! Every estimator's error on the standard channels.

use serde_json::json;

use super::Part;
use crate::Result;
use crate::report::lab::{CHANNELS, Lab, estimators};
use crate::report::section::{Section, Table};

pub const PART: Part = Part { name: "error", title: "Estimation error", make };

fn make(lab: &Lab) -> Result<Section> {
    let names: Vec<_> = estimators().chain(["genie"]).collect();
    let errors_db = lab.errors_db(&names)?;
    let mut table = Table::new(
        "MSE in dB",
        &[
            ("channel", "Channel", 0),
            ("estimator", "Estimator", 0),
            ("mse_db_at_0", "SNR 0 dB", 1),
            ("mse_db_at_10", "10 dB", 1),
            ("mse_db_at_20", "20 dB", 1),
            ("mse_db_at_30", "30 dB", 1),
        ],
    );
    for (place, (channel, ..)) in CHANNELS.iter().enumerate() {
        for (name, errors_db) in names.iter().zip(&errors_db) {
            let at = &errors_db[place];
            table.push(json!([channel, name, at[0], at[1], at[2], at[3]]));
        }
    }
    let mut section = Section::default();
    section.text(
        "The cores' integer models at 5 MHz, with one port and one antenna, over all resource elements \
         after 64 subframes of warm-up. `genie` is told the channel's statistics: no estimator that \
         sees only one subframe does better. `chest simulate` gives each figure's confidence interval.",
    );
    section.table("errors", table);
    Ok(section)
}
