//! An encoder's table, stored so that each channel word is in it only once.
//!
//! A *stretch* is a range of source words that lead to one state and send successive entries of a
//! list of words. Where stretches are long, a *page* of source words holds at most two, and one
//! small entry describes it.

use num_bigint::BigUint;

use crate::constraint::Numbering;
use crate::design::Machine;
use crate::rtl::{Builder, Rom, Sig, concat, index_width};

/// Pages cost a comparator and an adder, so they are used only if they save this many ROM bits.
const LEAST_BITS_SAVED: usize = 8192;

/// The tables of an encoder that does not look ahead.
pub(crate) struct Pages {
    state_bits: usize,
    /// One entry for each state and page. Without `words`, a page is a single source word, and its
    /// entry holds the channel word itself.
    table: Rom,
    words: Option<Rom>,
    page_bits: usize,
}

/// What the tables give for one source word.
pub(crate) struct Fetched<'m> {
    /// Valid from the next clock.
    pub next_state: Sig<'m>,
    /// Valid after [`Pages::clocks`].
    pub word: Sig<'m>,
    /// The address of `word`, valid a clock before it. It also addresses a table from
    /// [`Pages::beside`].
    pub address: Sig<'m>,
}

impl Pages {
    pub fn of(machine: &Machine) -> Self {
        let flat = Self::flat(machine);
        let mut list = Numbering::default();
        let entries =
            machine.edges.iter().flatten().map(|edge| (edge.next, list.number(edge.word)));
        let entries = Vec::from_iter(entries);
        let words = Rom::new(
            "encode_words",
            "The channel words, each listed once.",
            machine.channel_bits,
            list,
        );
        (1..=machine.source_bits)
            .rev()
            .find_map(|page_bits| Self::paged(machine, &entries, &words, page_bits))
            .filter(|paged| paged.bits() + LEAST_BITS_SAVED < flat.bits())
            .unwrap_or(flat)
    }

    /// The clocks from a source word to its channel word.
    pub fn clocks(&self) -> usize {
        if self.words.is_some() { 3 } else { 1 }
    }

    /// The width of a state; 1 even if there is only one.
    pub fn state_width(&self) -> usize {
        self.state_bits.max(1)
    }

    /// Looks `source` up in a clock with `takes`, and moves the result on with `advances`.
    /// It stays until the next result arrives.
    pub fn fetch<'m>(
        &self,
        hw: &'m Builder,
        state: Sig<'m>,
        source: Sig<'m>,
        takes: Sig<'m>,
        advances: Sig<'m>,
    ) -> Fetched<'m> {
        let page_number = source.width() - self.page_bits;
        let state = (self.state_bits > 0).then_some(state);
        let address = Vec::from_iter(
            state.into_iter().chain((page_number > 0).then(|| source.high(page_number))),
        );
        let address = if address.is_empty() { hw.zeros(1) } else { concat(address) };
        let entry = hw.fetch("entry", takes, &self.table, address);
        let state_in = |part: Sig<'m>| {
            if self.state_bits > 0 { part.high(self.state_bits) } else { hw.zeros(1) }
        };
        let Some(words) = &self.words else {
            let word = entry.low(entry.width() - self.state_bits);
            return Fetched { next_state: state_in(entry), word, address };
        };

        let place =
            hw.reg("place", self.page_bits).doc("The position of the source word in its page");
        hw.when(takes, || place.set(source.low(self.page_bits)));
        let stretches = entry.low(entry.width() - self.page_bits);
        let half = stretches.width() / 2;
        let is_second = place.ge(entry.high(self.page_bits)).named("in_second_stretch");
        let stretch = is_second.mux(stretches.low(half), stretches.high(half)).named("stretch");
        let origin = hw.held("origin", advances, stretch.low(words.address_width()));
        let distance = hw.held("distance", advances, place);
        // Named, since Icarus does not let a sum wrap inside an index.
        let address = (origin + distance.resize(origin.width())).named("word_address");
        let word = hw.fetch("word", advances, words, address);
        Fetched { next_state: state_in(stretch), word, address }
    }

    /// A table with the same addresses as the channel words, which holds what `describe` makes of
    /// each.
    pub fn beside(
        &self,
        name: &str,
        doc: &str,
        width: usize,
        describe: impl Fn(u32) -> u64,
    ) -> Rom {
        let (rom, state_bits) =
            self.words.as_ref().map_or((&self.table, self.state_bits), |rom| (rom, 0));
        let entry = |entry: &Option<BigUint>| {
            let entry = u64::try_from(entry.as_ref()?).ok()?;
            Some(describe((entry % (1 << (rom.width - state_bits))) as u32))
        };
        Rom::sparse(name, doc, width, rom.words.iter().map(entry))
    }

    fn bits(&self) -> usize {
        self.words.iter().chain([&self.table]).map(|rom| rom.width * rom.depth()).sum()
    }

    /// The plain table, with one entry for each state and source word.
    fn flat(machine: &Machine) -> Self {
        let (state_bits, n) = (state_bits(machine), machine.channel_bits);
        let entries = machine
            .edges
            .iter()
            .flatten()
            .map(|edge| (edge.next as u64) << n | u64::from(edge.word));
        let doc = "The address is {state, source word}, and a word is {next state, channel word}.";
        let table = Rom::new("encode_table", doc, state_bits + n, entries);
        Self { state_bits, table, words: None, page_bits: 0 }
    }

    /// The tables with pages of `page_bits` bits, or `None` if some page holds more than two
    /// stretches. `entries` has the next state and the address in `words` for each state and source
    /// word.
    fn paged(
        machine: &Machine,
        entries: &[(usize, usize)],
        words: &Rom,
        page_bits: usize,
    ) -> Option<Self> {
        let (state_bits, address_bits) = (state_bits(machine), words.address_width());
        let half = state_bits + address_bits;
        let describe = |page: &[(usize, usize)]| {
            let stretches =
                Vec::from_iter(page.iter().enumerate().map(|(place, (next, address))| {
                    (next << address_bits | (address.wrapping_sub(place) % (1 << address_bits)))
                        as u128
                }));
            let (first, second) = (stretches[0], stretches[page.len() - 1]);
            let split = stretches.iter().position(|&stretch| stretch == second)?;
            let is_only = |part: &[u128], wanted| part.iter().all(|&stretch| stretch == wanted);
            (is_only(&stretches[..split], first) && is_only(&stretches[split..], second))
                .then_some(((split as u128) << half | first) << half | second)
        };
        let pages = entries.chunks(1 << page_bits).map(describe).collect::<Option<Vec<_>>>()?;
        let doc = "The address is {state, page}, where the page is the high bits of the source word. \
                   A word is {position at which the second stretch starts, first stretch, second \
                   stretch}. A stretch is {next state, origin}, and its channel words are in \
                   encode_words at the origin plus their position in the page.";
        let table = Rom::new("encode_pages", doc, page_bits + 2 * half, pages);
        Some(Self { state_bits, table, words: Some(words.clone()), page_bits })
    }
}

fn state_bits(machine: &Machine) -> usize {
    if machine.states() > 1 { index_width(machine.states()) } else { 0 }
}
