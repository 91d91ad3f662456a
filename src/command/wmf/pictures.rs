//! The subcommands that move pixels between frames, photos and byte arrays.

use std::rc::Rc;

use super::camera::{Camera, Geometry};
use super::errors::error;
use super::session::Session;
use crate::handler::provenance::Provenance;
use crate::host::{Compose, Interp, Obj, Placement, Result, Tk, wrong_args};
use crate::pixels::{Image, Orientation, Rgba, memory, rows};

pub const TOPHOTO_USAGE: &str = "?photo? width height bpp bytes ?rotation mirrorx mirrory?";

const OPAQUE: Placement = Placement::top_left(Compose::Opaque);

fn luma([red, green, blue, _]: Rgba) -> u8 {
    ((299 * u32::from(red) + 587 * u32::from(green) + 114 * u32::from(blue)) / 1000) as u8
}

fn to_grey(from: &[Rgba], to: &mut [u8]) {
    to.iter_mut().zip(from).for_each(|(to, &from)| *to = luma(from));
}

pub fn image(interp: &Interp, camera: &Rc<Camera>, args: &[Obj]) -> Result<Obj> {
    match args.first() {
        Some(photo) => show(interp, camera, photo, false),
        None => listed(camera, 3, rows::to_rgb),
    }
}

pub fn grey_image(interp: &Interp, camera: &Rc<Camera>, args: &[Obj]) -> Result<Obj> {
    match args.first() {
        Some(photo) => show(interp, camera, photo, true),
        None => listed(camera, 1, to_grey),
    }
}

fn show(interp: &Interp, camera: &Camera, photo: &Obj, grey: bool) -> Result<Obj> {
    let mut photo = Tk::photo(interp, &photo.to_string())?;
    let Some(picture) = camera.feed.picture() else {
        return Ok(false.into());
    };
    let turned = picture.turned(camera.geometry().orientation())?;
    if grey {
        let mut image = Image::new(turned.width(), turned.height())?;
        for (to, &from) in image.pixels_mut().iter_mut().zip(turned.pixels()) {
            let grey = luma(from);
            *to = [grey, grey, grey, 0xff];
        }
        photo.put(image.view(), OPAQUE)?;
    } else {
        photo.put(turned.view(), OPAQUE)?;
    }
    Provenance::default().give_to(interp, &photo)?;
    Ok(true.into())
}

/// The newest frame's size, bytes to the pixel, and bytes.
fn listed(camera: &Camera, depth: usize, convert: fn(&[Rgba], &mut [u8])) -> Result<Obj> {
    let picture = camera.feed.picture().ok_or_else(|| error("no image available", "IMAGE"))?;
    let image = &picture.image;
    let mut bytes = memory::zeroed(image.pixels().len() * depth)?;
    convert(image.pixels(), &mut bytes);
    Ok(Obj::list([image.width().into(), image.height().into(), depth.into(), Obj::bytes(&bytes)?]))
}

/// `None` if the sizes are impossible, or the bytes too few for them.
fn unpacked([width, height, depth]: [i64; 3], bytes: &[u8]) -> Option<Result<Image>> {
    let side = |side: i64| usize::try_from(side).ok().filter(|&side| side > 0);
    let (width, height) = (side(width)?, side(height)?);
    let convert = match depth {
        1 => rows::from_grey,
        3 => rows::from_rgb,
        _ => return None,
    };
    let bytes = bytes.get(..width.checked_mul(height)?.checked_mul(depth as usize)?)?;
    Some(Image::new(width, height).map_err(Into::into).map(|mut image| {
        convert(bytes, image.pixels_mut());
        image
    }))
}

pub fn to_photo(interp: &Interp, _: &Session, args: &[Obj]) -> Result<Obj> {
    let named = args.len() == 8 || args[0].to_i64(interp).is_err();
    let (name, args) = args.split_at(named.into());
    let [width, height, depth, bytes, rest @ ..] = args else {
        return Err(wrong_args(&["wmf", "tophoto"].map(Obj::from), TOPHOTO_USAGE));
    };
    if let [name] = name {
        Tk::photo(interp, &name.to_string())?;
    }
    let sizes = [width.to_i64(interp)?, height.to_i64(interp)?, depth.to_i64(interp)?];
    let degrees = rest.first().map_or(Ok(0), |word| word.to_i64(interp))?;
    let flag = |at: usize| rest.get(at).map_or(Ok(false), |word| word.to_bool(interp));
    let geometry = Geometry { quarter_turns: 0, mirror_x: flag(1)?, mirror_y: flag(2)? };
    let orientation = geometry.turned(degrees).orientation();

    let image = bytes.with_bytes(|bytes| unpacked(sizes, bytes))?;
    let mut image = image.ok_or_else(|| error("unsupported data format", "DATA"))??;
    if orientation != Orientation::NONE {
        image = orientation.applied(image.view())?;
    }
    let name = match name {
        [name] => name.clone(),
        _ => interp.call(&["::image", "create", "photo"])?,
    };
    Tk::photo(interp, &name.to_string())?.put(image.view(), OPAQUE)?;
    Ok(name)
}

/// Takes the bits of `from` that are set in `mask`, whose bytes are the channels in order.
fn merge<const N: usize>(to: &mut [[u8; N]], from: &[[u8; N]], mask: [u8; N]) {
    for (to, from) in to.iter_mut().zip(from) {
        *to = std::array::from_fn(|c| to[c] & !mask[c] | from[c] & mask[c]);
    }
}

/// Reads 0xAARRGGBB.
fn mask(interp: &Interp, word: &Obj) -> Result<Rgba> {
    let [.., alpha, red, green, blue] = word.to_i64(interp)?.to_be_bytes();
    Ok([red, green, blue, alpha])
}

pub fn merge_photos(interp: &Interp, _: &Session, args: &[Obj]) -> Result<Obj> {
    let mut first = Tk::photo(interp, &args[0].to_string())?;
    let second = Tk::photo(interp, &args[1].to_string())?;
    let mask = mask(interp, &args[2])?;
    if first.size() != second.size() {
        return Err(error("incompatible photo images", "DATA"));
    }
    let mut merged = Image::copy_of(first.pixels())?;
    for (to, from) in merged.view_mut().rows().zip(second.pixels().rows()) {
        merge(to, from, mask);
    }
    first.put(merged.view(), Placement::top_left(Compose::Replace))?;
    Ok(Obj::empty())
}

pub fn merge_bytes(interp: &Interp, _: &Session, args: &[Obj]) -> Result<Obj> {
    let (first, second) = (&args[0], &args[1]);
    let [mask @ .., _] = mask(interp, &args[2])?;
    let len = first.with_bytes(<[u8]>::len)?;
    if len != second.with_bytes(<[u8]>::len)? || len % 3 != 0 {
        return Err(error("incompatible bytearrays", "DATA"));
    }
    if !first.is(second) {
        second.with_bytes(|from| {
            first.modify_bytes(|to| merge(to.as_chunks_mut().0, from.as_chunks().0, mask))
        })??;
    }
    Ok(first.clone())
}
