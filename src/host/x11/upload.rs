//! Sending pixels to a 32-bit pixmap, through shared memory where the server can read ours.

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
fn describe(pixels: *mut Rgba, area: Rect) -> Image {
    Image {
        width: area.width as c_int,
        height: area.height as c_int,
        format: Z_PIXMAP,
        data: pixels.cast(),
        bitmap_unit: 32,
        bitmap_pad: 32,
        depth: 32,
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
}

/// A pixmap of depth 32, and a graphics context for it.
#[derive(Clone, Copy)]
pub struct Destination {
    pub pixmap: Id,
    pub context: Token,
}

impl Uploader {
    pub fn new(display: Display) -> Self {
        Self { display, segment: OnceCell::new() }
    }

    /// Puts `pixels` into `area` of the pixmap. `None` if there is no memory to do so.
    ///
    /// # Safety
    /// The destination is of this display, and holds the area.
    pub unsafe fn send(&self, pixels: View<'_>, to: Destination, area: Rect) -> Option<Coverage> {
        let (Display { xlib, raw }, len) = (self.display, area.width * area.height);
        // SAFETY: the caller's promise. Xlib reads the image before it returns.
        unsafe {
            if (WORTH_SHARING..=SEGMENT_PIXELS).contains(&len)
                && let Some(segment) = self.segment.get_or_init(|| self.working_segment(to, area))
            {
                return Some(self.send_shared(segment, pixels, to, area));
            }
            let mut buffer = memory::zeroed(len).ok()?;
            let coverage = alpha::premultiply(pixels, packed(&mut buffer, area));
            let mut image = describe(buffer.as_mut_ptr(), area);
            (xlib.init_image)(&mut image);
            let (x, y, width, height) = numbers(area);
            (xlib.put_image)(raw, to.pixmap, to.context, &mut image, 0, 0, x, y, width, height);
            Some(coverage)
        }
    }

    /// # Safety
    /// As for [`Self::send`], and the area fits in the segment.
    unsafe fn send_shared(
        &self,
        segment: &Segment,
        pixels: View<'_>,
        to: Destination,
        area: Rect,
    ) -> Coverage {
        let (Display { xlib, raw }, len) = (self.display, area.width * area.height);
        // SAFETY: the caller's promise. The server has finished with the part that is written.
        unsafe {
            if segment.used.get() + len > SEGMENT_PIXELS {
                (xlib.sync)(raw, 0);
                segment.used.set(0);
            }
            let start = segment.info.address.cast::<Rgba>().add(segment.used.get());
            segment.used.set(segment.used.get() + len);
            let coverage =
                alpha::premultiply(pixels, packed(slice::from_raw_parts_mut(start, len), area));
            let mut image = Image { segment: &segment.info, ..describe(start, area) };
            let (x, y, width, height) = numbers(area);
            (segment.xshm.put_image)(
                raw, to.pixmap, to.context, &mut image, 0, 0, x, y, width, height, 0,
            );
            // The server can copy these while we prepare the next.
            (xlib.flush)(raw);
            coverage
        }
    }

    /// A server on another machine refuses the segment, or worse, finds one of that number among
    /// its own. So a pixel is sent through it and read back.
    ///
    /// # Safety
    /// As for [`Self::send`]. The area's first pixel is overwritten.
    unsafe fn working_segment(&self, to: Destination, area: Rect) -> Option<Segment> {
        let Display { xlib, raw } = self.display;
        let segment = Segment::attach(self.display)?;
        let [red, green, blue, ..] = RandomState::new().hash_one(0).to_le_bytes();
        let corner = Rect { width: 1, height: 1, ..area };
        // SAFETY: the caller's promise. The image is ours until it is destroyed.
        unsafe {
            self.send_shared(&segment, View::new(&[[red, green, blue, 0xff]], 1, 1, 1), to, corner);
            let (x, y, ..) = numbers(corner);
            let image = (xlib.get_image)(raw, to.pixmap, x, y, 1, 1, !0, Z_PIXMAP);
            if image.is_null() {
                return None;
            }
            let arrived = (xlib.get_pixel)(image, 0, 0) as u32;
            (xlib.destroy_image)(image);
            (arrived.to_be_bytes() == [0xff, red, green, blue]).then_some(segment)
        }
    }
}

fn packed(pixels: &mut [Rgba], area: Rect) -> ViewMut<'_> {
    ViewMut::new(pixels, area.width, area.height, area.width)
}

pub fn numbers(area: Rect) -> (c_int, c_int, c_uint, c_uint) {
    (area.x as c_int, area.y as c_int, area.width as c_uint, area.height as c_uint)
}
