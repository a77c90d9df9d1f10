//! The families of codes. Each has a folder here and a line in [`REGISTRY`].

mod ccec;
mod dcrll;
mod design;
mod designers;
mod dklr;
mod efm;
mod enumerative;
#[cfg(test)]
mod example;
mod family;
mod forbid;
mod knuth;
mod moment;
mod mrl;
mod nibble;
mod parity;
mod quasi;
mod reed_solomon;
mod reverse;
mod roth;
mod scrambling;
mod seqrep;
mod serial;
mod spectrum;
mod symbols;
mod table;
mod two_step;

pub(crate) use design::{Control, Design, Framing, Shape, Status};
pub use family::{Family, Parameter, Preset};
pub(crate) use parity::ParityCheck;
use symbols::{Symbols, Words};
pub(crate) use table::TableFormat;

/// The families of each folder, in the order in which `list` shows them.
const REGISTRY: &[&[Family]] = &[
    table::FAMILIES,
    efm::FAMILIES,
    serial::FAMILIES,
    roth::FAMILIES,
    dklr::FAMILIES,
    dcrll::FAMILIES,
    spectrum::FAMILIES,
    forbid::FAMILIES,
    seqrep::FAMILIES,
    nibble::FAMILIES,
    two_step::FAMILIES,
    mrl::FAMILIES,
    designers::FAMILIES,
    scrambling::FAMILIES,
    parity::FAMILIES,
    quasi::FAMILIES,
    knuth::FAMILIES,
    moment::FAMILIES,
    reed_solomon::FAMILIES,
    reverse::FAMILIES,
    ccec::FAMILIES,
    #[cfg(test)]
    example::FAMILIES,
];

/// Every family of codes.
pub fn families() -> impl Iterator<Item = &'static Family> {
    REGISTRY.iter().copied().flatten()
}

/// Every named code.
pub fn presets() -> impl Iterator<Item = &'static Preset> {
    families().flat_map(|family| family.presets)
}
