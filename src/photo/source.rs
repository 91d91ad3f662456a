//! Deciding who reads a file or a string: our codecs, our list parser, or Tk.

use super::call::Call;
use crate::handler::colour_list::{self, DEFAULT, Syntax};
use crate::handler::loading::{Loading, Place, Start};
use crate::handler::origin::Origin;
use crate::handler::{ask_tk, errors, registry};
use crate::host::format::{Input, Pairs};
use crate::host::{Compose, Obj, OwnedChannel, Photo, Placement, Result};
use crate::pixels::{Image, Rect};

/// A picture that we can read.
pub enum Source {
    Encoded(Box<Loading>),
    Colours(Image),
}

impl Source {
    /// `None` leaves the file to Tk, to be read by another handler or refused in Tk's words.
    pub fn file(call: Call<'_>, name: &Obj, format: Option<&Obj>) -> Result<Option<Self>> {
        if call.interp().is_safe() || !is_for_codecs(format) {
            return Ok(None);
        }
        let name = &name.to_string();
        let Ok(channel) = OwnedChannel::open(call.interp(), name, c"r") else { return Ok(None) };
        Self::encoded(call, Input::File { channel: &channel, name }, format)
    }

    /// The same for string data. Tk 8.6 takes a list of colours only in `put`.
    pub fn data(
        call: Call<'_>,
        data: &Obj,
        format: Option<&Obj>,
        is_put: bool,
    ) -> Result<Option<Self>> {
        let syntax = match call.has_tk9_features() {
            true => Some(Syntax::WithAlpha),
            false => (is_put && format.is_none()).then_some(Syntax::Opaque),
        };
        let syntax = syntax
            .filter(|_| format.is_none_or(|format| format.string_bytes() == DEFAULT.as_bytes()));
        let colours = || {
            let picture = colour_list::parse(call.tk(), data, syntax?).ok()?;
            // To 8.6, a row with no colour in it is a mistake.
            let is_refused =
                syntax == Some(Syntax::Opaque) && picture.width() == 0 && picture.height() > 0;
            (!is_refused).then_some(Self::Colours(picture))
        };
        let lists_first =
            syntax.is_some() && (format.is_some() || colour_list::starts_like_list(data));
        if lists_first && let Some(list) = colours() {
            return Ok(Some(list));
        }
        if is_for_codecs(format)
            && let Some(picture) = Self::encoded(call, Input::Data(data), format)?
        {
            return Ok(Some(picture));
        }
        Ok((!lists_first && colour_list::may_be_list(data)?).then(colours).flatten())
    }

    fn encoded(call: Call<'_>, input: Input<'_>, format: Option<&Obj>) -> Result<Option<Self>> {
        let interp = call.interp();
        let started =
            Origin::open(interp, input).and_then(|origin| Loading::start(interp, origin, format));
        // What was read from a pipe is gone, so nobody else can have a turn.
        let is_ours_alone = Origin::is_pipe(input);
        match (started, input) {
            (Ok(Start::NotOurs(error)), Input::File { name, .. }) if is_ours_alone => {
                Err(error.unwrap_or_else(|| errors::unrecognised(Some(name), None)))
            }
            (Ok(Start::NotOurs(_)), _) => Ok(None),
            _ if !is_ours_alone && ask_tk::another_reads(call.tk(), input, format)? => Ok(None),
            (Ok(Start::Ready(loading)), _) => Ok(Some(Self::Encoded(loading))),
            (Err(error), _) => Err(error),
        }
    }

    pub fn size(&self) -> (usize, usize) {
        match self {
            Self::Encoded(loading) => loading.plan.size(),
            Self::Colours(picture) => (picture.width(), picture.height()),
        }
    }

    /// Puts the pixels, and returns the metadata. A list is repeated to fill a larger part.
    pub fn put(self, mut photo: Photo<'_>, place: Place) -> Result<Pairs> {
        let picture = match self {
            Self::Encoded(loading) => return loading.put(photo, place),
            Self::Colours(picture) => picture,
        };
        let Rect { width, height, .. } = place.part;
        if place.resize {
            photo.resize(place.x + width, place.y + height)?;
        }
        let compose = if picture.view().is_opaque() { Compose::Opaque } else { Compose::Replace };
        let area = Placement { x: place.x, y: place.y, compose }.area((width, height));
        photo.tile(picture.view(), area, compose).map(|()| Pairs::new())
    }
}

fn is_for_codecs(format: Option<&Obj>) -> bool {
    format.is_none_or(|format| format.with_str(registry::answers_to))
}

/// Runs a read of Tk's own. If that resizes the photo first and then fails, the pixels come back.
pub fn read_by_tk(
    call: Call<'_>,
    resizes: bool,
    read: impl FnOnce() -> Result<Obj>,
) -> Result<Obj> {
    let mut photo = call.photo()?;
    photo.update_region()?;
    let before = if resizes { Image::copy_of(photo.pixels())? } else { Image::default() };
    let size = (before.width(), before.height());
    read().inspect_err(|_| {
        if let Ok(mut photo) = call.photo()
            && !before.view().is_empty()
            && ![size, photo.granted(size)].contains(&photo.size())
        {
            // The read's own error is the one to report.
            let _ = photo
                .resize(size.0, size.1)
                .and_then(|()| photo.put(before.view(), Placement::top_left(Compose::Replace)));
        }
    })
}
