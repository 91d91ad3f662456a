//! From a picture to a list of rows of colours.

use super::colour::failure;
use crate::host::{Obj, Result, matching_name};
use crate::pixels::{Rgba, View, memory};

/// The value of `-colorformat`.
#[derive(Clone, Copy, Default)]
pub enum Style {
    #[default]
    Rgb,
    Rgba,
    List,
}

impl Style {
    /// From the words that follow the format's name.
    pub fn parse(options: &[Obj]) -> Result<Self> {
        options.chunks(2).try_fold(Self::Rgb, |_, pair| {
            if pair[0].with_str(|word| matching_name(word, &["-colorformat"])).is_none() {
                let message = format!("bad format option \"{}\": must be -colorformat", pair[0]);
                return Err(failure(message, "BAD_OPTION"));
            }
            let missing =
                || failure("the \"-colorformat\" option requires a value", "MISSING_VALUE");
            let style = pair.get(1).ok_or_else(missing)?;
            match style.string_bytes() {
                b"rgb" => Ok(Self::Rgb),
                b"rgba" => Ok(Self::Rgba),
                b"list" => Ok(Self::List),
                _ => Err(failure(
                    format_args!("bad color format \"{style}\": must be rgb, rgba, or list"),
                    "BAD_COLOR_FORMAT",
                )),
            }
        })
    }
}

/// Words of "#", two digits for each of `CHANNELS`, and a space between.
fn hex_row<const CHANNELS: usize>(row: &[Rgba]) -> Result<Obj> {
    const DIGITS: &[u8; 16] = b"0123456789abcdef";
    let word_len = 2 * CHANNELS + 2;
    Obj::ascii(row.len() * word_len - 1, |text| {
        for (word, pixel) in text.chunks_mut(word_len).zip(row) {
            let (word, space) = word.split_at_mut(word_len - 1);
            word[0] = b'#';
            for (pair, &level) in word[1..].as_chunks_mut().0.iter_mut().zip(pixel) {
                *pair = [level >> 4, level & 15].map(|digit| DIGITS[usize::from(digit)]);
            }
            if let [space] = space {
                *space = b' ';
            }
        }
    })
}

pub fn spell(picture: View<'_>, style: Style) -> Result<Obj> {
    let numbers: Vec<String> = match style {
        Style::List => (0..=255).map(|level: u8| level.to_string()).collect(),
        _ => Vec::new(),
    };
    let mut rows = memory::with_capacity(picture.height())?;
    for row in picture.rows() {
        rows.push(match style {
            Style::Rgb => hex_row::<3>(row)?,
            Style::Rgba => hex_row::<4>(row)?,
            Style::List => {
                let mut text = String::new();
                for pixel in row {
                    let [r, g, b, a] = pixel.map(|level| numbers[usize::from(level)].as_str());
                    text.extend(["{", r, " ", g, " ", b, " ", a, "} "]);
                }
                Obj::long_text(text.trim_end())?
            }
        });
    }
    Ok(Obj::list(rows))
}
