//! What follows the code in a colour's definition.

use crate::codec::common::layout::BLACK;
use crate::codec::common::text::{is_space, number};
use crate::pixels::Rgba;

/// No colour has a longer name.
const MAX_NAME: usize = 64;

pub enum Colour {
    Known(Rgba),
    /// For the caller to look up.
    Named(String),
}

/// How well the colour after this key suits a colour display. A symbol's name is no colour.
fn rank(word: &[u8]) -> Option<u8> {
    match word {
        b"c" | b"C" => Some(4),
        b"g" | b"G" => Some(3),
        b"g4" | b"G4" => Some(2),
        b"m" | b"M" => Some(1),
        b"s" | b"S" => Some(0),
        _ => None,
    }
}

impl Colour {
    /// Takes the best of the keyed values, which may have spaces in them.
    pub fn parse(text: &[u8]) -> Self {
        let (mut best, mut best_rank) = (&text[..0], 0);
        // The key in force, and where its value starts once it has a word.
        let (mut key, mut start) = (None, None);
        let mut at = 0;
        for word in text.split(|&byte| is_space(byte)) {
            match (rank(word), key) {
                _ if word.is_empty() => {}
                (Some(rank), _) if key.is_none() || start.is_some() => {
                    (key, start) = (Some(rank), None)
                }
                (_, Some(rank)) => {
                    let value = &text[*start.get_or_insert(at)..at + word.len()];
                    if rank >= best_rank.max(1) {
                        (best, best_rank) = (value, rank);
                    }
                }
                (_, None) => {}
            }
            at += word.len() + 1;
        }
        Self::from_value(best)
    }

    fn from_value(value: &[u8]) -> Self {
        if let Some(digits) = value.strip_prefix(b"#") {
            return Self::Known(hexadecimal(digits).unwrap_or(BLACK));
        }
        if value.is_empty() || value.len() > MAX_NAME {
            return Self::Known(BLACK);
        }
        // Tk gives these names the web's colours, but in a pixmap they have those of X.
        Self::Known(match &value.to_ascii_lowercase()[..] {
            b"none" => [0; 4],
            b"green" => [0, 0xff, 0, 0xff],
            b"gray" | b"grey" => [0xbe, 0xbe, 0xbe, 0xff],
            b"maroon" => [0xb0, 0x30, 0x60, 0xff],
            b"purple" => [0xa0, 0x20, 0xf0, 0xff],
            _ => return Self::Named(String::from_utf8_lossy(value).into_owned()),
        })
    }
}

/// One to four digits for each of red, green and blue.
fn hexadecimal(digits: &[u8]) -> Option<Rgba> {
    let len = matches!(digits.len(), 3 | 6 | 9 | 12).then_some(digits.len() / 3)?;
    let level = |channel: usize| {
        let value = number(&digits[channel * len..][..len], 16)?;
        Some(if len == 1 { value * 0x11 } else { value >> (4 * len - 8) } as u8)
    };
    Some([level(0)?, level(1)?, level(2)?, 0xff])
}
