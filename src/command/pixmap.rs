//! The `pixmap` image type, which shows an XPM.

use std::cell::RefCell;
use std::ffi::CStr;

use crate::codec::Kind;
use crate::handler::origin::Origin;
use crate::handler::reading::Reading;
use crate::handler::registry;
use crate::host::format::Input;
use crate::host::image_type::{self, ImageType, Surface};
use crate::host::{
    Error, Interp, Obj, OwnedChannel, Result, Tk, lookup, matching_name, wrong_args,
};
use crate::pixels::Image;

const OPTIONS: [&str; 2] = ["-data", "-file"];

/// The values of [`OPTIONS`].
struct Pixmap(RefCell<[Obj; 2]>);

pub fn install(tk: Tk<'_>) -> Result<()> {
    if registry::first_use("pixmap") { image_type::register::<Pixmap>(tk) } else { Ok(()) }
}

fn option_index(word: &Obj) -> Result<usize> {
    let word = word.to_string();
    matching_name(&word, &OPTIONS).ok_or_else(|| {
        let fault = if word == "-" { "ambiguous" } else { "unknown" };
        Error::new(format_args!("{fault} option \"{word}\""), &["TK", "LOOKUP", "OPTION", &word])
    })
}

fn load(interp: &Interp, [data, file]: &[Obj; 2]) -> Result<Image> {
    let name = file.to_string();
    let origin = if !name.is_empty() {
        if interp.is_safe() {
            return Err(Error::new(
                "can't get image from a file in a safe interpreter",
                &["TK", "SAFE", "PIXMAP_FILE"],
            ));
        }
        Origin::open(
            interp,
            Input::File { channel: &*OwnedChannel::open(interp, &name, c"r")?, name: &name },
        )?
    } else if data.with_str(str::is_empty) {
        return Err(Error::new("must specify one of -data or -file", &["FERROTYPE", "OPTION"]));
    } else {
        Origin::open(interp, Input::Data(data))?
    };
    let unreadable = || Error::new("File format error", &["FERROTYPE", "CORRUPT", "XPM"]);
    let reading = Reading::start(interp, origin, Some(&"xpm".into()), std::iter::empty())?
        .map_err(|_| unreadable())?;
    let rendered =
        reading.plan()?.map(|plan| reading.origin.with(|source| plan.render_all(source)));
    match rendered.unwrap_or_else(|error| Ok(Err(error)))? {
        Ok((picture, _)) => Ok(picture),
        Err(error) if matches!(error.kind, Kind::Corrupt | Kind::Truncated) => Err(unreadable()),
        Err(error) => Err(reading.order.failed(error)),
    }
}

impl Pixmap {
    /// Changes nothing unless the new picture can be read.
    fn configure(&self, tk: Tk<'_>, surface: &Surface, words: &[Obj]) -> Result<()> {
        let mut values = self.0.borrow().clone();
        for pair in words.chunks(2) {
            let missing = || {
                Error::new(
                    format_args!("value for \"{}\" missing", pair[0]),
                    &["TK", "VALUE_MISSING"],
                )
            };
            let index = option_index(&pair[0])?;
            values[index] = pair.get(1).ok_or_else(missing)?.clone();
        }
        let picture = load(tk.interp, &values)?;
        surface.photo(tk)?.replace(picture.view())?;
        self.0.replace(values);
        Ok(())
    }

    fn describe(&self, index: usize) -> Obj {
        Obj::list([
            OPTIONS[index].into(),
            Obj::empty(),
            Obj::empty(),
            Obj::empty(),
            self.0.borrow()[index].clone(),
        ])
    }
}

impl ImageType for Pixmap {
    const NAME: &'static CStr = c"pixmap";

    fn create(tk: Tk<'_>, surface: &Surface, options: &[Obj]) -> Result<Self> {
        let pixmap = Self(RefCell::new([Obj::empty(), Obj::empty()]));
        pixmap.configure(tk, surface, options).map(|()| pixmap)
    }

    fn command(&self, tk: Tk<'_>, surface: &Surface, words: &[Obj]) -> Result<Obj> {
        const VERBS: [&str; 3] = ["cget", "configure", "refcount"];
        let verb = words
            .get(1)
            .ok_or_else(|| wrong_args(&words[..1], "option ?arg arg ...?"))?
            .to_string();
        let verb = lookup(&verb, &VERBS, "option").map_err(|error| {
            error.reworded(format_args!(
                "bad option \"{verb}\": must be cget, configure or refcount"
            ))
        })?;
        match (VERBS[verb], &words[2..]) {
            ("cget", [option]) => Ok(self.0.borrow()[option_index(option)?].clone()),
            ("cget", _) => Err(wrong_args(&words[..1], "cget option")),
            ("configure", []) => Ok(Obj::list([self.describe(0), self.describe(1)])),
            ("configure", [option]) => Ok(self.describe(option_index(option)?)),
            ("configure", pairs) => self.configure(tk, surface, pairs).map(|()| Obj::empty()),
            // Img's never answers: it asks for a number of words that no call can have.
            _ => Err(wrong_args(&words[..1], "")),
        }
    }
}
