//! A short way for icons: shapes in plain colours, parsed and drawn without the general renderer,
//! which takes several times as long to set itself up as such a drawing needs.
//!
//! A drawing that has anything not listed here is no icon, and is left to the general renderer.

mod fill;
mod path_data;
mod shapes;
mod style;

use memchr::{memchr_iter, memmem};
use resvg::tiny_skia::{FillRule, Path, PathStroker, Stroke, Transform};
use resvg::usvg::roxmltree::{Document, Node, ParsingOptions};
use svgtypes::ViewBox;

use self::fill::Filler;
use self::shapes::length;
use self::style::Style;
use crate::pixels::{Rgba, ViewMut};

const SVG: &str = "http://www.w3.org/2000/svg";

/// These bound the time and the stack that an icon takes, so that it needs no thread.
const MAX_TEXT: usize = 1 << 14;
const MAX_TAGS: usize = 128;
pub const MAX_SIDE: usize = 512;

struct Shape {
    outline: Path,
    transform: Transform,
    fill: Option<(Rgba, FillRule)>,
    stroke: Option<(Rgba, Stroke)>,
}

pub struct Icon {
    shapes: Vec<Shape>,
    /// The view box: x, y, width and height.
    pub view: [f64; 4],
    /// The size in pixels before any scaling.
    pub size: (f64, f64),
}

impl Icon {
    /// `None` if `text` is more than an icon, or has any fault. `current` is the root's `color`.
    pub fn parse(text: &str, current: Option<Rgba>) -> Option<Self> {
        if text.len() > MAX_TEXT
            || memchr_iter(b'<', text.as_bytes()).count() > MAX_TAGS
            || memmem::find(text.as_bytes(), b"<!ENTITY").is_some()
        {
            return None;
        }
        let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        let document = Document::parse_with_options(text, options).ok()?;
        let root = Some(document.root_element()).filter(|root| svg_name(*root) == Some("svg"))?;
        let view = root.attribute("viewBox").map(str::parse::<ViewBox>).transpose().ok()?;
        let view = view.map(|view| [view.x, view.y, view.w, view.h].map(|number| number as f32));
        let (width, height) = match (root.attribute("width"), root.attribute("height")) {
            (None, None) => view.map(|[.., width, height]| (width, height))?,
            (width, height) => (length(width?)?, length(height?)?),
        };
        let view = view.unwrap_or([0.0, 0.0, width, height]);
        if ![width, height, view[2], view[3]].iter().all(|side| (1e-3..1e6).contains(side)) {
            return None;
        }
        let size = (width.into(), height.into());
        let mut icon = Self { shapes: Vec::new(), view: view.map(f64::from), size };
        let own = ["viewBox", "width", "height", "x", "y"];
        let style = Style::initial(current).of_child(root, &own)?;
        icon.add_children(root, &style).filter(|()| !root.has_attribute("transform"))?;
        Some(icon)
    }

    fn add_children(&mut self, parent: Node<'_, '_>, inherited: &Style) -> Option<()> {
        // Opacity that covers several things at once needs a layer.
        if inherited.opacity < 1.0 {
            return None;
        }
        for node in parent.children().filter(Node::is_element) {
            match svg_name(node) {
                None | Some("title" | "desc" | "metadata") => {}
                Some("defs") if node.first_element_child().is_none() => {}
                Some("g") => self.add_children(node, &inherited.of_child(node, &[])?)?,
                Some(_) if node.first_element_child().is_some() => return None,
                Some(name) => {
                    let (outline, geometry) = shapes::outline(name, node)?;
                    let style = inherited.of_child(node, geometry)?;
                    let (fill, stroke) = (style.fill(), style.stroke());
                    if style.opacity < 1.0 && fill.is_some() && stroke.is_some() {
                        return None;
                    }
                    self.shapes.push(Shape { outline, transform: style.transform, fill, stroke });
                }
            }
        }
        Some(())
    }

    /// Draws over `out`. `transform` leads from the view box to its pixels.
    pub fn draw(&self, transform: Transform, mut out: ViewMut<'_>) {
        let (mut filler, mut stroker) = (Filler::default(), PathStroker::new());
        for shape in &self.shapes {
            let transform = transform.pre_concat(shape.transform);
            if let Some(fill) = shape.fill {
                filler.fill(&shape.outline, transform, fill, &mut out);
            }
            if let Some((colour, stroke)) = &shape.stroke
                && let Some(outline) = stroker.stroke(
                    &shape.outline,
                    stroke,
                    precision(&shape.outline, stroke, transform),
                )
            {
                filler.fill(&outline, transform, (*colour, FillRule::Winding), &mut out);
            }
        }
    }
}

/// How finely to stroke. The stroker allows itself an error of a quarter of a pixel, which would
/// show. But if it is asked for more than its arithmetic can give, it goes on for minutes.
fn precision(outline: &Path, stroke: &Stroke, transform: Transform) -> f32 {
    let bounds = outline.bounds();
    let sides = [bounds.left(), bounds.top(), bounds.right(), bounds.bottom()];
    let reach = sides.into_iter().map(f32::abs).fold(0.0, f32::max) + stroke.width;
    (2.0 * PathStroker::compute_resolution_scale(&transform)).min(3e4 / reach)
}

/// `None` for an element of another namespace, such as an editor's notes.
fn svg_name<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    let name = node.tag_name();
    name.namespace().is_none_or(|space| space == SVG).then(|| name.name())
}
