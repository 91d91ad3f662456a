//! Drawing the visible part of a scaled picture over a chequerboard.

use fast_image_resize::images::{TypedImage, TypedImageRef};
use fast_image_resize::pixels::U8x4;
use fast_image_resize::{FilterType, ResizeAlg, ResizeOptions, Resizer};
use fearless_simd::{Level, dispatch};

use super::Pyramid;
use crate::pixels::parallel::Threads;
use crate::pixels::{Image, OutOfMemory, Rect, Rgba, View, memory, rows};

/// From this scale on, pixels are squares. So they are at any whole scale.
const CRISP: f64 = 3.0;

/// The rows that one thread draws at a time.
const BAND: usize = 64;

/// How far the filter reaches, in pixels of a picture that is at most twice too large.
const REACH: f64 = 5.0;

#[derive(Clone, Copy)]
pub struct Chequerboard {
    pub side: usize,
    pub colours: [Rgba; 2],
}

pub struct Scene {
    /// The size that the whole picture would have.
    pub scaled: (usize, usize),
    /// The part of that to draw.
    pub visible: Rect,
    pub board: Chequerboard,
}

/// Multiplies two channels, the first and third bytes, by `share` over 255.
#[inline(always)]
fn times(two: u32, share: u32) -> u32 {
    let product = (two & 0xff_00ff) * share + 0x80_0080;
    (product + (product >> 8 & 0xff_00ff)) >> 8 & 0xff_00ff
}

fn premultiply(pixels: &mut [Rgba]) {
    dispatch!(Level::new(), _simd => for pixel in pixels.iter_mut() {
        let word = u32::from_le_bytes(*pixel);
        let alpha = word >> 24;
        *pixel = (times(word, alpha) | times(word >> 8 & 0xff | 0xff_0000, alpha) << 8).to_le_bytes();
    });
}

/// Puts premultiplied pixels over a backdrop.
fn flatten(pixels: &mut [Rgba], backdrop: &[Rgba]) {
    dispatch!(Level::new(), _simd => for (pixel, under) in pixels.iter_mut().zip(backdrop) {
        let (over, under) = (u32::from_le_bytes(*pixel), u32::from_le_bytes(*under));
        // The filter can overshoot, so a sum may not fit.
        let two = |shift: u32| {
            let sum = (over >> shift & 0xff_00ff) + times(under >> shift, 255 - (over >> 24));
            ((sum | ((sum >> 8 & 0x1_0001) * 0xff)) & 0xff_00ff) << shift
        };
        *pixel = (two(0) | two(8) | 0xff00_0000).to_le_bytes();
    });
}

/// The pixels of a picture that a filter reads, for these of the result.
fn sources(area: Rect, (step_x, step_y): (f64, f64)) -> Rect {
    let span = |start: usize, len: usize, step: f64| {
        let first = (start as f64 * step - REACH) as usize;
        (first, ((start + len) as f64 * step + REACH) as usize + 1 - first)
    };
    let ((x, width), (y, height)) =
        (span(area.x, area.width, step_x), span(area.y, area.height, step_y));
    Rect { x, y, width, height }
}

#[derive(Default)]
struct Scratch {
    resizer: Resizer,
    copy: Vec<Rgba>,
}

impl Scene {
    /// Fills `to`, which has the size of the visible part, with opaque pixels.
    pub fn draw(
        &self,
        picture: View<'_>,
        pyramid: &mut Pyramid,
        to: &mut Image,
        threads: Threads,
    ) -> Result<(), OutOfMemory> {
        let (Rect { x: left, y: top, width, height }, scaled) = (self.visible, self.scaled);
        if picture.is_empty() || self.visible.is_empty() {
            return Ok(());
        }
        let step =
            (picture.width() as f64 / scaled.0 as f64, picture.height() as f64 / scaled.1 as f64);
        let whole_scale = scaled.0 % picture.width() == 0 && scaled.1 % picture.height() == 0;
        let crisp = whole_scale || step.0.max(step.1) * CRISP <= 1.0;
        let halvings = step.0.max(step.1).log2() as usize;
        let reduce = |step: f64| step / (1u64 << halvings) as f64;
        let step = (reduce(step.0), reduce(step.1));
        let source = pyramid.reduced(picture, halvings, sources(self.visible, step), threads)?;

        let Chequerboard { side, colours } = self.board;
        let backdrops: [Vec<Rgba>; 2] =
            [0, 1].map(|row| (left..left + width).map(|x| colours[(x / side + row) % 2]).collect());
        let nearest = |at: usize, from: usize, to: usize| {
            ((2 * at as u128 + 1) * from as u128 / (2 * to as u128)) as usize
        };
        let columns: Vec<usize> =
            (left..left + width).map(|x| nearest(x, source.width(), scaled.0)).collect();

        let bands = to.pixels_mut().chunks_mut(BAND * width).zip((top..).step_by(BAND));
        threads.for_pixels(width * height).try_for_each(bands, |scratch, (band, y)| {
            if crisp {
                for (y, row) in (y..).zip(band.chunks_mut(width)) {
                    let from = source.row(nearest(y, source.height(), scaled.1));
                    row.iter_mut().zip(&columns).for_each(|(to, &x)| *to = from[x]);
                }
            } else {
                let area = Rect { y, height: band.len() / width, ..self.visible };
                filter(source, area, step, band, scratch)?;
            }
            for (y, row) in
                (y..).zip(band.chunks_mut(width)).filter(|(_, row)| !rows::is_opaque(row))
            {
                if crisp {
                    premultiply(row);
                }
                flatten(row, &backdrops[y / side % 2]);
            }
            Ok(())
        })
    }
}

/// Fills `to` with `area` of the scaled picture, premultiplied.
fn filter(
    source: View<'_>,
    area: Rect,
    step: (f64, f64),
    to: &mut [Rgba],
    Scratch { resizer, copy }: &mut Scratch,
) -> Result<(), OutOfMemory> {
    let read = sources(area, step).clipped(source.width(), source.height());
    copy.clear();
    memory::reserve(copy, read.width * read.height)?;
    for row in source.crop(read).rows() {
        let start = copy.len();
        copy.extend_from_slice(row);
        if !rows::is_opaque(row) {
            premultiply(&mut copy[start..]);
        }
    }
    let span = |start: usize, len: usize, step: f64, first: usize, count: usize| {
        let start = start as f64 * step - first as f64;
        (start, (len as f64 * step).min((count as f64 - start).next_down()))
    };
    let (x, width) = span(area.x, area.width, step.0, read.x, read.width);
    let (y, height) = span(area.y, area.height, step.1, read.y, read.height);
    let options = ResizeOptions::new()
        .resize_alg(ResizeAlg::Convolution(FilterType::CatmullRom))
        .use_alpha(false)
        .crop(x, y, width, height);
    let from = TypedImageRef::<U8x4>::from_buffer(
        read.width as u32,
        read.height as u32,
        copy.as_flattened(),
    )
    .expect("the size is the buffer's");
    let mut to = TypedImage::<U8x4>::from_buffer(
        area.width as u32,
        area.height as u32,
        to.as_flattened_mut(),
    )
    .expect("the size is the buffer's");
    resizer.resize_typed(&from, &mut to, &options).expect("the area lies within the copy");
    Ok(())
}
