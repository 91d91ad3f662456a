//! The simple formats.
