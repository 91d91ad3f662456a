//! One frame as the camera sent it, and its conversion to RGBA.

use std::time::Duration;

use super::{Encoding, Format};
use crate::codec::formats::jpeg::Jpeg;
use crate::codec::{self, Codec, ReadOptions, Source, WriteOptions};
use crate::pixels::parallel::Threads;
use crate::pixels::yuv::{Colours, Converter};
use crate::pixels::{Image, Rgba, memory, rows};

/// How a source lays out its buffers.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub format: Format,
    /// The bytes from one row of the first plane to the next. Less than a row means no padding.
    pub stride: usize,
    pub bottom_up: bool,
    pub colours: Colours,
}

/// A JPEG stream, or rows that run top down with no padding.
#[derive(Clone, Debug)]
pub struct Frame {
    format: Format,
    colours: Colours,
    bytes: Vec<u8>,
    /// When it was taken, on a clock that only has to agree with the stream's other frames.
    pub time: Duration,
}

impl Layout {
    /// Rows that run top down with no padding.
    pub fn packed(format: Format) -> Self {
        Self { format, stride: 0, bottom_up: false, colours: Colours::default() }
    }

    /// Copies a frame out of a buffer. `None` if that is too short, or memory is.
    pub fn frame(&self, buffer: &[u8], time: Duration) -> Option<Frame> {
        let bytes = match self.format.encoding {
            Encoding::Jpeg if buffer.starts_with(&[0xff, 0xd8]) => memory::copied(buffer).ok()?,
            Encoding::Jpeg => return None,
            _ => self.unpadded(buffer)?,
        };
        Some(Frame { format: self.format, colours: self.colours, bytes, time })
    }

    fn unpadded(&self, mut buffer: &[u8]) -> Option<Vec<u8>> {
        let planes = self.format.encoding.planes(self.format.width, self.format.height);
        let len = planes.iter().map(|plane| plane.row_len * plane.rows).sum();
        let mut bytes = memory::with_capacity(buffer.get(..len)?.len()).ok()?;
        for plane in planes {
            let stride = (self.stride / plane.stride_divisor).max(plane.row_len);
            for y in 0..plane.rows {
                let y = if self.bottom_up { plane.rows - 1 - y } else { y };
                bytes
                    .extend_from_slice(buffer.get(y.checked_mul(stride)?..)?.get(..plane.row_len)?);
            }
            buffer = buffer.get(stride.saturating_mul(plane.rows)..).unwrap_or_default();
        }
        Some(bytes)
    }
}

impl Frame {
    pub fn format(&self) -> &Format {
        &self.format
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The opaque picture. A JPEG frame has the size that its own header gives.
    pub fn decode(&self) -> codec::Result<Image> {
        let Format { encoding, width, height, .. } = self.format;
        if encoding == Encoding::Jpeg {
            return self.decode_jpeg();
        }
        let mut image = Image::new(width, height)?;
        let mut rest = &self.bytes[..];
        let mut planes = Vec::new();
        for plane in encoding.planes(width, height) {
            let bytes;
            (bytes, rest) = rest.split_at(plane.row_len * plane.rows);
            planes.push((bytes, plane.row_len));
        }
        let yuv = Converter::new(self.colours);
        for (y, to) in image.view_mut().rows().enumerate() {
            let row = |plane: usize| {
                let (bytes, len) = planes[plane];
                &bytes[if plane == 0 { y } else { y / 2 } * len..][..len]
            };
            match encoding {
                Encoding::Yuyv => yuv.packed::<0, 1, 3>(row(0), to),
                Encoding::Yvyu => yuv.packed::<0, 3, 1>(row(0), to),
                Encoding::Uyvy => yuv.packed::<1, 0, 2>(row(0), to),
                Encoding::Nv12 => yuv.semi_planar::<0>(row(0), row(1), to),
                Encoding::Nv21 => yuv.semi_planar::<1>(row(0), row(1), to),
                Encoding::I420 => yuv.planar(row(0), row(1), row(2), to),
                Encoding::Yv12 => yuv.planar(row(0), row(2), row(1), to),
                Encoding::Grey => rows::from_grey(row(0), to),
                Encoding::Rgb => rows::from_rgb(row(0), to),
                Encoding::Bgr => rows::from_bgr(row(0), to),
                Encoding::Bgrx => from_bgrx(row(0), to),
                Encoding::Jpeg => unreachable!("JPEG has no rows"),
            }
        }
        Ok(image)
    }

    fn decode_jpeg(&self) -> codec::Result<Image> {
        let source = Source::borrowed(&self.bytes);
        // Decoding has a thread to itself; more would only compete with the recorder and the GUI.
        let options = ReadOptions { threads: Threads::ONE, ..ReadOptions::default() };
        let info = Jpeg.describe(&source, &options)?;
        // Cameras round a size up to whole blocks, but no further.
        let side = |side: usize| side.next_multiple_of(16);
        if info.width * info.height > side(self.format.width) * side(self.format.height) {
            return Err(codec::Error::corrupt("the frame is larger than its format"));
        }
        let mut image = Image::new(info.width, info.height)?;
        Jpeg.decode(&source, &options, image.view_mut())?;
        Ok(image)
    }

    /// Encodes the picture at the default quality.
    pub fn to_jpeg(&self) -> codec::Result<Vec<u8>> {
        let options = WriteOptions { threads: Threads::ONE, ..WriteOptions::default() };
        Ok(Jpeg.encode(self.decode()?.view(), &options)?.bytes)
    }
}

fn from_bgrx(from: &[u8], to: &mut [Rgba]) {
    for (to, &[b, g, r, _]) in to.iter_mut().zip(from.as_chunks().0) {
        *to = [r, g, b, 0xff];
    }
}
