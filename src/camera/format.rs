//! What a camera can send: pixel layout, size and rate.

use std::time::Duration;

/// The longest side of a frame, which keeps every frame's length within an AVI chunk's.
pub const MAX_SIDE: usize = 16_384;

/// A way to store a frame that can be converted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Yuyv,
    Yvyu,
    Uyvy,
    Nv12,
    Nv21,
    I420,
    Yv12,
    Grey,
    Rgb,
    Bgr,
    /// Blue, green, red and a byte to ignore.
    Bgrx,
    Jpeg,
}

/// The names that V4L2, Media Foundation and AVI use. The first is the one that players know.
const NAMES: [(Encoding, &[&[u8; 4]]); 12] = [
    (Encoding::Yuyv, &[b"YUY2", b"YUYV"]),
    (Encoding::Yvyu, &[b"YVYU"]),
    (Encoding::Uyvy, &[b"UYVY"]),
    (Encoding::Nv12, &[b"NV12"]),
    (Encoding::Nv21, &[b"NV21"]),
    (Encoding::I420, &[b"I420", b"IYUV", b"YU12"]),
    (Encoding::Yv12, &[b"YV12"]),
    (Encoding::Grey, &[b"Y800", b"GREY", b"Y8  "]),
    (Encoding::Rgb, &[b"RGB3"]),
    (Encoding::Bgr, &[b"BGR3"]),
    (Encoding::Bgrx, &[b"BGR4", b"XR24", b"AR24"]),
    (Encoding::Jpeg, &[b"MJPG", b"JPEG", b"mjpg"]),
];

/// The rows of one plane of a frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plane {
    pub row_len: usize,
    pub rows: usize,
    /// The first plane's stride over this plane's.
    pub stride_divisor: usize,
}

impl Encoding {
    pub fn from_fourcc(fourcc: [u8; 4]) -> Option<Self> {
        NAMES.iter().find(|(_, names)| names.contains(&&fourcc)).map(|&(encoding, _)| encoding)
    }

    pub fn fourcc(self) -> [u8; 4] {
        *NAMES[self as usize].1[0]
    }

    pub(super) fn bits_per_pixel(self) -> u16 {
        match self {
            Self::Grey => 8,
            Self::Nv12 | Self::Nv21 | Self::I420 | Self::Yv12 => 12,
            Self::Yuyv | Self::Yvyu | Self::Uyvy => 16,
            Self::Rgb | Self::Bgr | Self::Jpeg => 24,
            Self::Bgrx => 32,
        }
    }

    /// The planes in the order in which they are stored; none for JPEG.
    pub(super) fn planes(self, width: usize, height: usize) -> Vec<Plane> {
        let full = |row_len| Plane { row_len, rows: height, stride_divisor: 1 };
        let chroma =
            |row_len, stride_divisor| Plane { row_len, rows: height.div_ceil(2), stride_divisor };
        let pairs = width.div_ceil(2);
        match self {
            Self::Yuyv | Self::Yvyu | Self::Uyvy => vec![full(4 * pairs)],
            Self::Nv12 | Self::Nv21 => vec![full(width), chroma(2 * pairs, 1)],
            Self::I420 | Self::Yv12 => vec![full(width), chroma(pairs, 2), chroma(pairs, 2)],
            Self::Grey => vec![full(width)],
            Self::Rgb | Self::Bgr => vec![full(3 * width)],
            Self::Bgrx => vec![full(4 * width)],
            Self::Jpeg => Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    /// The device's own name for the encoding.
    pub fourcc: [u8; 4],
    pub encoding: Encoding,
    pub width: usize,
    pub height: usize,
    /// The seconds from one frame to the next, as a fraction. Unknown if either part is 0.
    pub interval: (u32, u32),
}

impl Format {
    /// `None` if frames of this kind and size cannot be converted.
    pub fn new(fourcc: [u8; 4], (width, height): (u32, u32), interval: (u32, u32)) -> Option<Self> {
        let side = |side: u32| Some(side as usize).filter(|side| (1..=MAX_SIDE).contains(side));
        let encoding = Encoding::from_fourcc(fourcc)?;
        Some(Self { fourcc, encoding, width: side(width)?, height: side(height)?, interval })
    }

    pub fn frame_time(&self) -> Option<Duration> {
        let (seconds, frames) = self.interval;
        Duration::from_secs(seconds.into()).checked_div(frames).filter(|time| !time.is_zero())
    }

    /// Frames a second, to the nearest whole number above 0; 0 if it is unknown.
    pub fn rate(&self) -> u32 {
        self.frame_time().map_or(0, |time| (time.as_secs_f64().recip().round() as u32).max(1))
    }
}
