//! Undoing the row filters.

use fearless_simd::{Level, dispatch, prelude::*, u8x16, u8x64, u32x16};

use crate::codec::Result;
use crate::pixels::{Rgba, memory, rows};

pub const NONE: u8 = 0;
pub const SUB: u8 = 1;
pub const UP: u8 = 2;
pub const AVERAGE: u8 = 3;
pub const PAETH: u8 = 4;

/// How many rows are unfiltered at once.
pub const GROUP: usize = 16;

/// Paeth's predictor, put so that it needs no more than 8 bits.
#[inline(always)]
pub fn paeth(left: u8, above: u8, corner: u8) -> u8 {
    let (low, high) = (left.min(above), left.max(above));
    let (from_low, from_high) = (corner.saturating_sub(low), high.saturating_sub(corner));
    let other = if from_low <= from_high.saturating_sub(from_low) { high } else { corner };
    if from_high <= from_low.saturating_sub(from_high) { low } else { other }
}

#[inline(always)]
pub fn average(left: u8, above: u8) -> u8 {
    (left & above) + ((left ^ above) >> 1)
}

/// Unfilters `band`, whose rows each begin with their filter and have the length of `above` after
/// it. `above` is the row before them, and is left as the last of them.
pub fn band(
    band: &mut [u8],
    above: &mut [u8],
    pixel_len: usize,
    room: &mut Vec<Rgba>,
) -> Result<()> {
    let stride = above.len() + 1;
    for group in band.chunks_mut(stride * GROUP) {
        let serial = group.iter().step_by(stride).filter(|&&filter| filter != NONE && filter != UP);
        if matches!(pixel_len, 3 | 4) && serial.count() > 2 {
            staggered(group, above, pixel_len, room)?;
        } else {
            let mut previous: &[u8] = above;
            for row in group.chunks_exact_mut(stride) {
                let plain = match pixel_len {
                    1 => plain::<1>,
                    2 => plain::<2>,
                    3 => plain::<3>,
                    4 => plain::<4>,
                    6 => plain::<6>,
                    _ => plain::<8>,
                };
                plain(row[0], &mut row[1..], previous);
                previous = &row[1..];
            }
        }
        above.copy_from_slice(&group[group.len() + 1 - stride..]);
    }
    Ok(())
}

fn plain<const N: usize>(filter: u8, row: &mut [u8], above: &[u8]) {
    #[inline(always)]
    fn along<const N: usize>(row: &mut [u8], above: &[u8], predict: impl Fn(u8, u8, u8) -> u8) {
        let (mut left, mut corner) = ([0; N], [0; N]);
        for (pixel, above) in row.as_chunks_mut::<N>().0.iter_mut().zip(above.as_chunks::<N>().0) {
            left = std::array::from_fn(|c| {
                pixel[c].wrapping_add(predict(left[c], above[c], corner[c]))
            });
            (*pixel, corner) = (left, *above);
        }
    }
    match filter {
        SUB => along::<N>(row, above, |left, _, _| left),
        UP => row.iter_mut().zip(above).for_each(|(to, &above)| *to = to.wrapping_add(above)),
        AVERAGE => along::<N>(row, above, |left, above, _| average(left, above)),
        PAETH => along::<N>(row, above, paeth),
        _ => {}
    }
}

/// Unfilters up to [`GROUP`] rows of three- or four-byte pixels together.
///
/// Each pixel waits for the one on its left, so one row cannot fill a vector. But with each row
/// moved one pixel further right than the last, a column depends only on the columns before it.
fn staggered(group: &mut [u8], above: &[u8], pixel_len: usize, room: &mut Vec<Rgba>) -> Result<()> {
    let (stride, width) = (above.len() + 1, above.len() / pixel_len);
    // An odd number of cache lines, so that the rows do not compete for one place in the cache.
    let pitch = ((width + GROUP).div_ceil(16) | 1) * 16;
    if room.len() < pitch * (GROUP + 1) {
        *room = memory::zeroed(pitch * (GROUP + 1))?;
    }
    let (top, lanes) = room[..pitch * (GROUP + 1)].split_at_mut(pitch);
    let load = |from: &[u8], to: &mut [Rgba]| match pixel_len {
        3 => rows::from_rgb(from, to),
        _ => to[..width].as_flattened_mut().copy_from_slice(from),
    };
    load(above, top);
    let mut filters = [[NONE; 4]; GROUP];
    for (y, (row, lane)) in
        group.chunks_exact(stride).zip(lanes.chunks_exact_mut(pitch)).enumerate()
    {
        filters[y] = [row[0]; 4];
        lane[..y].fill([0; 4]);
        load(&row[1..], &mut lane[y..]);
    }
    dispatch!(Level::new(), simd => sweep(simd, filters.as_flattened(), top, lanes, width + GROUP));
    for (y, (row, lane)) in
        group.chunks_exact_mut(stride).zip(lanes.chunks_exact(pitch)).enumerate()
    {
        match pixel_len {
            3 => rows::to_rgb(&lane[y..], &mut row[1..]),
            _ => row[1..].copy_from_slice(lane[y..y + width].as_flattened()),
        }
    }
    Ok(())
}

#[inline(always)]
fn sweep<S: Simd>(simd: S, filters: &[u8], top: &[Rgba], lanes: &mut [Rgba], columns: usize) {
    let filters = u8x64::from_slice(simd, filters);
    let (zero, ones) = (u8x64::splat(simd, 0), u8x64::splat(simd, 0xff));
    // Paeth's predictor is also the first three filters', once the unused neighbours are zeroed.
    let uses_corner = filters.simd_eq(PAETH).select(ones, zero);
    let uses_left = filters.simd_eq(SUB).select(ones, uses_corner);
    let uses_above = filters.simd_eq(UP).select(ones, uses_corner);
    let averages = filters.simd_eq(AVERAGE);
    let (mut left, mut corner) = (zero, zero);
    let top = top.as_chunks::<4>().0;
    let mut rows = lanes.as_flattened_mut().as_chunks_mut::<16>().0.chunks_exact_mut(top.len());
    let mut rows: [_; GROUP] = std::array::from_fn(|_| rows.next().unwrap_or_default());
    for (x, top) in top.iter().enumerate().take(columns.div_ceil(4)) {
        let mut block = [u32x16::splat(simd, 0); 4];
        for (to, rows) in block.iter_mut().zip(rows.as_chunks::<4>().0) {
            let upper =
                u8x16::load_array(simd, rows[0][x]).combine(u8x16::load_array(simd, rows[1][x]));
            let lower =
                u8x16::load_array(simd, rows[2][x]).combine(u8x16::load_array(simd, rows[3][x]));
            *to = upper.combine(lower).bitcast();
        }
        let ((a, b), (c, d)) = (block[0].deinterleave(block[1]), block[2].deinterleave(block[3]));
        ((block[0], block[2]), (block[1], block[3])) = (a.deinterleave(c), b.deinterleave(d));
        for (column, &top) in block.iter_mut().zip(top) {
            let top = u32x16::splat(simd, u32::from_ne_bytes(top));
            let above = top.slide::<15>(left.bitcast::<u32x16<S>>()).to_bytes();
            let (a, b, c) = (left & uses_left, above & uses_above, corner & uses_corner);
            let (low, high) = (a.min(b), a.max(b));
            let (from_low, from_high) = (c.saturating_sub(low), high.saturating_sub(c));
            let other = from_low.simd_le(from_high.saturating_sub(from_low)).select(high, c);
            let paeth = from_high.simd_le(from_low.saturating_sub(from_high)).select(low, other);
            let average = (left & above) + ((left ^ above) >> 1);
            (left, corner) = (column.to_bytes() + averages.select(average, paeth), above);
            *column = left.bitcast();
        }
        let ((a, c), (b, d)) = (block[0].interleave(block[2]), block[1].interleave(block[3]));
        ((block[0], block[1]), (block[2], block[3])) = (a.interleave(b), c.interleave(d));
        for (from, rows) in block.iter().zip(rows.as_chunks_mut::<4>().0) {
            for (row, &bytes) in rows.iter_mut().zip(from.to_bytes().as_chunks().0) {
                row[x] = bytes;
            }
        }
    }
}
