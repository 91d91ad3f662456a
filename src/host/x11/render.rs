//! Drawing with alpha on the server, through the RENDER extension.

use std::cell::{Cell, RefCell};
use std::ptr::{self, null_mut};
use std::rc::Rc;

use super::display::Display;
use super::upload::{Destination, Uploader, numbers};
use crate::host::sys::types::{Token, Visual, Window};
use crate::host::sys::x11::{Id, PICT_OP_OVER, PICT_OP_SRC, PICT_STANDARD_ARGB32, Xlib, Xrender};
use crate::pixels::alpha::Coverage;
use crate::pixels::{Rect, View};

/// What a display needs for drawing.
struct Renderer {
    display: Display,
    xrender: &'static Xrender,
    tile_format: Token,
    uploader: Uploader,
    /// The last visual drawn on, and its format. Xrender searches hundreds for it.
    last_format: Cell<(*const Visual, Token)>,
}

thread_local! {
    /// This thread's displays, with `None` for those that cannot draw so.
    static RENDERERS: RefCell<Vec<(Token, Option<Rc<Renderer>>)>> = const { RefCell::new(Vec::new()) };
}

impl Renderer {
    /// # Safety
    /// The display is open, and Tk's.
    unsafe fn of(raw: Token) -> Option<Rc<Self>> {
        let start = || {
            let display = Display { xlib: Xlib::get()?, raw };
            let xrender = Xrender::get().filter(|_| display.use_extension(c"RENDER"))?;
            // SAFETY: the caller's promise.
            let tile_format = unsafe { (xrender.standard_format)(raw, PICT_STANDARD_ARGB32) };
            let (uploader, last_format) =
                (Uploader::new(display), Cell::new((ptr::null(), null_mut())));
            (!tile_format.is_null())
                .then(|| Rc::new(Self { display, xrender, tile_format, uploader, last_format }))
        };
        RENDERERS.with_borrow_mut(|renderers| {
            if let Some((_, renderer)) = renderers.iter().find(|(display, _)| *display == raw) {
                return renderer.clone();
            }
            let renderer = start();
            renderers.push((raw, renderer.clone()));
            renderer
        })
    }
}

/// A drawable, for the length of one call.
pub struct Surface {
    renderer: Rc<Renderer>,
    screen: i32,
    drawable: Id,
    picture: Id,
    /// Whether its pixels are those of a tile, less the alpha.
    is_like_tiles: bool,
}

impl Surface {
    /// `None` if this display or this window's visual cannot be drawn on so.
    ///
    /// # Safety
    /// The drawable is of the window's screen and depth, and outlives the result.
    pub unsafe fn new(window: &Window, drawable: usize) -> Option<Self> {
        // In a deeper window Tk leaves the alpha bits alone, which RENDER would not.
        if window.depth > 24 {
            return None;
        }
        // SAFETY: the caller's promise.
        unsafe {
            let renderer = Renderer::of(window.display)?;
            let Renderer { xrender, last_format, .. } = &*renderer;
            if last_format.get().0 != window.visual {
                last_format
                    .set((window.visual, (xrender.visual_format)(window.display, window.visual)));
            }
            let (format, drawable) =
                (Some(last_format.get().1).filter(|format| !format.is_null())?, drawable as Id);
            let picture = (xrender.create_picture)(window.display, drawable, format, 0, null_mut());
            let is_like_tiles =
                window.depth == 24 && (*window.visual).masks == [0xff_0000, 0xff00, 0xff];
            Some(Self { renderer, screen: window.screen, drawable, picture, is_like_tiles })
        }
    }

    pub fn size(&self) -> Option<(usize, usize)> {
        let Display { xlib, raw } = self.renderer.display;
        let ([mut x, mut y], [mut width, mut height, mut border, mut depth]) = ([0; 2], [0; 4]);
        // SAFETY: the drawable is live.
        let known = unsafe {
            (xlib.get_geometry)(
                raw,
                self.drawable,
                &mut 0,
                &mut x,
                &mut y,
                &mut width,
                &mut height,
                &mut border,
                &mut depth,
            )
        };
        (known != 0).then_some((width as usize, height as usize))
    }

    /// Puts rows from the top while they are opaque, with no tile, and returns how many.
    pub fn put_opaque(&self, pixels: View<'_>, area: Rect) -> usize {
        let Self { renderer, screen, drawable, is_like_tiles: true, .. } = self else { return 0 };
        // SAFETY: the drawable is live, and of that depth.
        let to = unsafe { Destination::new(renderer.display, *screen, *drawable, 24) };
        to.map_or(0, |to| renderer.uploader.send_opaque(pixels, &to, area))
    }

    pub fn new_tile(&self, pixels: View<'_>) -> Option<Tile> {
        let Renderer { display: Display { xlib, raw }, xrender, tile_format, .. } = *self.renderer;
        let whole = Rect::whole(pixels.width(), pixels.height());
        let (_, _, width, height) = numbers(whole);
        // SAFETY: the display is open, and has this depth since it has the format.
        let (pixmap, picture) = unsafe {
            let pixmap =
                (xlib.create_pixmap)(raw, (xlib.root_window)(raw, self.screen), width, height, 32);
            (pixmap, (xrender.create_picture)(raw, pixmap, tile_format, 0, null_mut()))
        };
        let renderer = Rc::clone(&self.renderer);
        let mut tile =
            Tile { renderer, screen: self.screen, pixmap, picture, coverage: Coverage::Mixed };
        tile.coverage = tile.send(pixels, whole)?;
        Some(tile)
    }

    pub fn draw(&self, tile: &Tile, part: Rect, (to_x, to_y): (i32, i32)) {
        let operator = match tile.coverage {
            Coverage::Clear => return,
            Coverage::Opaque => PICT_OP_SRC,
            Coverage::Mixed => PICT_OP_OVER,
        };
        let (Renderer { display, xrender, .. }, (x, y, width, height)) =
            (&*self.renderer, numbers(part));
        // SAFETY: both pictures are live, and the server clips to them.
        unsafe {
            (xrender.composite)(
                display.raw,
                operator,
                tile.picture,
                0,
                self.picture,
                x,
                y,
                0,
                0,
                to_x,
                to_y,
                width,
                height,
            )
        }
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: the picture is ours.
        unsafe { (self.renderer.xrender.free_picture)(self.renderer.display.raw, self.picture) }
    }
}

/// Pixels on the server. Tk lets go of every image before it closes a display.
pub struct Tile {
    renderer: Rc<Renderer>,
    screen: i32,
    pixmap: Id,
    picture: Id,
    coverage: Coverage,
}

impl Tile {
    fn send(&self, pixels: View<'_>, part: Rect) -> Option<Coverage> {
        // SAFETY: the pixmap is ours, and of that depth.
        let to = unsafe { Destination::new(self.renderer.display, self.screen, self.pixmap, 32) }?;
        self.renderer.uploader.send(pixels.crop(part), &to, part)
    }

    pub fn update(&mut self, pixels: View<'_>, part: Rect) {
        if let Some(sent) = self.send(pixels, part) {
            let is_whole = part == Rect::whole(pixels.width(), pixels.height());
            self.coverage = if is_whole { sent } else { self.coverage.and(sent) };
        }
    }
}

impl Drop for Tile {
    fn drop(&mut self) {
        let Renderer { display, xrender, .. } = &*self.renderer;
        // SAFETY: both are ours.
        unsafe {
            (xrender.free_picture)(display.raw, self.picture);
            (display.xlib.free_pixmap)(display.raw, self.pixmap);
        }
    }
}
