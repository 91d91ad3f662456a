//! Drawing pictures and capturing windows, whatever the window system.

use std::ffi::c_int;

use super::sys::types::{self, Data, Token};
use super::tk::insides::{Insides, System};
pub use super::tk::options::Appearance;
#[cfg(windows)]
use super::windows as system;
#[cfg(unix)]
use super::x11 as system;
use super::{Compose, Error, Placement, Result, Scratch, Tk};
use crate::pixels::{Rect, View, ViewMut};

/// Fills `out` from a window, starting at `x`, `y`.
///
/// False if the window system has no picture of it.
pub fn capture(tk: Tk<'_>, path: &str, (x, y): (usize, usize), out: ViewMut<'_>) -> Result<bool> {
    if tk.interp.call(&["tk", "windowingsystem"])?.string_bytes() == b"aqua" {
        let message = "windows cannot be captured on macOS";
        return Err(Error::new(message, &["FERROTYPE", "UNSUPPORTED"]));
    }
    system::capture(tk, path, Rect { x, y, width: out.width(), height: out.height() }, out)
}

/// Tiles can be drawn on any target that has the same one of these.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Look {
    display: Token,
    screen: c_int,
    /// For tiles that Tk draws, which it dithers for one visual and colour map.
    colours: Option<(*const types::Visual, usize)>,
}

impl Look {
    pub fn is_drawn_by_tk(self) -> bool {
        self.colours.is_some()
    }
}

/// Where a widget wants an image drawn.
pub struct Target<'a> {
    tk: Tk<'a>,
    window: &'a types::Window,
    drawable: usize,
    /// `None` where only Tk can draw.
    native: Option<system::Surface>,
}

impl<'a> Target<'a> {
    /// # Safety
    /// The window and the drawable outlive the result.
    pub(super) unsafe fn new(tk: Tk<'a>, window: *mut types::Window, drawable: usize) -> Self {
        let expected = if cfg!(windows) { System::Win32 } else { System::X11 };
        // SAFETY: the caller's promise.
        unsafe {
            let window = &*window;
            let is_true_colour = (*window.visual).class == types::TRUE_COLOR && window.depth >= 15;
            let native = Insides::get()
                .filter(|insides| insides.system == expected && is_true_colour)
                .and_then(|_| system::Surface::new(window, drawable));
            Self { tk, window, drawable, native }
        }
    }

    /// The kind of tile that a photo with these options needs here.
    pub fn look(&self, appearance: Appearance) -> Look {
        let types::Window { display, screen, visual, colour_map, .. } = *self.window;
        let by_tk = self.native.is_none() || appearance != Appearance::PLAIN;
        Look { display, screen, colours: by_tk.then_some((visual, colour_map)) }
    }

    /// The size of the drawable, if it can be had. This may wait for the display.
    pub fn size(&self) -> Option<(usize, usize)> {
        self.native.as_ref()?.size()
    }

    /// Draws rows of a plain photo from the top with no tile, as far as that can be done, and
    /// returns how many. `area` lies within the drawable.
    pub fn put_opaque(&self, pixels: View<'_>, area: Rect) -> usize {
        self.native.as_ref().map_or(0, |surface| surface.put_opaque(pixels, area))
    }
}

/// A piece of a picture, in the form in which the window system draws it.
pub struct Tile(Kind);

enum Kind {
    Native(system::Tile),
    ByTk(TkTile),
}

/// A small photo of Tk's own, and Tk's instance of it.
struct TkTile {
    photo: Scratch,
    instance: Data,
    display: Token,
    procedures: &'static types::ImageType,
}

impl TkTile {
    fn new(target: &Target<'_>, pixels: View<'_>, appearance: Appearance) -> Option<Self> {
        let Target { tk, window, .. } = *target;
        let procedures = &Insides::get()?.photo_type;
        tk.interp.aside(|| {
            let photo = Scratch::new(tk).ok()?;
            photo.set_appearance(appearance);
            photo.photo(tk).replace(pixels).ok()?;
            // SAFETY: the window and the photo are live.
            let instance =
                unsafe { (procedures.get)(std::ptr::from_ref(window).cast_mut(), photo.raw()) };
            Some(Self { photo, instance, display: window.display, procedures })
        })
    }
}

impl Drop for TkTile {
    fn drop(&mut self) {
        // SAFETY: the instance is ours, and the photo goes after it.
        unsafe { (self.procedures.free)(self.instance, self.display) }
    }
}

impl Tile {
    /// `None` if there is no memory for it.
    pub fn new(target: &Target<'_>, pixels: View<'_>, appearance: Appearance) -> Option<Self> {
        Some(Self(match target.native.as_ref().filter(|_| appearance == Appearance::PLAIN) {
            Some(surface) => Kind::Native(surface.new_tile(pixels)?),
            None => Kind::ByTk(TkTile::new(target, pixels, appearance)?),
        }))
    }

    /// Takes over `part` of `pixels`, which have the tile's size.
    pub fn update(&mut self, target: &Target<'_>, pixels: View<'_>, part: Rect) {
        match &mut self.0 {
            Kind::Native(tile) => tile.update(pixels, part),
            Kind::ByTk(tile) => {
                let at = Placement { x: part.x, y: part.y, compose: Compose::Replace };
                // With no memory to list the visible pixels, they are still put.
                let _ = tile.photo.photo(target.tk).put(pixels.crop(part), at);
            }
        }
    }

    /// Draws `part` of the tile, on a target that has the look that it was made for.
    pub fn draw(&self, target: &Target<'_>, part: Rect, (to_x, to_y): (i32, i32)) {
        let [x, y, width, height] = [part.x, part.y, part.width, part.height].map(|n| n as c_int);
        match (&self.0, &target.native) {
            (Kind::Native(tile), Some(surface)) => surface.draw(tile, part, (to_x, to_y)),
            (Kind::Native(_), None) => {}
            // SAFETY: the instance suits the drawable, and the part lies within it.
            (Kind::ByTk(TkTile { instance, display, procedures, .. }), _) => unsafe {
                let drawable = target.drawable;
                (procedures.display)(*instance, *display, drawable, x, y, width, height, to_x, to_y)
            },
        }
    }
}
