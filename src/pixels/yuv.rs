//! YUV to RGBA.
