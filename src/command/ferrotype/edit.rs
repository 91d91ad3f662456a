//! The subcommands that read and change a photo's pixels and metadata.

use super::Call;
use super::arguments::refusal;
use crate::handler::{self, Settings};
use crate::host::{Compose, Error, Obj, Photo, Result, lookup};
use crate::pixels::scale::{self, Filter};
use crate::pixels::{Image, Orientation, Rect, Rgba, View};

const FILTERS: [(&str, Filter); 6] = [
    ("bicubic", Filter::Bicubic),
    ("bilinear", Filter::Bilinear),
    ("box", Filter::Box),
    ("lanczos", Filter::Lanczos),
    ("mitchell", Filter::Mitchell),
    ("nearest", Filter::Nearest),
];

/// A photo, one pixel's place in it, and that pixel.
fn pixel_at<'a>(call: &Call<'a>, [photo, x, y]: &[Obj; 3]) -> Result<(Photo<'a>, Rect, Rgba)> {
    let (x, y) = (x.to_i64(call.interp)?, y.to_i64(call.interp)?);
    let photo = call.photo(photo)?;
    let (width, height) = photo.size();
    let within = |at: i64, len| usize::try_from(at).ok().filter(|at| *at < len);
    let (x, y) = within(x, width).zip(within(y, height)).ok_or_else(|| {
        let message = format!("coordinates {x} {y} are out of range for a {width}x{height} photo");
        Error::new(message, &["TK", "IMAGE", "PHOTO", "COORDINATES"])
    })?;
    let pixel = photo.pixels().row(y)[x];
    Ok((photo, Rect { x, y, width: 1, height: 1 }, pixel))
}

pub fn get(call: &Call<'_>) -> Result<Obj> {
    Ok(Obj::list(pixel_at(call, call.exactly()?)?.2))
}

pub fn alpha(call: &Call<'_>) -> Result<Obj> {
    match call.args.split_first_chunk() {
        Some((place, [])) => Ok(pixel_at(call, place)?.2[3].into()),
        Some((place, [value])) => {
            let alpha = call.integer(value, "alpha value", 0..=255)? as u8;
            let (mut photo, at, [red, green, blue, _]) = pixel_at(call, place)?;
            photo.tile(View::new(&[[red, green, blue, alpha]], 1, 1, 1), at, Compose::Replace)?;
            Ok(Obj::empty())
        }
        _ => Err(call.wrong_args()),
    }
}

pub fn metadata(call: &Call<'_>) -> Result<Obj> {
    match call.args {
        [photo] => handler::metadata::get(call.interp, &call.photo(photo)?),
        [photo, dictionary] => handler::metadata::set(call.interp, &call.photo(photo)?, dictionary)
            .map(|()| Obj::empty()),
        _ => Err(call.wrong_args()),
    }
}

pub fn pixels(call: &Call<'_>) -> Result<Obj> {
    if let [photo] = call.args {
        return Obj::bytes(call.photo(photo)?.pixels().span().as_flattened());
    }
    let [photo, width, height, bytes] = call.exactly()?;
    let width = call.integer(width, "width", 1..=usize::MAX)?;
    let height = call.integer(height, "height", 1..=usize::MAX)?;
    call.check_size(width, height)?;
    let mut photo = call.photo(photo)?;
    bytes.with_bytes(|bytes| {
        let needed = width as u128 * height as u128 * 4;
        if bytes.len() as u128 != needed {
            return Err(refusal(format_args!(
                "{width}x{height} RGBA pixels take {needed} bytes, not {}",
                bytes.len()
            )));
        }
        photo.replace(View::new(bytes.as_chunks().0, width, height, width))
    })??;
    Ok(Obj::empty())
}

/// Replaces one photo's picture with what `make` makes of another's, which may be the same photo.
fn derive(
    call: &Call<'_>,
    from: &Obj,
    to: &Obj,
    make: impl FnOnce(View<'_>) -> Result<Image>,
) -> Result<Obj> {
    let (from, mut to) = (call.photo(from)?, call.photo(to)?);
    let picture = make(from.pixels())?;
    to.replace(picture.view()).map(|()| Obj::empty())
}

pub fn resize(call: &Call<'_>) -> Result<Obj> {
    let ([from, to, width, height], [filter]) = call.with_options(["-filter"])?;
    let width = call.integer(width, "width", 0..=i32::MAX as usize)?;
    let height = call.integer(height, "height", 0..=i32::MAX as usize)?;
    let filter = match filter {
        Some(name) => {
            FILTERS[lookup(&name.to_string(), &FILTERS.map(|(name, _)| name), "filter")?].1
        }
        None => Filter::default(),
    };
    derive(call, from, to, |picture| {
        let size = match (width, height) {
            _ if picture.is_empty() => {
                return Err(refusal(format_args!("can't resize \"{from}\": it is empty")));
            }
            (0, 0) => return Err(refusal("the width and the height can't both be 0")),
            (0, _) => (scale::in_proportion(picture.width(), height, picture.height()), height),
            (_, 0) => (width, scale::in_proportion(picture.height(), width, picture.width())),
            size => size,
        };
        call.check_size(size.0, size.1)?;
        Ok(scale::resized(picture, size, filter, Settings::of(call.interp).threads())?)
    })
}

pub fn rotate(call: &Call<'_>) -> Result<Obj> {
    let [from, to, degrees] = call.exactly()?;
    let angle = degrees.to_i64(call.interp)?;
    if angle % 90 != 0 {
        return Err(refusal(format_args!("bad angle \"{degrees}\": must be a multiple of 90")));
    }
    derive(call, from, to, |picture| {
        Ok(Orientation::counter_clockwise(angle / 90).applied(picture)?)
    })
}
