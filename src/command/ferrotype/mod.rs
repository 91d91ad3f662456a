//! The `ferrotype` command: what goes beyond Img and is not a photo format.

mod access;
mod arguments;
mod bytes;
mod convert;
mod edit;
mod enable;
mod inspect;
mod load;
mod play;
mod save;

use self::arguments::Call;
use super::view;
use crate::host::{Command, Interp, Obj, Result, lookup, wrong_args};

type Subcommand = (&'static str, &'static str, fn(&Call<'_>) -> Result<Obj>);

const BOX_USAGE: &str = "fromPhoto toPhoto width height ?-filter filter?";

const SUBCOMMANDS: &[Subcommand] = &[
    ("alpha", "photo x y ?value?", access::alpha),
    ("blur", "fromPhoto toPhoto radius", edit::blur),
    ("cancel", "token", load::cancel),
    ("configure", "?-option? ?value -option value ...?", inspect::configure),
    (
        "convert",
        "fileName -file fileName|-data data ?-format format? ?-as format?",
        convert::convert,
    ),
    ("cover", BOX_USAGE, edit::cover),
    ("crop", "fromPhoto toPhoto x1 y1 x2 y2", edit::crop),
    ("embed", "fileName", inspect::embed),
    ("enable", "format", enable::enable),
    ("fit", BOX_USAGE, edit::fit),
    ("flip", "fromPhoto toPhoto direction", edit::flip),
    ("formats", "", inspect::formats),
    ("get", "photo x y", access::get),
    ("grey", "fromPhoto toPhoto", edit::grey),
    ("info", "-file fileName|-data data ?-format format?", inspect::info),
    ("load", "photo -file fileName|-data data ?-format format? -command callback", load::load),
    ("mask", "fromPhoto toPhoto maskPhoto ?-channel channel?", edit::mask),
    ("metadata", "photo ?dictionary?", access::metadata),
    ("opacity", "fromPhoto toPhoto opacity", edit::opacity),
    ("pad", "fromPhoto toPhoto width height ?-background color? ?-filter filter?", edit::pad),
    ("pixels", "photo ?width height bytes? ?-option value ...?", bytes::pixels),
    ("play", "photo -file fileName|-data data ?-format format?", play),
    ("resize", BOX_USAGE, edit::resize),
    ("rotate", "fromPhoto toPhoto degrees ?-filter filter?", edit::rotate),
    ("round", "fromPhoto toPhoto radius", edit::round),
    ("save", "fileName photos ?-format format? ?-delay milliseconds? ?-loop count?", save::save),
    ("stop", "photo", play::stop),
    ("tint", "fromPhoto toPhoto color", edit::tint),
];

/// Prefixes that scripts may rely on, though later subcommands begin with them too.
const KEPT_PREFIXES: [(&str, &str); 7] = [
    ("co", "configure"),
    ("con", "configure"),
    ("e", "embed"),
    ("f", "formats"),
    ("g", "get"),
    ("m", "metadata"),
    ("ro", "rotate"),
];

/// An animation takes the place of any load that is still under way.
fn play(call: &Call<'_>) -> Result<Obj> {
    load::supersede(call.interp, play::start(call)?);
    Ok(Obj::empty())
}

pub fn install(interp: &Interp) {
    Command::create(interp, "::ferrotype", |interp, words| {
        let [command, name, args @ ..] = words else {
            return Err(wrong_args(&words[..1], "subcommand ?arg ...?"));
        };
        let name = name.to_string();
        let kept = KEPT_PREFIXES.iter().find(|(prefix, _)| *prefix == name);
        let name = kept.map_or(name.as_str(), |(_, whole)| whole);
        let names: Vec<&str> = SUBCOMMANDS.iter().map(|(name, ..)| *name).collect();
        let (name, usage, run) = SUBCOMMANDS[lookup(name, &names, "subcommand")?];
        run(&Call { interp, head: &[command.clone(), name.into()], usage, args })
    });
    // For the Python package.
    Command::create(interp, "::ferrotype::borrow", |interp, words| {
        let ((head, args), usage) =
            (words.split_at(1), "photo width height ticket ?-option value ...?");
        bytes::borrow(&Call { interp, head, usage, args })
    });
    view::install(interp);
}
