//! Filtered scaling.
