//! `calc()` and its kin, for quantities that have at most one unit.

use super::tokens::{function, outermost, split};

/// How deep functions may nest, here and in colours.
pub const MAX_NESTING: usize = 32;

/// A number and its unit, which is empty if it has none. Angles are in degrees.
pub type Quantity<'a> = (f32, &'a str);

/// `names` are numbers that may be named, such as the channels of a colour.
pub fn evaluate<'a>(text: &'a str, names: &[(&str, f32)], depth: usize) -> Option<Quantity<'a>> {
    let text = Some(text.trim()).filter(|_| depth < MAX_NESTING)?;
    let inner = |text| evaluate(text, names, depth + 1);
    // A sign is an operator only with a space after it.
    let is_sum = |&(at, c): &(usize, char)| {
        "+-".contains(c) && text[at + 1..].starts_with(char::is_whitespace)
    };
    let last_product = || outermost(text).filter(|&(_, c)| "*/".contains(c)).last();
    if let Some((at, operator)) = outermost(text).filter(is_sum).last().or_else(last_product) {
        return match (inner(&text[..at])?, operator, inner(&text[at + 1..])?) {
            ((a, unit), '+', (b, other)) if unit == other => Some((a + b, unit)),
            ((a, unit), '-', (b, other)) if unit == other => Some((a - b, unit)),
            ((a, unit), '*', (b, "")) | ((a, ""), '*', (b, unit)) => Some((a * b, unit)),
            ((a, unit), '/', (b, "")) => Some((a / b, unit)),
            ((a, unit), '/', (b, other)) if unit == other => Some((a / b, "")),
            _ => None,
        };
    }
    let Some((name, arguments)) = function(text) else { return literal(text, names) };
    let arguments: Vec<_> =
        split(arguments, |c| c == ',').into_iter().map(inner).collect::<Option<_>>()?;
    let unit = arguments[0].1;
    let same_unit = |&(value, own): &Quantity<'_>| (own == unit).then_some(value);
    let value = match (name, &arguments.iter().map(same_unit).collect::<Option<Vec<_>>>()?[..]) {
        ("" | "calc", &[value]) => value,
        ("abs", &[value]) => value.abs(),
        ("min", values) => values.iter().copied().fold(f32::INFINITY, f32::min),
        ("max", values) => values.iter().copied().fold(f32::NEG_INFINITY, f32::max),
        ("clamp", &[least, value, most]) => value.min(most).max(least),
        _ => return None,
    };
    Some((value, unit))
}

fn literal<'a>(text: &'a str, names: &[(&str, f32)]) -> Option<Quantity<'a>> {
    let constants =
        [("pi", std::f32::consts::PI), ("e", std::f32::consts::E), ("infinity", f32::MAX)];
    if let Some(&(_, value)) = names.iter().chain(&constants).find(|(name, _)| *name == text) {
        return Some((value, ""));
    }
    let (number, unit) =
        text.split_at(text.trim_end_matches(|c: char| c.is_alphabetic() || c == '%').len());
    let number: f32 = number.parse().ok()?;
    Some(match unit {
        "grad" => (number * 0.9, "deg"),
        "rad" => (number.to_degrees(), "deg"),
        "turn" => (number * 360.0, "deg"),
        _ => (number, unit),
    })
}
