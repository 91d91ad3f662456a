//! The numbers that begin a pixmap.

use crate::codec::Report;

/// The numbers in the first string.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Values {
    pub width: usize,
    pub height: usize,
    pub colours: usize,
    /// The characters that stand for one pixel.
    pub code_len: usize,
}

impl Values {
    pub fn report(&self) -> Report {
        Report::default()
            .text(format_args!("Width and Height: {}x{}", self.width, self.height))
            .text(format_args!("Number of colors: {}", self.colours))
            .text(format_args!("Byte size:        {}", self.code_len))
    }
}
