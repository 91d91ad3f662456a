//! How much the renderer will allocate, which it does with no limit and no way to fail.

use std::iter::successors;

use resvg::usvg::filtra_types::Primitive;
use resvg::usvg::{Group, ImageKind, Node, Paint, Pattern, Transform, Tree};

use crate::codec::{Error, Result};
use crate::pixels::memory;

/// Layers may always have this many pixels, however low the limit on a picture is set.
const ALWAYS_ALLOWED: u64 = 1 << 26;

/// The renderer cuts a filter's layer down to this many times the picture's sides.
const FILTER_REACH: f64 = 5.0;

/// Layers that a filter works in, besides one for the result of each step.
const FILTER_SCRATCH: usize = 3;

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

/// Where something is drawn. Each method gives the most pixels that are held at once for it.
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
        let masks = successors(group.mask(), |mask| mask.mask()).map(|mask| mask.root());
        let clips = successors(group.clip_path(), |clip| clip.clip_path()).map(|clip| clip.root());
        let stencils = masks.chain(clips).map(|root| 2.0 * self.size.area() + self.children(root));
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

/// Refuses a drawing whose layers and pattern tiles are over the limit, or cannot be had.
pub fn check(
    tree: &Tree,
    transform: Transform,
    (width, height): (usize, usize),
    max_pixels: u64,
) -> Result<()> {
    let size = Size(width as f64, height as f64);
    let pixels = Surface::new(size, transform).children(tree.root()) as u64;
    let limit = max_pixels.max(ALWAYS_ALLOWED);
    if pixels > limit {
        return Err(Error::limit(format_args!(
            "layers and patterns of {pixels} pixels are over the limit of {limit}"
        )));
    }
    // The picture's own size again covers the scratch for drawing a shape.
    Ok(memory::ensure_available(pixels.saturating_add(size.area() as u64).saturating_mul(4))?)
}
