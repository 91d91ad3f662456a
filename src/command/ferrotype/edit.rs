//! The subcommands that make one photo's picture from another's.

use super::arguments::{Call, refusal};
use crate::handler::Settings;
use crate::handler::provenance::Provenance;
use crate::host::{Compose, Obj, Placement, Result, Tk, lookup};
use crate::pixels::edit::recolour::{self, Channel};
use crate::pixels::edit::rotate::{Sampling, Turn};
use crate::pixels::edit::{blur, frame};
use crate::pixels::parallel::Threads;
use crate::pixels::scale::{self, Filter};
use crate::pixels::{Image, Orientation, Rgba, View, ViewMut};

const FILTERS: [(&str, Filter); 6] = [
    ("bicubic", Filter::Bicubic),
    ("bilinear", Filter::Bilinear),
    ("box", Filter::Box),
    ("lanczos", Filter::Lanczos),
    ("mitchell", Filter::Mitchell),
    ("nearest", Filter::Nearest),
];

const SAMPLINGS: [(&str, Sampling); 3] = [
    ("bicubic", Sampling::Bicubic),
    ("bilinear", Sampling::Bilinear),
    ("nearest", Sampling::Nearest),
];

const LONGEST_SIDE: usize = i32::MAX as usize;
const LARGEST_RADIUS: f64 = 100_000.0;

fn choice<T: Copy, const N: usize>(word: &Obj, table: [(&str, T); N], what: &str) -> Result<T> {
    Ok(table[lookup(&word.to_string(), &table.map(|(name, _)| name), what)?].1)
}

fn filter(word: Option<&Obj>) -> Result<Filter> {
    word.map_or(Ok(Filter::default()), |word| choice(word, FILTERS, "filter"))
}

/// Any colour of Tk's, or `#rrggbbaa`.
fn colour(call: &Call<'_>, word: &Obj) -> Result<Rgba> {
    let name = word.to_string();
    let digits = name.strip_prefix('#').filter(|digits| digits.len() == 8);
    match digits.and_then(|digits| u32::from_str_radix(digits, 16).ok()) {
        Some(number) => Ok(number.to_be_bytes()),
        None => Tk::require(call.interp)?.colour(&name),
    }
}

/// Replaces one photo's picture with what `make` makes of another's, which may be the same photo.
fn derive(
    call: &Call<'_>,
    from: &Obj,
    to: &Obj,
    make: impl FnOnce(View<'_>, Threads) -> Result<Image>,
) -> Result<Obj> {
    let (from, mut to) = (call.photo(from)?, call.photo(to)?);
    let picture = make(from.pixels(), Settings::of(call.interp).threads())?;
    let known = Provenance::of_photo(call.interp, &from);
    to.replace(picture.view())?;
    known.give_to(call.interp, &to).map(|()| Obj::empty())
}

/// The same for an edit that fills a clear picture of this size. A new photo is spared a copy.
fn draw(
    call: &Call<'_>,
    from: &Obj,
    to: &Obj,
    size: (usize, usize),
    fill: impl FnOnce(View<'_>, ViewMut<'_>, Threads) -> Result<()>,
) -> Result<Obj> {
    if size.0 == 0 || size.1 == 0 {
        return derive(call, from, to, |_, _| Ok(Image::new(size.0, size.1)?));
    }
    let (source, mut target) = (call.photo(from)?, call.photo(to)?);
    if target.size() != (0, 0) {
        return derive(call, from, to, |picture, threads| {
            let mut image = Image::new(size.0, size.1)?;
            fill(picture, image.view_mut(), threads).map(|()| image)
        });
    }
    let (known, threads) =
        (Provenance::of_photo(call.interp, &source), Settings::of(call.interp).threads());
    let whole = Placement::top_left(Compose::Replace);
    target.draw_resizing(size, whole, |pixels| fill(source.pixels(), pixels, threads))?;
    known.give_to(call.interp, &target).map(|()| Obj::empty())
}

/// [`draw`] for an edit that keeps the size, and cannot fail.
fn redraw(
    call: &Call<'_>,
    from: &Obj,
    to: &Obj,
    fill: impl FnOnce(View<'_>, ViewMut<'_>, Threads),
) -> Result<Obj> {
    draw(call, from, to, call.photo(from)?.size(), |picture, pixels, threads| {
        fill(picture, pixels, threads);
        Ok(())
    })
}

/// Notes that a script has turned this photo, so that Exif should ask for no further turn.
fn turned(call: &Call<'_>, name: &Obj) -> Result<Obj> {
    let photo = call.photo(name)?;
    Provenance::of_photo(call.interp, &photo).upright().give_to(call.interp, &photo)?;
    Ok(Obj::empty())
}

/// The size of a picture that is to be scaled.
fn size_of(picture: View<'_>, name: &Obj) -> Result<(usize, usize)> {
    if picture.is_empty() {
        return Err(refusal(format_args!("can't resize \"{name}\": it is empty")));
    }
    Ok((picture.width(), picture.height()))
}

fn sides(call: &Call<'_>, width: &Obj, height: &Obj, least: usize) -> Result<(usize, usize)> {
    let side = |word, what| call.integer(word, what, least..=LONGEST_SIDE);
    Ok((side(width, "width")?, side(height, "height")?))
}

pub fn resize(call: &Call<'_>) -> Result<Obj> {
    let ([from, to, width, height], [name]) = call.with_options(["-filter"])?;
    let (wanted, filter) = (sides(call, width, height, 0)?, filter(name)?);
    derive(call, from, to, |picture, threads| {
        let old = size_of(picture, from)?;
        let size = match wanted {
            (0, 0) => return Err(refusal("the width and the height can't both be 0")),
            (0, height) => (scale::in_proportion(old.0, height, old.1), height),
            (width, 0) => (width, scale::in_proportion(old.1, width, old.0)),
            size => size,
        };
        call.check_size(size.0, size.1)?;
        Ok(scale::resized(picture, size, filter, threads)?)
    })
}

pub fn fit(call: &Call<'_>) -> Result<Obj> {
    let ([from, to, width, height], [name]) = call.with_options(["-filter"])?;
    let (bounds, filter) = (sides(call, width, height, 1)?, filter(name)?);
    derive(call, from, to, |picture, threads| {
        let size = frame::contained(size_of(picture, from)?, bounds);
        call.check_size(size.0, size.1)?;
        Ok(scale::resized(picture, size, filter, threads)?)
    })
}

pub fn cover(call: &Call<'_>) -> Result<Obj> {
    let ([from, to, width, height], [name]) = call.with_options(["-filter"])?;
    let (size, filter) = (sides(call, width, height, 1)?, filter(name)?);
    call.check_size(size.0, size.1)?;
    derive(call, from, to, |picture, threads| {
        size_of(picture, from)?;
        Ok(frame::covering(picture, size, filter, threads)?)
    })
}

pub fn pad(call: &Call<'_>) -> Result<Obj> {
    let ([from, to, width, height], [background, name]) =
        call.with_options(["-background", "-filter"])?;
    let (size, filter) = (sides(call, width, height, 1)?, filter(name)?);
    call.check_size(size.0, size.1)?;
    let background = background.filter(|word| !word.with_str(str::is_empty));
    let background = background.map_or(Ok([0; 4]), |word| colour(call, word))?;
    derive(call, from, to, |picture, threads| {
        size_of(picture, from)?;
        Ok(frame::padded(picture, size, background, filter, threads)?)
    })
}

pub fn crop(call: &Call<'_>) -> Result<Obj> {
    let [from, to, x1, y1, x2, y2] = call.exactly()?;
    let (x, y) = (call.coordinate(x1)?, call.coordinate(y1)?);
    let (right, bottom) = (call.coordinate(x2)?, call.coordinate(y2)?);
    if right <= x || bottom <= y {
        return Err(refusal(format_args!("bad area \"{x1} {y1} {x2} {y2}\": it has no pixels")));
    }
    let size = (right.abs_diff(x), bottom.abs_diff(y));
    call.check_size(size.0, size.1)?;
    draw(call, from, to, size, |picture, pixels, _| {
        frame::crop(picture, (x, y), pixels);
        Ok(())
    })
}

pub fn rotate(call: &Call<'_>) -> Result<Obj> {
    let ([from, to, degrees], [name]) = call.with_options(["-filter"])?;
    let turn = Turn::new(call.real(degrees, "angle", f64::MIN..=f64::MAX)?);
    let sampling =
        name.map_or(Ok(Sampling::default()), |name| choice(name, SAMPLINGS, "filter"))?;
    let size = match call.photo(from)?.size() {
        (0, _) | (_, 0) => (0, 0),
        (width, height) => turn.size(width, height),
    };
    call.check_size(size.0, size.1)?;
    draw(call, from, to, size, |picture, pixels, threads| {
        turn.apply(picture, sampling, pixels, threads);
        Ok(())
    })?;
    turned(call, to)
}

pub fn flip(call: &Call<'_>) -> Result<Obj> {
    let [from, to, way] = call.exactly()?;
    let ways = [("both", (true, true)), ("horizontal", (true, false)), ("vertical", (false, true))];
    let (x, y) = choice(way, ways, "direction")?;
    let mirror = Orientation::NONE.then_flip(x, y);
    redraw(call, from, to, |picture, pixels, threads| {
        mirror.apply_in_bands(picture, pixels, threads)
    })?;
    turned(call, to)
}

pub fn opacity(call: &Call<'_>) -> Result<Obj> {
    let [from, to, share] = call.exactly()?;
    let share = call.real(share, "opacity", 0.0..=1.0)?;
    redraw(call, from, to, |picture, pixels, threads| {
        recolour::fade(picture, share, pixels, threads)
    })
}

pub fn tint(call: &Call<'_>) -> Result<Obj> {
    let [from, to, name] = call.exactly()?;
    let colour = colour(call, name)?;
    redraw(call, from, to, |picture, pixels, threads| {
        recolour::tint(picture, colour, pixels, threads)
    })
}

pub fn grey(call: &Call<'_>) -> Result<Obj> {
    let [from, to] = call.exactly()?;
    redraw(call, from, to, recolour::grey)
}

pub fn blur(call: &Call<'_>) -> Result<Obj> {
    let [from, to, radius] = call.exactly()?;
    let radius = call.real(radius, "radius", 0.0..=LARGEST_RADIUS)?;
    derive(call, from, to, |picture, threads| Ok(blur::blurred(picture, radius, threads)?))
}

pub fn round(call: &Call<'_>) -> Result<Obj> {
    let [from, to, radius] = call.exactly()?;
    let radius = call.real(radius, "radius", 0.0..=LARGEST_RADIUS)?;
    redraw(call, from, to, |picture, pixels, _| recolour::round(picture, radius, pixels))
}

pub fn mask(call: &Call<'_>) -> Result<Obj> {
    const CHANNELS: [(&str, Channel); 2] = [("alpha", Channel::Alpha), ("grey", Channel::Grey)];
    let ([from, to, name], [channel]) = call.with_options(["-channel"])?;
    let channel = channel.map(|word| choice(word, CHANNELS, "channel")).transpose()?;
    let (photo, size) = (call.photo(name)?, call.photo(from)?.size());
    draw(call, from, to, size, |picture, pixels, threads| {
        let mut mask = photo.pixels();
        let scaled;
        let usual = if mask.is_opaque() { Channel::Grey } else { Channel::Alpha };
        if size_of(mask, name)? != size {
            scaled = scale::resized(mask, size, Filter::Bilinear, threads)?;
            mask = scaled.view();
        }
        recolour::mask(picture, mask, channel.unwrap_or(usual), pixels, threads);
        Ok(())
    })
}
