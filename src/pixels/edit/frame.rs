//! Cropping, and bringing a picture to the size of a box.

use crate::pixels::parallel::Threads;
use crate::pixels::scale::{Filter, in_proportion, middle_resized, resized};
use crate::pixels::{Image, OutOfMemory, Rect, Rgba, View, ViewMut, blend};

type Size = (usize, usize);

/// Copies the part whose top left is at `x` and `y`. What lies outside `from` is left alone.
pub fn crop(from: View<'_>, (x, y): (isize, isize), to: ViewMut<'_>) {
    let (width, height) = (to.width(), to.height());
    let positive = |at: isize| at.max(0).unsigned_abs();
    let room = Rect { x: positive(-x), y: positive(-y), width, height }.clipped(width, height);
    let part = from.crop(Rect { x: positive(x), y: positive(y), ..room });
    to.crop(Rect { width: part.width(), height: part.height(), ..room }).copy_from(part);
}

/// The largest size of the same shape that lies within `bounds`.
pub fn contained((width, height): Size, (most_wide, most_high): Size) -> Size {
    if width as u128 * most_high as u128 >= height as u128 * most_wide as u128 {
        (most_wide, in_proportion(height, most_wide, width))
    } else {
        (in_proportion(width, most_high, height), most_high)
    }
}

fn centred((width, height): Size, within: Size) -> Rect {
    Rect { x: (within.0 - width) / 2, y: (within.1 - height) / 2, width, height }
}

/// The middle of a picture that is not empty, scaled to fill the box.
pub fn covering(
    from: View<'_>,
    size: Size,
    filter: Filter,
    threads: Threads,
) -> Result<Image, OutOfMemory> {
    let (width, height) = (from.width() as f64, from.height() as f64);
    let shape = size.0 as f64 / size.1 as f64;
    // A multiple of a power of two, so that taking it away leaves no rounding error.
    let margin = |excess: f64| (excess.max(0.0) * 2048.0).floor() / 4096.0;
    let margins = (margin(width - height * shape), margin(height - width / shape));
    middle_resized(from, margins, size, filter, threads)
}

/// All of a picture that is not empty, scaled to fit, in the middle of a box of `background`.
pub fn padded(
    from: View<'_>,
    size: Size,
    background: Rgba,
    filter: Filter,
    threads: Threads,
) -> Result<Image, OutOfMemory> {
    let inner = contained((from.width(), from.height()), size);
    let picture = resized(from, inner, filter, threads)?;
    let mut to = Image::new(size.0, size.1)?;
    to.view_mut().fill(background);
    blend::draw_over(picture.view(), to.view_mut().crop(centred(inner, size)));
    Ok(to)
}
