//! Reducing a picture to a palette.
