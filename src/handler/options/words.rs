//! Reading options' values, with Img's error messages.

use std::fmt::Display;

use super::request::Direction;
use crate::handler::{Profile, Settings};
use crate::host::{Error, Interp, Obj, Result};

pub fn failure(message: impl Display) -> Error {
    Error::new(message, &["FERROTYPE", "OPTION"])
}

/// The words still to be read.
pub struct Words<'a> {
    pub interp: &'a Interp,
    pub settings: &'a Settings,
    pub format: &'a str,
    pub direction: Direction,
    rest: &'a [Obj],
    /// The option being read: its whole name, and as it was spelt.
    name: &'static str,
    option: String,
    /// Whether the option's name was left out.
    pub bare: bool,
    exhausted: bool,
}

impl<'a> Words<'a> {
    pub fn new(
        interp: &'a Interp,
        settings: &'a Settings,
        format: &'a str,
        direction: Direction,
        rest: &'a [Obj],
    ) -> Self {
        Self {
            interp,
            settings,
            format,
            direction,
            rest,
            name: "",
            option: String::new(),
            bare: false,
            exhausted: false,
        }
    }

    pub fn peek(&self) -> Option<String> {
        self.rest.first().map(Obj::to_string)
    }

    pub fn remaining(&self) -> usize {
        self.rest.len()
    }

    /// Starts on an option, passing over its name if that is `written` out.
    pub fn begin(&mut self, name: &'static str, written: bool) {
        self.name = name;
        let spelt = if written { self.next() } else { None };
        self.option = spelt.map_or_else(|| name.into(), Obj::to_string);
        self.bare = !written;
    }

    /// Whether a value was missing.
    pub fn is_exhausted(&self) -> bool {
        self.exhausted
    }

    pub fn is_img1(&self) -> bool {
        self.settings.profile() == Profile::Img1
    }

    /// Whether to use Img 1.4's wording. Where it has none, because it just fails to recognise
    /// the data, 2.0's is more use.
    pub fn old_wording(&self) -> bool {
        let is_mute = self.direction == Direction::Read
            && matches!(self.format, "ico" | "raw" | "dted" | "flir");
        self.is_img1() && !is_mute
    }

    pub fn next(&mut self) -> Option<&'a Obj> {
        self.rest.split_off_first()
    }

    /// The next word, if it is not another option.
    pub fn optional(&mut self) -> Option<&'a Obj> {
        self.peek().filter(|word| !word.starts_with('-')).and_then(|_| self.next())
    }

    pub fn value(&mut self) -> Result<&'a Obj> {
        self.exhausted = self.rest.is_empty();
        let option = self.option.clone();
        self.next().ok_or_else(|| match self.format {
            "gif" if self.settings.follows_tk("gif") => Error::new(
                format_args!("no value given for \"{option}\" option"),
                &["TK", "IMAGE", "GIF", "OPT_VALUE"],
            ),
            "png" if self.settings.img.get().is_none() && self.direction == Direction::Read => {
                crate::host::wrong_args(&[self.name.into()], "value")
            }
            "svg" => crate::host::wrong_args(&[self.name.into()], "value"),
            _ if self.old_wording() => failure(format_args!("No value for option \"{option}\"")),
            _ => failure(format_args!("No value specified for option \"{option}\".")),
        })
    }

    /// `name` is what Img calls the option in its message, here and below.
    pub fn boolean(&mut self, name: &str) -> Result<bool> {
        let value = self.value()?;
        value.to_bool(self.interp).map_err(|error| {
            let choices = "1 or 0, on or off, true or false";
            let message = match self.old_wording() {
                true => format!("{error}Invalid {name} mode \"{value}\": should be {choices}"),
                false => format!("Invalid {name} mode \"{value}\": must be {choices}."),
            };
            error.reworded(message)
        })
    }

    /// An integer from 0 up, though Img 1.4 lets any pass.
    pub fn count(&mut self, name: &str) -> Result<i32> {
        let value = self.value()?;
        match value.to_i32(self.interp) {
            outcome @ (Err(_) | Ok(..0)) if self.old_wording() && name == "skipbytes" => {
                Err(glued(
                    outcome,
                    format!(
                        "Invalid byte skip value \"{value}\": Must be equal to or greater than zero."
                    ),
                ))
            }
            outcome if self.old_wording() || self.settings.follows_tk(self.format) => outcome,
            Ok(count @ 0..) => Ok(count),
            _ => Err(invalid(name, value, "an integer value greater or equal to zero")),
        }
    }

    pub fn positive(&mut self, name: &str) -> Result<usize> {
        let value = self.value()?;
        match value.to_i32(self.interp) {
            Ok(count @ 1..) => Ok(count as usize),
            outcome if self.old_wording() => Err(glued(
                outcome,
                format!("Invalid {name} \"{value}\": Must be greater than zero."),
            )),
            _ => Err(invalid(name, value, "an integer value greater than zero")),
        }
    }

    /// A real number no less than `least`, though Img 1.4 lets any pass.
    fn real_from(&mut self, least: f64, name: &str, expected: &str) -> Result<f64> {
        let value = self.value()?;
        match value.to_f64(self.interp) {
            Ok(number) if number >= least || self.is_img1() => Ok(number),
            outcome if self.old_wording() => Err(glued(
                outcome,
                format!("Invalid {name} value \"{value}\": Must be greater than or equal to zero."),
            )),
            _ => Err(invalid(name, value, expected)),
        }
    }

    pub fn real(&mut self, name: &str) -> Result<f64> {
        self.real_from(f64::NEG_INFINITY, name, "a double value")
    }

    pub fn non_negative(&mut self, name: &str) -> Result<f64> {
        self.real_from(0.0, name, "a double value greater or equal to zero")
    }

    /// One of `choices`. `old` and `new` are the two Imgs' messages, with `{}` for the value.
    pub fn keyword<T: Copy>(&mut self, choices: &[(&str, T)], old: &str, new: &str) -> Result<T> {
        let value = self.value()?.to_string();
        let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
        let found = match self.format {
            "tiff" => crate::host::matching_name(&value, &names),
            _ => names.iter().position(|&name| name == value),
        };
        let message = if self.old_wording() { old } else { new };
        found.map(|at| choices[at].1).ok_or_else(|| failure(message.replacen("{}", &value, 1)))
    }
}

pub fn invalid(name: &str, value: &Obj, expected: &str) -> Error {
    failure(format_args!("Invalid {name} value \"{value}\": must be {expected}."))
}

/// Img 1.4 puts its message straight after any that Tcl has left.
pub fn glued<T>(conversion: Result<T>, message: String) -> Error {
    match conversion {
        Ok(_) => failure(message),
        Err(error) => error.clone().reworded(format_args!("{error}{message}")),
    }
}
