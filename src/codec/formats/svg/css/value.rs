//! Turning a property's value into one that the renderer understands, or finding that it is none.

use std::borrow::Cow;
use std::str::FromStr;

use svgtypes::{Color, Length, LengthListParser, Paint, Transform};

use super::calc;
use super::colour::{self, Surroundings};
use super::tokens::{function, split, words};

#[derive(Clone, Copy)]
enum Kind {
    Paint,
    Colour,
    Length,
    Lengths,
    FontSize,
    Transform,
    Keyword(&'static [&'static str]),
}

/// The kind of a property that is checked, and its initial value.
fn describe(name: &str) -> Option<(Kind, &'static str)> {
    let keywords = |all: &'static [&'static str]| (Kind::Keyword(all), all[0]);
    Some(match name {
        "fill" => (Kind::Paint, "black"),
        "stroke" => (Kind::Paint, "none"),
        "color" | "stop-color" | "flood-color" => (Kind::Colour, "black"),
        "lighting-color" => (Kind::Colour, "white"),
        "background-color" => (Kind::Colour, "transparent"),
        "opacity" | "fill-opacity" | "stroke-opacity" | "stop-opacity" | "flood-opacity"
        | "stroke-width" => (Kind::Length, "1"),
        "stroke-miterlimit" => (Kind::Length, "4"),
        "stroke-dashoffset" => (Kind::Length, "0"),
        "stroke-dasharray" => (Kind::Lengths, "none"),
        "font-size" => (Kind::FontSize, "medium"),
        "transform" => (Kind::Transform, "scale(1)"),
        "fill-rule" | "clip-rule" => keywords(&["nonzero", "evenodd"]),
        "stroke-linecap" => keywords(&["butt", "round", "square"]),
        "stroke-linejoin" => keywords(&["miter", "miter-clip", "round", "bevel"]),
        "text-anchor" => keywords(&["start", "middle", "end"]),
        "visibility" => keywords(&["visible", "hidden", "collapse"]),
        _ => return None,
    })
}

/// `None` if the declaration is to be ignored. A value that needs no change comes back borrowed.
pub fn resolve<'a>(name: &str, value: &'a str, around: Surroundings) -> Option<Cow<'a, str>> {
    let is = |keyword: &str| value.eq_ignore_ascii_case(keyword);
    let keyword = |all: &[&'static str]| {
        let found = *all.iter().find(|known| is(known))?;
        Some(if found == value { Cow::Borrowed(value) } else { Cow::Owned(found.into()) })
    };
    let Some((kind, initial)) = describe(name) else {
        return match name {
            "filter" => filter(value, around),
            _ => Some(Cow::Borrowed(value)).filter(|_| !value.is_empty()),
        };
    };
    match kind {
        _ if is("inherit") => keyword(&["inherit"]),
        _ if is("initial") => Some(Cow::Owned(initial.into())),
        Kind::Paint => {
            keyword(&["none", "context-fill", "context-stroke"]).or_else(|| paint(value, around))
        }
        Kind::Colour => plain_colour(value, around),
        Kind::Length => length(value),
        Kind::Lengths if LengthListParser::from(value).all(|length| length.is_ok()) => {
            Some(value.into())
        }
        Kind::Lengths => keyword(&["none"]).or_else(|| {
            let items = split(value, |c| c == ',').into_iter().flat_map(words);
            Some(items.map(length).collect::<Option<Vec<_>>>()?.join(" ").into())
        }),
        Kind::FontSize => length(value).or_else(|| {
            keyword(&[
                "xx-small", "x-small", "small", "medium", "large", "x-large", "xx-large",
                "smaller", "larger",
            ])
        }),
        Kind::Transform if is("none") => Some(Cow::Owned(initial.into())),
        Kind::Transform => transform(value),
        Kind::Keyword(all) => keyword(all),
    }
}

fn plain_colour(value: &str, around: Surroundings) -> Option<Cow<'_, str>> {
    // The renderer also takes some of the newer forms, but not always in their right meaning.
    let is_old = !value.contains('(') || value.contains(',');
    if value == "currentColor" || (is_old && Color::from_str(value).is_ok()) {
        return Some(value.into());
    }
    if value.eq_ignore_ascii_case("currentcolor") {
        return Some(String::from("currentColor").into());
    }
    // SVG 1.1 lets a colour for a printer follow the one for the screen.
    let value = value.split(" icc-color(").next()?.trim();
    Some(colour::to_hex(colour::parse(value, around)?).into())
}

fn paint(value: &str, around: Surroundings) -> Option<Cow<'_, str>> {
    if !value.starts_with("url(") {
        return plain_colour(value, around);
    }
    if Paint::from_str(value).is_ok() {
        return Some(value.into());
    }
    let [link, fallback] = words(value)[..] else { return None };
    Some(format!("{link} {}", plain_colour(fallback, around)?).into())
}

fn length(value: &str) -> Option<Cow<'_, str>> {
    if Length::from_str(value).is_ok() {
        return Some(value.into());
    }
    let text = match calc::evaluate(&value.to_ascii_lowercase(), &[], 0)? {
        (number, "rem") => (number * 16.0).to_string(),
        (number, unit) => format!("{number}{unit}"),
    };
    Length::from_str(&text).is_ok().then(|| text.into())
}

/// CSS gives units to a transform's numbers, and has functions for one axis.
fn transform(value: &str) -> Option<Cow<'_, str>> {
    if Transform::from_str(value).is_ok() {
        return Some(value.into());
    }
    let number = |text| match calc::evaluate(text, &[], 0)? {
        (number, "" | "px" | "deg") => Some(number.to_string()),
        _ => None,
    };
    let step = |text| {
        let (name, arguments) = function(text)?;
        let numbers = split(arguments, |c| c == ',').into_iter().map(number);
        let numbers = numbers.collect::<Option<Vec<_>>>()?.join(" ");
        Some(match name {
            "translateX" => format!("translate({numbers} 0)"),
            "translateY" => format!("translate(0 {numbers})"),
            "scaleX" => format!("scale({numbers} 1)"),
            "scaleY" => format!("scale(1 {numbers})"),
            _ => format!("{name}({numbers})"),
        })
    };
    let text = words(value).into_iter().map(step).collect::<Option<Vec<_>>>()?.join(" ");
    Transform::from_str(&text).is_ok().then(|| text.into())
}

/// Only a shadow has a colour.
fn filter(value: &str, around: Surroundings) -> Option<Cow<'_, str>> {
    if !value.contains("drop-shadow(") {
        return Some(value.into());
    }
    let step = |text: &str| match function(text) {
        Some(("drop-shadow", arguments)) => {
            let parts = words(arguments)
                .into_iter()
                .map(|word| length(word).or_else(|| plain_colour(word, around)));
            Some(format!("drop-shadow({})", parts.collect::<Option<Vec<_>>>()?.join(" ")))
        }
        _ => Some(text.into()),
    };
    Some(words(value).into_iter().map(step).collect::<Option<Vec<_>>>()?.join(" ").into())
}
