//! The clock rate of a netlist, from nextpnr.

use std::path::Path;

use super::target::{Area, Router};
use crate::error::{Error, Result};

/// How nextpnr says that it has run out of room.
const OUT_OF_ROOM: [&str; 4] = [
    "Unable to place",
    "Unable to find a placement",
    "Unable to find legal placement",
    "Failed to expand region",
];

pub(super) enum Timing {
    Mhz(f64),
    /// Why there is no figure.
    Unknown(String),
}

impl Router {
    /// The median over `seeds` runs on the `netlist.json` in `folder`.
    pub fn timing(&self, folder: &Path, area: Area, seeds: usize) -> Result<Timing> {
        let too_large = |why: &str| Ok(Timing::Unknown(format!("it does not fit, as {why}")));
        if let Some(excess) = area.excess_over(self.room) {
            return too_large(&excess);
        }
        let Some(tool) = self.tools.iter().find(|tool| tool.is_installed()) else {
            return Ok(Timing::Unknown(self.tools[0].missing().to_string()));
        };
        let mut rates = Vec::new();
        for seed in 1..=seeds {
            let mut route = tool.command();
            route.current_dir(folder).args(self.arguments);
            route.args([
                "--json",
                "netlist.json",
                "--timing-allow-fail",
                "--seed",
                &seed.to_string(),
            ]);
            match tool.run(&mut route) {
                Err(Error::Tool(text)) if self.is_out_of_room(&text) => {
                    return too_large("nextpnr finds no place for some cells");
                }
                log => rates.push(clock_rate(&log?)?),
            }
        }
        Ok(Timing::Mhz(median(rates)))
    }

    /// Whether an error of nextpnr means that the device is full. It uses the same words for a kind
    /// of cell that it does not know, so the kind is checked too.
    fn is_out_of_room(&self, error: &str) -> bool {
        let is_known = |kind: &str| self.cell_kinds.iter().any(|known| kind.starts_with(known));
        OUT_OF_ROOM.iter().any(|phrase| error.contains(phrase))
            && error.split_once("type '").is_none_or(|(_, kind)| is_known(kind))
    }
}

fn median(mut rates: Vec<f64>) -> f64 {
    rates.sort_by(f64::total_cmp);
    rates[(rates.len() - 1) / 2].midpoint(rates[rates.len() / 2])
}

/// Reads the clock rate from nextpnr's log. The last figure is the one after routing.
fn clock_rate(log: &str) -> Result<f64> {
    let last = log.lines().rfind(|line| line.contains("Max frequency for clock"));
    let rate = last.and_then(|line| line.split(" MHz").next()?.rsplit(' ').next()?.parse().ok());
    rate.ok_or_else(|| Error::Tool("nextpnr reported no clock rate".to_owned()))
}

#[cfg(test)]
mod tests {
    use super::median;

    #[test]
    fn an_even_number_of_seeds_favours_neither_middle_run() {
        assert_eq!(median(vec![130.0, 90.0, 100.0]), 100.0);
        assert_eq!(median(vec![130.0, 90.0, 100.0, 110.0]), 105.0);
    }
}
