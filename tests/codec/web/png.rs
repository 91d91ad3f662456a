use std::io::Cursor;

use ferrotype::codec::formats::png::Png;
use ferrotype::codec::{Codec, ReadOptions, Source, WriteOptions};
use ferrotype::pixels::Image;
use ferrotype::pixels::parallel::Threads;

use crate::common::{Random, frames, painted, ppm, read, read_with, scene, through};

/// The stored samples, as the `png` crate reads them.
fn samples(file: &[u8]) -> Vec<u8> {
    let mut options = png::DecodeOptions::default();
    options.set_ignore_adler32(false);
    let mut reader =
        png::Decoder::new_with_options(Cursor::new(file), options).read_info().unwrap();
    let mut samples = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut samples).unwrap();
    samples
}

fn pictures() -> Vec<Image> {
    let mut random = Random(3);
    let sizes = [(1, 1), (2, 7), (9, 3), (33, 40), (700, 600)];
    let mut all: Vec<_> = sizes.iter().map(|&(width, height)| scene(width, height)).collect();
    all.push(painted(300, 250, |_, _| [0; 4].map(|_| random.below(256) as u8)));
    all.push(painted(900, 400, |x, y| {
        [(x / 90 * 20) as u8, (y / 70 * 30) as u8, 9, (x % 3 * 99) as u8]
    }));
    all
}

#[test]
fn another_decoder_reads_what_we_write() {
    let layouts: [(bool, bool, &[usize]); 4] = [
        (false, true, &[0, 1, 2, 3]),
        (false, false, &[0, 1, 2]),
        (true, true, &[0, 3]),
        (true, false, &[0]),
    ];
    for image in pictures() {
        for (grey, with_alpha, channels) in layouts {
            let options =
                WriteOptions { grey, with_alpha, threads: Threads::new(3), ..Default::default() };
            let file = Png.encode(image.view(), &options).unwrap().bytes;
            let expected =
                image.pixels().iter().flat_map(|pixel| channels.iter().map(|&c| pixel[c]));
            assert!(expected.eq(samples(&file)), "{} wide, {channels:?}", image.width());
            assert!(channels.len() < 4 || read(&Png, &file).unwrap() == image);
        }
    }
}

#[test]
fn every_filter_is_undone() {
    use png::{ColorType, Filter};
    let filters =
        [Filter::NoFilter, Filter::Sub, Filter::Up, Filter::Avg, Filter::Paeth, Filter::Adaptive];
    let options = ReadOptions { threads: Threads::new(3), ..ReadOptions::default() };
    for (image, filter) in pictures().iter().flat_map(|image| filters.map(|filter| (image, filter)))
    {
        for colour in [ColorType::Rgb, ColorType::Rgba] {
            let stored = |image: &Image| -> Vec<u8> {
                image
                    .pixels()
                    .iter()
                    .flat_map(|pixel| &pixel[..colour.samples()])
                    .copied()
                    .collect()
            };
            let mut file = Vec::new();
            let mut encoder =
                png::Encoder::new(&mut file, image.width() as u32, image.height() as u32);
            encoder.set_color(colour);
            encoder.set_compression(png::Compression::Fast);
            encoder.set_filter(filter);
            encoder.write_header().unwrap().write_image_data(&stored(image)).unwrap();
            let ours = read_with(&Png, &file, &options).unwrap();
            assert!(stored(&ours) == stored(image), "{} wide, {filter:?}", image.width());
        }
    }
}

#[test]
fn drawings_are_no_larger_than_libpng_makes_them_and_grain_not_much() {
    let mut random = Random(1);
    let grain = painted(640, 400, |x, y| {
        let noise = random.below(4) + random.below(4);
        [x / 5 + noise, y / 3 + noise, (x + y) / 9 + noise, 255].map(|c| c as u8)
    });
    let drawing =
        painted(640, 400, |x, y| [(x / 9) as u8, (y / 7) as u8, (x * y / 5000) as u8, 255]);
    for (image, percent) in [(grain, 106), (drawing, 100)] {
        let options =
            WriteOptions { with_alpha: false, interlace: true, ..WriteOptions::default() };
        let ours = Png.encode(image.view(), &options).unwrap().bytes.len();
        let theirs = through("pnmtopng -interlace", &ppm(&image)).len();
        assert!(100 * ours <= percent * theirs, "{ours} against {theirs}");
    }
}

#[test]
fn an_animation_comes_back_with_its_timing() {
    let images = [scene(20, 10), painted(20, 10, |x, _| [1, 2, 3, x as u8 * 9])];
    let options = WriteOptions { delay: 70_000, plays: 3, ..WriteOptions::default() };
    let file = Png.encode_many(&images.each_ref().map(Image::view), &options).unwrap().bytes;
    assert_eq!(frames(&Png, &file, &ReadOptions::default()).unwrap(), images);
    let timeline = Png.timeline(&Source::borrowed(&file), &ReadOptions::default()).unwrap();
    assert_eq!((timeline.delays, timeline.plays), (vec![70_000; 2], Some(3)));
    let theirs = through(
        "ffmpeg -v error -f apng -read_ahead_limit -1 -i cache:pipe:0 -vsync 0 -f rawvideo -",
        &file,
    );
    assert_eq!(theirs, images.map(|image| image.pixels().concat()).concat());
}

#[test]
fn comments_come_back_up_to_the_limit() {
    let comment = |text: &str| {
        let options = WriteOptions { comment: Some(text.into()), ..WriteOptions::default() };
        let file = Png.encode(scene(1, 1).view(), &options).unwrap().bytes;
        Png.describe(&Source::borrowed(&file), &ReadOptions::default()).unwrap().metadata.comment
    };
    for text in ["café".into(), "5 €".into(), "é".repeat(2000), "€".repeat(2000)] {
        assert_eq!(comment(&text), Some(text));
    }
    assert_eq!(comment(&"x".repeat(ferrotype::codec::limits::MAX_METADATA_BYTES + 1)), None);
}
