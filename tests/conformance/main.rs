//! The bar that every code meets, run over the registry. `cargo test --test conformance mfm` runs
//! one code's share.

#[path = "../common/mod.rs"]
mod common;
mod hardware;
mod model;

use libtest_mimic::{Arguments, Trial};
use rllforge::families;

type Check = (&'static str, fn(&str));

const FOR_EVERY_CODE: &[Check] = &[
    ("round_trip", model::round_trips),
    ("recovery", model::recovers_from_an_error),
    ("pinned", model::keeps_its_bit_mapping),
    ("cosim", hardware::equals_the_model),
    ("lint", hardware::is_lint_clean),
    ("testbench", hardware::passes_its_testbench),
    ("options", hardware::takes_the_port_options),
];
const FOR_PRESETS: &[Check] =
    &[("synthesis", hardware::synthesises), ("documented", is_documented)];

fn is_documented(preset: &str) {
    let page = common::core(preset).code().family().page;
    let text = std::fs::read_to_string(common::repository().join(page))
        .unwrap_or_else(|error| panic!("{page}: {error}"));
    assert!(text.contains(&format!("`{preset}`")), "{page} does not name {preset}");
    for heading in ["## When to choose it", "## Compatibility"] {
        assert!(text.contains(heading), "{page} has no section {heading:?}");
    }
}

fn main() {
    let mut trials = Vec::new();
    for family in families() {
        let presets = family
            .presets
            .iter()
            .map(|preset| (preset.name, [FOR_EVERY_CODE, FOR_PRESETS].concat()));
        for (code, checks) in
            presets.chain(family.examples.iter().map(|&example| (example, FOR_EVERY_CODE.to_vec())))
        {
            trials.extend(checks.into_iter().map(|(name, check)| {
                Trial::test(format!("{}/{code}/{name}", family.name), move || {
                    check(code);
                    Ok(())
                })
            }));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
