//! Deflate on several threads, for PNG and TIFF.
