//! Nibble replacement codes.

use super::Family;

pub(super) const FAMILIES: &[Family] = &[];
