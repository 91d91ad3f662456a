//! Drawing part of a picture. Only the tiles that it touches are decoded, each on any thread.

use super::coder::Coder;
use super::node::{Content, Node};
use crate::codec::limits::{check_pixels, check_shared};
use crate::codec::{Error, Result};
use crate::pixels::colour::Conversion;
use crate::pixels::parallel::Threads;
use crate::pixels::yuv::planar::{Chroma, Coding, Planes, Row};
use crate::pixels::{Image, Rect, Rgba, ViewMut, blend, memory};

/// Unlike a view, rows can be shared out among tiles that lie side by side.
pub type Rows<'a> = [&'a mut [Rgba]];

pub fn rows_of<'a>(view: &'a mut ViewMut<'_>) -> Result<Vec<&'a mut [Rgba]>> {
    let mut rows = memory::with_capacity(view.height())?;
    rows.extend(view.rows());
    Ok(rows)
}

/// What planes become.
#[derive(Clone, Copy)]
pub enum Paint<'a> {
    Colour,
    Converted(&'a Conversion),
    /// The bytes of an `f32` in each pixel's place: one channel, which runs to `white`.
    Channel {
        index: usize,
        white: f32,
    },
    Alpha,
}

impl Paint<'_> {
    /// Fills `rows` from `part` of the planes.
    pub fn apply(
        self,
        mut planes: Planes<'_>,
        part: Rect,
        rows: &mut Rows<'_>,
        threads: Threads,
    ) -> Result<()> {
        const BAND: usize = 32;
        if planes.width < part.x + part.width || planes.height < part.y + part.height {
            return Err(Error::corrupt("a frame is smaller than the picture"));
        }
        if matches!(self, Self::Alpha) {
            planes.chroma = Chroma::None;
        }
        let bands = rows.chunks_mut(BAND).enumerate();
        let threads = threads.for_pixels(part.width * part.height);
        threads.try_for_each(bands, |(row, deep): &mut (Row, Vec<_>), (band, rows)| {
            for (y, to) in (part.y + band * BAND..).zip(rows) {
                row.read(&planes, (part.x, y), part.width)?;
                match self {
                    Self::Colour => row.to_rgba(to),
                    Self::Alpha => row.to_alpha(to),
                    Self::Converted(conversion) => {
                        if deep.is_empty() {
                            *deep = memory::zeroed(part.width)?;
                        }
                        row.to_deep(deep);
                        conversion.deep_row(deep, to);
                    }
                    Self::Channel { index, white } => {
                        for (to, value) in to.iter_mut().zip(&row.channels[index]) {
                            *to = (value.clamp(0.0, 1.0) * white).round().to_ne_bytes();
                        }
                    }
                }
            }
            Ok(())
        })
    }
}

pub fn unpremultiply(rows: &mut Rows<'_>) {
    rows.iter_mut()
        .flat_map(|row| &mut **row)
        .for_each(|pixel| *pixel = blend::unpremultiply(*pixel));
}

/// Refuses a picture whose parts are over the limit, or take far more work than its size and its
/// file's would suggest, as when all of them are the same item.
pub fn check_cost(root: &Node<'_>, file_len: usize, max_pixels: u64) -> Result<()> {
    /// Setting up a decoder costs about as much as this many pixels.
    const LEAST_PIXELS: u64 = 64 * 64;
    let own = root.size.0 as u64 * root.size.1 as u64;
    let (mut pending, mut pixels, mut bytes) = (vec![root], 0u64, 0);
    while let Some(node) = pending.pop() {
        let (width, height) = node.size;
        check_pixels(width, height, max_pixels)?;
        pixels = pixels.saturating_add(LEAST_PIXELS.max(width as u64 * height as u64));
        if pixels > 16 * own + (1 << 28) {
            return Err(Error::limit("the parts of the picture are far larger than the whole"));
        }
        if matches!(node.content, Content::Coded(_)) {
            bytes += node.item.data_len()? as u64;
            check_shared(bytes, 4 * own + file_len as u64)?;
        }
        pending.extend(node.inputs().chain(node.alpha.as_deref()));
    }
    Ok(())
}

#[derive(Clone, Copy)]
pub struct Painter<'a> {
    pub coder: &'a dyn Coder,
    pub paint: Paint<'a>,
    pub threads: Threads,
    /// What an enclosing picture says of the colours.
    pub coding: Option<Coding>,
}

impl Painter<'_> {
    /// Fills `rows` from `part` of the picture as it is before its geometry applies.
    pub fn draw(mut self, node: &Node<'_>, part: Rect, rows: &mut Rows<'_>) -> Result<()> {
        self.coding = node.coding().or(self.coding);
        match &node.content {
            Content::Coded(_) => {
                self.coder.decode(node.item, node.size, self.threads, &mut |mut planes| {
                    match self.paint {
                        Paint::Alpha => planes.coding.full_range |= self.coder.has_full_alpha(),
                        _ => planes.coding = self.coding.unwrap_or(planes.coding),
                    }
                    self.paint.apply(planes, part, rows, self.threads)
                })?;
            }
            Content::Grid { columns, tiles } => self.draw_grid(*columns, tiles, part, rows)?,
            Content::Identity(input) => self.copy(self.finished(input)?, part, rows),
            Content::Overlay { fill, layers } => {
                let mut canvas = Image::new(node.size.0, node.size.1)?;
                canvas.view_mut().fill(*fill);
                for &((x, y), ref layer) in layers {
                    let from = |x: i64, y: i64| Rect {
                        x: x.max(0) as usize,
                        y: y.max(0) as usize,
                        ..Rect::whole(usize::MAX, usize::MAX)
                    };
                    let layer = self.finished(layer)?;
                    blend::draw_over(
                        layer.view().crop(from(-x, -y)),
                        canvas.view_mut().crop(from(x, y)),
                    );
                }
                self.copy(canvas, part, rows);
            }
        }
        if let Some(alpha) = &node.alpha
            && !matches!(self.paint, Paint::Channel { .. })
        {
            Self { paint: Paint::Alpha, coding: None, ..self }
                .draw_alpha(node, alpha, part, rows)?;
            if node.is_premultiplied() {
                unpremultiply(rows);
            }
        }
        Ok(())
    }

    /// A whole picture, cropped and turned.
    fn finished(self, node: &Node<'_>) -> Result<Image> {
        let image = self.cropped(node)?;
        Ok(match node.geometry.turn {
            Some(turn) => turn.applied(image.view())?,
            None => image,
        })
    }

    fn cropped(self, node: &Node<'_>) -> Result<Image> {
        let crop = node.geometry.crop;
        let mut image = Image::new(crop.width, crop.height)?;
        self.draw(node, crop, &mut rows_of(&mut image.view_mut())?)?;
        Ok(image)
    }

    fn copy(self, image: Image, part: Rect, rows: &mut Rows<'_>) {
        for (to, from) in rows.iter_mut().zip(image.view().crop(part).rows()) {
            match self.paint {
                Paint::Alpha => to.iter_mut().zip(from).for_each(|(to, from)| to[3] = from[3]),
                _ => to.copy_from_slice(from),
            }
        }
    }

    fn draw_alpha(
        self,
        node: &Node<'_>,
        alpha: &Node<'_>,
        part: Rect,
        rows: &mut Rows<'_>,
    ) -> Result<()> {
        let (shown, own) = (node.geometry.crop, alpha.geometry.crop);
        if alpha.size == node.size {
            return self.draw(alpha, part, rows);
        }
        // Alpha may have another resolution.
        let image = self.cropped(alpha)?;
        let nearest = |at: usize, len: usize, of: usize| {
            ((at as u64 * len as u64 / of as u64) as usize).min(len - 1)
        };
        for (y, row) in (part.y..).zip(rows) {
            let from =
                image.view().row(nearest(y.saturating_sub(shown.y), own.height, shown.height));
            for (x, to) in (part.x..).zip(row.iter_mut()) {
                to[3] = from[nearest(x.saturating_sub(shown.x), own.width, shown.width)][3];
            }
        }
        Ok(())
    }

    fn draw_grid(
        self,
        columns: usize,
        tiles: &[Node<'_>],
        part: Rect,
        mut rows: &mut Rows<'_>,
    ) -> Result<()> {
        /// The number, first sample and length of each piece that tiles of `side` cut from a span.
        fn pieces(
            start: usize,
            len: usize,
            side: usize,
        ) -> impl Iterator<Item = [usize; 3]> + Clone {
            (start / side..(start + len).div_ceil(side)).map(move |index| {
                let first = start.saturating_sub(index * side);
                [index, first, (start + len - index * side).min(side) - first]
            })
        }
        let (tile_width, tile_height) = tiles[0].size;
        let mut jobs = Vec::new();
        for [row, y, height] in pieces(part.y, part.height, tile_height) {
            let band;
            (band, rows) = rows.split_at_mut(height);
            let mut rests = memory::with_capacity(height)?;
            rests.extend(band.iter_mut().map(|row| &mut **row));
            for [column, x, width] in pieces(part.x, part.width, tile_width) {
                let mut own = memory::with_capacity(height)?;
                own.extend(
                    rests
                        .iter_mut()
                        .filter_map(|rest: &mut &mut [Rgba]| rest.split_off_mut(..width)),
                );
                jobs.push((&tiles[row * columns + column], Rect { x, y, width, height }, own));
            }
        }
        let threads = self.threads.for_pixels(jobs.len().saturating_mul(tile_width * tile_height));
        let each = Self { threads: Threads::new(threads.count() / jobs.len()), ..self };
        threads.try_for_each(jobs.into_iter(), |(): &mut (), (tile, part, mut rows)| {
            each.draw(tile, part, &mut rows)
        })
    }
}
