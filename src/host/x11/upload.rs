//! Sending pixels to the server, through shared memory where the server can read ours.

use std::cell::{Cell, OnceCell};
use std::ffi::{c_int, c_uint};
use std::hash::{BuildHasher, RandomState};
use std::{ptr, slice};

use super::display::Display;
use crate::host::sys::types::Token;
use crate::host::sys::x11::{Id, Image, SegmentInfo, Xshm, Z_PIXMAP};
use crate::pixels::alpha::{self, Coverage};
use crate::pixels::{Rect, Rgba, View, ViewMut, memory};

/// The pixels in the shared segment. We wait for the server each time it has been filled.
const SEGMENT_PIXELS: usize = 1 << 20;

/// Fewer pixels than this go as quickly in the request itself.
const WORTH_SHARING: usize = 1 << 12;

/// Describes premultiplied pixels in the order blue, green, red, alpha.
fn describe(pixels: *mut Rgba, area: Rect, depth: c_int) -> Image {
    Image {
        width: area.width as c_int,
        height: area.height as c_int,
        format: Z_PIXMAP,
        data: pixels.cast(),
        bitmap_unit: 32,
        bitmap_pad: 32,
        depth,
        bytes_per_line: 4 * area.width as c_int,
        bits_per_pixel: 32,
        ..Image::default()
    }
}

struct Segment {
    xshm: &'static Xshm,
    /// Xlib keeps no pointer to it.
    info: SegmentInfo,
    /// How many pixels the server may still have to read.
    used: Cell<usize>,
}

impl Segment {
    fn attach(display: Display) -> Option<Self> {
        let xshm = Xshm::get().filter(|_| display.use_extension(c"MIT-SHM"))?;
        // SAFETY: the segment is new. It is marked for removal once the server has had its turn,
        // so it goes with the last process that has it.
        unsafe {
            let system_id =
                libc::shmget(libc::IPC_PRIVATE, 4 * SEGMENT_PIXELS, libc::IPC_CREAT | 0o600);
            if system_id < 0 {
                return None;
            }
            let address = libc::shmat(system_id, ptr::null(), 0);
            let mut info = SegmentInfo { id: 0, system_id, address: address.cast(), read_only: 1 };
            let is_mapped = address as isize != -1;
            if is_mapped {
                (xshm.attach)(display.raw, &mut info);
                (display.xlib.sync)(display.raw, 0);
            }
            libc::shmctl(system_id, libc::IPC_RMID, ptr::null_mut());
            is_mapped.then(|| Self { xshm, info, used: Cell::new(0) })
        }
    }
}

impl Drop for Segment {
    fn drop(&mut self) {
        // SAFETY: the mapping is ours. The server lets go of its own when the display closes.
        unsafe { libc::shmdt(self.info.address.cast()) };
    }
}

pub struct Uploader {
    display: Display,
    segment: OnceCell<Option<Segment>>,
    /// Whether the server lays out pixels of depth 24 as it does those of 32.
    takes_depth_24: OnceCell<bool>,
}

/// A drawable with a graphics context of its own.
pub struct Destination {
    display: Display,
    screen: c_int,
    drawable: Id,
    depth: c_int,
    context: Token,
}

impl Destination {
    /// # Safety
    /// The drawable has this screen and depth, and outlives the result.
    pub unsafe fn new(display: Display, screen: c_int, drawable: Id, depth: c_int) -> Option<Self> {
        // SAFETY: the caller's promise.
        let context =
            unsafe { (display.xlib.create_gc)(display.raw, drawable, 0, ptr::null_mut()) };
        (!context.is_null()).then(|| Self { display, screen, drawable, depth, context })
    }
}

impl Drop for Destination {
    fn drop(&mut self) {
        // SAFETY: the context is ours.
        unsafe { (self.display.xlib.free_gc)(self.display.raw, self.context) };
    }
}

impl Uploader {
    pub fn new(display: Display) -> Self {
        Self { display, segment: OnceCell::new(), takes_depth_24: OnceCell::new() }
    }

    /// Puts `pixels` into `area` of a pixmap of depth 32. `None` if there is no memory to do so.
    pub fn send(&self, pixels: View<'_>, to: &Destination, area: Rect) -> Option<Coverage> {
        let (Display { xlib, raw }, len) = (self.display, area.width * area.height);
        if (WORTH_SHARING..=SEGMENT_PIXELS).contains(&len)
            && let Some(segment) = self.segment(to.screen)
        {
            return Some(self.send_shared(segment, pixels, to, area, |_| true));
        }
        let mut buffer = memory::zeroed(len).ok()?;
        let coverage = alpha::premultiply(pixels, packed(&mut buffer, area));
        let (mut image, (x, y, width, height)) =
            (describe(buffer.as_mut_ptr(), area, to.depth), numbers(area));
        // SAFETY: the destination is live, and Xlib reads the image before it returns.
        unsafe {
            (xlib.init_image)(&mut image);
            (xlib.put_image)(raw, to.drawable, to.context, &mut image, 0, 0, x, y, width, height);
        }
        Some(coverage)
    }

    /// Puts rows into `area` of a drawable of depth 24 for as long as they are opaque, and returns
    /// how many. Without shared memory it puts none.
    pub fn send_opaque(&self, pixels: View<'_>, to: &Destination, area: Rect) -> usize {
        let suits = |segment: &&Segment| {
            *self.takes_depth_24.get_or_init(|| self.arrives(segment, to.screen, to.depth))
        };
        let Some(segment) = self.segment(to.screen).filter(suits) else { return 0 };
        // The server copies one band while we prepare the next.
        let rows = (SEGMENT_PIXELS / 8).div_ceil(area.width);
        let is_sent = |&top: &usize| {
            let band = pixels.crop(Rect { x: 0, y: top, width: area.width, height: rows });
            let place = Rect { y: area.y + top, height: band.height(), ..area };
            let is_opaque = |coverage| coverage == Coverage::Opaque;
            is_opaque(self.send_shared(segment, band, to, place, is_opaque))
        };
        (0..area.height).step_by(rows).find(|top| !is_sent(top)).unwrap_or(area.height)
    }

    fn segment(&self, screen: c_int) -> Option<&Segment> {
        let attach = || Segment::attach(self.display).filter(|new| self.arrives(new, screen, 32));
        self.segment.get_or_init(attach).as_ref()
    }

    /// Converts the pixels, and sends them if `is_wanted` says so.
    fn send_shared(
        &self,
        segment: &Segment,
        pixels: View<'_>,
        to: &Destination,
        area: Rect,
        is_wanted: impl Fn(Coverage) -> bool,
    ) -> Coverage {
        let (Display { xlib, raw }, len) = (self.display, area.width * area.height);
        assert!(len <= SEGMENT_PIXELS);
        // SAFETY: the destination is live. The server has finished with the part that is written.
        unsafe {
            if segment.used.get() + len > SEGMENT_PIXELS {
                (xlib.sync)(raw, 0);
                segment.used.set(0);
            }
            let start = segment.info.address.cast::<Rgba>().add(segment.used.get());
            let coverage =
                alpha::premultiply(pixels, packed(slice::from_raw_parts_mut(start, len), area));
            if is_wanted(coverage) {
                segment.used.set(segment.used.get() + len);
                let mut image = Image { segment: &segment.info, ..describe(start, area, to.depth) };
                let (x, y, width, height) = numbers(area);
                (segment.xshm.put_image)(
                    raw,
                    to.drawable,
                    to.context,
                    &mut image,
                    0,
                    0,
                    x,
                    y,
                    width,
                    height,
                    0,
                );
                (xlib.flush)(raw);
            }
            coverage
        }
    }

    /// A server on another machine refuses the segment, or worse, finds one of that number among
    /// its own. So a pixel is sent through it and read back.
    fn arrives(&self, segment: &Segment, screen: c_int, depth: c_int) -> bool {
        let Display { xlib, raw } = self.display;
        let [red, green, blue, ..] = RandomState::new().hash_one(0).to_le_bytes();
        let (sample, area) = ([[0; 4], [red, green, blue, 0xff]], Rect::whole(2, 1));
        // SAFETY: the screen has this depth. The pixmap and the image are ours until they are freed.
        unsafe {
            let root = (xlib.root_window)(raw, screen);
            let pixmap = (xlib.create_pixmap)(raw, root, 2, 1, depth as c_uint);
            if let Some(to) = Destination::new(self.display, screen, pixmap, depth) {
                self.send_shared(segment, View::new(&sample, 2, 1, 2), &to, area, |_| true);
            }
            let image = (xlib.get_image)(raw, pixmap, 1, 0, 1, 1, !0, Z_PIXMAP);
            (xlib.free_pixmap)(raw, pixmap);
            if image.is_null() {
                return false;
            }
            let arrived = (xlib.get_pixel)(image, 0, 0) as u32;
            (xlib.destroy_image)(image);
            arrived.to_be_bytes()[1..] == [red, green, blue]
        }
    }
}

fn packed(pixels: &mut [Rgba], area: Rect) -> ViewMut<'_> {
    ViewMut::new(pixels, area.width, area.height, area.width)
}

pub fn numbers(area: Rect) -> (c_int, c_int, c_uint, c_uint) {
    (area.x as c_int, area.y as c_int, area.width as c_uint, area.height as c_uint)
}
