//! The photo format handlers that stand for every codec.

use std::cell::Cell;
use std::rc::Rc;

use super::origin::Origin;
use super::reading::{self, Reading};
use super::writing::{self, Writing};
use super::{Profile, Settings, errors, metadata, registry};
use crate::codec::{Format, Kind, Metadata, Plan, Report, Source};
use crate::host::format::{Call, Handler, Input, Outgoing, Pairs, Target};
use crate::host::{Compose, Error, Interp, Obj, Photo, Placement, Result, is_tcl9};
use crate::pixels::{Image, Rect};

/// Pictures up to this size are decoded before Tk is answered, so that even `-shrink` cannot cost
/// a photo its pixels if they prove damaged. Larger ones go straight into the photo instead.
const EARLY_PIXELS: usize = 1 << 18;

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
    early: Option<(Image, Report)>,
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
            let size = waiting.as_ref().map(|probed| probed.plan.size());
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
            // Scripts that count a TIFF's pages under Img 2.0 know only Tk's own message.
            Err(error)
                if error.kind == Kind::NoSuchIndex
                    && reading.order.format.name == "tiff"
                    && settings.img.get() == Some(Profile::Img2) =>
            {
                return Ok(None);
            }
            // Tk 9's own reader takes some SVG that is not well-formed XML, or has no size.
            Err(error)
                if matches!(error.kind, Kind::Corrupt | Kind::Unsupported)
                    && reading.order.format.name == "svg"
                    && is_tcl9() =>
            {
                if error.kind == Kind::Corrupt {
                    explain_if_unclaimed(interp, reading.order.failed(error));
                }
                return Ok(None);
            }
            Err(error) => return Err(reading.order.failed(error)),
        };
        let (width, height) = plan.size();
        let mut early = None;
        if width * height <= EARLY_PIXELS {
            match reading.origin.with(|source| plan.render_all(source))? {
                Ok(rendered) => early = Some(rendered),
                Err(_)
                    if matches!(input, Input::File { .. }) && has_sound_start(&reading, &plan)? => {
                }
                Err(error) => return Err(reading.order.failed(error)),
            }
        }
        if matches!(input, Input::File { .. }) {
            // Tk may fail before it calls the reader, and the file must not stay open then.
            let handover = Rc::downgrade(&handover);
            interp.amend_error(move |_, _| {
                handover.upgrade().and_then(|handover| handover.0.take()).and(None)
            });
        }
        // Tk 9 asks the old-style sniffer first, but only the newer one can pass metadata on.
        let can_finish = WHEN_NAMED || !is_tcl9() || plan.info.metadata == Metadata::default();
        handover.0.set(Some(Probed { reading, plan, early }));
        Ok(can_finish.then_some((width, height)))
    }

    fn read(call: Call<'_>, input: Input<'_>, target: Target<'_>) -> Result<Pairs> {
        let interp = call.tk.interp;
        let Probed { reading, plan, early } =
            interp.state::<Handover>().0.take().ok_or_else(|| errors::unrecognised(None, None))?;
        let settings = Settings::of(interp);
        let Target { mut photo, part, x, y } = target;
        let (width, height) = plan.size();
        let part = part.clipped(width, height);
        let compose = match reading.order.format.name {
            _ if !plan.info.alpha => Compose::Opaque,
            name if name == "xbm" || settings.follows_tk(name) => Compose::Replace,
            _ => Compose::Over,
        };
        let at = Placement { x, y, compose };
        let report = match early {
            Some((picture, report)) => photo.put(picture.view().crop(part), at).map(|()| report)?,
            None if part.is_empty() => Report::default(),
            None => photo.draw((part.width, part.height), at, |out| {
                let rendered = reading.origin.with(|source| plan.render(source, part, out))?;
                rendered.map_err(|error| reading.order.failed(error))
            })?,
        };

        let mut pairs = metadata::pairs(&plan.info.metadata, reading.order.format.name, &settings);
        if !is_tcl9() && settings.extras.get() && !pairs.is_empty() {
            let watch = photo.watch(|| ())?;
            if is_own_source(interp, &photo, input)?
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

/// Tk's own readers can take the top of a damaged PPM or GIF with `-from`, so ours get to try.
fn has_sound_start(reading: &Reading, plan: &Plan) -> Result<bool> {
    let mut pixel = Image::new(1, 1)?;
    let corner =
        |source: &Source<'_>| plan.render(source, Rect::whole(1, 1), pixel.view_mut()).is_ok();
    Ok(matches!(plan.format.name, "ppm" | "gif") && reading.origin.with(corner)?)
}

/// Has the running command end in `error`, if it turns out that no other handler wants the data.
fn explain_if_unclaimed(interp: &Interp, error: Error) {
    interp.amend_error(|_, message| {
        NOBODY_CLAIMED.iter().any(|start| message.starts_with(start)).then_some(error)
    });
}

/// Whether this read is for the photo's `-file` or `-data`, and not for `read` or `put`.
fn is_own_source(interp: &Interp, photo: &Photo<'_>, input: Input<'_>) -> Result<bool> {
    let option =
        |name: &str| interp.eval(&Obj::list([photo.command(), "cget".into(), name.into()]));
    Ok(match input {
        Input::File { name, .. } => option("-file")?.with_str(|file| file == name),
        Input::Data(data) => option("-data")?.is(data),
    })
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
