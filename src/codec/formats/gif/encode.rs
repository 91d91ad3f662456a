//! Writing GIF.

use super::layout::{APPLICATION, COMMENT, CONTROL, EXTENSION, IMAGE, LOOPING, TRAILER};
use super::lzw;
use crate::codec::options::Resolution;
use crate::codec::{Encoded, Error, Report, Result, WriteOptions, canvas, limits};
use crate::pixels::quantise::{self, Indexed};
use crate::pixels::{View, memory};

const RESTORE_BACKGROUND: u8 = 2 << 2;

fn sub_blocks(out: &mut Vec<u8>, data: &[u8]) -> Result<()> {
    memory::reserve(out, data.len() + data.len() / 255 + 8)?;
    for block in data.chunks(255) {
        out.push(block.len() as u8);
        out.extend_from_slice(block);
    }
    out.push(0);
    Ok(())
}

fn size(width: usize, height: usize) -> Result<[u8; 4]> {
    match (u16::try_from(width), u16::try_from(height)) {
        (Ok(width), Ok(height)) => Ok((u32::from(height) << 16 | u32::from(width)).to_le_bytes()),
        _ => Err(Error::request("a side cannot be over 65535 pixels")),
    }
}

/// A colour table, and the bits that an index into it takes.
fn table(picture: &Indexed) -> (Vec<u8>, u8) {
    let len = picture.palette.len().next_power_of_two().max(2);
    let mut table = picture.palette.as_flattened().to_vec();
    table.resize(3 * len, 0);
    (table, len.ilog2() as u8)
}

/// The screen descriptor, with the first frame's colours, and the extensions of the whole file.
fn begin(
    screen: [u8; 4],
    first: &Indexed,
    animated: bool,
    options: &WriteOptions,
) -> Result<Vec<u8>> {
    let aspect = match options.resolution {
        Some(Resolution::Aspect(aspect)) if aspect > 0.0 => {
            // A call of `round` is made even with no aspect, which valgrind reports.
            (aspect * 64.0 - 15.0 + 0.5).max(1.0) as u8
        }
        _ => 0,
    };
    let (table, bits) = table(first);
    let is_plain = !options.with_alpha && !animated && aspect == 0 && options.comment.is_none();
    let signature = if options.as_tk && is_plain { b"GIF87a" } else { b"GIF89a" };
    let mut out = [signature, &screen[..], &[0xf0 | (bits - 1), 0, aspect], &table].concat();
    if animated && options.plays != 1 {
        let [low, high] =
            u16::try_from(options.plays.saturating_sub(1)).unwrap_or(u16::MAX).to_le_bytes();
        out.extend(
            [&[EXTENSION, APPLICATION, LOOPING.len() as u8], LOOPING, &[3, 1, low, high, 0]]
                .concat(),
        );
    }
    if let Some(comment) = options.comment.as_deref().filter(|comment| !comment.is_empty()) {
        let latin: Option<Vec<u8>> = comment.chars().map(|c| c.try_into().ok()).collect();
        out.extend([EXTENSION, COMMENT]);
        sub_blocks(&mut out, latin.as_deref().unwrap_or(comment.as_bytes()))?;
    }
    Ok(out)
}

/// Writes one picture, or several as an animation.
pub fn encode(pictures: &[View<'_>], options: &WriteOptions) -> Result<Encoded> {
    limits::check_frames(pictures.len())?;
    let (width, height) = canvas::size_for(pictures);
    let (screen, animated) = (size(width, height)?, pictures.len() > 1);
    let shows_through = |picture: &View<'_>| {
        (picture.width(), picture.height()) != (width, height)
            || (options.with_alpha && picture.rows().flatten().any(|pixel| pixel[3] == 0))
    };
    // Readers clear a frame away reliably only if it has a transparent colour, used or not.
    let clears = animated && pictures.iter().any(shows_through);
    let settings = quantise::Settings {
        with_alpha: options.with_alpha,
        reserve_clear: clears,
        dither: options.dither,
        threads: options.threads,
    };
    let mut out = Vec::new();
    for (index, &picture) in pictures.iter().enumerate() {
        let indexed = quantise::reduce(picture, settings)?;
        if index == 0 {
            out = begin(screen, &indexed, animated, options)?;
        }
        if animated || indexed.clear.is_some() {
            let delay = if animated { options.delay_of(index).saturating_add(5) / 10 } else { 0 };
            let [low, high] = u16::try_from(delay).unwrap_or(u16::MAX).to_le_bytes();
            let flags =
                u8::from(indexed.clear.is_some()) | if clears { RESTORE_BACKGROUND } else { 0 };
            out.extend([EXTENSION, CONTROL, 4, flags, low, high, indexed.clear.unwrap_or(0), 0]);
        }
        let (table, bits) = table(&indexed);
        out.extend([IMAGE, 0, 0, 0, 0]);
        out.extend(size(picture.width(), picture.height())?);
        match index {
            0 => out.push(0),
            _ => out.extend([0x80 | (bits - 1)].into_iter().chain(table)),
        }
        out.push(bits.max(2));
        sub_blocks(&mut out, &lzw::encode(&indexed.indices, bits.max(2))?)?;
    }
    out.push(TRAILER);
    Ok(Encoded { bytes: out, report: Report::sized(width, height).field("Page index", 0) })
}
