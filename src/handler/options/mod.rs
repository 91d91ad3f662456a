//! The words that follow a format's name in `-format`.
//!
//! [`catalogue`] declares each option once, and [`grammar`] says which format has which.

mod catalogue;
mod grammar;
mod request;
mod resolution;
mod words;

pub use request::{Direction, Keep, Request};
pub use resolution::OLD_BMP_RESOLUTION;

use self::catalogue::Opt;
use self::grammar::{Grammar, UnknownWord};
use self::words::Words;
use super::Settings;
use crate::host::{Interp, Obj, Result, lookup, matching_name};

fn names(options: &[&Opt]) -> Vec<&'static str> {
    options.iter().map(|option| option.name).collect()
}

pub fn parse(
    interp: &Interp,
    settings: &Settings,
    format: &str,
    direction: Direction,
    value: Option<&Obj>,
) -> Result<Request> {
    let mut request = Request {
        read: settings.read_options(),
        write: settings.write_options(),
        keep: Keep { exif: false, location: false, profile: settings.img.get().is_none() },
        verbose: None,
        index: None,
        axes: [None; 2],
    };
    request.read.page.ghostscript = settings.img_ps.get() && !interp.is_safe();
    let Some(value) = value else { return Ok(request) };
    let items = value.to_list(interp)?;
    if items.len() < 2 {
        return Ok(request);
    }
    let grammar = Grammar::of(format);
    let is_auto = items[0].with_str(|name| name.eq_ignore_ascii_case("auto"));
    let (own, unknown) = match grammar.dialect(settings, direction) {
        (own, UnknownWord::Skip) if is_auto => (own, UnknownWord::Refuse),
        dialect => dialect,
    };
    // With "auto" the caller cannot know whether the picture will be an SVG.
    let for_any: &[&Opt] = if is_auto { &[catalogue::CURRENT_COLOUR] } else { &[] };
    let mut words = Words::new(interp, settings, format, direction, &items[1..]);
    // Img 1.4 words any slip in these formats' options as a fault of the whole value.
    let whole = || words::failure(format_args!("invalid format: \"{value}\""));

    while let Some(word) = words.peek() {
        // A prefix must mean what it meant in the profile, whatever else we accept.
        let ambiguous = own.iter().filter(|option| option.name.starts_with(&word)).count() > 1;
        let find =
            |options: &[&'static Opt]| matching_name(&word, &names(options)).map(|at| options[at]);
        let elsewhere =
            || grammar.all_lists(direction).chain([for_any]).find_map(find).filter(|_| !ambiguous);
        // Where Img 1.4 lets an option's name be left out, a lone word is always the value.
        let is_lone = items.len() == 2
            && unknown == UnknownWord::Invalid
            && grammar.bare(direction).is_some();
        if let Some(option) = find(own).or_else(elsewhere).filter(|_| !is_lone) {
            words.begin(option.name, true);
            match (option.parse)(&mut words, &mut request) {
                Err(_) if unknown == UnknownWord::Ignore && !catalogue::is_extra(option) => {}
                Err(_) if unknown == UnknownWord::Invalid && words.is_exhausted() => {
                    return Err(whole());
                }
                outcome => outcome?,
            }
            continue;
        }

        let is_number = word.starts_with(|c: char| c.is_ascii_digit());
        let bare = grammar.bare(direction).filter(|option| match unknown {
            UnknownWord::Tag => true,
            UnknownWord::Invalid => is_lone,
            UnknownWord::Refuse => {
                (option.name == "-tag" && !word.starts_with('-'))
                    || (option.name == "-index" && is_number)
            }
            UnknownWord::Skip => !word.starts_with('-') && words.remaining() > 1,
            UnknownWord::Ignore | UnknownWord::Tk(_) => false,
        });
        match (bare, unknown) {
            (Some(option), _) => {
                words.begin(option.name, false);
                (option.parse)(&mut words, &mut request)?;
            }
            (None, UnknownWord::Ignore | UnknownWord::Skip) => words.begin("", true),
            (None, UnknownWord::Invalid) => return Err(whole()),
            (None, _) => {
                // Scripts may match the messages of Img and Tk, which never saw "auto".
                let (what, is_owed) = match unknown {
                    UnknownWord::Tk(what) => (what, true),
                    _ => {
                        ("format option", settings.img.get().is_some() && Grammar::is_imgs(format))
                    }
                };
                let mut known = names(own);
                if is_auto || !is_owed {
                    for name in names(&grammar.additions(direction)) {
                        known.extend((!known.contains(&name)).then_some(name));
                    }
                }
                return lookup(&word, &known, what).map(|_| request);
            }
        }
    }
    catalogue::finish(&words, &mut request).map(|()| request)
}
