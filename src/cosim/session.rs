//! Starts the simulators of a co-simulation, and puts its report together.

use std::cell::RefCell;
use std::rc::Rc;

use super::driver::{Driver, Dut};
use super::report::CosimReport;
use super::sources::Sources;
use super::suite::{self, Findings};
use super::vcd::Waveform;
use super::{Cosim, Simulator, Wiring, builtin, icarus, verilator};
use crate::core::Core;
use crate::design::Side;
use crate::error::{Result, ensure};
use crate::text::shell_word;

pub(super) fn run(cosim: &Cosim) -> Result<CosimReport> {
    let core = cosim.core;
    let simulator = cosim.simulator.unwrap_or_else(Simulator::best_installed);
    let (duts, compiled) = start(cosim, simulator)?;
    let waveform = cosim
        .vcd
        .as_deref()
        .map(|path| Waveform::create(path, core))
        .transpose()?
        .map(|file| Rc::new(RefCell::new(file)));
    let mut duts = duts.into_iter();
    let drivers = Side::BOTH.map(|side| {
        let dut = duts.next().expect("one for each side");
        driver(
            core,
            side,
            if let Some(file) = &waveform { Waveform::watch(file.clone(), side, dut) } else { dut },
        )
    });

    let Findings { tests, injected, mismatch } = suite::run(cosim, drivers)?;
    if let Some(file) = waveform.and_then(Rc::into_inner) {
        file.into_inner().finish()?;
    }
    Ok(CosimReport {
        code: core.code().to_string(),
        passed: mismatch.is_none(),
        simulator,
        compiled,
        seed: cosim.seed,
        tests,
        injected,
        mismatch,
        command: repeating_command(cosim, simulator),
    })
}

/// The two circuits, and how many of them had to be compiled.
fn start(cosim: &Cosim, simulator: Simulator) -> Result<(Vec<Box<dyn Dut>>, usize)> {
    let core = cosim.core;
    if simulator == Simulator::Builtin {
        ensure!(
            cosim.rtl.is_none(),
            "checking Verilog files needs Verilator or Icarus, as the built-in evaluator cannot read them; \
             on Debian or Ubuntu: apt install verilator g++"
        );
        return Ok((Side::BOTH.map(|side| builtin::start(core.netlist(side))).into(), 0));
    }
    let sources = match &cosim.rtl {
        Some(folder) => Sources::on_disk(core, cosim.rtl_copy.as_ref().unwrap_or(folder))?,
        None => Sources::generated(core),
    };
    match simulator {
        Simulator::Verilator => verilator::start(core, &sources),
        _ => Ok((
            Side::BOTH
                .iter()
                .map(|&side| icarus::start(core, side, &sources))
                .collect::<Result<_>>()?,
            2,
        )),
    }
}

fn driver(core: &Core, side: Side, dut: Box<dyn Dut>) -> Driver {
    let (input, output) = Wiring::of(core, side);
    let word =
        core.pace(side).clocks_per_word as u64 + (core.data_width() + core.channel_width()) as u64;
    Driver { dut, input, output, patience: 64 * word + 20_000, afterwards: 3 * word + 16 }
}

fn repeating_command(cosim: &Cosim, simulator: Simulator) -> String {
    let mut words = vec!["rllforge".to_owned(), "cosim".to_owned()];
    words.extend(cosim.core.arguments());
    words.extend([
        "--sim".to_owned(),
        format!("{simulator:?}").to_lowercase(),
        "--seed".to_owned(),
        cosim.seed.to_string(),
    ]);
    words.extend(
        cosim.words.into_iter().flat_map(|count| ["--words".to_owned(), count.to_string()]),
    );
    words.extend(
        cosim.rtl.iter().flat_map(|folder| ["--rtl".to_owned(), folder.display().to_string()]),
    );
    words.extend(cosim.input_arguments.iter().cloned());
    words.iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" ")
}
