//! Enumeration on any constraint graph.
