//! TIFF 6's withdrawn JPEG scheme, whose chunks hold bare entropy-coded data.
//!
//! The tables are in a JPEG stream somewhere in the file, or else loose behind tags. Each chunk is
//! made into an ordinary JPEG stream by putting a header before it.

use crate::codec::common::{Fields, Input, write};
use crate::codec::formats::tiff::directory::Directory;
use crate::codec::formats::tiff::grid::{Chunk, Grid};
use crate::codec::formats::tiff::tags;
use crate::codec::formats::tiff::ycbcr::Subsampling;
use crate::codec::{Error, Result};

const START: [u8; 2] = [0xff, 0xd8];
const END: [u8; 2] = [0xff, 0xd9];
const FRAME: u8 = 0xc0;
const HUFFMAN: u8 = 0xc4;
const SCAN: u8 = 0xda;
const QUANTISER: u8 = 0xdb;
const RESTARTS: u8 = 0xdd;

/// A header must end within this many bytes.
const MAX_HEADER: u64 = 1 << 20;

pub struct OldJpeg {
    /// Everything before the entropy-coded data.
    header: Vec<u8>,
    /// Where the frame's height and width are in the header.
    size_at: usize,
    /// Entropy-coded data that follows the stream's header and comes before the only chunk's.
    lead: Vec<u8>,
}

fn segment(marker: u8, body: &[u8]) -> Vec<u8> {
    [&[0xff, marker], &(body.len() as u16 + 2).to_be_bytes(), body].concat()
}

/// The marker segments at the start of `stream`, up to a scan's header, and what follows them.
fn split(stream: &[u8]) -> (Vec<&[u8]>, &[u8]) {
    let (mut segments, mut rest) = (Vec::new(), stream);
    loop {
        match *rest {
            [0xff, 0xff, ..] => rest = &rest[1..],
            [0xff, 0xd8, ..] => rest = &rest[2..],
            [0xff, marker @ (0xc0..=0xcf | 0xda..=0xfe), ..] => {
                let len = 2 + usize::from(Fields::big(rest).u16(2));
                let Some((segment, after)) = rest.split_at_checked(len) else { break };
                segments.push(segment);
                rest = after;
                if marker == SCAN {
                    break;
                }
            }
            _ => break,
        }
    }
    (segments, rest)
}

/// The segments for the tables that tags point to, and for a frame of no size.
fn from_tags(directory: &Directory<'_>, channels: usize) -> Result<Vec<u8>> {
    let source = directory.source;
    let mut header = Vec::new();
    for (tag, class) in [
        (tags::OLD_JPEG_QUANTISERS, None),
        (tags::OLD_JPEG_DC_TABLES, Some(0)),
        (tags::OLD_JPEG_AC_TABLES, Some(0x10)),
    ] {
        let mut offsets = directory.numbers(tag, channels)?;
        offsets.retain(|&offset| offset != 0);
        let &last = offsets.last().ok_or_else(|| Error::corrupt("the JPEG tables are missing"))?;
        offsets.resize(channels, last);
        for (id, at) in (0..).zip(offsets) {
            let (marker, len) = match class {
                None => (QUANTISER, 64),
                Some(_) => {
                    (HUFFMAN, source.array::<16>(at)?.map(u64::from).iter().sum::<u64>() + 16)
                }
            };
            let table = Input::limited(source, at, len).rest()?;
            header.extend(segment(marker, &[&[class.unwrap_or(0) | id], &table[..]].concat()));
        }
    }
    let Subsampling(x, y) =
        if channels == 3 { Subsampling::parse(directory)? } else { Subsampling::NONE };
    let sampling = |id: u8| if id == 0 { (x << 4 | y) as u8 } else { 0x11 };
    let mut frame = vec![8, 0, 0, 0, 0, channels as u8];
    frame.extend((0..channels as u8).flat_map(|id| [id + 1, sampling(id), id]));
    // An extended frame, since a baseline one may have only two Huffman tables of a class.
    header.extend(segment(FRAME + 1, &frame));
    Ok(header)
}

impl OldJpeg {
    pub fn header_len(&self) -> usize {
        self.header.len() + self.lead.len()
    }

    pub fn parse(directory: &Directory<'_>, channels: usize, grid: &Grid) -> Result<Self> {
        let source = directory.source;
        let first = grid.chunk(0, 0, 0);
        let stream_at =
            directory.number(tags::OLD_JPEG_STREAM).filter(|&at| at > 0 && at < source.len());
        let at = stream_at.unwrap_or(first.offset);
        let stream = Input::limited(source, at, MAX_HEADER).rest()?;
        let (segments, rest) = split(&stream);
        let has = |markers: &[u8]| segments.iter().any(|segment| markers.contains(&segment[1]));

        let mut header = START.to_vec();
        if let Some(interval @ 1..=0xffff) = directory.number(tags::OLD_JPEG_RESTARTS) {
            header.extend(segment(RESTARTS, &(interval as u16).to_be_bytes()));
        }
        if !has(&[FRAME, FRAME + 1]) {
            header.extend(from_tags(directory, channels)?);
        }
        header.extend(segments.iter().filter(|segment| segment[1] != SCAN).copied().flatten());
        let (size_at, ids) =
            find_frame(&header).ok_or_else(|| Error::corrupt("the JPEG frame is damaged"))?;
        // Writers left the end of a scan's header, which baseline JPEG does not use, at random.
        let own_tables = segments.iter().find(|segment| segment[1] == SCAN);
        let mut scan = vec![ids.len() as u8];
        for (index, id) in ids.into_iter().enumerate() {
            let usual = if has(&[HUFFMAN]) { index.min(1) } else { index } as u8 * 0x11;
            scan.extend([
                id,
                own_tables.and_then(|scan| scan.get(6 + 2 * index).copied()).unwrap_or(usual),
            ]);
        }
        scan.extend([0, 63, 0]);
        header.extend(segment(SCAN, &scan));

        let data_at = at + (stream.len() - rest.len()) as u64;
        let stream_end =
            at.saturating_add(directory.number(tags::OLD_JPEG_STREAM_LENGTH).unwrap_or(0));
        let lead_end =
            if first.offset >= data_at { stream_end.min(first.offset) } else { stream_end };
        let has_lead = grid.is_single() && has(&[SCAN]) && first.offset != at;
        let lead_len = if has_lead { lead_end.saturating_sub(data_at) } else { 0 };
        Ok(Self { header, size_at, lead: Input::limited(source, data_at, lead_len).rest()? })
    }

    /// An ordinary JPEG stream for one chunk.
    pub fn complete(&self, data: &[u8], chunk: Chunk) -> Result<Vec<u8>> {
        let (Ok(width), Ok(rows)) = (u16::try_from(chunk.width), u16::try_from(chunk.rows)) else {
            return Err(Error::corrupt("a strip or tile is too large for JPEG"));
        };
        let mut stream = self.header.clone();
        stream[self.size_at..][..4]
            .copy_from_slice([rows, width].map(u16::to_be_bytes).as_flattened());
        let data = match *data {
            [0xff, 0xd0..=0xd7, ..] => &data[2..],
            _ => split(data).1,
        };
        [&self.lead[..], data, &END]
            .iter()
            .try_for_each(|part| write::append(&mut stream, part))?;
        Ok(stream)
    }
}

/// Where the frame's size is, and the identifiers of its components.
fn find_frame(header: &[u8]) -> Option<(usize, Vec<u8>)> {
    let mut at = START.len();
    for segment in split(header).0 {
        if let [_, marker, _, _, _, _, _, _, _, 1..=3, ref components @ ..] = *segment
            && marker & !1 == FRAME
        {
            return Some((at + 5, components.iter().step_by(3).take(3).copied().collect()));
        }
        at += segment.len();
    }
    None
}
