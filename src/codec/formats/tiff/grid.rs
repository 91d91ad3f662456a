//! How a page is cut into chunks, and where they are in the file.

use super::directory::Directory;
use super::tags;
use crate::codec::common::sides;
use crate::codec::{Error, Result, limits};
use crate::pixels::memory;

/// Tiles may overhang a picture by this many pixels, besides three times its own number.
const MAX_OVERHANG: u64 = 1 << 26;

/// A chunk that is left out of the file is blank, but only if it has at most this many pixels.
const MAX_BLANK: usize = 1 << 22;

/// One strip or tile of one plane.
#[derive(Clone, Copy)]
pub struct Chunk {
    pub offset: u64,
    pub len: u64,
    pub width: usize,
    /// The rows that are stored. A tile has all of its own, even below the picture.
    pub rows: usize,
    pub is_last_strip: bool,
}

impl Chunk {
    /// GDAL leaves out chunks in which there is nothing.
    pub fn is_blank(&self) -> bool {
        self.offset == 0 && self.len == 0 && self.width.saturating_mul(self.rows) <= MAX_BLANK
    }
}

pub struct Grid {
    pub width: usize,
    pub height: usize,
    pub chunk_width: usize,
    pub chunk_height: usize,
    tiled: bool,
    /// The offset and length of each chunk: by planes, then rows, then columns.
    places: Vec<(u64, u64)>,
}

impl Grid {
    pub fn parse(directory: &Directory<'_>, planes: usize) -> Result<Self> {
        let number = |tag| directory.number(tag).unwrap_or(0);
        let (width, height) = sides(number(tags::WIDTH), number(tags::HEIGHT))?;
        let tiled = directory.has(tags::TILE_WIDTH);
        let (chunk_width, chunk_height) = match number(tags::ROWS_PER_STRIP) {
            _ if tiled => sides(number(tags::TILE_WIDTH), number(tags::TILE_HEIGHT))?,
            0 => (width, height),
            rows => (width, rows.min(height as u64) as usize),
        };
        let mut grid = Self { width, height, chunk_width, chunk_height, tiled, places: Vec::new() };
        let covered = (grid.across() * chunk_width) as u64 * (grid.down() * chunk_height) as u64;
        if covered > 4 * width as u64 * height as u64 + MAX_OVERHANG {
            return Err(Error::corrupt("the tiles are far larger than the picture"));
        }

        // Early tiled files used the strips' tags.
        let count = grid.across().saturating_mul(grid.down()).saturating_mul(planes);
        let list = |tiles, strips| {
            directory.numbers(if directory.has(tiles) { tiles } else { strips }, count)
        };
        let offsets = list(tags::TILE_OFFSETS, tags::STRIP_OFFSETS)?;
        let lengths = list(tags::TILE_LENGTHS, tags::STRIP_LENGTHS)?;
        if offsets.len() == 1 && planes == 1 && !tiled {
            grid.chunk_height = height;
        } else if offsets.len() < count {
            let found = offsets.len();
            return Err(Error::corrupt(format_args!(
                "{found} of {count} strips or tiles are listed"
            )));
        }
        grid.places = memory::with_capacity(offsets.len())?;
        grid.places.extend(offsets.iter().enumerate().map(|(index, &offset)| {
            let next = offsets.get(index + 1).copied().filter(|&next| next > offset);
            let fits = |len| directory.source.require(offset, len).is_ok();
            match lengths.get(index) {
                Some(&len) if (len > 0 || offset == 0) && (fits(len) || next.is_none()) => {
                    (offset, len)
                }
                // The length is missing or wrong, so the chunk reaches to the next, or to the end.
                _ => (offset, next.unwrap_or(directory.source.len()).saturating_sub(offset)),
            }
        }));
        Ok(grid)
    }

    fn across(&self) -> usize {
        self.width.div_ceil(self.chunk_width)
    }

    fn down(&self) -> usize {
        self.height.div_ceil(self.chunk_height)
    }

    /// Whether one chunk is all that there is.
    pub fn is_single(&self) -> bool {
        self.places.len() == 1
    }

    pub fn chunk(&self, plane: usize, column: usize, row: usize) -> Chunk {
        let (offset, len) = self.places[(plane * self.down() + row) * self.across() + column];
        let rows = if self.tiled { self.chunk_height } else { self.visible_rows(row) };
        let is_last_strip = !self.tiled && row + 1 == self.down();
        Chunk { offset, len, width: self.chunk_width, rows, is_last_strip }
    }

    fn visible_rows(&self, row: usize) -> usize {
        self.chunk_height.min(self.height - row * self.chunk_height)
    }

    /// Bounds the work of reading every chunk, each after `tables_len` bytes that they have in common.
    pub fn check_shared(&self, file_len: u64, row_len: usize, tables_len: usize) -> Result<()> {
        let present = |&(offset, len): &(u64, u64)| len.min(file_len.saturating_sub(offset));
        let lengths = self.places.iter().map(|place| present(place) + tables_len as u64);
        let rows = self.places.len() as u64 * self.chunk_height as u64;
        let own = rows.saturating_mul(row_len as u64).saturating_add(file_len);
        limits::check_shared(lengths.fold(0, u64::saturating_add), own)
    }

    /// Fails unless the file holds, of every chunk, what `least` says that so many rows need.
    pub fn check(&self, file_len: u64, least: impl Fn(usize) -> u64) -> Result<()> {
        for (index, &(offset, len)) in self.places.iter().enumerate() {
            let rows = self.visible_rows(index / self.across() % self.down());
            let chunk = Chunk { offset, len, width: self.chunk_width, rows, is_last_strip: false };
            if !chunk.is_blank() {
                let present = file_len.saturating_sub(offset);
                limits::check_plausible(self.width, self.height, least(rows).max(1), present)?;
            }
        }
        Ok(())
    }
}
