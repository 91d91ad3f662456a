//! An owned picture.

use super::{OutOfMemory, Rgba, View, ViewMut, memory};

/// RGBA pixels with no gap between rows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Image {
    pixels: Vec<Rgba>,
    width: usize,
    height: usize,
}

impl Image {
    /// A picture of transparent black.
    pub fn new(width: usize, height: usize) -> Result<Self, OutOfMemory> {
        Ok(Self { pixels: memory::zeroed(width.saturating_mul(height))?, width, height })
    }

    pub fn copy_of(view: View<'_>) -> Result<Self, OutOfMemory> {
        let mut image = Self::new(view.width(), view.height())?;
        image.view_mut().copy_from(view);
        Ok(image)
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn height(&self) -> usize {
        self.height
    }

    pub fn pixels(&self) -> &[Rgba] {
        &self.pixels
    }

    pub fn pixels_mut(&mut self) -> &mut [Rgba] {
        &mut self.pixels
    }

    pub fn view(&self) -> View<'_> {
        View::new(&self.pixels, self.width, self.height, self.width)
    }

    pub fn view_mut(&mut self) -> ViewMut<'_> {
        ViewMut::new(&mut self.pixels, self.width, self.height, self.width)
    }
}
