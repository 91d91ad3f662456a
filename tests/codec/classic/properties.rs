//! What holds for every writer and its reader.

use ferrotype::codec::options::{ByteOrder, Compression};
use ferrotype::codec::{FORMATS, Format, ReadOptions, Source, WriteOptions};
use ferrotype::pixels::Image;
use ferrotype::pixels::parallel::Threads;

use super::support::{Dice, read, read_with, write};

const OPAQUE: &[u8] = &[255];
const ANY: &[u8] = &[0, 1, 128, 255];

/// Each way of writing that loses nothing, and the alphas that it can hold.
fn lossless() -> Vec<(&'static str, WriteOptions, &'static [u8])> {
    let usual = || WriteOptions { threads: Threads::new(3), ..WriteOptions::default() };
    let packed = |compression| WriteOptions { compression: Some(compression), ..usual() };
    let mut ways = vec![
        ("bmp", usual(), OPAQUE),
        ("ico", usual(), &[0, 255][..]),
        ("xpm", usual(), OPAQUE),
        ("ppm", usual(), OPAQUE),
        ("ppm", WriteOptions { ascii: true, ..usual() }, OPAQUE),
        ("raw", WriteOptions { channels: 3, ..usual() }, OPAQUE),
        ("raw", WriteOptions { channels: 4, bottom_up: true, ..usual() }, ANY),
        ("tiff", WriteOptions { byte_order: ByteOrder::Big, ..usual() }, OPAQUE),
        ("tiff", packed(Compression::Lzw), OPAQUE),
        ("tiff", packed(Compression::Deflate), OPAQUE),
        ("tiff", packed(Compression::PackBits), OPAQUE),
    ];
    for compression in [Compression::None, Compression::Rle] {
        ways.push(("pcx", packed(compression), OPAQUE));
        for name in ["sgi", "sun", "tga"] {
            ways.push((name, packed(compression), ANY));
            ways.push((name, WriteOptions { with_alpha: false, ..packed(compression) }, OPAQUE));
        }
    }
    ways
}

#[test]
fn whole_pictures_and_their_parts_come_back() {
    let mut dice = Dice(1);
    let reading = ReadOptions { threads: Threads::new(3), ..ReadOptions::default() };
    for (name, options, alphas) in lossless() {
        // The last size is enough for threads.
        let large = if name == "ico" { (256, 256) } else { (701, 603) };
        for (width, height) in [(1, 1), (1, 9), (2, 3), (7, 1), (33, 17), (255, 9), large] {
            let image = dice.picture(width, height, alphas);
            let bytes = write(name, &image, &options);
            let context = format!("{name} {width}x{height} {:?}", options.compression);
            assert!(read_with(name, &bytes, &reading, None).as_ref() == Ok(&image), "{context}");
            let part = dice.part(&image);
            let expected = Image::copy_of(image.view().crop(part)).unwrap();
            assert!(
                read_with(name, &bytes, &reading, Some(part)) == Ok(expected),
                "{context} {part:?}"
            );
        }
    }
}

#[test]
fn a_cut_file_is_an_error_unless_no_pixel_is_missing() {
    let mut dice = Dice(2);
    let ways = lossless().into_iter().chain([("xbm", WriteOptions::default(), ANY)]);
    for (name, options, alphas) in ways {
        let bytes = write(name, &dice.picture(9, 4, alphas), &options);
        let whole = read(name, &bytes).unwrap();
        // Nothing shows that the last decimal sample has lost a digit.
        let last = bytes.len() - if options.ascii { 4 } else { 0 };
        for len in 0..last {
            match read(name, &bytes[..len]) {
                Ok(image) => assert_eq!(image, whole, "{name} cut to {len}"),
                Err(error) => assert!(!error.message.is_empty()),
            }
        }
    }
}

#[test]
fn altered_bytes_give_a_picture_or_an_error() {
    let mut dice = Dice(3);
    let reading = ReadOptions { max_pixels: 1 << 16, ..ReadOptions::default() };
    for (name, options, alphas) in lossless() {
        let sound = write(name, &dice.picture(11, 5, alphas), &options);
        for _ in 0..1000 {
            let mut bytes = sound.clone();
            for _ in 0..=dice.below(3) {
                let value = [0, 255, dice.below(9), dice.below(256)][dice.below(4)];
                bytes[dice.below(sound.len())] = value as u8;
            }
            if let Err(error) = read_with(name, &bytes, &reading, None) {
                assert!(!error.message.is_empty());
            }
        }
    }
}

fn claimants(bytes: &[u8]) -> Vec<&'static str> {
    let claims = |format: &&Format| {
        format.codec.recognise(&Source::borrowed(bytes), &ReadOptions::default())
    };
    FORMATS.iter().filter(claims).map(|format| format.name).collect()
}

#[test]
fn only_its_own_format_claims_a_file() {
    let image = Dice(4).picture(20, 20, OPAQUE);
    let others = ["xbm", "png", "jpeg"].map(|name| (name, WriteOptions::default(), OPAQUE));
    for (name, options, _) in lossless().into_iter().chain(others) {
        assert_eq!(claimants(&write(name, &image, &options)), [name]);
    }
}

#[test]
fn nothing_claims_a_list_of_colours() {
    for list in ["", "\n", "red", "{#ff0000 #00ff00}", "#fff #000\n#123 #456", "\n{pink} {plum}"] {
        assert_eq!(claimants(list.repeat(40).as_bytes()), [""; 0], "{list}");
    }
}

#[test]
fn an_empty_picture_is_written_as_a_header_that_does_not_read() {
    for (name, options, _) in lossless() {
        for (width, height) in [(0, 0), (0, 3), (3, 0)] {
            let bytes = write(name, &Image::new(width, height).unwrap(), &options);
            assert!(!bytes.is_empty() && read(name, &bytes).is_err(), "{name}");
        }
    }
}
