//! Area and clock rate, from Yosys and nextpnr.

mod wrapper;

use std::fmt;
use std::path::Path;

use serde::Serialize;
use serde_json::Value;

use crate::error::{Error, Result};
use crate::link::{Core, Side};
use crate::text::read_document;
use crate::tool::{NEXTPNR_ICE40, YOSYS, scratch_folder, write};

/// The figures of both circuits on an iCE40 HX8K.
#[derive(Serialize)]
pub(crate) struct SynthReport {
    code: String,
    target: &'static str,
    encoder: Figures,
    decoder: Figures,
}

/// Of one circuit with a register on every port. The flip-flops include those registers.
#[derive(Serialize)]
struct Figures {
    luts: usize,
    flip_flops: usize,
    block_rams: usize,
    /// The median over the seeds.
    mhz: f64,
    /// Of channel bits.
    mbit_per_s: f64,
}

/// With `tied`, valid and ready are high and `tlast` is low, as in a core with no handshakes.
pub(crate) fn synthesise(core: &Core, tied: bool, seeds: usize) -> Result<SynthReport> {
    let measure = |side| measure(core, side, tied, seeds);
    let (encoder, decoder) = std::thread::scope(|scope| {
        let decoder = scope.spawn(|| measure(Side::Decoder));
        (measure(Side::Encoder), decoder.join().expect("measuring does not panic"))
    });
    Ok(SynthReport {
        code: core.code().to_string(),
        target: "ice40",
        encoder: encoder?,
        decoder: decoder?,
    })
}

fn measure(core: &Core, side: Side, tied: bool, seeds: usize) -> Result<Figures> {
    let scratch = scratch_folder()?;
    let folder = scratch.path();
    let mut sources = core.bare_sources(side);
    sources.push(("measured.v".to_owned(), wrapper::registered(core, side, tied)));
    sources.iter().try_for_each(|(name, text)| write(&folder.join(name), text))?;
    let verilog = sources.iter().map(|(name, _)| name).filter(|name| name.ends_with(".v"));
    YOSYS.run(
        YOSYS
            .command()
            .current_dir(folder)
            .args(["-q", "-p", "synth_ice40 -top measured -json netlist.json"])
            .args(verilog),
    )?;

    let netlist = read_json(&folder.join("netlist.json"))?;
    let cells = netlist["modules"]["measured"]["cells"].as_object().cloned().unwrap_or_default();
    let count = |kind: &str| {
        cells
            .values()
            .filter(|cell| cell["type"].as_str().is_some_and(|name| name.starts_with(kind)))
            .count()
    };
    let mut rates =
        (1..=seeds).map(|seed| clock_rate(folder, seed)).collect::<Result<Vec<f64>>>()?;
    rates.sort_by(f64::total_cmp);
    let mhz = rates[rates.len() / 2];
    let mbit_per_s = mhz * core.shape().channel_bits as f64 / core.pace(side).clocks_per_word;
    Ok(Figures {
        luts: count("SB_LUT4"),
        flip_flops: count("SB_DFF"),
        block_rams: count("SB_RAM"),
        mhz,
        mbit_per_s,
    })
}

fn clock_rate(folder: &Path, seed: usize) -> Result<f64> {
    let mut route = NEXTPNR_ICE40.command();
    route.current_dir(folder).args([
        "--hx8k",
        "--package",
        "ct256",
        "--json",
        "netlist.json",
        "--timing-allow-fail",
    ]);
    let log = NEXTPNR_ICE40.run(route.args(["--seed", &seed.to_string()]))?;
    let last = log.lines().rfind(|line| line.contains("Max frequency for clock"));
    let rate = last.and_then(|line| line.split(" MHz").next()?.rsplit(' ').next()?.parse().ok());
    rate.ok_or_else(|| Error::Tool("nextpnr reported no clock rate".to_owned()))
}

fn read_json(path: &Path) -> Result<Value> {
    serde_json::from_str(&read_document(path)?)
        .map_err(|error| Error::Tool(format!("cannot read the netlist from Yosys: {error}")))
}

impl fmt::Display for SynthReport {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{} on an iCE40 HX8K, with a register on every port", self.code)?;
        write!(
            f,
            "  {:8}{:>7}{:>12}{:>12}{:>8}{:>9}",
            "", "LUT4", "flip-flops", "block RAMs", "MHz", "Mbit/s"
        )?;
        for (side, figures) in [("encoder", &self.encoder), ("decoder", &self.decoder)] {
            let Figures { luts, flip_flops, block_rams, mhz, mbit_per_s } = figures;
            write!(
                f,
                "\n  {side:8}{luts:>7}{flip_flops:>12}{block_rams:>12}{mhz:>8.1}{mbit_per_s:>9.0}"
            )?;
        }
        Ok(())
    }
}
