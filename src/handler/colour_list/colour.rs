//! The ways in which Tk 9 lets a pixel's colour be written.

use std::collections::HashMap;

use super::failure;
use crate::host::{Error, Obj, Result, Tk};
use crate::pixels::Rgba;

pub struct Parser<'a> {
    tk: Tk<'a>,
    /// Asking for a name may take a round trip to the display.
    known: HashMap<String, Rgba>,
}

/// `digits` as `N` channels of equal width, each scaled or cut to a byte.
fn hex_channels<const N: usize>(digits: &str) -> Option<[u8; N]> {
    let width = digits.len() / N;
    if !(1..=4).contains(&width)
        || digits.len() != width * N
        || !digits.bytes().all(|byte| byte.is_ascii_hexdigit())
    {
        return None;
    }
    let digit = |at: usize| char::from(digits.as_bytes()[at]).to_digit(16).unwrap_or(0) as u8;
    Some(std::array::from_fn(|channel| {
        digit(channel * width) << 4 | digit(channel * width + (width - 1).min(1))
    }))
}

fn opaque_hex(text: &str) -> Option<Rgba> {
    hex_channels(text.strip_prefix('#')?).map(|[red, green, blue]| [red, green, blue, 0xff])
}

const BAD_SUFFIX: &str = "invalid alpha suffix";

fn bad_suffix(suffix: &str, cause: &str) -> Error {
    failure(format_args!("{BAD_SUFFIX} \"{suffix}\"{cause}"), "INVALID_COLOR")
}

/// Tk gives this fault the same code as an unknown colour, so only the words tell them apart.
pub fn is_bad_suffix(error: &Error) -> bool {
    error.message.starts_with(BAD_SUFFIX)
}

impl<'a> Parser<'a> {
    pub fn new(tk: Tk<'a>) -> Self {
        Self { tk, known: HashMap::new() }
    }

    pub fn parse(&mut self, text: &str) -> Result<Rgba> {
        let with_alpha =
            || text.strip_prefix('#').filter(|digits| digits.len() <= 8).and_then(hex_channels);
        if let Some(colour) =
            opaque_hex(text).or_else(with_alpha).or_else(|| self.known.get(text).copied())
        {
            return Ok(colour);
        }
        if text.is_empty() {
            return Ok([0; 4]);
        }
        if let Some(colour) = self.integers(text) {
            return Ok(colour);
        }
        let suffix_at = text.rfind('@').or(text.rfind('#').filter(|&at| at > 0));
        let (name, suffix) = text.split_at(suffix_at.unwrap_or(text.len()));
        let [red, green, blue, _] = opaque_hex(name)
            .or_else(|| self.tk.colour(name).ok().filter(|_| !name.is_empty()))
            .ok_or_else(|| {
                failure(format_args!("invalid color name \"{text}\""), "INVALID_COLOR")
            })?;
        let colour = [red, green, blue, self.alpha(suffix)?];
        self.known.insert(text.into(), colour);
        Ok(colour)
    }

    /// A list of three or four numbers from 0 to 255.
    fn integers(&self, text: &str) -> Option<Rgba> {
        let byte = |word: &str| match word.parse() {
            Ok(plain) if !word.starts_with('0') || word.len() == 1 => Some(plain),
            _ => u8::try_from(Obj::from(word).to_i32(self.tk.interp).ok()?).ok(),
        };
        let mut words = text.split_ascii_whitespace();
        let mut colour = [byte(words.next()?)?, byte(words.next()?)?, byte(words.next()?)?, 0xff];
        if let Some(alpha) = words.next() {
            colour[3] = byte(alpha)?;
        }
        words.next().is_none().then_some(colour)
    }

    fn alpha(&self, suffix: &str) -> Result<u8> {
        if let Some(digits) = suffix.strip_prefix('#') {
            if !(1..=2).contains(&digits.len()) {
                return Err(bad_suffix(suffix, ""));
            }
            return hex_channels(digits)
                .map(|[alpha]| alpha)
                .ok_or_else(|| bad_suffix(suffix, ": expected hex digit"));
        }
        let Some(number) = suffix.strip_prefix('@') else { return Ok(0xff) };
        match Obj::from(number).to_f64(self.tk.interp) {
            Ok(share @ 0.0..=1.0) => Ok((share * 255.0).round() as u8),
            Ok(_) => Err(bad_suffix(suffix, ": value must be in the range from 0 to 1")),
            Err(_) => Err(bad_suffix(suffix, ": expected floating-point value")),
        }
    }
}
