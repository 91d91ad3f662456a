//! The properties that an icon may have.

use resvg::tiny_skia::{FillRule, LineCap, LineJoin, Stroke, Transform};
use resvg::usvg::roxmltree::Node;

use super::shapes::length;
use crate::pixels::Rgba;

const BLACK: Rgba = [0, 0, 0, 0xff];

#[derive(Clone, Copy)]
enum Paint {
    None,
    Current,
    Colour(Rgba),
}

#[derive(Clone)]
pub struct Style {
    current: Rgba,
    fill: Paint,
    fill_opacity: f32,
    fill_rule: FillRule,
    stroke: Paint,
    stroke_opacity: f32,
    pen: Stroke,
    pub opacity: f32,
    /// From the element's coordinates to those of the view box.
    pub transform: Transform,
}

fn colour(value: &str) -> Option<Rgba> {
    // The parser also takes some of CSS's newer forms, but not always in their right meaning.
    let is_old = !value.contains('(') || value.contains(',');
    let svgtypes::Color { red, green, blue, alpha } = value.parse().ok().filter(|_| is_old)?;
    Some([red, green, blue, alpha])
}

fn paint(value: &str) -> Option<Paint> {
    match value {
        "none" => Some(Paint::None),
        "currentColor" => Some(Paint::Current),
        _ => colour(value).map(Paint::Colour),
    }
}

fn fraction(value: &str) -> Option<f32> {
    value.parse().ok().filter(|number| (0.0..=1.0).contains(number))
}

/// Whether a property or attribute leaves shapes as they are. Editors write many such.
fn has_no_effect(name: &str, value: &str) -> bool {
    const STARTS: [&str; 6] = ["aria-", "data-", "font", "text-", "-inkscape-", "solid-"];
    match name {
        "id" | "class" | "version" | "baseProfile" | "role" | "focusable" | "clip-rule"
        | "overflow" | "enable-background" | "line-height" | "letter-spacing" | "word-spacing"
        | "white-space" | "shape-padding" | "stroke-dashoffset" => true,
        "stroke-dasharray" | "marker" | "vector-effect" => value == "none",
        "isolation" | "shape-rendering" => value == "auto",
        "mix-blend-mode" | "paint-order" => value == "normal",
        "display" => value == "inline",
        "visibility" => value == "visible",
        "preserveAspectRatio" => matches!(value, "xMidYMid" | "xMidYMid meet"),
        _ => STARTS.iter().any(|start| name.starts_with(start)),
    }
}

impl Style {
    pub fn initial(current: Option<Rgba>) -> Self {
        Self {
            current: current.unwrap_or(BLACK),
            fill: Paint::Colour(BLACK),
            fill_opacity: 1.0,
            fill_rule: FillRule::Winding,
            stroke: Paint::None,
            stroke_opacity: 1.0,
            pen: Stroke::default(),
            opacity: 1.0,
            transform: Transform::identity(),
        }
    }

    /// `None` if the child has an attribute that is neither understood nor one of `geometry`.
    pub fn of_child(&self, child: Node<'_, '_>, geometry: &[&str]) -> Option<Self> {
        let (mut style, mut declarations) = (self.clone(), "");
        for attribute in child.attributes().filter(|one| one.namespace().is_none()) {
            match attribute.name() {
                name if geometry.contains(&name) => {}
                "style" => declarations = attribute.value(),
                "transform" => {
                    let svgtypes::Transform { a, b, c, d, e, f } =
                        attribute.value().parse().ok()?;
                    let [a, b, c, d, e, f] = [a, b, c, d, e, f].map(|number| number as f32);
                    let own = Some(Transform::from_row(a, b, c, d, e, f));
                    style.transform = self.transform.pre_concat(own.filter(Transform::is_valid)?);
                }
                name => style.set(name, attribute.value())?,
            }
        }
        for declaration in declarations.split(';').filter(|one| !one.trim_ascii().is_empty()) {
            let (name, value) =
                declaration.split_once(':').filter(|_| !declaration.contains('/'))?;
            style.set(name.trim_ascii(), value.trim_ascii())?;
        }
        Some(style)
    }

    fn set(&mut self, name: &str, value: &str) -> Option<()> {
        match (name, value) {
            ("color", _) => self.current = colour(value)?,
            ("opacity", _) => self.opacity = fraction(value)?,
            ("fill", _) => self.fill = paint(value)?,
            ("fill-opacity", _) => self.fill_opacity = fraction(value)?,
            ("fill-rule", "nonzero") => self.fill_rule = FillRule::Winding,
            ("fill-rule", "evenodd") => self.fill_rule = FillRule::EvenOdd,
            ("stroke", _) => self.stroke = paint(value)?,
            ("stroke-opacity", _) => self.stroke_opacity = fraction(value)?,
            ("stroke-width", _) => self.pen.width = length(value)?,
            ("stroke-miterlimit", _) => self.pen.miter_limit = length(value)?.max(1.0),
            ("stroke-linecap", "butt") => self.pen.line_cap = LineCap::Butt,
            ("stroke-linecap", "round") => self.pen.line_cap = LineCap::Round,
            ("stroke-linecap", "square") => self.pen.line_cap = LineCap::Square,
            ("stroke-linejoin", "miter") => self.pen.line_join = LineJoin::Miter,
            ("stroke-linejoin", "round") => self.pen.line_join = LineJoin::Round,
            ("stroke-linejoin", "bevel") => self.pen.line_join = LineJoin::Bevel,
            _ => return has_no_effect(name, value).then_some(()),
        }
        Some(())
    }

    fn colour(&self, paint: Paint, opacity: f32) -> Option<Rgba> {
        let [red, green, blue, alpha] = match paint {
            Paint::None => return None,
            Paint::Current => self.current,
            Paint::Colour(colour) => colour,
        };
        Some([red, green, blue, (f32::from(alpha) * opacity * self.opacity + 0.5) as u8])
    }

    pub fn fill(&self) -> Option<(Rgba, FillRule)> {
        Some((self.colour(self.fill, self.fill_opacity)?, self.fill_rule))
    }

    pub fn stroke(&self) -> Option<(Rgba, Stroke)> {
        let colour = self.colour(self.stroke, self.stroke_opacity)?;
        (self.pen.width > 0.0).then(|| (colour, self.pen.clone()))
    }
}
