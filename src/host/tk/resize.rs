//! Changing a photo's size, with the result that Tk's own way has.

use std::ffi::c_int;

use super::insides::{LOOSE_REGION, Model};
use super::photo::edges;
use super::region::{self, MAX_EDGE};
use super::storage::Storage;
use crate::host::sys::tk::Tk_PhotoSetSize;
use crate::host::sys::types::COMPLEX_ALPHA;
use crate::host::{Photo, Result};
use crate::pixels::{Rect, alpha};

impl Photo<'_> {
    /// The values of `-width` and `-height`.
    pub(super) fn fixed_size(&self) -> (c_int, c_int) {
        // SAFETY: the photo is live, here and in every block below.
        unsafe { ((*self.raw()).user_width, (*self.raw()).user_height) }
    }

    /// Sets `-width` and `-height`, which take effect at the next change of size.
    pub fn fix_size(&mut self, width: Option<c_int>, height: Option<c_int>) {
        let (old, head) = (self.fixed_size(), self.raw());
        // SAFETY: as above.
        unsafe {
            ((*head).user_width, (*head).user_height) =
                (width.unwrap_or(old.0), height.unwrap_or(old.1));
        }
    }

    /// The size that the photo takes when it is asked for this one.
    pub fn granted(&self, (width, height): (usize, usize)) -> (usize, usize) {
        let choose = |fixed: c_int, wanted| if fixed > 0 { fixed as usize } else { wanted };
        let fixed = self.fixed_size();
        (choose(fixed.0, width), choose(fixed.1, height))
    }

    /// The size that holds both the photo and `area`.
    pub(super) fn size_with(&self, area: Rect) -> Result<(usize, usize)> {
        let ((right, bottom), (width, height)) = (edges(area)?, self.size());
        Ok((width.max(right as usize), height.max(bottom as usize)))
    }

    /// Grows or shrinks the photo, except in a direction that `-width` or `-height` fixes.
    pub fn resize(&mut self, width: usize, height: usize) -> Result<()> {
        let before = self.size();
        self.resize_quietly((width, height))?;
        if self.size() != before {
            self.announce(Rect::default());
        }
        Ok(())
    }

    /// Grows the photo until it reaches the right and bottom of `area`.
    pub fn expand(&mut self, area: Rect) -> Result<()> {
        match self.size_with(area)? {
            size if size == self.size() => Ok(()),
            // Told even if the size stays: a failed `configure` may have changed it untold.
            size => self.resize_quietly(size).map(|()| self.announce(Rect::default())),
        }
    }

    /// Resizes, and leaves it to the caller to tell the widgets.
    pub fn resize_quietly(&mut self, wanted: (usize, usize)) -> Result<()> {
        let (width, height) = self.granted(wanted);
        let is_empty = width == 0 || height == 0;
        match self.model() {
            _ if (width, height) == self.size() => Ok(()),
            // Tk leaves the size and the pixels as they are, but no longer counts any as visible.
            Some(model) if is_empty => {
                model.set_keeps_region(!self.pixels().is_empty());
                model.set_flag(LOOSE_REGION, false);
                // SAFETY: as above.
                unsafe { region::clip(model.region(), Rect::default()) };
                Ok(())
            }
            Some(model) if !model.is_drawn_by_tk() && Storage::can_hold((width, height)) => {
                self.move_pixels(model, width, height)
            }
            _ => self.resize_through_tk(width, height),
        }
    }

    fn move_pixels(&mut self, model: Model, width: usize, height: usize) -> Result<()> {
        let mut storage = Storage::new(width, height).map_err(|_| Self::too_large())?;
        let (old, new) = (self.pixels(), Rect::whole(width, height));
        // SAFETY: as above.
        let recorded = unsafe {
            region::clip(model.region(), new);
            region::bounds(model.region())
        };
        // Tk keeps what lies in the box round the visible pixels, and whole rows if it can.
        let is_too_large = old.width().max(old.height()) > MAX_EDGE;
        let mut kept = match is_too_large || model.has_flag(LOOSE_REGION) {
            true => alpha::visible_bounds(old.crop(new)),
            false => recorded.clipped(old.width(), old.height()),
        };
        if width == old.width() {
            kept = Rect { x: 0, width, ..kept };
        }
        storage.view_mut().crop(kept).copy_from(old.crop(kept));
        // SAFETY: the caller saw that Tk does not draw it, and `old` is not used again.
        unsafe { storage.give_to(model) };
        if model.keeps_region() && model.has_flag(COMPLEX_ALPHA) {
            model.set_flag(COMPLEX_ALPHA, alpha::any_partial(self.pixels()));
        }
        Ok(())
    }

    fn resize_through_tk(&mut self, width: usize, height: usize) -> Result<()> {
        let (width, height) = edges(Rect::whole(width, height))?;
        let (interp, fixed) = (self.tk().interp, self.fixed_size());
        // SAFETY: as above.
        let status = unsafe { Tk_PhotoSetSize(interp.raw(), self.raw(), width, height) };
        // Tk's one way to shrink a photo also fixes its size.
        self.fix_size(Some(fixed.0), Some(fixed.1));
        interp.check(status)
    }
}
