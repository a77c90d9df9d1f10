//! Block codes for any list of words.

use super::Family;

pub(super) const FAMILIES: &[Family] = &[];
