//! Finds the name that was probably meant.

/// ` (did you mean "x"?)` for the nearest of `known`, or nothing if none is near.
pub(crate) fn did_you_mean(given: &str, known: &[&str]) -> String {
    let plain = |name: &str| name.to_lowercase().replace(['-', '_', ' '], "");
    let given = plain(given);
    let likeness = |name: &str| {
        let name = plain(name);
        strsim::normalized_damerau_levenshtein(&given, &name) + strsim::jaro_winkler(&given, &name)
    };
    let nearest =
        known.iter().rev().map(|name| (likeness(name), name)).max_by(|a, b| a.0.total_cmp(&b.0));
    match nearest {
        Some((likeness, name)) if likeness >= 1.0 => format!(" (did you mean \"{name}\"?)"),
        _ => String::new(),
    }
}
