//! 8b/10b, the code of serial links.

use super::Family;

pub(super) const FAMILIES: &[Family] = &[];
