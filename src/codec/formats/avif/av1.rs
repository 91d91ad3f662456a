//! AV1 frames, decoded by `rusty_av1d`.

use rusty_av1d::pixel::YUVRange;
use rusty_av1d::{Picture, PixelLayout, PlanarImageComponent, Rav1dError};

use crate::codec::common::confine::panic_means_damage;
use crate::codec::{Error, Kind, Result};
use crate::pixels::memory;
use crate::pixels::yuv::planar::{Chroma, Coding, Plane, Planes, Samples};

/// What the decoder may allocate for each pixel: for one frame, and with its eight references.
const STILL_BYTES: u64 = 24;
const SEQUENCE_BYTES: u64 = STILL_BYTES + 8 * 7;

pub struct Decoder(rusty_av1d::Decoder);

pub struct Frame(Picture);

fn failure(error: Rav1dError) -> Error {
    match error {
        Rav1dError::TryAgain => Error::truncated(),
        Rav1dError::OutOfMemory => Error::new(Kind::Memory, "not enough memory for an AV1 frame"),
        _ => Error::corrupt("the AV1 data is damaged"),
    }
}

impl Decoder {
    /// For frames that are not much larger than the container says.
    pub fn new((width, height): (usize, usize), is_sequence: bool) -> Result<Self> {
        let most_pixels = (width as u64 + 64).saturating_mul(height as u64 + 64);
        let each = if is_sequence { SEQUENCE_BYTES } else { STILL_BYTES };
        memory::ensure_available(most_pixels.saturating_mul(each))?;
        let mut settings = crate::quiet_av1::settings();
        // A panic on one of the decoder's own threads would leave this one waiting for ever.
        settings.set_n_threads(1);
        settings.set_max_frame_delay(1);
        settings.set_all_layers(false);
        settings.set_frame_size_limit(u32::try_from(most_pixels).unwrap_or(u32::MAX));
        rusty_av1d::Decoder::with_settings(&settings).map(Self).map_err(failure)
    }

    /// The frame that the data of an item, or the next sample of a track, shows.
    pub fn decode(&mut self, data: Vec<u8>) -> Result<Frame> {
        if data.is_empty() {
            return Err(Error::truncated());
        }
        panic_means_damage(|| self.last_frame(data))
    }

    fn last_frame(&mut self, data: Vec<u8>) -> Result<Frame> {
        let sent = self.0.send_data(data.into_boxed_slice(), None, None, None);
        let mut picture = sent.and_then(|()| self.0.get_picture()).map_err(failure)?;
        // What is left of this data must not be taken for the next sample's frame.
        while let Ok(later) = self.0.get_picture() {
            picture = later;
        }
        Ok(Frame(picture))
    }
}

impl Frame {
    pub fn planes(&self) -> Planes<'_> {
        use PlanarImageComponent::{U, V, Y};
        let chroma = match self.0.pixel_layout() {
            PixelLayout::I400 => Chroma::None,
            PixelLayout::I420 => Chroma::Quarter,
            PixelLayout::I422 => Chroma::Half,
            PixelLayout::I444 => Chroma::Full,
        };
        let depth = self.0.bits_per_component().map_or(8, |bits| bits.0);
        let plane = |component| {
            let (bytes, stride) = (self.0.plane(component), self.0.stride(component) as usize);
            match depth {
                8 => Plane { samples: Samples::Bytes(bytes), stride, depth },
                _ => Plane {
                    samples: Samples::Words(bytemuck::cast_slice(bytes)),
                    stride: stride / 2,
                    depth,
                },
            }
        };
        Planes {
            width: self.0.width() as usize,
            height: self.0.height() as usize,
            chroma,
            smooth_chroma: true,
            coding: Coding {
                primaries: self.0.color_primaries() as u16,
                transfer: self.0.transfer_characteristic() as u16,
                matrix: self.0.matrix_coefficients() as u16,
                full_range: self.0.color_range() == YUVRange::Full,
            },
            planes: if chroma == Chroma::None { [plane(Y); 3] } else { [Y, U, V].map(plane) },
        }
    }
}
