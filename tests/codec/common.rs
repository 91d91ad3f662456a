//! What the tests share.

use std::io::Write;
use std::process::{Command, Stdio};

use ferrotype::codec::{Codec, ReadOptions, Result, Source};
use ferrotype::pixels::{Image, Rgba};

/// A seeded generator, so that a failure can be repeated.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % limit
    }
}

pub fn painted(width: usize, height: usize, mut paint: impl FnMut(usize, usize) -> Rgba) -> Image {
    let mut image = Image::new(width, height).unwrap();
    for (at, pixel) in image.pixels_mut().iter_mut().enumerate() {
        *pixel = paint(at % width, at / width);
    }
    image
}

/// An opaque picture with gradients, edges and a little noise.
pub fn scene(width: usize, height: usize) -> Image {
    let mut random = Random(7);
    painted(width, height, |x, y| {
        let (noise, square) = (random.below(9), (x / 21 + y / 13) % 2 * 90);
        [x * 200 / width + noise, y * 150 / height + square, (x + y) % 200 + noise, 255]
            .map(|c| c as u8)
    })
}

pub fn read_with(codec: &dyn Codec, bytes: &[u8], options: &ReadOptions) -> Result<Image> {
    let source = Source::borrowed(bytes);
    let info = codec.describe(&source, options)?;
    ferrotype::codec::limits::check_pixels(info.width, info.height, options.max_pixels)?;
    let mut image = Image::new(info.width, info.height)?;
    codec.decode(&source, options, image.view_mut())?;
    Ok(image)
}

pub fn read(codec: &dyn Codec, bytes: &[u8]) -> Result<Image> {
    read_with(codec, bytes, &ReadOptions::default())
}

/// Every finished frame of an animation; none for a still.
pub fn frames(codec: &dyn Codec, bytes: &[u8], options: &ReadOptions) -> Result<Vec<Image>> {
    let mut frames = Vec::new();
    if let Some(mut animation) = codec.animate(bytes.to_vec().into(), options)? {
        while let Some(frame) = animation.next_frame()? {
            frames.push(Image::copy_of(frame)?);
        }
    }
    Ok(frames)
}

/// What another program, given as words with spaces between, makes of `input`.
pub fn through(command: &str, input: &[u8]) -> Vec<u8> {
    let mut words = command.split_whitespace();
    let mut program = Command::new(words.next().unwrap());
    let child = program.args(words).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
    let mut child = child.unwrap_or_else(|error| panic!("cannot run {command}: {error}"));
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    assert!(output.status.success(), "{command} failed");
    output.stdout
}

/// The picture's colours as a PPM file.
pub fn ppm(image: &Image) -> Vec<u8> {
    let header = format!("P6\n{} {}\n255\n", image.width(), image.height());
    header.bytes().chain(image.pixels().iter().flat_map(|pixel| pixel[..3].to_vec())).collect()
}

/// The mean difference of two pictures' samples.
pub fn mean_error(a: &Image, b: &Image) -> f64 {
    assert_eq!((a.width(), a.height()), (b.width(), b.height()));
    let pairs = a.pixels().as_flattened().iter().zip(b.pixels().as_flattened());
    pairs.map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / (3 * a.pixels().len()) as f64
}
