//! X pixmaps, versions 2 and 3.

mod colour;
mod encode;
mod strings;
mod values;

use std::collections::BTreeSet;

use colour::Colour;
use strings::Strings;
use values::Values;

use crate::codec::common::colours::{self, QuickMap};
use crate::codec::common::layout::BLACK;
use crate::codec::common::{Picture, Reading, reads_as, sides, text};
use crate::codec::{
    Codec, Encoded, Error, Info, ReadOptions, Report, Result, Source, WriteOptions, limits,
};
use crate::pixels::{Rgba, View, ViewMut, memory};

/// The most names that are looked up for one picture. X knows fewer than a thousand.
const MAX_NAMES: usize = 4096;

/// Rows may stop short, but a file that is this many times too small is not a picture.
const SHORTFALL: u64 = 16;

pub struct Xpm;

impl Codec for Xpm {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        text::parse_opening(source, strings::STARTS, |text| Strings::new(text).map(drop)).is_some()
    }

    reads_as!(Values);

    fn colour_names(&self, source: &Source<'_>) -> Vec<String> {
        let names = || -> Result<_> {
            let text = text::narrow(source.all()?)?;
            let (values, mut strings) = Values::parse(&text)?;
            let mut names = BTreeSet::new();
            for _ in 0..values.colours {
                if let (_, Colour::Named(name)) = values.definition(&mut strings)?
                    && names.len() < MAX_NAMES
                {
                    names.insert(name);
                }
            }
            Ok(names.into_iter().collect())
        };
        names().unwrap_or_default()
    }

    fn encode(&self, picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
        encode::encode(picture, options)
    }
}

impl Values {
    fn parse(text: &[u8]) -> Result<(Self, Strings<'_>)> {
        let mut strings =
            Strings::new(text).ok_or_else(|| Error::corrupt("the header is damaged"))?;
        let words = strings.next()?.split(|&byte| text::is_space(byte));
        let mut numbers = words.filter(|word| !word.is_empty()).map(|word| text::number(word, 10));
        let [Some(width), Some(height), Some(colours @ 1..), Some(code_len @ 1..=255)] =
            [(); 4].map(|()| numbers.next().flatten())
        else {
            return Err(Error::corrupt("the first string is not four valid numbers"));
        };
        let (width, height) = sides(width, height)?;
        Ok((
            Self { width, height, colours: colours as usize, code_len: code_len as usize },
            strings,
        ))
    }

    /// The next code and its colour.
    fn definition<'a>(&self, strings: &mut Strings<'a>) -> Result<(&'a [u8], Colour)> {
        let (code, rest) = (strings.next()?.split_at_checked(self.code_len))
            .ok_or_else(|| Error::corrupt("a colour's definition is too short"))?;
        Ok((code, Colour::parse(rest)))
    }
}

impl Picture for Values {
    fn open(source: &Source<'_>, _: &ReadOptions) -> Result<Self> {
        let parse = |text: &[u8]| Self::parse(text).map(|(values, _)| values);
        let values = match text::parse_opening(source, strings::STARTS, |text| parse(text).ok()) {
            Some(values) => values,
            None => parse(&text::narrow(source.all()?)?)?,
        };
        let Self { width, height, colours, code_len } = values;
        let needed = (width as u64 * height as u64 / SHORTFALL + colours as u64) * code_len as u64;
        limits::check_plausible(width, height, needed + height as u64, source.len())?;
        Ok(values)
    }

    fn info(&self) -> Info {
        Info::new(self.width, self.height, true)
    }

    fn read(&self, reading: Reading<'_>, out: ViewMut<'_>) -> Result<Report> {
        let text = text::narrow(reading.source.all()?)?;
        let (_, mut strings) = Self::parse(&text)?;
        let mut table = Table::new(self)?;
        for _ in 0..self.colours {
            let (code, colour) = self.definition(&mut strings)?;
            table.insert(
                code,
                match colour {
                    Colour::Known(colour) => colour,
                    Colour::Named(name) => *reading.options.colours.get(&name).unwrap_or(&BLACK),
                },
            );
        }
        (0..reading.part.y).try_for_each(|_| strings.next().map(drop))?;
        let mut rows = memory::with_capacity(reading.part.height)?;
        for _ in 0..reading.part.height {
            rows.push(strings.next()?.get(reading.part.x * self.code_len..).unwrap_or_default());
        }
        reading.threads().for_each(out.bands(64), |(top, mut band)| {
            rows[top..].iter().zip(band.rows()).for_each(|(row, to)| table.convert(row, to));
        });
        Ok(self.report())
    }
}

/// The colour of each code. Any other code is transparent.
enum Table<'a> {
    /// Indexed by codes of one or two characters.
    Direct(usize, Vec<Rgba>),
    Triples(QuickMap<u32, Rgba>),
    Long(usize, QuickMap<&'a [u8], Rgba>),
}

#[inline(always)]
fn packed(code: &[u8]) -> u32 {
    code.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte))
}

impl<'a> Table<'a> {
    fn new(values: &Values) -> Result<Self> {
        let mut table = match values.code_len {
            len @ ..=2 => Self::Direct(len, memory::zeroed(1 << (8 * len))?),
            3 => Self::Triples(QuickMap::default()),
            len => Self::Long(len, QuickMap::default()),
        };
        match &mut table {
            Self::Direct(..) => {}
            Self::Triples(map) => colours::reserve(map, values.colours)?,
            Self::Long(_, map) => colours::reserve(map, values.colours)?,
        }
        Ok(table)
    }

    fn insert(&mut self, code: &'a [u8], colour: Rgba) {
        match self {
            Self::Direct(_, colours) => colours[packed(code) as usize] = colour,
            Self::Triples(map) => drop(map.insert(packed(code), colour)),
            Self::Long(_, map) => drop(map.insert(code, colour)),
        }
    }

    fn convert(&self, row: &[u8], to: &mut [Rgba]) {
        #[inline(always)]
        fn each(row: &[u8], len: usize, to: &mut [Rgba], find: impl Fn(&[u8]) -> Option<Rgba>) {
            for (to, code) in to.iter_mut().zip(row.chunks_exact(len)) {
                *to = find(code).unwrap_or_default();
            }
        }
        match self {
            Self::Direct(1, all) => {
                each(row, 1, to, |code| all.get(packed(code) as usize).copied())
            }
            Self::Direct(_, all) => {
                each(row, 2, to, |code| all.get(packed(code) as usize).copied())
            }
            Self::Triples(map) => each(row, 3, to, |code| map.get(&packed(code)).copied()),
            Self::Long(len, map) => each(row, *len, to, |code| map.get(code).copied()),
        }
    }
}
