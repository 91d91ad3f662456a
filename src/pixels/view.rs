//! Borrowed rectangles of RGBA pixels.

use std::borrow::Cow;

use super::{OutOfMemory, Rgba, memory};

/// A rectangle of pixels, measured from the top left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
}

impl Rect {
    /// All of a picture of this size.
    pub const fn whole(width: usize, height: usize) -> Self {
        Self { x: 0, y: 0, width, height }
    }

    pub const fn is_empty(&self) -> bool {
        self.width == 0 || self.height == 0
    }

    /// The part that lies within a picture of this size.
    pub fn clipped(self, width: usize, height: usize) -> Self {
        let (x, y) = (self.x.min(width), self.y.min(height));
        Self { x, y, width: self.width.min(width - x), height: self.height.min(height - y) }
    }

    /// The part that lies in both.
    pub fn meet(self, other: Self) -> Self {
        let (x, y) = (self.x.max(other.x), self.y.max(other.y));
        let right = (self.x + self.width).min(other.x + other.width);
        let bottom = (self.y + self.height).min(other.y + other.height);
        Self { x, y, width: right.saturating_sub(x), height: bottom.saturating_sub(y) }
    }

    /// The smallest rectangle that holds both.
    pub fn join(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return if self.is_empty() { other } else { self };
        }
        let (x, y) = (self.x.min(other.x), self.y.min(other.y));
        let right = (self.x + self.width).max(other.x + other.width);
        let bottom = (self.y + self.height).max(other.y + other.height);
        Self { x, y, width: right - x, height: bottom - y }
    }

    /// The indices that this rectangle spans in a picture with `stride` pixels to the row.
    fn span(self, stride: usize) -> std::ops::Range<usize> {
        if self.is_empty() {
            return 0..0;
        }
        let start = self.y * stride + self.x;
        start..start + (self.height - 1) * stride + self.width
    }
}

/// Pixels to read. Rows run top down and lie `stride` pixels apart.
#[derive(Clone, Copy, Debug)]
pub struct View<'a> {
    pixels: &'a [Rgba],
    width: usize,
    height: usize,
    stride: usize,
}

impl<'a> View<'a> {
    /// Panics if `pixels` is too short or `stride` is less than `width`.
    pub fn new(pixels: &'a [Rgba], width: usize, height: usize, stride: usize) -> Self {
        assert!(stride >= width);
        Self { pixels: &pixels[Rect::whole(width, height).span(stride)], width, height, stride }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn height(&self) -> usize {
        self.height
    }

    pub fn stride(&self) -> usize {
        self.stride
    }

    pub fn is_empty(&self) -> bool {
        self.pixels.is_empty()
    }

    /// Everything from the first pixel to the last, with the gaps between rows.
    pub fn span(&self) -> &'a [Rgba] {
        self.pixels
    }

    /// All the pixels as one slice, if there is no gap between rows.
    pub fn packed(&self) -> Option<&'a [Rgba]> {
        (self.pixels.len() == self.width * self.height).then_some(self.pixels)
    }

    /// All the pixels as one slice, copied if the rows have gaps.
    pub fn to_packed(&self) -> Result<Cow<'a, [Rgba]>, OutOfMemory> {
        if let Some(pixels) = self.packed() {
            return Ok(Cow::Borrowed(pixels));
        }
        let mut pixels = memory::with_capacity(self.width * self.height)?;
        self.rows().for_each(|row| pixels.extend_from_slice(row));
        Ok(Cow::Owned(pixels))
    }

    pub fn row(&self, y: usize) -> &'a [Rgba] {
        &self.pixels[Rect { x: 0, y, width: self.width, height: 1 }.span(self.stride)]
    }

    /// The rows from the top; none if the view is empty.
    pub fn rows(
        &self,
    ) -> impl DoubleEndedIterator<Item = &'a [Rgba]> + ExactSizeIterator + use<'a> {
        let width = self.width;
        self.pixels.chunks(self.stride.max(1)).map(move |row| &row[..width])
    }

    /// The part of `rect` that lies within this view.
    pub fn crop(&self, rect: Rect) -> Self {
        let rect = rect.clipped(self.width, self.height);
        Self::new(&self.pixels[rect.span(self.stride)], rect.width, rect.height, self.stride)
    }

    pub fn is_opaque(&self) -> bool {
        self.rows().all(super::rows::is_opaque)
    }
}

/// Pixels to write, often a photo's own.
#[derive(Debug)]
pub struct ViewMut<'a> {
    pixels: &'a mut [Rgba],
    width: usize,
    height: usize,
    stride: usize,
}

impl<'a> ViewMut<'a> {
    /// Panics if `pixels` is too short or `stride` is less than `width`.
    pub fn new(pixels: &'a mut [Rgba], width: usize, height: usize, stride: usize) -> Self {
        assert!(stride >= width);
        Self { pixels: &mut pixels[Rect::whole(width, height).span(stride)], width, height, stride }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn height(&self) -> usize {
        self.height
    }

    pub fn stride(&self) -> usize {
        self.stride
    }

    pub fn as_view(&self) -> View<'_> {
        View::new(self.pixels, self.width, self.height, self.stride)
    }

    /// The same pixels, borrowed for a shorter time.
    pub fn reborrow(&mut self) -> ViewMut<'_> {
        ViewMut::new(self.pixels, self.width, self.height, self.stride)
    }

    /// All the pixels as one slice, if there is no gap between rows.
    pub fn packed(&mut self) -> Option<&mut [Rgba]> {
        (self.pixels.len() == self.width * self.height).then_some(self.pixels)
    }

    pub fn row(&mut self, y: usize) -> &mut [Rgba] {
        &mut self.pixels[Rect { x: 0, y, width: self.width, height: 1 }.span(self.stride)]
    }

    /// The rows from the top; none if the view is empty.
    pub fn rows(&mut self) -> impl DoubleEndedIterator<Item = &mut [Rgba]> + ExactSizeIterator {
        let width = self.width;
        self.pixels.chunks_mut(self.stride.max(1)).map(move |row| &mut row[..width])
    }

    /// The part of `rect` that lies within this view.
    pub fn crop(self, rect: Rect) -> Self {
        let rect = rect.clipped(self.width, self.height);
        Self::new(&mut self.pixels[rect.span(self.stride)], rect.width, rect.height, self.stride)
    }

    /// The first `rows` rows (or all there are), and the rest.
    pub fn split(self, rows: usize) -> (Self, Self) {
        let rows = rows.min(self.height);
        let (top, rest) = self.pixels.split_at_mut((rows * self.stride).min(self.pixels.len()));
        (
            Self::new(top, self.width, rows, self.stride),
            Self::new(rest, self.width, self.height - rows, self.stride),
        )
    }

    /// Consecutive bands of `rows` rows, each with the number of its first row.
    pub fn bands(self, rows: usize) -> impl Iterator<Item = (usize, Self)> + Send {
        let Self { pixels, width, height, stride } = self;
        let rows = rows.clamp(1, height.max(1));
        pixels.chunks_mut((rows * stride).max(1)).enumerate().map(move |(index, band)| {
            let top = index * rows;
            (top, Self::new(band, width, rows.min(height - top), stride))
        })
    }

    pub fn fill(&mut self, colour: Rgba) {
        self.rows().for_each(|row| row.fill(colour));
    }

    /// Has `draw` fill all the pixels as one slice, by way of a copy if the rows have gaps.
    pub fn with_packed<T, E: From<OutOfMemory>>(
        &mut self,
        draw: impl FnOnce(&mut [Rgba]) -> Result<T, E>,
    ) -> Result<T, E> {
        if let Some(pixels) = self.packed() {
            return draw(pixels);
        }
        let (width, height) = (self.width, self.height);
        let mut copy = memory::zeroed(width * height)?;
        draw(&mut copy).inspect(|_| self.copy_from(View::new(&copy, width, height, width)))
    }

    /// Panics unless the sizes are equal.
    pub fn copy_from(&mut self, from: View<'_>) {
        assert_eq!((self.width, self.height), (from.width, from.height));
        self.rows().zip(from.rows()).for_each(|(to, from)| to.copy_from_slice(from));
    }
}
