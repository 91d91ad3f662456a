//! PNG, JPEG and GIF.
