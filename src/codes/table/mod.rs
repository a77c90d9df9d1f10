//! The codes of disks and tapes, and your own, given by their tables.

mod file;
mod published;

pub(crate) use file::TableFormat;

use crate::design::{Design, Family, Parameter, Preset, Recipe, Symbols};
use crate::engines::table::{Origin, design};
use crate::error::{Result, ensure, invalid};
use crate::spec::Params;

const fn preset(name: &'static str, settings: &'static str, summary: &'static str) -> Preset {
    Preset { name, summary, settings }
}

pub(crate) const FAMILY: Family = Family {
    name: "table",
    summary: "a block, variable-length or finite-state code given by its table",
    parameters: &[
        Parameter { name: "name", summary: "a published table, named as its preset" },
        Parameter { name: "file", summary: "your own table, in CSV or TOML" },
        Parameter { name: "words", summary: "in a TOML spec: your own table, as SOURCE = CHANNEL" },
        Parameter { name: "rows", summary: "in a TOML spec: your own table, as rows with states" },
        Parameter {
            name: "levels",
            summary: "yes if your channel bits are line levels; default: no",
        },
        Parameter {
            name: "tail",
            summary: "words added to a frame for the decoder; default: the fewest",
        },
        Parameter {
            name: "marks",
            summary: "off leaves the address marks out of the hardware; default: on",
        },
        Symbols::PARAMETER,
    ],
    presets: &[
        preset("fm", "name=fm", "FM of single-density floppies, with its address marks"),
        preset("mfm", "name=mfm", "MFM of floppies and early hard disks, with its address marks"),
        preset("gcr-ibm", "name=gcr-ibm", "IBM's 4/5 group code of 6250 bpi tape"),
        preset("gcr-c64", "name=gcr-c64", "Commodore's 4/5 group code of the 1541 floppy drive"),
        preset("rll27", "name=rll27", "RLL(2,7) of hard disks, with the IBM table"),
        preset(
            "rll27-wd",
            "name=rll27-wd",
            "RLL(2,7) of hard disks, with the Western Digital table",
        ),
        preset(
            "rll27-franaszek",
            "name=rll27-franaszek",
            "RLL(2,7) with Franaszek's original table",
        ),
        preset("rll17", "name=rll17", "Jacoby and Kost's rate 2/3 (1,7) look-ahead code"),
        preset("3pm", "name=3pm", "Jacoby's rate 1/2 (2,11) three position modulation"),
        preset("rll16", "name=rll16", "a rate 3/5 (1,6) block code with one merging bit"),
        preset("rll2-inf", "name=rll2-inf", "Franaszek's three-word rate 1/2 (2,inf) code"),
        preset(
            "rll03",
            "name=rll03",
            "a rate 8/9 (0,3) code that never sends its sync word 100010001",
        ),
        preset(
            "rll-4-6",
            "name=rll-4-6",
            "a rate 4/6 (1,11) code on line levels, decoded word by word",
        ),
    ],
    examples: &["mfm:symbols=8", "rll17:symbols=4"],
    page: "docs/codes/table.md",
    recipe: Recipe::Plain(given_table),
};

fn given_table(params: &Params) -> Result<Box<dyn Design>> {
    let sources: Vec<&str> = ["name", "file", "words", "rows"]
        .into_iter()
        .filter(|key| params.value(key).is_some())
        .collect();
    let (mut table, mut parameters) = match sources[..] {
        [] => {
            return Err(invalid!(
                "no table is given: add file=FILE for your own, or use a preset such as mfm"
            ));
        }
        ["name"] => {
            ensure!(
                params.value("levels").or(params.value("tail")).is_none(),
                "levels and tail are only for your own tables"
            );
            let name = params.text("name").unwrap_or_default().to_lowercase();
            (
                params.choice("name", published::TABLES)?.expect("the key is there")(),
                vec![("name", name)],
            )
        }
        [_] => {
            (file::read(params)?, Vec::from_iter(params.text("file").map(|file| ("file", file))))
        }
        _ => return Err(invalid!("{} each give a table: keep one", sources.join(" and "))),
    };
    if params.switch("marks")? == Some(false) {
        table.marks.clear();
        parameters.push(("marks", "off".to_owned()));
    }
    design(table, Origin::new(parameters), params)
}
