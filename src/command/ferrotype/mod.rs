//! The `ferrotype` command: what goes beyond Img and is not a photo format.

mod arguments;
mod edit;
mod inspect;
mod load;
mod play;
mod save;

use crate::host::{Command, Interp, Obj, Result, lookup, wrong_args};

/// One call of a subcommand.
pub struct Call<'a> {
    interp: &'a Interp,
    /// The command's name, and the subcommand's in full.
    head: [Obj; 2],
    usage: &'static str,
    args: &'a [Obj],
}

type Subcommand = (&'static str, &'static str, fn(&Call<'_>) -> Result<Obj>);

const SUBCOMMANDS: &[Subcommand] = &[
    ("alpha", "photo x y ?value?", edit::alpha),
    ("cancel", "token", load::cancel),
    ("configure", "?-option? ?value -option value ...?", inspect::configure),
    ("embed", "fileName", inspect::embed),
    ("formats", "", inspect::formats),
    ("get", "photo x y", edit::get),
    ("info", "-file fileName|-data data ?-format format?", inspect::info),
    ("load", "photo -file fileName|-data data ?-format format? -command callback", load::load),
    ("metadata", "photo ?dictionary?", edit::metadata),
    ("pixels", "photo ?width height bytes?", edit::pixels),
    ("play", "photo -file fileName|-data data ?-format format?", play::play),
    ("resize", "fromPhoto toPhoto width height ?-filter filter?", edit::resize),
    ("rotate", "fromPhoto toPhoto degrees", edit::rotate),
    ("save", "fileName photos ?-format format? ?-delay milliseconds? ?-loop count?", save::save),
    ("stop", "photo", play::stop),
];

pub fn install(interp: &Interp) {
    Command::create(interp, "::ferrotype", |interp, words| {
        let [command, name, args @ ..] = words else {
            return Err(wrong_args(&words[..1], "subcommand ?arg ...?"));
        };
        let names: Vec<&str> = SUBCOMMANDS.iter().map(|(name, ..)| *name).collect();
        let (name, usage, run) = SUBCOMMANDS[lookup(&name.to_string(), &names, "subcommand")?];
        run(&Call { interp, head: [command.clone(), name.into()], usage, args })
    });
}
