//! A decoder for one intra picture of HEVC (ITU-T H.265), with the range extensions up to 12 bits.
//!
//! `parser` turns the stream into batches of blocks, which `reconstruct` draws, on a second thread
//! if there is one. The two filters then work on bands of the picture.

mod bits;
mod block;
mod cabac;
mod deblock;
mod maps;
mod parser;
mod plane;
mod pps;
mod predict;
mod reconstruct;
mod residual;
mod sao;
mod scaling;
mod scans;
mod slice;
mod sps;
mod transform;
mod tree;

use self::bits::Bits;
use self::block::Batch;
use self::maps::Maps;
use self::parser::Parser;
use self::plane::Plane;
use self::pps::Pps;
use self::reconstruct::Canvas;
use self::slice::{Segment, Slice};
pub use self::sps::Sps;
use crate::codec::{Error, Result};
use crate::pixels::memory;
use crate::pixels::parallel::Threads;
use crate::pixels::pipeline::{self, Stage};
use crate::pixels::yuv::planar::{self, Planes, Samples};

const SEQUENCE_PARAMETERS: u8 = 33;
const PICTURE_PARAMETERS: u8 = 34;

/// The luma samples in a batch: few enough to stay in the cache from parsing to drawing.
const LOG_BATCH: usize = 16;

pub struct Picture {
    sps: Sps,
    planes: Vec<Plane>,
}

impl Picture {
    pub fn planes(&self) -> Planes<'_> {
        let Sps { window, chroma, coding, .. } = self.sps;
        let plane = |component: usize| {
            let Some(Plane { samples, width, depth }) = self.planes.get(component) else {
                return planar::Plane::default();
            };
            let (across, down) = self.sps.shifts(component);
            let shown = &samples[(window.y >> down) * width + (window.x >> across)..];
            let samples = Samples::Words(bytemuck::cast_slice(shown));
            planar::Plane { samples, stride: *width, depth: *depth as u8 }
        };
        Planes {
            width: window.width,
            height: window.height,
            chroma,
            smooth_chroma: false,
            coding,
            planes: [0, 1, 2].map(plane),
        }
    }
}

/// The type of a NAL unit of the base layer.
fn kind(unit: &[u8]) -> Option<u8> {
    let &[first, second] = unit.first_chunk()?;
    (first & 1 == 0 && second >> 3 == 0).then_some(first >> 1 & 63)
}

/// The first sequence parameter set among NAL units.
pub fn sequence(units: &[&[u8]]) -> Result<Option<Sps>> {
    let unit = units.iter().find(|unit| kind(unit) == Some(SEQUENCE_PARAMETERS));
    unit.map(|unit| Sps::parse(&bits::payload(unit)?)).transpose()
}

/// The parameter sets, and the slice segments of the first picture.
#[derive(Default)]
struct Stream {
    sequences: Vec<Sps>,
    pictures: Vec<Pps>,
    /// The type of each unit, the number of its parameter set, and its payload.
    segments: Vec<(u8, usize, Vec<u8>)>,
}

impl Stream {
    fn parse(units: &[&[u8]]) -> Result<Self> {
        let mut stream = Self::default();
        for unit in units {
            match kind(unit) {
                Some(SEQUENCE_PARAMETERS) if stream.segments.is_empty() => {
                    let sps = Sps::parse(&bits::payload(unit)?)?;
                    stream.sequences.retain(|old| old.id != sps.id);
                    stream.sequences.push(sps);
                }
                Some(PICTURE_PARAMETERS) if stream.segments.is_empty() => {
                    let pps = Pps::parse(&bits::payload(unit)?)?;
                    stream.pictures.retain(|old| old.id != pps.id);
                    stream.pictures.push(pps);
                }
                Some(kind @ (0..=9 | 16..=21)) => {
                    let payload = bits::payload(unit)?;
                    let (first, pps) = slice::opening(&mut Bits::new(&payload), kind)?;
                    if first && !stream.segments.is_empty() {
                        break;
                    }
                    memory::reserve(&mut stream.segments, 1)?;
                    stream.segments.push((kind, pps, payload));
                }
                _ => {}
            }
        }
        Ok(stream)
    }

    fn headers(&self) -> Result<(&Sps, Vec<Segment<'_>>)> {
        let missing = || Error::corrupt("an HEVC parameter set is missing");
        let pps = |id| self.pictures.iter().find(|pps| pps.id == id).ok_or_else(missing);
        let none = || Error::corrupt("the HEVC data holds no picture");
        let first = pps(self.segments.first().ok_or_else(none)?.1)?;
        let sps = self.sequences.iter().find(|sps| sps.id == first.sps).ok_or_else(missing)?;
        let (mut segments, mut slice) =
            (memory::with_capacity(self.segments.len())?, Slice::default());
        for (kind, id, payload) in &self.segments {
            let segment = Segment::parse(payload, *kind, sps, pps(*id)?, slice)?;
            let dependent = segment.slice.address != segment.address;
            let last = segments.last().map_or(first, |last: &Segment<'_>| last.pps);
            if segment.pps.sps != sps.id
                || segment.pps.cuts != first.cuts
                || dependent && *id != last.id
            {
                return Err(cabac::damaged());
            }
            slice = segment.slice;
            segments.push(segment);
        }
        Ok((sps, segments))
    }
}

/// Decodes the first picture among NAL units, unless it is wider or higher than `bounds`.
pub fn decode(units: &[&[u8]], bounds: (usize, usize), threads: Threads) -> Result<Picture> {
    let stream = Stream::parse(units)?;
    let (sps, segments) = stream.headers()?;
    if sps.width > bounds.0 || sps.height > bounds.1 {
        return Err(Error::corrupt("the HEVC picture is far larger than its container says"));
    }
    let threads = threads.for_pixels(sps.width * sps.height);
    let (maps, order) = Maps::new(sps, segments[0].pps)?;
    let (parser, canvas) =
        (Stage::new(Parser::new(sps, &segments, maps)), Stage::new(Canvas::new(sps)?));
    let batches = order.chunks(1 << (LOG_BATCH - 2 * sps.log_tree));
    pipeline::run(
        Threads::new(threads.count().min(2)),
        batches,
        |batch: &mut Batch, ticket, trees| {
            batch.blocks.clear();
            batch.levels.clear();
            ticket.pass(&parser, |parser| {
                trees.iter().try_for_each(|&at| parser.read_tree(at as usize, batch))
            })?;
            ticket.pass(&canvas, |canvas| {
                canvas.draw(batch);
                Ok::<(), Error>(())
            })
        },
    )?;
    let (maps, mut planes) = (parser.into_inner().finish()?, canvas.into_inner().planes);
    for (component, plane) in planes.iter_mut().enumerate() {
        deblock::apply(sps, &maps, component, plane, threads);
        sao::apply(sps, &maps, component, plane, threads)?;
    }
    Ok(Picture { sps: sps.clone(), planes })
}
