//! `-resolution`, which the two Imgs spell and mean differently.

use super::words::{Words, failure};
use crate::codec::options::Resolution;
use crate::host::{Obj, Result};

/// The pixels per metre that Img 1.4 gives a BMP.
pub const OLD_BMP_RESOLUTION: u32 = 2925;

/// A number, and the unit letter after it if there is one.
fn number_and_unit(words: &Words<'_>, text: &str) -> Option<(f64, Option<char>)> {
    let text = text.trim();
    let number = text.strip_suffix(['i', 'c', 'm', 'p']).unwrap_or(text);
    let value = Obj::from(number)
        .to_f64(words.interp)
        .ok()
        .filter(|value| *value >= 0.0 && value.is_finite())?;
    Some((value, text[number.len()..].chars().next()))
}

/// One figure in Img 2.0's form, as dots per inch.
pub fn axis(words: &Words<'_>, value: &Obj, axis: char) -> Result<f64> {
    let (number, unit) = value.with_str(|text| number_and_unit(words, text)).ok_or_else(|| {
        failure(format_args!(
            "Invalid resolution value \"{value}\" specified for {axis} resolution."
        ))
    })?;
    Ok(match unit {
        Some('c') => number / 2.54,
        Some('m') => number / 25.4,
        Some('p') => number * 72.0,
        _ => number,
    })
}

/// Img 1.4's form: X, perhaps Y, and perhaps the unit that they are dots per.
fn old_form(words: &Words<'_>, items: &[Obj]) -> Result<Resolution> {
    let mut texts: Vec<String> = items.iter().map(Obj::to_string).collect();
    if let [only] = &texts[..]
        && let Some((number, Some(unit))) = number_and_unit(words, only)
    {
        texts = vec![number.to_string(), unit.into()];
    }
    let per_metre =
        match texts.last().filter(|_| texts.len() > 1).and_then(|last| last.chars().next()) {
            Some('i') => Some(1.0 / 0.0254),
            Some('c') => Some(100.0),
            Some('m') => Some(1000.0),
            Some('p') => Some(72.0 / 0.0254),
            _ => None,
        };
    let figures = &texts[..texts.len() - usize::from(per_metre.is_some())];
    let figure = |text: &str| match Obj::from(text).to_f64(words.interp)? {
        ..0.0 => Err(failure(format_args!("Wrong resolution: \"{text}\""))),
        figure => Ok(figure),
    };
    let (x, y) = match figures {
        [both] => (figure(both)?, figure(both)?),
        [x, y] => (figure(x)?, figure(y)?),
        [_, _, unit] if texts.len() == 3 => {
            return Err(failure(format_args!("Wrong unit: \"{unit}\"")));
        }
        _ => {
            return Err(failure(format_args!(
                "Wrong resolution parameters: \"{}\"",
                Obj::list(items)
            )));
        }
    };
    let scale = per_metre.unwrap_or(if x == 0.0 { 0.0 } else { f64::from(OLD_BMP_RESOLUTION) / x });
    Ok(match per_metre {
        None if words.format != "bmp" && x > 0.0 && y > 0.0 => Resolution::Aspect(x / y),
        _ => Resolution::PerMetre((x * scale).round() as u32, (y * scale).round() as u32),
    })
}

pub fn parse(words: &mut Words<'_>) -> Result<Resolution> {
    let first = words.value()?;
    let second = words.optional();
    let items = first.to_list(words.interp)?;
    let is_one_figure =
        items.len() < 2 || first.with_str(|text| number_and_unit(words, text)).is_some();
    // Only BMP has the option in both versions, so only there can a single figure mean two things.
    if second.is_none() && (!is_one_figure || (words.is_img1() && words.format == "bmp")) {
        return old_form(words, &items);
    }
    let x = axis(words, first, 'x')?;
    Ok(Resolution::Dpi(x, second.map_or(Ok(x), |second| axis(words, second, 'y'))?))
}
