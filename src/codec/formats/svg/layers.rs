//! What the renderer cannot survive: layers that it has no memory for, and huge coordinates.

use std::iter::successors;

use resvg::usvg::filtra_types::Primitive;
use resvg::usvg::{Group, ImageKind, Node, Paint, Path, Pattern, Transform, Tree};

use crate::codec::{Error, Result};
use crate::pixels::memory;

/// Layers may always have this many pixels, however low the limit on a picture is set.
const ALWAYS_ALLOWED: u64 = 1 << 26;

/// The renderer cuts a filter's layer down to this many times the picture's sides.
const FILTER_REACH: f64 = 5.0;

/// Layers that a filter works in, besides one for the result of each step.
const FILTER_SCRATCH: usize = 3;

/// How many pixels away any part of a shape may lie. At a few times this the renderer's integers
/// overflow, and it panics a second time while unwinding, which ends the process.
const MAX_REACH: f64 = (1 << 27) as f64;

/// The renderer bevels any corner whose point would be this many line widths long.
const LONGEST_MITRE: f32 = 128.0;

#[derive(Clone, Copy)]
struct Size(f64, f64);

impl Size {
    fn area(self) -> f64 {
        self.0 * self.1
    }

    /// The size of the box around a rectangle that is transformed.
    fn under(self, by: Transform) -> Self {
        let [sx, kx, ky, sy] = [by.sx, by.kx, by.ky, by.sy].map(|factor| f64::from(factor.abs()));
        Self(sx * self.0 + kx * self.1, ky * self.0 + sy * self.1)
    }
}

/// Where something is drawn. Each method gives the most pixels that are held at once for it,
/// or infinity if it reaches too far to be drawn.
#[derive(Clone, Copy)]
struct Surface {
    transform: Transform,
    size: Size,
    largest_filter: Size,
}

impl Surface {
    fn new(size: Size, transform: Transform) -> Self {
        Self { transform, size, largest_filter: Size(size.0 * FILTER_REACH, size.1 * FILTER_REACH) }
    }

    fn then(self, transform: Transform) -> Self {
        Self { transform: self.transform.pre_concat(transform), ..self }
    }

    fn children(self, parent: &Group) -> f64 {
        parent.children().iter().map(|node| self.node(node)).fold(0.0, f64::max)
    }

    fn node(self, node: &Node) -> f64 {
        match node {
            Node::Group(group) => self.group(group),
            Node::Text(text) => self.group(text.flattened()),
            Node::Image(image) => match image.kind() {
                ImageKind::SVG(tree) => {
                    self.size.area() + Self::new(self.size, self.transform).children(tree.root())
                }
                _ => 2.0 * Size(image.size().width().into(), image.size().height().into()).area(),
            },
            Node::Path(path) if reach(path, self.transform) > MAX_REACH => f64::INFINITY,
            Node::Path(path) => {
                let paints = [path.fill().map(|it| it.paint()), path.stroke().map(|it| it.paint())];
                let tiles = paints.into_iter().map(|paint| match paint {
                    Some(Paint::Pattern(pattern)) => self.tile(pattern),
                    _ => 0.0,
                });
                tiles.fold(0.0, f64::max)
            }
        }
    }

    fn tile(self, pattern: &Pattern) -> f64 {
        let (x, y) = self.then(pattern.transform()).transform.get_scale();
        let size = Size((pattern.rect().width() * x).into(), (pattern.rect().height() * y).into());
        let size = Size(size.0.round(), size.1.round());
        let transform = Transform::from_scale(x, y);
        size.area() + Self { transform, size, ..self }.children(pattern.root())
    }

    /// A filter is applied before any rotation or skew, where its layer can be far larger.
    fn upright(self) -> Option<Self> {
        let Transform { sx, ky, kx, sy, .. } = self.transform;
        let (x, y) = (sx.hypot(ky), kx.hypot(sy));
        let back = Transform::from_row(sx / x, ky / x, kx / y, sy / y, 0.0, 0.0).invert()?;
        let largest_filter = self.largest_filter.under(back);
        Some(Self { transform: Transform::from_scale(x, y), size: largest_filter, largest_filter })
    }

    fn group(self, group: &Group) -> f64 {
        let outer = self.then(group.transform());
        if !group.should_isolate() {
            return outer.children(group);
        }
        let outer = if group.filters().is_empty() { Some(outer) } else { outer.upright() };
        let (Some(outer), Some(bounds)) = (outer, group.layer_bounding_box()) else { return 0.0 };
        let Size(x, y) = Size(bounds.width().into(), bounds.height().into()).under(outer.transform);
        // The renderer leaves a margin for smoothed edges.
        let size = Size((x + 5.0).min(outer.size.0), (y + 5.0).min(outer.size.1));
        let layer = Self { size, ..outer };
        size.area() + layer.children(group).max(layer.effects(group))
    }

    fn effects(self, group: &Group) -> f64 {
        let masks = successors(group.mask(), |mask| mask.mask());
        let clips = successors(group.clip_path(), |clip| clip.clip_path());
        let stencils = (masks.map(|mask| self.children(mask.root())))
            .chain(clips.map(|clip| self.then(clip.transform()).children(clip.root())))
            .map(|inside| 2.0 * self.size.area() + inside);
        let filters = group.filters().iter().map(|filter| {
            let steps = filter.nodes();
            let pictures = steps.iter().map(|step| match &step.primitive {
                Primitive::Image(root) => self.children(root),
                _ => 0.0,
            });
            (steps.len() + FILTER_SCRATCH) as f64 * self.size.area() + pictures.fold(0.0, f64::max)
        });
        filters.fold(stencils.sum(), f64::max)
    }
}

/// How far from the origin any part of a shape may lie.
fn reach(path: &Path, transform: Transform) -> f64 {
    let bounds = path.data().bounds();
    let margin = path
        .stroke()
        .map_or(0.0, |pen| pen.width().get() * pen.miterlimit().get().min(LONGEST_MITRE));
    let far = |low: f32, high: f32| f64::from(high.max(-low) + margin);
    let Size(x, y) = Size(far(bounds.left(), bounds.right()), far(bounds.top(), bounds.bottom()))
        .under(transform);
    (x + f64::from(transform.tx.abs())).max(y + f64::from(transform.ty.abs()))
}

/// Whether a group has only shapes that are sure to be stroked quickly. Where rounding errors
/// exceed its tolerance, the stroker goes on dividing a curve for minutes.
pub fn has_small_shapes(group: &Group, transform: Transform) -> bool {
    const SMALL: f64 = 1e5;
    let transform = transform.pre_concat(group.transform());
    group.children().iter().all(|node| match node {
        Node::Group(inner) => has_small_shapes(inner, transform),
        Node::Path(path) => reach(path, transform).max(reach(path, Transform::identity())) < SMALL,
        _ => false,
    })
}

/// Refuses a drawing whose layers and pattern tiles are over the limit, or cannot be had.
pub fn check(
    tree: &Tree,
    transform: Transform,
    (width, height): (usize, usize),
    max_pixels: u64,
) -> Result<()> {
    let size = Size(width as f64, height as f64);
    let pixels = Surface::new(size, transform).children(tree.root());
    if pixels.is_infinite() {
        return Err(Error::limit(format_args!(
            "a shape reaches past the limit of {MAX_REACH} pixels"
        )));
    }
    let (pixels, limit) = (pixels as u64, max_pixels.max(ALWAYS_ALLOWED));
    if pixels > limit {
        return Err(Error::limit(format_args!(
            "layers and patterns of {pixels} pixels are over the limit of {limit}"
        )));
    }
    // The picture's own size again covers the scratch for drawing a shape.
    Ok(memory::ensure_available(pixels.saturating_add(size.area() as u64).saturating_mul(4))?)
}
