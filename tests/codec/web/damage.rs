//! Whatever is done to a file, it gives a picture or an error with a message.

use ferrotype::codec::formats::{gif::Gif, jpeg::Jpeg, png::Png};
use ferrotype::codec::{Codec, ReadOptions, WriteOptions};

use crate::common::{Random, frames, ppm, read_with, scene, through};

fn survives(codec: &dyn Codec, file: &[u8], mend: fn(&mut [u8])) {
    let rounds = std::env::var("FERROTYPE_ROUNDS").map_or(1000, |text| text.parse().unwrap());
    let mut random = Random(file.len() as u64);
    for round in 0..rounds {
        let mut damaged = file.to_vec();
        for _ in 0..=random.below(4) {
            let within = if random.below(2) == 0 { file.len() } else { file.len().min(200) };
            damaged[random.below(within)] = [0, 1, 0xff, random.below(256) as u8][random.below(4)];
        }
        mend(&mut damaged);
        if round % 8 == 0 {
            damaged.truncate(random.below(file.len()));
        }
        let fit = (round % 3 == 0).then(|| (1 + random.below(9), 9));
        let options = ReadOptions { max_pixels: 1 << 16, fit, ..ReadOptions::default() };
        let errors =
            [read_with(codec, &damaged, &options).err(), frames(codec, &damaged, &options).err()];
        assert!(errors.iter().flatten().all(|error| !error.message.is_empty()));
    }
}

/// Puts the checksums right, so that the damage gets past them.
fn mend_chunks(file: &mut [u8]) {
    let mut rest = &mut file[8..];
    while let Some((len, chunk)) = rest.split_first_chunk_mut() {
        let len = u32::from_be_bytes(*len) as usize + 4;
        let Some((chunk, after)) = chunk.split_at_mut_checked(len + 4) else { return };
        let checksum = crc32fast::hash(&chunk[..len]);
        chunk[len..].copy_from_slice(&checksum.to_be_bytes());
        rest = after;
    }
}

#[test]
fn jpeg() {
    let writers = [
        "cjpeg -restart 1",
        "cjpeg -progressive -sample 3x2",
        "cjpeg -arithmetic",
        "cjpeg -arithmetic -progressive -sample 1x2",
        "convert - -colorspace cmyk jpg:-",
        "ffmpeg -v error -f ppm_pipe -i - -pix_fmt yuvj420p -c ljpeg -f image2pipe -",
    ];
    for writer in writers {
        survives(&Jpeg, &through(writer, &ppm(&scene(40, 26))), |_| {});
    }
}

#[test]
fn png_and_gif() {
    let images = [scene(23, 19), scene(9, 11)];
    let options = WriteOptions { comment: Some("text".repeat(300)), ..WriteOptions::default() };
    let animation =
        |codec: &dyn Codec| codec.encode_many(&[images[0].view(), images[1].view()], &options);
    survives(&Png, &animation(&Png).unwrap().bytes, mend_chunks);
    survives(&Gif, &animation(&Gif).unwrap().bytes, |_| {});
    for how in [
        "-interlace png png48:-",
        "-colors 4 -transparent black png:-",
        "-interlace gif -colors 4 gif:-",
    ] {
        let file = through(&format!("convert - -strip {how}"), &ppm(&images[0]));
        match file[0] {
            b'G' => survives(&Gif, &file, |_| {}),
            _ => survives(&Png, &file, mend_chunks),
        }
    }
}
