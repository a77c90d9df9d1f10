//! The families that are built around an inner code. None imports another.

pub(crate) mod ccec;
pub(crate) mod gs;
pub(crate) mod pc;
pub(crate) mod reverse;
