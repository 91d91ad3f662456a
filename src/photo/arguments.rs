//! The options of `copy`, `data`, `put`, `read` and `write`, by Tk's rules.

use super::call::Call;
use crate::host::{Obj, matching_name};
use crate::pixels::stamp::Sampling;
use crate::pixels::{Rect, Rgba};

/// Only Tk 9 has the last three.
const NAMES: [&str; 12] = [
    "-to",
    "-from",
    "-format",
    "-zoom",
    "-subsample",
    "-shrink",
    "-compositingrule",
    "-background",
    "-grayscale",
    "-metadata",
    "-alpha",
    "-withalpha",
];

/// The value of `-from` or `-to`: a corner, or two.
#[derive(Clone, Copy, Default)]
pub struct Corners {
    pub x: usize,
    pub y: usize,
    pub size: Option<(usize, usize)>,
}

impl Corners {
    /// The rectangle, which has this size if only its first corner was given.
    pub fn or_sized(self, size: (usize, usize)) -> Rect {
        let (width, height) = self.size.unwrap_or(size);
        Rect { x: self.x, y: self.y, width, height }
    }

    /// The part of a picture of this size. `None` if it lies outside.
    pub fn within(self, (width, height): (usize, usize)) -> Option<Rect> {
        let part = self.or_sized((width.checked_sub(self.x)?, height.checked_sub(self.y)?));
        (part.clipped(width, height) == part).then_some(part)
    }
}

pub struct Arguments<'a> {
    /// The one word that is no option: the data, the file or the source image.
    pub subject: Option<&'a Obj>,
    pub from: Corners,
    pub to: Corners,
    pub sampling: [Sampling; 2],
    pub shrink: bool,
    pub overlay: bool,
    pub grayscale: bool,
    pub background: Option<Rgba>,
    pub format: Option<&'a Obj>,
    pub metadata: Option<&'a Obj>,
}

/// Takes up to `MOST` whole numbers. A missing second or fourth repeats the one before it.
fn numbers<const MOST: usize>(words: &mut &[Obj]) -> Option<([i32; MOST], usize)> {
    let is_number = |word: &&Obj| {
        word.is_integer()
            || matches!(word.string_bytes(), [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..])
    };
    let count = words.iter().take(MOST).take_while(is_number).count();
    let (given, rest) = words.split_at(count);
    *words = rest;
    let mut values = [0; MOST];
    for (at, value) in values.iter_mut().enumerate() {
        *value = given.get(at).or(given.last())?.as_i32()?;
    }
    Some((values, count))
}

fn corners(words: &mut &[Obj]) -> Option<Corners> {
    let (values, count) = numbers::<4>(words)?;
    let [x, y, x2, y2] = values.map(|value| usize::try_from(value).ok());
    let (x, y, x2, y2) = (x?, y?, x2?, y2?);
    Some(match count {
        ..=2 => Corners { x, y, size: None },
        _ => Corners { x: x.min(x2), y: y.min(y2), size: Some((x.abs_diff(x2), y.abs_diff(y2))) },
    })
}

impl<'a> Arguments<'a> {
    /// `None` if Tk would refuse them. `allowed` lists the subcommand's options.
    pub fn parse(call: Call<'a>, allowed: &[&str]) -> Option<Self> {
        let mut found = Self {
            subject: None,
            from: Corners::default(),
            to: Corners::default(),
            sampling: [Sampling::PLAIN; 2],
            shrink: false,
            overlay: true,
            grayscale: false,
            background: None,
            format: None,
            metadata: None,
        };
        let mut words = &call.words[2..];
        while let Some(word) = words.split_off_first() {
            let text = if word.may_start_with(b'-') { word.string_bytes() } else { &[] };
            let mut named = NAMES
                .into_iter()
                .filter(|name| text.starts_with(b"-") && name.as_bytes().starts_with(text));
            let name = named.next();
            if named.next().is_some() {
                return None;
            }
            match name.filter(|name| allowed.contains(name)).unwrap_or_default() {
                "-to" => found.to = corners(&mut words)?,
                "-from" => found.from = corners(&mut words)?,
                "-format" => found.format = Some(words.split_off_first()?),
                "-zoom" => {
                    for (sampling, zoom) in
                        found.sampling.iter_mut().zip(numbers::<2>(&mut words)?.0)
                    {
                        sampling.zoom = usize::try_from(zoom).ok().filter(|&zoom| zoom > 0)?;
                    }
                }
                "-subsample" => {
                    for (sampling, step) in
                        found.sampling.iter_mut().zip(numbers::<2>(&mut words)?.0)
                    {
                        sampling.step = step as isize;
                    }
                }
                "-shrink" => found.shrink = true,
                "-compositingrule" => {
                    let rule = words.split_off_first()?;
                    found.overlay =
                        rule.with_str(|rule| matching_name(rule, &["overlay", "set"]))? == 0;
                }
                "-background" => {
                    found.background = Some(
                        words.split_off_first()?.with_str(|name| call.tk().colour(name)).ok()?,
                    );
                }
                "-grayscale" => found.grayscale = true,
                "-metadata" if call.has_tk9_features() => {
                    found.metadata = Some(words.split_off_first()?)
                }
                _ if found.subject.is_none() => found.subject = Some(word),
                _ => return None,
            }
        }
        Some(found)
    }
}
