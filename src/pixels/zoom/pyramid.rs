//! A picture at half its size, a quarter and so on, made a tile at a time as they are needed.

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use crate::pixels::parallel::Threads;
use crate::pixels::{Image, OutOfMemory, Rect, Rgba, View, rows};

const TILE_WIDTH: usize = 256;
const TILE_HEIGHT: usize = 32;

struct Storey {
    image: Image,
    /// Whether each tile is up to date, row by row.
    ready: Vec<bool>,
}

impl Storey {
    fn new(width: usize, height: usize) -> Result<Self, OutOfMemory> {
        let tiles = width.div_ceil(TILE_WIDTH) * height.div_ceil(TILE_HEIGHT);
        Ok(Self { image: Image::new(width, height)?, ready: vec![false; tiles] })
    }

    fn columns(&self) -> usize {
        self.image.width().div_ceil(TILE_WIDTH)
    }

    /// The columns and rows of the tiles that an area touches.
    fn tiles(&self, area: Rect) -> (Range<usize>, Range<usize>) {
        let Rect { x, y, width, height } = area.clipped(self.image.width(), self.image.height());
        (
            x / TILE_WIDTH..(x + width).div_ceil(TILE_WIDTH),
            y / TILE_HEIGHT..(y + height).div_ceil(TILE_HEIGHT),
        )
    }

    /// The smallest area of whole tiles that holds all that is out of date in `area`.
    fn stale(&self, area: Rect) -> Option<Rect> {
        let (columns, rows) = self.tiles(area);
        let tiles = rows.flat_map(|row| columns.clone().map(move |column| (column, row)));
        let stale = tiles.filter(|(column, row)| !self.ready[row * self.columns() + column]);
        let areas = stale.map(|(column, row)| Rect {
            x: column * TILE_WIDTH,
            y: row * TILE_HEIGHT,
            width: TILE_WIDTH,
            height: TILE_HEIGHT,
        });
        areas.reduce(union)
    }

    fn update(&mut self, below: View<'_>, area: Rect, threads: Threads) {
        let ((columns, rows), across) = (self.tiles(area), self.columns());
        let bands = self.image.view_mut().bands(TILE_HEIGHT).zip(self.ready.chunks_mut(across));
        let bands = bands.skip(rows.start).take(rows.len());
        threads.for_pixels(area.width * area.height).for_each(bands, |((top, mut band), ready)| {
            let width = band.width();
            for (y, row) in (top..).zip(band.rows()) {
                let (upper, lower) =
                    (below.row(2 * y), below.row((2 * y + 1).min(below.height() - 1)));
                for column in columns.clone().filter(|&column| !ready[column]) {
                    let (left, right) = (column * TILE_WIDTH, width.min((column + 1) * TILE_WIDTH));
                    let pairs = 2 * left..upper.len().min(2 * right);
                    halve(&upper[pairs.clone()], &lower[pairs], &mut row[left..right]);
                }
            }
            ready[columns.clone()].fill(true);
        });
    }
}

fn union(one: Rect, other: Rect) -> Rect {
    let (x, y) = (one.x.min(other.x), one.y.min(other.y));
    let width = (one.x + one.width).max(other.x + other.width) - x;
    Rect { x, y, width, height: (one.y + one.height).max(other.y + other.height) - y }
}

/// The mean of four pixels, with colours weighted by alpha.
fn mean(pixels: [Rgba; 4]) -> Rgba {
    let alpha: u32 = pixels.iter().map(|pixel| u32::from(pixel[3])).sum();
    let share = 1.0 / alpha.max(1) as f32;
    let colour = |channel: usize| {
        let weighted = pixels.iter().map(|pixel| u32::from(pixel[channel]) * u32::from(pixel[3]));
        (weighted.sum::<u32>() as f32 * share + 8_388_608.0).to_bits() as u8
    };
    [colour(0), colour(1), colour(2), ((alpha + 2) / 4) as u8]
}

fn halve(upper: &[Rgba], lower: &[Rgba], to: &mut [Rgba]) {
    let pairs = || upper.as_chunks::<2>().0.iter().zip(lower.as_chunks::<2>().0);
    dispatch!(Level::new(), _simd => if rows::is_opaque(upper) && rows::is_opaque(lower) {
        for (to, (&[a, b], &[c, d])) in to.iter_mut().zip(pairs()) {
            // Two channels at a time, each with room for the sum.
            let words = [a, b, c, d].map(u32::from_le_bytes);
            let two = |shift: u32| {
                let sum: u32 = words.iter().map(|word| word >> shift & 0xff_00ff).sum();
                ((sum + 0x2_0002) >> 2 & 0xff_00ff) << shift
            };
            *to = (two(0) | two(8)).to_le_bytes();
        }
    } else {
        for (to, (&[a, b], &[c, d])) in to.iter_mut().zip(pairs()) {
            *to = mean([a, b, c, d]);
        }
    });
    if let (Some(to), Some(&a), Some(&c)) =
        (to.get_mut(upper.len() / 2), upper.last(), lower.last())
    {
        *to = mean([a, a, c, c]);
    }
}

/// It does not hold the picture itself, and must be told when that changes.
#[derive(Default)]
pub struct Pyramid {
    size: (usize, usize),
    /// The first is at half size.
    storeys: Vec<Storey>,
}

impl Pyramid {
    /// Notes that this part of the picture has changed.
    pub fn forget(&mut self, area: Rect) {
        for (halvings, storey) in (1..).zip(&mut self.storeys) {
            let (x, y) = (area.x >> halvings, area.y >> halvings);
            let (width, height) = ((area.width >> halvings) + 2, (area.height >> halvings) + 2);
            let ((columns, rows), across) =
                (storey.tiles(Rect { x, y, width, height }), storey.columns());
            rows.for_each(|row| storey.ready[row * across..][columns.clone()].fill(false));
        }
    }

    /// A picture that is not empty, after so many halvings. Only `area` of it is sure to be there.
    pub(super) fn reduced<'a>(
        &'a mut self,
        picture: View<'a>,
        halvings: usize,
        area: Rect,
        threads: Threads,
    ) -> Result<View<'a>, OutOfMemory> {
        let size = (picture.width(), picture.height());
        if size != self.size {
            *self = Self { size, storeys: Vec::new() };
        }
        while self.storeys.len() < halvings {
            let divisor = 2 << self.storeys.len();
            self.storeys.push(Storey::new(size.0.div_ceil(divisor), size.1.div_ceil(divisor))?);
        }
        Ok(updated(picture, &mut self.storeys[..halvings], area, threads))
    }
}

/// Brings `area` of the last storey up to date, and returns that storey.
fn updated<'a>(
    picture: View<'a>,
    storeys: &'a mut [Storey],
    area: Rect,
    threads: Threads,
) -> View<'a> {
    let Some((storey, lower)) = storeys.split_last_mut() else { return picture };
    if let Some(stale @ Rect { x, y, width, height }) = storey.stale(area) {
        let doubled = Rect { x: 2 * x, y: 2 * y, width: 2 * width, height: 2 * height };
        storey.update(updated(picture, lower, doubled, threads), stale, threads);
    }
    storey.image.view()
}
