//! How the coefficients of a block are held, between the scans that read them and the transform.

use super::tables::ZIGZAG;

/// Coefficients, each at its place in [`PLACES`].
pub type Block = [i16; 64];

/// Where each coefficient of the zigzag order is stored: two rows interleaved, four times over.
pub const PLACES: [u8; 64] = {
    let mut places = [0; 64];
    let mut k = 0;
    while k < 64 {
        let (row, column) = (ZIGZAG[k] / 8, ZIGZAG[k] % 8);
        let (row, column) = (row / 2 + row % 2 * 4, column / 2 + column % 2 * 4);
        places[k] = row / 2 * 16 + column * 2 + row % 2;
        k += 1;
    }
    places
};

/// One component's blocks in some rows of MCUs.
#[derive(Default)]
pub struct Blocks {
    pub coefficients: Vec<Block>,
    /// For each block, 0 if it has no AC coefficient. Progressive scans keep a bit for each one.
    pub present: Vec<u64>,
    pub across: usize,
}

impl Blocks {
    #[inline(always)]
    pub fn at(&mut self, x: usize, y: usize) -> (&mut Block, &mut u64) {
        let index = y * self.across + x;
        (&mut self.coefficients[index], &mut self.present[index])
    }
}
