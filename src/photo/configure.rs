//! `$photo configure` and `cget`, and the options of `image create photo`.

use super::call::{Call, abbreviates};
use super::source::{Source, read_by_tk};
use crate::handler::loading::Place;
use crate::handler::{ask_tk, metadata};
use crate::host::format::Pairs;
use crate::host::{Error, Obj, Result, Stored, is_tcl9, matching_name};
use crate::pixels::Rect;

const NAMES: [&str; 8] =
    ["-file", "-data", "-format", "-width", "-height", "-gamma", "-palette", "-metadata"];

/// The options of one call.
#[derive(Default)]
struct Changes<'a> {
    file: Option<&'a Obj>,
    data: Option<&'a Obj>,
    format: Option<&'a Obj>,
    metadata: Option<&'a Obj>,
    width: Option<i32>,
    height: Option<i32>,
    /// `-gamma` and `-palette` with their values, which Tk applies.
    appearance: Vec<Obj>,
}

impl<'a> Changes<'a> {
    /// `None` if Tk would refuse them, or might.
    fn parse(call: Call<'a>) -> Option<Self> {
        let mut found = Self::default();
        let size = |value: &Obj| value.as_i32().filter(|&size| size >= 0);
        let (pairs, []) = call.words[2..].as_chunks() else { return None };
        for [option, value] in pairs {
            match NAMES[option.with_str(|option| matching_name(option, &NAMES))?] {
                "-file" => found.file = Some(value),
                "-data" => found.data = Some(value),
                "-format" => found.format = Some(value),
                "-width" => found.width = Some(size(value)?),
                "-height" => found.height = Some(size(value)?),
                "-gamma" if value.to_f64(call.interp()).is_err() => return None,
                "-gamma" | "-palette" => found.appearance.extend([option.clone(), value.clone()]),
                _ if call.has_tk9_features() && is_dictionary(call, value) => {
                    found.metadata = Some(value)
                }
                _ => return None,
            }
        }
        Some(found)
    }

    /// Tk 9 draws its check boxes and sliders from SVG, and another renderer would change them.
    fn is_tks_own_svg(&self, call: Call<'_>) -> bool {
        let begins = |word: &Obj, start: &[u8]| word.string_bytes().starts_with(start);
        is_tcl9()
            && self.data.is_some()
            && begins(&call.words[0], b"::tk::")
            && self.format.is_some_and(|format| begins(format, b"svg"))
    }
}

fn is_dictionary(call: Call<'_>, value: &Obj) -> bool {
    value.get(call.interp(), "").is_ok()
}

/// One of `-file`, `-data` and `-format`, as it will be.
struct Setting {
    value: Option<Obj>,
    /// Tk goes by whether it is another Tcl value, not by what that says.
    is_new: bool,
}

impl Setting {
    fn new(call: Call<'_>, option: Stored, given: Option<&Obj>) -> Result<Self> {
        let old = call.photo()?.stored(option);
        let Some(given) = given else { return Ok(Self { value: old, is_new: false }) };
        let value = Some(given.clone()).filter(|value| !value.is_empty());
        let is_new = match (&old, &value) {
            (Some(old), Some(value)) => !old.is(value),
            _ => old.is_some() != value.is_some(),
        };
        Ok(Self { value, is_new })
    }
}

pub fn configure(call: Call<'_>) -> Result<Obj> {
    match &call.words[2..] {
        [option] if is_added_metadata(call, option) => {
            let value = call.metadata()?.unwrap_or_else(Obj::empty);
            return Ok(Obj::list([
                "-metadata".into(),
                Obj::empty(),
                Obj::empty(),
                Obj::empty(),
                value,
            ]));
        }
        [] | [_] => return call.leave_to_tk(),
        _ => {}
    }
    let Some(changes) = Changes::parse(call) else {
        return read_by_tk(call, false, || leave_to_tk(call));
    };
    if changes.is_tks_own_svg(call) {
        return ask_tk::without_our_formats(|| call.leave_to_tk());
    }
    let file = Setting::new(call, Stored::File, changes.file)?;
    let data = Setting::new(call, Stored::Data, changes.data)?;
    let format = Setting::new(call, Stored::Format, changes.format)?;
    let source = match (&file.value, &data.value) {
        (Some(name), _) if file.is_new || format.is_new => {
            Some(Source::file(call, name, format.value.as_ref()))
        }
        (None, Some(value)) if file.is_new || data.is_new || format.is_new => {
            Some(Source::data(call, value, format.value.as_ref(), false))
        }
        _ => None,
    };
    if matches!(source, Some(Ok(None))) {
        return read_by_tk(call, true, || leave_to_tk(call));
    }

    // As in Tk, the options are kept even if the read fails.
    changes.metadata.map_or(Ok(()), |dictionary| call.set_metadata(dictionary))?;
    let mut photo = call.photo()?;
    for (option, setting) in [(Stored::File, file), (Stored::Data, data), (Stored::Format, format)]
    {
        if setting.is_new {
            photo.store(option, setting.value);
        }
    }
    photo.fix_size(changes.width, changes.height);
    photo.resize_quietly(photo.size())?;
    if !changes.appearance.is_empty() {
        call.this.leave_to_tk(&[&call.words[..2], &changes.appearance].concat())?;
    }
    if let Some(source) = source.transpose()?.flatten() {
        let (width, height) = source.size();
        let found = source.put(
            call.photo()?,
            Place { part: Rect::whole(width, height), x: 0, y: 0, resize: true },
        )?;
        merge_metadata(call, found)?;
    }
    let mut photo = call.photo()?;
    photo.correct_gamma();
    photo.announce(Rect::whole(photo.size().0, photo.size().1));
    Ok(Obj::empty())
}

/// Adds what a file says to the photo's dictionary.
fn merge_metadata(call: Call<'_>, found: Pairs) -> Result<()> {
    if found.is_empty() || !call.has_tk9_features() {
        return Ok(());
    }
    call.set_metadata(&metadata::merged(call.interp(), call.metadata()?.as_ref(), found)?)
}

fn is_added_metadata(call: Call<'_>, option: &Obj) -> bool {
    abbreviates(option, "-metadata") && call.adds_tk9_features()
}

/// On 8.6, `-metadata` is still for us to do.
fn leave_to_tk(call: Call<'_>) -> Result<Obj> {
    if is_tcl9() {
        return call.leave_to_tk();
    }
    let fault = |what: &str, code| {
        Error::new(format_args!("value for \"-metadata\" {what}"), &["TK", "IMAGE", "PHOTO", code])
    };
    let mut words = call.words[..2].to_vec();
    for pair in call.words[2..].chunks(2) {
        match pair {
            [option, ..] if !is_added_metadata(call, option) => words.extend_from_slice(pair),
            [_, value] if is_dictionary(call, value) => call.set_metadata(value)?,
            [_, _] => return Err(fault("not a dict", "UNRECOGNIZED_DATA")),
            _ => return Err(fault("missing", "MISSING_VALUE")),
        }
    }
    call.this.leave_to_tk(&words)
}

pub fn cget(call: Call<'_>) -> Result<Obj> {
    match &call.words[2..] {
        [option] if is_added_metadata(call, option) => {
            Ok(call.metadata()?.unwrap_or_else(Obj::empty))
        }
        _ => call.leave_to_tk(),
    }
}
