//! Converting frames to RGBA.

use std::time::Duration;

use ferrotype::camera::Layout;
use ferrotype::pixels::Rgba;
use ferrotype::pixels::yuv::{Colours, Converter, Matrix};

use crate::common::format;

#[test]
fn every_matrix_and_range_undoes_the_standards_own_formula() {
    let matrices = [
        (Matrix::Bt601, 0.299, 0.114),
        (Matrix::Bt709, 0.2126, 0.0722),
        (Matrix::Bt2020, 0.2627, 0.0593),
    ];
    for ((matrix, kr, kb), full_range) in matrices.into_iter().flat_map(|m| [(m, false), (m, true)])
    {
        let converter = Converter::new(Colours { matrix, full_range });
        let (black, luma, chroma) =
            if full_range { (0.0, 255.0, 255.0) } else { (16.0, 219.0, 224.0) };
        for colour in 0..1 << 12 {
            let rgb =
                [colour >> 8, colour >> 4 & 15, colour & 15].map(|level: u32| (17 * level) as u8);
            let [r, g, b] = rgb.map(|level| f64::from(level) / 255.0);
            let y = kr * r + (1.0 - kr - kb) * g + kb * b;
            let [u, v] =
                [(b - y) / (1.0 - kb), (r - y) / (1.0 - kr)].map(|c| 128.0 + chroma * c / 2.0);
            let [y, u, v] = [black + luma * y, u, v].map(|sample| sample.round() as u8);
            // Long enough for the vector loop, and odd for the last pixel.
            let mut row = [[0; 4]; 67];
            converter.packed::<0, 1, 3>(&[y, u, y, v].repeat(34), &mut row);
            let near =
                |pixel: &Rgba| (0..3).all(|c| pixel[c].abs_diff(rgb[c]) <= 2) && pixel[3] == 255;
            assert!(row.iter().all(near), "{matrix:?} {full_range} {rgb:?} {:?}", row[0]);
        }
    }
}

fn decoded(layout: Layout, bytes: &[u8]) -> Option<Vec<Rgba>> {
    Some(layout.frame(bytes, Duration::ZERO)?.decode().unwrap().pixels().to_vec())
}

#[test]
fn each_layout_of_the_same_samples_gives_the_same_picture() {
    const PAD: u8 = 0xee;
    let [a, b, c, d, e, f] = [60, 90, 120, 150, 180, 210];
    let (u, v, w, x) = (100, 160, 140, 90);
    let frames: [(&[u8; 4], usize, Vec<u8>); 7] = [
        (b"YUYV", 9, vec![a, u, b, v, c, w, PAD, x, PAD, d, u, e, v, f, w, PAD, x]),
        (b"YVYU", 0, vec![a, v, b, u, c, x, PAD, w, d, v, e, u, f, x, PAD, w]),
        (b"UYVY", 0, vec![u, a, v, b, w, c, x, PAD, u, d, v, e, w, f, x, PAD]),
        (b"NV12", 4, vec![a, b, c, PAD, d, e, f, PAD, u, v, w, x]),
        (b"NV21", 0, vec![a, b, c, d, e, f, v, u, x, w]),
        (b"YU12", 6, vec![a, b, c, PAD, PAD, PAD, d, e, f, PAD, PAD, PAD, u, w, PAD, v, x]),
        (b"YV12", 0, vec![a, b, c, d, e, f, v, x, u, w]),
    ];
    let expected = [
        [102, 36, 0],
        [137, 71, 30],
        [60, 147, 145],
        [207, 141, 100],
        [242, 176, 134],
        [165, 252, 250],
    ];
    let expected = expected.map(|[r, g, b]| [r, g, b, 255]).to_vec();
    for (fourcc, stride, bytes) in frames {
        let layout = Layout { stride, ..Layout::packed(format(fourcc, 3, 2)) };
        assert_eq!(decoded(layout, &bytes).unwrap(), expected, "{}", fourcc.escape_ascii());
        for len in 0..bytes.len() {
            assert_eq!(decoded(layout, &bytes[..len]), None);
        }
    }
}

#[test]
fn bottom_up_rows_come_out_top_down() {
    let layout = Layout { stride: 4, bottom_up: true, ..Layout::packed(format(b"BGR3", 1, 2)) };
    assert_eq!(decoded(layout, &[1, 2, 3, 0, 4, 5, 6]).unwrap(), [[6, 5, 4, 255], [3, 2, 1, 255]]);
    assert_eq!(decoded(Layout { stride: usize::MAX, ..layout }, &[0; 64]), None);
}
