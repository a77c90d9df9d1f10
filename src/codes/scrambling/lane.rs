//! One lane: it scrambles a block, encodes it and weighs the result, a word in every clock.
//!
//! It never stalls. Each pass over a block starts from where the last *committed* pass ended.

use super::design::{Guided, SUM_BITS};
use crate::codes::parity::linear;
use crate::codes::table::wide::delay_line;
use crate::rtl::{Builder, Module, Sig, concat, width_for};

/// From a source word to its channel word.
pub(super) fn word_clocks(code: &Guided) -> usize {
    1 + code.pages.clocks()
}

/// From a source word to the penalty that includes it.
pub(super) fn penalty_clocks(code: &Guided) -> usize {
    word_clocks(code) + 5
}

/// No penalty is all ones.
pub(super) fn penalty_bits(code: &Guided) -> usize {
    straying_bits(code) + if code.run.is_some() { width_for(code.words) } else { 0 }
}

fn straying_bits(code: &Guided) -> usize {
    width_for(code.words << (SUM_BITS - 1))
}

struct Lane<'m> {
    m: &'m Builder,
    code: &'m Guided,
    /// Bit i belongs to the word that came in i + 1 clocks ago.
    starts: Sig<'m>,
    commits: Sig<'m>,
}

pub(super) fn build(code: &Guided) -> Module {
    let m = Builder::new("lane", "scrambles, encodes and weighs one candidate.");
    let source = m.input("source", code.machine.source_bits).doc("With zeros for the guide bits");
    let guide = m.input("guide", code.guide_bits());
    let starts = m.input("starts", 1).doc("This word is the first of a pass");
    let commits = m.input("commits", 1).doc("It is the last of a pass that is sent");
    let is_tail = (code.machine.tail > 0).then(|| m.input("is_tail", 1).doc("It follows a frame"));
    let word = m.output("channel_word", code.machine.channel_bits);
    let penalty = m.output("penalty", penalty_bits(code));

    m.section("The marks travel beside their word.");
    let delayed = |name, mark| delay_line(&m, name, mark, penalty_clocks(code) - 1, m.ones(1));
    let lane = Lane {
        m: &m,
        code,
        starts: delayed("started", starts),
        commits: delayed("committed", commits).reset_to(0),
    };
    let encoded = lane.encode(lane.scramble(source, guide, starts, is_tail), is_tail);
    word.drive(encoded);
    let overlong = code.run.map(|run| lane.overlong_words(encoded, run));
    penalty.drive(concat(overlong.into_iter().chain([lane.straying(encoded)])));
    m.finish()
}

impl<'m> Lane<'m> {
    /// A register that takes a word in `age` clocks after it came, and its value before that word.
    fn carried(&self, name: &str, age: usize, initial: Sig<'m>) -> (Sig<'m>, Sig<'m>) {
        let running = self.m.reg(name, initial.width());
        let kept = self.m.reg(&format!("{name}_at_start"), initial.width()).reset_to(initial);
        self.m.when(self.commits.bit(age), || kept.set(running));
        (running, self.starts.bit(age - 1).mux(kept, running).named(&format!("{name}_before")))
    }

    fn scramble(
        &self,
        source: Sig<'m>,
        guide: Sig<'m>,
        starts: Sig<'m>,
        is_tail: Option<Sig<'m>>,
    ) -> Sig<'m> {
        let Self { m, code, .. } = *self;
        let (p, width) = (guide.width(), source.width());
        m.section(&format!(
            "The scrambler divides the guide bits and the data by {}.",
            code.scrambler
        ));
        let first_bits = if p > width {
            let later = m.reg("later_guide_bits", p - width);
            let left = starts.mux(guide, concat([later, m.zeros(width)])).named("guide_left");
            later.set(left.low(p - width));
            left.high(width)
        } else {
            starts.mux(concat([guide, m.zeros(width)]).high(width), 0)
        };
        let register = m.reg("earlier", p).doc("The last scrambled bits");
        let terms = concat([starts.mux(0, register), source | first_bits]).named("terms");
        let quotient = |terms: u64| {
            code.scramble((terms >> width) as u32, terms as u32 % (1 << width)).0.into()
        };
        let quotient = linear(terms, width, quotient).named("quotient");
        register.set(terms.high(p).shifted_in(quotient));
        let scrambled = m.reg("scrambled", width);
        scrambled
            .set(is_tail.map_or(quotient, |is_tail| is_tail.mux(code.machine.filler, quotient)));
        scrambled
    }

    fn encode(&self, scrambled: Sig<'m>, is_tail: Option<Sig<'m>>) -> Sig<'m> {
        let Self { m, code, .. } = *self;
        let always = m.ones(1);
        m.section("The inner encoder.");
        if code.machine.states() == 1 {
            return code.pages.fetch(m, m.zeros(1), scrambled, always, always).word;
        }
        let state = m.wire("state", code.pages.state_width());
        let fetched = code.pages.fetch(m, state, scrambled, always, always);
        let kept = m.reg("state_at_start", state.width()).reset_to(0);
        let was_tail = is_tail
            .filter(|_| code.restarts())
            .map(|is_tail| delay_line(m, "was_tail", is_tail, 2, always).high(1));
        m.when(self.commits.bit(1), || {
            kept.set(was_tail.unwrap_or(m.zeros(1)).mux(0, fetched.next_state))
        });
        state.drive(self.starts.low(1).mux(kept, fetched.next_state));
        fetched.word
    }

    fn overlong_words(&self, word: Sig<'m>, run: usize) -> Sig<'m> {
        let Self { m, code, .. } = *self;
        let age = word_clocks(code);
        m.section(&format!("Count the words in which a run of zeros passes {run}."));
        let (recent, before) = self.carried("recent_bits", age, m.literal(1_u8, run));
        let bits = concat([before, word]).named("joined_bits");
        recent.set(bits.low(run));
        let silent =
            concat((0..word.width()).rev().map(|end| !bits.slice(end..end + run + 1).any()));
        let silent = m.held("ends_long_run", m.ones(1), silent);
        let is_overlong = delay_line(m, "is_overlong", silent.any(), 3, m.ones(1)).high(1);
        let count = m.reg("overlong_words", width_for(code.words));
        count.set(self.starts.bit(age + 3).mux(0, count) + is_overlong.resize(count.width()));
        count
    }

    fn straying(&self, word: Sig<'m>) -> Sig<'m> {
        let Self { m, code, .. } = *self;
        let (n, age) = (word.width(), word_clocks(code));
        m.section(
            "The digital sum, and the sum of its distances from -1/2 at the ends of the words.",
        );
        let lows = m.reg("lows", n).doc("Where the line is low, if it was high before the word");
        lows.set(concat((1..=n).map(|bits| word.high(bits).parity())));
        let low_count = m.reg("low_count", width_for(n));
        low_count.set(count_ones(&lows.chunks(1), low_count.width()));
        let (is_low, was_low) = self.carried("is_low", age + 1, m.zeros(1));
        is_low.set(was_low ^ lows.low(1));
        let is_inverted = m.held("is_inverted", m.ones(1), was_low);
        let twice = concat([low_count, m.zeros(1)]).resize(SUM_BITS);
        let swing = m.reg("swing", SUM_BITS);
        swing.set(is_inverted.mux(twice - n, m.literal(n, SUM_BITS) - twice));
        let (sum, before) = self.carried("sum", age + 3, m.zeros(SUM_BITS));
        sum.set(before + swing);
        let distance =
            (sum.low(SUM_BITS - 1) ^ sum.high(1).repeat(SUM_BITS - 1)).named("off_centre");
        let total = m.reg("straying", straying_bits(code));
        total.set(self.starts.bit(age + 3).mux(0, total) + distance.resize(total.width()));
        total
    }
}

fn count_ones<'m>(bits: &[Sig<'m>], width: usize) -> Sig<'m> {
    match bits {
        [only] => only.resize(width),
        _ => {
            let (left, right) = bits.split_at(bits.len() / 2);
            count_ones(left, width) + count_ones(right, width)
        }
    }
}
