//! Writing PNG and APNG.

use fearless_simd::{Level, dispatch};

use super::chunks::COMMENT;
use super::header::{Colour, Header, MAX_NUMBER, Pass, SIGNATURE};
use super::unfilter::{AVERAGE, NONE, PAETH, SUB, UP, average, paeth};
use crate::codec::options::Resolution;
use crate::codec::{Encoded, Error, Report, Result, WriteOptions, canvas, deflate, limits};
use crate::pixels::parallel::Threads;
use crate::pixels::{Image, Rect, Rgba, View, memory, rows};

/// Longer text is compressed.
const MAX_PLAIN_TEXT: usize = 1024;

const MAX_CHUNK: usize = 1 << 20;

/// Writes one picture, or several as an animation.
pub fn encode(pictures: &[View<'_>], options: &WriteOptions) -> Result<Encoded> {
    let (width, height) = canvas::size_for(pictures);
    let animated = pictures.len() > 1;
    if (width == 0 || height == 0) && (animated || !options.as_tk) {
        return Err(Error::request("the image is empty"));
    }
    limits::check_frames(pictures.len())?;
    let is_opaque = || !animated && pictures.iter().all(|picture| picture.is_opaque());
    let colour = match (options.grey, options.with_alpha && !(options.as_tk && is_opaque())) {
        (true, true) => Colour::GreyAlpha,
        (true, false) => Colour::Grey,
        (false, true) => Colour::Rgba,
        (false, false) => Colour::Rgb,
    };
    let header =
        Header { width, height, depth: 8, colour, interlaced: options.interlace && !animated };
    let mut out = SIGNATURE.to_vec();
    let size = [be(width), be(height)].concat();
    chunk(&mut out, b"IHDR", &[&size, &[8, colour as u8, 0, 0, header.interlaced.into()]])?;
    if let Some(icc) = options.icc.as_ref().filter(|_| !options.grey) {
        chunk(&mut out, b"iCCP", &[b"ICC profile\0\0", &packed(icc)?])?;
    }
    if let Some(block) = &options.exif {
        chunk(&mut out, b"eXIf", &[block])?;
    }
    if let Some((x, y, metres)) = options.resolution.and_then(density) {
        chunk(&mut out, b"pHYs", &[&be(x), &be(y), &[metres.into()]])?;
    }
    let tags = options.tags.iter().map(|(key, text)| (key.as_str(), text));
    for (key, value) in tags.chain(options.comment.iter().map(|comment| (COMMENT, comment))) {
        text(&mut out, key, value)?;
    }
    if animated {
        chunk(&mut out, b"acTL", &[&be(pictures.len()), &options.plays.to_be_bytes()])?;
    }
    let mut sequence = (0..).map(be);
    let mut next = || sequence.next().unwrap_or_default();
    for (index, &picture) in pictures.iter().enumerate() {
        if animated {
            let delay = delay(options.delay_of(index));
            chunk(&mut out, b"fcTL", &[&next(), &size, &[0; 8], &delay, &[0, 0]])?;
        }
        for data in compress(picture, header, options.threads)?.chunks(MAX_CHUNK) {
            match index {
                0 => chunk(&mut out, b"IDAT", &[data])?,
                _ => chunk(&mut out, b"fdAT", &[&next(), data])?,
            }
        }
    }
    chunk(&mut out, b"IEND", &[])?;
    let mut report = Report::sized(width, height).dpi(options.resolution.and_then(Resolution::dpi));
    if !options.tags.is_empty() {
        let tags = options.tags.iter().map(|(key, text)| format!("\t  {key}: {text}"));
        report = tags.fold(report.text("\tTags:"), Report::text);
    }
    Ok(Encoded { bytes: out, report })
}

fn be(number: usize) -> [u8; 4] {
    (number as u32).to_be_bytes()
}

fn chunk(out: &mut Vec<u8>, name: &[u8; 4], pieces: &[&[u8]]) -> Result<()> {
    let len = pieces.iter().map(|piece| piece.len()).sum::<usize>();
    if len > MAX_NUMBER {
        return Err(Error::request("a text is too long"));
    }
    memory::reserve(out, len + 12)?;
    out.extend(be(len));
    let start = out.len();
    out.extend(name);
    pieces.iter().for_each(|piece| out.extend_from_slice(piece));
    out.extend(crc32fast::hash(&out[start..]).to_be_bytes());
    Ok(())
}

/// Pixels per unit across and down, and whether the unit is the metre.
fn density(resolution: Resolution) -> Option<(usize, usize, bool)> {
    let (x, y, metres) = match resolution {
        Resolution::Dpi(x, y) => (x / 0.0254, y / 0.0254, true),
        Resolution::PerMetre(x, y) => (x.into(), y.into(), true),
        // As Tk 9 writes and reads it.
        Resolution::Aspect(aspect) => (65536.0, 65536.0 * aspect, false),
    };
    let [x, y] = [x, y].map(|count| (count.round() as usize).min(MAX_NUMBER));
    (x > 0 && y > 0).then_some((x, y, metres))
}

/// A fraction of seconds, in the finest unit that can hold it.
fn delay(milliseconds: u32) -> [u8; 4] {
    let fraction =
        |unit: u32| Some(u32::from(u16::try_from(milliseconds / unit).ok()?) << 16 | (1000 / unit));
    [1, 10, 100, 1000].into_iter().find_map(fraction).unwrap_or(0xffff_0001).to_be_bytes()
}

fn packed(bytes: &[u8]) -> Result<Vec<u8>> {
    deflate::zlib_pieces(1, Threads::ONE, |_, piece| {
        piece.extend_from_slice(bytes);
        Ok(())
    })
}

fn text(out: &mut Vec<u8>, key: &str, text: &str) -> Result<()> {
    let latin = |text: &str| {
        text.chars().map(|c| u8::try_from(c).ok().filter(|&c| c != 0)).collect::<Option<Vec<u8>>>()
    };
    let Some(keyword) = latin(key).filter(|keyword| (1..80).contains(&keyword.len())) else {
        return Err(Error::request(format_args!(
            "the key \"{key}\" is not 1 to 79 Latin-1 characters"
        )));
    };
    let (latin, long) = (latin(text), text.len() > MAX_PLAIN_TEXT);
    let mut bytes = latin.clone().unwrap_or_else(|| text.into());
    if long {
        bytes = packed(&bytes)?;
    }
    match (latin, long) {
        (Some(_), false) => chunk(out, b"tEXt", &[&keyword, &[0], &bytes]),
        (Some(_), true) => chunk(out, b"zTXt", &[&keyword, &[0, 0], &bytes]),
        (None, _) => chunk(out, b"iTXt", &[&keyword, &[0, long.into(), 0, 0, 0], &bytes]),
    }
}

/// The zlib stream of `picture`, padded to the header's size.
fn compress(picture: View<'_>, header: Header, threads: Threads) -> Result<Vec<u8>> {
    if (picture.width(), picture.height()) != (header.width, header.height) {
        let mut padded = Image::new(header.width, header.height)?;
        padded.view_mut().crop(Rect::whole(picture.width(), picture.height())).copy_from(picture);
        return compress(padded.view(), header, threads);
    }
    if picture.is_empty() {
        return packed(&[]);
    }
    // The small passes share a piece, since each piece has its own Huffman tables.
    let mut pieces = vec![Vec::new()];
    let mut len = 0;
    for (pass, rows) in header.bands(deflate::PIECE_LEN, 1) {
        if len > deflate::PIECE_LEN / 2 {
            pieces.push(Vec::new());
            len = 0;
        }
        len += rows.len() * header.row_len(&pass);
        pieces.last_mut().into_iter().for_each(|piece| piece.push((pass, rows.clone())));
    }
    let threads = threads.for_pixels(4 * header.width * header.height);
    deflate::zlib_rows::<2>(pieces.len(), header.colour.channels(), threads, |index, piece| {
        let deflate::Rows { bytes: out, starts } = piece;
        for (pass, rows) in &pieces[index] {
            let (channels, len) = (header.colour.channels(), header.row_len(pass));
            // A pixel of zeros comes before each row, as the filters assume.
            let (mut row, mut above) =
                (memory::zeroed(channels + len)?, memory::zeroed(channels + len)?);
            let mut gathered = memory::zeroed(pass.width)?;
            memory::reserve(out, rows.len() * (len + 1))?;
            for y in rows.start.saturating_sub(1)..rows.end {
                store(gather(picture, pass, y, &mut gathered), header.colour, &mut row[channels..]);
                if y >= rows.start {
                    starts.push(out.len() + 1);
                    dispatch!(Level::new(), _simd => filter(&row, &above, channels, out));
                }
                std::mem::swap(&mut row, &mut above);
            }
        }
        Ok(())
    })
}

fn gather<'a>(picture: View<'a>, pass: &Pass, y: usize, room: &'a mut [Rgba]) -> &'a [Rgba] {
    let row = &picture.row(pass.top + y * pass.step_y)[pass.left..];
    if pass.step_x == 1 {
        return row;
    }
    room.iter_mut().zip(row.chunks(pass.step_x)).for_each(|(to, from)| *to = from[0]);
    room
}

fn store(pixels: &[Rgba], colour: Colour, to: &mut [u8]) {
    match colour {
        Colour::Rgba => to.copy_from_slice(pixels.as_flattened()),
        Colour::Rgb => rows::to_rgb(pixels, to),
        Colour::GreyAlpha => {
            to.as_chunks_mut().0.iter_mut().zip(pixels).for_each(|(to, p)| *to = [p[0], p[3]])
        }
        _ => to.iter_mut().zip(pixels).for_each(|(to, pixel)| *to = pixel[0]),
    }
}

/// A sample, and those to its left, above it and in the corner between.
type Neighbourhood<'a> = (((&'a u8, &'a u8), &'a u8), &'a u8);

/// What each filter, by its number, leaves of a sample.
#[inline(always)]
fn residuals((((&own, &left), &above), &corner): Neighbourhood<'_>) -> [u8; 5] {
    let less = |prediction| own.wrapping_sub(prediction);
    [own, less(left), less(above), less(average(left, above)), less(paeth(left, above, corner))]
}

/// Appends `row` with the filter that leaves the smallest numbers.
#[inline(always)]
fn filter(row: &[u8], above: &[u8], channels: usize, out: &mut Vec<u8>) {
    // Sums of this many samples fit 16 bits, of which a vector holds twice as many as of 32.
    const RUN: usize = 256;
    let len = row.len() - channels;
    let samples = |from: usize, to: usize| {
        let (own, upper) = (&row[channels..][from..to], &above[channels..][from..to]);
        own.iter().zip(&row[from..to]).zip(upper).zip(&above[from..to])
    };
    let mut costs = [0u64; 5];
    for from in (0..len).step_by(RUN) {
        let mut sums = [0u16; 5];
        for sample in samples(from, len.min(from + RUN)) {
            for (sum, residual) in sums.iter_mut().zip(residuals(sample)) {
                *sum += u16::from((residual as i8).unsigned_abs());
            }
        }
        costs.iter_mut().zip(sums).for_each(|(cost, sum)| *cost += u64::from(sum));
    }
    let best = (NONE..=PAETH).min_by_key(|&filter| costs[usize::from(filter)]).unwrap_or(NONE);
    out.push(best);
    let start = out.len();
    out.resize(start + len, 0);
    let pairs = out[start..].iter_mut().zip(samples(0, len));
    match best {
        SUB => apply::<SUB>(pairs),
        UP => apply::<UP>(pairs),
        AVERAGE => apply::<AVERAGE>(pairs),
        PAETH => apply::<PAETH>(pairs),
        _ => apply::<NONE>(pairs),
    }
}

#[inline(always)]
fn apply<'a, const FILTER: u8>(pairs: impl Iterator<Item = (&'a mut u8, Neighbourhood<'a>)>) {
    for (to, sample) in pairs {
        *to = residuals(sample)[usize::from(FILTER)];
    }
}
