//! Writing JFIF: YCbCr 4:2:0 or grey, sequential or progressive.

mod scans;
mod sink;
mod transform;

use fearless_simd::{Level, dispatch};

use self::scans::{PROGRESSION, Plan, SEQUENTIAL};
use self::sink::{Codes, Counts, Output, TABLES, Writer, fitted_table};
use self::transform::{Blocks, Planes, Transform};
use super::notes::ICC_PREFIX;
use super::tables::{HUFFMAN, QUANTISERS, marker};
use crate::codec::options::Resolution;
use crate::codec::{Encoded, Error, Report, Result, WriteOptions, exif};
use crate::pixels::parallel::Threads;
use crate::pixels::pipeline::{self, Stage};
use crate::pixels::rows::BACKDROP;
use crate::pixels::{Image, View, flatten, memory};

/// The format allows 65535, but libjpeg reads no more than this.
const MAX_SIDE: usize = 65_500;

const MAX_SEGMENT: usize = 65_533;

/// Few enough for a band's samples and coefficients to stay in the cache.
const BAND_BLOCKS: usize = 1024;

pub fn encode(picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
    let (width, height) = (picture.width(), picture.height());
    if picture.is_empty() {
        return Err(Error::request("the image is empty"));
    }
    if width.max(height) > MAX_SIDE {
        return Err(Error::request(format_args!("a side cannot be over {MAX_SIDE} pixels")));
    }
    let smoothed = (options.smooth > 0).then(|| smooth(picture, options)).transpose()?;
    let picture = smoothed.as_ref().map_or(picture, Image::view);
    let quantisers = quantisers(options.quality);
    let transform = Transform::new(picture, options, &quantisers);
    let threads = options.threads.for_pixels(width * height);
    let dpi = options.resolution.and_then(Resolution::dpi).map(|(x, y)| (whole(x), whole(y)));
    let mut bytes = headers(picture, options, dpi, &quantisers);
    if options.progressive || options.optimize {
        fitted_scans(&transform, options, threads, &mut bytes)?;
    } else {
        bytes = usual_scan(&transform, options, threads, bytes)?;
    }
    memory::reserve(&mut bytes, 2)?;
    bytes.extend([0xff, marker::END]);
    let report = Report::sized(width, height).dpi(dpi.map(|(x, y)| (x.into(), y.into())));
    Ok(Encoded { bytes, report })
}

/// Cuts off the fraction, as Img does, but not one that only rounding error made.
fn whole(dpi: f64) -> u16 {
    (dpi + 1e-6) as u16
}

fn quantisers(quality: u8) -> [[u8; 64]; 2] {
    let quality = u32::from(quality.clamp(1, 100));
    let percent = if quality < 50 { 5000 / quality } else { 200 - 2 * quality };
    QUANTISERS
        .map(|table| table.map(|step| ((u32::from(step) * percent + 50) / 100).clamp(1, 255) as u8))
}

/// Gives each of a pixel's eight neighbours a weight of `smooth` in 1024.
fn smooth(picture: View<'_>, options: &WriteOptions) -> Result<Image> {
    let (width, height) = (picture.width(), picture.height());
    let weight = u32::from(options.smooth.min(100));
    let shown =
        |x: usize, y: usize| match picture.row(y.clamp(1, height) - 1)[x.clamp(1, width) - 1] {
            pixel if options.background.is_some() => flatten::pixel(pixel, options.background),
            [.., 0] if options.with_alpha => BACKDROP,
            pixel => pixel,
        };
    let mut image = Image::new(width, height)?;
    for (y, row) in image.view_mut().rows().enumerate() {
        for (x, to) in row.iter_mut().enumerate() {
            let square: [_; 9] = std::array::from_fn(|at| shown(x + at % 3, y + at / 3));
            let mix = |c: usize| {
                let sum: u32 = square.iter().map(|pixel| u32::from(pixel[c])).sum();
                ((sum * weight + u32::from(square[4][c]) * (1024 - 9 * weight) + 512) >> 10) as u8
            };
            *to = [mix(0), mix(1), mix(2), 0xff];
        }
    }
    Ok(image)
}

fn segment(out: &mut Vec<u8>, code: u8, pieces: &[&[u8]]) {
    let body = pieces.concat();
    out.extend([0xff, code]);
    out.extend((body.len() as u16 + 2).to_be_bytes());
    out.extend(body);
}

fn headers(
    picture: View<'_>,
    options: &WriteOptions,
    dpi: Option<(u16, u16)>,
    quantisers: &[[u8; 64]; 2],
) -> Vec<u8> {
    let mut out = vec![0xff, marker::START];
    let (unit, x, y) = match dpi {
        Some((x @ 1.., y @ 1..)) => (1, x, y),
        _ => (0, 1, 1),
    };
    segment(
        &mut out,
        marker::JFIF,
        &[b"JFIF\0\x01\x01", &[unit], &x.to_be_bytes(), &y.to_be_bytes(), &[0, 0]],
    );
    if let Some(block) = options.exif.as_ref().filter(|block| block.len() + 6 <= MAX_SEGMENT) {
        segment(&mut out, marker::EXIF, &[exif::PREFIX, block]);
    }
    let icc = options.icc.as_deref().filter(|_| !options.grey).unwrap_or_default();
    let pieces = icc.chunks(MAX_SEGMENT - ICC_PREFIX.len() - 2);
    let count = u8::try_from(pieces.len()).unwrap_or(0);
    for (number, piece) in (1..=count).zip(pieces) {
        segment(&mut out, marker::ICC, &[ICC_PREFIX, &[number, count], piece]);
    }
    if let Some(comment) = options.comment.as_deref().filter(|comment| !comment.is_empty()) {
        let end = (0..=MAX_SEGMENT).rfind(|&at| comment.is_char_boundary(at)).unwrap_or(0);
        segment(&mut out, marker::COMMENT, &[&comment.as_bytes()[..end]]);
    }
    for (slot, quantiser) in (0..if options.grey { 1 } else { 2 }).zip(quantisers) {
        segment(&mut out, marker::QUANTISERS, &[&[slot], quantiser]);
    }
    let components: &[u8] = match options.grey {
        true => &[1, 1, 0x11, 0],
        false => &[3, 1, 0x22, 0, 2, 0x11, 1, 3, 0x11, 1],
    };
    let [width, height] =
        [picture.width(), picture.height()].map(|side| (side as u16).to_be_bytes());
    let code = if options.progressive { marker::PROGRESSIVE } else { marker::BASELINE };
    segment(&mut out, code, &[&[8], &height, &width, components]);
    out
}

/// The tables that are not empty, and the header of a scan.
fn begin_scan(mut out: Vec<u8>, plan: &Plan, grey: bool, tables: [&[u8]; TABLES]) -> Output {
    for table in [0, 2, 1, 3].into_iter().take(if grey { 2 } else { 4 }) {
        if !tables[table].is_empty() {
            segment(
                &mut out,
                marker::HUFFMAN,
                &[&[(table / 2 * 16 + table % 2) as u8], tables[table]],
            );
        }
    }
    let all = 0..if grey { 1 } else { 3 };
    let components = plan.component.map_or(all, |one| one as u8..one as u8 + 1);
    let selectors: Vec<u8> =
        components.flat_map(|index| [index + 1, index.min(1) * 0x11]).collect();
    let bits = if plan.refines { (plan.shift + 1) << 4 | plan.shift } else { plan.shift };
    segment(
        &mut out,
        marker::SCAN,
        &[&[selectors.len() as u8 / 2], &selectors, &[plan.first, plan.last, bits]],
    );
    Output::new(out)
}

/// One scan with the standard tables.
///
/// Bands are coded at the same time and joined bit to bit, so no restart markers are needed.
fn usual_scan(
    transform: &Transform<'_>,
    options: &WriteOptions,
    threads: Threads,
    headers: Vec<u8>,
) -> Result<Vec<u8>> {
    let [[dc_luma, dc_chroma], [ac_luma, ac_chroma]] = HUFFMAN;
    let tables = [dc_luma, dc_chroma, ac_luma, ac_chroma];
    let codes = Codes::new(tables);
    let (layout, (across, down)) = (transform.layout(), transform.mcus());
    let per_row = across * layout.len();
    let band_rows = (BAND_BLOCKS / per_row).clamp(1, down);
    let last_dc = Stage::new([0; 3]);
    let output = Stage::new(begin_scan(headers, &SEQUENTIAL, options.grey, tables));
    let jobs = (0..down).step_by(band_rows).map(|first| first..down.min(first + band_rows));
    pipeline::run(
        threads,
        jobs,
        |(planes, blocks, room): &mut (Planes, Blocks, Vec<u8>), ticket, rows| {
            if blocks.present.is_empty() {
                *blocks = Blocks::new(band_rows * per_row)?;
            }
            let count = rows.len() * per_row;
            transform.run(rows, planes, &mut blocks.coefficients, &mut blocks.present);
            let dc = ticket.pass(&last_dc, |dc| {
                let before = *dc;
                for (&component, block) in
                    layout.iter().zip(&blocks.coefficients[count - layout.len()..])
                {
                    dc[component] = block[0];
                }
                Ok::<_, Error>(before)
            })?;
            let writer = dispatch!(Level::new(), _simd => {
                let mut writer = Writer::new(&codes, room);
                scans::sequential(&mut writer, layout, blocks, count, dc).map(|()| writer)
            })?;
            ticket.pass(&output, |output| output.append(writer))
        },
    )?;
    Ok(output.into_inner().finish())
}

/// Scans with tables of their own, for which every block must be known first.
fn fitted_scans(
    transform: &Transform<'_>,
    options: &WriteOptions,
    threads: Threads,
    out: &mut Vec<u8>,
) -> Result<()> {
    let (across, down) = transform.mcus();
    let per_row = across * transform.layout().len();
    let mut blocks = Blocks::new(per_row * down)?;
    let rows = blocks.coefficients.chunks_mut(per_row).zip(blocks.present.chunks_mut(per_row));
    threads.try_for_each(rows.enumerate(), |planes: &mut Planes, (row, (blocks, present))| {
        transform.run(row..row + 1, planes, blocks, present);
        Ok::<(), Error>(())
    })?;
    let plans = if options.progressive { &PROGRESSION[..] } else { &[SEQUENTIAL] };
    let plans = plans.iter().filter(|plan| !options.grey || plan.component.unwrap_or(0) == 0);
    let mut scans: Vec<_> = plans.map(|plan| (plan, Vec::new())).collect();
    threads.try_for_each(scans.iter_mut().rev(), |room: &mut Vec<u8>, (plan, bytes)| {
        let mut counts = Counts([[0; 256]; TABLES]);
        plan.write(&mut counts, transform, &blocks)?;
        let tables = counts.0.each_ref().map(fitted_table);
        let tables = tables.each_ref().map(Vec::as_slice);
        let codes = Codes::new(tables);
        let mut writer = Writer::new(&codes, room);
        plan.write(&mut writer, transform, &blocks)?;
        let mut output = begin_scan(Vec::new(), plan, options.grey, tables);
        output.append(writer)?;
        *bytes = output.finish();
        Ok::<(), Error>(())
    })?;
    for (_, bytes) in scans {
        memory::reserve(out, bytes.len())?;
        out.extend(bytes);
    }
    Ok(())
}
