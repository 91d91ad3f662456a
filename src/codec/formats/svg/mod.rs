//! SVG, for reading, at the sizes that Tk 9 would give.

mod cost;
mod css;
mod icon;
mod layers;
mod references;
mod resources;
mod text;

use std::path::{Path, PathBuf};

use resvg::tiny_skia::{PixmapMut, Transform};
use resvg::usvg::roxmltree::{Document, Node};
use resvg::usvg::{self, Tree};

use self::icon::Icon;
use crate::codec::common::confine::{confined, directly};
use crate::codec::limits::check_unchanged;
use crate::codec::options::{SvgOptions, SvgScale};
use crate::codec::{Codec, Error, Info, ReadOptions, Report, Result, Source};
use crate::pixels::{Image, ViewMut, blend, scale};

/// A simple drawing is drawn without a thread if it is no larger than this.
const MAX_SIMPLE_PIXELS: usize = 1 << 18;

pub struct Svg;

enum Content {
    Icon(Icon),
    Tree {
        tree: Box<Tree>,
        /// Whether it can take neither long nor much of the stack.
        is_simple: bool,
    },
}

struct Drawing {
    content: Content,
    /// The part of the drawing's plane that is shown: x, y, width and height.
    view: [f64; 4],
    /// The size in pixels before any scaling.
    size: (f64, f64),
    made_with: SvgOptions,
}

/// Whether `text` is short and shallow, and names nothing that can multiply the work.
fn looks_simple(text: &str) -> bool {
    const COSTLY: [&str; 10] = [
        "<!ENTITY",
        "filter",
        "pattern",
        "marker",
        "mask",
        "dasharray",
        "href",
        "var(",
        "text",
        "@",
    ];
    let count = |what| text.matches(what).count();
    text.len() <= 1 << 14
        && count("<") <= 64 + count("/>").min(64)
        && count("</") <= 24
        && count("url(") <= 8
        && !COSTLY.iter().any(|word| text.contains(word))
}

/// One side as Tk takes it: from the root's own attribute, else the view box, else the contents.
///
/// Returns where the view starts, its length, and the length in pixels.
fn side(root: Node<'_, '_>, vertical: bool, tree: &Tree) -> [f64; 3] {
    let given = |name| root.attribute(name).filter(|length| !length.trim_end().ends_with('%'));
    let (own, other) = if vertical {
        (given("height"), given("width"))
    } else {
        (given("width"), given("height"))
    };
    let whole = f64::from(if vertical { tree.size().height() } else { tree.size().width() });
    let numbers = root
        .attribute("viewBox")
        .unwrap_or_default()
        .split([',', ' ', '\t', '\n'])
        .filter(|word| !word.is_empty());
    let boxed = numbers
        .map(str::parse::<f32>)
        .nth(2 + usize::from(vertical))
        .and_then(|number| number.ok());
    let bounds = tree.root().abs_bounding_box();
    match (own, boxed.filter(|length| *length > 0.0), bounds) {
        (None, Some(length), _) => [0.0, whole, length.into()],
        (None, None, Some(bounds)) if vertical => {
            [bounds.y(), bounds.height(), bounds.height()].map(f64::from)
        }
        (None, None, Some(bounds)) => [bounds.x(), bounds.width(), bounds.width()].map(f64::from),
        // With one side missing, the renderer has taken both from the contents.
        (Some(length), None, _) if other.is_none() => {
            let length = length.trim_end_matches("px").parse().unwrap_or(whole);
            [0.0, length, length]
        }
        _ => [0.0, whole, whole],
    }
}

impl Drawing {
    /// Takes the drawing that an earlier call left in the memo, or parses it.
    fn take(source: &Source<'_>, options: &ReadOptions) -> Result<Self> {
        let made_with = options.svg;
        if let Some(drawing) = source.memo.take::<Self>().filter(|known| known.serves(options)) {
            return Ok(drawing);
        }
        let text = text::decode(source.all()?)?;
        let icon = Icon::parse(&text, made_with.current_colour).map(|icon| {
            let (view, size) = (icon.view, icon.size);
            Self { content: Content::Icon(icon), view, size, made_with }
        });
        if let Some(drawing) = icon.filter(|icon| icon.serves(options)) {
            return Ok(drawing);
        }
        let resources_dir =
            source.file_name.as_ref().and_then(|name| Some(Path::new(name).parent()?.into()));
        if looks_simple(&text)
            && let (document, ..0x10_0000) = text::parse(&text)?
        {
            return directly(|| Self::new(&document, made_with, resources_dir, true));
        }
        confined(move || Self::new(&text::parse(&text)?.0, made_with, resources_dir, false))
    }

    fn serves(&self, options: &ReadOptions) -> bool {
        let ((width, height), _) = self.layout(options);
        self.made_with == options.svg
            && (matches!(self.content, Content::Tree { .. }) || width.max(height) <= icon::MAX_SIDE)
    }

    fn new(
        document: &Document<'_>,
        made_with: SvgOptions,
        resources_dir: Option<PathBuf>,
        is_simple: bool,
    ) -> Result<Self> {
        let options = usvg::Options {
            resources_dir,
            dpi: made_with.dpi as f32,
            max_depth: 2 * references::MAX_DEPTH,
            ..usvg::Options::default()
        };
        let resolvers = resources::resolvers(made_with.external, false);
        let tree = resources::tree(document, made_with.current_colour, &options, &resolvers)?;
        let [[x, across, width], [y, down, height]] =
            [false, true].map(|vertical| side(document.root_element(), vertical, &tree));
        let (view, size) = ([x, y, across, down], (width, height));
        let content = Content::Tree { tree: Box::new(tree), is_simple };
        Ok(Self { content, view, size, made_with })
    }

    /// The size in pixels, and the scale at which the drawing fills it.
    fn layout(&self, options: &ReadOptions) -> ((usize, usize), f64) {
        let (width, height) = self.size;
        let whole = |length: f64| (length.ceil() as usize).max(1);
        // Tk divides in single precision, and so may round the other side up by a pixel.
        let ratio = |to: usize, from: f64| f64::from(to as f32 / from as f32);
        let (size, scale) = match options.svg.scale.unwrap_or(SvgScale::Factor(1.0)) {
            SvgScale::Factor(scale) => ((whole(width * scale), whole(height * scale)), scale),
            SvgScale::Width(to) => ((to, whole(height * ratio(to, width))), to as f64 / width),
            SvgScale::Height(to) => ((whole(width * ratio(to, height)), to), to as f64 / height),
        };
        let Some((across, down)) = options.fit else { return (size, scale) };
        // Unlike pixels, a drawing loses nothing by being enlarged.
        let fitted = match size.0 as u128 * down as u128 > size.1 as u128 * across as u128 {
            true => (across, scale::in_proportion(size.1, across, size.0)),
            false => (scale::in_proportion(size.0, down, size.1), down),
        };
        match fitted == size {
            true => (size, scale),
            false => (fitted, (fitted.0 as f64 / width).max(fitted.1 as f64 / height)),
        }
    }

    /// Centres the view in the picture, as large as fits.
    fn transform(&self, scale: f64) -> Transform {
        let ([x, y, across, down], (width, height)) = (self.view, self.size);
        let zoom = (width / across).min(height / down);
        let shift = |start: f64, shown: f64, room: f64| {
            (((room - shown * zoom) / 2.0 - start * zoom) * scale) as f32
        };
        let factor = (zoom * scale) as f32;
        Transform::from_row(
            factor,
            0.0,
            0.0,
            factor,
            shift(x, across, width),
            shift(y, down, height),
        )
    }
}

impl Codec for Svg {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        const LONGEST_PROLOGUE: u64 = 1 << 18;
        text::sniff(source.head()).or_else(|| {
            text::sniff(
                source
                    .window(0, source.len().min(LONGEST_PROLOGUE) as usize, &mut Vec::new())
                    .ok()?,
            )
        }) == Some(true)
    }

    fn describe(&self, source: &Source<'_>, options: &ReadOptions) -> Result<Info> {
        let drawing = Drawing::take(source, options)?;
        let ((width, height), _) = drawing.layout(options);
        source.memo.put(drawing);
        Ok(Info::new(width, height, true))
    }

    fn decode(
        &self,
        source: &Source<'_>,
        options: &ReadOptions,
        mut out: ViewMut<'_>,
    ) -> Result<Report> {
        let drawing = Drawing::take(source, options)?;
        let ((width, height), scale) = drawing.layout(options);
        check_unchanged(&out, width, height)?;
        let (transform, max_pixels) = (drawing.transform(scale), options.max_pixels);
        let (tree, is_simple) = match drawing.content {
            Content::Tree { tree, is_simple } => (tree, is_simple),
            Content::Icon(icon) => {
                icon.draw(transform, out);
                return Ok(Report::sized(width, height));
            }
        };
        let is_quick = is_simple
            && width * height <= MAX_SIMPLE_PIXELS
            && layers::has_small_shapes(tree.root(), transform);
        let draw = move || {
            let mut picture = Image::new(width, height)?;
            layers::check(&tree, transform, (width, height), max_pixels)?;
            let mut pixmap = PixmapMut::from_bytes(
                picture.pixels_mut().as_flattened_mut(),
                width as u32,
                height as u32,
            )
            .ok_or_else(|| Error::limit("the picture is too wide to draw"))?;
            resvg::render(&tree, transform, &mut pixmap);
            Ok(picture)
        };
        let picture = if is_quick { directly(draw) } else { confined(draw) }?;
        out.rows()
            .flatten()
            .zip(picture.pixels())
            .for_each(|(to, &from)| *to = blend::unpremultiply(from));
        Ok(Report::sized(width, height))
    }
}
