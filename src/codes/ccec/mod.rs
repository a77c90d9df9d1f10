//! Constrained codes combined with error control.

use super::Family;

pub(super) const FAMILIES: &[Family] = &[];
