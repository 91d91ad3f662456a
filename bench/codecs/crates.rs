//! Each crate, used as Ferrotype would use it: with our own conversion to and from RGBA.

use std::io::Cursor;

use ferrotype::pixels::parallel::Threads;
use ferrotype::pixels::{Image, quantise, rows};
use tiff::decoder::DecodingResult;
use tiff::encoder::{Predictor, TiffEncoder, colortype};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

pub fn rgb(picture: &Image) -> Vec<u8> {
    let mut samples = vec![0; picture.pixels().len() * 3];
    rows::to_rgb(picture.pixels(), &mut samples);
    samples
}

fn short_sides(picture: &Image) -> (u16, u16) {
    (picture.width() as u16, picture.height() as u16)
}

pub fn read_jpeg(bytes: &[u8]) -> Vec<u8> {
    let options = DecoderOptions::new_fast().jpeg_set_out_colorspace(ColorSpace::RGBA);
    JpegDecoder::new_with_options(Cursor::new(bytes), options).decode().unwrap()
}

pub fn read_png(bytes: &[u8]) -> Vec<u8> {
    let mut reader = png::Decoder::new(Cursor::new(bytes)).read_info().unwrap();
    let (width, height) = (reader.info().width as usize, reader.info().height as usize);
    let mut pixels = vec![0; width * height * 4];
    if reader.info().color_type == png::ColorType::Rgba {
        reader.next_frame(&mut pixels).unwrap();
        return pixels;
    }
    for row in pixels.as_chunks_mut().0.chunks_mut(width) {
        rows::from_rgb(reader.next_row().unwrap().unwrap().data(), row);
    }
    pixels
}

pub fn read_gif(bytes: &[u8]) -> Vec<u8> {
    let mut decoder = gif::DecodeOptions::new().read_info(bytes).unwrap();
    let mut palette = [[0; 4]; 256];
    rows::from_rgb(decoder.global_palette().unwrap(), &mut palette);
    let indices = &decoder.read_next_frame().unwrap().unwrap().buffer;
    let mut pixels = vec![0; indices.len() * 4];
    rows::from_palette(indices, &palette, pixels.as_chunks_mut().0);
    pixels
}

pub fn read_tiff(bytes: &[u8]) -> Vec<u8> {
    let picture = tiff::decoder::Decoder::new(Cursor::new(bytes)).unwrap().read_image().unwrap();
    let DecodingResult::U8(samples) = picture else { panic!("the samples are not bytes") };
    let mut pixels = vec![0; samples.len() / 3 * 4];
    rows::from_rgb(&samples, pixels.as_chunks_mut().0);
    pixels
}

pub fn write_jpeg(picture: &Image) -> Vec<u8> {
    let ((width, height), mut bytes) = (short_sides(picture), Vec::new());
    let mut encoder = jpeg_encoder::Encoder::new(&mut bytes, 90);
    encoder.set_sampling_factor(jpeg_encoder::SamplingFactor::F_2_2);
    let pixels = picture.pixels().as_flattened();
    encoder.encode(pixels, width, height, jpeg_encoder::ColorType::Rgba).unwrap();
    bytes
}

pub fn write_png(picture: &Image, level: png::Compression) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder =
        png::Encoder::new(&mut bytes, picture.width() as u32, picture.height() as u32);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(level);
    encoder.write_header().unwrap().write_image_data(picture.pixels().as_flattened()).unwrap();
    bytes
}

pub fn write_gif(picture: &Image) -> Vec<u8> {
    let (width, height) = short_sides(picture);
    let (with_alpha, reserve_clear, dither, threads) = (true, false, false, Threads::ONE);
    let settings = quantise::Settings { with_alpha, reserve_clear, dither, threads };
    let indexed = quantise::reduce(picture.view(), settings).unwrap();
    let palette = indexed.palette.as_flattened();
    let mut encoder = gif::Encoder::new(Vec::new(), width, height, palette).unwrap();
    let frame = gif::Frame::from_indexed_pixels(width, height, indexed.indices, None);
    encoder.write_frame(&frame).unwrap();
    encoder.into_inner().unwrap()
}

pub fn write_tiff(picture: &Image, compression: tiff::encoder::Compression) -> Vec<u8> {
    let (width, height) = (picture.width() as u32, picture.height() as u32);
    let mut file = Cursor::new(Vec::new());
    let encoder = TiffEncoder::new(&mut file).unwrap();
    let mut encoder = encoder.with_compression(compression).with_predictor(Predictor::Horizontal);
    encoder.write_image::<colortype::RGB8>(width, height, &rgb(picture)).unwrap();
    file.into_inner()
}

pub fn deflate(samples: &[u8], level: i32) -> Vec<u8> {
    let mut packed = vec![0; zlib_rs::compress_bound(samples.len())];
    let mut stream = zlib_rs::Deflate::new(level, true, 15);
    stream.compress(samples, &mut packed, zlib_rs::DeflateFlush::Finish).unwrap();
    packed.truncate(stream.total_out() as usize);
    packed
}
