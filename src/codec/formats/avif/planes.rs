//! One AV1 frame: decoding it, and turning its planes into RGBA.

use rusty_av1d::pixel::YUVRange;
use rusty_av1d::{Decoder, Picture, PixelLayout, PlanarImageComponent, Rav1dError};

use crate::codec::{Error, Kind, Result};
use crate::pixels::{ViewMut, memory};

/// What the decoder may allocate for each pixel.
const WORKING_BYTES: u64 = 24;

/// How samples stand for colours, in the numbers of ITU-T H.273.
#[derive(Clone, Copy)]
pub struct Coding {
    pub matrix: u64,
    pub full_range: bool,
}

pub struct Frame(Picture);

struct Plane<'a> {
    bytes: &'a [u8],
    stride: usize,
    deep: bool,
}

impl Plane<'_> {
    fn at(&self, x: usize, y: usize) -> f32 {
        let row = &self.bytes[y * self.stride..];
        if self.deep {
            u16::from_ne_bytes([row[2 * x], row[2 * x + 1]]).into()
        } else {
            row[x].into()
        }
    }
}

/// The two chroma samples nearest to a pixel; the first weighs three times the second.
fn neighbours(at: usize, len: usize, halved: bool) -> (usize, usize) {
    match (halved, at % 2) {
        (false, _) => (at, at),
        (true, 0) => (at / 2, (at / 2).saturating_sub(1)),
        (true, _) => (at / 2, (at / 2 + 1).min((len - 1) / 2)),
    }
}

fn to_byte(value: f32) -> u8 {
    (value * 255.0 + 0.5) as u8
}

impl Frame {
    /// Decodes a frame, which may not be much larger than the container says.
    pub fn decode(data: Vec<u8>, (width, height): (usize, usize)) -> Result<Self> {
        let failure = |error| match error {
            Rav1dError::TryAgain => Error::truncated(),
            Rav1dError::OutOfMemory => {
                Error::new(Kind::Memory, "not enough memory for an AV1 frame")
            }
            _ => Error::corrupt("the AV1 data is damaged"),
        };
        if data.is_empty() {
            return Err(Error::truncated());
        }
        let most_pixels = (width as u64 + 64).saturating_mul(height as u64 + 64);
        memory::ensure_available(most_pixels.saturating_mul(WORKING_BYTES))?;
        let mut settings = crate::quiet_av1::settings();
        // A panic on one of the decoder's own threads would leave this one waiting for ever.
        settings.set_n_threads(1);
        settings.set_max_frame_delay(1);
        settings.set_all_layers(false);
        settings.set_frame_size_limit(u32::try_from(most_pixels).unwrap_or(u32::MAX));
        let mut decoder = Decoder::with_settings(&settings).map_err(failure)?;
        match decoder.send_data(data.into_boxed_slice(), None, None, None) {
            Ok(()) | Err(Rav1dError::TryAgain) => {}
            Err(error) => return Err(failure(error)),
        }
        let picture = decoder.get_picture().map_err(failure)?;
        if (picture.width() as usize) < width || (picture.height() as usize) < height {
            return Err(Error::corrupt("the AV1 frame is smaller than the picture"));
        }
        Ok(Self(picture))
    }

    fn plane(&self, component: PlanarImageComponent) -> Plane<'_> {
        Plane {
            bytes: self.0.plane(component),
            stride: self.0.stride(component) as usize,
            deep: self.depth() > 8,
        }
    }

    fn depth(&self) -> u8 {
        self.0.bits_per_component().map_or(8, |bits| bits.0)
    }

    pub fn coding(&self) -> Coding {
        Coding {
            matrix: self.0.matrix_coefficients() as u64,
            full_range: self.0.color_range() == YUVRange::Full,
        }
    }

    /// Functions that take a luma sample to 0..1, and a chroma sample to -0.5..0.5.
    fn scales(&self, full_range: bool) -> (impl Fn(f32) -> f32, impl Fn(f32) -> f32) {
        let unit = f32::from(1u16 << (self.depth() - 8));
        let most = 256.0 * unit - 1.0;
        let (black, luma, chroma) =
            if full_range { (0.0, most, most) } else { (16.0 * unit, 219.0 * unit, 224.0 * unit) };
        let (luma, chroma) = (luma.recip(), chroma.recip());
        (move |sample| (sample - black) * luma, move |sample| (sample - 128.0 * unit) * chroma)
    }

    pub fn write_alpha(&self, mut out: ViewMut<'_>) {
        let (plane, (level, _)) =
            (self.plane(PlanarImageComponent::Y), self.scales(self.coding().full_range));
        for (y, row) in out.rows().enumerate() {
            row.iter_mut()
                .enumerate()
                .for_each(|(x, pixel)| pixel[3] = to_byte(level(plane.at(x, y))));
        }
    }

    pub fn write_colour(&self, coding: Coding, mut out: ViewMut<'_>) {
        const IDENTITY: u64 = 0;
        const YCGCO: u64 = 8;
        let (red_share, blue_share) = match coding.matrix {
            1 => (0.2126, 0.0722),
            4 => (0.30, 0.11),
            7 => (0.212, 0.087),
            9 | 10 => (0.2627, 0.0593),
            _ => (0.299, 0.114),
        };
        let layout = self.0.pixel_layout();
        let luma_plane = self.plane(PlanarImageComponent::Y);
        let chroma_planes = (layout != PixelLayout::I400).then(|| {
            [PlanarImageComponent::U, PlanarImageComponent::V].map(|which| self.plane(which))
        });
        let (level, difference) = self.scales(coding.full_range);
        for (y, row) in out.rows().enumerate() {
            let (near_y, far_y) =
                neighbours(y, self.0.height() as usize, layout == PixelLayout::I420);
            for (x, pixel) in row.iter_mut().enumerate() {
                let (near_x, far_x) =
                    neighbours(x, self.0.width() as usize, layout != PixelLayout::I444);
                let smooth = |plane: &Plane<'_>| {
                    let across = |y| 3.0 * plane.at(near_x, y) + plane.at(far_x, y);
                    (3.0 * across(near_y) + across(far_y)) / 16.0
                };
                let luma = level(luma_plane.at(x, y));
                let rgb = match (
                    chroma_planes.as_ref().map(|[u, v]| (smooth(u), smooth(v))),
                    coding.matrix,
                ) {
                    (None, _) => [luma; 3],
                    (Some((u, v)), IDENTITY) => [level(v), luma, level(u)],
                    (Some((u, v)), YCGCO) => {
                        let (green, orange) = (difference(u), difference(v));
                        [luma - green + orange, luma + green, luma - green - orange]
                    }
                    (Some((u, v)), _) => {
                        let red = luma + 2.0 * (1.0 - red_share) * difference(v);
                        let blue = luma + 2.0 * (1.0 - blue_share) * difference(u);
                        [
                            red,
                            (luma - red_share * red - blue_share * blue)
                                / (1.0 - red_share - blue_share),
                            blue,
                        ]
                    }
                };
                *pixel = [to_byte(rgb[0]), to_byte(rgb[1]), to_byte(rgb[2]), 0xff];
            }
        }
    }
}
