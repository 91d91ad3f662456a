//! Choosing the format of a write from `-format`, or else from the file's name.

use std::collections::HashSet;

use super::provenance::Provenance;
use super::writing::{Writing, extension};
use super::{Profile, Settings, errors, reading, registry};
use crate::codec::formats::ppm::{Pam, Pbm, Pgm};
use crate::codec::{Codec, FORMATS, Format};
use crate::host::format::Outgoing;
use crate::host::{Error, Interp, Obj, Result};
use crate::pixels::View;

const fn netpbm(extensions: &'static [&'static str], codec: &'static dyn Codec) -> Format {
    Format { name: "ppm", extensions, codec, writable: true }
}

/// The relatives of PPM, which one reader serves.
static NETPBM: [Format; 3] =
    [netpbm(&["pgm"], &Pgm), netpbm(&["pbm"], &Pbm), netpbm(&["pam"], &Pam)];

/// Extensions of image formats that we cannot write, and that the table does not mark so.
const UNWRITABLE: &[&str] = &[
    "arw", "cr2", "cr3", "cur", "dcm", "dng", "emf", "fits", "heic", "jxr", "mng", "nef", "wmf",
    "xcf",
];

fn with_extension(formats: &'static [Format], extension: &str) -> Option<&'static Format> {
    let has =
        |format: &&Format| format.extensions.iter().any(|own| own.eq_ignore_ascii_case(extension));
    formats.iter().find(has)
}

/// The format that a file's name promises, if it names one.
pub fn by_extension(file: &str) -> Result<Option<&'static Format>> {
    let Some(extension) = extension(file) else { return Ok(None) };
    if let Some(name) = UNWRITABLE.iter().find(|name| name.eq_ignore_ascii_case(extension)) {
        return Err(errors::not_writable(name));
    }
    Ok(with_extension(&NETPBM, extension).or_else(|| with_extension(FORMATS, extension)))
}

/// The format that a value of `-format` names for writing.
pub fn by_value(value: &Obj) -> Option<&'static Format> {
    let relative =
        |text: &str| NETPBM.iter().find(|format| registry::begins_with(text, format.extensions[0]));
    value.with_str(relative).or_else(|| reading::named(Some(value)))
}

/// Whether Img 1.4's or 2.0's GIF writer would take this picture.
fn img_could_write_gif(picture: View<'_>, profile: Profile) -> bool {
    let most = if profile == Profile::Img1 { 254 } else { 255 };
    let mut colours = HashSet::new();
    picture.rows().flatten().filter(|pixel| pixel[3] != 0).all(|&[red, green, blue, _]| {
        colours.insert([red, green, blue]);
        colours.len() <= most
    })
}

/// What a write with no `-format` gives.
fn by_name(settings: &Settings, file: &str, picture: View<'_>) -> Result<&'static Format> {
    if settings.extras.get()
        && let Some(format) = by_extension(file)?
    {
        return Ok(format);
    }
    // Tk takes all that follows the last dot of the path, and a format's name need only begin it.
    let begun = file.rsplit_once('.').and_then(|(_, ending)| registry::registered(ending));
    let is_img = settings.img.get().is_some();
    if let Some(format) =
        begun.filter(|format| is_img || matches!(format.name, "gif" | "png" | "ppm"))
    {
        return Ok(format);
    }
    let fallback = registry::fallback();
    if fallback.name == "gif" && !img_could_write_gif(picture, settings.profile()) {
        return Ok(by_extension(file)?.unwrap_or(fallback));
    }
    Ok(fallback)
}

/// Writes the file and returns nothing, or returns the data. `value` is that of `-format`.
pub fn write(
    interp: &Interp,
    value: Option<&Obj>,
    file: Option<&str>,
    metadata: Option<&Obj>,
    provenance: Provenance,
    picture: &Outgoing<'_>,
) -> Result<Obj> {
    let name = file.unwrap_or_default();
    let format = match value.map(by_value) {
        None => by_name(&Settings::of(interp), name, picture.view())?,
        Some(Some(format)) => format,
        Some(None) => by_extension(name)?.ok_or_else(|| {
            Error::new(
                "format \"auto\" can be written only to a file whose extension names a format",
                &["FERROTYPE", "REQUEST"],
            )
        })?,
    };
    let mut writing = Writing::new(interp, format, value, file, metadata, provenance)?;
    writing.request.write.grey |= picture.grey;
    writing.request.write.with_alpha &= picture.alpha;
    writing.finish(interp, &[picture.view()])
}
