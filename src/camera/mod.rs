//! Frame sources and recording.
