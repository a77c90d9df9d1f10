//! One lane: it scrambles a block, encodes it and weighs the result, a word in every clock.
//!
//! It never stalls. Each pass over a block starts from the state in which the last pass that was
//! sent ended. The signal `commits` marks the end of such a pass.

use super::design::{Guided, SUM_BITS};
use crate::blocks::digital_sum::{magnitude, sign_extended, turned};
use crate::blocks::layout::Layout;
use crate::engines::table::wide::Fetched;
use crate::model::Swing;
use crate::rtl::{Builder, Module, Rom, Sig, concat, width_for};

/// The clocks from a source word to its channel word.
pub(super) fn word_clocks(code: &Guided) -> usize {
    1 + code.pages.clocks()
}

/// The clocks from a source word to the penalty that includes it.
pub(super) fn penalty_clocks(code: &Guided) -> usize {
    word_clocks(code) + 3
}

/// The width of a penalty. None reaches all ones, so the search can start from that value.
pub(super) fn penalty_bits(code: &Guided) -> usize {
    straying_bits(code) + if code.run.is_some() { width_for(code.words) } else { 0 }
}

fn straying_bits(code: &Guided) -> usize {
    width_for(code.words << (SUM_BITS - 1))
}

struct Lane<'m> {
    hw: &'m Builder,
    code: &'m Guided,
    /// In both of these, bit i belongs to the word that came in i + 1 clocks ago.
    starts: Sig<'m>,
    commits: Sig<'m>,
}

pub(super) fn build(code: &Guided) -> Module {
    let purpose = format!(
        "scrambles one candidate by {}, encodes it and weighs it, a word in every clock. A word's \
         channel word comes {} clocks after it, and the penalty that includes it after {}.",
        code.scrambler,
        word_clocks(code),
        penalty_clocks(code)
    );
    let hw = Builder::new("lane", &purpose);
    let source = hw
        .input("source", code.machine.source_bits)
        .doc("One source word, with zeros for the guide bits");
    let guide = hw.input("guide", code.guide_bits()).doc("The guide bits of the candidate");
    let starts = hw.input("starts", 1).doc("This word is the first of a pass");
    let commits = hw
        .input("commits", 1)
        .doc("It is the last of a pass that is sent, so later passes start from here");
    let is_tail = (code.machine.tail > 0)
        .then(|| hw.input("is_tail", 1).doc("It is a word of the tail that follows a frame"));
    let word = hw.output("channel_word", code.machine.channel_bits).doc("The encoded word");
    let penalty = hw
        .output("penalty", penalty_bits(code))
        .doc("The candidate's penalty so far; less is better");

    hw.section("`starts` and `commits` are delayed to stay beside their word in each stage.");
    let delayed = |name, mark| hw.delay_line(name, hw.ones(1), mark, penalty_clocks(code) - 1);
    let lane = Lane {
        hw: &hw,
        code,
        starts: delayed("started", starts),
        commits: delayed("committed", commits).reset_to(0),
    };
    let encoded = lane.encode(lane.scramble(source, guide, starts, is_tail), is_tail);
    word.drive(encoded.word);

    hw.section(
        "A ROM gives what each channel word does to the digital sum and the runs. A lane whose words \
         are never sent so needs no table of the words themselves.",
    );
    let fetched =
        hw.held("fetched_traits", hw.ones(1), hw.read_rom(&traits_rom(code), encoded.address));
    let [swing, turns, runs @ ..] =
        traits(code).unpack("word", hw.held("traits", hw.ones(1), fetched));
    let overlong = code.run.map(|run| lane.overlong_words(runs, run));
    penalty.drive(concat(overlong.into_iter().chain([lane.straying(swing, turns)])));
    hw.finish()
}

fn traits(code: &Guided) -> Layout<5> {
    let count = width_for(code.machine.channel_bits);
    let runs = [("leading_zeros", count), ("trailing_zeros", count), ("is_overlong", 1)];
    Layout([("sum", count + 1), ("turns", 1), runs[0], runs[1], runs[2]])
}

fn traits_rom(code: &Guided) -> Rom {
    let (layout, n) = (traits(code), code.machine.channel_bits);
    let describe = |word: u32| {
        let (swing, fenced) = (Swing::of(word, n), 1 << n | u64::from(word));
        let leading = n as i32 - word.checked_ilog2().map_or(0, |top| top as i32 + 1);
        let longest = (0..n).map(|place| (fenced >> place).trailing_zeros() as usize).max();
        let is_overlong = code.run.is_some_and(|run| longest > Some(run));
        let trailing = fenced.trailing_zeros() as i32;
        layout.pack([swing.sum.into(), swing.turns.into(), leading, trailing, is_overlong.into()])
    };
    let doc = format!("At the address of each channel word, {}.", layout.describe());
    code.pages.beside("word_traits", &doc, layout.width(), describe)
}

impl<'m> Lane<'m> {
    /// A running value that is updated with each word `age` clocks after the word came in. Gives its
    /// register, and the value to update: at the start of a pass, that after the last block sent.
    fn carried(&self, name: &str, age: usize, initial: Sig<'m>) -> (Sig<'m>, Sig<'m>) {
        let running = self.hw.reg(name, initial.width());
        let kept = self
            .hw
            .reg(&format!("{name}_at_start"), initial.width())
            .doc("Its value after the last block that was sent")
            .reset_to(initial);
        self.hw.when(self.commits.bit(age), || kept.set(running));
        (running, self.starts.bit(age - 1).mux(kept, running).named(&format!("{name}_before")))
    }

    fn scramble(
        &self,
        source: Sig<'m>,
        guide: Sig<'m>,
        starts: Sig<'m>,
        is_tail: Option<Sig<'m>>,
    ) -> Sig<'m> {
        let Self { hw, code, .. } = *self;
        let (p, width) = (guide.width(), source.width());
        hw.section(&format!(
            "The scrambler divides the guide bits and the data by {}.",
            code.scrambler
        ));
        let first_bits = if p > width {
            let later = hw
                .reg("later_guide_bits", p - width)
                .doc("The guide bits that did not fit in the words so far");
            let left = starts.mux(guide, concat([later, hw.zeros(width)])).named("guide_left");
            later.set(left.low(p - width));
            left.high(width)
        } else {
            starts.mux(concat([guide, hw.zeros(width)]).high(width), 0)
        };
        let register = hw.reg("earlier", p).doc("The last scrambled bits");
        let terms = concat([starts.mux(0, register), source | first_bits]).named("terms");
        let quotient =
            |terms: u64| code.scramble((terms >> width) as u32, terms as u32 % (1 << width)).0;
        let quotient = terms.linear(width, quotient).named("quotient");
        register.set(terms.high(p).shifted_in(quotient));
        let scrambled = hw.reg("scrambled", width);
        scrambled
            .set(is_tail.map_or(quotient, |is_tail| is_tail.mux(code.machine.filler, quotient)));
        scrambled
    }

    fn encode(&self, scrambled: Sig<'m>, is_tail: Option<Sig<'m>>) -> Fetched<'m> {
        let Self { hw, code, .. } = *self;
        let always = hw.ones(1);
        hw.section("The inner encoder.");
        if code.machine.states() == 1 {
            return code.pages.fetch(hw, hw.zeros(1), scrambled, always, always);
        }
        let state = hw.wire("state", code.pages.state_width());
        let fetched = code.pages.fetch(hw, state, scrambled, always, always);
        let kept = hw
            .reg("state_at_start", state.width())
            .doc("The state after the last block that was sent")
            .reset_to(0);
        let was_tail = is_tail
            .filter(|_| code.restarts())
            .map(|is_tail| hw.delay_line("was_tail", always, is_tail, 2).high(1));
        hw.when(self.commits.bit(1), || {
            kept.set(was_tail.unwrap_or(hw.zeros(1)).mux(0, fetched.next_state))
        });
        state.drive(self.starts.low(1).mux(kept, fetched.next_state));
        fetched
    }

    fn overlong_words(
        &self,
        [leading, trailing, is_overlong]: [Sig<'m>; 3],
        run: usize,
    ) -> Sig<'m> {
        let Self { hw, code, .. } = *self;
        let (n, age) = (code.machine.channel_bits, word_clocks(code) + 1);
        hw.section(&format!("Count the words in which a run of zeros passes {run}."));
        let (zeros, before) = self.carried("zeros", age, hw.zeros(width_for(run.max(n))));
        let width = zeros.width() + 1;
        let joined = (before.resize(width) + leading.resize(width)).named("joined_zeros");
        let passes = joined.gt(run).named("joined_run_passes");
        let has_empty_word = code.machine.edges.iter().flatten().any(|edge| edge.word == 0);
        let is_empty = trailing.eq(n) & has_empty_word;
        let so_far = passes.mux(run, joined.low(zeros.width()));
        zeros.set(is_empty.mux(so_far, trailing.resize(zeros.width())));
        let is_overlong =
            hw.held("is_overlong", hw.ones(1), is_overlong | (passes & leading.any()));
        let count = hw
            .reg("overlong_words", width_for(code.words))
            .doc("The words of this pass in which a run is too long");
        count.set(self.starts.bit(age).mux(0, count) + is_overlong.resize(count.width()));
        count
    }

    fn straying(&self, swing: Sig<'m>, turns: Sig<'m>) -> Sig<'m> {
        let Self { hw, code, .. } = *self;
        let age = word_clocks(code) + 1;
        hw.section(
            "The digital sum, inverted while the line is low, and the sum of its distances from -1/2 \
             at the ends of the words.",
        );
        let (sum, before) = self.carried("sum", age, hw.zeros(SUM_BITS));
        sum.set(turned(before + sign_extended(swing, SUM_BITS), turns));
        let distance = magnitude(sum).named("off_centre");
        let total =
            hw.reg("straying", straying_bits(code)).doc("The sum of those distances in this pass");
        total.set(self.starts.bit(age).mux(0, total) + distance.resize(total.width()));
        total
    }
}
