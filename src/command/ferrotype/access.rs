//! The subcommands that get and set one pixel, or a photo's metadata.

use super::arguments::Call;
use crate::handler;
use crate::host::{Compose, Error, Obj, Photo, Result};
use crate::pixels::{Rect, Rgba, View};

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
