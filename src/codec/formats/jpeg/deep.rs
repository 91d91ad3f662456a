//! Samples of 9 to 16 bits at their full depth, which a profile or a mapping needs. The usual way
//! cuts them to 8 bits early, and is much faster.

use std::array::from_fn;

use super::block::{Block, Blocks, PLACES};
use super::colour::Conversion;
use super::frame::{Frame, Process, Scan};
use super::lossless;
use super::scan::Progress;
use super::tables::ZIGZAG;
use crate::codec::Result;
use crate::pixels::memory;

/// Interleaved grey, or red, green and blue, and how many of them a pixel has.
pub fn samples(frame: &Frame, scans: &[Scan<'_>], how: Conversion) -> Result<(Vec<u16>, usize)> {
    let (across, down) = frame.mcus();
    let unit = frame.unit();
    let strides: Vec<_> = frame.components.iter().map(|one| across * one.across * unit).collect();
    let mut planes = Vec::new();
    for (component, stride) in frame.components.iter().zip(&strides) {
        planes.push(memory::zeroed(stride * down * component.down * unit)?);
    }
    let mut store =
        |plane: usize, x, y: usize, sample| planes[plane][y * strides[plane] + x] = sample;
    match frame.process {
        Process::Lossless => {
            scans.iter().try_for_each(|scan| lossless::read_scan(frame, scan, &mut store))?
        }
        _ => transformed(frame, scans, &mut store)?,
    }

    let channels = how.components(frame).min(3);
    let mut samples: Vec<u16> = memory::zeroed(frame.width * frame.height * channels)?;
    let full = f32::from(frame.full());
    for (at, pixel) in samples.chunks_exact_mut(channels).enumerate() {
        for (index, (to, one)) in pixel.iter_mut().zip(&frame.components).enumerate() {
            let columns = nearest(at % frame.width, one.across, frame.across, frame.width);
            let rows = nearest(at / frame.width, one.down, frame.down, frame.height);
            let blend = |[near, far]: [u32; 2]| 3 * near + far;
            let sample = |x: usize, y: usize| u32::from(planes[index][y * strides[index] + x]);
            *to = ((blend(rows.map(|y| blend(columns.map(|x| sample(x, y))))) + 8) / 16) as u16;
        }
        if let (Conversion::Ycc, &mut [y, cb, cr]) = (how, &mut *pixel) {
            let [cb, cr] = [cb, cr].map(|chroma| f32::from(chroma) - (full + 1.0) / 2.0);
            let shifts = [1.402 * cr, -0.344_14 * cb - 0.714_14 * cr, 1.772 * cb];
            pixel.copy_from_slice(&shifts.map(|by| (f32::from(y) + by + 0.5).min(full) as u16));
        }
    }
    Ok((samples, channels))
}

/// The two samples nearest to a pixel, of a component that has `own` of them for `most` pixels.
///
/// As at 8 bits, only a component of half the resolution is interpolated.
fn nearest(pixel: usize, own: usize, most: usize, side: usize) -> [usize; 2] {
    let near = pixel * own / most;
    match pixel % 2 {
        _ if most != 2 * own => [near; 2],
        0 => [near, near.saturating_sub(1)],
        _ => [near, (near + 1).min((side - 1) / 2)],
    }
}

fn transformed(
    frame: &Frame,
    scans: &[Scan<'_>],
    store: &mut impl FnMut(usize, usize, usize, u16),
) -> Result<()> {
    let (mcus_across, mcus_down) = frame.mcus();
    let mut band = Vec::new();
    for component in &frame.components {
        let across = mcus_across * component.across;
        let count = across * component.down;
        let (coefficients, present) = (memory::zeroed(count)?, memory::zeroed(count)?);
        band.push(Blocks { coefficients, present, across });
    }
    let cosines: [[f32; 8]; 8] = from_fn(|x| {
        from_fn(|frequency| match frequency {
            0 => 0.125_f32.sqrt(),
            _ => (((2 * x + 1) * frequency) as f32 * std::f32::consts::PI / 16.0).cos() / 2.0,
        })
    });
    let full = f32::from(frame.full());
    let mut scans: Vec<_> = scans.iter().map(|scan| Progress::new(frame, scan)).collect();
    for row in 0..mcus_down {
        scans.iter_mut().for_each(|scan| scan.read(frame, row..row + 1, &mut band));
        for (index, (blocks, component)) in band.iter_mut().zip(&frame.components).enumerate() {
            let steps = component.quantiser.unwrap_or([0; 64]);
            for (at, block) in blocks.coefficients.iter().enumerate() {
                let (left, top) = (at % blocks.across, row * component.down + at / blocks.across);
                for (at, level) in inverse(block, &steps, &cosines).into_iter().enumerate() {
                    let sample = (level + full / 2.0 + 1.0).min(full) as u16;
                    store(index, left * 8 + at % 8, top * 8 + at / 8, sample);
                }
            }
            blocks.coefficients.fill([0; 64]);
            blocks.present.fill(0);
        }
    }
    Ok(())
}

fn inverse(block: &Block, steps: &[u16; 64], cosines: &[[f32; 8]; 8]) -> [f32; 64] {
    let mut values = [0.0; 64];
    for ((&natural, &place), &step) in ZIGZAG.iter().zip(&PLACES).zip(steps) {
        values[usize::from(natural)] = f32::from(block[usize::from(place)]) * f32::from(step);
    }
    // Each pass transforms the rows and makes them columns.
    let pass = |from: [f32; 64]| -> [f32; 64] {
        from_fn(|at| (0..8).map(|f| from[at % 8 * 8 + f] * cosines[at / 8][f]).sum())
    };
    pass(pass(values))
}
