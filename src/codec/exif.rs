//! Exif blocks: their orientation, and the fields that are worth carrying into another file.

use super::Source;
use super::common::Fields;
use super::options::ByteOrder;
use crate::pixels::Orientation;

/// What precedes the TIFF structure in a JPEG, and in some files of other formats.
pub const PREFIX: &[u8] = b"Exif\0\0";

const ENTRY_LEN: usize = 12;

const SHORT: u16 = 3;
const LONG: u16 = 4;

const ORIENTATION: u16 = 0x0112;
const CAMERA_DIRECTORY: u16 = 0x8769;
const GPS_DIRECTORY: u16 = 0x8825;
const COLOUR_SPACE: u16 = 0xa001;

/// Description, make, model, software, date, artist and copyright. The rest describe the old file.
const MAIN_TAGS: [u16; 7] = [0x010e, 0x010f, 0x0110, 0x0131, 0x0132, 0x013b, 0x8298];

/// The maker's note, which may hold the location, and what speaks of the old pixels or their coding.
const STALE_TAGS: [u16; 9] =
    [0x927c, 0x9101, 0x9102, 0x9214, 0xa002, 0xa003, 0xa005, 0xa214, 0xea1c];

/// Three directories of this many bytes fit in one JPEG segment.
const MAX_DIRECTORY_LEN: usize = 20_000;

fn byte_order(block: &[u8]) -> Option<ByteOrder> {
    match block.get(..2)? {
        b"MM" => Some(ByteOrder::Big),
        b"II" => Some(ByteOrder::Little),
        _ => None,
    }
}

/// The orientation in the first directory of `block`, a TIFF structure with or without [`PREFIX`].
pub fn orientation(block: &[u8]) -> Option<Orientation> {
    let block = block.strip_prefix(PREFIX).unwrap_or(block);
    let order = byte_order(block)?;
    let directory = block.get(Fields(block, order).u32(4) as usize..)?;
    let entries = directory.get(2..)?.chunks(ENTRY_LEN).map(|entry| Fields(entry, order));
    let count = Fields(directory, order).u16(0).into();
    let entry = entries.take(count).find(|entry| entry.u16(0) == ORIENTATION)?;
    // The standard says SHORT, but writers have used BYTE and LONG too.
    let len = match entry.u16(2) {
        1 => 1,
        3 | 8 => 2,
        4 | 9 => 4,
        _ => return None,
    };
    Orientation::from_exif(entry.number(8, len) as u32)
}

/// One field of a TIFF directory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    pub tag: u16,
    pub kind: u16,
    /// The values, little-endian.
    pub bytes: Vec<u8>,
}

/// The size of one value of this type, and of each number in it.
fn sizes(kind: u16) -> Option<(usize, usize)> {
    match kind {
        1 | 2 | 6 | 7 | 129 => Some((1, 1)),
        3 | 8 => Some((2, 2)),
        4 | 9 | 11 | 13 => Some((4, 4)),
        5 | 10 => Some((8, 4)),
        12 => Some((8, 8)),
        _ => None,
    }
}

/// Turns numbers of `len` bytes from little-endian to `order`, or back.
fn reordered(mut bytes: Vec<u8>, len: usize, order: ByteOrder) -> Vec<u8> {
    if order == ByteOrder::Big {
        bytes.chunks_mut(len).for_each(<[u8]>::reverse);
    }
    bytes
}

impl Field {
    fn short(tag: u16, value: u16) -> Self {
        Self { tag, kind: SHORT, bytes: value.to_le_bytes().to_vec() }
    }
}

/// The fields that are `wanted` and sound, of the directory at `at`.
fn read_directory(
    source: &Source<'_>,
    order: ByteOrder,
    at: u64,
    wanted: impl Fn(u16) -> bool,
) -> Option<Vec<Field>> {
    let count = usize::from(Fields(&source.array::<2>(at).ok()?, order).u16(0));
    let (mut scratch, mut room) = (Vec::new(), MAX_DIRECTORY_LEN);
    let entries = source.window(at + 2, count * ENTRY_LEN, &mut scratch).ok()?;
    let field = |entry: &[u8]| {
        let fields = Fields(entry, order);
        let (tag, kind) = (Some(fields.u16(0)).filter(|tag| wanted(*tag))?, fields.u16(2));
        let (value_len, number_len) = sizes(kind)?;
        let len = (fields.u32(4) as usize).checked_mul(value_len).filter(|len| *len > 0)?;
        room = room.checked_sub(len.checked_add(ENTRY_LEN + 1)?)?;
        let bytes = match len {
            ..=4 => entry[8..][..len].to_vec(),
            _ => source.window(fields.u32(8).into(), len, &mut Vec::new()).ok()?.to_vec(),
        };
        Some(Field { tag, kind, bytes: reordered(bytes, number_len, order) })
    };
    Some(entries.chunks(ENTRY_LEN).filter_map(field).collect())
}

/// A last directory that is to lie at `at`, and after it the values that do not fit in it.
///
/// The values keep the order of `fields`.
pub fn write_directory(fields: Vec<Field>, at: u32, order: ByteOrder) -> Vec<u8> {
    let number =
        |value: u32, len: usize| reordered(value.to_le_bytes()[..len].to_vec(), len, order);
    let values_at = at + (6 + ENTRY_LEN * fields.len()) as u32;
    let (mut entries, mut values) = (Vec::new(), Vec::new());
    for Field { tag, kind, bytes } in fields {
        let (value_len, number_len) = sizes(kind).unwrap_or((1, 1));
        let count = (bytes.len() / value_len) as u32;
        let mut value = reordered(bytes, number_len, order);
        if value.len() > 4 {
            let offset = number(values_at + values.len() as u32, 4);
            values.extend(std::mem::replace(&mut value, offset));
            values.resize(values.len().next_multiple_of(2), 0);
        }
        value.resize(4, 0);
        let words = [number(tag.into(), 2), number(kind.into(), 2), number(count, 4), value];
        entries.push((tag, words.concat()));
    }
    entries.sort();
    let mut bytes = number(entries.len() as u32, 2);
    bytes.extend(entries.into_iter().flat_map(|(_, entry)| entry).chain([0; 4]).chain(values));
    bytes
}

/// When, with what and where a picture was taken. There is no thumbnail, which could be of another.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Exif {
    main: Vec<Field>,
    camera: Vec<Field>,
    location: Vec<Field>,
}

impl Exif {
    /// `None` if `block`, which may have the [`PREFIX`], is damaged.
    pub fn parse(block: &[u8]) -> Option<Self> {
        let block = block.strip_prefix(PREFIX).unwrap_or(block);
        let order = byte_order(block)?;
        Self::read(&Source::borrowed(block), order, Fields(block, order).u32(4).into())
    }

    /// From the directory at `at` in a TIFF structure.
    pub fn read(source: &Source<'_>, order: ByteOrder, at: u64) -> Option<Self> {
        let is_link = |tag| matches!(tag, CAMERA_DIRECTORY | GPS_DIRECTORY);
        let wanted = |tag| is_link(tag) || tag == ORIENTATION || MAIN_TAGS.contains(&tag);
        let (links, main): (Vec<_>, _) = read_directory(source, order, at, wanted)?
            .into_iter()
            .partition(|one| is_link(one.tag));
        let linked = |tag| {
            let at = Fields::little(&links.iter().find(|link| link.tag == tag)?.bytes).u32(0);
            read_directory(source, order, at.into(), |tag| {
                !is_link(tag) && !STALE_TAGS.contains(&tag)
            })
        };
        let [camera, location] =
            [CAMERA_DIRECTORY, GPS_DIRECTORY].map(|tag| linked(tag).unwrap_or_default());
        Some(Self { main, camera, location })
    }

    /// Whether there is nothing but an orientation.
    pub fn is_empty(&self) -> bool {
        self.main.iter().all(|field| field.tag == ORIENTATION)
            && self.camera.is_empty()
            && self.location.is_empty()
    }

    pub fn set_orientation(&mut self, orientation: Orientation) {
        self.main.retain(|field| field.tag != ORIENTATION);
        self.main.push(Field::short(ORIENTATION, orientation.exif() as u16));
    }

    /// Notes that the pixels have been converted to sRGB.
    pub fn set_srgb(&mut self) {
        for field in self.camera.iter_mut().filter(|field| field.tag == COLOUR_SPACE) {
            *field = Field::short(COLOUR_SPACE, 1);
        }
    }

    pub fn drop_location(&mut self) {
        self.location.clear();
    }

    /// Appends the inner directories to a TIFF structure, and gives the fields for its own.
    pub fn append_to(&self, bytes: &mut Vec<u8>, order: ByteOrder) -> Vec<Field> {
        let mut fields = self.main.clone();
        for (tag, inner) in [(CAMERA_DIRECTORY, &self.camera), (GPS_DIRECTORY, &self.location)] {
            if !inner.is_empty() {
                let at = bytes.len() as u32;
                fields.push(Field { tag, kind: LONG, bytes: at.to_le_bytes().to_vec() });
                bytes.extend(write_directory(inner.clone(), at, order));
            }
        }
        fields
    }

    /// A TIFF structure, with no prefix.
    pub fn to_block(&self) -> Vec<u8> {
        // Some readers look for the first directory only straight after the header.
        let order = ByteOrder::Little;
        let first_len = write_directory(self.append_to(&mut Vec::new(), order), 8, order).len();
        let mut block = b"II*\0\x08\0\0\0".to_vec();
        block.resize(8 + first_len, 0);
        let first = write_directory(self.append_to(&mut block, order), 8, order);
        block[8..][..first_len].copy_from_slice(&first);
        block
    }
}
