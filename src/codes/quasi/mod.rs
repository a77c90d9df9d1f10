//! Balanced runlength-limited codes by quasi-enumeration.

use super::Family;

pub(super) const FAMILIES: &[Family] = &[];
