//! AVIF: AV1 frames in a HEIF container.

mod av1;
#[cfg(feature = "avif-write")]
mod encode;
mod header;
mod sequence;

use std::sync::Arc;

use self::av1::Decoder;
use self::sequence::Player;
use super::heif::boxes::Tag;
use super::heif::coder::{Coder, Facts};
use super::heif::items::Item;
use super::heif::{self, File, reads_as_heif};
use crate::codec::{Animation, Codec, Info, ReadOptions, Report, Result, Source, Timeline};
use crate::pixels::parallel::Threads;
use crate::pixels::yuv::planar::Planes;
use crate::pixels::{Rect, ViewMut};

pub struct Avif;

impl Coder for Avif {
    fn decodes(&self, kind: &Tag) -> bool {
        kind == b"av01"
    }

    fn plays(&self, brand: &Tag) -> bool {
        brand != b"avif"
    }

    fn has_full_alpha(&self) -> bool {
        false
    }

    fn facts(&self, item: &Item<'_>) -> Result<Facts> {
        const HEADER_LEN: usize = 256;
        let flags = item.property(b"av1C").next().and_then(|record| record.0.get(2));
        let flag = |mask: u8| flags.is_some_and(|flags| flags & mask != 0);
        let coding = item.start(HEADER_LEN).ok().and_then(|start| header::coding(&start));
        Ok(Facts {
            size: None,
            depth: 8 + 2 * u8::from(flag(0x40)) + 2 * u8::from(flag(0x20)),
            is_grey: flag(0x10),
            coding: coding.unwrap_or_default(),
        })
    }

    fn decode(
        &self,
        item: &Item<'_>,
        size: (usize, usize),
        _: Threads,
        paint: &mut dyn FnMut(Planes<'_>) -> Result<()>,
    ) -> Result<()> {
        paint(Decoder::new(size, false)?.decode(item.data()?)?.planes())
    }
}

/// The frames and delays of a file that is an animation.
fn played<'a>(file: &'a File<'_>) -> Option<&'a Timeline> {
    file.track(file.items.primary)
        .map(|track| &track.timeline)
        .filter(|timeline| timeline.frames > 1)
}

impl Codec for Avif {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        heif::is_avif(source.head())
    }

    reads_as_heif!();

    fn timeline(&self, source: &Source<'_>, _: &ReadOptions) -> Result<Timeline> {
        let file = File::parse(source.all()?, self)?;
        Ok(played(&file).cloned().unwrap_or_else(|| file.stills()))
    }

    fn animate(
        &self,
        bytes: Arc<Vec<u8>>,
        options: &ReadOptions,
    ) -> Result<Option<Box<dyn Animation>>> {
        let file = File::parse(&bytes, self)?;
        if played(&file).is_none() {
            return Ok(None);
        }
        Ok(Some(Box::new(Player::new(Arc::clone(&bytes), &file, options)?)))
    }

    #[cfg(feature = "avif-write")]
    fn encode(
        &self,
        picture: crate::pixels::View<'_>,
        options: &crate::codec::WriteOptions,
    ) -> Result<crate::codec::Encoded> {
        encode::encode(picture, options)
    }
}
