//! What the subcommands' arguments have in common.

use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::codec::limits::check_pixels;
use crate::handler::Settings;
use crate::handler::origin::Origin;
use crate::handler::reading::Reading;
use crate::host::format::Input;
use crate::host::{Error, Interp, Obj, OwnedChannel, Photo, Result, Tk, lookup, wrong_args};

/// One call of a subcommand.
pub struct Call<'a> {
    pub interp: &'a Interp,
    /// The command's name, and the subcommand's in full.
    pub head: &'a [Obj],
    pub usage: &'static str,
    pub args: &'a [Obj],
}

pub fn refusal(message: impl Display) -> Error {
    Error::new(message, &["FERROTYPE", "REQUEST"])
}

impl<'a> Call<'a> {
    pub fn wrong_args(&self) -> Error {
        wrong_args(self.head, self.usage)
    }

    pub fn exactly<const N: usize>(&self) -> Result<&'a [Obj; N]> {
        self.args.try_into().map_err(|_| self.wrong_args())
    }

    /// `N` arguments, and then the values of any of the options `names`.
    pub fn with_options<const N: usize, const M: usize>(
        &self,
        names: [&str; M],
    ) -> Result<(&'a [Obj; N], [Option<&'a Obj>; M])> {
        let (fixed, rest) = self.args.split_first_chunk().ok_or_else(|| self.wrong_args())?;
        let mut values = [None; M];
        for pair in rest.chunks(2) {
            let index = lookup(&pair[0].to_string(), &names, "option")?;
            let missing = || {
                Error::new(
                    format_args!("value for \"{}\" missing", names[index]),
                    &["TCL", "ARGUMENT", "MISSING"],
                )
            };
            values[index] = Some(pair.get(1).ok_or_else(missing)?);
        }
        Ok((fixed, values))
    }

    pub fn photo(&self, name: &Obj) -> Result<Photo<'a>> {
        Tk::photo(self.interp, &name.to_string())
    }

    pub fn integer(&self, value: &Obj, what: &str, range: RangeInclusive<usize>) -> Result<usize> {
        let number = usize::try_from(value.to_i64(self.interp)?)
            .ok()
            .filter(|number| range.contains(number));
        number.ok_or_else(|| match range.into_inner() {
            (least, usize::MAX) => {
                refusal(format_args!("bad {what} \"{value}\": must be at least {least}"))
            }
            (least, most) => {
                refusal(format_args!("bad {what} \"{value}\": must be from {least} to {most}"))
            }
        })
    }

    pub fn real(&self, value: &Obj, what: &str, range: RangeInclusive<f64>) -> Result<f64> {
        let number = Some(value.to_f64(self.interp)?).filter(|number| range.contains(number));
        number.ok_or_else(|| match range.into_inner() {
            (_, f64::MAX) => refusal(format_args!("bad {what} \"{value}\": must be finite")),
            (least, most) => {
                refusal(format_args!("bad {what} \"{value}\": must be from {least} to {most}"))
            }
        })
    }

    /// A place that may lie outside a photo.
    pub fn coordinate(&self, value: &Obj) -> Result<isize> {
        let place = value.to_i64(self.interp)?;
        if place.unsigned_abs() > i32::MAX as u64 {
            return Err(refusal(format_args!("bad coordinate \"{value}\": it is too far out")));
        }
        Ok(place as isize)
    }

    pub fn check_size(&self, width: usize, height: usize) -> Result<()> {
        check_pixels(width, height, Settings::of(self.interp).max_pixels.get())
            .map_err(|error| Error::new(error, &["FERROTYPE", "LIMIT"]))
    }

    /// A file's name, unless this interpreter may not touch files.
    pub fn file_name(&self, name: &Obj) -> Result<String> {
        if self.interp.is_safe() {
            return Err(Error::new(
                "can't use a file in a safe interpreter",
                &["FERROTYPE", "SAFE"],
            ));
        }
        Ok(name.to_string())
    }

    /// Opens and recognises the source that `-file`, `-data` and `-format` name.
    pub fn source(
        &self,
        file: Option<&Obj>,
        data: Option<&Obj>,
        format: Option<&Obj>,
    ) -> Result<Reading> {
        let origin = match (file, data) {
            (Some(file), None) => {
                let name = self.file_name(file)?;
                let channel = OwnedChannel::open(self.interp, &name, c"r")?;
                Origin::open(self.interp, Input::File { channel: &channel, name: &name })?
            }
            (None, Some(data)) => Origin::open(self.interp, Input::Data(data))?,
            _ => return Err(refusal("must specify exactly one of -file and -data")),
        };
        Reading::require(
            self.interp,
            origin,
            format.filter(|format| !format.with_str(str::is_empty)),
        )
    }
}
