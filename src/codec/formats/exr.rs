//! OpenEXR, for reading, through the `exr` crate. Blocks are unpacked on several threads.

use std::collections::HashSet;
use std::io::Cursor;
use std::sync::{Mutex, PoisonError};

use exr::block::UncompressedBlock;
use exr::block::chunk::{Chunk, CompressedBlock};
use exr::block::reader::Reader;
use exr::meta::attribute::{ChannelDescription, Compression, IntegerBounds, SampleType};
use exr::meta::header::Header;
use exr::meta::{BlockDescription, MetaData};
use half::f16;
use half::slice::HalfFloatSliceExt;

use crate::codec::common::confine::panic_means_damage;
use crate::codec::common::floats::{Floats, Lines, Meaning, Sink};
use crate::codec::common::{Fields, Picture, Reading, reads_as, sides};
use crate::codec::limits::{check_frames, check_pixels, check_plausible, check_shared};
use crate::codec::{Codec, Error, Info, Metadata, ReadOptions, Report, Result, Source, Timeline};
use crate::pixels::{ViewMut, memory};

/// More than any method reaches. DWA comes nearest: it deflates what is already tiny.
const BEST_RATIO: u64 = 1 << 17;

pub struct Exr;

fn failure(error: exr::error::Error) -> Error {
    match error {
        exr::error::Error::NotSupported(what) if what.contains("subsampling") => {
            Error::unsupported("subsampled channels are not supported")
        }
        exr::error::Error::NotSupported(what) => Error::unsupported(what),
        exr::error::Error::Invalid(what) if what.contains("missing bytes") => Error::truncated(),
        exr::error::Error::Io(error) => error.into(),
        other => Error::corrupt(other),
    }
}

fn open<'a>(source: &'a Source<'_>) -> Result<Reader<Cursor<&'a [u8]>>> {
    let reader = Reader::read_from_buffered(Cursor::new(source.all()?), false).map_err(failure)?;
    check_frames(reader.headers().len())?;
    let blocks =
        reader.headers().iter().fold(0u64, |sum, part| sum.saturating_add(part.chunk_count as u64));
    source.require(0, blocks.saturating_mul(8)).map(|()| reader)
}

impl Codec for Exr {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        source.head().starts_with(b"\x76\x2f\x31\x01")
    }

    reads_as!(Part);

    fn timeline(&self, source: &Source<'_>, _: &ReadOptions) -> Result<Timeline> {
        Ok(Timeline::stills(open(source)?.headers().len()))
    }
}

struct Part {
    index: usize,
    floats: Floats,
    /// Which of the file's channels each of ours is.
    channels: Vec<Option<usize>>,
    /// Where the data begins, within what is displayed.
    origin: (i64, i64),
    aspect: f32,
}

/// The colours and the alpha of the unnamed layer, or of the first that has colours. Failing
/// those, the first channel.
fn choose(all: &[ChannelDescription]) -> (Vec<Option<usize>>, Option<usize>) {
    let find = |layer: &[u8], name: u8| {
        let is_it = |channel: &ChannelDescription| matches!(channel.name.bytes().strip_prefix(layer), Some([last]) if last.eq_ignore_ascii_case(&name));
        all.iter().position(is_it)
    };
    let names = all.iter().map(|channel| channel.name.bytes());
    let layers = names.filter_map(|name| match name {
        [layer @ .., b'R' | b'r' | b'Y'] if layer.ends_with(b".") => Some(layer),
        _ => None,
    });
    let mut layers = std::iter::once(&[][..]).chain(layers);
    let chosen = layers.find_map(|layer| {
        let colours = match b"RGB".map(|name| find(layer, name)) {
            [None, None, None] => vec![Some(find(layer, b'Y')?)],
            rgb => rgb.to_vec(),
        };
        Some((colours, find(layer, b'A')))
    });
    chosen.unwrap_or((vec![Some(0)], None))
}

impl Picture for Part {
    fn open(source: &Source<'_>, options: &ReadOptions) -> Result<Self> {
        let (reader, index) = (open(source)?, options.index.unwrap_or(0));
        let header = reader.headers().get(index).ok_or_else(|| Error::no_such_index(index))?;
        let (shown, data) = (header.shared_attributes.display_window, header.data_window());
        let (width, height) = sides(data.size.0 as u64, data.size.1 as u64)?;
        check_pixels(width, height, options.max_pixels)?;
        let unpacked =
            (width as u64 * height as u64).saturating_mul(header.channels.bytes_per_pixel as u64);
        check_plausible(width, height, unpacked / BEST_RATIO, source.len())?;

        let (mut channels, alpha) = choose(&header.channels.list);
        let floats = Floats {
            size: sides(shown.size.0 as u64, shown.size.1 as u64)?,
            meaning: Meaning::Light(channels.len()),
            has_alpha: alpha.is_some() || !covers(data, shown),
            depth: None,
            profile: None,
        };
        channels.extend(floats.has_alpha.then_some(alpha));
        let offset = |data: i32, shown: i32| i64::from(data) - i64::from(shown);
        let origin =
            (offset(data.position.0, shown.position.0), offset(data.position.1, shown.position.1));
        Ok(Self { index, floats, channels, origin, aspect: header.shared_attributes.pixel_aspect })
    }

    fn info(&self) -> Info {
        let aspect = Some(f64::from(self.aspect).recip())
            .filter(|&aspect| aspect != 1.0 && aspect.is_normal());
        Info { metadata: Metadata { aspect, ..Metadata::default() }, ..self.floats.info() }
    }

    fn read(&self, reading: Reading<'_>, out: ViewMut<'_>) -> Result<Report> {
        let reader = open(reading.source)?;
        let meta: MetaData = reader.meta_data().clone();
        let header = &meta.headers[self.index];
        let threads = reading.options.threads.for_pixels(header.layer_size.area());
        memory::ensure_available(block_bytes(header).saturating_mul(8 * threads.count() as u64))?;
        self.floats.read(reading, out, |sink| {
            let (top, bottom) = (sink.wanted.y as i64, (sink.wanted.y + sink.wanted.height) as i64);
            let mut due = HashSet::new();
            let chunks = reader.filter_chunks(false, |_, _, block| {
                let y = self.origin.1 + block.pixel_position.1 as i64;
                let is_wanted = (block.layer, block.level.0, block.level.1) == (self.index, 0, 0)
                    && y < bottom
                    && y + block.pixel_size.1 as i64 > top;
                is_wanted && due.insert(block)
            });
            let chunks = chunks.map_err(failure)?;
            let own = (header.layer_size.area() as u64)
                .saturating_mul(header.channels.bytes_per_pixel as u64);
            check_shared((due.len() as u64).saturating_mul(block_bytes(header)) / 2, own)?;
            let due = Mutex::new(due);
            threads.try_for_each(chunks, |(lines, halves): &mut (Lines, Vec<f16>), chunk| {
                let chunk = chunk.map_err(failure)?;
                if chunk.layer_index != self.index {
                    return Err(Error::corrupt("a block belongs to another part"));
                }
                check_dwa_sizes(header, &chunk)?;
                let block = panic_means_damage(|| {
                    UncompressedBlock::decompress_chunk(chunk, &meta, false).map_err(failure)
                })?;
                if !due.lock().unwrap_or_else(PoisonError::into_inner).remove(&block.index) {
                    return Err(Error::corrupt("a block is in the wrong place"));
                }
                self.put(
                    header,
                    &block,
                    lines.sized(self.channels.len(), block.index.pixel_size.0)?,
                    halves,
                    sink,
                );
                Ok(())
            })
        })?;
        Ok(Report::sized(self.floats.size.0, self.floats.size.1))
    }
}

fn covers(outer: IntegerBounds, inner: IntegerBounds) -> bool {
    let ends = |bounds: IntegerBounds| {
        let (x, y) = (i64::from(bounds.position.0), i64::from(bounds.position.1));
        [-x, -y, x + bounds.size.0 as i64, y + bounds.size.1 as i64]
    };
    ends(outer).into_iter().zip(ends(inner)).all(|(outer, inner)| outer >= inner)
}

/// What the largest block unpacks to.
fn block_bytes(header: &Header) -> u64 {
    let (width, height) = match header.blocks {
        BlockDescription::Tiles(tiles) => (tiles.tile_size.0, tiles.tile_size.1),
        BlockDescription::ScanLines => (usize::MAX, header.compression.scan_lines_per_block()),
    };
    let pixels = width.min(header.layer_size.0) as u64 * height.min(header.layer_size.1) as u64;
    pixels.saturating_mul(header.channels.bytes_per_pixel as u64)
}

/// A DWA block begins with the unpacked sizes of its sections, which the crate allocates unchecked.
fn check_dwa_sizes(header: &Header, chunk: &Chunk) -> Result<()> {
    let data = match &chunk.compressed_block {
        CompressedBlock::ScanLine(lines) => &lines.compressed_pixels_le,
        CompressedBlock::Tile(tile) => &tile.compressed_pixels_le,
        _ => return Ok(()),
    };
    if !matches!(header.compression, Compression::DWAA(_) | Compression::DWAB(_)) {
        return Ok(());
    }
    // A block that would not have shrunk is stored as it is.
    let place = header.get_block_data_indices(&chunk.compressed_block);
    let place = place.and_then(|place| header.get_absolute_block_pixel_coordinates(place));
    let size = place.map_err(failure)?.size;
    let bytes_per_pixel = header.channels.bytes_per_pixel as u64;
    if data.len() as u64 == size.area() as u64 * bytes_per_pixel {
        return Ok(());
    }
    let most = 2 * (size.0 as u64 + 8) * (size.1 as u64 + 8) * bytes_per_pixel;
    match [1, 6, 7, 8, 9].iter().all(|field| Fields::little(data).number(8 * field, 8) <= most) {
        true => Ok(()),
        false => Err(Error::corrupt("a block is larger than its place")),
    }
}

impl Part {
    fn put(
        &self,
        header: &Header,
        block: &UncompressedBlock,
        lines: &mut [Vec<f32>],
        halves: &mut Vec<f16>,
        sink: &Sink<'_>,
    ) {
        let (all, colours) = (&header.channels.list, self.floats.meaning.channels());
        if let [None] = self.channels[colours..] {
            lines[colours].fill(1.0);
        }
        for line in block.lines(&header.channels) {
            let (channel, place) = (line.location.channel, line.location.position);
            if let Some(own) = self.channels.iter().position(|&own| own == Some(channel)) {
                widen(line.value, all[channel].sample_type, halves, &mut lines[own]);
            }
            if channel + 1 < all.len() {
                continue;
            }
            // Colours are stored multiplied by alpha.
            if let (colours, [alpha]) = lines.split_at_mut(colours) {
                for (level, &alpha) in
                    colours.iter_mut().flat_map(|line| line.iter_mut().zip(&*alpha))
                {
                    *level /= if alpha > 0.0 && alpha < 1.0 { alpha } else { 1.0 };
                }
            }
            let (x, y) = (self.origin.0 + place.0 as i64, self.origin.1 + place.1 as i64);
            let hidden = (-x).clamp(0, lines[0].len() as i64) as usize;
            let shown: [&[f32]; 4] =
                std::array::from_fn(|index| &lines[index % lines.len()][hidden..]);
            if let Ok(y) = usize::try_from(y) {
                sink.put(x.max(0) as usize, y, &shown);
            }
        }
    }
}

fn widen(bytes: &[u8], kind: SampleType, halves: &mut Vec<f16>, to: &mut [f32]) {
    let words = to.iter_mut().zip(bytes.as_chunks().0);
    match kind {
        SampleType::F32 => words.for_each(|(to, &from)| *to = f32::from_ne_bytes(from)),
        SampleType::U32 => words.for_each(|(to, &from)| *to = u32::from_ne_bytes(from) as f32),
        SampleType::F16 => {
            halves.clear();
            halves.extend(bytes.as_chunks().0.iter().map(|&from| f16::from_ne_bytes(from)));
            halves.convert_to_f32_slice(to);
        }
    }
}
