//! AVIF, for reading: AV1 frames in a HEIF container.

mod boxes;
mod items;
mod planes;

use self::boxes::Reader;
use self::items::{Item, Items};
use self::planes::{Coding, Frame};
use crate::codec::limits::{check_pixels, check_shared, check_unchanged};
use crate::codec::{Codec, Error, Info, ReadOptions, Report, Result, Source, exif};
use crate::pixels::{Orientation, Rect, ViewMut, blend};

pub struct Avif;

fn alpha_item<'i, 'a>(items: &'i Items<'a>) -> Option<&'i Item<'a>> {
    const ALPHA: &[u8] = b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha";
    let is_alpha = |role: Reader<'_>| role.0.get(4..).is_some_and(|name| name.starts_with(ALPHA));
    items.attached(b"auxl").into_iter().find(|item| item.property(b"auxC").any(is_alpha))
}

/// The container's own turning and mirroring, or failing those, what Exif says.
fn orientation(items: &Items<'_>, picture: &Item<'_>) -> Option<Orientation> {
    let steps =
        picture.properties.iter().filter_map(|(tag, contents)| match (tag, contents.0.first()?) {
            (b"irot", turns) => Some(Orientation::counter_clockwise((turns & 3).into())),
            (b"imir", axis) => Some(Orientation::NONE.then_flip(axis & 1 == 1, axis & 1 == 0)),
            _ => None,
        });
    steps.reduce(Orientation::then).or_else(|| {
        let block =
            items.attached(b"cdsc").into_iter().find(|item| &item.kind == b"Exif")?.data().ok()?;
        let mut block = Reader(&block);
        block.number(4).and_then(|skip| block.take(skip as usize)).ok()?;
        exif::orientation(block.0)
    })
}

/// What the container says of the colours, which overrides the frames.
fn coding(picture: &Item<'_>) -> Option<Coding> {
    picture.property(b"colr").find_map(|mut colour| {
        colour.take(8).ok().filter(|start| start.starts_with(b"nclx"))?;
        Some(Coding {
            matrix: colour.number(2).ok()?,
            full_range: colour.number(1).ok()? & 0x80 != 0,
        })
    })
}

/// Has `write` draw each frame of a picture, which is one frame or a grid of them, in its place.
fn draw(
    items: &Items<'_>,
    picture: &Item<'_>,
    options: &ReadOptions,
    out: ViewMut<'_>,
    write: impl Fn(&Frame, ViewMut<'_>) + Sync,
) -> Result<()> {
    let (width, height) = picture.size()?;
    check_unchanged(&out, width, height)?;
    let (tiles, columns) = match &picture.kind {
        b"av01" => (vec![picture], 1),
        b"grid" => {
            let columns = usize::from(*picture.data()?.get(3).ok_or_else(Error::truncated)?) + 1;
            (picture.links(b"dimg").map(|id| items.get(id)).collect::<Result<_>>()?, columns)
        }
        other => {
            return Err(Error::unsupported(format_args!(
                "pictures of type {} are not supported",
                other.escape_ascii()
            )));
        }
    };
    let tile = tiles.first().ok_or_else(|| Error::corrupt("the grid has no tiles"))?.size()?;
    check_pixels(tile.0, tile.1, options.max_pixels)?;
    if width.div_ceil(tile.0) != columns || height.div_ceil(tile.1) * columns != tiles.len() {
        return Err(Error::corrupt("the grid's tiles do not make up the picture"));
    }
    let own = (4 * width * height + items.file_len) as u64;
    tiles.iter().try_fold(0, |before, item| {
        let total = before + item.data_len()? as u64;
        check_shared(total, own).map(|()| total)
    })?;
    let rows = out.bands(tile.1).zip(tiles.chunks(columns));
    options.threads.for_pixels(width * height).try_for_each(
        rows,
        |(): &mut (), ((_, mut band), tiles)| {
            for (column, item) in tiles.iter().enumerate() {
                let place = Rect { x: column * tile.0, y: 0, width: tile.0, height: tile.1 };
                write(&Frame::decode(item.data()?, tile)?, band.reborrow().crop(place));
            }
            Ok(())
        },
    )
}

impl Codec for Avif {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        let first = Reader(source.head())
            .boxes()
            .next()
            .and_then(Result::ok)
            .filter(|(tag, _)| tag == b"ftyp");
        first.is_some_and(|(_, brands)| {
            brands.0.as_chunks().0.iter().any(|brand| matches!(brand, b"avif" | b"avis"))
        })
    }

    fn describe(&self, source: &Source<'_>, _: &ReadOptions) -> Result<Info> {
        let items = Items::parse(source.all()?)?;
        let picture = items.get(items.primary)?;
        let (width, height) = picture.size()?;
        Ok(Info {
            orientation: orientation(&items, picture),
            ..Info::new(width, height, alpha_item(&items).is_some())
        })
    }

    fn decode(
        &self,
        source: &Source<'_>,
        options: &ReadOptions,
        mut out: ViewMut<'_>,
    ) -> Result<Report> {
        let items = Items::parse(source.all()?)?;
        let picture = items.get(items.primary)?;
        let coding = coding(picture);
        draw(&items, picture, options, out.reborrow(), |frame, out| {
            frame.write_colour(coding.unwrap_or_else(|| frame.coding()), out)
        })?;
        if let Some(alpha) = alpha_item(&items) {
            draw(&items, alpha, options, out.reborrow(), Frame::write_alpha)?;
            if picture.links(b"prem").next().is_some() {
                out.rows().flatten().for_each(|pixel| *pixel = blend::unpremultiply(*pixel));
            }
        }
        Ok(Report::sized(out.width(), out.height()))
    }
}
