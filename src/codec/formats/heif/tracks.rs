//! The tracks of an image sequence: where each frame's data lies, and how long it is shown.

use super::boxes::{Reader, Tag};
use crate::codec::limits::check_frames;
use crate::codec::{Error, Result, Timeline};
use crate::pixels::memory;

pub struct Track<'a> {
    pub id: u64,
    /// The type of its samples.
    pub kind: Tag,
    pub size: (usize, usize),
    /// The boxes of its sample description, which are the same as an item's properties.
    pub properties: Vec<(Tag, Reader<'a>)>,
    pub links: Vec<(Tag, u64)>,
    /// The offset and length in the file of each frame. There is at least one.
    pub samples: Vec<(u64, u64)>,
    pub timeline: Timeline,
}

/// The tracks that hold pictures.
pub fn parse(movie: Reader<'_>) -> Result<Vec<Track<'_>>> {
    /// Each may list thousands of frames in a few bytes.
    const MOST_TRACKS: usize = 16;
    let mut tracks = Vec::new();
    for next in movie.boxes() {
        let (tag, track) = next?;
        if &tag == b"trak" && tracks.len() < MOST_TRACKS {
            tracks.extend(Track::parse(track)?);
        }
    }
    Ok(tracks)
}

/// The contents of a full box that begins with two times, after those; and the width of a time.
fn after_times<'a>(parent: Reader<'a>, tag: &Tag) -> Result<(Reader<'a>, usize)> {
    let mut contents = parent.require(tag)?;
    let len = if contents.version_and_flags()?.0 == 1 { 8 } else { 4 };
    contents.take(2 * len)?;
    Ok((contents, len))
}

/// A full box that begins with the number of its entries.
fn list(mut contents: Reader<'_>) -> Result<(u64, Reader<'_>)> {
    contents.version_and_flags()?;
    Ok((contents.number(4)?, contents))
}

impl<'a> Track<'a> {
    fn parse(track: Reader<'a>) -> Result<Option<Self>> {
        let media = track.require(b"mdia")?;
        if !matches!(media.require(b"hdlr")?.0.get(8..12), Some(b"pict" | b"vide" | b"auxv")) {
            return Ok(None);
        }
        let (mut header, time_len) = after_times(track, b"tkhd")?;
        let (id, _reserved, duration) =
            (header.number(4)?, header.take(4)?, header.number(time_len)?);
        let is_endless = duration == u64::MAX >> (64 - 8 * time_len);

        let table = media.require(b"minf")?.require(b"stbl")?;
        let description = list(table.require(b"stsd")?)?.1.boxes().next();
        let (kind, mut description) = description.ok_or_else(Error::truncated)??;
        description.take(24)?;
        let size = (description.number(2)? as usize, description.number(2)? as usize);
        description.take(50)?;

        let mut links = Vec::new();
        for link in track.find(b"tref")?.unwrap_or_default().boxes().take(16) {
            let (kind, mut link) = link?;
            links.extend(link.number(4).map(|to| (kind, to)));
        }
        let samples = samples(table)?;
        let ticks_per_second = after_times(media, b"mdhd")?.0.number(4)?;
        let timeline = Timeline {
            frames: samples.len(),
            delays: delays(table, samples.len(), ticks_per_second)?,
            plays: Some(plays(track, (!is_endless).then_some(duration))?),
        };
        let properties = description.boxes().map_while(Result::ok).take(64).collect();
        let track = Self { id, kind, size, properties, links, samples, timeline };
        Ok(Some(track).filter(|track| !track.samples.is_empty()))
    }
}

/// Samples lie one after another in chunks, and runs of chunks hold equally many.
fn samples(table: Reader<'_>) -> Result<Vec<(u64, u64)>> {
    let (common_len, mut lens) = list(table.require(b"stsz")?)?;
    let count = lens.number(4)? as usize;
    check_frames(count)?;
    let ((chunks, mut offsets), offset_len) = match table.find(b"co64")? {
        Some(wide) => (list(wide)?, 8),
        None => (list(table.require(b"stco")?)?, 4),
    };
    let mut runs = list(table.require(b"stsc")?)?.1;
    let (mut samples, mut per_chunk) = (memory::with_capacity(count)?, 0);
    for chunk in 1..=chunks {
        while { runs }.number(4).is_ok_and(|first| first <= chunk) {
            (_, per_chunk, _) = (runs.take(4)?, runs.number(4)? as usize, runs.take(4)?);
        }
        let mut offset = offsets.number(offset_len)?;
        for _ in 0..per_chunk.min(count - samples.len()) {
            let len = if common_len == 0 { lens.number(4)? } else { common_len };
            if len == 0 {
                return Err(Error::corrupt("a frame has no data"));
            }
            samples.push((offset, len));
            offset = offset.saturating_add(len);
        }
    }
    Ok(samples)
}

/// In milliseconds. Each frame's end is rounded, so that the errors do not add up.
fn delays(table: Reader<'_>, frames: usize, ticks_per_second: u64) -> Result<Vec<u32>> {
    let (count, mut runs) = list(table.require(b"stts")?)?;
    let milliseconds = |ticks: u64| (ticks * 1000 + ticks_per_second / 2) / ticks_per_second.max(1);
    let (mut delays, mut now) = (memory::with_capacity(frames)?, 0);
    for _ in 0..count {
        let (repeats, ticks) = (runs.number(4)? as usize, runs.number(4)?);
        for _ in 0..repeats.min(frames - delays.len()) {
            let delay = milliseconds(now + ticks) - milliseconds(now);
            delays.push(u32::try_from(delay).unwrap_or(u32::MAX));
            now += ticks;
        }
    }
    delays.resize(frames, delays.last().copied().unwrap_or(0));
    Ok(delays)
}

/// How many times the edit list has the frames shown; 0 is for ever, as in browsers without one.
fn plays(track: Reader<'_>, duration: Option<u64>) -> Result<u32> {
    let Some(mut edits) = track.find(b"edts")?.unwrap_or_default().find(b"elst")? else {
        return Ok(0);
    };
    let ((version, flags), _count) = (edits.version_and_flags()?, edits.number(4)?);
    if flags & 1 == 0 {
        return Ok(1);
    }
    let once = edits.number(if version == 1 { 8 } else { 4 })?.max(1);
    Ok(duration.and_then(|duration| u32::try_from(duration.div_ceil(once)).ok()).unwrap_or(0))
}
