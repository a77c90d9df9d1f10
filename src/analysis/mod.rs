//! Spectra, run lengths and error propagation of a code.
