//! Decoding a picture band by band, on several threads.
//!
//! All the scans advance together, so even a progressive picture never has more than a band of
//! coefficients per thread, and two threads can be in different scans at once.

use super::block::Blocks;
use super::colour::{Painter, Plane, Stretched};
use super::frame::Scan;
use super::idct::Idct;
use super::scan::Progress;
use crate::codec::{Error, Result};
use crate::pixels::parallel::Threads;
use crate::pixels::pipeline::{self, Stage};
use crate::pixels::{ViewMut, memory};

/// Few enough for a band's coefficients, samples and pixels to stay in the cache.
const BAND_PIXELS: usize = 1 << 16;

#[derive(Default)]
struct Scratch {
    blocks: Vec<Blocks>,
    planes: Vec<Plane>,
    stretched: [Stretched; 4],
}

impl Scratch {
    fn new(painter: &Painter<'_>, mcu_rows: usize, side: usize) -> Result<Self> {
        let mut scratch = Self::default();
        for component in &painter.frame.components {
            let (across, down) =
                (painter.frame.mcus().0 * component.across, mcu_rows * component.down);
            let (coefficients, present) =
                (memory::zeroed(across * down)?, memory::zeroed(across * down)?);
            scratch.blocks.push(Blocks { coefficients, present, across });
            let samples = memory::zeroed(across * side * (down * side + 1))?;
            scratch.planes.push(Plane { samples, stride: across * side, top: 0 });
        }
        scratch.planes.truncate(painter.conversion.components(painter.frame));
        Ok(scratch)
    }
}

/// Fills `out`, each block giving `side` by `side` samples.
pub fn decode(
    painter: &Painter<'_>,
    scans: &[Scan<'_>],
    side: usize,
    threads: Threads,
    out: ViewMut<'_>,
) -> Result<()> {
    let frame = painter.frame;
    let (mcus_across, mcus_down) = frame.mcus();
    let band_rows =
        (BAND_PIXELS / (mcus_across * frame.across * frame.down * 64)).clamp(1, mcus_down);
    let used = &frame.components[..painter.conversion.components(frame)];
    let transforms: Vec<_> = (used.iter())
        .map(|component| Idct::new(&component.quantiser.unwrap_or([0; 64]), frame.precision, side))
        .collect();
    let needed = |scan: &&Scan<'_>| {
        (side > 1 || scan.first == 0) && scan.parts.iter().any(|part| part.component < used.len())
    };
    let stages: Vec<_> =
        scans.iter().filter(needed).map(|scan| Stage::new(Progress::new(frame, scan))).collect();
    // A band's last row of pixels is blended with samples of the next band, which so paints it.
    let last_rows = Stage::new(vec![Vec::new(); used.len()]);
    let band_height = band_rows * frame.down * side;
    let mut rest = Some(out);
    let jobs = (0..mcus_down).step_by(band_rows).map(move |first| {
        let rows = first..mcus_down.min(first + band_rows);
        let height =
            if rows.end == mcus_down { usize::MAX } else { band_height - usize::from(first == 0) };
        let (band, below) = rest.take().map(|rest| rest.split(height)).unzip();
        rest = below;
        (rows, band)
    });
    let threads = threads.for_pixels(frame.width * frame.height);
    pipeline::run(threads, jobs, |scratch: &mut Scratch, ticket, (rows, out)| {
        if scratch.blocks.is_empty() {
            *scratch = Scratch::new(painter, band_rows, side)?;
        }
        let Scratch { blocks, planes, stretched } = scratch;
        for stage in &stages {
            ticket.pass(stage, |progress| {
                progress.read(frame, rows.clone(), blocks);
                Ok::<(), Error>(())
            })?;
        }
        for (index, plane) in planes.iter_mut().enumerate() {
            let down = used[index].down;
            plane.top = rows.start * down * side;
            let samples = &mut plane.samples[plane.stride..];
            transforms[index].run(&mut blocks[index], rows.len() * down, samples);
        }
        ticket.pass(&last_rows, |last_rows| {
            for (Plane { samples, stride, .. }, last) in planes.iter_mut().zip(last_rows) {
                samples[..last.len()].copy_from_slice(last);
                last.clear();
                last.extend_from_slice(&samples[samples.len() - *stride..]);
            }
            Ok::<(), Error>(())
        })?;
        if let Some(out) = out {
            painter.paint(
                planes,
                stretched,
                (rows.start * frame.down * side).saturating_sub(1),
                out,
            );
        }
        Ok(())
    })
}
