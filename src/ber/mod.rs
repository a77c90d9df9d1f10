//! Error rates over simulated channels.
