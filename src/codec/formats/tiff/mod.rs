//! TIFF and BigTIFF.
//!
//! A page is a [`Grid`](grid::Grid) of strips or tiles, here called chunks. A
//! [`Compression`](compression::Compression) turns a chunk into a stream of rows, a
//! [`Predictor`](predictor::Predictor) mends them, and [`Colours`](colours::Colours) makes pixels.

mod colours;
mod compression;
mod directory;
mod encode;
mod grid;
mod levels;
mod page;
mod predictor;
mod samples;
mod stream;
mod tags;
mod ycbcr;

pub use levels::from_lab;

use directory::{Directory, Header};
use page::Page;

use crate::codec::common::{Picture, Reading, reads_as};
use crate::codec::exif::Exif;
use crate::codec::{
    Codec, Encoded, Error, Info, Metadata, ReadOptions, Report, Result, Source, Timeline,
    WriteOptions,
};
use crate::pixels::colour::Profile;
use crate::pixels::{Orientation, View, ViewMut};

pub struct Tiff;

impl Codec for Tiff {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        Header::parse(source.head()).is_some()
    }

    reads_as!(Selected);

    fn timeline(&self, source: &Source<'_>, _: &ReadOptions) -> Result<Timeline> {
        let chain = header(source)?.chain(source);
        match chain.fault {
            Some(fault) if chain.offsets.is_empty() || chain.endless => Err(fault),
            _ => Ok(Timeline::stills(chain.offsets.len())),
        }
    }

    fn encode(&self, picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
        encode::encode(&[picture], options)
    }

    fn encode_many(&self, pictures: &[View<'_>], options: &WriteOptions) -> Result<Encoded> {
        encode::encode(pictures, options)
    }
}

fn header(source: &Source<'_>) -> Result<Header> {
    Header::parse(source.head()).ok_or_else(|| Error::corrupt("the header is damaged"))
}

/// The page that the options choose.
struct Selected {
    page: Page,
    index: usize,
    count: usize,
    dpi: Option<(f64, f64)>,
    orientation: Option<Orientation>,
    profile: Option<Profile>,
    exif: Option<Exif>,
}

fn dpi(directory: &Directory<'_>) -> Option<(f64, f64)> {
    let per_inch = match directory.number(tags::RESOLUTION_UNIT) {
        Some(1) => return None,
        Some(3) => 2.54,
        _ => 1.0,
    };
    let ([x], [y]) = (directory.reals(tags::X_RESOLUTION)?, directory.reals(tags::Y_RESOLUTION)?);
    Some((x * per_inch, y * per_inch))
}

impl Picture for Selected {
    fn open(source: &Source<'_>, options: &ReadOptions) -> Result<Self> {
        let header = header(source)?;
        let chain = header.chain(source);
        let index = options.index.unwrap_or(0);
        // The pages before a fault in the chain are sound.
        let Some(&at) = chain.offsets.get(index) else {
            return Err(match chain.fault {
                Some(fault) => fault,
                None if index == 0 => Error::corrupt("there is no page"),
                None => Error::no_such_index(index),
            });
        };
        let directory = Directory::read(source, header, at)?;
        let orientation = directory.number(tags::ORIENTATION);
        let page = Page::parse(&directory, options)?;
        Ok(Self {
            profile: directory
                .bytes(tags::ICC_PROFILE)
                .ok()
                .and_then(|icc| page.colours.profile(&icc)),
            exif: (!header.is_big()).then(|| Exif::read(source, header.order, at)).flatten(),
            page,
            index,
            count: chain.offsets.len(),
            dpi: dpi(&directory),
            orientation: orientation.and_then(|value| Orientation::from_exif(value as u32)),
        })
    }

    fn info(&self) -> Info {
        let (x, y) = self.dpi.unwrap_or_default();
        let grid = &self.page.grid;
        Info {
            orientation: self.orientation,
            profile: self.profile.clone(),
            converts_itself: true,
            metadata: Metadata {
                pages: Some(self.count),
                exif: self.exif.as_ref().filter(|exif| !exif.is_empty()).map(Exif::to_block),
                ..Metadata::with_dpi(x, y)
            },
            ..Info::new(grid.width, grid.height, self.page.colours.has_alpha())
        }
    }

    fn read(&self, mut reading: Reading<'_>, mut out: ViewMut<'_>) -> Result<Report> {
        let size = (self.page.grid.width, self.page.grid.height);
        // Unless the caller will do the turning, Img's way holds: it mirrors but never transposes.
        let turn = self.orientation.filter(|_| !reading.options.orient).unwrap_or_default();
        let part = &mut reading.part;
        if turn.flip_x {
            part.x = size.0 - part.x - part.width;
        }
        if turn.flip_y {
            part.y = size.1 - part.y - part.height;
        }
        self.page.read(reading, self.profile.as_ref(), out.reborrow())?;
        if turn.flip_x {
            out.rows().for_each(<[_]>::reverse);
        }
        if turn.flip_y {
            let mut rows = out.rows();
            while let (Some(upper), Some(lower)) = (rows.next(), rows.next_back()) {
                upper.swap_with_slice(lower);
            }
        }
        Ok(Report::sized(size.0, size.1).dpi(self.dpi).field("Page index", self.index))
    }
}
