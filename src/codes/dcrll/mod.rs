//! DC-free runlength-limited codes by enumeration.

use super::Family;

pub(super) const FAMILIES: &[Family] = &[];
