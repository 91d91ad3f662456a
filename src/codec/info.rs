//! What a codec tells about a file, besides its pixels.

use std::fmt;

use crate::pixels::colour::Profile;
use crate::pixels::{Orientation, Rect};

/// What the headers say of the picture that the options select.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Info {
    /// The size that `decode` fills.
    pub width: usize,
    pub height: usize,
    /// The stored size, if `decode` gives a smaller one because of `ReadOptions::fit`.
    pub reduced_from: Option<(usize, usize)>,
    /// False only if every pixel is sure to be opaque.
    pub alpha: bool,
    /// What would turn the picture upright, if the file says.
    pub orientation: Option<Orientation>,
    /// What the stored samples mean, if the file says.
    pub profile: Option<Profile>,
    /// The codec applies the profile itself, as it must to deep samples and inks. If not, it gives
    /// the stored pixels, and `Plan` converts them.
    pub converts_itself: bool,
    pub metadata: Metadata,
}

impl Info {
    pub fn new(width: usize, height: usize, alpha: bool) -> Self {
        Self { width, height, alpha, ..Self::default() }
    }
}

/// The facts that become a photo's metadata dictionary.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Metadata {
    /// Horizontal dots per inch.
    pub dpi: Option<f64>,
    /// Horizontal resolution over vertical.
    pub aspect: Option<f64>,
    pub comment: Option<String>,
    /// The Exif block: a TIFF structure, with or without the prefix that it has in a JPEG.
    pub exif: Option<Vec<u8>>,
    /// The number of icons or pages.
    pub pages: Option<usize>,
    pub frame: FrameControl,
}

impl Metadata {
    /// Metadata with this resolution, or with none unless both figures are above zero.
    pub fn with_dpi(x: f64, y: f64) -> Self {
        let known = x > 0.0 && y > 0.0 && x.is_finite() && y.is_finite();
        Self { dpi: known.then_some(x), aspect: known.then(|| x / y), ..Self::default() }
    }
}

/// How one frame of a GIF is meant to be shown.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FrameControl {
    /// In hundredths of a second; 0 if the file gives none.
    pub delay: u16,
    pub disposal: Option<Disposal>,
    pub user_interaction: bool,
    /// Where the frame lies, unless it covers the whole picture.
    pub region: Option<Rect>,
}

/// What happens to a frame before the next is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Disposal {
    Keep,
    Background,
    Previous,
}

/// The frames, pages or icons of a whole file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Timeline {
    pub frames: usize,
    /// For an animation, how long each frame is shown, in milliseconds. Otherwise empty.
    pub delays: Vec<u32>,
    /// For an animation, how many times it is played in all; 0 is for ever.
    pub plays: Option<u32>,
}

impl Timeline {
    /// Pictures that are not an animation.
    pub fn stills(frames: usize) -> Self {
        Self { frames, delays: Vec::new(), plays: None }
    }
}

/// One line of a [`Report`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Line {
    Field {
        label: &'static str,
        value: String,
    },
    /// Printed as it is.
    Text(String),
}

/// What `-verbose` prints after its heading, in the words of Img 2.0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    pub lines: Vec<Line>,
    /// What `-printagc` prints, with or without `-verbose`.
    pub trace: Vec<String>,
}

impl Report {
    /// A report that begins, as most do, with the size.
    pub fn sized(width: usize, height: usize) -> Self {
        Self::default().field("Size in pixel", format_args!("{width} x {height}"))
    }

    pub fn field(mut self, label: &'static str, value: impl fmt::Display) -> Self {
        self.lines.push(Line::Field { label, value: value.to_string() });
        self
    }

    pub fn text(mut self, text: impl fmt::Display) -> Self {
        self.lines.push(Line::Text(text.to_string()));
        self
    }

    /// Adds the resolution in whole dots per inch, which is 0 if it is not known.
    pub fn dpi(self, dpi: Option<(f64, f64)>) -> Self {
        let (x, y) = dpi.unwrap_or_default();
        self.field("Dots per inch", format_args!("{x:.0} x {y:.0}"))
    }
}
