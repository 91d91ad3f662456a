//! The ways in which a sound file is damaged.

use crate::dice::Dice;

/// Sizes and counts at which arithmetic tends to go wrong.
const EDGES: [u32; 12] =
    [0, 1, 2, 0x7f, 0xff, 0x100, 0x4000, 0x7fff, 0xffff, 0x100_0000, 0x7fff_ffff, u32::MAX];

const NUMERALS: [&str; 7] = ["0", "-1", "99", "65536", "4294967295", "0.00001", "99999999999"];

/// Headers lie at one end or the other, so those get more than their share.
fn place(len: usize, dice: &mut Dice) -> usize {
    match dice.below(8) {
        0 | 1 => dice.below(len.min(128)),
        2 | 3 => dice.below(len.min(1024)),
        4 => len - 1 - dice.below(len.min(256)),
        _ => dice.below(len),
    }
}

fn overwrite(file: &mut [u8], at: usize, bytes: &[u8]) {
    file[at..].iter_mut().zip(bytes).for_each(|(to, from)| *to = *from);
}

/// `file` with a few changes, some of which take bytes from `other`.
pub fn mutated(file: &[u8], other: &[u8], dice: &mut Dice) -> Vec<u8> {
    let mut file = file.to_vec();
    for _ in 0..dice.pick(&[1, 1, 1, 2, 2, 3, 5, 12]) {
        let (at, edge) = (place(file.len(), dice), dice.pick(&EDGES));
        let end = file.len().min(at + 1 + dice.below(24));
        match dice.below(20) {
            0..4 => file[at] ^= 1 << dice.below(8),
            4..7 => file[at] = dice.below(256) as u8,
            7..9 => file[at] = file[at].wrapping_add_signed(dice.pick(&[-2, -1, 1, 2])),
            9 | 10 => file[at] = edge as u8,
            11 => overwrite(&mut file, at, &edge.to_le_bytes()[..dice.pick(&[2, 4])]),
            12 => overwrite(&mut file, at, &edge.to_be_bytes()[dice.pick(&[0, 2])..]),
            13 => overwrite(&mut file[..end], at, other.get(at..).unwrap_or_default()),
            14 => overwrite(&mut file[..end], at, &other[place(other.len(), dice)..]),
            15 => file[at..end].fill(edge as u8),
            16 if dice.one_in(2) => file.truncate(at + 1),
            16 => drop(file.drain(at + 1..end)),
            _ => {
                // For the formats that are text.
                let start = at + file[at..].iter().take_while(|c| !c.is_ascii_digit()).count();
                let len = file[start..].iter().take_while(|c| c.is_ascii_digit()).count();
                file.splice(start..start + len, dice.pick(&NUMERALS).bytes());
            }
        }
    }
    if file.starts_with(b"\x89PNG") && !dice.one_in(8) {
        mend_checksums(&mut file);
    }
    file
}

/// Without this, hardly any damage would get past a PNG's chunks.
fn mend_checksums(png: &mut [u8]) -> Option<()> {
    let mut rest = png.get_mut(8..)?;
    loop {
        let len = u32::from_be_bytes(*rest.split_off_mut(..4)?.first_chunk()?) as usize;
        let sum = crc32fast::hash(rest.split_off_mut(..len.checked_add(4)?)?);
        rest.split_off_mut(..4)?.copy_from_slice(&sum.to_be_bytes());
    }
}
