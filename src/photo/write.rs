//! `$photo write` and `$photo data`.

use super::arguments::Arguments;
use super::call::{Call, abbreviates};
use crate::handler::colour_list::{self, DEFAULT, Style};
use crate::handler::provenance::Provenance;
use crate::handler::writing::extension;
use crate::handler::{ask_tk, destination, registry};
use crate::host::format::Outgoing;
use crate::host::{Obj, Photo, Result};
use crate::pixels::Rect;

const OPTIONS: [&str; 5] = ["-format", "-from", "-grayscale", "-background", "-metadata"];

/// A call that Tk would accept so far.
struct Request<'a> {
    call: Call<'a>,
    arguments: Arguments<'a>,
    part: Rect,
    /// The first word that can be an option.
    first_option: usize,
}

impl<'a> Request<'a> {
    fn parse(call: Call<'a>, to_file: bool) -> Option<Self> {
        let arguments =
            Arguments::parse(call, &OPTIONS).filter(|found| found.subject.is_some() == to_file)?;
        let part = arguments.from.within(call.photo().ok()?.size())?;
        Some(Self { call, arguments, part, first_option: 2 + usize::from(to_file) })
    }

    fn outgoing<'p>(&self, photo: &'p Photo<'_>) -> Result<Outgoing<'p>> {
        let Arguments { grayscale, background, .. } = self.arguments;
        Outgoing::of(
            photo.pixels().crop(self.part),
            !photo.may_have_colour(),
            grayscale,
            background,
        )
    }

    /// Uses our codecs, unless Tk has another handler for `name`, which picks the format.
    fn encode(&self, name: Option<Obj>, file: Option<&str>) -> Result<Obj> {
        let Self { call, arguments, .. } = self;
        if name.map_or(Ok(true), |name| ask_tk::another_writes(call.tk(), &name))? {
            return self.leave_to_tk();
        }
        let metadata =
            arguments.metadata.map_or_else(|| call.metadata(), |given| Ok(Some(given.clone())))?;
        let photo = call.photo()?;
        destination::write(
            call.interp(),
            arguments.format,
            file,
            metadata.as_ref(),
            Provenance::of_photo(call.interp(), &photo),
            &self.outgoing(&photo)?,
        )
    }

    fn leave_to_tk(&self) -> Result<Obj> {
        // Tk divides by the width to make a picture grey.
        let is_safe = |word: &&Obj| self.part.width > 0 || !abbreviates(word, "-grayscale");
        let words: Vec<Obj> = self.call.words.iter().filter(is_safe).cloned().collect();
        Call { words: &words, ..self.call }.leave_to_tk_without_metadata(self.first_option)
    }

    /// The value of `-format`, if it is for one of our codecs.
    fn our_format(&self) -> Option<Obj> {
        self.arguments.format.filter(|format| format.with_str(registry::answers_to)).cloned()
    }

    /// How colours are to be written, if a list of them is wanted.
    fn list_style(&self) -> Option<Style> {
        let Some(format) = self.arguments.format else { return Some(Style::default()) };
        let words = format.to_list(self.call.interp()).ok()?;
        let (name, options) = words.split_first()?;
        (name.string_bytes() == DEFAULT.as_bytes() && self.call.has_tk9_features())
            .then(|| Style::parse(options).ok())?
    }
}

pub fn data(call: Call<'_>) -> Result<Obj> {
    let Some(request) = Request::parse(call, false) else {
        return call.leave_to_tk_without_metadata(2);
    };
    match request.list_style() {
        Some(style) => colour_list::spell(request.outgoing(&call.photo()?)?.view(), style),
        None => request.encode(request.our_format(), None),
    }
}

pub fn write(call: Call<'_>) -> Result<Obj> {
    let Some(request) = Request::parse(call, true).filter(|_| !call.interp().is_safe()) else {
        return call.leave_to_tk_without_metadata(3);
    };
    let file = request.arguments.subject.map(Obj::to_string).unwrap_or_default();
    let name = match request.arguments.format {
        Some(_) => request.our_format(),
        // Any other name gets the newest writer of all, which only Tk knows.
        None => extension(&file)
            .filter(|ending| match call.settings().extras.get() {
                true => !matches!(destination::by_extension(&file), Ok(None)),
                false => registry::answers_to(ending),
            })
            .map(Obj::from),
    };
    request.encode(name, Some(&file))
}
