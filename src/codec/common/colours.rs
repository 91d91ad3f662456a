//! Looking up colours and their codes, once for every pixel.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash, Hasher, RandomState};

use crate::codec::Result;
use crate::pixels::{OutOfMemory, Rgba, memory};

/// One multiplication a word, where the standard hasher takes ten times as long. The random seed
/// keeps a file from choosing keys that collide.
#[derive(Clone, Copy)]
pub struct QuickHash(u64);

impl Default for QuickHash {
    fn default() -> Self {
        Self(RandomState::new().hash_one(0))
    }
}

impl BuildHasher for QuickHash {
    type Hasher = Self;

    fn build_hasher(&self) -> Self {
        *self
    }
}

impl Hasher for QuickHash {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u32(&mut self, word: u32) {
        self.write_u64(word.into());
    }

    fn write_u64(&mut self, word: u64) {
        let product = u128::from(self.0 ^ word) * 0x9e37_79b9_7f4a_7c15;
        self.0 = product as u64 ^ (product >> 64) as u64;
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

pub type QuickMap<K, V> = HashMap<K, V, QuickHash>;

/// Makes room for `more` entries.
pub fn reserve<K: Hash + Eq, V>(map: &mut QuickMap<K, V>, more: usize) -> Result<()> {
    let bytes = (map.len() + more) as u64 * size_of::<(K, V)>() as u64;
    Ok(map.try_reserve(more).map_err(|_| OutOfMemory(bytes))?)
}

/// The colours of a picture, numbered in order of first appearance.
#[derive(Default)]
pub struct ColourNumbering {
    pub colours: Vec<Rgba>,
    numbers: QuickMap<u32, u32>,
}

impl ColourNumbering {
    /// `None` if there are more than `most` colours.
    pub fn of(pixels: impl Iterator<Item = Rgba>, most: usize) -> Result<Option<Self>> {
        let mut numbering = Self::default();
        let mut previous = None;
        for colour in pixels.filter(|&colour| previous.replace(colour) != Some(colour)) {
            let key = u32::from_ne_bytes(colour);
            if !numbering.numbers.contains_key(&key) {
                if numbering.colours.len() == most {
                    return Ok(None);
                }
                reserve(&mut numbering.numbers, 1)?;
                memory::reserve(&mut numbering.colours, 1)?;
                numbering.numbers.insert(key, numbering.colours.len() as u32);
                numbering.colours.push(colour);
            }
        }
        Ok(Some(numbering))
    }

    /// Numbers the colours anew, after their order was changed.
    pub fn renumber(&mut self) {
        for (number, &colour) in (0..).zip(&self.colours) {
            self.numbers.entry(u32::from_ne_bytes(colour)).and_modify(|old| *old = number);
        }
    }

    /// The number of a colour that was counted.
    #[inline]
    pub fn number(&self, colour: Rgba) -> usize {
        self.numbers.get(&u32::from_ne_bytes(colour)).map_or(0, |&number| number as usize)
    }
}
