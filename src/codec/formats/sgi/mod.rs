//! Silicon Graphics images: one plane after another, each bottom up.

mod encode;
mod header;

use self::header::{HEADER_LEN, report};
use crate::codec::common::layout::from_planes;
use crate::codec::common::packets::{copy_roughly, fill_roughly};
use crate::codec::common::raster::for_bands;
use crate::codec::common::stretch::Channels;
use crate::codec::common::{Fields, Input, Picture, Raster, Reading, reads_as, sides};
use crate::codec::options::ByteOrder;
use crate::codec::{
    Codec, Encoded, Error, Info, ReadOptions, Report, Result, Source, WriteOptions,
};
use crate::pixels::mapping::Bounds;
use crate::pixels::{View, ViewMut};

/// A packet holds at most 127 samples, and may be copied with some to spare.
const SLACK: usize = 128;

pub struct Sgi;

impl Codec for Sgi {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        matches!(
            source.head(),
            [1, 0xda, 0 | 1, 1 | 2, ..] | [0xda, 1, 1 | 2, 0 | 1, ..] | [0xda, 1, 0 | 1, 1 | 2, ..]
        )
    }

    reads_as!(Planes);

    fn encode(&self, picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
        encode::encode(picture, options)
    }
}

struct Planes {
    width: usize,
    height: usize,
    channels: usize,
    sample_len: usize,
    order: ByteOrder,
    /// For run-length data, the offset of every row of every plane, and then their lengths.
    tables: Option<Vec<u8>>,
}

impl Picture for Planes {
    fn open(source: &Source<'_>, _: &ReadOptions) -> Result<Self> {
        let bytes = source.array::<HEADER_LEN>(0)?;
        let order = if bytes[0] == 1 { ByteOrder::Big } else { ByteOrder::Little };
        let head = Fields(&bytes, order);
        // Little-endian writers disagree on whether these two bytes are one swapped word.
        let (rle, sample_len) = match (bytes[2], bytes[3]) {
            (len @ 1..=2, 0) | (0, len @ 1..=2) => (false, len),
            (len @ 1..=2, 1) | (1, len @ 2) => (true, len),
            _ => return Err(Error::corrupt("the kind of storage is unknown")),
        };
        let dimensions = head.u16(4);
        let (width, height) = sides(head.u16(6), if dimensions == 1 { 1 } else { head.u16(8) })?;
        let channels = if matches!(dimensions, 1 | 2) { 1 } else { usize::from(head.u16(10)) };
        if channels == 0 {
            return Err(Error::corrupt("there are no channels"));
        }
        let sample_len = usize::from(sample_len);
        let mut planes = Self { width, height, channels, sample_len, order, tables: None };
        if !rle {
            planes.plane(channels.min(4) - 1).check(source, width, 1)?;
            return Ok(planes);
        }
        let len = 8 * height as u64 * channels as u64;
        source.require(HEADER_LEN as u64, len)?;
        planes.tables = Some(Input::limited(source, HEADER_LEN as u64, len).rest()?);
        let least = (width.div_ceil(127) * 2 * sample_len) as u64;
        for row in 0..height * channels.min(4) {
            source.require(planes.locate(row).0, least)?;
        }
        Ok(planes)
    }

    fn info(&self) -> Info {
        Info::new(self.width, self.height, !matches!(self.channels, 1 | 3))
    }

    fn read(&self, reading: Reading<'_>, mut out: ViewMut<'_>) -> Result<Report> {
        let Self { width, height, channels, sample_len, .. } = *self;
        self.read_high_bytes(reading, out.reborrow())?;
        if sample_len == 2 && reading.options.stretches() {
            self.stretch(reading, out)?;
        }
        Ok(report(width, height, channels, sample_len, self.tables.is_some()))
    }
}

impl Planes {
    /// Replaces the colours in `out` with the samples mapped as the options say.
    fn stretch(&self, reading: Reading<'_>, out: ViewMut<'_>) -> Result<()> {
        let channels = Channels {
            size: (self.width, self.height),
            count: if self.channels < 3 { 1 } else { 3 },
            natural: Bounds::from_zero(u16::MAX.into()),
            are_shorts: true,
            keep_alpha: true,
        };
        let (mut scratch, mut halves) = (Vec::new(), [0, 1].map(|_| vec![0; self.width + SLACK]));
        channels.stretch(reading.options, reading.part, out, |channel, mut samples| {
            for (y, row) in samples.rows().enumerate() {
                for (byte, to) in halves.iter_mut().enumerate() {
                    self.read_line(reading.source, (channel, y), byte, &mut scratch, to)?;
                }
                for ((to, &first), &second) in row.iter_mut().zip(&halves[0]).zip(&halves[1]) {
                    *to = f32::from(Fields(&[first, second], self.order).u16(0)).to_ne_bytes();
                }
            }
            Ok(())
        })
    }

    /// Which byte of a 16-bit sample is its higher.
    fn high(&self) -> usize {
        usize::from(self.order == ByteOrder::Little)
    }

    fn read_high_bytes(&self, reading: Reading<'_>, out: ViewMut<'_>) -> Result<()> {
        let Self { width, channels, sample_len, .. } = *self;
        let used = channels.min(4);
        type Buffers = ([Vec<u8>; 4], Vec<u8>);
        for_bands(
            reading,
            width * sample_len * used,
            out,
            |buffers: &mut Buffers, rows, mut band| {
                let (planes, scratch) = buffers;
                let mut lines: [Vec<&[u8]>; 4] = Default::default();
                for (channel, (plane, lines)) in
                    planes.iter_mut().zip(&mut lines).enumerate().take(used)
                {
                    if self.tables.is_none() && sample_len == 1 {
                        lines.extend(self.plane(channel).rows(
                            reading.source,
                            rows.clone(),
                            plane,
                        )?);
                        continue;
                    }
                    plane.resize(rows.len() * width + SLACK, 0);
                    for (at, y) in (0..).step_by(width).zip(rows.clone()) {
                        self.read_line(
                            reading.source,
                            (channel, y),
                            self.high(),
                            scratch,
                            &mut plane[at..],
                        )?;
                    }
                    lines.extend(plane.chunks_exact(width));
                }
                for (y, to) in band.rows().enumerate() {
                    let line = |channel: usize| &lines[channel.min(used - 1)][y][reading.part.x..];
                    from_planes(&[0, 1, 2, 3].map(line)[..used], to);
                }
                Ok(())
            },
        )
    }

    /// Where an uncompressed plane lies.
    fn plane(&self, channel: usize) -> Raster {
        let first = Raster::new(HEADER_LEN as u64, self.width * self.sample_len, self.height);
        Raster { offset: first.offset + channel as u64 * first.byte_len(), ..first }.bottom_up(true)
    }

    /// The offset and length of a compressed row, counting through all the planes.
    fn locate(&self, row: usize) -> (u64, u64) {
        let tables = Fields(self.tables.as_deref().unwrap_or_default(), self.order);
        (tables.number(4 * row, 4), tables.number(4 * (self.height * self.channels + row), 4))
    }

    /// Puts one byte of each sample of row `y` at the start of `to`, and scribbles after it.
    fn read_line(
        &self,
        source: &Source<'_>,
        (channel, y): (usize, usize),
        byte: usize,
        scratch: &mut Vec<u8>,
        to: &mut [u8],
    ) -> Result<()> {
        if self.tables.is_none() {
            for line in self.plane(channel).rows(source, y..y + 1, scratch)? {
                to.iter_mut().zip(line.as_chunks::<2>().0).for_each(|(to, pair)| *to = pair[byte]);
            }
            return Ok(());
        }
        // Stated lengths are not always right, so they only say how much to try first.
        let (offset, stated) = self.locate(channel * self.height + self.height - 1 - y);
        let most = (((2 * self.width + 1) * self.sample_len) as u64).min(source.len() - offset);
        for len in [most.min(stated + SLACK as u64), most] {
            let packets = source.window(offset, len as usize, scratch)?;
            let whole = match self.sample_len {
                1 => expand::<1>(packets, 0, 0, self.width, to),
                _ => expand::<2>(packets, self.high(), byte, self.width, to),
            };
            if whole.is_some() {
                return Ok(());
            }
        }
        Err(Error::truncated())
    }
}

/// Expands samples of `N` bytes to one `byte` of each. `None` if the packets end too soon.
fn expand<const N: usize>(
    packets: &[u8],
    high: usize,
    byte: usize,
    width: usize,
    to: &mut [u8],
) -> Option<()> {
    let (mut words, mut x) = (packets.as_chunks::<N>().0, 0);
    while x < width {
        let (control, rest) = words.split_first()?;
        let control = control[N - 1 - high];
        let len = usize::from(control & 0x7f);
        if len == 0 {
            to[x..width].fill(0);
            break;
        }
        if control < 0x80 {
            fill_roughly(rest.first()?[byte], &mut to[x..], len);
            words = &rest[1..];
        } else {
            words = rest.get(len..)?;
            if N == 1 && rest.len() >= SLACK {
                copy_roughly(rest.as_flattened(), &mut to[x..], len);
            } else {
                to[x..x + len].iter_mut().zip(rest).for_each(|(to, word)| *to = word[byte]);
            }
        }
        x += len;
    }
    Some(())
}
