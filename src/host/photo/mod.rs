//! Photo images.

pub(super) mod block;
#[cfg(all(unix, not(target_os = "macos")))]
mod direct;
#[cfg(all(unix, not(target_os = "macos")))]
mod region;
#[cfg(all(unix, not(target_os = "macos")))]
mod storage;
mod unfinished;
mod watch;

use std::ffi::c_int;
use std::ptr::{self, NonNull};

pub use watch::Watch;

use super::sys::tk::*;
use super::sys::types;
use super::{Error, Result, Tk};
use crate::pixels::{Image, Rect, View, ViewMut};

/// What becomes of a photo's old pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compose {
    Replace,
    /// They show through where the new ones are transparent.
    Over,
    /// They are replaced by pixels that the caller knows to be opaque, which saves a pass.
    Opaque,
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

    fn area(self, width: usize, height: usize) -> Rect {
        Rect { x: self.x, y: self.y, width, height }
    }
}

/// A photo, for immediate use: any script may delete it. Keep its name or a [`Watch`].
pub struct Photo<'a> {
    tk: Tk<'a>,
    raw: NonNull<types::PhotoHead>,
}

fn too_large() -> Error {
    Error::new("not enough free memory for image buffer", &["TK", "MALLOC"])
}

/// The right and bottom edges of an area, if Tk's arithmetic can hold them.
fn edges(area: Rect) -> Result<(c_int, c_int)> {
    let edge =
        |start: usize, len| c_int::try_from(start.saturating_add(len)).map_err(|_| too_large());
    Ok((edge(area.x, area.width)?, edge(area.y, area.height)?))
}

impl<'a> Photo<'a> {
    /// # Safety
    /// `raw` is null or a live photo of this interpreter.
    pub(super) unsafe fn from_raw(tk: Tk<'a>, raw: *mut types::PhotoHead) -> Option<Self> {
        Some(Self { tk, raw: NonNull::new(raw)? })
    }

    fn raw(&self) -> *mut types::PhotoHead {
        self.raw.as_ptr()
    }

    fn block(&self) -> types::Block {
        let mut block = block::describe(ptr::null(), 0, 0, 0);
        // SAFETY: the photo is live, here and in every block below.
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

    /// Makes every pixel transparent.
    pub fn blank(&mut self) {
        // SAFETY: as above.
        unsafe { Tk_PhotoBlank(self.raw()) }
    }

    /// Grows or shrinks the photo, except in a direction that `-width` or `-height` fixes.
    pub fn resize(&mut self, width: usize, height: usize) -> Result<()> {
        if self.size() == (width, height) {
            return Ok(());
        }
        let (width, height) = edges(Rect::whole(width, height))?;
        let interp = self.tk.interp;
        // SAFETY: as above. Tk's one way to shrink a photo also fixes its size, so that is undone.
        unsafe {
            let fixed = ((*self.raw()).user_width, (*self.raw()).user_height);
            let choose = |fixed: c_int, wanted| if fixed > 0 { fixed } else { wanted };
            let status = Tk_PhotoSetSize(
                interp.raw(),
                self.raw(),
                choose(fixed.0, width),
                choose(fixed.1, height),
            );
            ((*self.raw()).user_width, (*self.raw()).user_height) = fixed;
            interp.check(status)
        }
    }

    /// Makes the photo show `picture` and nothing else.
    pub fn replace(&mut self, picture: View<'_>) -> Result<()> {
        self.resize(picture.width(), picture.height())?;
        if self.size() != (picture.width(), picture.height()) {
            self.blank();
        }
        self.put(picture, Placement::top_left(Compose::Replace))
    }

    /// Does what `Tk_PhotoPutBlock` does, by a faster way where there is one.
    pub fn put(&mut self, picture: View<'_>, at: Placement) -> Result<()> {
        if picture.is_empty() {
            return Ok(());
        }
        let area = at.area(picture.width(), picture.height());
        #[cfg(all(unix, not(target_os = "macos")))]
        if let Some(direct) = direct::Direct::new(self, area) {
            return direct.put(picture, at.compose);
        }
        self.tile(picture, area, at.compose)
    }

    /// Covers `area` with copies of `picture`, through Tk's own `Tk_PhotoPutBlock`.
    pub fn tile(&mut self, picture: View<'_>, area: Rect, compose: Compose) -> Result<()> {
        edges(area)?;
        edges(Rect::whole(picture.stride().saturating_mul(4), picture.height()))?;
        let mut block = block::describe(
            picture.span().as_ptr(),
            picture.width(),
            picture.height(),
            picture.stride(),
        );
        if compose == Compose::Opaque {
            // An alpha offset outside the pixel spares Tk two scans.
            block.offset[3] = 4;
        }
        let rule =
            if compose == Compose::Over { types::COMPOSITE_OVERLAY } else { types::COMPOSITE_SET };
        let [x, y, width, height] = [area.x, area.y, area.width, area.height].map(|n| n as c_int);
        let interp = self.tk.interp;
        // SAFETY: the block describes `picture`, which Tk only reads; the numbers were checked.
        interp.check(unsafe {
            Tk_PhotoPutBlock(interp.raw(), self.raw(), &block, x, y, width, height, rule)
        })
    }

    /// Whether [`draw`](Self::draw) makes room for this picture faster than Tk would.
    #[cfg(all(unix, not(target_os = "macos")))]
    pub fn grows_quickly(&mut self, (width, height): (usize, usize)) -> bool {
        direct::Direct::new(self, Rect::whole(width, height))
            .is_some_and(|direct| direct.is_outgrown())
    }

    #[cfg(any(windows, target_os = "macos"))]
    pub fn grows_quickly(&mut self, _: (usize, usize)) -> bool {
        false
    }

    /// Has `draw` fill a zeroed picture of this size, and puts that into the photo.
    ///
    /// Where the photo is blank, `draw` writes straight into it. If `draw` fails, the photo is
    /// as it was. `draw` must not change or delete any photo.
    pub fn draw<T>(
        &mut self,
        (width, height): (usize, usize),
        at: Placement,
        draw: impl FnOnce(ViewMut<'_>) -> Result<T>,
    ) -> Result<T> {
        #[cfg(all(unix, not(target_os = "macos")))]
        match direct::Direct::new(self, at.area(width, height)) {
            Some(direct) if direct.is_blank() => return direct.draw(at.compose, draw),
            Some(direct) if direct.is_outgrown() => return direct.draw_anew(at.compose, draw),
            _ => {}
        }
        let mut picture = Image::new(width, height)?;
        let result = draw(picture.view_mut())?;
        self.put(picture.view(), at)?;
        Ok(result)
    }
}
