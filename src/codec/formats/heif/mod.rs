//! HEIF (ISO/IEC 23008-12), the container of both HEIC and AVIF.

pub mod boxes;
pub mod coder;
pub mod draw;
mod geometry;
pub mod items;
pub mod node;
pub mod tracks;

use self::boxes::{Reader, Tag};
use self::coder::Coder;
use self::draw::{Paint, Painter, check_cost, rows_of};
use self::items::Items;
use self::node::Node;
use self::tracks::Track;
use crate::codec::common::stretch::Channels;
use crate::codec::limits::check_same_size;
use crate::codec::{Error, Info, Metadata, ReadOptions, Report, Result, Timeline, exif};
use crate::pixels::mapping::Bounds;
use crate::pixels::{Rect, ViewMut};

/// The brands that a file claims, its main one first.
pub fn brands(head: &[u8]) -> &[Tag] {
    let first = Reader(head).boxes().next().and_then(Result::ok);
    first.filter(|(tag, _)| tag == b"ftyp").map_or(&[], |(_, brands)| brands.0.as_chunks().0)
}

pub fn is_avif(head: &[u8]) -> bool {
    brands(head).iter().any(|brand| matches!(brand, b"avif" | b"avis"))
}

pub struct File<'a> {
    coder: &'a dyn Coder,
    len: usize,
    /// For a sequence, the first frame of each track.
    pub items: Items<'a>,
    /// Empty unless the file is read as a sequence.
    tracks: Vec<Track<'a>>,
}

impl<'a> File<'a> {
    pub fn parse(bytes: &'a [u8], coder: &'a dyn Coder) -> Result<Self> {
        let (meta, movie) = (Reader(bytes).find(b"meta"), Reader(bytes).find(b"moov"));
        let is_played = brands(bytes).first().is_some_and(|brand| coder.plays(brand));
        let still = meta.and_then(|meta| meta.map(|meta| Items::parse(meta, bytes)).transpose());
        let (mut items, tracks) = match (still, movie) {
            (Ok(Some(items)), _) if !is_played => (items, Vec::new()),
            (still, Ok(Some(movie))) => {
                let tracks = tracks::parse(movie)?;
                let mut items = Items::of_tracks(&tracks, bytes, |kind| coder.decodes(kind))?;
                items.exif = still.ok().flatten().and_then(|still| still.exif(still.primary));
                (items, tracks)
            }
            (still, movie) => match still? {
                Some(items) => (items, Vec::new()),
                None => return Err(movie.err().unwrap_or_else(Error::truncated)),
            },
        };
        items.is_from_sony = brands(bytes).contains(b"SHIF");
        Ok(Self { coder, len: bytes.len(), items, tracks })
    }

    pub fn track(&self, id: u64) -> Option<&Track<'a>> {
        self.tracks.iter().find(|track| track.id == id)
    }

    /// The number of the item that the options select.
    fn selected(&self, options: &ReadOptions) -> Result<u64> {
        match options.index {
            None | Some(0) => Ok(self.items.primary),
            Some(index) => {
                self.items.pictures().get(index).copied().ok_or_else(|| Error::no_such_index(index))
            }
        }
    }

    pub fn picture(&self, options: &ReadOptions) -> Result<Node<'_>> {
        Node::new(&self.items, self.coder, self.selected(options)?)
    }

    pub fn describe(&self, options: &ReadOptions) -> Result<Info> {
        let picture = self.picture(options)?;
        let (crop, exif) = (picture.geometry.crop, self.items.exif(self.selected(options)?));
        Ok(Info {
            orientation: picture.geometry.turn.or_else(|| exif::orientation(exif.as_ref()?)),
            profile: picture.profile(),
            converts_itself: is_deep(&picture),
            metadata: Metadata { exif, ..Metadata::default() },
            ..Info::new(crop.width, crop.height, picture.has_alpha())
        })
    }

    pub fn stills(&self) -> Timeline {
        Timeline::stills(self.items.pictures().len())
    }

    /// Fills `out` from `part` of a picture that was described as being of `size`.
    pub fn decode(
        &self,
        options: &ReadOptions,
        size: (usize, usize),
        part: Rect,
        mut out: ViewMut<'_>,
    ) -> Result<Report> {
        let (picture, report) = (self.picture(options)?, Report::sized(size.0, size.1));
        let geometry = picture.geometry;
        check_same_size(size, (geometry.crop.width, geometry.crop.height))?;
        check_cost(&picture, self.len, options.max_pixels)?;
        if part.is_empty() {
            return Ok(report);
        }
        let profile = picture.profile().filter(|_| is_deep(&picture));
        let conversion = options.conversion(profile.as_ref());
        let draw = |paint, part, mut out: ViewMut<'_>| {
            let painter =
                Painter { coder: self.coder, paint, threads: options.threads, coding: None };
            painter.draw(&picture, geometry.uncropped(part), &mut rows_of(&mut out)?)
        };
        if is_deep(&picture) && options.stretches() {
            let (facts, keep_alpha) = (picture.facts(), picture.has_alpha());
            if keep_alpha {
                draw(Paint::Colour, part, out.reborrow())?;
            }
            let white = (1u16 << facts.depth) - 1;
            let (count, natural) =
                (if facts.is_grey { 1 } else { 3 }, Bounds::from_zero(white.into()));
            let channels = Channels { size, count, natural, are_shorts: true, keep_alpha };
            channels.stretch(options, part, out, |index, out| {
                draw(
                    Paint::Channel { index, white: white.into() },
                    Rect::whole(size.0, size.1),
                    out,
                )
            })?;
        } else {
            draw(conversion.as_ref().map_or(Paint::Colour, Paint::Converted), part, out)?;
        }
        Ok(report)
    }
}

/// Whether the samples are to be converted before they are cut to 8 bits.
pub fn is_deep(picture: &Node<'_>) -> bool {
    picture.facts().depth > 8 && picture.is_direct()
}

/// Implements `describe`, `decode` and `decode_part` for a type that is also a [`Coder`].
macro_rules! reads_as_heif {
    () => {
        fn describe(&self, source: &Source<'_>, options: &ReadOptions) -> Result<Info> {
            File::parse(source.all()?, self)?.describe(options)
        }

        fn decode(
            &self,
            source: &Source<'_>,
            options: &ReadOptions,
            out: ViewMut<'_>,
        ) -> Result<Report> {
            let size @ (width, height) = (out.width(), out.height());
            File::parse(source.all()?, self)?.decode(options, size, Rect::whole(width, height), out)
        }

        fn decode_part(
            &self,
            source: &Source<'_>,
            options: &ReadOptions,
            info: &Info,
            part: Rect,
            out: ViewMut<'_>,
        ) -> Result<Report> {
            File::parse(source.all()?, self)?.decode(options, (info.width, info.height), part, out)
        }
    };
}
pub(super) use reads_as_heif;
