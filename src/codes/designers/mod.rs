//! Designers of finite-state codes.

use super::Family;

pub(super) const FAMILIES: &[Family] = &[];
