//! Between Tk's `Tk_PhotoImageBlock` and our views.

use std::ffi::c_int;
use std::slice;

use crate::host::Result;
use crate::host::sys::types::Block;
use crate::pixels::{Image, Rgba, View, alpha};

/// A block for RGBA pixels, whose dimensions the caller has checked.
pub fn describe(pixels: *const Rgba, width: usize, height: usize, stride: usize) -> Block {
    Block {
        pixels: pixels.cast_mut().cast(),
        width: width as c_int,
        height: height as c_int,
        pitch: (stride * 4) as c_int,
        pixel_size: 4,
        offset: [0, 1, 2, 3],
    }
}

/// The width, height and pitch.
fn dimensions(block: &Block) -> [usize; 3] {
    [block.width, block.height, block.pitch].map(|n| usize::try_from(n).unwrap_or(0))
}

/// # Safety
/// The block has four bytes to the pixel, which stay unchanged for `'a`.
pub unsafe fn view<'a>(block: &Block) -> View<'a> {
    let [width, height, pitch] = dimensions(block);
    let stride = (pitch / 4).max(width);
    if width == 0 || height == 0 {
        return View::new(&[], width, height, stride);
    }
    // SAFETY: the caller's promise, for the span from the first pixel to the last.
    let pixels =
        unsafe { slice::from_raw_parts(block.pixels.cast(), (height - 1) * stride + width) };
    View::new(pixels, width, height, stride)
}

enum Pixels<'a> {
    Photo(View<'a>),
    Converted(Image),
}

/// What Tk hands to a writer, after `-from`, `-background` and `-grayscale`.
pub struct Outgoing<'a> {
    pixels: Pixels<'a>,
    /// Red, green and blue are one and the same sample.
    pub grey: bool,
    /// False if `-background` has taken the alpha channel away.
    pub alpha: bool,
}

impl<'a> Outgoing<'a> {
    /// What Tk would hand over for these pixels. `is_grey` says that they are known to be so.
    pub fn of(
        pixels: View<'a>,
        is_grey: bool,
        grayscale: bool,
        background: Option<Rgba>,
    ) -> Result<Self> {
        let is_grey =
            is_grey && background.is_none_or(|[red, green, blue, _]| red == green && red == blue);
        let is_opaque = (grayscale || background.is_some()) && pixels.is_opaque();
        let (to_grey, background) = (grayscale && !is_grey, background.filter(|_| !is_opaque));
        if !to_grey && background.is_none() {
            return Ok(Self { pixels: Pixels::Photo(pixels), grey: is_grey, alpha: true });
        }
        let pixels = Pixels::Converted(alpha::flattened(pixels, to_grey, background)?);
        Ok(Self { pixels, grey: is_grey || to_grey, alpha: !is_opaque && background.is_none() })
    }

    /// # Safety
    /// The block is one that Tk made for a writer, and outlives the result.
    pub(in crate::host) unsafe fn new(block: &Block) -> Result<Self> {
        let grey = block.offset[0] == block.offset[1] && block.offset[0] == block.offset[2];
        if block.pixel_size == 4 {
            // SAFETY: these are the photo's own pixels, whatever the offsets hint at.
            return Ok(Self { pixels: Pixels::Photo(unsafe { view(block) }), grey, alpha: true });
        }
        let [width, height, pitch] = dimensions(block);
        let size = block.pixel_size as usize;
        let [red, green, blue, alpha] = block.offset.map(|offset| offset as usize);
        let mut image = Image::new(width, height)?;
        for (y, row) in image.view_mut().rows().enumerate() {
            // SAFETY: the block has `height` rows of `width` pixels, `pitch` bytes apart.
            let samples =
                unsafe { slice::from_raw_parts(block.pixels.add(y * pitch), width * size) };
            for (to, from) in row.iter_mut().zip(samples.chunks_exact(size)) {
                *to = [from[red], from[green], from[blue], from.get(alpha).map_or(0xff, |&a| a)];
            }
        }
        Ok(Self { pixels: Pixels::Converted(image), grey, alpha: alpha < size })
    }

    pub fn view(&self) -> View<'_> {
        match &self.pixels {
            Pixels::Photo(view) => *view,
            Pixels::Converted(image) => image.view(),
        }
    }
}
