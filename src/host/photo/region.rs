//! The visible part of a picture, as the boxes of an X11 region.
//!
//! Tk adds each run of visible pixels to a region with a union of its own, which is quadratic.
//! Runs are found in the very order that a region stores them, so one pass can list them all.

use crate::host::sys::x11::{Region, RegionBox};
use crate::pixels::{OutOfMemory, Rect, Rgba, View, memory, rows};

/// Boxes in bands of equal height, sorted by y and then x.
#[derive(Default)]
pub struct Boxes {
    boxes: Vec<RegionBox>,
    /// Where the lowest band begins in `boxes`.
    last_band: usize,
}

/// The caller keeps all coordinates within 16 bits.
fn region_box(Rect { x, y, width, height }: Rect) -> RegionBox {
    RegionBox { x1: x as i16, x2: (x + width) as i16, y1: y as i16, y2: (y + height) as i16 }
}

/// How many pixels at the start of `row` are visible, or are not.
fn run_length(row: &[Rgba], visible: bool) -> usize {
    // Whole groups are tested with no branch inside, which the compiler vectorises.
    let same = |group: &&[Rgba; 8]| {
        group
            .iter()
            .fold(true, |all, pixel| all & ((u32::from_le_bytes(*pixel) >> 24 != 0) == visible))
    };
    let skipped = 8 * row.as_chunks().0.iter().take_while(same).count();
    skipped + row[skipped..].iter().take_while(|pixel| (pixel[3] != 0) == visible).count()
}

impl Boxes {
    pub fn rectangle(area: Rect) -> Self {
        Self { boxes: vec![region_box(area)], last_band: 0 }
    }

    /// The pixels of `picture` whose alpha is not 0, when it lies at `x`, `y`.
    pub fn visible(picture: View<'_>, x: usize, y: usize) -> Result<Self, OutOfMemory> {
        let mut found = Self::default();
        for (y, row) in (y..).zip(picture.rows()) {
            let band = found.boxes.len();
            memory::reserve(&mut found.boxes, row.len().div_ceil(2))?;
            let mut at = run_length(row, false);
            while at < row.len() {
                let width = if at == 0 && rows::is_opaque(row) {
                    row.len()
                } else {
                    run_length(&row[at..], true)
                };
                found.boxes.push(region_box(Rect { x: x + at, y, width, height: 1 }));
                at += width + run_length(&row[at + width..], false);
            }
            found.close_band(band);
        }
        Ok(found)
    }

    /// Merges the newest band into the one above if they match, as Xlib would.
    fn close_band(&mut self, band: usize) {
        let (above, newest) = self.boxes[self.last_band..].split_at_mut(band - self.last_band);
        let continues = |(a, b): (&RegionBox, &RegionBox)| (a.x1, a.x2, a.y2) == (b.x1, b.x2, b.y1);
        if above.len() == newest.len() && above.iter().zip(&*newest).all(continues) {
            above.iter_mut().for_each(|piece| piece.y2 += 1);
            self.boxes.truncate(band);
        } else {
            self.last_band = band;
        }
    }

    /// A region that Xlib may read, but not change, for as long as these boxes live.
    pub fn as_region(&self) -> Region {
        let extents = self.boxes.iter().copied().reduce(|all, piece| RegionBox {
            x1: all.x1.min(piece.x1),
            x2: all.x2.max(piece.x2),
            y1: all.y1,
            y2: piece.y2,
        });
        let count = self.boxes.len() as _;
        Region {
            size: count,
            count,
            boxes: self.boxes.as_ptr(),
            extents: extents.unwrap_or_default(),
        }
    }
}
