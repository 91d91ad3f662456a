//! Writers for PGM, PBM and PAM. The PPM codec reads all three.

use crate::codec::common::write;
use crate::codec::{
    Codec, Encoded, Error, Info, ReadOptions, Report, Result, Source, WriteOptions,
};
use crate::pixels::{Rgba, View, ViewMut, memory};

pub struct Pgm;
pub struct Pbm;
pub struct Pam;

/// The pixel's brightness on white.
fn level(pixel: Rgba) -> u8 {
    let [red, green, blue, alpha] = pixel.map(u32::from);
    let luma = (red * 77 + green * 150 + blue * 29 + 128) >> 8;
    ((luma * alpha + 255 * (255 - alpha) + 127) / 255) as u8
}

fn is_black(pixel: Rgba) -> u8 {
    u8::from(level(pixel) < 128)
}

/// One decimal sample to a line.
fn decimal(header: &str, picture: View<'_>, sample: fn(Rgba) -> u8) -> Result<Vec<u8>> {
    let mut bytes = memory::with_capacity(header.len() + 4 * picture.width() * picture.height())?;
    bytes.extend(header.as_bytes());
    let lines: Vec<String> = (0..=255).map(|sample: u8| format!("{sample}\n")).collect();
    picture
        .rows()
        .flatten()
        .for_each(|&pixel| bytes.extend(lines[usize::from(sample(pixel))].as_bytes()));
    Ok(bytes)
}

fn pgm(picture: View<'_>, options: &WriteOptions) -> Result<Vec<u8>> {
    let kind = if options.ascii { 2 } else { 5 };
    let header = format!("P{kind}\n{} {}\n255\n", picture.width(), picture.height());
    if options.ascii {
        return decimal(&header, picture, level);
    }
    write::plain(header.as_bytes(), picture, (picture.width(), false), options, |from, to| {
        to.iter_mut().zip(from).for_each(|(to, &from)| *to = level(from));
    })
}

fn pbm(picture: View<'_>, options: &WriteOptions) -> Result<Vec<u8>> {
    let kind = if options.ascii { 1 } else { 4 };
    let header = format!("P{kind}\n{} {}\n", picture.width(), picture.height());
    if options.ascii {
        return decimal(&header, picture, is_black);
    }
    write::plain(
        header.as_bytes(),
        picture,
        (picture.width().div_ceil(8), false),
        options,
        |from, to| {
            for (to, eight) in to.iter_mut().zip(from.chunks(8)) {
                *to = eight
                    .iter()
                    .zip((0..8).rev())
                    .map(|(&pixel, bit)| is_black(pixel) << bit)
                    .sum();
            }
        },
    )
}

fn pam(picture: View<'_>, options: &WriteOptions) -> Result<Vec<u8>> {
    let (width, height) = (picture.width(), picture.height());
    let header = format!(
        "P7\nWIDTH {width}\nHEIGHT {height}\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_ALPHA\nENDHDR\n"
    );
    write::plain(header.as_bytes(), picture, (4 * width, false), options, |from, to| {
        to.copy_from_slice(from.as_flattened());
    })
}

macro_rules! only_writes {
    ($($codec:ident with $encode:ident),*) => {$(
        impl Codec for $codec {
            fn recognise(&self, _: &Source<'_>, _: &ReadOptions) -> bool {
                false
            }

            fn describe(&self, _: &Source<'_>, _: &ReadOptions) -> Result<Info> {
                Err(Error::unsupported("this format is read as ppm"))
            }

            fn decode(&self, source: &Source<'_>, options: &ReadOptions, _: ViewMut<'_>) -> Result<Report> {
                self.describe(source, options).map(|_| Report::default())
            }

            fn encode(&self, picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
                let report = Report::sized(picture.width(), picture.height());
                Ok(Encoded { bytes: $encode(picture, options)?, report })
            }
        }
    )*};
}
only_writes!(Pgm with pgm, Pbm with pbm, Pam with pam);
