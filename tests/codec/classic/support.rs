//! Reading and writing by a format's name.

use ferrotype::codec::{Codec, Format, ReadOptions, Result, Source, WriteOptions, limits};
use ferrotype::pixels::{Image, Rect, Rgba};

pub const BLACK: Rgba = [0, 0, 0, 255];
pub const WHITE: Rgba = [255; 4];
pub const RED: Rgba = [255, 0, 0, 255];
pub const BLUE: Rgba = [0, 0, 255, 255];
pub const CLEAR: Rgba = [0; 4];

pub fn codec(name: &str) -> &'static dyn Codec {
    Format::named(name).expect("a format's name").codec
}

/// Reads `part` of a picture, or all of it.
pub fn read_with(
    name: &str,
    bytes: &[u8],
    options: &ReadOptions,
    part: Option<Rect>,
) -> Result<Image> {
    let source = Source::borrowed(bytes);
    let info = codec(name).describe(&source, options)?;
    limits::check_pixels(info.width, info.height, options.max_pixels)?;
    let part = part.unwrap_or(Rect::whole(info.width, info.height));
    let mut image = Image::new(part.width, part.height)?;
    codec(name).decode_part(&source, options, &info, part, image.view_mut())?;
    assert!(info.alpha || image.view().is_opaque());
    Ok(image)
}

pub fn read(name: &str, bytes: &[u8]) -> Result<Image> {
    read_with(name, bytes, &ReadOptions::default(), None)
}

/// The pixels of data that must be recognised and sound.
pub fn pixels(name: &str, bytes: &[u8]) -> Vec<Rgba> {
    assert!(codec(name).recognise(&Source::borrowed(bytes), &ReadOptions::default()));
    read(name, bytes).unwrap().pixels().to_vec()
}

pub fn reds(pixels: &[Rgba]) -> Vec<u8> {
    pixels.iter().map(|pixel| pixel[0]).collect()
}

pub fn write(name: &str, image: &Image, options: &WriteOptions) -> Vec<u8> {
    codec(name).encode(image.view(), options).unwrap().bytes
}

pub fn words(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

pub struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1);
        (self.0 >> 33) as usize % limit
    }

    /// A picture of runs, from single pixels to some hundreds, in a few colours or in many.
    pub fn picture(&mut self, width: usize, height: usize, alphas: &[u8]) -> Image {
        let mut image = Image::new(width, height).unwrap();
        let levels = [4, 256][self.below(2)];
        let mut rest = image.pixels_mut();
        while !rest.is_empty() {
            let most = if self.below(100) == 0 { 600 } else { 3 };
            let (run, after) = rest.split_at_mut(rest.len().min(1 + self.below(most)));
            let [r, g, b] = [(); 3].map(|()| (self.below(levels) * 256 / levels) as u8);
            run.fill([r, g, b, alphas[self.below(alphas.len())]]);
            rest = after;
        }
        image
    }

    pub fn part(&mut self, image: &Image) -> Rect {
        let (x, y) = (self.below(image.width()), self.below(image.height()));
        let (width, height) = (self.below(image.width() - x), self.below(image.height() - y));
        Rect { x, y, width: width + 1, height: height + 1 }
    }
}
