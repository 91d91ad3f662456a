//! `$photo copy`.

use super::arguments::Arguments;
use super::call::Call;
use crate::host::{Compose, Obj, Photo, Result};
use crate::pixels::stamp::{Sampling, Stamp};
use crate::pixels::{Image, Rect, alpha};

const OPTIONS: [&str; 6] = ["-from", "-to", "-zoom", "-subsample", "-shrink", "-compositingrule"];

pub fn copy(call: Call<'_>) -> Result<Obj> {
    let Some(arguments) = Arguments::parse(call, &OPTIONS) else { return call.leave_to_tk() };
    let Some(source) =
        arguments.subject.and_then(|name| name.with_str(|name| call.tk().find_photo(name)))
    else {
        return call.leave_to_tk();
    };
    let Some(part) = arguments.from.within(source.size()) else {
        return copy_from_outside(call, &arguments, source.size());
    };
    let [across, down] = arguments.sampling;
    let length = |sampling: Sampling, len| sampling.period(len).unwrap_or(0);
    let area = arguments.to.or_sized((length(across, part.width), length(down, part.height)));

    let (mut photo, source_is_empty) = (call.photo()?, source.pixels().is_empty());
    let own_pixels;
    let mut picture = source.pixels().crop(part);
    if source.id() == photo.id() {
        own_pixels = Image::copy_of(picture).map_err(|_| Photo::too_large())?;
        picture = own_pixels.view();
    }
    if !picture.is_empty() {
        let compose = match arguments.overlay {
            true => Compose::Over,
            false if [across, down] != [Sampling::PLAIN; 2] && alpha::any_clear(picture) => {
                Compose::ReplaceZoomed
            }
            false => Compose::Replace,
        };
        let stamp =
            Stamp { across, down, overlay: arguments.overlay, threads: call.settings().threads() };
        photo.paint(area, compose, |target| Ok(stamp.cover(picture, target)?))?;
    }
    if arguments.shrink {
        photo.resize(area.x.saturating_add(area.width), area.y.saturating_add(area.height))?;
    }
    if arguments.shrink || !source_is_empty {
        photo.announce(Rect::default());
    }
    Ok(Obj::empty())
}

/// Most Tks refuse a `-from` that lies outside the source. Older ones let a lone corner pass, and
/// copy nothing.
fn copy_from_outside(
    call: Call<'_>,
    arguments: &Arguments<'_>,
    size: (usize, usize),
) -> Result<Obj> {
    let (from, to) = (arguments.from, arguments.to);
    if from.size.is_some() {
        return call.leave_to_tk();
    }
    // With more options than these, the older ones crash.
    let subject = arguments.subject.into_iter().cloned();
    let corner = ["-from".into(), from.x.into(), from.y.into()];
    call.this.leave_to_tk(
        &call.words[..2].iter().cloned().chain(subject).chain(corner).collect::<Vec<_>>(),
    )?;
    if arguments.shrink {
        let edge = |start: usize, sampling: Sampling, len: usize, skipped: usize| {
            let step = sampling.step.unsigned_abs() as i64;
            let count = (len as i64 - skipped as i64 + step - 1).checked_div(step).unwrap_or(0);
            usize::try_from(start as i64 + count * sampling.zoom as i64)
                .map_err(|_| Photo::too_large())
        };
        let [across, down] = arguments.sampling;
        let (width, height) = match to.size {
            Some((width, height)) => (to.x + width, to.y + height),
            None => (edge(to.x, across, size.0, from.x)?, edge(to.y, down, size.1, from.y)?),
        };
        call.photo()?.resize(width, height)?;
    }
    Ok(Obj::empty())
}
