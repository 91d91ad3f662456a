//! The boxes that a codestream may be wrapped in.

use std::borrow::Cow;
use std::io::Read;

use crate::codec::common::{Fields, write};
use crate::codec::{Result, limits};

pub const SIGNATURE: &[u8] = b"\0\0\0\x0cJXL \r\n\x87\n";

/// The name and contents of each box, the last of which may be cut off. None in a bare codestream.
fn boxes(file: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    let mut rest = file.strip_prefix(SIGNATURE).unwrap_or_default();
    std::iter::from_fn(move || {
        let (start, len) = match Fields::big(rest).u32(0) {
            0 => (8, u64::MAX),
            1 => (16, Fields::big(rest).number(8, 8)),
            len => (8, len.into()),
        };
        let whole = rest.split_off(..len.min(rest.len() as u64) as usize)?;
        Some((whole.get(4..8)?, whole.get(start..)?))
    })
}

pub fn codestream(file: &[u8]) -> Result<Cow<'_, [u8]>> {
    if !file.starts_with(SIGNATURE) {
        return Ok(file.into());
    }
    let mut joined = Vec::new();
    for found in boxes(file) {
        match found {
            (b"jxlc", whole) => return Ok(whole.into()),
            (b"jxlp", [_, _, _, _, piece @ ..]) => write::append(&mut joined, piece)?,
            _ => {}
        }
    }
    Ok(joined.into())
}

pub fn exif(file: &[u8]) -> Option<Vec<u8>> {
    let contents: Cow<'_, [u8]> = boxes(file).find_map(|found| match found {
        (b"Exif", plain) => Some(plain.into()),
        (b"brob", [b'E', b'x', b'i', b'f', packed @ ..]) => {
            let (reader, mut plain) =
                (brotli_decompressor::Decompressor::new(packed, 4096), Vec::new());
            reader.take(limits::MAX_METADATA_BYTES as u64).read_to_end(&mut plain).ok()?;
            Some(plain.into())
        }
        _ => None,
    })?;
    let offset = Fields::big(&contents).u32(0) as usize;
    Some(contents.get(4..)?.get(offset..)?.to_vec())
}
