//! Knuth-like balancing of runlength-limited sequences.

use super::Family;

pub(super) const FAMILIES: &[Family] = &[];
