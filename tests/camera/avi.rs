//! Writing AVI files and reading them back.

use std::time::Duration;

use ferrotype::camera::avi::{Reader, Writer, chunk_payload, decode_all};
use ferrotype::camera::{Format, Frame};
use ferrotype::codec::{Kind, Source};
use ferrotype::pixels::Image;

use crate::common::{Disk, FRAME_TIME, format, numbered_frame};

const ROOMY: usize = 1 << 20;

fn frames(format: Format, count: u32) -> Vec<Frame> {
    (0..count).map(|number| numbered_frame(format, number)).collect()
}

fn pictures(frames: &[Frame]) -> Vec<Image> {
    frames.iter().map(|frame| frame.decode().unwrap()).collect()
}

/// Writes frames until the disk is full.
fn written(mut writer: Writer, frames: &[Frame], room: usize) -> Vec<u8> {
    let mut disk = Disk::with_room(room);
    let all =
        frames.iter().try_for_each(|frame| writer.write(&mut disk, &chunk_payload(frame).unwrap()));
    assert_eq!(all.and(writer.finish(&mut disk, FRAME_TIME)).is_ok(), room == ROOMY);
    disk.file.into_inner()
}

fn sample() -> (Vec<Frame>, Vec<u8>) {
    let format = format(b"YUY2", 4, 2);
    let frames = frames(format, 5);
    let file = written(Writer::new(format, 0), &frames, ROOMY);
    (frames, file)
}

fn played(file: &[u8]) -> Vec<Image> {
    let source = Source::borrowed(file);
    let mut reader = Reader::new(&source).unwrap();
    let mut frames = Vec::new();
    while reader.advance(&source).unwrap() {
        frames.extend(reader.frame(&source, Duration::ZERO).unwrap());
    }
    pictures(&frames)
}

fn word(file: &[u8], at: usize) -> usize {
    u32::from_le_bytes(*file[at..].first_chunk().unwrap()) as usize
}

#[test]
fn every_raw_encoding_round_trips_at_odd_sizes() {
    let names = [
        b"YUYV", b"YVYU", b"UYVY", b"NV12", b"NV21", b"YU12", b"YV12", b"GREY", b"RGB3", b"BGR3",
        b"BGR4",
    ];
    for format in names.into_iter().flat_map(|name| [format(name, 5, 3), format(name, 8, 2)]) {
        let frames = frames(format, 3);
        assert_eq!(played(&written(Writer::new(format, 0), &frames, ROOMY)), pictures(&frames));
    }
}

#[test]
fn sizes_counts_and_the_index_are_right() {
    let (_, file) = sample();
    let index = 240 + 5 * 24;
    assert_eq!((word(&file, 4), file.len()), (file.len() - 8, index + 8 + 5 * 16));
    // Frame time, byte rate, flags, the three counts, the image's size, and the list's length.
    let words = [32, 36, 44, 48, 140, 224, 184, 232].map(|at| word(&file, at));
    assert_eq!(words, [40_000, 400, 0x10, 5, 5, 5, 16, 4 + 5 * 24]);
    assert_eq!(&file[index..index + 4], b"idx1");
    for (number, entry) in file[index + 8..].chunks(16).enumerate() {
        assert_eq!([4, 8, 12].map(|at| word(entry, at)), [0x10, 4 + 24 * number, 16]);
        assert_eq!(file[236 + word(entry, 8)..][..4], entry[..4]);
    }
}

#[test]
fn a_long_file_goes_on_in_further_segments_with_no_index() {
    let (frames, _) = sample();
    let file = written(Writer::new(*frames[0].format(), 0).with_segment_limit(50), &frames, ROOMY);
    let (mut at, mut segments) = (0, Vec::new());
    while at < file.len() {
        segments.push((&file[at + 8..at + 12], word(&file, at + 4)));
        at += 8 + word(&file, at + 4);
    }
    assert_eq!(segments, [(&b"AVI "[..], 232 + 48), (b"AVIX", 16 + 48), (b"AVIX", 16 + 24)]);
    assert_eq!([44, 48, 224].map(|at| word(&file, at)), [0, 2, 5]);
    assert_eq!(played(&file), pictures(&frames));
}

#[test]
fn a_disk_that_fills_at_any_byte_leaves_the_whole_frames_in_a_sound_file() {
    let (frames, whole) = sample();
    for room in 240 + 24..whole.len() {
        let file = written(Writer::new(*frames[0].format(), 0), &frames, room);
        let count = ((room - 240) / 24).min(5);
        assert_eq!(played(&file), pictures(&frames[..count]));
        assert_eq!((word(&file, 4), word(&file, 48)), (file.len() - 8, count));
    }
}

#[test]
fn a_file_cut_anywhere_plays_its_whole_frames_or_is_refused() {
    let (_, file) = sample();
    for len in 0..file.len() {
        let count = (len.saturating_sub(240) / 24).min(5);
        assert_eq!(decode_all(&file[..len], 1000).ok(), (count > 0).then_some(count));
    }
}

#[test]
fn an_altered_byte_costs_no_earlier_frame() {
    let (_, file) = sample();
    for (at, byte) in (0..file.len()).flat_map(|at| [0, 1, 0x7f, 0x80, 0xff].map(|byte| (at, byte)))
    {
        let mut file = file.clone();
        file[at] = byte;
        let earlier = (at.saturating_sub(240) / 24).min(5);
        assert!(decode_all(&file, 1 << 20).unwrap_or(0) >= earlier, "{byte} at {at}");
    }
}

#[test]
fn endless_empty_chunks_are_refused() {
    let (_, file) = sample();
    let padded = [&file[..240], &b"JUNK\0\0\0\0".repeat(70_000), &file[240..]].concat();
    assert_eq!(decode_all(&padded, 1000).unwrap_err().kind, Kind::Limit);
}
