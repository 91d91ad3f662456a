//! Our own codecs beside the crates that could take their place, as a table in Markdown.
//!
//! A read goes from a file's bytes to RGBA pixels, and a write the other way. `run` makes the files.

mod crates;

use std::hint::black_box;
use std::time::{Duration, Instant};

use ferrotype::codec::options::Compression;
use ferrotype::codec::{Format, Plan, ReadOptions, Source, WriteOptions, deflate};
use ferrotype::pixels::Image;
use ferrotype::pixels::parallel::Threads;
use tiff::encoder::{Compression as TiffCompression, DeflateLevel};

fn file(name: &str) -> Vec<u8> {
    let path = format!("{}/target/bench/{name}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read(&path).unwrap_or_else(|error| panic!("{path}: {error}"))
}

fn format(name: &str) -> &'static Format {
    Format::named(name).unwrap()
}

fn read(name: &str, bytes: &[u8], threads: Threads) -> Image {
    let (source, options) =
        (Source::borrowed(bytes), ReadOptions { threads, ..Default::default() });
    Plan::new(format(name), &source, options).unwrap().render_all(&source).unwrap().0
}

/// Prints a row. `remark` compares our result with the crate's.
fn race<A, B>(
    work: &str,
    peer: &str,
    ours: impl Fn(Threads) -> A,
    theirs: impl Fn() -> B,
    remark: impl Fn(A, B) -> String,
) {
    let contenders: [&dyn Fn(); 3] =
        [&|| drop(black_box(theirs())), &|| drop(black_box(ours(Threads::ONE))), &|| {
            drop(black_box(ours(Threads::default())))
        }];
    // They take turns, so that a busy machine slows them alike.
    let (mut best, start, mut rounds) = ([f64::INFINITY; 3], Instant::now(), 0);
    while rounds < 3 || start.elapsed() < Duration::from_millis(1500) {
        for (best, contender) in best.iter_mut().zip(contenders) {
            let start = Instant::now();
            contender();
            *best = best.min(start.elapsed().as_secs_f64() * 1000.0);
        }
        rounds += 1;
    }
    let [crate_ms, one, all] = best;
    println!(
        "| {work} | {peer} | {crate_ms:.1} | {one:.1} | {all:.1} | {:.1} | {:.1} | {} |",
        crate_ms / one,
        crate_ms / all,
        remark(ours(Threads::default()), theirs())
    );
}

/// Two JPEG decoders may round differently, but a time means nothing if the picture is another.
fn check_pixels(ours: Image, theirs: Vec<u8>) -> String {
    let ours = ours.pixels().as_flattened();
    assert_eq!(ours.len(), theirs.len());
    let error: u64 = ours.iter().zip(&theirs).map(|(a, b)| u64::from(a.abs_diff(*b))).sum();
    assert!(error < ours.len() as u64, "the two pictures differ");
    String::new()
}

fn sizes(ours: Vec<u8>, theirs: Vec<u8>) -> String {
    format!("{:.2}", ours.len() as f64 / theirs.len() as f64)
}

fn reads() {
    type Reader = fn(&[u8]) -> Vec<u8>;
    let rows: [(&str, &str, &str, &str, Reader); 8] = [
        ("JPEG", "baseline.jpg", "jpeg", "zune-jpeg", crates::read_jpeg),
        ("JPEG, progressive", "progressive.jpg", "jpeg", "zune-jpeg", crates::read_jpeg),
        ("JPEG, 5640x3172", "large.jpg", "jpeg", "zune-jpeg", crates::read_jpeg),
        ("PNG", "picture.png", "png", "png", crates::read_png),
        ("PNG, soft alpha", "alpha.png", "png", "png", crates::read_png),
        ("GIF", "picture.gif", "gif", "gif", crates::read_gif),
        ("TIFF, LZW", "lzw.tif", "tiff", "tiff", crates::read_tiff),
        ("TIFF, deflate", "deflate.tif", "tiff", "tiff", crates::read_tiff),
    ];
    for (work, name, format, peer, theirs) in rows {
        let bytes = file(name);
        let ours = |threads| read(format, &bytes, threads);
        race(&format!("Read {work}"), &format!("`{peer}`"), ours, || theirs(&bytes), check_pixels);
    }
}

fn writes(picture: &Image) {
    let few_colours = read("gif", &file("fewer.gif"), Threads::ONE);
    let row =
        |work, peer, name, picture: &Image, compression, theirs: &dyn Fn(&Image) -> Vec<u8>| {
            let ours = |threads| {
                let options =
                    WriteOptions { threads, compression, quality: 90, ..Default::default() };
                format(name).codec.encode(picture.view(), &options).unwrap().bytes
            };
            race(work, peer, ours, || theirs(picture), sizes);
        };
    row("Write JPEG", "`jpeg-encoder`", "jpeg", picture, None, &crates::write_jpeg);
    for (peer, level) in
        [("`png`, balanced", png::Compression::Balanced), ("`png`, fast", png::Compression::Fast)]
    {
        row("Write PNG", peer, "png", picture, None, &|picture| crates::write_png(picture, level));
    }
    row("Write GIF", "`gif`", "gif", &few_colours, None, &crates::write_gif);
    let balanced = TiffCompression::Deflate(DeflateLevel::Balanced);
    for (work, ours, theirs) in [
        ("Write TIFF, LZW", Compression::Lzw, TiffCompression::Lzw),
        ("Write TIFF, deflate", Compression::Deflate, balanced),
    ] {
        let theirs = |picture: &Image| crates::write_tiff(picture, theirs);
        row(work, "`tiff`", "tiff", picture, Some(ours), &theirs);
    }
}

/// Deflate alone, of RGB rows in which each sample is the difference from the one on its left.
fn deflating(picture: &Image) {
    let row_len = picture.width() * 3;
    let mut samples = crates::rgb(picture);
    for row in samples.chunks_mut(row_len) {
        (3..row_len).rev().for_each(|at| row[at] = row[at].wrapping_sub(row[at - 3]));
    }
    let pieces: Vec<_> = samples.chunks(deflate::PIECE_LEN.next_multiple_of(row_len)).collect();
    let ours = |threads| {
        let fill = |index: usize, rows: &mut deflate::Rows| {
            rows.bytes.extend_from_slice(pieces[index]);
            rows.starts.extend((0..pieces[index].len()).step_by(row_len));
            Ok(())
        };
        deflate::zlib_rows::<1>(pieces.len(), 3, threads, fill).unwrap()
    };
    for level in [6, 2] {
        let peer = format!("`zlib-rs`, level {level}");
        race("Deflate", &peer, ours, || crates::deflate(&samples, level), sizes);
    }
}

fn main() {
    let all = Threads::default().count();
    println!("\n### Our codecs beside crates\n");
    println!(
        "| Work | Crate | Crate, ms | Ours on 1 thread, ms | On {all}, ms | Times faster on 1 | On {all} | Our size / the crate's |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    reads();
    let picture = read("ppm", &file("picture.ppm"), Threads::ONE);
    writes(&picture);
    deflating(&picture);
}
