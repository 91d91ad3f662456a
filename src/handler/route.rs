//! When to decode: before Tk resizes the photo, or afterwards and straight into it.

use super::manners;
use super::reading::Reading;
use crate::codec::{Plan, Report, Source};
use crate::host::format::Input;
use crate::host::{Obj, Result, Tk};
use crate::pixels::{Image, Rect};

/// Pictures up to this size are always decoded before Tk is answered, so that even `-shrink`
/// cannot cost a photo its pixels if they prove damaged.
const SMALL_PIXELS: usize = 1 << 18;

pub enum Route {
    /// The whole picture is ready, and is sound.
    Decoded(Image, Report),
    /// The photo with this id is new. Tk is told of one pixel, so that we allocate the rest.
    Growing(usize),
    /// Tk sizes the photo, and then just the part that it asks for is decoded.
    Late,
}

impl Route {
    pub fn choose(tk: Tk<'_>, input: Input<'_>, reading: &Reading, plan: &Plan) -> Result<Self> {
        let size = plan.size();
        let is_small = size.0 * size.1 <= SMALL_PIXELS;
        if !is_small {
            let images = tk.image_names().unwrap_or_default();
            if let Some(id) = photo_to_grow(tk, &images, input, size) {
                return Ok(Self::Growing(id));
            }
            if !would_crop_its_photo(tk, &images, input, size) {
                return Ok(Self::Late);
            }
        }
        let may_want_part = is_small && matches!(input, Input::File { .. });
        match reading.origin.with(|source| plan.render_all(source))? {
            Ok((picture, report)) => Ok(Self::Decoded(picture, report)),
            Err(_) if may_want_part && has_sound_start(reading, plan)? => Ok(Self::Late),
            Err(error) => Err(reading.order.failed(error)),
        }
    }
}

/// The photo that `image create` is reading this input into, if it can be left for us to size.
fn photo_to_grow(
    tk: Tk<'_>,
    images: &[Obj],
    input: Input<'_>,
    size: (usize, usize),
) -> Option<usize> {
    let mut photo = tk.unfinished_photo(images).ok()??;
    let (id, command) = (photo.id(), photo.command());
    (photo.grows_quickly(size) && input.is_source_of(tk.interp, command)).then_some(id)
}

/// Whether `configure` has given this input to a photo that is wider or higher than the picture.
fn would_crop_its_photo(
    tk: Tk<'_>,
    images: &[Obj],
    input: Input<'_>,
    (width, height): (usize, usize),
) -> bool {
    let larger = |name: &Obj| {
        let photo = name.with_str(|name| tk.find_photo(name))?;
        (photo.size().0 > width || photo.size().1 > height).then(|| photo.command())
    };
    images.iter().filter_map(larger).any(|command| input.is_source_of(tk.interp, command))
}

/// Whether a `-from` might yet succeed on a damaged file.
fn has_sound_start(reading: &Reading, plan: &Plan) -> Result<bool> {
    let mut pixel = Image::new(1, 1)?;
    let corner =
        |source: &Source<'_>| plan.render(source, Rect::whole(1, 1), pixel.view_mut()).is_ok();
    Ok(manners::reads_top_of_damaged(plan.format.name) && reading.origin.with(corner)?)
}
