//! The ways in which a pixel's colour can be written.

use crate::handler::ask_tk;
use crate::host::{Error, Obj, Result, Tk};
use crate::pixels::Rgba;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    /// Names and hexadecimal, as in Tk 8.6.
    Opaque,
    /// Also Tk 9's forms, which can give alpha.
    WithAlpha,
}

/// Tk 9 refuses a longer colour.
pub const LONGEST: usize = 99;

pub fn failure(message: impl std::fmt::Display, code: &str) -> Error {
    Error::new(message, &["TK", "IMAGE", "PHOTO", code])
}

/// The value of each hexadecimal digit, and 0xff for any other byte.
static DIGITS: [u8; 256] = {
    let (mut values, mut byte) = ([0xff; 256], 0);
    while byte < 256 {
        if let Some(value) = (byte as u8 as char).to_digit(16) {
            values[byte] = value as u8;
        }
        byte += 1;
    }
    values
};

/// `digits` as `N` channels of equal width, each scaled or cut to a byte.
#[inline]
fn hex_channels<const N: usize>(digits: &[u8]) -> Option<[u8; N]> {
    let (width, value) = (digits.len() / N, |at: usize| DIGITS[usize::from(digits[at])]);
    let is_hex = (0..digits.len()).fold(0, |all, at| all | value(at)) < 16;
    (is_hex && (1..=4).contains(&width) && digits.len() == width * N).then(|| {
        std::array::from_fn(|channel| {
            value(channel * width) << 4 | value(channel * width + (width - 1).min(1))
        })
    })
}

#[inline]
fn opaque_hex(text: &[u8]) -> Option<Rgba> {
    let channels = match text {
        // With the length known, the usual form needs no loop.
        &[b'#', a, b, c, d, e, f] => hex_channels(&[a, b, c, d, e, f]),
        _ => hex_channels(text.strip_prefix(b"#")?),
    };
    channels.map(|[red, green, blue]| [red, green, blue, 0xff])
}

const BAD_SUFFIX: &str = "invalid alpha suffix";

fn bad_suffix(suffix: &str, cause: &str) -> Error {
    failure(format_args!("{BAD_SUFFIX} \"{suffix}\"{cause}"), "INVALID_COLOR")
}

/// Tk gives this fault the same code as an unknown colour, so only the words tell them apart.
pub fn is_bad_suffix(error: &Error) -> bool {
    error.message.starts_with(BAD_SUFFIX)
}

#[inline]
pub fn parse(tk: Tk<'_>, text: &[u8], syntax: Syntax) -> Result<Rgba> {
    opaque_hex(text).map_or_else(|| parse_other(tk, &String::from_utf8_lossy(text), syntax), Ok)
}

fn parse_other(tk: Tk<'_>, text: &str, syntax: Syntax) -> Result<Rgba> {
    let invalid = || failure(format_args!("invalid color name \"{text}\""), "INVALID_COLOR");
    let mut suffix_at = None;
    if text.len() > LONGEST {
        return Err(invalid());
    }
    if syntax == Syntax::WithAlpha {
        let digits = text.as_bytes().strip_prefix(b"#").filter(|digits| digits.len() <= 8);
        let clear = text.is_empty().then_some([0; 4]);
        if let Some(colour) = digits.and_then(hex_channels).or(clear).or_else(|| integers(text)) {
            return Ok(colour);
        }
        suffix_at = text.rfind('@').or(text.rfind('#').filter(|&at| at > 0));
    }
    let (name, suffix) = text.split_at(suffix_at.unwrap_or(text.len()));
    let is_name = name.starts_with(|c: char| c.is_ascii_alphabetic()) && !name.contains(['@', '#']);
    let [red, green, blue, _] = opaque_hex(name.as_bytes())
        .or_else(|| is_name.then(|| ask_tk::colour(tk, name))?)
        .ok_or_else(invalid)?;
    Ok([red, green, blue, alpha(tk, suffix)?])
}

/// A list of three or four numbers from 0 to 255, written as in C.
fn integers(text: &str) -> Option<Rgba> {
    let byte = |word: &str| match word.strip_prefix("0x").or(word.strip_prefix("0X")) {
        Some(digits) => u8::from_str_radix(digits, 16).ok(),
        None => u8::from_str_radix(word, if word.starts_with('0') { 8 } else { 10 }).ok(),
    };
    let mut words = text.split_ascii_whitespace();
    let mut colour = [byte(words.next()?)?, byte(words.next()?)?, byte(words.next()?)?, 0xff];
    if let Some(alpha) = words.next() {
        colour[3] = byte(alpha)?;
    }
    words.next().is_none().then_some(colour)
}

fn alpha(tk: Tk<'_>, suffix: &str) -> Result<u8> {
    if let Some(digits) = suffix.strip_prefix('#') {
        if !(1..=2).contains(&digits.len()) {
            return Err(bad_suffix(suffix, ""));
        }
        return hex_channels(digits.as_bytes())
            .map(|[alpha]| alpha)
            .ok_or_else(|| bad_suffix(suffix, ": expected hex digit"));
    }
    let Some(number) = suffix.strip_prefix('@') else { return Ok(0xff) };
    match Obj::from(number).to_f64(tk.interp) {
        Ok(share @ 0.0..=1.0) => Ok((share * 255.0).round() as u8),
        Ok(_) => Err(bad_suffix(suffix, ": value must be in the range from 0 to 1")),
        Err(_) => Err(bad_suffix(suffix, ": expected floating-point value")),
    }
}
