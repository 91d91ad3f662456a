//! From a file's bytes to XML that is safe to hand to the renderer.

use std::collections::HashSet;
use std::io::Read;

use flate2::read::GzDecoder;
use memchr::memmem;
use resvg::usvg::roxmltree::{Document, ParsingOptions};

use super::references::{self, MAX_ELEMENTS, too_many_elements};
use crate::codec::{Error, Result};
use crate::pixels::memory;

/// The most bytes of text, after gzip and entities are expanded.
pub const MAX_TEXT: usize = 64 << 20;

/// Roughly what the parsers allocate for each byte of markup.
const BYTES_PER_BYTE: u64 = 16;

fn gunzip(bytes: &[u8]) -> Option<GzDecoder<&[u8]>> {
    bytes.starts_with(b"\x1f\x8b\x08").then(|| GzDecoder::new(bytes))
}

fn to_string(bytes: &[u8]) -> String {
    let wide = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(
            &bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>(),
        )
    };
    let text = match (bytes, std::str::from_utf8(bytes)) {
        ([0xff, 0xfe, ..], _) => wide(u16::from_le_bytes),
        ([0xfe, 0xff, ..], _) => wide(u16::from_be_bytes),
        (_, Ok(text)) => text.into(),
        // A sample of a file may end within a character.
        (_, Err(error)) if error.error_len().is_none() => String::from_utf8_lossy(bytes).into(),
        // Tcl hands over text that fits in Latin-1 as Latin-1, and old files are too.
        _ => bytes.iter().copied().map(char::from).collect(),
    };
    text.trim_start_matches('\u{feff}').trim_start().into()
}

/// Whether data that begins with `start` is SVG. `None` if it is XML that has not said yet.
pub fn sniff(start: &[u8]) -> Option<bool> {
    let mut inflated = Vec::new();
    if let Some(gzip) = gunzip(start) {
        // A sample ends early, so what matters is what came out before the error.
        let _ = gzip.take(1 << 16).read_to_end(&mut inflated);
    }
    let start = if inflated.is_empty() { start } else { &inflated };
    if !matches!(start.trim_ascii_start(), [b'<' | 0xef, ..] | [0xff, 0xfe, ..] | [0xfe, 0xff, ..])
    {
        return Some(false);
    }
    let text = to_string(start);
    let mut rest = text.as_str();
    loop {
        rest = rest.split_once('<')?.1;
        match rest.strip_prefix("!--") {
            Some(comment) => rest = comment.split_once("-->")?.1,
            // Its entities may hold tags of their own, so the root is only looked for, as in Tk.
            None if rest.starts_with("!DOCTYPE svg") => {
                return (rest.contains("<svg") || rest.contains(":svg ")).then_some(true);
            }
            None if rest.starts_with(['?', '!']) => {}
            None => break,
        }
    }
    let name = rest.split(|c: char| c.is_whitespace() || c == '>' || c == '/').next()?;
    Some(name == "svg" || name.ends_with(":svg"))
}

pub fn decode(bytes: &[u8]) -> Result<String> {
    let mut inflated = Vec::new();
    if let Some(gzip) = gunzip(bytes) {
        gzip.take(MAX_TEXT as u64 + 1).read_to_end(&mut inflated).map_err(|error| {
            match error.kind() {
                std::io::ErrorKind::InvalidInput => Error::corrupt(error),
                _ => error.into(),
            }
        })?;
    }
    let bytes = if inflated.is_empty() { bytes } else { &inflated };
    if bytes.len() > MAX_TEXT {
        return Err(too_much_text());
    }
    memory::ensure_available(bytes.len() as u64 * BYTES_PER_BYTE)?;
    Ok(to_string(bytes))
}

/// Refuses entities that could expand past [`MAX_TEXT`].
fn check_entities(text: &[u8]) -> Result<()> {
    // The parser allows this many references within one reference.
    const MOST_INNER: usize = 256;
    let (mut longest, mut nested, mut rest) = (0, false, text);
    while let Some(at) = memmem::find(rest, b"<!ENTITY") {
        let Some(open) = memchr::memchr2(b'"', b'\'', &rest[at..]).map(|open| at + open) else {
            break;
        };
        let value = &rest[open + 1..];
        let value = &value[..memchr::memchr(rest[open], value).unwrap_or(value.len())];
        (longest, nested) = (longest.max(value.len()), nested || value.contains(&b'&'));
        rest = &rest[open + 1..];
    }
    let references = if longest == 0 { 0 } else { memchr::memchr_iter(b'&', text).count() };
    let most =
        longest.saturating_mul(references).saturating_mul(if nested { MOST_INNER } else { 1 });
    if most > MAX_TEXT {
        return Err(too_many_entities());
    }
    Ok(memory::ensure_available(most as u64 * BYTES_PER_BYTE)?)
}

/// The parser copies every prefix in scope into each element that declares a namespace.
fn check_namespaces(text: &str) -> Result<()> {
    const MOST_COPIES: u64 = 1 << 24;
    let (mut prefixes, mut copies) = (HashSet::new(), 0);
    for declaration in text.split("xmlns").skip(1) {
        prefixes.insert(declaration.split('=').next());
        copies += prefixes.len() as u64;
        if copies > MOST_COPIES {
            return Err(Error::limit(format_args!(
                "namespaces times their prefixes are over the limit of {MOST_COPIES}"
            )));
        }
    }
    Ok(memory::ensure_available(copies * 4)?)
}

pub fn too_much_text() -> Error {
    Error::limit(format_args!("the text is over the limit of {MAX_TEXT} bytes"))
}

fn too_many_entities() -> Error {
    Error::limit(format_args!("the entities may expand to over the limit of {MAX_TEXT} bytes"))
}

/// The document, and about how many bytes the drawing will take.
pub fn parse(text: &str) -> Result<(Document<'_>, u64)> {
    use resvg::usvg::roxmltree::Error as Xml;
    check_entities(text.as_bytes())?;
    check_namespaces(text)?;
    let options = ParsingOptions {
        allow_dtd: true,
        nodes_limit: 4 * MAX_ELEMENTS as u32,
        ..ParsingOptions::default()
    };
    let document = Document::parse_with_options(text, options).map_err(|error| match error {
        Xml::EntityReferenceLoop(_) => too_many_entities(),
        Xml::NodesLimitReached => too_many_elements(),
        _ => Error::corrupt(format_args!("the XML is malformed: {error}")),
    })?;
    references::check(&document).map(|bytes| (document, bytes))
}
