use ferrotype::codec::formats::gif::Gif;
use ferrotype::codec::{Codec, Kind, ReadOptions, Source, WriteOptions};
use ferrotype::pixels::Image;
use ferrotype::pixels::parallel::Threads;

use crate::common::{Random, frames, mean_error, painted, ppm, read, read_with, scene, through};

fn speckled(width: usize, height: usize, colours: usize) -> Image {
    let mut random = Random(5);
    painted(width, height, |x, y| {
        let index = if y % 50 < 30 { x / 200 % colours } else { random.below(colours) };
        [index as u8, 7, 200 - (index % 9) as u8, 255]
    })
}

#[test]
fn up_to_256_colours_are_exact() {
    let options = ReadOptions { threads: Threads::new(3), ..ReadOptions::default() };
    for colours in [1, 2, 3, 16, 255, 256] {
        let image = speckled(700, 600, colours);
        let file = Gif.encode(image.view(), &WriteOptions::default()).unwrap().bytes;
        assert!(through("convert gif:- -depth 8 ppm:-", &file) == ppm(&image), "{colours}");
        let interlaced = through("pamtogif -quiet -interlace -noclear", &ppm(&image));
        for file in [file, interlaced] {
            assert!(read_with(&Gif, &file, &options).unwrap() == image, "{colours}");
        }
    }
}

#[test]
fn the_end_code_has_the_right_width_at_every_length() {
    let image = speckled(1, 900, 4);
    for height in 30..330 {
        let part = image.view().crop(ferrotype::pixels::Rect::whole(1, height));
        let file = Gif.encode(part, &WriteOptions::default()).unwrap().bytes;
        let mut options = gif::DecodeOptions::new();
        options.check_lzw_end_code(true);
        let mut decoder = options.read_info(&file[..]).unwrap();
        assert_eq!(decoder.read_next_frame().unwrap().unwrap().buffer.len(), height);
        assert!(decoder.read_next_frame().unwrap().is_none());
    }
}

#[test]
fn more_colours_are_quantised_and_keep_their_transparency() {
    let mut image = scene(300, 200);
    image.pixels_mut()[..77].fill([0; 4]);
    for (dither, most) in [(false, 6.0), (true, 9.0)] {
        let options = WriteOptions { dither, ..WriteOptions::default() };
        let back = read(&Gif, &Gif.encode(image.view(), &options).unwrap().bytes).unwrap();
        assert!(back.pixels().iter().zip(image.pixels()).all(|(a, b)| a[3] == b[3]));
        assert!(mean_error(&back, &image) < most, "{}", mean_error(&back, &image));
    }
}

#[test]
fn dithering_keeps_local_means() {
    let image = painted(256, 256, |x, y| [x as u8, y as u8, 0, 255]);
    let error = |dither| {
        let options = WriteOptions { dither, ..WriteOptions::default() };
        let back = read(&Gif, &Gif.encode(image.view(), &options).unwrap().bytes).unwrap();
        let column =
            |x: usize| back.view().rows().map(|row| i64::from(row[x][0]) - x as i64).sum::<i64>();
        (16..240).map(|x| column(x).abs()).sum::<i64>()
    };
    assert!(2 * error(true) < error(false));
}

#[test]
fn an_animation_comes_back_with_its_timing() {
    let holed = painted(20, 10, |x, _| if x < 5 { [0; 4] } else { [9, 8, 7, 255] });
    let images = [speckled(20, 10, 9), holed, speckled(20, 10, 2)];
    for plays in [0, 1, 4] {
        let options = WriteOptions { delay: 250, plays, ..WriteOptions::default() };
        let file = Gif.encode_many(&images.each_ref().map(Image::view), &options).unwrap().bytes;
        assert_eq!(frames(&Gif, &file, &ReadOptions::default()).unwrap(), images);
        let source = Source::borrowed(&file);
        let timeline = Gif.timeline(&source, &ReadOptions::default()).unwrap();
        assert_eq!((timeline.delays, timeline.plays), (vec![250; 3], Some(plays)));
        let past = ReadOptions { index: Some(3), ..ReadOptions::default() };
        assert_eq!(Gif.describe(&source, &past).unwrap_err().kind, Kind::NoSuchIndex);
    }
}

#[test]
fn an_impossible_size_is_refused_from_the_header() {
    let mut file = Gif.encode(scene(4, 4).view(), &WriteOptions::default()).unwrap().bytes;
    file[6..10].fill(0x50);
    let error = Gif.describe(&Source::borrowed(&file), &ReadOptions::default()).unwrap_err();
    assert!(error.message.contains("cannot hold 20560x20560"), "{error}");
}
