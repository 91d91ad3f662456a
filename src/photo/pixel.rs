//! `$photo get` and `$photo transparency`.

use super::call::{Call, abbreviates};
use crate::host::{Compose, Error, Obj, Result, is_tcl9, matching_name};
use crate::pixels::{Rect, Rgba};

/// The pixel at these coordinates, unless Tk would refuse them.
fn pixel_at(call: Call<'_>, x: &Obj, y: &Obj) -> Option<(Rect, Rgba)> {
    let [x, y] = [x, y].map(|word| usize::try_from(word.as_i32()?).ok());
    let at = Rect { x: x?, y: y?, width: 1, height: 1 };
    let photo = call.photo().ok()?;
    Some((at, *photo.pixels().crop(at).span().first()?))
}

/// Splits off a last word that is this option of Tk 9's. The first `needed` words are never one.
fn without_option<'a>(call: Call<'a>, needed: usize, name: &str) -> (&'a [Obj], bool) {
    match call.words.split_last() {
        Some((last, rest))
            if rest.len() == needed && abbreviates(last, name) && call.has_tk9_features() =>
        {
            (rest, true)
        }
        _ => (call.words, false),
    }
}

/// Has Tk report the mistake, of which 8.6 would take a newer option to be part.
fn refuse(call: Call<'_>, known_to_8: &[Obj]) -> Result<Obj> {
    call.this.leave_to_tk(if is_tcl9() { call.words } else { known_to_8 })
}

pub fn get(call: Call<'_>) -> Result<Obj> {
    let (words, with_alpha) = without_option(call, 4, "-withalpha");
    if let [_, _, x, y] = words
        && let Some((_, pixel)) = pixel_at(call, x, y)
    {
        return Ok(Obj::list(pixel.into_iter().take(3 + usize::from(with_alpha))));
    }
    refuse(call, words)
}

pub fn transparency(call: Call<'_>) -> Result<Obj> {
    let verb = call
        .words
        .get(2)
        .and_then(|verb| verb.with_str(|verb| matching_name(verb, &["get", "set"])));
    match verb {
        Some(0) => get_transparency(call),
        Some(_) => set_transparency(call),
        None => call.leave_to_tk(),
    }
}

fn get_transparency(call: Call<'_>) -> Result<Obj> {
    let (words, as_alpha) = without_option(call, 5, "-alpha");
    let [_, _, _, x, y] = words else { return refuse(call, words) };
    match pixel_at(call, x, y) {
        Some((_, [.., alpha])) if as_alpha => Ok(alpha.into()),
        // Older Tks answer from their region, which can differ from alpha.
        Some((at, [.., alpha])) if !call.photo()?.has_region_at(at) => Ok((alpha == 0).into()),
        _ => refuse(call, words),
    }
}

fn set_transparency(call: Call<'_>) -> Result<Obj> {
    let (words, as_alpha) = without_option(call, 6, "-alpha");
    let [name, subcommand, verb, x, y, value] = words else { return refuse(call, words) };
    let Some((at, _)) = pixel_at(call, x, y) else {
        let value = if as_alpha { 0.into() } else { value.clone() };
        return refuse(
            call,
            &[name.clone(), subcommand.clone(), verb.clone(), x.clone(), y.clone(), value],
        );
    };
    let alpha = if as_alpha {
        let value = value.to_i32(call.interp())?;
        u8::try_from(value).map_err(|_| {
            let message =
                format!("invalid alpha value \"{value}\": must be integer between 0 and 255");
            Error::new(message, &["TK", "IMAGE", "PHOTO", "BAD_VALUE"])
        })?
    } else if value.to_bool(call.interp())? {
        0
    } else {
        0xff
    };
    call.photo()?.paint_within(at, Compose::Replace, |mut pixel| {
        pixel.row(0)[0][3] = alpha;
        Ok(())
    })?;
    Ok(Obj::empty())
}
