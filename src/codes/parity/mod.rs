//! Constrained parity-check codes.

use super::Family;

pub(super) const FAMILIES: &[Family] = &[];
