//! Maximum-runlength codes with unconstrained positions.

use super::Family;

pub(super) const FAMILIES: &[Family] = &[];
