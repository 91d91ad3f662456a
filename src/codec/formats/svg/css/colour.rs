//! The colours of CSS Color 4 and 5. The `color` crate knows the spaces and their plain syntax.

use std::fmt::Write;

use color::{ColorSpaceTag as Space, DynamicColor, HueDirection, Srgb, parse_color};

use super::calc::{self, MAX_NESTING};
use super::tokens::{function, split, words};
use crate::pixels::Rgba;

/// What a colour may depend on.
#[derive(Clone, Copy)]
pub struct Surroundings {
    pub current: Rgba,
    pub is_dark: bool,
}

/// What lies outside sRGB is cut off, as in browsers.
pub fn parse(text: &str, around: Surroundings) -> Option<Rgba> {
    let colour = around.colour(&text.to_ascii_lowercase(), 0)?;
    Some(colour.to_alpha_color::<Srgb>().to_rgba8().to_u8_array())
}

pub fn to_hex(colour: Rgba) -> String {
    format!("#{:08x}", u32::from_be_bytes(colour))
}

fn space(name: &str) -> Option<Space> {
    Some(match name {
        "rgb" | "rgba" | "srgb" => Space::Srgb,
        "srgb-linear" => Space::LinearSrgb,
        "display-p3" => Space::DisplayP3,
        "a98-rgb" => Space::A98Rgb,
        "prophoto-rgb" => Space::ProphotoRgb,
        "rec2020" => Space::Rec2020,
        "xyz" | "xyz-d65" => Space::XyzD65,
        "xyz-d50" => Space::XyzD50,
        "hsl" | "hsla" => Space::Hsl,
        "hwb" => Space::Hwb,
        "lab" => Space::Lab,
        "lch" => Space::Lch,
        "oklab" => Space::Oklab,
        "oklch" => Space::Oklch,
        _ => return None,
    })
}

fn channel_names(space: Space) -> [&'static str; 4] {
    let [a, b, c] = match space {
        Space::Hsl => ["h", "s", "l"],
        Space::Hwb => ["h", "w", "b"],
        Space::Lab | Space::Oklab => ["l", "a", "b"],
        Space::Lch | Space::Oklch => ["l", "c", "h"],
        Space::XyzD50 | Space::XyzD65 => ["x", "y", "z"],
        _ => ["r", "g", "b"],
    };
    [a, b, c, "alpha"]
}

/// A number, or a percentage as a share of 1.
fn share(text: &str) -> Option<f32> {
    match calc::evaluate(text, &[], 0)? {
        (number, "") => Some(number.clamp(0.0, 1.0)),
        (percent, "%") => Some((percent / 100.0).clamp(0.0, 1.0)),
        _ => None,
    }
}

/// With no profile for the inks, CSS lays down the plain formula.
fn from_inks(arguments: &str) -> Option<DynamicColor> {
    let values = split(arguments, |c| c.is_whitespace() || ",/".contains(c));
    let values = values.into_iter().filter(|value| !value.is_empty());
    let values: Vec<_> = values
        .map(|value| if value == "none" { Some(0.0) } else { share(value) })
        .collect::<Option<_>>()?;
    let (&[c, m, y, k], alpha @ ([] | [_])) = values.split_first_chunk()? else { return None };
    let [r, g, b] = [c, m, y].map(|ink| (1.0 - ink) * (1.0 - k));
    Some(color::AlphaColor::<Srgb>::new([r, g, b, *alpha.first().unwrap_or(&1.0)]).into())
}

impl Surroundings {
    fn system_colour(self, name: &str) -> Option<&'static str> {
        let (light, dark) = match name {
            "canvas" | "field" | "window" | "background" | "menu" => ("#fff", "#121212"),
            "canvastext" | "fieldtext" | "buttontext" | "windowtext" | "menutext" => {
                ("#000", "#fff")
            }
            "buttonface" => ("#efefef", "#6b6b6b"),
            "buttonborder" | "graytext" => ("#808080", "#808080"),
            "linktext" => ("#00e", "#9e9eff"),
            "visitedtext" => ("#551a8b", "#d0adf0"),
            "activetext" => ("#f00", "#ff9e9e"),
            "accentcolor" | "highlight" | "selecteditem" => ("#0075ff", "#0075ff"),
            "accentcolortext" | "highlighttext" | "selecteditemtext" => ("#fff", "#fff"),
            "mark" => ("#ff0", "#ff0"),
            "marktext" => ("#000", "#000"),
            _ => return None,
        };
        Some(if self.is_dark { dark } else { light })
    }

    fn colour(self, text: &str, depth: usize) -> Option<DynamicColor> {
        let inner = |text| self.colour(text, depth + 1);
        let Some((name, arguments)) = function(text) else {
            return match text {
                "currentcolor" => parse_color(&to_hex(self.current)).ok(),
                _ => parse_color(self.system_colour(text).unwrap_or(text)).ok(),
            };
        };
        match (name, &split(arguments, |c| c == ',')[..]) {
            _ if depth > MAX_NESTING => None,
            ("light-dark", &[light, dark]) => {
                let (light, dark) = (inner(light)?, inner(dark)?);
                Some(if self.is_dark { dark } else { light })
            }
            ("color-mix", &[method, first, second]) => self.mix(method, [first, second], depth),
            ("color-mix", &[first, second]) => self.mix("in oklab", [first, second], depth),
            ("contrast-color", &[against]) => {
                // Above this luminance, black has the greater contrast.
                inner(if inner(against)?.relative_luminance() > 0.1791 { "black" } else { "white" })
            }
            ("device-cmyk", _) => from_inks(arguments),
            _ => self.by_channels(name, arguments, depth),
        }
    }

    /// Works out the channels of a function such as `rgb` or `color`, which may be `from` another.
    fn by_channels(self, name: &str, arguments: &str, depth: usize) -> Option<DynamicColor> {
        let (channels, mut alpha) = match split(arguments, |c| c == '/')[..] {
            [channels] => (channels, None),
            [channels, alpha] => (channels, Some(alpha)),
            _ => return None,
        };
        let by_commas = split(channels, |c| c == ',');
        let (mut channels, separator) =
            if by_commas.len() > 1 { (by_commas, ", ") } else { (words(channels), " ") };
        let mut names = Vec::new();
        if let ["from", origin, first, ..] = channels[..] {
            let space = space(if name == "color" { first } else { name })?;
            let mut values = self.colour(origin, depth + 1)?.convert(space).components;
            if name.starts_with("rgb") {
                values[..3].iter_mut().for_each(|value| *value *= 255.0);
            }
            names.extend(channel_names(space).into_iter().zip(values));
            channels.drain(..2);
            alpha = alpha.or(Some("alpha"));
        }
        let plain = |word: &str| match calc::evaluate(word, &names, depth) {
            Some((number, unit)) => format!("{number}{unit}"),
            None => word.into(),
        };
        let channels: Vec<_> = channels.into_iter().map(plain).collect();
        let mut text = format!("{name}({}", channels.join(separator));
        alpha.map(|alpha| write!(text, " / {}", plain(alpha))).transpose().ok()?;
        parse_color(&(text + ")")).ok()
    }

    fn mix(self, method: &str, parts: [&str; 2], depth: usize) -> Option<DynamicColor> {
        let (name, direction) = match words(method)[..] {
            ["in", name] | ["in", name, "shorter", "hue"] => (name, HueDirection::Shorter),
            ["in", name, "longer", "hue"] => (name, HueDirection::Longer),
            ["in", name, "increasing", "hue"] => (name, HueDirection::Increasing),
            ["in", name, "decreasing", "hue"] => (name, HueDirection::Decreasing),
            _ => return None,
        };
        let [first, second] = parts.map(|part| {
            let (colour, share) = match words(part)[..] {
                [colour] => (colour, None),
                [one, other] if share(one).is_some() => (other, share(one)),
                [colour, amount] => (colour, Some(share(amount)?)),
                _ => return None,
            };
            Some((self.colour(colour, depth + 1)?, share))
        });
        let ((first, a), (second, b)) = (first?, second?);
        let a = a.unwrap_or(1.0 - b.unwrap_or(0.5));
        let total = Some(a + b.unwrap_or(1.0 - a)).filter(|total| *total > 0.0)?;
        let mixed = first.interpolate(second, space(name)?, direction).eval(1.0 - a / total);
        Some(mixed.multiply_alpha(total.min(1.0)))
    }
}
