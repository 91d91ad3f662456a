//! A walk through what a page draws, to refuse what the renderer would abort over or never finish.

use std::collections::HashMap;

use hayro::hayro_syntax::Filter;
use hayro::hayro_syntax::content::TypedIter;
use hayro::hayro_syntax::content::ops::TypedInstruction;
use hayro::hayro_syntax::object::{Array, Dict, Object, ObjectIdentifier, Stream};
use hayro::hayro_syntax::page::Page;

use super::dashes::Dashes;
use crate::codec::formats::{jp2, jpeg::Jpeg};
use crate::codec::limits::check_pixels;
use crate::codec::{Codec, Error, ReadOptions, Result, Source};
use crate::pixels::memory;

const MOST_OPERATIONS: u64 = 1 << 26;
const DEEPEST: usize = 50;

/// In one line, with the gaps. The renderer holds the outlines of all of them at once.
const MOST_DASHES: u64 = 1 << 19;

/// What the renderer may allocate for each pixel of an embedded picture.
const IMAGE_BYTES: u64 = 16;

pub struct Walk {
    /// Whether a shading or a pattern was met.
    pub may_shade: bool,
    max_pixels: u64,
    /// The operations of each form, with those of the forms that it uses. `None` while counting.
    forms: HashMap<ObjectIdentifier, Option<u64>>,
}

pub fn check(page: &Page<'_>, max_pixels: u64) -> Result<Walk> {
    let mut walk = Walk { may_shade: false, max_pixels, forms: HashMap::new() };
    let contents = page.raw().get::<Array<'_>>("Contents").unwrap_or_default();
    let mut streams = contents.iter::<Stream<'_>>().chain(page.raw().get("Contents"));
    streams.try_for_each(|stream| check_unpacking(&stream))?;

    let resources = page.resources();
    let named =
        [resources.x_objects.clone(), resources.patterns.clone(), resources.ext_g_states.clone()];
    walk.content(page.typed_operations(), &named, Dashes::default(), 0)?;
    for note in page.raw().get::<Array<'_>>("Annots").unwrap_or_default().iter::<Dict<'_>>() {
        if let Some(look) = note.get::<Dict<'_>>("AP").and_then(|looks| looks.get("N")) {
            walk.stream(&look, &named, Dashes::default(), 0)?;
        }
    }
    Ok(walk)
}

/// One filter can multiply a stream's length by about a thousand, and a chain of them by that again.
fn check_unpacking(stream: &Stream<'_>) -> Result<()> {
    memory::ensure_available((columns(stream.dict()) as u64).saturating_mul(32))?;
    let expands = |filter: &Filter| {
        matches!(filter, Filter::FlateDecode | Filter::LzwDecode | Filter::RunLengthDecode)
    };
    match stream.filters().into_iter().filter(expands).count() {
        0 | 1 => Ok(()),
        2 if stream.raw_data().len() < 2048 => Ok(memory::ensure_available(1 << 31)?),
        _ => Err(Error::limit("a stream is compressed several times over")),
    }
}

/// The dictionaries of a content stream's external objects, patterns and graphics states.
type Named<'a> = [Dict<'a>; 3];

impl Walk {
    fn content(
        &mut self,
        mut operations: TypedIter<'_>,
        named: &Named<'_>,
        mut dashes: Dashes,
        depth: usize,
    ) -> Result<u64> {
        let [objects, patterns, states] = named;
        let mut total = 0;
        while let Some(operation) = operations.next() {
            self.may_shade |= match &operation {
                TypedInstruction::Shading(_) => true,
                TypedInstruction::NonStrokeColorNamed(colour) => colour.1.is_some(),
                TypedInstruction::StrokeColorNamed(colour) => colour.1.is_some(),
                _ => false,
            };
            let drawn = dashes.follow(&operation);
            if drawn > MOST_DASHES {
                return Err(Error::limit(format_args!(
                    "a line has over the limit of {MOST_DASHES} dashes and gaps"
                )));
            }
            let used: Option<Stream<'_>> = match operation {
                TypedInstruction::InlineImage(image) => self.image(image.0).map(|()| None)?,
                TypedInstruction::XObject(name) => objects.get(name.0),
                TypedInstruction::NonStrokeColorNamed(colour) => {
                    colour.1.and_then(|name| patterns.get(name))
                }
                TypedInstruction::StrokeColorNamed(colour) => {
                    colour.1.and_then(|name| patterns.get(name))
                }
                TypedInstruction::SetGraphicsState(name) => {
                    let state = states.get::<Dict<'_>>(name.0).unwrap_or_default();
                    let dashing = state.get::<Array<'_>>("D").unwrap_or_default();
                    if let Some(pattern) = dashing.iter::<Array<'_>>().next() {
                        dashes.set_pattern(&pattern);
                    }
                    state.get::<Dict<'_>>("SMask").and_then(|mask| mask.get("G"))
                }
                _ => None,
            };
            total += 1 + drawn;
            if let Some(stream) = used {
                total += self.stream(&stream, named, dashes.inherited(), depth + 1)?;
            }
            if total > MOST_OPERATIONS {
                return Err(Error::limit(format_args!(
                    "the page takes over the limit of {MOST_OPERATIONS} operations"
                )));
            }
        }
        Ok(total)
    }

    fn stream(
        &mut self,
        stream: &Stream<'_>,
        outer: &Named<'_>,
        dashes: Dashes,
        depth: usize,
    ) -> Result<u64> {
        match self.forms.get(&stream.obj_id()) {
            Some(Some(operations)) => return Ok(*operations),
            None if depth < DEEPEST => self.forms.insert(stream.obj_id(), None),
            _ => return Err(Error::corrupt("a form draws itself, or forms are nested too deeply")),
        };
        check_unpacking(stream)?;
        let dict = stream.dict();
        let operations = if dict.contains_key("Width") {
            let masks = ["SMask", "Mask"]
                .into_iter()
                .filter_map(|key| dict.get::<Object<'_>>(key)?.into_stream());
            masks.chain([stream.clone()]).try_for_each(|image| self.image(&image))?;
            0
        } else {
            let own = dict.get::<Dict<'_>>("Resources");
            let own = own.map(|all| {
                ["XObject", "Pattern", "ExtGState"].map(|key| all.get(key).unwrap_or_default())
            });
            let data = stream.decoded().unwrap_or_default();
            match &own {
                Some(own) => self.content(TypedIter::new(&data), own, dashes, depth)?,
                None => self.content(TypedIter::new(&data), outer, dashes, depth)?,
            }
        };
        self.forms.insert(stream.obj_id(), Some(operations));
        Ok(operations)
    }

    /// A filter allocates by its own parameters or header, whatever the picture's size is said to be.
    fn image(&self, stream: &Stream<'_>) -> Result<()> {
        let dict = stream.dict();
        let side = |long: &str| dict.get::<u32>(long).or_else(|| dict.get(&long[..1])).unwrap_or(0);
        let width = columns(dict).max(side("Width") as usize);
        self.check_size(width, (side("Height") as usize).max(1))?;
        let data = stream.raw_data();
        match stream.filters()[..] {
            [Filter::DctDecode] => Jpeg
                .describe(&Source::borrowed(&data), &ReadOptions::default())
                .map_or(Ok(()), |info| self.check_size(info.width, info.height)),
            [Filter::JpxDecode] => jp2::check_cost(&data, self.max_pixels),
            _ => Ok(()),
        }
    }

    fn check_size(&self, width: usize, height: usize) -> Result<()> {
        check_pixels(width, height, self.max_pixels)?;
        Ok(memory::ensure_available((width as u64 * height as u64).saturating_mul(IMAGE_BYTES))?)
    }
}

/// The longest row that the parameters of a stream's filters state.
fn columns(stream: &Dict<'_>) -> usize {
    let of_key = |key: &str| {
        let several = stream.get::<Array<'_>>(key).unwrap_or_default();
        let all = several.iter::<Object<'_>>().filter_map(Object::into_dict).chain(stream.get(key));
        all.filter_map(|parameters| parameters.get::<usize>("Columns")).max()
    };
    of_key("DecodeParms").max(of_key("DP")).unwrap_or(0)
}
