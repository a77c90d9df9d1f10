//! The tests of a co-simulation, in order.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::driver::{Driver, Dut, Outcome, Run, Stalls};
use super::report::{CosimReport, TestReport};
use super::sources::Sources;
use super::stimulus::{Stimulus, whole_beats};
use super::vcd::Waveform;
use super::{Cosim, Simulator, Wiring, builtin, icarus, injection, verilator};
use crate::ber::{Faults, Rates};
use crate::error::{Error, Result, ensure};
use crate::link::{Core, Side};
use crate::model::{CONTROL, ERROR, Stream};
use crate::text::shell_word;

/// Longer random tests run in batches of about this many channel bits, in constant memory.
const BATCH_BITS: usize = 1 << 24;
/// The default size of a random test, in channel bits.
const DEFAULT_BITS: usize = 24_000;
const RESETS: usize = 8;

/// Why the tests ended early.
enum Stop {
    Mismatch(String),
    Error(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

type Step<T = ()> = std::result::Result<T, Stop>;

struct Session<'a> {
    core: &'a Core,
    drivers: [Driver; 2],
    stimulus: Stimulus<'a>,
    tests: Vec<TestReport>,
    progress: Progress<'a>,
}

/// Counts the bits that have gone into either circuit, scaled to words.
struct Progress<'a> {
    report: Option<&'a dyn Fn(u64, u64)>,
    done: Cell<u64>,
    total: u64,
}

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

    let shape = core.shape();
    let words = cosim.words.unwrap_or((DEFAULT_BITS / shape.channel_bits).max(8));
    let given = cosim.source_frames.iter().map(|frame| 2 * frame.len() / shape.source_bits);
    let given: usize = given
        .chain(cosim.channel_frames.iter().map(|frame| frame.len() / shape.channel_bits))
        .sum();
    let runs_suite = cosim.source_frames.is_empty() && cosim.channel_frames.is_empty();
    let passes = if cosim.faults.is_some() { 2 } else { 7 };
    let progress = Progress {
        report: cosim.progress,
        done: Cell::new(0),
        total: if runs_suite { passes * words } else { given } as u64,
    };
    let mut session = Session {
        core,
        drivers,
        stimulus: Stimulus::new(core, cosim.seed),
        tests: Vec::new(),
        progress,
    };
    let outcome = match cosim.faults {
        Some(faults) => session.with_faults(cosim, faults, words).map(Some),
        None if runs_suite => session.suite(words).map(|()| None),
        None => session.given_frames(cosim).map(|()| None),
    };
    let (injected, mismatch) = match outcome {
        Ok(injected) => (injected, None),
        Err(Stop::Mismatch(text)) => (None, Some(text)),
        Err(Stop::Error(error)) => return Err(error),
    };
    let tests = std::mem::take(&mut session.tests);
    drop(session);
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

/// The clocks from the first beat in to the first beat out, with no stalls.
pub(crate) fn latency(core: &Core, side: Side) -> u64 {
    let mut driver = driver(core, side, builtin::start(core.netlist(side)));
    let mut words = 4 + 4 * core.data_width().max(core.channel_width()) / core.shape().source_bits;
    // A frame so short that its end hurries the first beat out would give too low a figure.
    loop {
        let mut stimulus = Stimulus::new(core, 0);
        let mut input = vec![stimulus.random(words)];
        if side == Side::Decoder {
            input = stimulus.as_received(vec![core.model(Side::Encoder).frame(&input[0])]);
        }
        let expected = [core.model(side).frame(&input[0])];
        let cut_after = Some(input[0].len() / driver.input.bus.width - 1);
        let run = Run {
            input: &input,
            expected: &expected,
            stalls: Stalls::default(),
            cut_after,
            seed: 0,
        };
        let outcome = driver.run(&run, &|_| {}).expect("the evaluator has no errors to give");
        if outcome.output.beats > 0 || outcome.mismatch.is_some() {
            return outcome.output.first.saturating_sub(outcome.input.first);
        }
        words *= 2;
    }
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
        Some(folder) => Sources::on_disk(core, folder)?,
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
    let mut words = vec!["rllforge".to_owned(), "cosim".to_owned(), cosim.core.code().to_string()];
    words.extend(cosim.core.options().arguments());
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

impl Session<'_> {
    fn suite(&mut self, words: usize) -> Step {
        let batch = (BATCH_BITS / self.core.shape().channel_bits).max(1);
        let batches = || (0..words).step_by(batch).map(|done| batch.min(words - done));
        let stalls = self.stall_patterns();
        let share = |words: usize| words.div_ceil(stalls.len());

        self.begin("random data at full rate");
        for words in batches() {
            let source = self.stimulus.random(words);
            self.both_sides(&[source], Stalls::default())?;
        }
        self.begin("corner words");
        let corners = self.stimulus.corners();
        self.both_sides(&corners, Stalls::default())?;

        self.begin("random stalls");
        for (words, stalls) in batches().flat_map(|words| stalls.map(|stalls| (words, stalls))) {
            let source = self.stimulus.random(share(words));
            self.both_sides(&[source], stalls)?;
        }
        self.begin("short frames");
        for (words, stalls) in batches().flat_map(|words| stalls.map(|stalls| (words, stalls))) {
            let frames = self.stimulus.frames(share(words) / 2);
            self.both_sides(&frames, Stalls::default())?;
            self.both_sides(&frames, stalls)?;
        }
        if !self.core.controls().is_empty() {
            self.begin("control symbols");
            for stalls in stalls {
                let frame = self.stimulus.with_controls(self.core.controls(), 60);
                self.both_sides(&[frame], stalls)?;
            }
            let requests = self.stimulus.undefined_controls();
            let sent = self.compare(Side::Encoder, &[requests], stalls[0], None)?;
            self.compare(Side::Decoder, &sent, stalls[0], None)?;
        }
        self.begin("reset in mid-word");
        for stalls in stalls.into_iter().cycle().take(RESETS) {
            self.interrupted(stalls)?;
        }
        self.begin("damaged channel bits");
        for (words, stalls) in batches().flat_map(|words| stalls.map(|stalls| (words, stalls))) {
            let frames = self.stimulus.frames(share(words));
            let sent = self.through_model(Side::Encoder, &frames);
            let sent = self.stimulus.as_received(sent);
            let received = self.stimulus.damaged(sent);
            self.compare(Side::Decoder, &received, stalls, None)?;
        }
        let foreign = self.stimulus.foreign();
        self.compare(Side::Decoder, &foreign, Stalls::default(), None).map(drop)
    }

    fn given_frames(&mut self, cosim: &Cosim) -> Step {
        let framed = |frames: &[Stream], width| {
            frames.iter().map(|frame| whole_beats(frame, width)).collect::<Vec<_>>()
        };
        if !cosim.source_frames.is_empty() {
            self.begin("the input, there and back");
            self.both_sides(
                &framed(&cosim.source_frames, self.core.data_width()),
                Stalls::default(),
            )?;
        }
        if !cosim.channel_frames.is_empty() {
            self.begin("the given channel bits");
            // Each from reset, since captured records do not continue one another.
            for frame in framed(&cosim.channel_frames, self.core.channel_width()) {
                self.compare(Side::Decoder, &[frame], Stalls::default(), None)?;
            }
        }
        Ok(())
    }

    fn with_faults(&mut self, cosim: &Cosim, faults: Faults, words: usize) -> Step<Rates> {
        self.begin("injected errors");
        injection::run(cosim, faults, words, |side, frame| {
            Ok(self.compare(side, &[frame], Stalls::default(), None)?.remove(0))
        })
    }

    fn stall_patterns(&self) -> [Stalls; 5] {
        let pause = (3.0 * self.core.pace(Side::Decoder).clocks_per_word) as u32 + 16;
        let stalls = |source, sink| Stalls { source, sink, ..Stalls::default() };
        [
            stalls(100, 100),
            stalls(200, 0),
            stalls(0, 200),
            Stalls { sink_waits: true, ..stalls(30, 30) },
            Stalls { pause, ..stalls(10, 10) },
        ]
    }

    fn begin(&mut self, name: &'static str) {
        self.tests.push(TestReport { name, ..TestReport::default() });
    }

    /// Sends source frames through the encoder, and what it sends through the decoder.
    fn both_sides(&mut self, source: &[Stream], stalls: Stalls) -> Step {
        let channel = self.compare(Side::Encoder, source, stalls, None)?;
        let has_controls = source.iter().any(|frame| frame.spans(CONTROL).next().is_some());
        if !has_controls || self.core.controls().iter().all(|control| control.keeps_constraint) {
            self.check_constraint(&channel)?;
        }
        let received = self.stimulus.as_received(channel);
        let decoded = self.compare(Side::Decoder, &received, stalls, None)?;
        if self.core.sync().is_some() {
            return Ok(());
        }
        match source.iter().zip(&decoded).position(|(sent, received)| !came_back(sent, received)) {
            Some(frame) => Err(self.fault(
                Side::Decoder,
                &format!("frame {frame} does not come back as it was sent, in the model too"),
            )),
            None => Ok(()),
        }
    }

    /// Stops each side at a random beat; the reset that starts the next run must clear it.
    fn interrupted(&mut self, stalls: Stalls) -> Step {
        let mut frames = self.stimulus.frames(4);
        for side in Side::BOTH {
            let beats = frames.iter().map(Stream::len).sum::<usize>()
                / self.drivers[side as usize].input.bus.width;
            let cut_after = self.stimulus.rng.usize(1..=beats);
            frames = self.compare(side, &frames, stalls, Some(cut_after))?;
        }
        let after = self.stimulus.random(2);
        self.both_sides(&[after], stalls)
    }

    fn through_model(&self, side: Side, frames: &[Stream]) -> Vec<Stream> {
        let mut model = self.core.model(side);
        frames.iter().map(|frame| model.frame(frame)).collect()
    }

    /// Runs one side from reset, and gives the frames that it and the model both sent.
    fn compare(
        &mut self,
        side: Side,
        input: &[Stream],
        stalls: Stalls,
        cut_after: Option<usize>,
    ) -> Step<Vec<Stream>> {
        let expected = self.through_model(side, input);
        let run =
            Run { input, expected: &expected, stalls, cut_after, seed: self.stimulus.rng.u64(..) };
        let driver = &mut self.drivers[side as usize];
        let (width, word) = (
            driver.input.bus.width,
            side.pick(self.core.shape().source_bits, self.core.shape().channel_bits),
        );
        let (progress, before) = (&self.progress, self.progress.done.get());
        let report = |beats: usize| {
            progress.done.set(before + (beats * width / word) as u64);
            progress
                .report
                .inspect(|report| report(progress.done.get().min(progress.total), progress.total));
        };
        let outcome = driver.run(&run, &report)?;
        report(outcome.input.beats as usize);

        let test = self.tests.last_mut().expect("a test has begun");
        test.clocks += outcome.clocks;
        *side.pick(&mut test.encoder_beats, &mut test.decoder_beats) += outcome.output.beats;
        let runs_freely = stalls == Stalls::default() && cut_after.is_none() && input.len() == 1;
        match outcome
            .mismatch
            .clone()
            .or_else(|| runs_freely.then(|| self.too_slow(side, &outcome)).flatten())
        {
            Some(mismatch) => Err(self.fault(side, &mismatch)),
            None => Ok(expected),
        }
    }

    /// Holds one unstalled frame to the pace that `info` states.
    fn too_slow(&self, side: Side, outcome: &Outcome) -> Option<String> {
        let (core, pace) = (self.core, self.core.pace(side));
        let channel = side.pick(outcome.output, outcome.input);
        let clocks = channel.last - channel.first + 1;
        // By the source side, since channel words may differ in length.
        let source = side.pick(outcome.input, outcome.output);
        let words = (source.beats as usize * core.data_width()).div_ceil(core.shape().source_bits)
            + core.shape().tail_words;
        let is_native = (core.data_width(), core.channel_width())
            == (core.shape().data_width, core.shape().channel_width);
        // At the end of the frame, each gearbox may take a clock to pad.
        let allowed = if pace.gapless {
            channel.beats
                + u64::from(core.fills_frames())
                + u64::from(!core.data_width().is_multiple_of(core.shape().data_width))
        } else if is_native && core.sync().is_none() {
            ((words + 1) as f64 * pace.clocks_per_word) as u64
        } else {
            return None;
        };
        (clocks > allowed).then(|| {
            format!(
                "the channel side took {clocks} clocks for {} beats, where {allowed} are promised",
                channel.beats
            )
        })
    }

    fn check_constraint(&self, channel: &[Stream]) -> Step {
        let constraint = self.core.code().design().constraint();
        let mut level = false;
        let mut pieces = Vec::new();
        for frame in channel {
            if pieces.is_empty() || !self.core.frames_join() {
                pieces.push(crate::Bits::new());
            }
            let piece = pieces.last_mut().expect("just added");
            if self.core.options().nrzi {
                piece
                    .extend(frame.bits.iter().map(|bit| std::mem::replace(&mut level, bit) != bit));
            } else {
                piece.append(&frame.bits);
            }
        }
        match pieces.iter().find_map(|piece| Some((piece, constraint.first_violation(piece)?))) {
            Some((piece, place)) => {
                let before = piece.slice(place.saturating_sub(40)..place + 1);
                Err(self.fault(Side::Encoder, &format!("channel bit {place} breaks {constraint}, in the model too: it ends {before}")))
            }
            None => Ok(()),
        }
    }

    fn fault(&self, side: Side, text: &str) -> Stop {
        let test = self.tests.last().map_or("", |test| test.name);
        Stop::Mismatch(format!("{} in \"{test}\": {text}", self.core.module_name(side)))
    }
}

/// The data is there with its flags, and only zeros follow it.
fn came_back(sent: &Stream, received: &Stream) -> bool {
    received.len() >= sent.len()
        && received.bits == sent.bits.slice(0..received.len())
        && received.spans(ERROR).next().is_none()
        && received.spans(CONTROL).eq(sent.spans(CONTROL))
}
