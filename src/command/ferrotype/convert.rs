//! `ferrotype convert`: from one format to another with no photo, and so no display.

use super::arguments::Call;
use super::save::output_format;
use crate::codec::{self, Format, Plan, ReadOptions, Timeline, WriteOptions};
use crate::handler::provenance::Provenance;
use crate::handler::writing::Writing;
use crate::handler::{Settings, metadata};
use crate::host::{Obj, Result};
use crate::pixels::{Image, View};

/// Whether all of a source's frames or pages keep their meaning in the other format.
fn keeps_all(from: &Format, timeline: &Timeline, to: &Format) -> bool {
    let dot = View::new(&[[0xff; 4]], 1, 1, 1);
    let (animated, paged) = (!timeline.delays.is_empty(), matches!(to.name, "tiff" | "pdf"));
    timeline.frames > 1
        && (paged || from.name == to.name || animated && !matches!(to.name, "ico" | "icns"))
        && to.codec.encode_many(&[dot, dot], &WriteOptions::default()).is_ok()
}

pub fn convert(call: &Call<'_>) -> Result<Obj> {
    let ([target], [value, data, file, format]) =
        call.with_options(["-as", "-data", "-file", "-format"])?;
    let target = call.file_name(target)?;
    let to = output_format(&target, value)?;
    let reading = call.source(file, data, format)?;
    let (order, source) = (reading.order, reading.origin.into_source()?);
    let (from, options, failed) = (order.format, &order.request.read, |error| order.failed(error));
    let first = Plan::new(from, &source, options.clone()).map_err(failed)?;
    let facts = metadata::pairs(&first.info.metadata, from.name, &Settings::of(call.interp));
    let (facts, provenance) = (Obj::dict(facts), Provenance::of(&first));
    let mut writing =
        Writing::new(call.interp, to, value, Some(&target), Some(&facts), provenance)?;

    let timeline = from.codec.timeline(&source, options).map_err(failed)?;
    let mut pictures = Vec::new();
    if options.frame.or(options.index).is_some() || !keeps_all(from, &timeline, to) {
        pictures.push(first.render_all(&source).map_err(failed)?.0);
    } else {
        codec::limits::check_frames(timeline.frames).map_err(failed)?;
        let mut pixels = 0;
        for frame in (0..timeline.frames).map(Some) {
            let plan = Plan::new(from, &source, ReadOptions { frame, ..options.clone() })
                .map_err(failed)?;
            // They are all held at once, so the limit is for all together.
            pixels += plan.size().0 * plan.size().1;
            call.check_size(pixels, 1)?;
            pictures.push(plan.render_all(&source).map_err(failed)?.0);
        }
        if !timeline.delays.is_empty() {
            let write = &mut writing.request.write;
            (write.delays, write.plays) = (timeline.delays, timeline.plays.unwrap_or(1));
        }
    }
    writing.finish(call.interp, &pictures.iter().map(Image::view).collect::<Vec<_>>())
}
