//! The outline of each kind of shape. `None` means that the general renderer is to decide.

use resvg::tiny_skia::{Path, PathBuilder, Point, Rect};
use resvg::usvg::roxmltree::Node;

use super::path_data::{self, Numbers};

/// How far along its tangents the control points of a quarter circle lie.
const QUARTER: f32 = 0.552_284_8;

/// A number of pixels, with or without that unit.
pub fn length(text: &str) -> Option<f32> {
    let mut numbers = Numbers::new(text.strip_suffix("px").unwrap_or(text));
    numbers.number().filter(|_| numbers.is_empty())
}

/// The outline, and the attributes that it was made from.
pub fn outline(name: &str, node: Node<'_, '_>) -> Option<(Path, &'static [&'static str])> {
    let number = |name| node.attribute(name).map_or(Some(0.0), length);
    let positive = |name| number(name).filter(|size| *size > 0.0);
    let ellipse = |rx, ry| {
        let (x, y) = (number("cx")?, number("cy")?);
        rounded(Rect::from_ltrb(x - rx, y - ry, x + rx, y + ry)?, rx, ry)
    };
    Some(match name {
        "path" => (path_data::parse(node.attribute("d")?)?, &["d"]),
        "circle" => (positive("r").and_then(|r| ellipse(r, r))?, &["cx", "cy", "r"]),
        "ellipse" => (ellipse(positive("rx")?, positive("ry")?)?, &["cx", "cy", "rx", "ry"]),
        "rect" => {
            let (width, height) = (positive("width")?, positive("height")?);
            let rect = Rect::from_xywh(number("x")?, number("y")?, width, height)?;
            let radius = |own, other| number(if node.has_attribute(own) { own } else { other });
            let outline = match (radius("rx", "ry")?, radius("ry", "rx")?) {
                (..0.0, _) | (_, ..0.0) => return None,
                (0.0, _) | (_, 0.0) => PathBuilder::from_rect(rect),
                (rx, ry) => rounded(rect, rx.min(width / 2.0), ry.min(height / 2.0))?,
            };
            (outline, &["x", "y", "width", "height", "rx", "ry"])
        }
        "line" => {
            let mut path = PathBuilder::new();
            path.move_to(number("x1")?, number("y1")?);
            path.line_to(number("x2")?, number("y2")?);
            (path.finish()?, &["x1", "y1", "x2", "y2"])
        }
        "polyline" | "polygon" => {
            (through(node.attribute("points")?, name == "polygon")?, &["points"])
        }
        _ => return None,
    })
}

fn through(points: &str, is_closed: bool) -> Option<Path> {
    let (mut numbers, mut path) = (Numbers::new(points), PathBuilder::new());
    path.move_to(numbers.number()?, numbers.number()?);
    while !numbers.is_empty() {
        path.line_to(numbers.number()?, numbers.number()?);
    }
    if is_closed && path.len() > 1 {
        path.close();
    }
    path.finish()
}

/// A rectangle whose corners are quarters of an ellipse.
fn rounded(rect: Rect, rx: f32, ry: f32) -> Option<Path> {
    let (left, top, right, bottom) = (rect.left(), rect.top(), rect.right(), rect.bottom());
    // Clockwise: each corner, and how far from it the curve starts and ends.
    let corners = [
        ((right, top), (-rx, 0.0), (0.0, ry)),
        ((right, bottom), (0.0, -ry), (-rx, 0.0)),
        ((left, bottom), (rx, 0.0), (0.0, -ry)),
        ((left, top), (0.0, ry), (rx, 0.0)),
    ];
    let mut path = PathBuilder::with_capacity(10, 17);
    path.move_to(left + rx, top);
    for ((x, y), start, end) in corners {
        let at = |(dx, dy): (f32, f32), part: f32| Point::from_xy(x + dx * part, y + dy * part);
        let [from, a, b, to] =
            [at(start, 1.0), at(start, 1.0 - QUARTER), at(end, 1.0 - QUARTER), at(end, 1.0)];
        // In an ellipse the straight sides have no length, but for rounding.
        if path.last_point()?.distance(from) > (rx + ry) * 1e-4 {
            path.line_to(from.x, from.y);
        }
        path.cubic_to(a.x, a.y, b.x, b.y, to.x, to.y);
    }
    path.close();
    path.finish()
}
