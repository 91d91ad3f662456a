//! Which formats are switched on. Like Tk's own list, this belongs to the thread.

use std::cell::RefCell;

use crate::codec::{FORMATS, Format};

/// The name for "whatever the content is".
pub const AUTO: &str = "auto";

/// Other names that the `ferrotype` package accepts, so that a file's extension picks its format.
pub const ALIASES: &[(&str, &str)] = &[
    ("jpg", "jpeg"),
    ("tif", "tiff"),
    ("pnm", "ppm"),
    ("pgm", "ppm"),
    ("pbm", "ppm"),
    ("pam", "ppm"),
    ("ras", "sun"),
    ("apng", "png"),
    ("heif", "heic"),
    ("hif", "heic"),
    ("j2k", "jp2"),
    ("j2c", "jp2"),
    ("jpx", "jp2"),
    ("jpeg2000", "jp2"),
    ("psb", "psd"),
];

#[derive(Default)]
struct Registry {
    /// Every name given to Tk.
    names: Vec<&'static str>,
    /// A bit for each entry of [`FORMATS`].
    enabled: u64,
    fallback: Option<&'static Format>,
}

thread_local! {
    static REGISTRY: RefCell<Registry> = RefCell::default();
}

/// Whether this thread sees `name` for the first time.
pub fn first_use(name: &'static str) -> bool {
    REGISTRY.with_borrow_mut(|registry| {
        let new = !registry.names.contains(&name);
        registry.names.extend(new.then_some(name));
        new
    })
}

pub(super) fn enable(format: &Format) {
    let bit = FORMATS.iter().position(|known| known.name == format.name).map_or(0, |at| 1 << at);
    REGISTRY.with_borrow_mut(|registry| registry.enabled |= bit);
}

/// Makes `format` the one that is written when neither `-format` nor the extension names any.
pub fn set_fallback(format: &'static Format) {
    REGISTRY.with_borrow_mut(|registry| registry.fallback = Some(format));
}

pub(super) fn fallback() -> &'static Format {
    REGISTRY
        .with_borrow(|registry| registry.fallback)
        .or(Format::named("ppm"))
        .expect("ppm is in the table")
}

/// The formats that are switched on, in the order in which to ask them.
pub(super) fn enabled() -> impl Iterator<Item = &'static Format> {
    let enabled = REGISTRY.with_borrow(|registry| registry.enabled);
    FORMATS
        .iter()
        .enumerate()
        .filter(move |(at, _)| enabled >> at & 1 == 1)
        .map(|(_, format)| format)
}

/// Whether `text` begins with `name` in any case, which is Tk's rule for `-format`.
pub fn begins_with(text: &str, name: &str) -> bool {
    text.as_bytes()
        .get(..name.len())
        .is_some_and(|start| start.eq_ignore_ascii_case(name.as_bytes()))
}

/// The format that a `-format` value or an extension names. The longest name wins.
pub fn named_by(text: &str) -> Option<&'static Format> {
    let names =
        FORMATS.iter().map(|format| (format.name, format.name)).chain(ALIASES.iter().copied());
    let begun = names.filter(|(name, _)| begins_with(text, name));
    begun.max_by_key(|(name, _)| name.len()).and_then(|(_, format)| Format::named(format))
}

/// Whether Tk has been given a name that `text` begins with.
fn is_registered(text: &str) -> bool {
    REGISTRY.with_borrow(|registry| registry.names.iter().any(|name| begins_with(text, name)))
}

/// [`named_by`], if Tk has been given that name.
pub(super) fn registered(text: &str) -> Option<&'static Format> {
    named_by(text).filter(|_| is_registered(text))
}

/// Whether Tk has one of our codecs' handlers for this value of `-format`.
pub fn answers_to(text: &str) -> bool {
    is_registered(text) && (named_by(text).is_some() || begins_with(text, AUTO))
}
