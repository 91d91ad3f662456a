//! Changing a photo's pixels: they are written in place, and then Tk is brought up to date.
//!
//! Besides the pixels, `Tk_PhotoPutBlock` maintains the region of visible pixels, a flag for
//! partial transparency, and its copy for the screen. `publish` does as much of that as is needed.

use std::ffi::c_int;
use std::slice;

use super::insides::{LOOSE_REGION, Model};
use super::photo::edges;
use super::region;
use super::storage::Storage;
use crate::host::sys::tk::Tk_DitherPhoto;
use crate::host::sys::types::{COLOR_IMAGE, COMPLEX_ALPHA};
use crate::host::{Photo, Result, catch_panic};
use crate::pixels::stamp::Stamp;
use crate::pixels::{Image, Rect, View, ViewMut, alpha};

/// What becomes of a photo's old pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compose {
    Replace,
    /// They show through where the new ones are transparent.
    Over,
    /// They are replaced by pixels that the caller knows to be opaque, which saves a pass.
    Opaque,
    /// They are replaced as by Tk's zoomed copy, which goes on counting all but the first row's
    /// as visible.
    ReplaceZoomed,
}

/// Where and how pixels go into a photo.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placement {
    pub x: usize,
    pub y: usize,
    pub compose: Compose,
}

impl Placement {
    pub const fn top_left(compose: Compose) -> Self {
        Self { x: 0, y: 0, compose }
    }

    pub fn area(self, (width, height): (usize, usize)) -> Rect {
        Rect { x: self.x, y: self.y, width, height }
    }
}

impl Photo<'_> {
    /// Makes the photo show `picture` and nothing else.
    pub fn replace(&mut self, picture: View<'_>) -> Result<()> {
        self.resize(picture.width(), picture.height())?;
        if self.size() != (picture.width(), picture.height()) {
            self.blank();
        }
        self.put(picture, Placement::top_left(Compose::Replace))
    }

    /// Does what `Tk_PhotoPutBlock` does.
    pub fn put(&mut self, picture: View<'_>, at: Placement) -> Result<()> {
        self.tile(picture, at.area((picture.width(), picture.height())), at.compose)
    }

    /// Covers `area` with copies of `picture`.
    pub fn tile(&mut self, picture: View<'_>, area: Rect, compose: Compose) -> Result<()> {
        if picture.is_empty() {
            return Ok(());
        }
        let stamp = Stamp { overlay: compose == Compose::Over, ..Stamp::PLAIN };
        self.paint(area, compose, |target| Ok(stamp.cover(picture, target)?))
    }

    /// Grows the photo to hold `area`, and has `paint` change the pixels there.
    ///
    /// They are fewer if `-width` or `-height` cuts the area. `paint` must not use any photo's
    /// command.
    pub fn paint(
        &mut self,
        area: Rect,
        compose: Compose,
        paint: impl FnOnce(ViewMut<'_>) -> Result<()>,
    ) -> Result<()> {
        let area = self.within_fixed_size(area);
        if area.is_empty() {
            return Ok(());
        }
        self.expand(area)?;
        self.paint_within(area, compose, paint)
    }

    /// The same for an area that lies within the photo.
    pub fn paint_within(
        &mut self,
        area: Rect,
        compose: Compose,
        paint: impl FnOnce(ViewMut<'_>) -> Result<()>,
    ) -> Result<()> {
        let (width, height) = self.size();
        assert!(!area.is_empty() && area.clipped(width, height) == area);
        let Some(model) = self.model() else {
            let mut copy = Image::copy_of(self.pixels().crop(area))?;
            paint(copy.view_mut())?;
            return self.put_through_tk(copy.view(), area.x, area.y);
        };
        if compose == Compose::ReplaceZoomed && !model.keeps_region() {
            let below = Rect { y: area.y + 1, height: area.height - 1, ..area };
            if !alpha::visible_bounds(self.pixels().crop(below)).is_empty() {
                self.update_region()?;
                model.set_keeps_region(true);
            }
        }
        let painted = paint(self.pixels_mut().crop(area));
        self.publish(model, area, compose).and(painted)
    }

    /// Has `draw` fill a zeroed picture of this size, and puts that into the photo.
    ///
    /// Where it can, `draw` writes straight into the photo's memory. If `draw` fails, the photo
    /// is as it was. `draw` must not change or delete any photo.
    pub fn draw<T>(
        &mut self,
        size: (usize, usize),
        at: Placement,
        draw: impl FnOnce(ViewMut<'_>) -> Result<T>,
    ) -> Result<T> {
        // A `-width` that a failed `configure` left waiting takes effect only if the photo grows.
        let grown = Some(self.size_with(at.area(size))?).filter(|&grown| grown != self.size());
        self.draw_sized(grown, size, at, draw)
    }

    /// The same, and the photo ends where the picture does.
    pub fn draw_resizing<T>(
        &mut self,
        size: (usize, usize),
        at: Placement,
        draw: impl FnOnce(ViewMut<'_>) -> Result<T>,
    ) -> Result<T> {
        let (right, bottom) = edges(at.area(size))?;
        self.draw_sized(Some((right as usize, bottom as usize)), size, at, draw)
    }

    fn draw_sized<T>(
        &mut self,
        new_size: Option<(usize, usize)>,
        size: (usize, usize),
        at: Placement,
        draw: impl FnOnce(ViewMut<'_>) -> Result<T>,
    ) -> Result<T> {
        let (width, height) = new_size.map_or(self.size(), |wanted| self.granted(wanted));
        let (area, stays) = (at.area(size), (width, height) == self.size());
        let is_within = self.within_fixed_size(area).clipped(width, height) == area;
        match self.model() {
            Some(model) if stays && is_within && self.is_blank(model, area) => {
                let drawn = catch_panic(|| draw(self.pixels_mut().crop(area)));
                if drawn.is_err() {
                    self.pixels_mut().crop(area).fill([0; 4]);
                }
                drawn.and_then(|done| self.publish(model, area, at.compose).map(|()| done))
            }
            Some(model)
                if !stays
                    && area == Rect::whole(width, height)
                    && Storage::can_hold(size)
                    && !model.is_drawn_by_tk()
                    && (at.compose != Compose::Over || is_untouched(model)) =>
            {
                let mut storage = Storage::new(width, height)?;
                let done = draw(storage.view_mut())?;
                // SAFETY: Tk does not draw the photo, which is live.
                unsafe {
                    storage.give_to(model);
                    region::clip(model.region(), Rect::default());
                }
                self.publish(model, area, at.compose).map(|()| done)
            }
            _ => {
                let mut picture = Image::new(size.0, size.1)?;
                let done = draw(picture.view_mut())?;
                new_size.map_or(Ok(()), |(width, height)| self.resize(width, height))?;
                self.put(picture.view(), at).map(|()| done)
            }
        }
    }

    /// What `-width` and `-height` leave of an area.
    pub fn within_fixed_size(&self, area: Rect) -> Rect {
        let limit = |fixed: c_int| if fixed == 0 { usize::MAX } else { fixed.max(0) as usize };
        let (width, height) = self.fixed_size();
        area.clipped(limit(width), limit(height))
    }

    fn pixels_mut(&mut self) -> ViewMut<'_> {
        let (block, (width, height)) = (self.block(), self.size());
        if block.pixels.is_null() {
            return ViewMut::new(&mut [], 0, 0, 0);
        }
        // SAFETY: the photo owns that many pixels, and Tk does not run while they are borrowed.
        let pixels = unsafe { slice::from_raw_parts_mut(block.pixels.cast(), width * height) };
        ViewMut::new(pixels, width, height, width)
    }

    /// Whether the area holds nothing but zeros.
    fn is_blank(&self, model: Model, area: Rect) -> bool {
        is_untouched(model) || alpha::is_zero(self.pixels().crop(area))
    }

    /// Makes Tk's region just what bare Tk would have, before Tk's own code goes by it.
    pub fn update_region(&mut self) -> Result<()> {
        let Some(model) = self.model().filter(|model| model.has_flag(LOOSE_REGION)) else {
            return Ok(());
        };
        let pixels = self.pixels();
        // SAFETY: the region is the photo's, which is live.
        unsafe {
            region::clip(model.region(), Rect::default());
            add_visible(model, pixels, Rect::whole(pixels.width(), pixels.height()))?;
        }
        model.set_flag(LOOSE_REGION, false);
        Ok(())
    }

    fn publish(&mut self, model: Model, area: Rect, compose: Compose) -> Result<()> {
        let pixels = self.pixels();
        let whole = Rect::whole(pixels.width(), pixels.height());
        model.set_flag(COLOR_IMAGE, true);
        if area == whole && matches!(compose, Compose::Replace | Compose::Opaque) {
            model.set_keeps_region(false);
        }
        let [x, y, width, height] = [area.x, area.y, area.width, area.height].map(|n| n as c_int);
        let mut recorded = Ok(());
        // SAFETY: the photo is live, and the area lies within it.
        unsafe {
            let [column, row] = &mut (*model.tail()).dithered;
            (*row, *column) = (*row, *column).min((y, x));
            if model.keeps_region() {
                recorded = record(model, pixels, area, compose);
                Tk_DitherPhoto(self.raw(), x, y, width, height);
            } else {
                region::add(model.region(), whole);
                model.set_flag(LOOSE_REGION, true);
            }
        }
        self.announce(area);
        recorded
    }
}

/// Whether the photo has no visible pixel, and has never had a colour put into it.
fn is_untouched(model: Model) -> bool {
    // SAFETY: the region is the photo's, which is live.
    !model.has_flag(COLOR_IMAGE) && unsafe { region::bounds(model.region()) }.is_empty()
}

/// Without the memory to list the visible pixels, all are counted, so that Tk drops none.
///
/// # Safety
/// The photo is live.
unsafe fn add_visible(model: Model, pixels: View<'_>, area: Rect) -> Result<()> {
    // SAFETY: the caller's promise.
    unsafe {
        region::add_visible(model.region(), pixels, area)
            .inspect_err(|_| region::add(model.region(), area))?;
    }
    Ok(())
}

/// Leaves the region and the flag for partial transparency as Tk would.
///
/// # Safety
/// The photo is live, and `pixels` are its own.
unsafe fn record(model: Model, pixels: View<'_>, area: Rect, compose: Compose) -> Result<()> {
    // Like Tk, do not search the whole photo for the sake of one row.
    let partial = (compose != Compose::Opaque && alpha::any_partial(pixels.crop(area)))
        || (model.has_flag(COMPLEX_ALPHA) && (area.height == 1 || alpha::any_partial(pixels)));
    model.set_flag(COMPLEX_ALPHA, partial);
    // SAFETY: the caller's promise.
    unsafe {
        match compose {
            Compose::Opaque => {
                region::add(model.region(), area);
                return Ok(());
            }
            Compose::Replace => region::remove(model.region(), area),
            Compose::ReplaceZoomed => region::remove(model.region(), Rect { height: 1, ..area }),
            Compose::Over => {}
        }
        add_visible(model, pixels, area)
    }
}
