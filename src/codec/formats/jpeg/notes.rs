//! What the application segments say.

use super::tables::marker;
use crate::codec::exif;
use crate::pixels::Orientation;

/// What begins each segment of an ICC profile, before its number and their count.
pub const ICC_PREFIX: &[u8] = b"ICC_PROFILE\0";

#[derive(Clone, Debug, Default)]
pub struct Notes<'a> {
    pub jfif: bool,
    pub dpi: Option<(f64, f64)>,
    pub adobe_transform: Option<u8>,
    pub orientation: Option<Orientation>,
    pub exif: Option<&'a [u8]>,
    pub comment: Option<String>,
    icc_pieces: Vec<(u8, &'a [u8])>,
}

impl<'a> Notes<'a> {
    pub fn take_from(&mut self, code: u8, body: &'a [u8]) {
        match (code, body) {
            (marker::JFIF, &[b'J', b'F', b'I', b'F', 0, _, _, unit, x1, x0, y1, y0, ..]) => {
                let [x, y] = [[x1, x0], [y1, y0]].map(|bytes| f64::from(u16::from_be_bytes(bytes)));
                self.jfif = true;
                self.dpi = match unit {
                    1 => Some((x, y)),
                    2 => Some((x * 2.54, y * 2.54)),
                    _ => None,
                };
            }
            (marker::EXIF, _) if body.starts_with(exif::PREFIX) => {
                self.orientation = self.orientation.or(exif::orientation(body));
                self.exif = self.exif.or(Some(body));
            }
            (marker::ICC, _) => {
                // Editors that add a profile do not always remove the old one.
                if let Some([number, _, piece @ ..]) = body.strip_prefix(ICC_PREFIX)
                    && let Err(at) = self.icc_pieces.binary_search_by_key(number, |piece| piece.0)
                {
                    self.icc_pieces.insert(at, (*number, piece));
                }
            }
            (marker::ADOBE, _) if body.starts_with(b"Adobe") => {
                self.adobe_transform = body.get(11).copied();
            }
            (marker::COMMENT, [_, ..]) if self.comment.is_none() => {
                let text = body.strip_suffix(&[0]).unwrap_or(body);
                let latin = |_| text.iter().copied().map(char::from).collect();
                self.comment = Some(str::from_utf8(text).map_or_else(latin, str::to_owned));
            }
            _ => {}
        }
    }

    /// Empty if there is none, or a piece is missing from its middle.
    pub fn icc(&self) -> Vec<u8> {
        let (numbers, pieces): (Vec<_>, Vec<_>) = self.icc_pieces.iter().copied().unzip();
        match numbers.windows(2).all(|pair| pair[0] + 1 == pair[1]) {
            true => pieces.concat(),
            false => Vec::new(),
        }
    }
}
