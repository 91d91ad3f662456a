//! The region in which Tk records a photo's visible pixels.
//!
//! Tk adds each run of visible pixels with a union of its own, which is quadratic. Here the runs
//! are listed in one pass and added together, through the functions that every Tk offers.

use super::insides::Insides;
use crate::host::sys::tk::*;
use crate::host::sys::types::{self, Rectangle, RegionBox, Token};
use crate::pixels::{OutOfMemory, Rect, Rgba, View, memory, rows};

/// Regions have 16-bit coordinates.
pub const MAX_EDGE: usize = i16::MAX as usize;

const EVERYTHING: Rect = Rect::whole(MAX_EDGE, MAX_EDGE);

/// Up to this many boxes are added one at a time.
const FEW: usize = 16;

fn rectangle(area: Rect) -> Rectangle {
    let Rect { x, y, width, height } = area.clipped(MAX_EDGE, MAX_EDGE);
    Rectangle { x: x as i16, y: y as i16, width: width as u16, height: height as u16 }
}

/// A region of our own.
struct Region(Token);

impl Region {
    fn of(area: Rect) -> Self {
        // SAFETY: the probe found these functions, and the new region is live.
        unsafe {
            let region = Self(XCreateRegion());
            add(region.0, area);
            region
        }
    }

    /// Everything but a region.
    ///
    /// # Safety
    /// It is live.
    unsafe fn outside(region: Token) -> Self {
        let outside = Self::of(EVERYTHING);
        // SAFETY: both are live, and a source may be the result too.
        unsafe { XSubtractRegion(outside.0, region, outside.0) };
        outside
    }

    /// Everything but these boxes. Halving them keeps each step's regions about equally large.
    fn between(boxes: &[RegionBox]) -> Self {
        // SAFETY: all the regions are live.
        unsafe {
            if boxes.len() <= FEW {
                let inside = Self::of(Rect::default());
                boxes.iter().for_each(|&piece| add(inside.0, area_of(piece)));
                return Self::outside(inside.0);
            }
            let (upper, lower) = boxes.split_at(boxes.len() / 2);
            let (upper, lower) = (Self::between(upper), Self::between(lower));
            XIntersectRegion(upper.0, lower.0, upper.0);
            upper
        }
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        // SAFETY: the region is ours.
        unsafe { XDestroyRegion(self.0) };
    }
}

/// # Safety
/// The region is live, here and in the functions below.
pub unsafe fn bounds(region: Token) -> Rect {
    let mut found = Rectangle::default();
    // SAFETY: the caller's promise.
    unsafe { XClipBox(region, &mut found) };
    let [x, y] = [found.x, found.y].map(|n| usize::try_from(n).unwrap_or(0));
    Rect { x, y, width: found.width.into(), height: found.height.into() }
}

pub unsafe fn add(region: Token, area: Rect) {
    // SAFETY: the caller's promise.
    unsafe { XUnionRectWithRegion(&rectangle(area), region, region) };
}

pub unsafe fn remove(region: Token, area: Rect) {
    // SAFETY: the caller's promise.
    unsafe { XSubtractRegion(region, Region::of(area).0, region) };
}

/// Keeps only what lies in `area`.
pub unsafe fn clip(region: Token, area: Rect) {
    // SAFETY: the caller's promise.
    unsafe { XIntersectRegion(region, Region::of(area).0, region) };
}

/// Adds the pixels in `area` of the picture whose alpha is not 0.
pub unsafe fn add_visible(region: Token, picture: View<'_>, area: Rect) -> Result<(), OutOfMemory> {
    let area = area.clipped(MAX_EDGE, MAX_EDGE);
    let Boxes { boxes, .. } = Boxes::visible(picture.crop(area), area.x, area.y)?;
    // SAFETY: the caller's promise. Xlib only reads the region that we lend it.
    unsafe {
        if boxes.len() <= FEW {
            boxes.iter().for_each(|&piece| add(region, area_of(piece)));
            return Ok(());
        }
        let gaps = if Insides::get().is_some_and(|insides| insides.has_xlib_regions) {
            // The boxes are in the very order that Xlib keeps them.
            let (count, extents) = (boxes.len() as _, region_box(area));
            let mut lent = types::Region { size: count, count, boxes: boxes.as_ptr(), extents };
            Region::outside((&raw mut lent).cast())
        } else {
            Region::between(&boxes)
        };
        // Tk offers no union of two regions, but that is all except what lies outside both.
        let neither = Region::outside(region);
        XIntersectRegion(neither.0, gaps.0, neither.0);
        XSubtractRegion(Region::of(EVERYTHING).0, neither.0, region);
    }
    Ok(())
}

/// Boxes in bands of equal height, sorted by y and then x.
#[derive(Default)]
struct Boxes {
    boxes: Vec<RegionBox>,
    /// Where the lowest band begins in `boxes`.
    last_band: usize,
}

fn area_of(RegionBox { x1, x2, y1, y2 }: RegionBox) -> Rect {
    Rect { x: x1 as usize, y: y1 as usize, width: (x2 - x1) as usize, height: (y2 - y1) as usize }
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
    /// The pixels of `picture` whose alpha is not 0, when it lies at `x`, `y`.
    fn visible(picture: View<'_>, x: usize, y: usize) -> Result<Self, OutOfMemory> {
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
}
