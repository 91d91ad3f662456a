//! The orientation in an Exif block.
