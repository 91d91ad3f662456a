//! Decoding one frame: one thread unpacks a band while another looks up its colours.

use super::layout::Frame;
use super::lzw::Decoder;
use crate::codec::{Error, ReadOptions, Result, Source, limits};
use crate::pixels::pipeline::{self, Stage};
use crate::pixels::{Rect, Rgba, ViewMut, memory, rows};

const BAND_PIXELS: usize = 1 << 16;

/// A 12-bit code stands for fewer than 4096 pixels.
const MAX_PIXELS_PER_BYTE: u64 = 2731;

/// The first row and the step of each pass of an interlaced frame.
const PASSES: [(usize, usize); 4] = [(0, 8), (4, 8), (2, 4), (1, 2)];

pub fn palette(source: &Source<'_>, frame: &Frame) -> Result<[Rgba; 256]> {
    let (mut palette, mut stored) = ([[0, 0, 0, 0xff]; 256], [0; 768]);
    let stored = &mut stored[..(frame.colours.end - frame.colours.start) as usize];
    source.read_at(frame.colours.start, stored)?;
    rows::from_rgb(stored, &mut palette);
    Ok(palette)
}

/// Refuses a large picture that the file comes nowhere near filling.
///
/// Small ones pass: frames need not cover the picture, and Tk loads one that is cut off.
pub fn check_plausible(source: &Source<'_>, width: usize, height: usize) -> Result<()> {
    const ALWAYS_ALLOWED: u64 = 1 << 24;
    let pixels = (width as u64 * height as u64).saturating_sub(ALWAYS_ALLOWED);
    limits::check_plausible(width, height, pixels / MAX_PIXELS_PER_BYTE / 4, source.len())
}

/// The frame's codes, with the sub-blocks' lengths taken out.
fn codes(source: &Source<'_>, frame: &Frame) -> Result<Vec<u8>> {
    let mut data =
        memory::zeroed(usize::try_from(frame.data.end - frame.data.start).unwrap_or(usize::MAX))?;
    source.read_at(frame.data.start, &mut data)?;
    let (mut from, mut to) = (0, 0);
    while let Some(&len) = data.get(from) {
        let end = data.len().min(from + 1 + usize::from(len));
        data.copy_within(from + 1..end, to);
        (from, to) = (end, to + end - from - 1);
    }
    data.truncate(to);
    Ok(data)
}

/// Fills `out`, which is the top left of the frame: all of it that lies within the picture.
pub fn decode(
    source: &Source<'_>,
    frame: &Frame,
    options: &ReadOptions,
    mut out: ViewMut<'_>,
) -> Result<()> {
    if out.as_view().is_empty() {
        return Ok(());
    }
    let Rect { width, height, .. } = frame.rect;
    limits::check_pixels(width, height, options.max_pixels)?;
    let mut palette = palette(source, frame)?;
    let transparent = frame.transparent.filter(|_| options.with_alpha);
    transparent.into_iter().for_each(|index| palette[usize::from(index)] = [0; 4]);
    // What Tk shows where the codes run out.
    let missing = [0, 0, 0, if transparent.is_some() { 0 } else { 0xff }];
    let threads = options.threads.for_pixels(out.width() * out.height());
    let mut visible: Vec<_> = out.rows().map(Some).collect();
    let passes = if frame.interlaced { &PASSES[..] } else { &[(0, 1)] };
    let order = passes.iter().flat_map(|&(first, step)| (first..height).step_by(step));
    let mut lines: Vec<_> = order.map(|y| visible.get_mut(y).and_then(Option::take)).collect();
    let codes = codes(source, frame)?;
    let decoder = Stage::new(Decoder::new(&codes, frame.code_size));
    let bands = lines.chunks_mut(BAND_PIXELS.div_ceil(width));
    pipeline::run(threads, bands, |indices: &mut Vec<u8>, ticket, band| {
        ticket.pass(&decoder, |decoder| {
            decoder.read(band.len() * width)?.clone_into(indices);
            Ok::<(), Error>(())
        })?;
        let mut stored = indices.chunks(width);
        for line in band {
            let from = stored.next().unwrap_or_default();
            if let Some(to) = line {
                rows::from_palette(from, &palette, to);
                to.get_mut(from.len()..).unwrap_or_default().fill(missing);
            }
        }
        Ok(())
    })
}
