//! TIFF: what neither the public files nor libtiff's tools provide.

mod build;

use build::{grey, tiff};
use ferrotype::codec::options::Compression;
use ferrotype::codec::{Kind, ReadOptions, Source, WriteOptions};
use ferrotype::pixels::{Orientation, Rect};

use crate::classic::support::*;

#[test]
fn next_has_runs_spans_and_whole_rows() {
    let data = [0x83, 0x45, 0x40, 0, 1, 0, 1, 0x1b, 0, 0x1b, 0xe4];
    let levels = reds(&pixels("tiff", &grey((8, 3), 2, &[(259, &[32766])], &data)));
    let samples = [2, 2, 2, 1, 1, 1, 1, 1, 3, 3, 3, 3, 0, 1, 2, 3, 0, 1, 2, 3, 3, 2, 1, 0];
    assert_eq!(levels, samples.map(|sample| sample * 85));
}

#[test]
fn thunderscan_has_runs_and_two_kinds_of_difference() {
    let data = [0xc5, 0x02, 0b01_01_10_11, 0b10_011_101, 0b10_100_001];
    let levels = reds(&pixels("tiff", &grey((8, 1), 4, &[(259, &[32809])], &data)));
    assert_eq!(levels, [5, 5, 5, 6, 5, 8, 5, 6].map(|sample| sample * 17));
}

#[test]
fn subsampled_blocks_overhang_the_picture() {
    let blocks =
        [[10, 20, 40, 50, 128, 128], [30, 0, 60, 0, 128, 138], [70, 80, 0, 0, 128, 128], [90; 6]];
    let fields: &[(u16, &[u32])] = &[(262, &[6]), (277, &[3])];
    let file = grey((3, 3), 8, fields, blocks.as_flattened());
    assert_eq!(reds(&pixels("tiff", &file)), [10, 20, 44, 40, 50, 74, 70, 80, 37]);
    let part = Some(Rect { x: 1, y: 1, width: 1, height: 2 });
    assert_eq!(
        reds(read_with("tiff", &file, &ReadOptions::default(), part).unwrap().pixels()),
        [50, 80]
    );
}

#[test]
fn log_luminance_is_shown_with_a_gamma_of_two() {
    let file = grey((2, 1), 16, &[(259, &[34676]), (262, &[32844])], &[2, 0x3e, 0x40, 128, 0]);
    assert_eq!(reds(&pixels("tiff", &file)), [128, 255]);
    let fields: &[(u16, &[u32])] = &[(259, &[34677]), (262, &[32845]), (277, &[3])];
    assert_eq!(
        pixels("tiff", &grey((1, 1), 16, fields, &[0xa0, 0x2e, 0xe0])),
        [[255, 0, 108, 255]]
    );
}

#[test]
fn samples_may_differ_in_size() {
    let fields: &[(u16, &[u32])] = &[(258, &[5, 6, 5]), (262, &[2]), (277, &[3])];
    assert_eq!(pixels("tiff", &grey((2, 1), 0, fields, &[0xf8, 0, 0, 0x1f])), [RED, BLUE]);
}

#[test]
fn lab_has_a_neutral_axis() {
    let fields: &[(u16, &[u32])] = &[(262, &[8]), (277, &[3])];
    let colours = pixels("tiff", &grey((2, 1), 8, fields, &[255, 0, 0, 128, 0, 0]));
    assert_eq!(colours, [WHITE, [119, 119, 119, 255]]);
}

#[test]
fn only_the_mirroring_of_an_orientation_is_applied() {
    let stored = [1, 2, 3, 4, 5, 6];
    let mirrored = [stored, [3, 2, 1, 6, 5, 4], [6, 5, 4, 3, 2, 1], [4, 5, 6, 1, 2, 3]];
    for (value, expected) in (1..=8).zip(mirrored.iter().cycle()) {
        let file = grey((3, 2), 8, &[(274, &[value])], &stored);
        let levels =
            |options, part| reds(read_with("tiff", &file, options, part).unwrap().pixels());
        let (usual, turning) =
            (ReadOptions::default(), ReadOptions { orient: true, ..Default::default() });
        assert_eq!(levels(&usual, None), expected);
        assert_eq!(levels(&usual, Some(Rect::whole(2, 1))), expected[..2]);
        assert_eq!(levels(&turning, None), stored);
        let info = codec("tiff").describe(&Source::borrowed(&file), &turning).unwrap();
        assert_eq!(info.orientation, Orientation::from_exif(value));
    }
}

#[test]
fn a_loop_of_directories_is_refused_where_it_closes() {
    let mut file = grey((1, 1), 8, &[], &[7, 0]);
    let link = file.len() - 4;
    file.copy_within(4..8, link);
    assert_eq!(reds(&pixels("tiff", &file)), [7]);
    let second = ReadOptions { index: Some(1), ..ReadOptions::default() };
    let error = read_with("tiff", &file, &second, None).unwrap_err();
    assert_eq!(error.message, "the directories form a loop");
    assert_eq!(codec("tiff").timeline(&Source::borrowed(&file), &second), Err(error));
}

#[test]
fn a_part_needs_only_its_own_strips() {
    // The first strip is damaged, and the second is a literal PackBits packet.
    let fields: &[(u16, &[u32])] = &[(259, &[32773]), (273, &[8, 10]), (278, &[1]), (279, &[2, 3])];
    let file = grey((2, 2), 8, fields, &[100, 0, 1, 8, 9]);
    assert_eq!(read("tiff", &file).unwrap_err().kind, Kind::Truncated);
    let part = Some(Rect { x: 0, y: 1, width: 2, height: 1 });
    assert_eq!(
        reds(read_with("tiff", &file, &ReadOptions::default(), part).unwrap().pixels()),
        [8, 9]
    );
}

#[test]
fn a_huge_blank_fax_is_plausible_but_a_huge_photograph_is_not() {
    let (width, height) = (29898, 18312);
    // In group 4, a single 1 says that a line is like the one above.
    let fax = grey((width, height), 1, &[(259, &[4]), (262, &[0])], &[0xff; 18312 / 8]);
    let corner = Some(Rect { x: 29896, y: 18311, width: 2, height: 1 });
    assert_eq!(
        read_with("tiff", &fax, &ReadOptions::default(), corner).unwrap().pixels(),
        [WHITE; 2]
    );
    for compression in [1, 5, 7, 8, 32773, 34925, 50000] {
        let file = grey((width, height), 8, &[(259, &[compression])], &[0; 2000]);
        let error = codec("tiff").describe(&Source::borrowed(&file), &ReadOptions::default());
        assert_eq!(error.unwrap_err().kind, Kind::Truncated);
    }
}

#[test]
fn a_damaged_line_of_a_fax_does_not_spoil_the_next() {
    // Each line: an end-of-line code, 2 white, and 6 black or, in the first line, nonsense.
    let data = [0x00, 0x01, 0x70, 0x08, 0x00, 0x01, 0x72];
    let levels = reds(&pixels("tiff", &grey((8, 2), 1, &[(259, &[3]), (262, &[0])], &data)));
    assert_eq!(levels[8..], [255, 255, 0, 0, 0, 0, 0, 0]);
}

#[test]
fn a_tile_that_is_left_out_is_blank() {
    let size: [(u16, &[u32]); 5] =
        [(256, &[2]), (257, &[1]), (258, &[8]), (322, &[1]), (323, &[1])];
    let file = tiff(&[&size[..], &[(324, &[0, 8]), (325, &[0, 1])]].concat(), &[77]);
    assert_eq!(reds(&pixels("tiff", &file)), [0, 77]);
}

#[test]
fn grey_comes_back_with_every_lossless_compression() {
    use Compression::{Deflate, Lzw, None, PackBits};
    for (width, height) in [(1, 1), (1, 70), (900, 400)] {
        let mut image = Dice(7).picture(width, height, &[255]);
        image
            .pixels_mut()
            .iter_mut()
            .for_each(|pixel| *pixel = [pixel[0], pixel[0], pixel[0], 255]);
        for compression in [None, Deflate, Lzw, PackBits].map(Some) {
            let file = write(
                "tiff",
                &image,
                &WriteOptions { grey: true, compression, ..Default::default() },
            );
            assert!(read("tiff", &file).as_ref() == Ok(&image), "{compression:?}");
        }
    }
}

#[test]
fn pages_keep_their_own_sizes() {
    let mut dice = Dice(6);
    let pages =
        [(3, 5), (40, 2), (1, 1)].map(|(width, height)| dice.picture(width, height, &[255]));
    let options = WriteOptions { compression: Some(Compression::Lzw), ..WriteOptions::default() };
    let file =
        codec("tiff").encode_many(&[0, 1, 2].map(|n| pages[n].view()), &options).unwrap().bytes;
    let page =
        |n| read_with("tiff", &file, &ReadOptions { index: Some(n), ..Default::default() }, None);
    assert_eq!([0, 1, 2].map(|n| page(n).unwrap()), pages);
    assert_eq!(page(3).unwrap_err().kind, Kind::NoSuchIndex);
}
