//! `rllforge list`

use std::fmt;

use serde::Serialize;

use super::Verdict;
use super::output::ReportArgs;
use crate::design::{Family, Preset};
use crate::error::Result;
use crate::registry::families;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    report: ReportArgs,
}

#[derive(Serialize)]
struct Catalogue {
    presets: Vec<Entry>,
    families: Vec<&'static Family>,
}

#[derive(Serialize)]
struct Entry {
    #[serde(flatten)]
    preset: &'static Preset,
    family: &'static str,
}

impl Args {
    pub fn run(self) -> Result<Verdict> {
        let entries = |family: &'static Family| {
            family.presets.iter().map(|preset| Entry { preset, family: family.name })
        };
        self.report.print(&Catalogue {
            presets: families().flat_map(entries).collect(),
            families: families().collect(),
        })?;
        Ok(Verdict::Good)
    }
}

impl fmt::Display for Catalogue {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let width = self.presets.iter().map(|entry| entry.preset.name.len()).max().unwrap_or(0);
        writeln!(f, "Presets")?;
        for Entry { preset, .. } in &self.presets {
            writeln!(f, "  {:width$}  {}", preset.name, preset.summary)?;
        }
        writeln!(
            f,
            "\nFamilies, as FAMILY:KEY=VALUE,... A preset takes the keys of its family as overrides."
        )?;
        for family in self.families.iter().filter(|family| !family.parameters.is_empty()) {
            writeln!(f, "\n  {}: {}", family.name, family.summary)?;
            let width =
                family.parameters.iter().map(|parameter| parameter.name.len()).max().unwrap_or(0);
            for parameter in family.parameters {
                writeln!(f, "    {:width$}  {}", parameter.name, parameter.summary)?;
            }
            if let Some(example) = family.examples.first() {
                writeln!(f, "    For example: {example}")?;
            }
        }
        Ok(())
    }
}
