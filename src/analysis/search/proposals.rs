//! The CODE texts worth trying for a channel. Each family refuses those that it cannot build.

use super::Search;
use super::candidate::Channel;
use crate::constraint::RunLimits;
use crate::registry::presets;

/// The word lengths of the long codes, in source bits.
const LONG_WORDS: [usize; 5] = [16, 32, 64, 256, 1024];
/// When the user sets no bound on the digital sum, bounds this far above the least useful one are
/// tried.
const SUM_MARGINS: [usize; 3] = [6, 12, 22];

/// Every preset, then each family's codes for this very channel.
pub(super) fn all(search: &Search, channel: &Channel) -> Vec<String> {
    let mut texts: Vec<String> = presets().map(|preset| preset.name.to_owned()).collect();
    // A limit on the word is met best by a word of just that length.
    let lengths = |most: usize| {
        let usual = LONG_WORDS.into_iter().filter(move |&m| m <= most).map(|m| format!("m={m}"));
        usual.chain(search.max_word_bits.filter(|&n| n <= 2 * most).map(|n| format!("n={n}")))
    };
    let limits = &search.limits;
    let given = [("d", &limits.d), ("k", &limits.k), ("dsv", &limits.dsv)]
        .into_iter()
        .filter_map(|(key, value)| Some(format!("{key}={},", value.as_ref()?)));
    let given: String = given.collect();
    let sums = |least: usize| SUM_MARGINS.map(|margin| least + margin);

    match (&limits.file, channel.constraint.runs) {
        (None, Some(runs)) if limits.dsv.is_some() => texts.extend(lengths(256).map(|length| {
            format!(
                "dcrll:{},dsv={},{length}",
                settings(runs),
                limits.dsv.as_deref().unwrap_or_default()
            )
        })),
        (None, Some(runs)) if channel.dc_free => {
            for dsv in sums(2 * runs.d + 3) {
                texts.extend(
                    lengths(256)
                        .map(|length| format!("dcrll:{},dsv={dsv},{length}", settings(runs))),
                );
            }
            texts.extend(dc_controlled(runs, channel.capacity));
        }
        (None, Some(runs)) => {
            for merge in ["", ",merge=3"] {
                texts.extend(
                    lengths(1024).map(|length| format!("dklr:{},{length}{merge}", settings(runs))),
                );
            }
            texts.extend(short_codes(runs, channel.capacity));
        }
        (file, _) => {
            let rules = given
                + &file
                    .iter()
                    .map(|file| format!("constraint={},", file.display()))
                    .collect::<String>();
            let bounds = if channel.dc_free {
                sums(5).map(|dsv| format!("dsv={dsv},")).to_vec()
            } else {
                vec![String::new()]
            };
            for bound in bounds {
                texts.extend(lengths(256).map(|length| format!("forbid:{rules}{bound}{length}")));
            }
            if limits.dsv.is_none() && !channel.dc_free {
                texts.extend(
                    rates(channel.capacity, 1..=4).map(|rate| format!("ach:{rules}{rate}")),
                );
            }
        }
    }
    texts
}

fn settings(runs: RunLimits) -> String {
    format!("d={},k={}", runs.d, runs.k.map_or("inf".to_owned(), |k| k.to_string()))
}

/// For each m, the shortest n whose rate is below `most`.
fn rates(most: f64, source_bits: impl Iterator<Item = usize>) -> impl Iterator<Item = String> {
    source_bits.map(move |m| format!("m={m},n={}", (m as f64 / most).ceil()))
}

fn short_codes(runs: RunLimits, capacity: f64) -> Vec<String> {
    let limits = settings(runs);
    let mut texts: Vec<String> =
        rates(capacity * 0.995, 1..=3).map(|rate| format!("ach:{limits},{rate}")).collect();
    texts.extend(
        rates(capacity * 0.96, [4, 8].into_iter()).map(|rate| format!("block:{limits},{rate}")),
    );
    texts.extend(rates(capacity, 6..=9).map(|rate| format!("fsm:{limits},{rate}")));
    if let (0, Some(k)) = (runs.d, runs.k) {
        texts.extend(
            ["a", "b"].map(|method| format!("seqrep:method={method},concat=yes,k={}", k.min(11))),
        );
        texts.extend(
            ["e", "g"].map(|construction| format!("mrl:construction={construction},k={k}")),
        );
        texts.push(format!("nibble:q={},k={k}", (k / 2 + 2).min(12)));
    }
    texts
}

/// Codes that steer or balance the digital sum, with no bound that a constraint could state.
fn dc_controlled(runs: RunLimits, capacity: f64) -> Vec<String> {
    let limits = settings(runs);
    let mut texts: Vec<String> = rates(capacity * 0.95, [6, 8].into_iter())
        .map(|rate| format!("overlap:{limits},{rate}"))
        .collect();
    texts.push(format!("knuth:variant=fl,{limits},m=256"));
    texts
}
