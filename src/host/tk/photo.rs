//! A photo image. `resize`, `paint` and `options` add the ways to change one.

use std::ffi::c_int;
use std::ptr::{self, NonNull};

use super::block;
use super::insides::{Insides, Model};
use super::region::MAX_EDGE;
use crate::host::sys::tk::*;
use crate::host::sys::types::{self, COLOR_IMAGE};
use crate::host::{Error, Result, Tk};
use crate::pixels::{Rect, View};

/// A photo, for immediate use: any script may delete it. Keep its name or a `Watch`.
pub struct Photo<'a> {
    tk: Tk<'a>,
    raw: NonNull<types::PhotoHead>,
}

/// The right and bottom edges of an area, if Tk's arithmetic can hold them.
pub(super) fn edges(area: Rect) -> Result<(c_int, c_int)> {
    let edge = |start: usize, len| {
        c_int::try_from(start.saturating_add(len)).map_err(|_| Photo::too_large())
    };
    Ok((edge(area.x, area.width)?, edge(area.y, area.height)?))
}

impl<'a> Photo<'a> {
    /// Tk's error for a size that it cannot allocate.
    pub fn too_large() -> Error {
        Error::new("not enough free memory for image buffer", &["TK", "MALLOC"])
    }

    /// # Safety
    /// `raw` is null or a live photo of this interpreter.
    pub(in crate::host) unsafe fn from_raw(tk: Tk<'a>, raw: *mut types::PhotoHead) -> Option<Self> {
        Some(Self { tk, raw: NonNull::new(raw)? })
    }

    pub(super) fn raw(&self) -> *mut types::PhotoHead {
        self.raw.as_ptr()
    }

    pub fn tk(&self) -> Tk<'a> {
        self.tk
    }

    /// A number that no other living photo has.
    pub fn id(&self) -> usize {
        self.raw.addr().get()
    }

    /// `None` if only Tk's public functions may be used.
    pub(super) fn model(&self) -> Option<Model> {
        // SAFETY: the photo is live, here and in every block below.
        Insides::get().map(|_| unsafe { Model::new(self.raw()) })
    }

    pub(super) fn block(&self) -> types::Block {
        let mut block = block::describe(ptr::null(), 0, 0, 0);
        // SAFETY: as above.
        unsafe { Tk_PhotoGetImage(self.raw(), &mut block) };
        block
    }

    pub fn size(&self) -> (usize, usize) {
        let view = self.pixels();
        (view.width(), view.height())
    }

    /// The photo's own pixels. Copy them before changing this photo through another handle.
    pub fn pixels(&self) -> View<'_> {
        // SAFETY: Tk's own storage is RGBA, and stays until the photo is changed.
        unsafe { block::view(&self.block()) }
    }

    /// False if Tk knows every pixel to be grey.
    pub fn may_have_colour(&self) -> bool {
        self.model().is_none_or(|model| model.has_flag(COLOR_IMAGE))
    }

    /// Whether Tk's own record of which pixels are transparent is up to date, and reaches here.
    pub fn has_region_at(&self, pixel: Rect) -> bool {
        pixel.x.max(pixel.y) < MAX_EDGE && self.model().is_none_or(Model::keeps_region)
    }

    /// Makes every pixel transparent.
    pub fn blank(&mut self) {
        // SAFETY: as above.
        unsafe { Tk_PhotoBlank(self.raw()) }
    }

    /// Tells the widgets the photo's size, and that this part of it has changed.
    pub fn announce(&self, changed: Rect) {
        let Rect { x, y, width, height } = changed;
        let [x, y, width, height] = [x, y, width, height].map(|n| n as c_int);
        // SAFETY: as above.
        unsafe {
            let head = self.raw();
            Tk_ImageChanged((*head).model, x, y, width, height, (*head).width, (*head).height);
        }
    }

    /// Replaces pixels with Tk's own `Tk_PhotoPutBlock`.
    pub(super) fn put_through_tk(&mut self, picture: View<'_>, x: usize, y: usize) -> Result<()> {
        let (width, height) = (picture.width(), picture.height());
        edges(Rect { x, y, width, height })?;
        edges(Rect::whole(picture.stride().saturating_mul(4), height))?;
        let block = block::describe(picture.span().as_ptr(), width, height, picture.stride());
        let [x, y, width, height] = [x, y, width, height].map(|n| n as c_int);
        let (interp, rule) = (self.tk.interp, types::COMPOSITE_SET);
        // SAFETY: the block describes `picture`, which Tk only reads; the numbers were checked.
        interp.check(unsafe {
            Tk_PhotoPutBlock(interp.raw(), self.raw(), &block, x, y, width, height, rule)
        })
    }
}
