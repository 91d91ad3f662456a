//! Writes XPM 3, laid out as Img does.

use super::values::Values;
use crate::codec::common::colours::ColourNumbering;
use crate::codec::common::{text, write};
use crate::codec::{Encoded, Result, WriteOptions};
use crate::pixels::{Rgba, View, memory};

/// The digits of a code, of which the first is the lowest.
const DIGITS: &[u8; 64] = b".#abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";

fn opaque([r, g, b, _]: Rgba) -> Rgba {
    [r, g, b, 0xff]
}

fn put_code(number: usize, to: &mut [u8]) {
    to.iter_mut().enumerate().for_each(|(place, to)| *to = DIGITS[number >> (6 * place) & 63]);
}

/// Img lists colours as they lie in a Tcl hash table. Doing the same keeps its files unchanged
/// when they are written again.
fn order_as_img(colours: &mut [Rgba]) {
    // The table has 4, 16, 64... buckets, and grows when it holds three colours for each.
    for bits in (2..=24).step_by(2) {
        let (count, full) = (colours.len(), 3 << bits);
        let held = &mut colours[..count.min(full)];
        held.reverse();
        held.sort_by_key(|&[r, g, b, _]| {
            u32::from_le_bytes([r, g, b, 0]).wrapping_mul(1_103_515_245) << 2 >> (32 - bits)
        });
        if count < full {
            break;
        }
    }
}

pub fn encode(picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
    let (width, height) = (picture.width(), picture.height());
    let visible = picture.rows().flatten().filter(|pixel| pixel[3] != 0);
    let mut numbering =
        ColourNumbering::of(visible.map(|&pixel| opaque(pixel)), usize::MAX)?.unwrap_or_default();
    order_as_img(&mut numbering.colours);
    numbering.renumber();
    let count = numbering.colours.len();
    let code_len = (count.saturating_sub(1).max(1).ilog2() / 6 + 1) as usize;
    let values = Values { width, height, colours: count + 1, code_len };

    let name = text::identifier(options.file_name.as_deref());
    let mut header = format!(
        "/* XPM */\nstatic char * {name}[] = {{\n\"{width} {height} {} {code_len}\",\n\
         \"{:code_len$} s None c None\",\n",
        values.colours, ""
    )
    .into_bytes();
    memory::reserve(&mut header, count * (code_len + 14))?;
    for (number, colour) in numbering.colours.iter().enumerate() {
        let mut code = [0; 4];
        put_code(number, &mut code);
        header.push(b'"');
        header.extend(&code[..code_len]);
        header.extend(b" c #");
        header.extend(colour[..3].iter().flat_map(|&level| text::hex_digits(level)));
        header.extend(b"\",\n");
    }

    let row_len = width * code_len;
    let mut bytes = write::plain(&header, picture, (row_len + 4, false), options, |row, line| {
        line[0] = b'"';
        for (&pixel, to) in row.iter().zip(line[1..].chunks_exact_mut(code_len)) {
            match pixel[3] {
                0 => to.fill(b' '),
                _ => put_code(numbering.number(opaque(pixel)), to),
            }
        }
        line[1 + row_len..].copy_from_slice(b"\",\n");
    })?;
    if height > 0 {
        bytes.truncate(bytes.len() - b",\n".len());
        bytes.extend(b"};");
    }
    Ok(Encoded { bytes, report: values.report() })
}
