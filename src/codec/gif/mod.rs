//! GIF.

use super::{Codec, Error, Info, ReadOptions, Report, Result, Source};
use crate::pixels::ViewMut;

pub struct Gif;

impl Codec for Gif {
    fn recognise(&self, _: &Source<'_>, _: &ReadOptions) -> bool {
        false
    }

    fn describe(&self, _: &Source<'_>, _: &ReadOptions) -> Result<Info> {
        Err(Error::unsupported("not written yet"))
    }

    fn decode(&self, _: &Source<'_>, _: &ReadOptions, _: ViewMut<'_>) -> Result<Report> {
        Err(Error::unsupported("not written yet"))
    }
}
