//! Apple icons, for reading. Entries are numbered from the largest down.
//!
//! PNG and JPEG 2000 entries go to our own readers, and the older kinds to the `icns` crate.

use std::cmp::Reverse;

use icns::{Encoding, IconElement, IconType, OSType, PixelFormat};

use super::png::Png;
use crate::codec::common::{Embedded, Fields, Picture, Reading, reads_as};
use crate::codec::{Codec, Error, Info, Metadata, ReadOptions, Report, Result, Source, Timeline};
use crate::pixels::{Image, ViewMut, memory};

pub struct Icns;

impl Codec for Icns {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        // The length that follows rules out text.
        source.head().starts_with(b"icns") && source.head().get(4).is_none_or(|&high| high < 9)
    }

    reads_as!(Icon);

    fn timeline(&self, source: &Source<'_>, _: &ReadOptions) -> Result<Timeline> {
        Ok(Timeline::stills(Family::parse(source.all()?)?.icons().len()))
    }
}

/// The first entry of each known type.
struct Family<'a>(Vec<(IconType, &'a [u8])>);

impl<'a> Family<'a> {
    fn parse(file: &'a [u8]) -> Result<Self> {
        let whole = file.get(..Fields::big(file).u32(4) as usize).ok_or_else(Error::truncated)?;
        let (mut rest, mut family) =
            (whole.get(8..).ok_or_else(Error::truncated)?, Self(Vec::new()));
        while let Some(&tag) = rest.first_chunk().filter(|_| rest.len() >= 8) {
            let entry = rest.split_off(..Fields::big(rest).u32(4) as usize);
            let data = entry.and_then(|entry| entry.get(8..));
            let data = data.ok_or_else(|| Error::corrupt("an entry has an impossible length"))?;
            if let Some(kind) = IconType::from_ostype(OSType(tag))
                && family.find(kind).is_none()
            {
                family.0.push((kind, data));
            }
        }
        Ok(family)
    }

    fn find(&self, wanted: IconType) -> Option<&'a [u8]> {
        self.0.iter().find(|(kind, _)| *kind == wanted).map(|(_, data)| *data)
    }

    /// By falling size and number of colours. A Retina entry is drawn for half its size, so it is last.
    fn icons(&self) -> Vec<(IconType, &'a [u8])> {
        let depth = |kind: IconType| match kind.encoding() {
            Encoding::Mask8 => 0,
            Encoding::Mono => 1,
            Encoding::MonoA => 2,
            Encoding::Palette4 => 4,
            Encoding::Palette8 => 8,
            Encoding::RLE24 => 24,
            _ => 32,
        };
        let mut icons = self.0.clone();
        icons.retain(|&(kind, _)| depth(kind) > 0);
        icons.sort_by_key(|&(kind, _)| {
            (Reverse((kind.pixel_width() * kind.pixel_height(), depth(kind))), kind.pixel_density())
        });
        icons
    }

    /// An entry of one of the kinds that Apple made up, with its mask.
    fn classic(&self, kind: IconType, data: &[u8]) -> Result<Image> {
        // These may also hold what the older types of their size do.
        let kind = match kind {
            IconType::RGBA32_16x16 => IconType::RGB24_16x16,
            IconType::RGBA32_32x32 => IconType::RGB24_32x32,
            _ => kind,
        };
        let mut image = Image::new(kind.pixel_width() as usize, kind.pixel_height() as usize)?;
        let pixels = image.pixels_mut();
        let decode = |kind: IconType, data: &[u8]| -> Result<_> {
            let decoded = IconElement::new(kind.ostype(), memory::copied(data)?).decode_image();
            let decoded = decoded.map_err(|_| Error::corrupt("an entry's pixels are damaged"))?;
            Ok(decoded.convert_to(PixelFormat::RGBA).into_data())
        };
        if kind.encoding() == Encoding::RLE24 && data.len() == 4 * pixels.len() {
            for (to, &[_, red, green, blue]) in pixels.iter_mut().zip(data.as_chunks().0) {
                *to = [red, green, blue, 0xff];
            }
        } else {
            // Some writers add a byte, for a reader of Apple's that drops the last.
            let padded = |error| decode(kind, data.split_last().ok_or(error)?.1);
            pixels.as_flattened_mut().copy_from_slice(&decode(kind, data).or_else(padded)?);
        }
        if let Some((kind, mask)) = kind.mask_type().and_then(|kind| Some((kind, self.find(kind)?)))
        {
            let mask = decode(kind, mask)?;
            pixels.iter_mut().zip(mask.as_chunks::<4>().0).for_each(|(to, from)| to[3] = from[3]);
        }
        Ok(image)
    }
}

enum Content {
    File(Box<Embedded>),
    Pixels(Image),
}

struct Icon {
    content: Content,
    count: usize,
}

fn inner_codec(data: &[u8]) -> Result<Option<&'static dyn Codec>> {
    if data.starts_with(b"\x89PNG") {
        return Ok(Some(&Png));
    }
    if !data.starts_with(b"\0\0\0\x0cjP  ") && !data.starts_with(b"\xff\x4f\xff\x51") {
        return Ok(None);
    }
    #[cfg(feature = "jp2")]
    return Ok(Some(&super::jp2::Jp2));
    #[cfg(not(feature = "jp2"))]
    Err(Error::unsupported("the icon is in JPEG 2000, which this build of Ferrotype lacks"))
}

impl Picture for Icon {
    fn open(source: &Source<'_>, options: &ReadOptions) -> Result<Self> {
        let family = Family::parse(source.all()?)?;
        let icons = family.icons();
        // The smallest that fills the box was drawn for about that size.
        let best = options.fit.and_then(|(width, height)| {
            let sides = || icons.iter().map(|(kind, _)| kind.pixel_width() as usize);
            let least = sides().rfind(|&side| side >= width.min(height))?;
            sides().position(|side| side == least)
        });
        let index = options.index.or(best).unwrap_or(0);
        let &(kind, data) = icons.get(index).ok_or_else(|| match icons.len() {
            0 => Error::corrupt("the file holds no icon"),
            _ => Error::no_such_index(index),
        })?;
        let content = match inner_codec(data)? {
            Some(codec) => {
                Content::File(Embedded::open(codec, memory::copied(data)?, options)?.into())
            }
            None => Content::Pixels(family.classic(kind, data)?),
        };
        Ok(Self { content, count: icons.len() })
    }

    fn info(&self) -> Info {
        let info = match &self.content {
            Content::File(file) => file.info.clone(),
            Content::Pixels(image) => Info::new(image.width(), image.height(), true),
        };
        Info { metadata: Metadata { pages: Some(self.count), ..Metadata::default() }, ..info }
    }

    fn read(&self, reading: Reading<'_>, mut out: ViewMut<'_>) -> Result<Report> {
        match &self.content {
            Content::File(file) => drop(file.read(reading, out)?),
            Content::Pixels(image) => out.copy_from(image.view().crop(reading.part)),
        }
        let Info { width, height, .. } = self.info();
        Ok(Report::sized(width, height))
    }
}
