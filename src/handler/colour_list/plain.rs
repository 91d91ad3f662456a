//! The `default` format as a handler, which Tk 8.6 calls for a photo that is not ours.

use std::cell::Cell;

use super::colour::{Syntax, failure, is_bad_suffix};
use super::parse::{may_be_list, parse};
use super::spell::{Style, spell};
use crate::handler::{Settings, ask_tk};
use crate::host::format::{Call, ENDLESS, Handler, Input, Outgoing, Pairs, Target};
use crate::host::{Compose, Obj, Result, Tk};
use crate::pixels::{Image, Rect};

pub struct ColourList;

/// What was matched, until Tk calls the reader.
#[derive(Default)]
struct Matched(Cell<Image>);

fn options(call: Call<'_>) -> Result<Vec<Obj>> {
    let words = call.format.map_or(Ok(Vec::new()), |value| value.to_list(call.tk.interp))?;
    Ok(words.into_iter().skip(1).collect())
}

/// Whether Tk is configuring a photo with this `-data`, and not running `put`.
fn is_for_configure(tk: Tk<'_>, data: &Obj) -> Result<bool> {
    // Tk has then just made the value a byte array, and stored it in the photo.
    if !data.is_byte_array() {
        return Ok(false);
    }
    let holds_it = |name| Input::Data(data).is_source_of(tk.interp, name);
    Ok(tk.image_names()?.into_iter().any(holds_it))
}

impl Handler for ColourList {
    fn probe(call: Call<'_>, input: Input<'_>) -> Result<Option<(usize, usize)>> {
        let (Input::Data(data), true) = (input, ask_tk::is_working()) else { return Ok(None) };
        let interp = call.tk.interp;
        if call.format.is_none() && !(Settings::of(interp).extras.get() && may_be_list(data)?) {
            return Ok(None);
        }
        if let Some(option) = options(call)?.first() {
            let message = format!("bad format option \"{option}\": no options allowed");
            return Err(failure(message, "BAD_OPTION"));
        }
        let for_configure = is_for_configure(call.tk, data)?;
        let picture = match parse(call.tk, data, Syntax::WithAlpha) {
            Ok(picture) => picture,
            // It may be another format's, and 8.6's `put` has its own words for a bad list.
            Err(error) if call.format.is_none() && !is_bad_suffix(&error) => return Ok(None),
            Err(error) => return Err(error),
        };
        // `put` cuts its `-to` down to our answer. Only an endless one lets the reader tile it.
        let size =
            if for_configure { (picture.width(), picture.height()) } else { (ENDLESS, ENDLESS) };
        interp.state::<Matched>().0.set(picture);
        Ok(Some(size))
    }

    fn read(call: Call<'_>, _: Input<'_>, mut target: Target<'_>) -> Result<Pairs> {
        let picture = call.tk.interp.state::<Matched>().0.take();
        let picture = picture.view();
        let (width, height) = match (target.part.width, target.part.height) {
            (ENDLESS, ENDLESS) => (picture.width(), picture.height()),
            size => size,
        };
        let compose = if picture.is_opaque() { Compose::Opaque } else { Compose::Replace };
        target.photo.tile(picture, Rect { x: target.x, y: target.y, width, height }, compose)?;
        Ok(Pairs::new())
    }

    fn write(call: Call<'_>, _: Option<&str>, picture: &Outgoing<'_>) -> Result<Obj> {
        spell(picture.view(), Style::parse(&options(call)?)?)
    }
}
