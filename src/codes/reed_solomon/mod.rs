//! Reed-Solomon codes.

use super::Family;

pub(super) const FAMILIES: &[Family] = &[];
