//! From a list of rows of colours to a picture.

use super::colour::{self, Syntax, failure};
use crate::codec::limits::check_pixels;
use crate::handler::Settings;
use crate::handler::errors::Task;
use crate::host::{Obj, Result, Tk};
use crate::pixels::{Image, Rgba};

/// A cheap test that spares binary data and base64 from being parsed as a list.
pub fn may_be_list(data: &Obj) -> Result<bool> {
    let is_text = |data: &[u8]| {
        let start = &data[..data.len().min(256)];
        start.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace())
            && start.split(u8::is_ascii_whitespace).all(|word| word.len() < 48)
    };
    Ok(data.is_list() || data.with_data(is_text)?)
}

/// Whether the data is so likely a list that no image format need be asked first.
pub fn starts_like_list(data: &Obj) -> bool {
    /// Hardly any image is so short.
    const SHORT: usize = 32;
    if data.is_list() || data.is_byte_array() {
        return data.is_list();
    }
    match data.string_bytes() {
        [b'{', ..] => true,
        // An XBM begins with "#define".
        [b'#', a, b, c, d, ..] if [a, b, c, d].map(u8::is_ascii_hexdigit) == [true; 4] => true,
        text => text.len() < SHORT,
    }
}

/// The text of a list that has no quoting, and so need not be split into Tcl values.
fn plain_text(list: &Obj) -> Option<&[u8]> {
    let is_quoting = |byte| matches!(byte, b'{' | b'}' | b'"' | b'\\');
    let text = (!list.is_list()).then(|| list.string_bytes())?;
    (!text.iter().fold(false, |found, &byte| found | is_quoting(byte))).then_some(text)
}

fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// Fills `to` if the row has as many colours, and returns how many it has.
fn parse_row(tk: Tk<'_>, row: &Obj, syntax: Syntax, to: &mut [Rgba]) -> Result<usize> {
    let Some(text) = plain_text(row) else {
        return row.with_list(tk.interp, |colours| {
            if colours.len() == to.len() {
                for (to, colour) in to.iter_mut().zip(colours) {
                    *to = colour::parse(tk, colour.string_bytes(), syntax)?;
                }
            }
            Ok(colours.len())
        });
    };
    let (mut words, mut count) = (words(text), 0);
    for (to, word) in to.iter_mut().zip(&mut words) {
        *to = colour::parse(tk, word, syntax)?;
        count += 1;
    }
    Ok(count + words.count())
}

pub fn parse(tk: Tk<'_>, data: &Obj, syntax: Syntax) -> Result<Image> {
    if let Some(text) = plain_text(data).filter(|text| text.len() <= colour::LONGEST) {
        // Each word is a row. Most often there is just one.
        let mut picture =
            Image::new(usize::from(words(text).next().is_some()), words(text).count())?;
        for (to, word) in picture.pixels_mut().iter_mut().zip(words(text)) {
            *to = colour::parse(tk, word, syntax)?;
        }
        return Ok(picture);
    }
    let rows = data.to_list(tk.interp)?;
    let width = rows.first().map_or(Ok(0), |row| parse_row(tk, row, syntax, &mut []))?;
    check_pixels(width, rows.len(), Settings::of(tk.interp).max_pixels.get())
        .map_err(|error| Task::reading("default", None).failed(error))?;
    let mut picture = Image::new(width, rows.len())?;
    for (y, row) in rows.iter().enumerate() {
        if parse_row(tk, row, syntax, picture.view_mut().row(y))? != width {
            let message =
                format!("invalid row # {y}: all rows must have the same number of elements");
            return Err(failure(message, "INVALID_DATA"));
        }
    }
    Ok(picture)
}
