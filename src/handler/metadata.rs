//! A photo's metadata dictionary: Tk 9's own, and a stand-in for it on 8.6.

use super::Settings;
use super::per_photo::PerPhoto;
use crate::codec::options::Resolution;
use crate::codec::{Disposal, Metadata, WriteOptions};
use crate::host::format::Pairs;
use crate::host::{Interp, Obj, Photo, Result, is_tcl9};
use crate::pixels::View;

/// Whether a format's comment is part of the dictionary. Img has none, and Tk's GIF has.
fn has_comment(format: &str, settings: &Settings) -> bool {
    format == "gif" || (matches!(format, "jpeg" | "png") && settings.extras.get())
}

pub fn pairs(metadata: &Metadata, format: &str, settings: &Settings) -> Pairs {
    let comment = metadata.comment.as_deref().filter(|_| has_comment(format, settings));
    let frame = &metadata.frame;
    let disposal = frame.disposal.map(|disposal| match disposal {
        Disposal::Keep => "do not dispose",
        Disposal::Background => "restore to background color",
        Disposal::Previous => "restore to previous",
    });
    let entries = [
        ("DPI", metadata.dpi.map(Obj::from)),
        ("aspect", metadata.aspect.map(Obj::from)),
        ("numpages", metadata.pages.map(Obj::from)),
        ("update region", frame.region.map(|at| Obj::list([at.x, at.y, at.width, at.height]))),
        ("delay time", (frame.delay > 0).then(|| frame.delay.into())),
        ("disposal method", disposal.map(Obj::from)),
        ("user interaction", frame.user_interaction.then(|| true.into())),
        ("comment", comment.map(Obj::from)),
    ];
    entries.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
}

/// Fills in what the options left open from a photo's dictionary.
pub fn apply(
    interp: &Interp,
    dictionary: &Obj,
    format: &str,
    options: &mut WriteOptions,
) -> Result<()> {
    let settings = Settings::of(interp);
    if has_comment(format, &settings) {
        options.comment = dictionary.get(interp, "comment")?.map(|comment| comment.to_string());
    }
    if options.resolution.is_none()
        && matches!(format, "bmp" | "gif" | "jpeg" | "pcx" | "png" | "tiff")
    {
        let number =
            |key| dictionary.get(interp, key)?.map(|value| value.to_f64(interp)).transpose();
        let usable = |value: &f64| *value > 0.0 && value.is_finite();
        let dpi = if format == "gif" { None } else { number("DPI")? };
        options.resolution = match (dpi.filter(usable), number("aspect")?.filter(usable)) {
            // Tk's aspect is the inverse of Img's.
            (Some(dpi), aspect) if format == "png" && settings.img.get().is_none() => {
                Some(Resolution::Dpi(dpi, dpi * aspect.unwrap_or(1.0)))
            }
            (Some(dpi), aspect) => Some(Resolution::Dpi(dpi, dpi / aspect.unwrap_or(1.0))),
            (None, aspect) => aspect.map(Resolution::Aspect),
        };
    }
    Ok(())
}

/// The dictionary of a photo of Tk 8.6.
#[derive(Clone)]
struct Dictionary(Obj);

pub fn get(interp: &Interp, photo: &Photo<'_>) -> Result<Obj> {
    if is_tcl9() {
        return interp.eval(&Obj::list([photo.command(), "cget".into(), "-metadata".into()]));
    }
    Ok(PerPhoto::get(interp, photo).map_or_else(Obj::empty, |Dictionary(held)| held))
}

pub fn set(interp: &Interp, photo: &Photo<'_>, dictionary: &Obj) -> Result<()> {
    dictionary.get(interp, "")?;
    if is_tcl9() {
        let words = [photo.command(), "configure".into(), "-metadata".into(), dictionary.clone()];
        return interp.eval(&Obj::list(words)).map(drop);
    }
    PerPhoto::set(interp, photo, Some(Dictionary(dictionary.clone())))
}

/// `old` with what a file says added, as Tk 9 adds it: a key that is there keeps its place.
pub fn merged(interp: &Interp, old: Option<&Obj>, found: Pairs) -> Result<Obj> {
    let mut items = old.map_or(Ok(Vec::new()), |old| old.to_list(interp))?;
    for (key, value) in found {
        match items.chunks_exact_mut(2).rfind(|pair| pair[0].string_bytes() == key.as_bytes()) {
            Some(pair) => pair[1] = value,
            None => items.extend([key.into(), value]),
        }
    }
    Ok(Obj::list(items))
}

/// Adds what a file says to a photo's dictionary.
pub fn merge(interp: &Interp, photo: &Photo<'_>, found: Pairs) -> Result<()> {
    if found.is_empty() {
        return Ok(());
    }
    set(interp, photo, &merged(interp, Some(&get(interp, photo)?), found)?)
}

/// On 8.6 a format handler is not told its photo, but can know it by where the pixels lie.
pub fn of_pixels(interp: &Interp, pixels: View<'_>) -> Option<Obj> {
    PerPhoto::of_pixels(interp, pixels).map(|Dictionary(held)| held)
}
