//! Filtered scaling.

use fast_image_resize::images::{TypedImage, TypedImageRef};
use fast_image_resize::pixels::U8x4;
use fast_image_resize::{FilterType, MulDiv, ResizeAlg, ResizeOptions, Resizer};

use super::parallel::Threads;
use super::{Image, OutOfMemory, Rgba, View, memory};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Filter {
    Nearest,
    Box,
    Bilinear,
    /// Catmull-Rom.
    Bicubic,
    Mitchell,
    #[default]
    Lanczos,
}

impl Filter {
    fn algorithm(self) -> ResizeAlg {
        ResizeAlg::Convolution(match self {
            Self::Nearest => return ResizeAlg::Nearest,
            Self::Box => FilterType::Box,
            Self::Bilinear => FilterType::Bilinear,
            Self::Bicubic => FilterType::CatmullRom,
            Self::Mitchell => FilterType::Mitchell,
            Self::Lanczos => FilterType::Lanczos3,
        })
    }
}

/// `length` times `to` over `from`, rounded, and at least 1.
pub fn in_proportion(length: usize, to: usize, from: usize) -> usize {
    let from = from.max(1) as u128;
    usize::try_from((length as u128 * to as u128 + from / 2) / from).unwrap_or(usize::MAX).max(1)
}

/// The largest size of the same shape that lies within `bounds` and is no enlargement.
pub fn fit(
    (width, height): (usize, usize),
    (most_wide, most_high): (usize, usize),
) -> (usize, usize) {
    if width <= most_wide && height <= most_high {
        (width, height)
    } else if width as u128 * most_high as u128 >= height as u128 * most_wide as u128 {
        (most_wide, in_proportion(height, most_wide, width))
    } else {
        (in_proportion(width, most_high, height), most_high)
    }
}

fn typed(pixels: &[Rgba], width: usize, height: usize) -> TypedImageRef<'_, U8x4> {
    TypedImageRef::from_buffer(width as u32, height as u32, pixels.as_flattened())
        .expect("the size is the buffer's")
}

fn typed_mut(pixels: &mut [Rgba], width: usize) -> TypedImage<'_, U8x4> {
    let height = pixels.len() / width;
    TypedImage::from_buffer(width as u32, height as u32, pixels.as_flattened_mut())
        .expect("the size is the buffer's")
}

/// `from` at another size. Colours are weighted by alpha, so invisible pixels do not bleed.
pub fn resized(
    from: View<'_>,
    size: (usize, usize),
    filter: Filter,
    threads: Threads,
) -> Result<Image, OutOfMemory> {
    middle_resized(from, (0.0, 0.0), size, filter, threads)
}

/// [`resized`], without a margin at the left and right, and one at the top and bottom.
pub fn middle_resized(
    from: View<'_>,
    margins: (f64, f64),
    (width, height): (usize, usize),
    filter: Filter,
    threads: Threads,
) -> Result<Image, OutOfMemory> {
    if (width, height) == (from.width(), from.height()) {
        return Image::copy_of(from);
    }
    let mut to = Image::new(width, height)?;
    if from.is_empty() || to.view().is_empty() {
        return Ok(to);
    }
    let weighted = filter != Filter::Nearest && !from.is_opaque();
    let mut copy;
    let source = match from.packed().filter(|_| !weighted) {
        Some(pixels) => pixels,
        None => {
            copy = Image::copy_of(from)?;
            if weighted {
                let mut pixels = typed_mut(copy.pixels_mut(), from.width());
                MulDiv::new().multiply_alpha_inplace_typed(&mut pixels).expect("RGBA has alpha");
            }
            copy.pixels()
        }
    };
    let source = typed(source, from.width(), from.height());

    // Bands keep the picture between the two passes in the cache, and can go to other threads.
    // Nearest-neighbour has one pass, and its choice of rows must not depend on rounding in bands.
    let rows = if filter == Filter::Nearest {
        height
    } else {
        (256 * height / from.height()).max(32).min(height)
    };
    let step = (from.height() as f64 - 2.0 * margins.1) / height as f64;
    let threads = threads.for_pixels((from.width() * from.height()).max(width * height));
    let between = (rows as f64 + 8.0) * step.max(1.0) * width.max(from.width()) as f64 * 4.0;
    let weights = (width + from.width() + height + from.height()) * 128;
    memory::ensure_available((between as u64 + weights as u64) * threads.count() as u64)?;
    let bands = to.pixels_mut().chunks_mut(rows * width).enumerate();
    threads.try_for_each(bands, |resizer: &mut Resizer, (index, band)| {
        let top = margins.1 + (index * rows) as f64 * step;
        let extent =
            ((band.len() / width) as f64 * step).min((from.height() as f64 - top).next_down());
        let mut options = ResizeOptions::new().resize_alg(filter.algorithm()).use_alpha(false);
        if rows < height || margins != (0.0, 0.0) {
            let extent = if step == 1.0 { extent.round() } else { extent };
            options = options.crop(margins.0, top, from.width() as f64 - 2.0 * margins.0, extent);
        }
        let mut band = typed_mut(band, width);
        resizer
            .resize_typed(&source, &mut band, &options)
            .expect("the band lies within the picture");
        if weighted {
            MulDiv::new().divide_alpha_inplace_typed(&mut band).expect("RGBA has alpha");
        }
        Ok::<(), OutOfMemory>(())
    })?;
    Ok(to)
}
