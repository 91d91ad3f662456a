//! From rows of floating-point samples to pixels, whatever the samples mean.
//!
//! A codec puts pieces of rows in any order and from any thread. They become pixels at once, unless
//! `-map`, `-min` or `-max` need all of them first.

use std::sync::{Mutex, PoisonError};

use super::layout::vectorised;
use super::{Reading, stretch};
use crate::codec::formats::tiff::from_lab;
use crate::codec::{Info, Result};
use crate::pixels::colour::{Conversion, Encoder, Model, Profile};
use crate::pixels::{Image, Rect, Rgba, ViewMut, memory};

/// What the colour channels are. Each runs from 0 to 1.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    Grey,
    Rgb,
    /// Linear light, in one channel or in three. It may be above 1.
    Light(usize),
    /// Cyan, magenta, yellow and black, where 1 is full ink.
    Inks,
    /// CIE L*a*b*, in the encoding of ICC profiles.
    Lab,
}

impl Meaning {
    pub fn channels(self) -> usize {
        match self {
            Self::Grey => 1,
            Self::Rgb | Self::Lab => 3,
            Self::Light(channels) => channels,
            Self::Inks => 4,
        }
    }

    pub fn profile(self, icc: &[u8]) -> Option<Profile> {
        match self {
            Self::Grey | Self::Light(1) => Profile::icc(icc, Model::Grey),
            Self::Rgb | Self::Light(_) => Profile::icc(icc, Model::Rgb),
            Self::Inks => Profile::icc(icc, Model::Cmyk),
            Self::Lab => None,
        }
    }
}

#[derive(Clone)]
pub struct Floats {
    pub size: (usize, usize),
    pub meaning: Meaning,
    pub has_alpha: bool,
    /// The bits of the file's samples; `None` if they are floating-point there too.
    pub depth: Option<u8>,
    pub profile: Option<Profile>,
}

enum Row<'a> {
    Pixels(&'a mut [Rgba]),
    /// Interleaved, to be stretched.
    Samples(&'a mut [f32]),
}

pub struct Sink<'a> {
    floats: &'a Floats,
    /// The part of the picture that is needed. What is put elsewhere is dropped.
    pub wanted: Rect,
    rows: Vec<Mutex<Row<'a>>>,
    conversion: Option<Conversion>,
}

impl Floats {
    fn is_deep(&self) -> bool {
        self.depth.is_none_or(|depth| depth > 8)
    }

    fn converts_itself(&self) -> bool {
        self.is_deep() || self.meaning == Meaning::Inks
    }

    fn channels(&self) -> usize {
        self.meaning.channels() + usize::from(self.has_alpha)
    }

    pub fn info(&self) -> Info {
        Info {
            profile: self.profile.clone(),
            converts_itself: self.converts_itself(),
            ..Info::new(self.size.0, self.size.1, self.has_alpha)
        }
    }

    /// Fills `out` with what `produce` puts into the sink.
    pub fn read(
        &self,
        reading: Reading<'_>,
        mut out: ViewMut<'_>,
        produce: impl FnOnce(&Sink<'_>) -> Result<()>,
    ) -> Result<()> {
        let can_stretch = self.is_deep() && !matches!(self.meaning, Meaning::Inks | Meaning::Lab);
        if !(can_stretch && reading.options.stretches()) {
            let applies = self.converts_itself() && !matches!(self.meaning, Meaning::Light(_));
            let conversion = reading.options.conversion(self.profile.as_ref().filter(|_| applies));
            let mut rows = memory::with_capacity(out.height())?;
            rows.extend(out.rows().map(|row| Mutex::new(Row::Pixels(row))));
            return produce(&Sink { floats: self, wanted: reading.part, rows, conversion });
        }
        let ((width, height), channels) = (self.size, self.channels());
        let mut samples: Vec<f32> = memory::zeroed(width * height * channels)?;
        let mut rows = memory::with_capacity(height)?;
        rows.extend(samples.chunks_mut(width * channels).map(|row| Mutex::new(Row::Samples(row))));
        produce(&Sink {
            floats: self,
            wanted: Rect::whole(width, height),
            rows,
            conversion: None,
        })?;
        let mut whole = Image::new(width, height)?;
        match self.depth {
            None => stretch::stretch(&samples, channels, 1, reading.options, whole.view_mut())?,
            Some(depth) => {
                let white = u16::MAX >> (16 - depth.min(16));
                let mut shorts = memory::with_capacity(samples.len())?;
                shorts.extend(
                    samples.iter().map(|&sample| whole_number(sample, white.into()) as u16),
                );
                stretch::stretch(&shorts, channels, white, reading.options, whole.view_mut())?;
            }
        }
        out.copy_from(whole.view().crop(reading.part));
        Ok(())
    }
}

/// `value` times `most`, rounded and cut off. Unlike a cast, this can be vectorised.
#[inline(always)]
fn whole_number(value: f32, most: f32) -> u32 {
    const UNITS_LAST: f32 = (1 << 23) as f32;
    ((value * most).max(0.0).min(most) + UNITS_LAST).to_bits() & 0xffff
}

impl Sink<'_> {
    /// Takes a piece of row `y` that starts at `x`: its colour channels, then alpha if there is any.
    pub fn put(&self, x: usize, y: usize, planes: &[impl AsRef<[f32]>]) {
        let Rect { x: left, y: top, width, .. } = self.wanted;
        let Some(row) = y.checked_sub(top).and_then(|y| self.rows.get(y)) else { return };
        let (start, end) = (x.max(left), (x + planes[0].as_ref().len()).min(left + width));
        if start >= end {
            return;
        }
        let mut pieces = [&[][..]; 5];
        for (piece, plane) in pieces.iter_mut().zip(planes) {
            *piece = &plane.as_ref()[start - x..end - x];
        }
        let pieces = &pieces[..self.floats.channels()];
        match &mut *row.lock().unwrap_or_else(PoisonError::into_inner) {
            Row::Pixels(row) => self.convert(pieces, &mut row[start - left..end - left]),
            Row::Samples(row) => {
                for (channel, piece) in pieces.iter().enumerate() {
                    let places =
                        row[start * pieces.len() + channel..].iter_mut().step_by(pieces.len());
                    places.zip(*piece).for_each(|(to, from)| *to = *from);
                }
            }
        }
    }

    fn convert(&self, planes: &[&[f32]], to: &mut [Rgba]) {
        let (colours, alpha) = planes.split_at(self.floats.meaning.channels());
        let [a, b, c, d] = [0, 1, 2, 3].map(|index| &colours[index % colours.len()][..to.len()]);
        let byte = |value| whole_number(value, 255.0);
        match (&self.conversion, self.floats.meaning) {
            (Some(conversion), meaning) => {
                const STEP: usize = 256;
                for (start, to) in (0..).step_by(STEP).zip(to.chunks_mut(STEP)) {
                    let deep = &mut [[0; 4]; STEP][..to.len()];
                    for (at, deep) in (start..).zip(deep.iter_mut()) {
                        *deep =
                            [a[at], b[at], c[at], d[at]].map(|v| whole_number(v, 65535.0) as u16);
                    }
                    if meaning == Meaning::Inks {
                        conversion.deep_ink_row(deep, to);
                    } else {
                        conversion.deep_row(deep, to);
                    }
                    to.iter_mut().for_each(|pixel| pixel[3] = 0xff);
                }
            }
            (None, Meaning::Grey | Meaning::Rgb) => fill(
                to,
                #[inline(always)]
                |at| [byte(a[at]), byte(b[at]), byte(c[at])],
            ),
            (None, Meaning::Light(_)) => {
                let encoder = Encoder::default();
                let level = |light| u32::from(encoder.level(light));
                fill(
                    to,
                    #[inline(always)]
                    |at| [level(a[at]), level(b[at]), level(c[at])],
                );
            }
            (None, Meaning::Inks) => fill(
                to,
                #[inline(always)]
                |at| {
                    let left = |ink: f32| byte((1.0 - ink).max(0.0) * (1.0 - d[at]));
                    [left(a[at]), left(b[at]), left(c[at])]
                },
            ),
            (None, Meaning::Lab) => {
                for (at, to) in to.iter_mut().enumerate() {
                    let [red, green, blue] =
                        from_lab(100.0 * a[at], 255.0 * b[at] - 128.0, 255.0 * c[at] - 128.0);
                    *to = [red, green, blue, 0xff];
                }
            }
        }
        if let [alpha] = alpha {
            to.iter_mut().zip(*alpha).for_each(|(to, &alpha)| to[3] = byte(alpha) as u8);
        }
    }
}

/// Sets each pixel to the opaque colour that `rgb` gives for its place.
#[inline(always)]
fn fill(to: &mut [Rgba], rgb: impl Fn(usize) -> [u32; 3]) {
    vectorised(
        #[inline(always)]
        || {
            for (at, to) in to.iter_mut().enumerate() {
                let [red, green, blue] = rgb(at);
                *to = (red | green << 8 | blue << 16 | 0xff << 24).to_le_bytes();
            }
        },
    );
}

/// A row of each channel, to be reused.
#[derive(Default)]
pub struct Lines(Vec<Vec<f32>>);

impl Lines {
    pub fn sized(&mut self, channels: usize, len: usize) -> Result<&mut [Vec<f32>]> {
        if self.0.len() != channels || self.0[0].len() != len {
            self.0 = (0..channels).map(|_| Ok(memory::zeroed(len)?)).collect::<Result<_>>()?;
        }
        Ok(&mut self.0)
    }
}
