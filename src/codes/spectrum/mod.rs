//! Codes with chosen spectral components.

use super::Family;

pub(super) const FAMILIES: &[Family] = &[];
