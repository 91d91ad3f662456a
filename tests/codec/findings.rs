//! Inputs that once did harm. Those that need a cap on memory are in `tests/tcl/limits.test`.

use ferrotype::codec::Error;
use ferrotype::codec::formats::webp::Webp;

use crate::common::{ppm, read, scene, through};

#[test]
fn lossy_webp_data_larger_than_its_canvas_is_refused_before_it_is_decoded() {
    let plain = through("cwebp -quiet -o - -- -", &ppm(&scene(16, 16)));
    let canvas = b"VP8X\x0a\0\0\0\0\0\0\0\x0f\0\0\x0f\0\0";
    let len = (plain.len() - 8 + canvas.len()) as u32;
    let mut file = [b"RIFF", &len.to_le_bytes(), b"WEBP", &canvas[..], &plain[12..]].concat();
    assert_eq!(read(&Webp, &file), Ok(read(&Webp, &plain).unwrap()));

    let sides = 12 + canvas.len() + 14;
    file[sides..sides + 4].copy_from_slice(&[0xff, 0x3f, 0xff, 0x3f]);
    let refusal = Error::corrupt("the lossy data is larger than the picture");
    assert_eq!(read(&Webp, &file), Err(refusal));
}
