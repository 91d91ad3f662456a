//! Quarter turns and mirroring.

use super::parallel::Threads;
use super::{Image, OutOfMemory, Rect, View, ViewMut};

/// Transposing in squares of this side keeps both pictures' rows in the cache.
const TILE: usize = 32;

/// One of the eight ways to lay a picture down: first transpose, then mirror.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Orientation {
    pub transpose: bool,
    /// Left and right swap.
    pub flip_x: bool,
    /// Top and bottom swap.
    pub flip_y: bool,
}

const fn orientation(transpose: bool, flip_x: bool, flip_y: bool) -> Orientation {
    Orientation { transpose, flip_x, flip_y }
}

/// What makes a picture upright, for Exif's values 1 to 8.
const EXIF: [Orientation; 8] = [
    orientation(false, false, false),
    orientation(false, true, false),
    orientation(false, true, true),
    orientation(false, false, true),
    orientation(true, false, false),
    orientation(true, true, false),
    orientation(true, true, true),
    orientation(true, false, true),
];

impl Orientation {
    /// Leaves a picture as it is.
    pub const NONE: Self = EXIF[0];

    pub fn from_exif(value: u32) -> Option<Self> {
        EXIF.get(value.checked_sub(1)? as usize).copied()
    }

    pub fn exif(self) -> u32 {
        (1..).zip(EXIF).find(|&(_, known)| known == self).map_or(1, |(value, _)| value)
    }

    pub fn counter_clockwise(quarter_turns: i64) -> Self {
        EXIF[[0, 7, 2, 5][quarter_turns.rem_euclid(4) as usize]]
    }

    /// This, followed by mirroring.
    pub fn then_flip(self, flip_x: bool, flip_y: bool) -> Self {
        orientation(self.transpose, self.flip_x ^ flip_x, self.flip_y ^ flip_y)
    }

    /// This, followed by `next`.
    pub fn then(self, next: Self) -> Self {
        let (flip_x, flip_y) =
            if next.transpose { (self.flip_y, self.flip_x) } else { (self.flip_x, self.flip_y) };
        orientation(self.transpose ^ next.transpose, flip_x, flip_y)
            .then_flip(next.flip_x, next.flip_y)
    }

    /// What undoes this.
    pub fn inverse(self) -> Self {
        if self.transpose { orientation(true, self.flip_y, self.flip_x) } else { self }
    }

    /// The size that a picture has afterwards.
    pub fn size(self, width: usize, height: usize) -> (usize, usize) {
        if self.transpose { (height, width) } else { (width, height) }
    }

    /// Panics unless `to` has the turned size of `from`.
    pub fn apply(self, from: View<'_>, mut to: ViewMut<'_>) {
        let (width, height) = (to.width(), to.height());
        assert_eq!(self.size(from.width(), from.height()), (width, height));
        let source_x = |x: usize| if self.flip_x { width - 1 - x } else { x };
        let source_y = |y: usize| if self.flip_y { height - 1 - y } else { y };
        if !self.transpose {
            for (y, row) in to.rows().enumerate() {
                row.copy_from_slice(from.row(source_y(y)));
                if self.flip_x {
                    row.reverse();
                }
            }
            return;
        }
        let (pixels, stride) = (from.span(), from.stride());
        for (top, mut band) in to.bands(TILE) {
            for left in (0..width).step_by(TILE) {
                for (y, row) in (top..).zip(band.rows()) {
                    for (x, pixel) in (left..).zip(row[left..].iter_mut().take(TILE)) {
                        *pixel = pixels[source_x(x) * stride + source_y(y)];
                    }
                }
            }
        }
    }

    /// The same on several threads.
    pub fn apply_in_bands(self, from: View<'_>, to: ViewMut<'_>, threads: Threads) {
        let (width, height) = (to.width(), to.height());
        threads.for_pixels(width * height / 4).for_each(to.bands(8 * TILE), |(top, band)| {
            let start = if self.flip_y { height - top - band.height() } else { top };
            let (x, y) = self.size(0, start);
            let (width, height) = self.size(width, band.height());
            self.apply(from.crop(Rect { x, y, width, height }), band);
        });
    }

    pub fn applied(self, from: View<'_>) -> Result<Image, OutOfMemory> {
        let (width, height) = self.size(from.width(), from.height());
        let mut image = Image::new(width, height)?;
        self.apply(from, image.view_mut());
        Ok(image)
    }
}
