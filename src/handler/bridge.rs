//! The format handlers that Tk calls for a photo that is not ours.

use std::cell::Cell;
use std::rc::Rc;

use super::loading::{Loading, Place, Start};
use super::origin::Origin;
use super::provenance::Provenance;
use super::{Settings, ask_tk, destination, errors, metadata};
use crate::codec::Metadata;
use crate::host::format::{Call, Handler, Input, Outgoing, Pairs, Target};
use crate::host::{Channel, Interp, Obj, Result, is_tcl9};
use crate::pixels::Rect;

/// How Tk's errors begin when no format has claimed the data, and it is no list of colours either.
const NOBODY_CLAIMED: [&str; 5] = [
    "couldn't recognize",
    "invalid color name",
    "can't parse color",
    "unmatched open",
    "list element in",
];

/// Tk resizes the photo before it calls the reader, so a picture of up to this many pixels is
/// decoded first. Of a larger one, a script is more likely to want a part.
const DECODED_FIRST: usize = 1 << 26;

/// What was matched, until Tk calls the reader.
#[derive(Default)]
struct Matched(Cell<Option<Box<Loading>>>);

/// A handler that answers when `WHEN_NAMED` is whether `-format` was given.
pub struct Bridge<const WHEN_NAMED: bool>;

/// Registered once for each name.
pub type Named = Bridge<true>;

/// Registered once in all, so that a file's header is read once and not by every format.
pub type Sniffer = Bridge<false>;

impl<const WHEN_NAMED: bool> Handler for Bridge<WHEN_NAMED> {
    fn is_interested(has_format: bool) -> bool {
        has_format == WHEN_NAMED
    }

    fn probe(call: Call<'_>, input: Input<'_>) -> Result<Option<(usize, usize)>> {
        if !ask_tk::is_working() {
            return Ok(ask_tk::note_reached().then_some((1, 1)));
        }
        let interp = call.tk.interp;
        let matched = interp.state::<Matched>();
        let waiting = matched.0.take();
        if !WHEN_NAMED && call.version3 {
            let size = waiting.as_ref().map(|loading| loading.plan.size());
            matched.0.set(waiting);
            return Ok(size);
        }
        let mut loading = match Loading::start(interp, Origin::open(interp, input)?, call.format)? {
            Start::Ready(loading) => loading,
            Start::NotOurs(None) => return Ok(None),
            Start::NotOurs(Some(error)) => {
                interp.amend_error(|_, message| {
                    NOBODY_CLAIMED.iter().any(|start| message.starts_with(start)).then_some(error)
                });
                return Ok(None);
            }
        };
        let size = loading.plan.size();
        if size.0 * size.1 <= DECODED_FIRST {
            loading.decode_now()?;
        }
        // Tk 9 asks the old-style sniffer first, but only the newer one can pass metadata on.
        let can_finish =
            WHEN_NAMED || !is_tcl9() || loading.plan.info.metadata == Metadata::default();
        if let Input::File { channel, .. } = input {
            // Tk may fail before it calls the reader, and the file must not stay open then.
            let matched = Rc::downgrade(&matched);
            interp.amend_error(move |_, _| {
                matched.upgrade().and_then(|matched| matched.0.take()).and(None)
            });
            if !can_finish {
                hide_from_others(interp, channel, &loading.reading.origin)?;
            }
        }
        matched.0.set(Some(loading));
        Ok(can_finish.then_some(size))
    }

    fn read(call: Call<'_>, input: Input<'_>, target: Target<'_>) -> Result<Pairs> {
        if !ask_tk::is_working() {
            return Ok(Pairs::new());
        }
        let interp = call.tk.interp;
        let loading =
            interp.state::<Matched>().0.take().ok_or_else(|| errors::unrecognised(None, None))?;
        let Target { photo, part, x, y } = target;
        // Tk 8.6 has no metadata of its own.
        let wants_metadata = !is_tcl9() && Settings::of(interp).extras.get();
        let watch = wants_metadata.then(|| photo.watch(|| ())).transpose()?;
        // Tk has applied `-shrink` in silence, and all the pixels may lie past `-width`.
        photo.announce(Rect::default());
        let pairs = loading.put(photo, Place { part, x, y, resize: false })?;
        let photo = || watch.as_ref()?.photo(interp).filter(|_| !pairs.is_empty());
        if photo().is_some_and(|photo| input.is_source_of(interp, photo.command()))
            && let Some(photo) = photo()
        {
            return metadata::merge(interp, &photo, pairs).map(|()| Pairs::new());
        }
        Ok(pairs)
    }

    fn write(call: Call<'_>, file: Option<&str>, picture: &Outgoing<'_>) -> Result<Obj> {
        if ask_tk::note_reached() {
            return Ok(Obj::empty());
        }
        let interp = call.tk.interp;
        let dictionary = match is_tcl9() {
            true => call.metadata.cloned(),
            false => metadata::of_pixels(interp, picture.view()),
        };
        let provenance = Provenance::of_pixels(interp, picture.view());
        destination::write(interp, call.format, file, dictionary.as_ref(), provenance, picture)
    }
}

/// Ends the channel at its first byte. Our reader has no more use for it, and Tk's ppm handler
/// would read a byte at a time up to the fourth space, which in a plain picture may never come.
fn hide_from_others(interp: &Interp, channel: &Channel, origin: &Origin) -> Result<()> {
    match origin.with(|source| source.head().first().copied())? {
        Some(first) if first.is_ascii_alphabetic() => {
            channel.configure(interp, "-eofchar", &char::from(first).to_string())
        }
        _ => Ok(()),
    }
}
