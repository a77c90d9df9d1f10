//! Circuits that work on run lengths.
