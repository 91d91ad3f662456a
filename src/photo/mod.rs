//! The `photo` image type: its command, and its drawing.
//!
//! Each subcommand does a well-formed call itself. It leaves anything else to Tk's own command,
//! which has the right words for every mistake and knows the formats of other extensions.
#![forbid(unsafe_code)]

mod arguments;
mod call;
mod configure;
mod copy;
mod drawing;
mod pixel;
mod read;
mod source;
mod write;

use std::rc::Rc;

use self::call::Call;
use self::drawing::Drawing;
use crate::host::photo_type::{self, PhotoType, This};
use crate::host::screen::Target;
use crate::host::{Obj, Photo, Result, Tk, matching_name};
use crate::pixels::Rect;

/// Makes the interpreter's new photos ours, unless the environment says otherwise.
pub fn install(tk: Tk<'_>) -> Result<()> {
    match std::env::var_os("FERROTYPE_PHOTO") {
        Some(value) if value == "tk" => Ok(()),
        _ => photo_type::provide::<FerrotypePhoto>(tk),
    }
}

#[derive(Default)]
struct FerrotypePhoto {
    drawing: Rc<Drawing>,
}

/// The most used come first.
const SUBCOMMANDS: [&str; 11] = [
    "put",
    "get",
    "copy",
    "transparency",
    "configure",
    "read",
    "data",
    "write",
    "cget",
    "blank",
    "redither",
];

impl PhotoType for FerrotypePhoto {
    fn create(&self, this: This<'_>, name: Obj, options: &[Obj]) -> Result<()> {
        if options.is_empty() {
            return this.photo().map(|photo| photo.announce(Rect::default()));
        }
        // To Tk's command a lone option is a question, so it gets a harmless one before it.
        let start = [name, "configure".into(), "-gamma".into(), 1.into()];
        let words = [&start[..if options.len() == 1 { 4 } else { 2 }], options].concat();
        self.command(this, &words).map(drop)
    }

    fn command(&self, this: This<'_>, words: &[Obj]) -> Result<Obj> {
        let call = Call { this, words };
        let named =
            words.get(1).and_then(|word| word.with_str(|word| matching_name(word, &SUBCOMMANDS)));
        match named.map(|at| SUBCOMMANDS[at]) {
            Some("put") => read::put(call),
            Some("get") => pixel::get(call),
            Some("copy") => copy::copy(call),
            Some("transparency") => pixel::transparency(call),
            Some("configure") => {
                // A failure can come after `-width` has taken effect, and Tk tells no widget then.
                configure::configure(call).inspect_err(|_| self.drawing.forget())
            }
            Some("read") => read::read(call),
            Some("data") => write::data(call),
            Some("write") => write::write(call),
            Some("cget") => configure::cget(call),
            _ => call.leave_to_tk(),
        }
    }

    fn draw(&self, photo: &Photo<'_>, target: &Target<'_>, part: Rect, at: (i32, i32)) {
        self.drawing.draw(photo, target, part, at);
    }

    fn changed(&self, area: Rect, size: (usize, usize)) {
        self.drawing.changed(area, size);
    }

    fn hidden(&self) {
        self.drawing.forget();
    }
}
