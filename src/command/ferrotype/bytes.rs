//! A photo's pixels as bytes, in the layouts that programs keep them in.

use super::arguments::{Call, refusal};
use crate::handler::Settings;
use crate::handler::provenance::Provenance;
use crate::host::{Compose, Interp, Obj, Photo, Result, lookup, with_loan};
use crate::pixels::rows::Layout;
use crate::pixels::{Rect, memory};

const LAYOUTS: [(&str, Layout); 8] = [
    ("bgr", Layout::Bgr),
    ("bgra", Layout::Bgra),
    ("bgrx", Layout::Bgrx),
    ("grey", Layout::Grey),
    ("greyalpha", Layout::GreyAlpha),
    ("rgb", Layout::Rgb),
    ("rgba", Layout::Rgba),
    ("rgbx", Layout::Rgbx),
];

fn layout(name: Option<&Obj>) -> Result<(&'static str, Layout)> {
    let name = name.map_or("rgba".into(), |name| name.to_string().replace("gray", "grey"));
    Ok(LAYOUTS[lookup(&name, &LAYOUTS.map(|(name, _)| name), "layout")?])
}

/// How some bytes make a picture, and where that goes.
struct Delivery {
    width: usize,
    height: usize,
    layout: (&'static str, Layout),
    stride: Option<usize>,
    /// `None` replaces the whole picture.
    at: Option<(isize, isize)>,
}

impl Delivery {
    /// Also gives the photo's name, and the word that stands for the bytes.
    fn parse<'a>(call: &Call<'a>) -> Result<(Self, &'a Obj, &'a Obj)> {
        let ([photo, width, height, bytes], [at, name, stride]) =
            call.with_options(["-at", "-layout", "-stride"])?;
        let width = call.integer(width, "width", 1..=usize::MAX)?;
        let height = call.integer(height, "height", 1..=usize::MAX)?;
        call.check_size(width, height)?;
        let layout = layout(name)?;
        let row_len = width.saturating_mul(layout.1.pixel_len());
        let stride = stride.map(|stride| call.integer(stride, "stride", row_len..=usize::MAX));
        let at = at.map(|at| match &at.to_list(call.interp)?[..] {
            [x, y] => Ok((call.coordinate(x)?, call.coordinate(y)?)),
            _ => Err(refusal(format_args!("bad position \"{at}\": must be a list of x and y"))),
        });
        let (stride, at) = (stride.transpose()?, at.transpose()?);
        if let Some((x, y)) = at {
            call.check_size(width.saturating_add_signed(x), height.saturating_add_signed(y))?;
        }
        Ok((Self { width, height, layout, stride, at }, photo, bytes))
    }

    fn deliver(&self, interp: &Interp, photo: &mut Photo<'_>, bytes: &[u8]) -> Result<()> {
        let Self { width, height, layout: (name, layout), .. } = *self;
        let row_len = width as u128 * layout.pixel_len() as u128;
        let stride = self.stride.map_or(row_len, |stride| stride as u128);
        // The last row's padding may be left off.
        let needed = stride * (height as u128 - 1) + row_len;
        if !(needed..=stride * height as u128).contains(&(bytes.len() as u128)) {
            let (name, len) = (name.to_uppercase(), bytes.len());
            return Err(refusal(format_args!(
                "{width}x{height} {name} pixels take {needed} bytes, not {len}"
            )));
        }
        let (x, y) = self.at.unwrap_or_default();
        let positive = |at: isize| at.max(0).unsigned_abs();
        let part = Rect { x: positive(-x), y: positive(-y), width, height }.clipped(width, height);
        if part.is_empty() {
            return Ok(());
        }
        if self.at.is_none() {
            photo.resize(width, height)?;
            if photo.size() != (width, height) {
                photo.blank();
            }
        }
        let (stride, area) = (stride as usize, Rect { x: positive(x), y: positive(y), ..part });
        let bytes = &bytes[part.y * stride + part.x * layout.pixel_len()..];
        let compose = if layout.has_alpha() { Compose::Replace } else { Compose::Opaque };
        // Copying is quick, so another thread repays its start only for a large picture.
        let threads = Settings::of(interp).threads().for_pixels(area.width * area.height / 4);
        photo.paint(area, compose, |target| {
            threads.for_each(target.bands(64), |(top, mut band)| {
                let from = bytes[top * stride..].chunks(stride);
                band.rows().zip(from).for_each(|(to, from)| layout.read(from, to));
            });
            Ok(())
        })?;
        // Nothing is left of the file that the photo came from.
        let (width, height) = photo.size();
        if self.at.is_none() || area.clipped(width, height) == Rect::whole(width, height) {
            Provenance::default().give_to(interp, photo)?;
        }
        Ok(())
    }
}

fn get(call: &Call<'_>) -> Result<Obj> {
    let ([photo], [name]) = call.with_options(["-layout"])?;
    let ((_, layout), photo) = (layout(name)?, call.photo(photo)?);
    let pixels = photo.pixels().span();
    if layout == Layout::Rgba {
        return Obj::bytes(pixels.as_flattened());
    }
    let mut bytes = memory::zeroed(pixels.len() * layout.pixel_len())?;
    layout.write(pixels, &mut bytes);
    Obj::bytes(&bytes)
}

pub fn pixels(call: &Call<'_>) -> Result<Obj> {
    match call.args {
        [_] => return get(call),
        [_, option, _] if option.to_i64(call.interp).is_err() => return get(call),
        _ => {}
    }
    let (delivery, photo, bytes) = Delivery::parse(call)?;
    let mut photo = call.photo(photo)?;
    bytes
        .with_bytes(|bytes| delivery.deliver(call.interp, &mut photo, bytes))?
        .map(|()| Obj::empty())
}

/// [`pixels`] with the ticket of a loan for its bytes. The result says whether there was one.
pub fn borrow(call: &Call<'_>) -> Result<Obj> {
    let (delivery, photo, ticket) = Delivery::parse(call)?;
    let (ticket, mut photo) = (ticket.to_i64(call.interp)?.cast_unsigned(), call.photo(photo)?);
    let outcome = with_loan(ticket, |bytes| delivery.deliver(call.interp, &mut photo, bytes));
    Ok(outcome.transpose()?.is_some().into())
}
