//! The list of families, and [`Code`], which finds one by its name.

mod code;

pub use code::Code;

use crate::design::{Family, Preset};
use crate::{codes, wrappers};

/// In the order in which `list` shows them.
const REGISTRY: &[Family] = &[
    codes::table::FAMILY,
    codes::efm::FAMILY,
    codes::efmplus::FAMILY,
    codes::eight_ten::FAMILY,
    codes::roth::FAMILY,
    codes::dklr::FAMILY,
    codes::dcrll::FAMILY,
    codes::spectrum::FAMILY,
    codes::forbid::FAMILY,
    codes::seqrep::FAMILY,
    codes::nibble::FAMILY,
    codes::two_step::FAMILY,
    codes::pearson::FAMILY,
    codes::fixed_weight::FAMILY,
    codes::mrl::FAMILY,
    codes::block::FAMILY,
    codes::ach::FAMILY,
    codes::fsm::FAMILY,
    codes::overlap::FAMILY,
    wrappers::gs::FAMILY,
    wrappers::pc::FAMILY,
    codes::quasi::FAMILY,
    codes::knuth::FAMILY,
    codes::moment::FAMILY,
    codes::rs::FAMILY,
    wrappers::reverse::FAMILY,
    wrappers::ccec::FAMILY,
    #[cfg(test)]
    codes::example::FAMILY,
];

/// Every family of codes.
pub fn families() -> impl Iterator<Item = &'static Family> {
    REGISTRY.iter()
}

/// Every named code.
pub fn presets() -> impl Iterator<Item = &'static Preset> {
    families().flat_map(|family| family.presets)
}
