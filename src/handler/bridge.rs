//! The photo format handlers that stand for every codec.

use std::cell::Cell;
use std::rc::Rc;

use super::manners::{self, Verdict};
use super::origin::Origin;
use super::reading::{self, Reading};
use super::route::Route;
use super::writing::{self, Writing};
use super::{Settings, errors, metadata, registry};
use crate::codec::{Format, Metadata, Plan, Report};
use crate::host::format::{Call, Handler, Input, Outgoing, Pairs, Target};
use crate::host::{Channel, Compose, Error, Interp, Obj, Placement, Result, is_tcl9};
use crate::pixels::Rect;

/// How Tk's errors begin when no format has claimed the data, and it is no list of colours either.
const NOBODY_CLAIMED: [&str; 5] = [
    "couldn't recognize",
    "invalid color name",
    "can't parse color",
    "unmatched open",
    "list element in",
];

/// What a probe hands on to the read that follows.
struct Probed {
    reading: Reading,
    plan: Plan,
    route: Route,
}

impl Probed {
    /// The size to give Tk.
    fn claim(&self) -> (usize, usize) {
        if matches!(self.route, Route::Growing(_)) { (1, 1) } else { self.plan.size() }
    }
}

#[derive(Default)]
struct Handover(Cell<Option<Probed>>);

/// A handler that answers when `WHEN_NAMED` is whether `-format` was given.
pub struct Bridge<const WHEN_NAMED: bool>;

/// Registered once for each name.
pub type Named = Bridge<true>;

/// Registered once in all, so that a file's header is read once and not by every format.
pub type Sniffer = Bridge<false>;

impl<const WHEN_NAMED: bool> Handler for Bridge<WHEN_NAMED> {
    fn probe(call: Call<'_>, input: Input<'_>) -> Result<Option<(usize, usize)>> {
        if call.format.is_some() != WHEN_NAMED {
            return Ok(None);
        }
        let interp = call.tk.interp;
        let (settings, handover) = (Settings::of(interp), interp.state::<Handover>());
        let waiting = handover.0.take();
        if !WHEN_NAMED && call.version3 {
            let size = waiting.as_ref().map(Probed::claim);
            handover.0.set(waiting);
            return Ok(size);
        }
        let reading = match Reading::start(
            interp,
            Origin::open(interp, input)?,
            call.format,
            registry::enabled(),
        )? {
            Ok(reading) => reading,
            Err(mut origin) => {
                // Another handler may yet read it, so the reason is added only if none does.
                if settings.extras.get()
                    && let Some(reason) =
                        reading::explain(&mut origin, reading::named(call.format))?
                {
                    let error = errors::unrecognised(origin.file_name(), Some(&reason));
                    explain_if_unclaimed(interp, error);
                }
                return Ok(None);
            }
        };
        let plan = match reading.plan()? {
            Ok(plan) => plan,
            Err(error) => {
                match manners::verdict(reading.order.format.name, error.kind, &settings) {
                    Verdict::Refuse => return Err(reading.order.failed(error)),
                    Verdict::DeclineAndExplain => {
                        explain_if_unclaimed(interp, reading.order.failed(error))
                    }
                    Verdict::Decline => {}
                }
                return Ok(None);
            }
        };
        let route = Route::choose(call.tk, input, &reading, &plan)?;
        if matches!(input, Input::File { .. }) {
            // Tk may fail before it calls the reader, and the file must not stay open then.
            let handover = Rc::downgrade(&handover);
            interp.amend_error(move |_, _| {
                handover.upgrade().and_then(|handover| handover.0.take()).and(None)
            });
        }
        // Tk 9 asks the old-style sniffer first, but only the newer one can pass metadata on.
        let can_finish = WHEN_NAMED || !is_tcl9() || plan.info.metadata == Metadata::default();
        if let (false, Input::File { channel, .. }) = (can_finish, input) {
            hide_from_others(interp, channel, &reading)?;
        }
        let probed = Probed { reading, plan, route };
        let claim = probed.claim();
        handover.0.set(Some(probed));
        Ok(can_finish.then_some(claim))
    }

    fn read(call: Call<'_>, input: Input<'_>, target: Target<'_>) -> Result<Pairs> {
        let interp = call.tk.interp;
        let Probed { reading, plan, route } =
            interp.state::<Handover>().0.take().ok_or_else(|| errors::unrecognised(None, None))?;
        let settings = Settings::of(interp);
        let Target { mut photo, part, x, y } = target;
        let (width, height) = plan.size();
        let part = match route {
            Route::Decoded(..) | Route::Late => part.clipped(width, height),
            Route::Growing(id) if id == photo.id() => Rect::whole(width, height),
            Route::Growing(_) => {
                let message = "can't read an image while a photo is being created from it";
                return Err(Error::new(message, &["FERROTYPE", "REQUEST"]));
            }
        };
        let compose = match reading.order.format.name {
            _ if !plan.info.alpha => Compose::Opaque,
            name if manners::replaces(name, &settings) => Compose::Replace,
            _ => Compose::Over,
        };
        let at = Placement { x, y, compose };
        let report = match route {
            Route::Decoded(picture, report) => {
                photo.put(picture.view().crop(part), at).map(|()| report)?
            }
            _ if part.is_empty() => Report::default(),
            _ => photo.draw((part.width, part.height), at, |out| {
                let rendered = reading.origin.with(|source| plan.render(source, part, out))?;
                rendered.map_err(|error| reading.order.failed(error))
            })?,
        };

        let mut pairs = metadata::pairs(&plan.info.metadata, reading.order.format.name, &settings);
        if !is_tcl9() && settings.extras.get() && !pairs.is_empty() {
            let watch = photo.watch(|| ())?;
            if input.is_source_of(interp, photo.command())
                && let Some(photo) = watch.photo(interp)
            {
                metadata::merge(interp, &photo, std::mem::take(&mut pairs))?;
            }
        }
        reading.order.print(&report);
        Ok(pairs)
    }

    fn write(call: Call<'_>, file: Option<&str>, picture: &Outgoing<'_>) -> Result<Obj> {
        let interp = call.tk.interp;
        let format = format_to_write(call.format, file)?;
        let dictionary = if is_tcl9() {
            call.metadata.cloned()
        } else {
            metadata::of_pixels(interp, picture.view())
        };
        let mut writing = Writing::new(interp, format, call.format, file, dictionary.as_ref())?;
        writing.request.write.grey |= picture.grey;
        writing.request.write.with_alpha &= picture.alpha;
        writing.finish(interp, &[picture.view()])
    }
}

/// Ends the channel at its first byte. Our reader has no more use for it, and Tk's ppm handler
/// would read a byte at a time up to the fourth space, which in a plain picture may never come.
fn hide_from_others(interp: &Interp, channel: &Channel, reading: &Reading) -> Result<()> {
    match reading.origin.with(|source| source.head().first().copied())? {
        Some(first) if first.is_ascii_alphabetic() => {
            channel.configure(interp, "-eofchar", &char::from(first).to_string())
        }
        _ => Ok(()),
    }
}

/// Has the running command end in `error`, if it turns out that no other handler wants the data.
fn explain_if_unclaimed(interp: &Interp, error: Error) {
    interp.amend_error(|_, message| {
        NOBODY_CLAIMED.iter().any(|start| message.starts_with(start)).then_some(error)
    });
}

/// Tk calls the same procedure for a format's name, for its extension and as a last resort.
fn format_to_write(value: Option<&Obj>, file: Option<&str>) -> Result<&'static Format> {
    let by_extension = file.and_then(writing::extension).and_then(registry::registered);
    match value {
        None => Ok(by_extension.unwrap_or_else(registry::fallback)),
        Some(_) => reading::named(value).or(by_extension).ok_or_else(|| {
            Error::new(
                "format \"auto\" can be written only to a file whose extension names a format",
                &["FERROTYPE", "REQUEST"],
            )
        }),
    }
}
