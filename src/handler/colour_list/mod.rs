//! Tk 9's `default` format, a list of rows of colours, for Tk 8.6.

mod colour;

use std::cell::Cell;

use self::colour::Parser;
use super::Settings;
use crate::codec::limits::check_pixels;
use crate::host::format::{Call, ENDLESS, Handler, Input, Outgoing, Pairs, Target};
use crate::host::{Compose, Error, Obj, Result, Tk, matching_name};
use crate::pixels::{Image, Rect, Rgba};

pub struct ColourList;

#[derive(Default)]
struct Handover(Cell<Image>);

fn failure(message: impl std::fmt::Display, code: &str) -> Error {
    Error::new(message, &["TK", "IMAGE", "PHOTO", code])
}

fn options(call: Call<'_>) -> Result<Vec<String>> {
    let words = call.format.map_or(Ok(Vec::new()), |value| value.to_list(call.tk.interp))?;
    Ok(words.iter().skip(1).map(Obj::to_string).collect())
}

fn parse(tk: Tk<'_>, data: &Obj) -> Result<Image> {
    let rows = data.to_list(tk.interp)?;
    let width = rows.first().map_or(Ok(0), |row| row.to_list(tk.interp).map(|row| row.len()))?;
    check_pixels(width, rows.len(), Settings::of(tk.interp).max_pixels.get())
        .map_err(|error| super::errors::Task::reading("default", None).failed(error))?;
    let mut picture = Image::new(width, rows.len())?;
    let mut parser = Parser::new(tk);
    for (y, (to, row)) in picture.view_mut().rows().zip(&rows).enumerate() {
        let row = row.to_list(tk.interp)?;
        if row.len() != width {
            let message =
                format!("invalid row # {y}: all rows must have the same number of elements");
            return Err(failure(message, "INVALID_DATA"));
        }
        for (to, colour) in to.iter_mut().zip(&row) {
            *to = colour.with_str(|text| parser.parse(text))?;
        }
    }
    Ok(picture)
}

/// Whether Tk is configuring a photo with this `-data`, and not running `put`.
fn is_for_configure(tk: Tk<'_>, data: &Obj) -> Result<bool> {
    // Tk has then just made the value a byte array, and stored it in the photo.
    if !data.is_byte_array() {
        return Ok(false);
    }
    let holds_it = |name| Input::Data(data).is_source_of(tk.interp, name);
    Ok(tk.image_names()?.into_iter().any(holds_it))
}

/// A cheap test that spares binary data and base64 from being parsed as a list.
fn may_be_list(data: &[u8]) -> bool {
    let start = &data[..data.len().min(256)];
    let is_text = start.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    is_text && start.split(u8::is_ascii_whitespace).all(|word| word.len() < 48)
}

impl Handler for ColourList {
    fn probe(call: Call<'_>, input: Input<'_>) -> Result<Option<(usize, usize)>> {
        let Input::Data(data) = input else { return Ok(None) };
        let interp = call.tk.interp;
        if call.format.is_none()
            && !(Settings::of(interp).extras.get()
                && (data.is_list() || data.with_data(may_be_list)?))
        {
            return Ok(None);
        }
        if let Some(option) = options(call)?.first() {
            return Err(failure(
                format_args!("bad format option \"{option}\": no options allowed"),
                "BAD_OPTION",
            ));
        }
        let for_configure = is_for_configure(call.tk, data)?;
        let picture = match parse(call.tk, data) {
            Ok(picture) => picture,
            // It may be another format's, and 8.6's `put` has its own words for a bad list.
            Err(error) if call.format.is_none() && !colour::is_bad_suffix(&error) => {
                return Ok(None);
            }
            Err(error) => return Err(error),
        };
        // `put` cuts its `-to` down to our answer. Only an endless one lets the reader tile it.
        let size =
            if for_configure { (picture.width(), picture.height()) } else { (ENDLESS, ENDLESS) };
        interp.state::<Handover>().0.set(picture);
        Ok(Some(size))
    }

    fn read(call: Call<'_>, _: Input<'_>, mut target: Target<'_>) -> Result<Pairs> {
        let picture = call.tk.interp.state::<Handover>().0.take();
        let picture = picture.view();
        let (width, height) = match (target.part.width, target.part.height) {
            (ENDLESS, ENDLESS) => (picture.width(), picture.height()),
            size => size,
        };
        let compose = if picture.is_opaque() { Compose::Opaque } else { Compose::Replace };
        if !picture.is_empty() {
            target.photo.tile(
                picture,
                Rect { x: target.x, y: target.y, width, height },
                compose,
            )?;
        }
        Ok(Pairs::new())
    }

    fn write(call: Call<'_>, _: Option<&str>, picture: &Outgoing<'_>) -> Result<Obj> {
        let mut style = "rgb";
        let words = options(call)?;
        for pair in words.chunks(2) {
            if matching_name(&pair[0], &["-colorformat"]).is_none() {
                return Err(failure(
                    format_args!("bad format option \"{}\": must be -colorformat", pair[0]),
                    "BAD_OPTION",
                ));
            }
            style = pair.get(1).ok_or_else(|| {
                failure("the \"-colorformat\" option requires a value", "MISSING_VALUE")
            })?;
        }
        let spell: fn(&Rgba) -> String = match style {
            "rgb" => |[r, g, b, _]| format!("#{r:02x}{g:02x}{b:02x}"),
            "rgba" => |[r, g, b, a]| format!("#{r:02x}{g:02x}{b:02x}{a:02x}"),
            "list" => |[r, g, b, a]| format!("{{{r} {g} {b} {a}}}"),
            _ => {
                return Err(failure(
                    format_args!("bad color format \"{style}\": must be rgb, rgba, or list"),
                    "BAD_COLOR_FORMAT",
                ));
            }
        };
        Ok(Obj::list(
            picture.view().rows().map(|row| row.iter().map(spell).collect::<Vec<_>>().join(" ")),
        ))
    }
}
