//! Table codes: a finite-state encoder that may look ahead, and a sliding-window decoder.

mod hardware;
mod machine;
mod model;
mod published;
#[cfg(test)]
mod tests;
mod variable_length;
mod window;

use std::sync::Arc;

pub(crate) use machine::{Edge, Machine};
use window::Window;

use super::{Design, Family, Parameter, Preset, Shape};
use crate::constraint::{Constraint, RunLimits};
use crate::error::{Result, invalid};
use crate::model::{Coder, Stream, Wordwise};
use crate::rtl::Module;
use crate::spec::Params;
use crate::text::counted;

pub(super) const FAMILIES: &[Family] = &[Family {
    name: "table",
    summary: "a code given by a table, with a sliding-window decoder",
    parameters: &[Parameter { name: "name", summary: "the published table, named as its preset" }],
    presets: &[
        Preset {
            name: "mfm",
            summary: "MFM of floppies and early hard disks",
            settings: "name=mfm",
        },
        Preset {
            name: "rll27",
            summary: "RLL(2,7) of hard disks, with the IBM table",
            settings: "name=rll27",
        },
    ],
    examples: &[],
    page: "docs/codes/table.md",
    design,
}];

fn design(params: &Params) -> Result<Box<dyn Design>> {
    let table = params
        .choice("name", published::TABLES)?
        .ok_or_else(|| invalid!("name is missing: add one, as in table:name=mfm"))?;
    let name = params.text("name").unwrap_or_default().to_lowercase();
    Ok(Box::new(TableCode::new(table()?, vec![("name", name)])?))
}

/// Any finite-state code, with the decoder derived from its encoder.
pub(crate) struct TableCode {
    machine: Arc<Machine>,
    window: Arc<Window>,
    limits: RunLimits,
    parameters: Vec<(&'static str, String)>,
}

impl TableCode {
    pub fn new(machine: Machine, parameters: Vec<(&'static str, String)>) -> Result<Self> {
        let limits = machine.run_limits();
        let window = Window::derive(&machine, limits)?;
        Ok(Self { machine: Arc::new(machine), window: Arc::new(window), limits, parameters })
    }
}

impl Design for TableCode {
    fn shape(&self) -> Shape {
        let (m, n) = (self.machine.source_bits, self.machine.channel_bits);
        Shape {
            tail_words: self.machine.tail,
            frames_join: !self.machine.restarts(),
            ..Shape::gapless(m, n, m, n)
        }
    }

    fn constraint(&self) -> Constraint {
        Constraint::runs(self.limits)
    }

    fn parameters(&self) -> Vec<(&'static str, String)> {
        self.parameters.clone()
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        let (machine, window) = (&self.machine, &self.window);
        vec![
            (
                "Encoder",
                format!(
                    "{}, looking {} ahead",
                    counted(machine.states(), "state"),
                    counted(machine.lookahead, "word")
                ),
            ),
            (
                "Decoder",
                format!(
                    "a window of {} back and {} ahead",
                    counted(window.memory, "word"),
                    window.anticipation
                ),
            ),
            ("Error flag", "on each word whose window the encoder never sends".to_owned()),
        ]
    }

    fn encoder_model(&self) -> Box<dyn Coder> {
        Wordwise::boxed(self.machine.source_bits, model::Encoder::new(self.machine.clone()))
    }

    fn decoder_model(&self) -> Box<dyn Coder> {
        Wordwise::boxed(self.machine.channel_bits, model::Decoder::new(self.window.clone()))
    }

    fn encoder_rtl(&self) -> Module {
        hardware::encoder(&self.machine)
    }

    fn decoder_rtl(&self) -> Module {
        hardware::decoder(&self.window)
    }

    fn corner_sources(&self) -> Vec<Stream> {
        vec![self.machine.tour().into()]
    }

    fn corner_channels(&self) -> Vec<Stream> {
        vec![self.window.every_window().into()]
    }
}
