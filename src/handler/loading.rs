//! A read into a photo, from recognising the data to putting the pixels.

use super::origin::Origin;
use super::provenance::Provenance;
use super::quirks::{self, BadHeader};
use super::reading::{self, Reading};
use super::{Settings, errors, metadata, registry};
use crate::codec::{Plan, Report, Source};
use crate::host::format::Pairs;
use crate::host::{Error, Interp, Obj, Photo, Placement, Result};
use crate::pixels::{Image, Rect, ViewMut};

/// A picture whose headers have been read and checked.
pub struct Loading {
    pub reading: Reading,
    pub plan: Plan,
    decoded: Option<(Image, Report)>,
}

pub enum Start {
    Ready(Box<Loading>),
    /// Another handler may want the data. If none does, this is the error to show, if any.
    NotOurs(Option<Error>),
}

/// Which part of the picture goes where.
#[derive(Clone, Copy)]
pub struct Place {
    pub part: Rect,
    pub x: usize,
    pub y: usize,
    /// Whether the photo is to end where the part does.
    pub resize: bool,
}

impl Loading {
    /// `format` is the value of `-format`.
    pub fn start(interp: &Interp, origin: Origin, format: Option<&Obj>) -> Result<Start> {
        let settings = Settings::of(interp);
        let reading = match Reading::start(interp, origin, format, registry::enabled())? {
            Ok(reading) => reading,
            Err(_) if !settings.extras.get() => return Ok(Start::NotOurs(None)),
            Err(mut origin) => {
                let reason = reading::explain(&mut origin, reading::named(format))?;
                let error =
                    |reason: String| errors::unrecognised(origin.file_name(), Some(&reason));
                return Ok(Start::NotOurs(reason.map(error)));
            }
        };
        match reading.plan()? {
            Ok(plan) => Ok(Start::Ready(Box::new(Self { reading, plan, decoded: None }))),
            Err(error) => {
                match quirks::bad_header(reading.order.format.name, error.kind, &settings) {
                    BadHeader::Refuse => Err(reading.order.failed(error)),
                    BadHeader::DeclineAndExplain => {
                        Ok(Start::NotOurs(Some(reading.order.failed(error))))
                    }
                    BadHeader::Decline => Ok(Start::NotOurs(None)),
                }
            }
        }
    }

    /// Decodes the whole picture now, so that damage is found before anything is changed.
    ///
    /// Damage is let pass in a file whose top a `-from` might yet take.
    pub fn decode_now(&mut self) -> Result<()> {
        let Self { reading, plan, .. } = self;
        let mut pixel = Image::new(1, 1)?;
        let has_sound_start = |source: &Source<'_>| {
            source.file_name.is_some()
                && quirks::reads_top_of_damaged(plan.format.name)
                && plan.render(source, Rect::whole(1, 1), pixel.view_mut()).is_ok()
        };
        match reading.origin.with(|source| plan.render_all(source))? {
            Ok(decoded) => self.decoded = Some(decoded),
            Err(_) if reading.origin.with(has_sound_start)? => {}
            Err(error) => return Err(reading.order.failed(error)),
        }
        Ok(())
    }

    fn decode(&self, part: Rect, mut out: ViewMut<'_>) -> Result<Report> {
        let Self { reading, plan, decoded } = self;
        if let Some((picture, report)) = decoded {
            out.copy_from(picture.view().crop(part));
            return Ok(report.clone());
        }
        let rendered = reading.origin.with(|source| plan.render(source, part, out))?;
        rendered.map_err(|error| reading.order.failed(error))
    }

    /// Puts the pixels and returns the metadata. After a failure the photo is as it was.
    ///
    /// `-verbose` prints at the end, which may run a script.
    pub fn put(self, mut photo: Photo<'_>, place: Place) -> Result<Pairs> {
        let settings = Settings::of(photo.tk().interp);
        let (plan, (width, height)) = (&self.plan, self.plan.size());
        let part = place.part.clipped(width, height);
        let size = (part.width, part.height);
        let at = Placement { x: place.x, y: place.y, compose: quirks::compose(plan, &settings) };
        let tiles = quirks::tiles(plan, &settings);
        let area = match tiles {
            true => at.area((place.part.width, place.part.height)),
            false => at.area(size),
        };
        let changed = quirks::changed_area(plan, &settings).map_or(part, |frame| frame.meet(part));

        let decode = |out: ViewMut<'_>| self.decode(part, out);
        let is_cut_off = photo.within_fixed_size(area).is_empty();
        let grows = !part.is_empty()
            && (!is_cut_off
                || self
                    .reading
                    .origin
                    .with(|source| quirks::grows_for_nothing(plan, source, &settings))?);
        let is_plain = grows && !is_cut_off && changed == part && area == at.area(size);
        let report = if is_plain && place.resize {
            photo.draw_resizing(size, at, decode)?
        } else if is_plain {
            photo.draw(size, at, decode)?
        } else {
            let mut picture = Image::new(part.width, part.height)?;
            let report =
                if part.is_empty() { Report::default() } else { decode(picture.view_mut())? };
            if place.resize {
                photo.resize(area.x + area.width, area.y + area.height)?;
            } else if grows || tiles {
                photo.expand(area)?;
            }
            if changed == part {
                photo.tile(picture.view(), area, at.compose)?;
            } else if !changed.is_empty() {
                let (x, y) = (changed.x - part.x, changed.y - part.y);
                let at = Placement { x: at.x + x, y: at.y + y, ..at };
                photo.put(picture.view().crop(Rect { x, y, ..changed }), at)?;
            }
            report
        };
        if part == Rect::whole(width, height) && (at.x, at.y) == (0, 0) {
            Provenance::of(plan).give_to(photo.tk().interp, &photo)?;
        }
        self.reading.order.print(&report);
        Ok(metadata::pairs(&plan.info.metadata, plan.format.name, &settings))
    }
}
