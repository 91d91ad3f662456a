//! PCX's runs: a byte with its top two bits set is a count, and any other stands for itself.

use crate::codec::common::packets::{Code, Window};

const COUNT: u8 = 0xc0;
const MAX_RUN: usize = 63;

pub struct Runs;

impl Code for Runs {
    fn packet(&mut self, from: &Window, to: &mut Window) -> (usize, usize) {
        let is_run = usize::from(from[0] >= COUNT);
        to[..=MAX_RUN].fill(from[is_run]);
        (1 + is_run, if is_run == 1 { usize::from(from[0] - COUNT) } else { 1 })
    }

    /// Copies the plain bytes up to the next count at one go, and then its run.
    #[inline(always)]
    fn packets(&mut self, from: &Window, to: &mut Window) -> (usize, usize) {
        const WORD: usize = 8;
        let word = u64::from_le_bytes(std::array::from_fn(|at| from[at]));
        let counts = word & word << 1 & 0x8080_8080_8080_8080;
        to[..WORD].copy_from_slice(&from[..WORD]);
        if counts == 0 {
            return (WORD, WORD);
        }
        let plain = counts.trailing_zeros() as usize / 8;
        let len = usize::from(from[plain] & !COUNT);
        to[plain..][..16].fill(from[plain + 1]);
        if len > 16 {
            to[plain..][..=MAX_RUN].fill(from[plain + 1]);
        }
        (plain + 2, plain + len)
    }
}

/// Appends the packets for one line.
pub fn pack(line: &[u8], bytes: &mut Vec<u8>) {
    let start = bytes.len();
    bytes.resize(start + line.len() * 2 + 1, 0);
    let to = &mut bytes[start..];
    // Runs in a photograph cannot be predicted, so every byte writes the packet for the run so
    // far, and the place moves on only where the run ends.
    let (mut end, mut run) = (0, 0);
    for (x, &value) in line.iter().enumerate() {
        run += 1;
        let counted = (run > 1) | (value >= COUNT);
        to[end] = COUNT | run as u8;
        to[end + usize::from(counted)] = value;
        let ends = (line.get(x + 1) != Some(&value)) | (run == MAX_RUN);
        end += usize::from(ends) << u8::from(counted);
        run *= usize::from(!ends);
    }
    bytes.truncate(start + end);
}
