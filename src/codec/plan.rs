//! One whole read: a codec's decode, with the frame, fitting and turning that any format allows.

use super::limits::{check_frames, check_pixels};
use super::{Animation, Error, Format, Info, ReadOptions, Report, Result, Source};
use crate::pixels::colour::Conversion;
use crate::pixels::{Image, Orientation, OutOfMemory, Rect, View, ViewMut, scale};

/// What a read will give, known before any pixels are allocated for it.
pub struct Plan {
    pub format: &'static Format,
    pub options: ReadOptions,
    pub info: Info,
    /// The size after fitting, before turning.
    fitted: (usize, usize),
    turn: Orientation,
    /// What the codec's pixels still need.
    conversion: Option<Conversion>,
    /// The finished frame, if one of an animation was asked for.
    frame: Option<Image>,
}

/// An animation part of the way through, kept so that rising frame numbers cost one pass.
struct Playback {
    animation: Box<dyn Animation>,
    options: ReadOptions,
    next: usize,
}

/// `None` if the source is not an animation.
fn finished_frame(
    format: &Format,
    source: &Source<'_>,
    options: &ReadOptions,
    wanted: usize,
) -> Result<Option<Image>> {
    let options = ReadOptions { frame: None, ..options.clone() };
    let mut playback = match source.memo.take::<Playback>() {
        Some(playback) if playback.next <= wanted && playback.options == options => playback,
        _ => match format.codec.animate(source.shared()?, &options)? {
            Some(animation) => Playback { animation, options, next: 0 },
            None => return Ok(None),
        },
    };
    loop {
        let canvas =
            playback.animation.next_frame()?.ok_or_else(|| Error::no_such_index(wanted))?;
        playback.next += 1;
        check_frames(playback.next)?;
        if playback.next > wanted {
            let frame = Image::copy_of(canvas)?;
            source.memo.put(playback);
            return Ok(Some(frame));
        }
    }
}

impl Plan {
    pub fn new(
        format: &'static Format,
        source: &Source<'_>,
        mut options: ReadOptions,
    ) -> Result<Self> {
        let describe = |options: &ReadOptions| {
            let info = format.codec.describe(source, options)?;
            check_pixels(info.width, info.height, options.max_pixels).map(|()| info)
        };
        let mut info = describe(&options)?;
        let mut frame = None;
        if let Some(wanted) = options.frame {
            frame = finished_frame(format, source, &options, wanted)?;
            if frame.is_some() {
                // Only GIF's metadata differs from frame to frame, and it goes by the index.
                if let Ok(own) = describe(&ReadOptions { index: Some(wanted), ..options.clone() }) {
                    info.metadata = own.metadata;
                }
                info.alpha = true;
            } else if wanted > 0 {
                if wanted >= format.codec.timeline(source, &options)?.frames {
                    return Err(Error::no_such_index(wanted));
                }
                options.index = Some(wanted);
                info = describe(&options)?;
            }
        }
        let stored = info.reduced_from.unwrap_or((info.width, info.height));
        let fitted = options
            .stored_fit(info.orientation)
            .map_or(stored, |bounds| scale::fit(stored, bounds));
        let turn = info.orientation.filter(|_| options.orient).unwrap_or_default();
        let conversion =
            options.conversion(info.profile.as_ref().filter(|_| !info.converts_itself));
        if let Some((conversion, frame)) = conversion.as_ref().zip(frame.as_mut()) {
            conversion.picture(frame.view_mut(), options.threads);
        }
        Ok(Self { format, options, info, fitted, turn, conversion, frame })
    }

    pub fn size(&self) -> (usize, usize) {
        self.turn.size(self.fitted.0, self.fitted.1)
    }

    /// Fills `out` with `part` of the picture as it is stored, but in its final colours.
    fn decode(&self, source: &Source<'_>, part: Rect, mut out: ViewMut<'_>) -> Result<Report> {
        let Self { format, options, info, .. } = self;
        let report = match part == Rect::whole(info.width, info.height) {
            true => format.codec.decode(source, options, out.reborrow()),
            false => format.codec.decode_part(source, options, info, part, out.reborrow()),
        }?;
        if let Some(conversion) = &self.conversion {
            conversion.picture(out, options.threads);
        }
        Ok(report)
    }

    /// Fills `out`, which is all zeros, with `part` of the picture.
    pub fn render(&self, source: &Source<'_>, part: Rect, mut out: ViewMut<'_>) -> Result<Report> {
        let decoded @ (width, height) = (self.info.width, self.info.height);
        if self.frame.is_none() && self.fitted == decoded && self.turn == Orientation::NONE {
            return self.decode(source, part, out);
        }

        let (mut report, mut picture) = (Report::sized(width, height), Image::default());
        if self.frame.is_none() {
            picture = Image::new(width, height)?;
            report = self.decode(source, Rect::whole(width, height), picture.view_mut())?;
        }
        let view = self.frame.as_ref().unwrap_or(&picture).view();
        if self.fitted == decoded && (part.width, part.height) == self.size() {
            self.turn.apply(view, out);
        } else {
            out.copy_from(self.placed(view)?.as_ref().map_or(view, Image::view).crop(part));
        }
        Ok(report)
    }

    /// A frame of an animation after converting, fitting and turning; `None` if it needs none.
    pub fn adjusted(&self, frame: View<'_>) -> std::result::Result<Option<Image>, OutOfMemory> {
        let Some(conversion) = &self.conversion else { return self.placed(frame) };
        let mut converted = Image::copy_of(frame)?;
        conversion.picture(converted.view_mut(), self.options.threads);
        Ok(self.placed(converted.view())?.or(Some(converted)))
    }

    /// A picture after fitting and turning; `None` if it needs neither.
    fn placed(&self, picture: View<'_>) -> std::result::Result<Option<Image>, OutOfMemory> {
        let mut adjusted = None;
        if self.fitted != (picture.width(), picture.height()) {
            adjusted = Some(scale::resized(
                picture,
                self.fitted,
                scale::Filter::default(),
                self.options.threads,
            )?);
        }
        if self.turn != Orientation::NONE {
            adjusted = Some(self.turn.applied(adjusted.as_ref().map_or(picture, Image::view))?);
        }
        Ok(adjusted)
    }

    /// The whole picture, in memory of its own.
    pub fn render_all(&self, source: &Source<'_>) -> Result<(Image, Report)> {
        let (width, height) = self.size();
        let mut picture = Image::new(width, height)?;
        let report = self.render(source, Rect::whole(width, height), picture.view_mut())?;
        Ok((picture, report))
    }
}
