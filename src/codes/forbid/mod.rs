//! Codes for any constraint, by enumeration.

use super::Family;

pub(super) const FAMILIES: &[Family] = &[];
