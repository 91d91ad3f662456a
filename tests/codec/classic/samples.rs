//! PPM, RAW, FLIR and DTED, and the mapping of their deep samples.

use ferrotype::codec::ReadOptions;
use ferrotype::codec::options::{ByteOrder, RawLayout, SampleType};
use ferrotype::pixels::Rect;
use ferrotype::pixels::mapping::{Mapping, Mode};

use super::support::*;

/// The levels of one row of big-endian samples with no header.
fn mapped(sample: SampleType, width: usize, bytes: &[u8], mapping: Mapping) -> Vec<u8> {
    let byte_order = ByteOrder::Big;
    let raw =
        RawLayout { use_header: false, width, height: 1, sample, byte_order, ..Default::default() };
    let options = ReadOptions { raw, mapping, ..ReadOptions::default() };
    reds(read_with("raw", bytes, &options, None).unwrap().pixels())
}

fn shorts(samples: &[u16], mapping: Mapping) -> Vec<u8> {
    let bytes: Vec<_> = samples.iter().flat_map(|sample| sample.to_be_bytes()).collect();
    mapped(SampleType::U16, samples.len(), &bytes, mapping)
}

#[test]
fn bounds_come_from_the_picture_or_the_options() {
    let usual = Mapping::default();
    let samples = [100, 200, 500];
    assert_eq!(shorts(&samples, usual), [0, 63, 255]);
    assert_eq!(shorts(&samples, Mapping { min: Some(0.0), ..usual }), [51, 102, 255]);
    assert_eq!(shorts(&samples, Mapping { saturation: Some(300.0), ..usual }), [0, 127, 255]);
    assert_eq!(shorts(&samples, Mapping { mode: Mode::None, ..usual }), [100, 200, 255]);
    assert_eq!(shorts(&samples, Mapping { gamma: 2.0, ..usual }), [0, 127, 255]);
}

#[test]
fn gain_control_cuts_off_the_ends() {
    let samples: Vec<u16> = (0..=255).map(|level| level * 10).collect();
    let levels = shorts(&samples, Mapping { mode: Mode::Agc, cutoff: 25.0, ..Mapping::default() });
    assert_eq!([63, 64, 127, 190, 191].map(|at| levels[at]), [0, 1, 127, 253, 255]);
}

#[test]
fn the_table_for_large_pictures_agrees_with_the_arithmetic() {
    let samples: Vec<u16> = (0..=u16::MAX).collect();
    let mapping = Mapping { min: Some(77.0), max: Some(60001.0), gamma: 1.7, ..Mapping::default() };
    assert_eq!(shorts(&samples, mapping)[1..], shorts(&samples[1..], mapping));
}

#[test]
fn reals_that_are_not_finite_do_not_set_the_bounds() {
    let samples = [f32::NAN, f32::INFINITY, -1.0, 0.0, 3.0, f32::NEG_INFINITY];
    let bytes = samples.map(f32::to_be_bytes).concat();
    assert_eq!(mapped(SampleType::F32, 6, &bytes, Mapping::default()), [0, 255, 0, 64, 255, 0]);
}

#[test]
fn ppm_is_scaled_by_its_maximum_where_it_is_not_stretched() {
    assert_eq!(reds(&pixels("ppm", b"P5 3 1 15 \x0f\x05\x63")), [255, 85, 255]);
    assert_eq!(reds(&pixels("ppm", b"P2 2 1 1000 500 500")), [127, 127]);
    let pam = b"P7\nWIDTH 2\nHEIGHT 1\nDEPTH 2\nMAXVAL 1000\nTUPLTYPE GRAYSCALE_ALPHA\nENDHDR\n";
    let file = [&pam[..], &[0, 1, 0, 250, 0, 2, 0, 250]].concat();
    assert_eq!(pixels("ppm", &file), [[0, 0, 0, 63], [255, 255, 255, 63]]);
}

#[test]
fn the_top_of_a_cut_ppm_can_be_read() {
    let top = read_with("ppm", b"P5 1 2 255 a", &ReadOptions::default(), Some(Rect::whole(1, 1)));
    assert_eq!(reds(top.unwrap().pixels()), *b"a");
}

#[test]
fn flir_has_four_types_of_sample() {
    let bodies = [
        [5u16, 9, 6].map(u16::to_le_bytes).concat(),
        words(&[5, 9, 6]),
        [5f32, 9.0, 6.0].map(f32::to_le_bytes).concat(),
        [5f64, 9.0, 6.0].map(f64::to_le_bytes).concat(),
    ];
    for (kind, body) in (0..).zip(bodies) {
        let mut file = b"FPF Public Image Format".to_vec();
        file.resize(892, 0);
        file[42..48].copy_from_slice(&[kind, 0, 3, 0, 1, 0]);
        file.extend(body);
        assert_eq!(reds(&pixels("flir", &file)), [0, 255, 63 + kind / 2]);
    }
}

#[test]
fn dted_has_signed_magnitudes_voids_and_checksums() {
    let mut file = b"UHL".to_vec();
    file.resize(3428, b' ');
    file[361..369].copy_from_slice(b"00020002");
    for column in [[0x8005u16, 0], [0xffff, 15]] {
        let record =
            [&[0xaa, 0, 0, 0, 0, 0, 0, 0][..], &column.map(u16::to_be_bytes).concat()].concat();
        let sum: u32 = record.iter().map(|&byte| u32::from(byte)).sum();
        file.extend(record.into_iter().chain(sum.to_be_bytes()));
    }
    assert_eq!(reds(&pixels("dted", &file)), [64, 255, 0, 0]);
    assert_eq!(read("dted", &file[..3450]).unwrap_err().message, "Error reading elevation data.");
    file[3429] = 1;
    let message = "DTED Checksum Error (0x0000012f vs. 0x00000130).";
    assert_eq!(read("dted", &file).unwrap_err().message, message);
}
