//! The cropping, turning and mirroring that a picture's properties ask for.

use super::boxes::Reader;
use super::items::Item;
use crate::codec::{Error, Result};
use crate::pixels::{Orientation, Rect};

/// The steps of any order come down to one crop, and then one turn.
#[derive(Clone, Copy)]
pub struct Geometry {
    pub crop: Rect,
    pub turn: Option<Orientation>,
}

impl Geometry {
    pub fn whole((width, height): (usize, usize)) -> Self {
        Self { crop: Rect::whole(width, height), turn: None }
    }

    pub fn of(item: &Item<'_>, size: (usize, usize)) -> Result<Self> {
        let mut geometry = Self::whole(size);
        for (tag, contents) in &item.properties {
            let step = match (tag, contents.0.first()) {
                (b"irot", Some(turns)) => Orientation::counter_clockwise((turns & 3).into()),
                (b"imir", Some(axis)) => Orientation::NONE.then_flip(axis & 1 == 1, axis & 1 == 0),
                (b"clap", _) => {
                    geometry.cut(*contents)?;
                    continue;
                }
                _ => continue,
            };
            geometry.turn = Some(geometry.turn.unwrap_or_default().then(step));
        }
        Ok(geometry)
    }

    /// Applies a "clean aperture": a size, and how far its centre is from the picture's.
    fn cut(&mut self, mut aperture: Reader<'_>) -> Result<()> {
        let impossible = || Error::corrupt("the picture's crop is impossible");
        let mut fraction = || {
            let (above, below) = (aperture.number(4)? as i32, aperture.number(4)?);
            if below == 0 { Err(impossible()) } else { Ok(f64::from(above) / below as f64) }
        };
        let [width, height, right, down] = [fraction()?, fraction()?, fraction()?, fraction()?];
        let span = |len: f64, shift: f64, whole: usize, is_flipped: bool| {
            let start = (shift + (whole as f64 - len) / 2.0).floor();
            let (start, end) = (start as usize, ((start + len.round()) as usize).min(whole));
            let len = end.checked_sub(start).filter(|&len| len > 0).ok_or_else(impossible)?;
            Ok::<_, Error>((if is_flipped { whole - end } else { start }, len))
        };
        let turn = self.turn.unwrap_or_default();
        let shown = turn.size(self.crop.width, self.crop.height);
        let across = span(width, right, shown.0, turn.flip_x)?;
        let down = span(height, down, shown.1, turn.flip_y)?;
        let ((x, width), (y, height)) =
            if turn.transpose { (down, across) } else { (across, down) };
        self.crop = Rect { x: self.crop.x + x, y: self.crop.y + y, width, height };
        Ok(())
    }

    /// A part of the cropped picture, as it lies in the whole.
    pub fn uncropped(&self, part: Rect) -> Rect {
        Rect { x: self.crop.x + part.x, y: self.crop.y + part.y, ..part }
    }
}
