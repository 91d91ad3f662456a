//! Scaling lists, which weigh each frequency's quantiser step (H.265 7.3.4).

use super::bits::{Bits, out_of_range};
use super::scans::{DIAGONAL, SCANS};
use crate::codec::Result;

/// Table 7-6, for intra blocks, in diagonal order.
const DEFAULT: [u8; 64] = [
    16, 16, 16, 16, 16, 16, 16, 16, 16, 16, 17, 16, 17, 16, 17, 18, 17, 18, 18, 17, 18, 21, 19, 20,
    21, 20, 19, 21, 24, 22, 22, 24, 24, 22, 22, 24, 25, 25, 27, 30, 27, 25, 25, 29, 31, 35, 35, 31,
    29, 36, 41, 44, 41, 36, 47, 54, 54, 47, 65, 70, 65, 88, 88, 115,
];

#[derive(Clone, Copy)]
pub struct Weights {
    /// Rows of eight, stretched over blocks that are larger.
    pub grid: [u8; 64],
    /// For the first coefficient.
    pub dc: u8,
}

impl Weights {
    pub const FLAT: Self = Self { grid: [16; 64], dc: 16 };

    fn default_for(size: usize) -> Self {
        let mut weights = Self::FLAT;
        if size > 0 {
            for (&(x, y), weight) in SCANS[DIAGONAL][3].places.iter().zip(DEFAULT) {
                weights.grid[usize::from(y * 8 + x)] = weight;
            }
        }
        weights
    }

    fn parse(bits: &mut Bits<'_>, size: usize) -> Result<Self> {
        let mut weights = Self::FLAT;
        let mut weight = if size > 1 { bits.signed(247, "scaling list")? + 8 } else { 8 };
        weights.dc = u8::try_from(weight).map_err(|_| out_of_range("scaling list"))?;
        let log_side = if size == 0 { 2 } else { 3 };
        for &(x, y) in &SCANS[DIAGONAL][log_side].places[..1 << (2 * log_side)] {
            weight += bits.signed(128, "scaling list")?;
            weights.grid[usize::from(y * 8 + x)] = weight as u8;
        }
        if size <= 1 {
            weights.dc = weights.grid[0];
        }
        Ok(weights)
    }
}

/// By block size from 4 to 32, then by component. The last three, for inter blocks, go unused.
#[derive(Clone)]
pub struct Lists(pub [[Weights; 6]; 4]);

impl Default for Lists {
    fn default() -> Self {
        Self(std::array::from_fn(|size| [Weights::default_for(size); 6]))
    }
}

impl Lists {
    pub fn parse(bits: &mut Bits<'_>) -> Result<Self> {
        let mut lists = Self::default();
        for (size, lists) in lists.0.iter_mut().enumerate() {
            let step = if size == 3 { 3 } else { 1 };
            for index in (0..6).step_by(step) {
                if bits.flag()? {
                    lists[index] = Weights::parse(bits, size)?;
                } else {
                    // Going back by 0 keeps the default.
                    let back = bits.unsigned(index / step, "scaling list")?;
                    lists[index] = lists[index - back * step];
                }
            }
        }
        (lists.0[3][1], lists.0[3][2]) = (lists.0[2][1], lists.0[2][2]);
        Ok(lists)
    }
}
