//! SVG, for reading, at the sizes that Tk 9 would give.

mod cost;
mod layers;
mod references;
mod resources;
mod text;

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use resvg::tiny_skia::{PixmapMut, Transform};
use resvg::usvg::roxmltree::Node;
use resvg::usvg::{self, Tree};

use crate::codec::limits::check_unchanged;
use crate::codec::options::{SvgOptions, SvgScale};
use crate::codec::{Codec, Error, Info, Kind, ReadOptions, Report, Result, Source};
use crate::pixels::{Image, ViewMut, blend, scale};

/// A filter can ask for any amount of work, and the renderer cannot be interrupted.
const TIME_LIMIT: Duration = Duration::from_secs(30);

/// The renderer recurses, and the caller's stack may be small.
const STACK_BYTES: usize = 32 << 20;

pub struct Svg;

struct Drawing {
    tree: Tree,
    /// The part of the tree's plane that is shown: x, y, width and height.
    view: [f64; 4],
    /// The size in pixels before any scaling.
    size: (f64, f64),
    made_with: SvgOptions,
}

/// Runs `work` on a thread of its own, and gives up waiting after [`TIME_LIMIT`].
fn confined<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    let (sender, receiver) = mpsc::channel();
    let thread = std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || drop(sender.send(work())));
    let thread = thread.map_err(|_| Error::new(Kind::Memory, "not enough memory for a thread"))?;
    match receiver.recv_timeout(TIME_LIMIT) {
        Ok(outcome) => {
            thread.join().map_or_else(|_| Err(Error::corrupt("the renderer failed")), |()| outcome)
        }
        Err(RecvTimeoutError::Disconnected) => {
            Err(Error::unsupported("the renderer failed on this drawing"))
        }
        Err(RecvTimeoutError::Timeout) => Err(Error::limit(format_args!(
            "drawing took over the limit of {} seconds",
            TIME_LIMIT.as_secs()
        ))),
    }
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
    fn take(source: &Source<'_>, made_with: SvgOptions) -> Result<Self> {
        if let Some(drawing) =
            source.memo.take::<Self>().filter(|drawing| drawing.made_with == made_with)
        {
            return Ok(drawing);
        }
        let text = text::decode(source.all()?)?;
        let resources_dir =
            source.file_name.as_ref().and_then(|name| Some(Path::new(name).parent()?.into()));
        confined(move || {
            let document = text::parse(&text)?;
            let options = usvg::Options {
                resources_dir,
                dpi: made_with.dpi as f32,
                max_depth: 2 * references::MAX_DEPTH,
                ..usvg::Options::default()
            };
            let tree = Tree::from_xmltree(
                &document,
                &options,
                &resources::resolvers(made_with.external, false),
            )
            .map_err(Error::unsupported)?;
            let [[x, across, width], [y, down, height]] =
                [false, true].map(|vertical| side(document.root_element(), vertical, &tree));
            Ok(Self { tree, view: [x, y, across, down], size: (width, height), made_with })
        })
    }

    /// The size in pixels, and the scale at which the drawing fills it.
    fn layout(&self, options: &ReadOptions) -> ((usize, usize), f64) {
        let (width, height) = self.size;
        let whole = |length: f64| (length.ceil() as usize).max(1);
        let (size, scale) = match options.svg.scale.unwrap_or(SvgScale::Factor(1.0)) {
            SvgScale::Factor(scale) => ((whole(width * scale), whole(height * scale)), scale),
            SvgScale::Width(to) => ((to, whole(height * (to as f64 / width))), to as f64 / width),
            SvgScale::Height(to) => ((whole(width * (to as f64 / height)), to), to as f64 / height),
        };
        match options.fit.map(|bounds| scale::fit(size, bounds)) {
            Some(fitted) if fitted != size => {
                (fitted, (fitted.0 as f64 / width).max(fitted.1 as f64 / height))
            }
            _ => (size, scale),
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
        let drawing = Drawing::take(source, options.svg)?;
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
        let drawing = Drawing::take(source, options.svg)?;
        let ((width, height), scale) = drawing.layout(options);
        check_unchanged(&out, width, height)?;
        let (transform, max_pixels) = (drawing.transform(scale), options.max_pixels);
        let picture = confined(move || {
            let mut picture = Image::new(width, height)?;
            layers::check(&drawing.tree, transform, (width, height), max_pixels)?;
            let mut pixmap = PixmapMut::from_bytes(
                picture.pixels_mut().as_flattened_mut(),
                width as u32,
                height as u32,
            )
            .ok_or_else(|| Error::limit("the picture is too wide to draw"))?;
            resvg::render(&drawing.tree, transform, &mut pixmap);
            Ok(picture)
        })?;
        out.rows()
            .flatten()
            .zip(picture.pixels())
            .for_each(|(to, &from)| *to = blend::unpremultiply(from));
        Ok(Report::sized(width, height))
    }
}
