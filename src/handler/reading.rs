//! Choosing the format and options of a read. Tk's handlers and our commands share this.

use super::errors::{self, Task};
use super::options::{self, Direction, Request};
use super::origin::Origin;
use super::{Profile, Settings, registry, verbose};
use crate::codec::{self, FORMATS, Format, Plan, ReadOptions, Report, foreign};
use crate::host::{Error, Interp, Obj, Result, Tk};

/// What to read and how to speak of it, apart from the bytes. Other threads can use this.
#[derive(Clone)]
pub struct Order {
    pub format: &'static Format,
    pub request: Request,
    file: Option<String>,
    /// The Img whose handler we stand in for; `None` for Tk's own.
    voice: Option<Profile>,
}

impl Order {
    pub fn failed(&self, error: codec::Error) -> Error {
        let error = errors::reword_index(error, self.format.name, self.request.index, self.voice);
        Task::reading(self.format.name, self.file.as_deref()).failed(error)
    }

    pub fn print(&self, report: &Report) {
        verbose::print(
            report,
            self.request.verbose,
            "Reading",
            self.format.name,
            self.file.as_deref(),
        );
    }
}

/// A source whose format has been recognised.
pub struct Reading {
    pub order: Order,
    pub origin: Origin,
}

/// The format that a `-format` value names; `None` if the content is to decide.
pub fn named(value: Option<&Obj>) -> Option<&'static Format> {
    value?.with_str(registry::named_by)
}

/// Why data that no candidate claimed cannot be read, if there is anything to say.
pub fn explain(origin: &mut Origin, wanted: Option<&Format>) -> Result<Option<String>> {
    origin.find(|source| {
        let options = ReadOptions::default();
        let real = FORMATS
            .iter()
            .find(|format| !format.runs_program() && format.codec.recognise(source, &options));
        match (real, wanted) {
            (Some(real), Some(wanted)) => Some(format!(
                "it is {}, not {}",
                real.name.to_uppercase(),
                wanted.name.to_uppercase()
            )),
            (Some(_), None) => None,
            _ if source.is_empty() && source.file_name.is_some() => {
                Some("the file is empty".into())
            }
            _ => foreign::identify(source.head()).map(|what| match what.contains(',') {
                true => format!("it is {what}"),
                false => format!("it is {what}, which is not supported"),
            }),
        }
    })
}

impl Reading {
    /// Recognises the data as the format that `value` names, or else as one of `candidates`.
    ///
    /// Data that is not recognised is handed back.
    pub fn start(
        interp: &Interp,
        mut origin: Origin,
        value: Option<&Obj>,
        candidates: impl Iterator<Item = &'static Format>,
    ) -> Result<std::result::Result<Self, Origin>> {
        let settings = Settings::of(interp);
        let allowed = |format: &&Format| {
            !format.runs_program() || (settings.img_ps.get() && !interp.is_safe())
        };
        let parse = |format: &Format| {
            options::parse(interp, &settings, format.name, Direction::Read, value)
        };
        let (candidates, mut request): (Vec<_>, Option<Request>) =
            match named(value).filter(allowed) {
                Some(format) => (vec![format], Some(parse(format)?)),
                None if named(value).is_some() => return Ok(Err(origin)),
                None => (candidates.filter(allowed).collect(), None),
            };
        let defaults = settings.read_options();
        let options = request.as_ref().map_or(&defaults, |request| &request.read);
        let found = origin.find(|source| {
            candidates.iter().copied().find(|format| format.codec.recognise(source, options))
        })?;
        let Some(format) = found else { return Ok(Err(origin)) };
        let mut request = request.take().map_or_else(|| parse(format), Ok)?;

        let names = origin.with(|source| format.codec.colour_names(source))?;
        if let Some(tk) = names.first().and_then(|_| Tk::present(interp)) {
            let known = names.into_iter().filter_map(|name| Some((tk.colour(&name).ok()?, name)));
            request.read.colours.extend(known.map(|(colour, name)| (name, colour)));
        }
        if request.read.frame.is_some() || request.read.index.is_some_and(|index| index > 0) {
            origin.remember(interp);
        }
        let voice = (!settings.follows_tk(format.name)).then(|| settings.profile());
        let file = origin.file_name().map(String::from);
        Ok(Ok(Self { order: Order { format, request, file, voice }, origin }))
    }

    /// The same among all formats, for a command: data that is not recognised is an error.
    pub fn require(interp: &Interp, origin: Origin, value: Option<&Obj>) -> Result<Self> {
        let is_auto = |text: &str| registry::begins_with(text, registry::AUTO);
        if let Some(value) =
            value.filter(|value| named(Some(value)).is_none() && !value.with_str(is_auto))
        {
            let message = format!("image format \"{value}\" is not supported");
            return Err(Error::new(message, &["TK", "LOOKUP", "PHOTO_FORMAT", &value.to_string()]));
        }
        match Self::start(interp, origin, value, FORMATS.iter())? {
            Ok(reading) => Ok(reading),
            Err(mut origin) => {
                let reason = explain(&mut origin, named(value))?;
                Err(errors::unrecognised(origin.file_name(), reason.as_deref()))
            }
        }
    }

    pub fn plan(&self) -> Result<codec::Result<Plan>> {
        self.origin
            .with(|source| Plan::new(self.order.format, source, self.order.request.read.clone()))
    }
}
