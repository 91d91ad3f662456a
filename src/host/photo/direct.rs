//! The fast way into a photo on X11: write its pixels in place, then bring Tk up to date.
//!
//! Besides the pixels, `Tk_PhotoPutBlock` maintains the region of visible pixels, a flag for
//! partial transparency, and each widget's copy. [`Direct::publish`] leaves all three as it would.

use std::ffi::c_int;
use std::slice;

use super::region::Boxes;
use super::storage::Storage;
use super::{Compose, Photo, edges};
use crate::host::sys::tk::*;
use crate::host::sys::types::{COLOR_IMAGE, COMPLEX_ALPHA};
use crate::host::sys::x11::{Region, Xlib};
use crate::host::{Result, Tk, catch_panic};
use crate::pixels::{Rect, Rgba, View, ViewMut};

/// Regions have 16-bit coordinates.
const MAX_EDGE: usize = i16::MAX as usize;

pub struct Direct<'p, 'a> {
    photo: &'p mut Photo<'a>,
    xlib: &'static Xlib,
    area: Rect,
}

/// Tk's own blend, with its rounding.
fn over(top: Rgba, bottom: Rgba) -> Rgba {
    let (upper, lower) = (u32::from(top[3]), u32::from(bottom[3]));
    if upper == 0xff || lower == 0 {
        return top;
    }
    if upper == 0 {
        return bottom;
    }
    let through = lower * (255 - upper) / 255;
    let mix =
        |c: usize| (u32::from(top[c]) * upper / 255 + through * u32::from(bottom[c]) / 255) as u8;
    [mix(0), mix(1), mix(2), (upper + through) as u8]
}

/// Whether any pixel passes `test`. A whole row is tested at once, so that it is vectorised.
fn any(picture: View<'_>, test: impl Fn(u32) -> bool) -> bool {
    picture
        .rows()
        .any(|row| row.iter().fold(false, |found, &pixel| found | test(u32::from_le_bytes(pixel))))
}

fn has_partial_alpha(picture: View<'_>) -> bool {
    any(picture, |pixel| (1..0xff).contains(&(pixel >> 24)))
}

impl<'p, 'a> Direct<'p, 'a> {
    /// `None` where only Tk's own way is known to be right.
    pub fn new(photo: &'p mut Photo<'a>, area: Rect) -> Option<Self> {
        let (width, height) = photo.size();
        let edge = width
            .max(height)
            .max(area.x.saturating_add(area.width))
            .max(area.y.saturating_add(area.height));
        if !Tk::is_known_version() || area.is_empty() || edge > MAX_EDGE {
            return None;
        }
        Some(Self { photo, xlib: Xlib::get()?, area })
    }

    /// Whether the photo has no visible pixel, and has never had a colour put into it.
    fn is_untouched(&self) -> bool {
        let head = self.photo.raw();
        // SAFETY: the photo is live and of a known Tk, so its region is Xlib's.
        unsafe {
            (*head).flags & COLOR_IMAGE == 0
                && (*TkPhotoGetValidRegion(head).cast::<Region>()).count == 0
        }
    }

    /// Whether the area lies within the photo and holds nothing but zeros.
    pub fn is_blank(&self) -> bool {
        let (width, height) = self.photo.size();
        self.area.clipped(width, height) == self.area
            && (self.is_untouched()
                || !any(self.photo.pixels().crop(self.area), |pixel| pixel != 0))
    }

    /// Whether the area covers a photo that has nothing to keep, and can be given new memory.
    pub fn is_outgrown(&self) -> bool {
        let (width, height) = self.photo.size();
        (self.area.x, self.area.y) == (0, 0)
            && width <= self.area.width
            && height <= self.area.height
            && self.is_untouched()
            // SAFETY: `new` has checked the version.
            && unsafe { Storage::suits(self.photo) }
    }

    fn pixels(&mut self) -> ViewMut<'_> {
        let (block, (width, height)) = (self.photo.block(), self.photo.size());
        // SAFETY: the photo owns that many pixels, and Tk does not run while they are borrowed.
        let pixels = unsafe { slice::from_raw_parts_mut(block.pixels.cast(), width * height) };
        ViewMut::new(pixels, width, height, width).crop(self.area)
    }

    pub fn put(mut self, picture: View<'_>, compose: Compose) -> Result<()> {
        // SAFETY: the photo is live.
        let (fixed_width, fixed_height) =
            unsafe { ((*self.photo.raw()).user_width, (*self.photo.raw()).user_height) };
        let limit = |fixed: c_int| if fixed > 0 { fixed as usize } else { MAX_EDGE };
        self.area = self.area.clipped(limit(fixed_width), limit(fixed_height));
        if self.area.is_empty() {
            return Ok(());
        }
        let (interp, (right, bottom)) = (self.photo.tk.interp, edges(self.area)?);
        // SAFETY: both are live.
        interp.check(unsafe { Tk_PhotoExpand(interp.raw(), self.photo.raw(), right, bottom) })?;
        let picture = picture.crop(Rect::whole(self.area.width, self.area.height));
        let mut target = self.pixels();
        if compose == Compose::Over {
            for (to, from) in target.rows().zip(picture.rows()) {
                if to.iter().fold(0, |all, &pixel| all | u32::from_le_bytes(pixel)) >> 24 == 0 {
                    to.copy_from_slice(from);
                } else {
                    to.iter_mut().zip(from).for_each(|(to, &from)| *to = over(from, *to));
                }
            }
        } else {
            target.copy_from(picture);
        }
        self.publish(compose)
    }

    /// Only for an area that [`is_blank`](Self::is_blank).
    pub fn draw<T>(
        mut self,
        compose: Compose,
        draw: impl FnOnce(ViewMut<'_>) -> Result<T>,
    ) -> Result<T> {
        let result = catch_panic(|| draw(self.pixels()))
            .and_then(|done| self.publish(compose).map(|()| done));
        if result.is_err() {
            self.pixels().fill([0; 4]);
        }
        result
    }

    /// Only for a photo that [`is_outgrown`](Self::is_outgrown).
    pub fn draw_anew<T>(
        mut self,
        compose: Compose,
        draw: impl FnOnce(ViewMut<'_>) -> Result<T>,
    ) -> Result<T> {
        let mut storage = Storage::new(self.area.width, self.area.height)?;
        let done = draw(storage.view_mut())?;
        let visible = self.survey(storage.view_mut().as_view(), compose)?;
        // SAFETY: it suited the photo, which `draw` must not change.
        unsafe { storage.give_to(self.photo) };
        self.announce(visible, compose).map(|()| done)
    }

    fn publish(&mut self, compose: Compose) -> Result<()> {
        let visible = self.survey(self.photo.pixels().crop(self.area), compose)?;
        self.announce(visible, compose)
    }

    /// Which of the area's pixels are visible, and whether any is partly so.
    fn survey(&self, written: View<'_>, compose: Compose) -> Result<(Boxes, bool)> {
        let Rect { x, y, .. } = self.area;
        Ok(match compose {
            Compose::Opaque => (Boxes::rectangle(self.area), false),
            _ => (Boxes::visible(written, x, y)?, has_partial_alpha(written)),
        })
    }

    fn announce(&mut self, (visible, partial): (Boxes, bool), compose: Compose) -> Result<()> {
        let area = self.area;
        // Drawing nothing over the first pixel has Tk note that the photo is in colour, and
        // where its dithering must start again.
        let [red, green, blue, _] = self.photo.pixels().row(area.y)[area.x];
        self.photo.tile(
            View::new(&[[red, green, blue, 0]], 1, 1, 1),
            Rect { width: 1, height: 1, ..area },
            Compose::Over,
        )?;

        let head = self.photo.raw();
        let [x, y, width, height] = [area.x, area.y, area.width, area.height].map(|n| n as c_int);
        // SAFETY: the photo is live and of a known Tk, so its region is Xlib's. Xlib only reads
        // the regions that we lend, and allows a source to be the destination too.
        unsafe {
            let valid = TkPhotoGetValidRegion(head).cast::<Region>();
            if compose == Compose::Replace {
                (self.xlib.subtract_region)(valid, &Boxes::rectangle(area).as_region(), valid);
            }
            (self.xlib.union_region)(valid, &visible.as_region(), valid);

            let had_partial = (*head).flags & COMPLEX_ALPHA != 0;
            if partial || (had_partial && has_partial_alpha(self.photo.pixels())) {
                (*head).flags |= COMPLEX_ALPHA;
            } else {
                (*head).flags &= !COMPLEX_ALPHA;
            }
            Tk_DitherPhoto(head, x, y, width, height);
            Tk_ImageChanged((*head).model, x, y, width, height, (*head).width, (*head).height);
        }
        Ok(())
    }
}
