//! The subcommands that need no photo, and so no display.

use super::arguments::Call;
use crate::codec::options::ColourSpace;
use crate::codec::{self, FORMATS, Info, ReadOptions, Timeline};
use crate::handler::Settings;
use crate::handler::base64::{Lines, to_base64};
use crate::host::{Obj, OwnedChannel, Result, lookup};
use crate::pixels::parallel::Threads;

pub fn formats(call: &Call<'_>) -> Result<Obj> {
    call.exactly::<0>()?;
    let with_programs = Settings::of(call.interp).img_ps.get();
    let mut formats: Vec<_> =
        FORMATS.iter().filter(|format| with_programs || !format.runs_program()).collect();
    formats.sort_by_key(|format| format.name);
    Ok(Obj::dict(formats.into_iter().map(|format| {
        let extensions =
            Obj::list(format.extensions.iter().map(|extension| format!(".{extension}")));
        (
            format.name,
            Obj::dict([
                ("read", true.into()),
                ("write", format.writable.into()),
                ("extensions", extensions),
            ]),
        )
    })))
}

pub fn info(call: &Call<'_>) -> Result<Obj> {
    let ([], [data, file, format]) = call.with_options(["-data", "-file", "-format"])?;
    let reading = call.source(file, data, format)?;
    let codec = reading.order.format.codec;
    // The size of a picture that is over the limit is just what a caller may want to know.
    let options =
        ReadOptions { max_pixels: u64::MAX, fit: None, ..reading.order.request.read.clone() };
    let facts = reading.origin.with(|source| -> codec::Result<(Info, Timeline)> {
        Ok((codec.describe(source, &options)?, codec.timeline(source, &options)?))
    })?;
    let (info, timeline) = facts.map_err(|error| reading.order.failed(error))?;
    let (width, height) = info
        .orientation
        .filter(|_| options.orient)
        .unwrap_or_default()
        .size(info.width, info.height);
    let entries = [
        ("format", Some(reading.order.format.name.into())),
        ("width", Some(width.into())),
        ("height", Some(height.into())),
        ("frames", Some(timeline.frames.into())),
        ("delays", (!timeline.delays.is_empty()).then(|| Obj::list(timeline.delays))),
        ("loop", timeline.plays.map(Obj::from)),
        ("orientation", info.orientation.map(|orientation| orientation.exif().into())),
        ("profile", info.profile.and_then(|profile| profile.name()).map(Obj::from)),
        ("DPI", info.metadata.dpi.map(Obj::from)),
        ("aspect", info.metadata.aspect.map(Obj::from)),
        ("comment", info.metadata.comment.map(Obj::from)),
    ];
    Ok(Obj::dict(entries.into_iter().filter_map(|(key, value)| Some((key, value?)))))
}

pub fn embed(call: &Call<'_>) -> Result<Obj> {
    const LINE_LEN: usize = 72;
    let [file] = call.exactly()?;
    let name = call.file_name(file)?;
    let bytes = OwnedChannel::open(call.interp, &name, c"r")?.read_to_end(call.interp, &name)?;
    to_base64(&bytes, Lines { len: LINE_LEN, ended: false }, Settings::of(call.interp).threads())
}

pub fn configure(call: &Call<'_>) -> Result<Obj> {
    const NAMES: [&str; 4] = ["-colorspace", "-maxpixels", "-orient", "-threads"];
    const MOST_THREADS: usize = 256;
    let settings = Settings::of(call.interp);
    let current: [Obj; 4] = [
        ColourSpace::NAMES[settings.colour_space() as usize].into(),
        settings.max_pixels.get().into(),
        settings.orient.get().into(),
        settings.threads().count().into(),
    ];
    match call.args {
        [] => return Ok(Obj::dict(NAMES.into_iter().zip(current))),
        [name] => return Ok(current[lookup(&name.to_string(), &NAMES, "option")?].clone()),
        _ => {}
    }
    let ([], [space, max_pixels, orient, threads]) = call.with_options(NAMES)?;
    // All are checked before any is set.
    let space = space
        .map(|value| lookup(&value.to_string(), &ColourSpace::NAMES, "-colorspace value"))
        .transpose()?;
    let max_pixels = max_pixels
        .map(|value| call.integer(value, "-maxpixels value", 1..=usize::MAX))
        .transpose()?;
    let orient = orient.map(|value| value.to_bool(call.interp)).transpose()?;
    let threads =
        threads.map(|value| call.integer(value, "-threads value", 0..=MOST_THREADS)).transpose()?;
    settings.colour_space.update(|old| space.map(|at| ColourSpace::ALL[at]).or(old));
    settings.max_pixels.update(|old| max_pixels.map_or(old, |new| new as u64));
    settings.orient.update(|old| orient.unwrap_or(old));
    settings
        .threads
        .update(|old| threads.map_or(old, |count| (count > 0).then(|| Threads::new(count))));
    Ok(Obj::empty())
}
