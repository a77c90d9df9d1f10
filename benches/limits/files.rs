//! Users' files at the limits of their size.

use std::path::Path;

use fastrand::Rng;

/// A finite-state table whose rows lead to states at random.
struct Table {
    states: u32,
    source_bits: usize,
    channel_bits: usize,
    /// Each channel word starts with its source word. Otherwise it is all random.
    is_decodable: bool,
}

impl Table {
    /// Each row as state, source, channel and next state.
    fn rows(&self) -> impl Iterator<Item = [String; 4]> {
        let &Self { states, source_bits, channel_bits, is_decodable } = self;
        let mut rng = Rng::with_seed(1);
        (0..states << source_bits).map(move |row| {
            let (state, source) = (row >> source_bits, row % (1 << source_bits));
            let spare_bits = channel_bits - source_bits;
            let start = if is_decodable { source } else { rng.u32(..1 << source_bits) };
            let word = start << spare_bits | rng.u32(..1 << spare_bits);
            // The first rows form a ring, so that every state is reached.
            let next = if source == 0 { (state + 1) % states } else { rng.u32(..states) };
            [
                state.to_string(),
                format!("{source:0source_bits$b}"),
                format!("{word:0channel_bits$b}"),
                next.to_string(),
            ]
        })
    }

    fn csv(&self) -> String {
        self.rows().map(|cells| cells.join(",") + "\n").collect()
    }

    fn toml(&self) -> String {
        let row = |[state, source, channel, next]: [String; 4]| {
            format!(
                "{{ state = {state}, source = {source:?}, channel = {channel:?}, next = {next} }},\n"
            )
        };
        format!("family = \"table\"\nrows = [\n{}]\n", self.rows().map(row).collect::<String>())
    }
}

/// A constraint file with one key, whose value is a list.
fn rule(key: &str, entries: impl Iterator<Item = String>) -> String {
    format!("{key} = {:?}\n", Vec::from_iter(entries))
}

/// Writes every file that `corners.txt` names. The tables have 14 to 16 MB each.
pub fn write_all(folder: &Path) {
    let table = |states, source_bits, channel_bits| Table {
        states,
        source_bits,
        channel_bits,
        is_decodable: true,
    };
    let mut rng = Rng::with_seed(1);
    let mut patterns = |count: usize, bits: usize| {
        rule("patterns", (0..count).map(|_| format!("{:0bits$b}", rng.u64(..) >> (64 - bits))))
    };
    // Two cycles of nearly equal length make the capacity slow to settle.
    let ring = (0..1000).map(|state| format!("s{state} 0 s{}", (state + 1) % 1000));
    // Only one state sends another word, so telling two states apart takes very many words.
    let alike = (0..400_000).map(|state| {
        let (bit, next) = (u8::from(state == 0), (state + 1) % 400_000);
        format!("{state},0,0{bit},{next}\n{state},1,10,{next}\n")
    });
    let files = [
        ("long_words.csv", table(6, 16, 17).csv()),
        ("many_states.csv", table(1800, 8, 16).csv()),
        ("most_states.csv", table(400_000, 1, 2).csv()),
        ("narrow_words.csv", table(4096, 7, 9).csv()),
        ("long_rows.toml", table(3, 16, 17).toml()),
        ("most_states.toml", table(120_000, 1, 2).toml()),
        ("alike_states.csv", alike.collect()),
        ("undecodable.csv", Table { is_decodable: false, ..table(1900, 8, 12) }.csv()),
        ("words.txt", (1..1 << 16).map(|word| format!("{word:016b}\n")).collect()),
        ("patterns.toml", patterns(300, 11)),
        ("long_patterns.toml", patterns(1024, 64)),
        ("ring.toml", rule("graph", ring.chain(["s0 1 s2".to_owned()]))),
    ];
    for (name, text) in files {
        std::fs::write(folder.join(name), text).expect("the temporary folder takes files");
    }
}
