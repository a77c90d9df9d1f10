//! Roth's codes with DC control.

use super::Family;

pub(super) const FAMILIES: &[Family] = &[];
