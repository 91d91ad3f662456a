//! A photo's metadata dictionary: Tk 9's own, and a stand-in for it on 8.6.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::Settings;
use crate::codec::options::Resolution;
use crate::codec::{Disposal, Metadata, WriteOptions};
use crate::host::format::Pairs;
use crate::host::{Interp, Obj, Photo, Result, Watch, is_tcl9};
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

/// The dictionaries of 8.6's photos, by [`Photo::id`].
#[derive(Default)]
struct Store(RefCell<HashMap<usize, (Obj, Watch)>>);

pub fn get(interp: &Interp, photo: &Photo<'_>) -> Result<Obj> {
    if is_tcl9() {
        return interp.eval(&Obj::list([photo.command(), "cget".into(), "-metadata".into()]));
    }
    Ok(interp
        .state::<Store>()
        .0
        .borrow()
        .get(&photo.id())
        .map_or_else(Obj::empty, |(known, _)| known.clone()))
}

pub fn set(interp: &Interp, photo: &Photo<'_>, dictionary: &Obj) -> Result<()> {
    dictionary.get(interp, "")?;
    if is_tcl9() {
        let words = [photo.command(), "configure".into(), "-metadata".into(), dictionary.clone()];
        return interp.eval(&Obj::list(words)).map(drop);
    }
    let (store, id) = (interp.state::<Store>(), photo.id());
    let weak = Rc::downgrade(&store);
    let watch = photo.watch(move || {
        let entry = weak.upgrade().and_then(|store| store.0.borrow_mut().remove(&id));
        drop(entry);
    })?;
    let old = store.0.borrow_mut().insert(id, (dictionary.clone(), watch));
    drop(old);
    Ok(())
}

/// Adds keys to a photo's dictionary, as Tk 9 does when a photo is given `-file` or `-data`.
pub fn merge(interp: &Interp, photo: &Photo<'_>, pairs: Pairs) -> Result<()> {
    if pairs.is_empty() {
        return Ok(());
    }
    let old = get(interp, photo)?.to_list(interp)?;
    let replaced = |key: &Obj| key.with_str(|key| pairs.iter().any(|(new, _)| *new == key));
    let mut items: Vec<Obj> =
        old.chunks(2).filter(|pair| !replaced(&pair[0])).flatten().cloned().collect();
    items.extend(pairs.into_iter().flat_map(|(key, value)| [key.into(), value]));
    set(interp, photo, &Obj::list(items))
}

/// On 8.6 a writer is not told its photo, but can know it by where the pixels lie.
pub fn of_pixels(interp: &Interp, pixels: View<'_>) -> Option<Obj> {
    let first = pixels.span().first()?;
    let holds = |photo: Photo<'_>| {
        photo.pixels().span().as_ptr_range().contains(&std::ptr::from_ref(first))
    };
    let store = interp.state::<Store>();
    let photos = store.0.borrow();
    photos
        .values()
        .find(|(_, watch)| watch.photo(interp).is_some_and(holds))
        .map(|(known, _)| known.clone())
}
