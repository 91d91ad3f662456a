//! Photoshop's PSD and PSB, for reading: the merged picture that follows the layers.

mod data;
mod header;

use std::ops::Range;

use self::data::{Data, Scratch};
use self::header::{Header, Mode};
use crate::codec::common::floats::{Floats, Lines, Meaning, Sink};
use crate::codec::common::layout::{BLACK, WHITE, from_planes, palette};
use crate::codec::common::raster::band_rows;
use crate::codec::common::{Layout, Picture, Reading, reads_as};
use crate::codec::options::ColourSpace;
use crate::codec::{Codec, Info, ReadOptions, Report, Result, Source, exif};
use crate::pixels::{Rect, ViewMut};

pub struct Psd;

impl Codec for Psd {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        matches!(source.head(), [b'8', b'B', b'P', b'S', 0, 1 | 2, ..])
    }

    reads_as!(Merged);
}

struct Merged {
    header: Header,
    floats: Floats,
    /// The colours and the transparency; any further channels are not shown.
    channels: usize,
}

impl Picture for Merged {
    fn open(source: &Source<'_>, options: &ReadOptions) -> Result<Self> {
        let header = Header::parse(source)?;
        let Header { size, depth, mode, has_alpha, .. } = header;
        let channels = mode.colours() + usize::from(has_alpha);
        data::method(source, &header, channels)?;
        let meaning = match mode {
            _ if depth == 32 && options.colour_space == ColourSpace::Srgb => {
                Meaning::Light(mode.colours())
            }
            Mode::Bitmap | Mode::Grey => Meaning::Grey,
            Mode::Indexed | Mode::Rgb => Meaning::Rgb,
            Mode::Cmyk => Meaning::Inks,
            Mode::Lab => Meaning::Lab,
        };
        let (depth, profile) =
            ((depth < 32).then_some(depth as u8), meaning.profile(&header.resources.icc));
        Ok(Self { floats: Floats { size, meaning, has_alpha, depth, profile }, header, channels })
    }

    fn info(&self) -> Info {
        let resources = &self.header.resources;
        Info {
            alpha: self.header.has_alpha
                || self.header.mode == Mode::Indexed && resources.clear_index.is_some(),
            orientation: resources.metadata.exif.as_deref().and_then(exif::orientation),
            metadata: resources.metadata.clone(),
            ..self.floats.info()
        }
    }

    fn read(&self, reading: Reading<'_>, out: ViewMut<'_>) -> Result<Report> {
        let Header { size, depth, mode, has_alpha, .. } = self.header;
        let data = Data::open(reading.source, &self.header, self.channels)?;
        let band = band_rows(data.row_len * self.channels);
        if depth <= 8 && !has_alpha && !matches!(mode, Mode::Cmyk | Mode::Lab) {
            reading.threads().try_for_each(
                out.bands(band),
                |scratch: &mut [Scratch; 5], (top, out)| {
                    let rows = reading.part.y + top..reading.part.y + top + out.height();
                    self.fetch(&data, reading.source, rows, scratch)
                        .map(|planes| self.copy(&planes, data.row_len, reading.part.x, out))
                },
            )?;
        } else {
            self.floats.read(reading, out, |sink| {
                let bottom = sink.wanted.y + sink.wanted.height;
                let tops = (sink.wanted.y..bottom).step_by(band);
                reading.threads().try_for_each(
                    tops,
                    |(scratch, lines): &mut ([Scratch; 5], Lines), top| {
                        let rows = top..bottom.min(top + band);
                        let planes = self.fetch(&data, reading.source, rows.clone(), scratch)?;
                        let lines = lines.sized(self.channels, sink.wanted.width)?;
                        for (at, y) in (0..).step_by(data.row_len).zip(rows) {
                            self.put(planes.iter().map(|plane| &plane[at..]), lines, y, sink);
                        }
                        Ok(())
                    },
                )
            })?;
        }
        Ok(Report::sized(size.0, size.1))
    }
}

impl Merged {
    /// These rows of each channel.
    fn fetch<'a>(
        &self,
        data: &'a Data,
        source: &'a Source<'_>,
        rows: Range<usize>,
        scratch: &'a mut [Scratch],
    ) -> Result<Vec<&'a [u8]>> {
        (0..self.channels)
            .zip(scratch)
            .map(|(channel, scratch)| data.rows(source, channel, rows.clone(), scratch))
            .collect()
    }

    /// For samples that need no arithmetic.
    fn copy(&self, planes: &[&[u8]], row_len: usize, left: usize, mut out: ViewMut<'_>) {
        let indexed = match self.header.mode {
            Mode::Bitmap => Some(Layout::Indexed(1, palette([WHITE, BLACK]))),
            Mode::Indexed => Some(Layout::Indexed(8, self.header.palette.clone())),
            _ => None,
        };
        for (at, to) in (0..).step_by(row_len).zip(out.rows()) {
            if let Some(layout) = &indexed {
                layout.convert(&planes[0][at..][..row_len], left, to);
            } else {
                let rows =
                    [0, 1, 2].map(|index| &planes[index % planes.len()][at + left..][..to.len()]);
                from_planes(&rows[..planes.len()], to);
            }
        }
    }

    fn put<'a>(
        &self,
        rows: impl Iterator<Item = &'a [u8]>,
        lines: &mut [Vec<f32>],
        y: usize,
        sink: &Sink<'_>,
    ) {
        let (Header { depth, mode, .. }, Rect { x, .. }) = (&self.header, sink.wanted);
        for (line, row) in lines.iter_mut().zip(rows) {
            let (to, row) = (line.iter_mut(), &row[x * depth / 8..]);
            match depth {
                8 => to.zip(row).for_each(|(to, &from)| *to = f32::from(from) * (1.0 / 255.0)),
                16 => to.zip(row.as_chunks().0).for_each(|(to, &from)| {
                    *to = f32::from(u16::from_be_bytes(from)) * (1.0 / 65535.0)
                }),
                _ => {
                    to.zip(row.as_chunks().0).for_each(|(to, &from)| *to = f32::from_be_bytes(from))
                }
            }
        }
        let (colours, alpha) = lines.split_at_mut(mode.colours());
        for (channel, line) in colours.iter_mut().enumerate() {
            // Where the picture is transparent, it is stored blended with white.
            if let [alpha] = alpha {
                let white = if *mode == Mode::Lab && channel > 0 { 128.0 / 255.0 } else { 1.0 };
                for (level, &alpha) in line.iter_mut().zip(&*alpha) {
                    *level = white + (*level - white) / if alpha > 0.0 { alpha } else { 1.0 };
                }
            }
            if *mode == Mode::Cmyk {
                line.iter_mut().for_each(|level| *level = 1.0 - *level);
            }
        }
        sink.put(x, y, lines);
    }
}
