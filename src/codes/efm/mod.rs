//! The codes of the CD and the DVD.

use super::Family;

pub(super) const FAMILIES: &[Family] = &[];
