//! One call of a photo's command.

use std::rc::Rc;

use crate::handler::{Settings, metadata};
use crate::host::photo_type::This;
use crate::host::{Error, Interp, Obj, Photo, Result, Stored, Tk, is_tcl9};

#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub this: This<'a>,
    /// The command's name, the subcommand, and its arguments.
    pub words: &'a [Obj],
}

/// Whether `word` is `name`, or a shortening that is longer than the dash.
pub fn abbreviates(word: &Obj, name: &str) -> bool {
    word.may_start_with(b'-') && {
        let word = word.string_bytes();
        word.len() > 1 && name.as_bytes().starts_with(word)
    }
}

impl<'a> Call<'a> {
    pub fn tk(self) -> Tk<'a> {
        self.this.tk
    }

    pub fn interp(self) -> &'a Interp {
        self.this.tk.interp
    }

    pub fn photo(self) -> Result<Photo<'a>> {
        self.this.photo()
    }

    pub fn settings(self) -> Rc<Settings> {
        Settings::of(self.interp())
    }

    /// Whether the script gets Tk 9's options and colours, from Tk or from `ferrotype`.
    pub fn has_tk9_features(self) -> bool {
        is_tcl9() || self.adds_tk9_features()
    }

    /// Whether it gets them only from us.
    pub fn adds_tk9_features(self) -> bool {
        !is_tcl9() && self.settings().extras.get()
    }

    pub fn leave_to_tk(self) -> Result<Obj> {
        self.this.leave_to_tk(self.words)
    }

    /// The same for a subcommand that takes `-metadata` from word `first` on, which 8.6 must not see.
    pub fn leave_to_tk_without_metadata(self, first: usize) -> Result<Obj> {
        if !self.adds_tk9_features() {
            return self.leave_to_tk();
        }
        let (mut kept, mut rest) = (Vec::new(), self.words.iter().enumerate());
        while let Some((at, word)) = rest.next() {
            if at < first || !abbreviates(word, "-metadata") {
                kept.push(word.clone());
            } else if rest.next().is_none() {
                let message = "the \"-metadata\" option requires a value";
                return Err(Error::new(message, &["TK", "IMAGE", "PHOTO", "MISSING_VALUE"]));
            }
        }
        self.this.leave_to_tk(&kept)
    }

    /// The photo's dictionary, unless it is empty.
    pub fn metadata(self) -> Result<Option<Obj>> {
        let photo = self.photo()?;
        match is_tcl9() {
            true => Ok(photo.stored(Stored::Metadata)),
            false => {
                Ok(Some(metadata::get(self.interp(), &photo)?).filter(|held| !held.is_empty()))
            }
        }
    }

    pub fn set_metadata(self, dictionary: &Obj) -> Result<()> {
        let kept = dictionary
            .with_list(self.interp(), |items| Ok(!items.is_empty()))?
            .then(|| dictionary.clone());
        let mut photo = self.photo()?;
        if !is_tcl9() {
            return metadata::set(self.interp(), &photo, &kept.unwrap_or_else(Obj::empty));
        }
        photo.store(Stored::Metadata, kept);
        Ok(())
    }
}
