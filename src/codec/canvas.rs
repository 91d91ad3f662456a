//! Building the finished frames of a GIF or an APNG from their patches.

use super::{Disposal, Result};
use crate::pixels::{Image, Rect, Rgba, View, blend};

/// How a patch is drawn, and what becomes of it afterwards.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub rect: Rect,
    /// False if it replaces what is there, even with its transparent pixels.
    pub blend: bool,
    pub disposal: Disposal,
    /// What [`Disposal::Background`] leaves.
    pub background: Rgba,
}

pub struct Canvas {
    image: Image,
    /// The last patch's placement, and what it covered if that must come back.
    last: Option<(Placement, Image)>,
}

impl Canvas {
    pub fn new(width: usize, height: usize) -> Result<Self> {
        Ok(Self { image: Image::new(width, height)?, last: None })
    }

    /// Disposes of the last patch and draws this one, which must lie within the canvas.
    pub fn draw(&mut self, patch: View<'_>, placement: Placement) -> Result<View<'_>> {
        if let Some((last, covered)) = self.last.take() {
            let mut area = self.image.view_mut().crop(last.rect);
            match last.disposal {
                Disposal::Keep => {}
                Disposal::Background => area.fill(last.background),
                Disposal::Previous => area.copy_from(covered.view()),
            }
        }
        let mut area = self.image.view_mut().crop(placement.rect);
        let covered = match placement.disposal {
            Disposal::Previous => Image::copy_of(area.as_view())?,
            _ => Image::default(),
        };
        if placement.blend {
            blend::draw_over(patch, area);
        } else {
            area.copy_from(patch);
        }
        self.last = Some((placement, covered));
        Ok(self.image.view())
    }
}

/// The size that holds every one of `pictures`.
pub fn size_for(pictures: &[View<'_>]) -> (usize, usize) {
    pictures
        .iter()
        .fold((0, 0), |(w, h), picture| (w.max(picture.width()), h.max(picture.height())))
}
