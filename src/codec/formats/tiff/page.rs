//! One page, and the reading of the chunks that a rectangle of it touches.

use std::ops::Range;

use super::colours::{Colours, Planes};
use super::compression::Compression;
use super::directory::Directory;
use super::grid::Grid;
use super::predictor::Predictor;
use super::samples::Samples;
use crate::codec::common::Reading;
use crate::codec::common::raster::{band_rows, in_turns, share_rows};
use crate::codec::{ReadOptions, Result};
use crate::pixels::colour::Profile;
use crate::pixels::parallel::Threads;
use crate::pixels::{Rect, Rgba, ViewMut};

/// Fills a row of pixels from the samples that start at a column.
type Convert<'a> = &'a (dyn Fn(&Planes<'_>, usize, &mut [Rgba]) + Sync);

pub struct Page {
    pub grid: Grid,
    pub colours: Colours,
    compression: Compression,
    predictor: Predictor,
    /// The bytes in one row of one chunk, once it is decompressed.
    row_len: usize,
}

/// Cuts `range` at the multiples of `step`, and gives each piece with the number of its step.
fn pieces(range: Range<usize>, step: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
    (range.start / step..range.end.div_ceil(step))
        .map(move |n| (n, range.start.max(n * step)..range.end.min((n + 1) * step)))
}

impl Page {
    pub fn parse(directory: &Directory<'_>, options: &ReadOptions) -> Result<Self> {
        // Img takes signed samples for unsigned ones.
        let stored = Samples::parse(directory, !options.as_tk && !options.stretches())?;
        let grid = Grid::parse(directory, stored.planes())?;
        let compression = Compression::parse(directory, &stored, &grid)?;
        let stored_len = stored.row_len(grid.chunk_width)?;
        grid.check(directory.source.len(), |rows| compression.least(stored_len, rows))?;
        if let Some(tables_len) = compression.tables_len() {
            grid.check_shared(directory.source.len(), stored_len, tables_len)?;
        }
        let samples = compression.decoded(stored);
        let row_len = samples.row_len(grid.chunk_width)?;
        let predictor = Predictor::parse(directory, compression.is_predicted(), &samples)?;
        let colours = Colours::parse(directory, &samples, predictor.shuffles())?;
        Ok(Self { grid, colours, compression, predictor, row_len })
    }

    pub fn read(
        &self,
        reading: Reading<'_>,
        profile: Option<&Profile>,
        mut out: ViewMut<'_>,
    ) -> Result<()> {
        let Self { colours, grid, .. } = self;
        let options = reading.options;
        let deep = colours.deep_channels((grid.width, grid.height)).filter(|_| options.stretches());
        if deep.is_none() || colours.has_alpha() {
            let conversion = options.conversion(profile);
            let convert: Convert<'_> =
                &|planes, left, to| colours.convert(conversion.as_ref(), planes, left, to);
            self.read_with(reading, convert, out.reborrow())?;
        }
        let Some(deep) = deep else { return Ok(()) };
        let whole = Reading { part: Rect::whole(grid.width, grid.height), ..reading };
        deep.stretch(options, reading.part, out.reborrow(), |channel, samples| {
            self.read_with(
                whole,
                &|planes, left, to| colours.values(channel, planes, left, to),
                samples,
            )
        })?;
        if colours.is_inverse() {
            out.rows().flatten().for_each(|[r, g, b, _]| [*r, *g, *b] = [!*r; 3]);
        }
        Ok(())
    }

    fn read_with(
        &self,
        reading: Reading<'_>,
        convert: Convert<'_>,
        out: ViewMut<'_>,
    ) -> Result<()> {
        let Rect { y, height, .. } = reading.part;
        let threads = reading.threads();
        let share = share_rows(height, threads);
        // Threads share out whole rows of chunks, unless they can start anywhere within one.
        let chunk_height = self.grid.chunk_height;
        let step =
            if self.compression.can_seek() { share } else { share.next_multiple_of(chunk_height) };
        let (mut shares, mut rest) = (Vec::new(), out);
        for (_, rows) in pieces(y..y + height, step) {
            let (share, below) = rest.split(rows.len());
            shares.push((rows, share));
            rest = below;
        }
        // With one share, the spare threads help within each chunk.
        let within = if shares.len() == 1 { threads } else { Threads::ONE };
        threads.try_for_each(shares.into_iter(), |(): &mut (), (rows, share)| {
            self.read_rows(reading, convert, rows, within, share)
        })
    }

    fn read_rows(
        &self,
        reading: Reading<'_>,
        convert: Convert<'_>,
        rows: Range<usize>,
        threads: Threads,
        mut out: ViewMut<'_>,
    ) -> Result<()> {
        let Grid { chunk_width, chunk_height, .. } = self.grid;
        let left = reading.part.x;
        for (row, ys) in pieces(rows.clone(), chunk_height) {
            for (column, xs) in pieces(left..left + reading.part.width, chunk_width) {
                let (width, height) = (xs.len(), ys.len());
                let to = Rect { x: xs.start - left, y: ys.start - rows.start, width, height };
                let corner = (xs.start % chunk_width, ys.start % chunk_height);
                let threads = threads.for_pixels(chunk_width * height);
                self.read_chunk(
                    reading,
                    convert,
                    (column, row),
                    corner,
                    threads,
                    out.reborrow().crop(to),
                )?;
            }
        }
        Ok(())
    }

    /// Fills `out` from one place in the grid, starting at a corner within its chunks.
    fn read_chunk(
        &self,
        reading: Reading<'_>,
        convert: Convert<'_>,
        (column, row): (usize, usize),
        (left, top): (usize, usize),
        threads: Threads,
        out: ViewMut<'_>,
    ) -> Result<()> {
        let mut streams = Vec::new();
        for &plane in &self.colours.planes {
            let chunk = self.grid.chunk(plane, column, row);
            let mut stream = self.compression.open(reading, chunk, self.row_len)?;
            stream.skip(top as u64 * self.row_len as u64)?;
            streams.push(stream);
        }
        // A band holds all its rows of one plane, and then those of the next.
        let all_planes = self.row_len * streams.len();
        let bands = out.bands(band_rows(all_planes)).map(|(_, band)| band).collect();
        let produce = |rows: usize, bytes: &mut [u8]| {
            let planes = bytes.chunks_mut(rows * self.row_len);
            streams.iter_mut().zip(planes).try_for_each(|(stream, plane)| stream.fill(plane))
        };
        in_turns(threads, bands, all_planes, produce, |bytes, mut band| {
            bytes.chunks_mut(self.row_len).for_each(|row| self.predictor.undo(row));
            let plane_len = band.height() * self.row_len;
            for (y, to) in band.rows().enumerate() {
                let mut planes =
                    bytes.chunks(plane_len).map(|plane| &plane[y * self.row_len..][..self.row_len]);
                convert(&std::array::from_fn(|_| planes.next().unwrap_or_default()), left, to);
            }
        })
    }
}
