//! Roughly what the parser allocates for one element, each time that it is drawn.

use resvg::usvg::roxmltree::Node;

const PER_ELEMENT: u64 = 1024;
const PER_ATTRIBUTE_BYTE: u64 = 4;
const PER_LETTER: u64 = 1024;
const PER_CURVE: f64 = 32.0;

fn count_numbers(text: &str) -> u64 {
    let numbers = text.split(|c: char| !c.is_ascii_digit() && c != '.');
    numbers.filter(|number| !number.is_empty()).count() as u64
}

/// About how many points a shape has.
pub fn vertices(node: Node<'_, '_>) -> u64 {
    1 + count_numbers(node.attribute("d").or(node.attribute("points")).unwrap_or_default()) / 2
}

/// A power of ten that no number in `text` exceeds.
fn magnitude(text: &str) -> f64 {
    let is_digit = |c: char| c.is_ascii_digit();
    let words = text.split(|c: char| !is_digit(c) && c != '.');
    let digits = words.map(|word| word.find('.').unwrap_or(word.len())).max().unwrap_or(0);
    let exponents = text.split(['e', 'E']).skip(1).filter_map(|rest| {
        rest.trim_start_matches('+').split(|c| !is_digit(c)).next()?.parse::<f64>().ok()
    });
    digits as f64 + exponents.fold(0.0, f64::max)
}

/// Arcs become curves, as many as the sixth root of the radius. A radius that is too short is
/// stretched, up to about the square of the largest number.
fn arcs(node: Node<'_, '_>) -> u64 {
    let curves = |text, count: u64| match count {
        0 => 0.0,
        _ => count as f64 * 10f64.powf(magnitude(text) / 3.0),
    };
    let outline = node.attribute("d").unwrap_or_default();
    let is_command = |c: char| c.is_ascii_alphabetic() && !matches!(c, 'e' | 'E');
    let runs = outline.split(['a', 'A']).skip(1).filter_map(|rest| rest.split(is_command).next());
    let in_outline = curves(outline, runs.map(|run| count_numbers(run).div_ceil(5)).sum());
    let radii = ["r", "rx", "ry"].into_iter().filter_map(|name| node.attribute(name));
    ((in_outline + radii.map(|radius| curves(radius, 1)).sum::<f64>()) * PER_CURVE) as u64
}

pub fn bytes(node: Node<'_, '_>) -> u64 {
    // A gradient's stops are copied for each shape, but are small.
    if node.has_tag_name("stop") {
        return 16;
    }
    let attributes = node.attributes().map(|attribute| match attribute.name() {
        "href" => attribute.value().len() as u64,
        _ => attribute.value().len() as u64 * PER_ATTRIBUTE_BYTE,
    });
    let is_text = matches!(node.tag_name().name(), "text" | "tspan" | "textPath" | "a");
    let words = node.children().filter(|child| is_text && child.is_text());
    let letters: usize = words.filter_map(|words| Some(words.text()?.trim().len())).sum();
    (PER_ELEMENT + attributes.sum::<u64>() + letters as u64 * PER_LETTER).saturating_add(arcs(node))
}
