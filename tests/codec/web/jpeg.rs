use ferrotype::codec::formats::jpeg::Jpeg;
use ferrotype::codec::{Codec, Kind, ReadOptions, Source, WriteOptions};
use ferrotype::pixels::Image;
use ferrotype::pixels::parallel::Threads;

use crate::common::{mean_error, painted, ppm, read, read_with, scene, through};

fn cjpeg(options: &str, image: &Image) -> Vec<u8> {
    through(&format!("cjpeg {options}"), &ppm(image))
}

fn find(file: &[u8], marker: u8) -> usize {
    file.windows(2).position(|pair| pair == [0xff, marker]).unwrap()
}

fn segment(marker: u8, body: &[u8]) -> Vec<u8> {
    [&[0xff, marker], &(body.len() as u16 + 2).to_be_bytes(), body].concat()
}

#[test]
fn pixels_are_those_of_libjpeg() {
    let samplings = ["1x1", "2x1", "1x2", "2x2", "4x1", "3x2", "1x4", "2x2,2x1,1x2", "1x1,2x2,1x1"];
    let processes = [
        "-quality 100",
        "-progressive -restart 3B",
        "-arithmetic -restart 1",
        "-arithmetic -progressive -quality 98",
    ];
    let small =
        samplings.iter().flat_map(|s| processes.map(|p| (format!("-sample {s} {p}"), 53, 37)));
    let large = ["", "-progressive -quality 99", "-grayscale", "-rgb", "-sample 1x2 -restart 2"];
    let odd = [(1, 1), (2, 3), (5, 16), (17, 17)].map(|(w, h)| (String::new(), w, h));
    let options = ReadOptions { threads: Threads::new(3), ..ReadOptions::default() };
    for (how, width, height) in small.chain(large.map(|how| (how.into(), 801, 513))).chain(odd) {
        let file = cjpeg(&how, &scene(width, height));
        let ours = ppm(&read_with(&Jpeg, &file, &options).unwrap());
        assert!(ours == through("djpeg -rgb", &file), "{how} at {width}x{height}");
    }
}

#[test]
fn baseline_files_are_those_of_libjpeg() {
    for (width, height, quality) in [(1, 1, 75), (17, 9, 1), (40, 24, 100), (801, 515, 90)] {
        let image = scene(width, height);
        let options = WriteOptions { quality, threads: Threads::new(3), ..WriteOptions::default() };
        let ours = Jpeg.encode(image.view(), &options).unwrap().bytes;
        assert!(
            ours == cjpeg(&format!("-baseline -quality {quality}"), &image),
            "{width}x{height}"
        );
    }
}

#[test]
fn fitted_tables_and_progression_change_only_the_size() {
    let image = scene(333, 211);
    for (quality, grey) in [(20, false), (100, false), (85, true)] {
        let write = |optimize, progressive| {
            let options =
                WriteOptions { quality, grey, optimize, progressive, ..Default::default() };
            Jpeg.encode(image.view(), &options).unwrap().bytes
        };
        let plain = write(false, false);
        for file in [write(true, false), write(false, true)] {
            assert!(file.len() < plain.len());
            assert!(through("djpeg -strict", &file) == through("djpeg", &plain));
        }
    }
}

#[test]
fn missing_huffman_tables_are_the_usual_ones() {
    let file = cjpeg("", &scene(40, 30));
    let bare = [&file[..find(&file, 0xc4)], &file[find(&file, 0xda)..]].concat();
    assert_eq!(read(&Jpeg, &bare), read(&Jpeg, &file));
}

#[test]
fn the_height_may_follow_the_scan() {
    let file = cjpeg("", &scene(40, 30));
    let mut late = [&file[..file.len() - 2], &segment(0xdc, &[0, 30]), &[0xff, 0xd9]].concat();
    late[find(&file, 0xc0) + 6] = 0;
    assert_eq!(read(&Jpeg, &late).unwrap(), read(&Jpeg, &file).unwrap());
}

#[test]
fn twelve_bit_samples_are_scaled() {
    // Sixteen times the quantisers make the same picture with four more bits.
    let file = cjpeg("-grayscale", &scene(40, 30));
    let (at, frame) = (find(&file, 0xdb), find(&file, 0xc0));
    let steps = file[at + 5..frame].iter().flat_map(|&step| (16 * u16::from(step)).to_be_bytes());
    let table = segment(0xdb, &[0x10].into_iter().chain(steps).collect::<Vec<_>>());
    let deep = [&file[..at], &table, &[0xff, 0xc1, 0, 11, 12], &file[frame + 5..]].concat();
    assert_eq!(read(&Jpeg, &deep).unwrap(), read(&Jpeg, &file).unwrap());
}

#[test]
fn lossless_predictors_are_exact() {
    let image = scene(37, 21);
    for predictor in ["left", "plane", "median"] {
        let encoder = "ffmpeg -v error -f ppm_pipe -i - -pix_fmt yuvj444p";
        let stored = through(&format!("{encoder} -f rawvideo -"), &ppm(&image));
        let file =
            through(&format!("{encoder} -c ljpeg -pred {predictor} -f image2pipe -"), &ppm(&image));
        let options = ReadOptions::default();
        let ours = ferrotype::codec::formats::jpeg::decode_samples(&[], &file, false, &options)
            .unwrap()
            .data;
        let planes = (0..3).flat_map(|c| ours.iter().skip(c).step_by(3));
        assert!(planes.eq(&stored), "{predictor}");
    }
}

#[test]
fn a_cut_off_file_shows_its_top_and_then_grey() {
    let file = cjpeg("", &scene(64, 200));
    let (whole, cut) = (read(&Jpeg, &file).unwrap(), read(&Jpeg, &file[..file.len() / 2]).unwrap());
    assert_eq!(cut.view().row(10), whole.view().row(10));
    assert_eq!(cut.view().row(199), [[128, 128, 128, 255]; 64]);
    assert_eq!(read(&Jpeg, &file[..100]).unwrap_err().kind, Kind::Truncated);
}

#[test]
fn a_lost_interval_leaves_the_rest_in_place() {
    let file = cjpeg("-restart 1", &scene(64, 100));
    let damaged = [&file[..find(&file, 0xd1)], &file[find(&file, 0xd2)..]].concat();
    let (whole, ours) = (read(&Jpeg, &file).unwrap(), read(&Jpeg, &damaged).unwrap());
    assert_ne!(ours.view().row(40), whole.view().row(40));
    assert_eq!(ours.view().row(70), whole.view().row(70));
}

#[test]
fn reduced_decoding_gives_the_means() {
    let file = cjpeg("-progressive -sample 1x1", &scene(320, 160));
    let whole = read(&Jpeg, &file).unwrap();
    for factor in [2, 4, 8] {
        let options = ReadOptions { fit: Some((160 / factor, 999)), ..ReadOptions::default() };
        let means = painted(320 / factor, 160 / factor, |x, y| {
            let cell = |at| whole.view().row(y * factor + at / factor)[x * factor + at % factor];
            let sum =
                |c: usize| (0..factor * factor).map(|at| usize::from(cell(at)[c])).sum::<usize>();
            [0, 1, 2, 3].map(|c| ((2 * sum(c) / (factor * factor)).div_ceil(2)) as u8)
        });
        assert!(mean_error(&read_with(&Jpeg, &file, &options).unwrap(), &means) < 1.0, "{factor}");
    }
}

#[test]
fn an_impossible_size_is_refused_from_the_header() {
    let mut file = cjpeg("", &scene(8, 8));
    let at = find(&file, 0xc0) + 5;
    file[at..at + 4].fill(0x50);
    let error = Jpeg.describe(&Source::borrowed(&file), &ReadOptions::default()).unwrap_err();
    assert!(error.message.contains("cannot hold 20560x20560"), "{error}");
}

#[test]
fn endless_scans_are_refused() {
    let file = cjpeg("-progressive", &scene(8, 8));
    let scans = &file[find(&file, 0xda)..file.len() - 2];
    let endless = [&file[..file.len() - 2], &scans.repeat(20)].concat();
    assert_eq!(read(&Jpeg, &endless).unwrap_err().kind, Kind::Limit);
}
