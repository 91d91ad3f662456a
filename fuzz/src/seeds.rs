//! Sound inputs to start from. `fuzz/varieties` adds those that only other programs write.

use std::fs::{self, File};
use std::path::Path;
use std::time::Duration;

use ferrotype::camera::{self, Layout, avi};
use ferrotype::codec::options::{ByteOrder, Compression, Resolution};
use ferrotype::codec::{FORMATS, Format, WriteOptions};
use ferrotype::pixels::Image;

use crate::dice::Dice;

const ENCODINGS: [&str; 8] = ["YUY2", "UYVY", "NV12", "I420", "Y800", "BGR3", "BGR4", "MJPG"];

const OPTIONS: &str = "-alpha 0.5,-ascii 1,-background #123,-byteorder bigendian,\
    -compression deflate,-cutoff 3,-dither 1,-dpi 96,-fast,-fit {8 8},-foreground red,-frame 1,\
    -gamma 2.2,-grayscale,-height 4,-index 1,-map agc,-matte 0,-max 9,-min 1,-name a,-nchan 3,\
    -nomap 1,-optimize,-orient 1,-pixeltype float,-printagc 1,-progressive,-quality 50,\
    -resolution {72 1i},-resolution 3c 4m,-saturation 7,-scale 2,-scaletoheight 3,\
    -scaletowidth 3,-scanorder BottomUp,-skipbytes 2,-smooth 9,-tag a b,-useheader 0,\
    -uuencode 0,-verbose 1,-width 4,-withalpha 1,-xresolution 9p -yresolution 2i,-zoom 2 3";

pub fn write(target: &str, folder: &Path) {
    let seeds = match target {
        "avi" => return ENCODINGS.into_iter().for_each(|fourcc| film(fourcc, folder)),
        "dted" => vec![terrain()],
        "flir" => (0..4).map(thermogram).collect(),
        "options" => FORMATS
            .iter()
            .flat_map(|format| OPTIONS.split(',').map(|words| format!("{} {words}", format.name)))
            .map(String::into_bytes)
            .collect(),
        name => Format::named(name).map(written).unwrap_or_default(),
    };
    for (number, seed) in seeds.iter().enumerate() {
        fs::write(folder.join(format!("seed-{number}")), seed).expect("cannot write a seed");
    }
}

fn picture(width: usize, height: usize, dice: &mut Dice) -> Image {
    let mut image = Image::new(width, height).unwrap();
    let (levels, alphas) = (dice.pick(&[2, 4, 256]), dice.pick(&[[255, 255], [0, 255], [90, 255]]));
    for run in image.pixels_mut().chunks_mut(3) {
        let [r, g, b] = [(); 3].map(|()| (dice.below(levels) * 255 / (levels - 1)) as u8);
        run.fill([r, g, b, dice.pick(&alphas)]);
    }
    image
}

/// What our writer makes with many mixtures of its options.
fn written(format: &Format) -> Vec<Vec<u8>> {
    use Compression::{Deflate, Jpeg, LogLuv, Lzw, PackBits, PixarLog, Rle};
    let mut dice = Dice::new(format.name.as_bytes());
    let methods = [Compression::None, Rle, Deflate, Jpeg, LogLuv, Lzw, PackBits, PixarLog];
    let attempts = (0..64).filter_map(|_| {
        let options = WriteOptions {
            grey: dice.one_in(4),
            with_alpha: dice.one_in(2),
            compression: (!dice.one_in(4)).then(|| dice.pick(&methods)),
            byte_order: dice.pick(&[ByteOrder::Little, ByteOrder::Big]),
            resolution: dice.one_in(2).then_some(Resolution::Dpi(72.0, 96.0)),
            comment: dice.one_in(2).then(|| "a comment".into()),
            tags: vec![("Title".into(), "é€".repeat(dice.pick(&[1, 600])))],
            optimize: dice.one_in(2),
            progressive: dice.one_in(2),
            ascii: dice.one_in(2),
            channels: 1 + dice.below(4),
            ..WriteOptions::default()
        };
        let (width, height) = (1 + dice.below(18), 1 + dice.below(18));
        let [first, second] = [(); 2].map(|()| picture(width, height, &mut dice));
        match dice.one_in(3) {
            true => format.codec.encode_many(&[first.view(), second.view()], &options).ok(),
            false => format.codec.encode(first.view(), &options).ok(),
        }
    });
    attempts.map(|encoded| encoded.bytes).collect()
}

fn film(name: &str, folder: &Path) {
    let fourcc = name.as_bytes().first_chunk().unwrap();
    let format = camera::Format::new(*fourcc, (6, 4), (1, 25)).unwrap();
    let still = picture(6, 4, &mut Dice::new(fourcc));
    let jpeg = Format::named("jpeg").unwrap().codec.encode(still.view(), &WriteOptions::default());
    let frame = Layout::packed(format).frame(&jpeg.unwrap().bytes, Duration::ZERO).unwrap();
    let mut writer = avi::Writer::new(format, 0);
    let mut file = File::create(folder.join(format!("seed-{name}"))).unwrap();
    for _ in 0..2 {
        writer.write(&mut file, &avi::chunk_payload(&frame).unwrap()).unwrap();
    }
    writer.finish(&mut file, Duration::from_millis(40)).unwrap();
}

/// Two columns of three elevations.
fn terrain() -> Vec<u8> {
    let mut file = format!("{:361}00030002{:3059}", "UHL1", "").into_bytes();
    for column in 0..2 {
        let record = [0xaa, 0, 0, column, 0, column, 0, 0, 0, 9, 0x80, 5, 0xff, 0xff];
        file.extend(record);
        file.extend(record.map(u32::from).iter().sum::<u32>().to_be_bytes());
    }
    file
}

fn thermogram(sample_type: u8) -> Vec<u8> {
    let mut file = b"FPF Public Image Format".to_vec();
    file.resize(42, 0);
    file.extend([sample_type, 0, 3, 0, 2, 0]);
    file.resize(892, 0);
    file.extend(40..88);
    file
}
