//! What a caller may ask of a codec. A codec ignores what does not concern its format.

use std::collections::HashMap;

use super::limits::DEFAULT_MAX_PIXELS;
use crate::pixels::colour::{Conversion, Profile};
use crate::pixels::mapping::Mapping;
use crate::pixels::parallel::Threads;
use crate::pixels::{Orientation, Rgba};

/// What the values of a photo's pixels are to mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColourSpace {
    Srgb,
    /// Whatever they mean in the file.
    Stored,
}

impl ColourSpace {
    pub const NAMES: [&str; 2] = ["srgb", "stored"];
    pub const ALL: [Self; 2] = [Self::Srgb, Self::Stored];
}

#[derive(Clone, Debug, PartialEq)]
pub struct ReadOptions {
    pub max_pixels: u64,
    pub threads: Threads,
    /// The caller will print the report, so facts that cost time to find are wanted too.
    pub verbose: bool,
    /// The frame, icon or page, if one was named. A frame of a GIF comes bare.
    pub index: Option<usize>,
    /// The finished frame of an animation. Codecs need not look at this.
    pub frame: Option<usize>,
    /// The caller will shrink the picture to this box, so a codec may decode a smaller one.
    pub fit: Option<(usize, usize)>,
    /// The caller will apply `Info::orientation`, so a codec must give the stored layout.
    pub orient: bool,
    pub colour_space: ColourSpace,
    /// If false, pixels come opaque in their stored colours.
    pub with_alpha: bool,
    /// Where Tk 8.6 and 9 disagree about a damaged file, side with 9.
    pub tk9: bool,
    /// No Img was asked for, so Tk is the one to follow where the two differ.
    pub as_tk: bool,
    /// PNG: what every alpha is multiplied by.
    pub alpha_scale: Option<f64>,
    /// JPEG: a rougher decode will do.
    pub fast: bool,
    /// JPEG: luma only.
    pub grey: bool,
    /// For deep samples.
    pub mapping: Mapping,
    /// The mode or a bound of `mapping` was given.
    pub mapped: bool,
    pub print_agc: bool,
    /// PPM and headerless RAW: the first row is the lowest.
    pub bottom_up: bool,
    pub raw: RawLayout,
    /// XBM: the colour of set bits.
    pub foreground: Rgba,
    /// XBM: the colour of clear bits.
    pub background: Rgba,
    /// The colours for `Codec::colour_names`. A name that is missing here is unknown.
    pub colours: HashMap<String, Rgba>,
    pub page: PageOptions,
    pub svg: SvgOptions,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            max_pixels: DEFAULT_MAX_PIXELS,
            threads: Threads::default(),
            verbose: false,
            index: None,
            frame: None,
            fit: None,
            orient: false,
            colour_space: ColourSpace::Stored,
            with_alpha: true,
            tk9: false,
            as_tk: false,
            alpha_scale: None,
            fast: false,
            grey: false,
            mapping: Mapping::default(),
            mapped: false,
            print_agc: false,
            bottom_up: false,
            raw: RawLayout::default(),
            foreground: [0, 0, 0, 0xff],
            background: [0xff, 0xff, 0xff, 0],
            colours: HashMap::new(),
            page: PageOptions::default(),
            svg: SvgOptions::default(),
        }
    }
}

impl ReadOptions {
    /// Whether deep samples are to be mapped as the caller says, and not by their profile.
    pub fn stretches(&self) -> bool {
        self.mapped || self.mapping.gamma != 1.0
    }

    /// What to do to samples that have this profile; `None` if they stay as they are.
    pub fn conversion(&self, profile: Option<&Profile>) -> Option<Conversion> {
        profile.filter(|_| self.colour_space == ColourSpace::Srgb).and_then(Conversion::new)
    }

    /// The box of `fit` as it lies on the stored picture, which may yet be turned.
    pub fn stored_fit(&self, orientation: Option<Orientation>) -> Option<(usize, usize)> {
        let turn = orientation.filter(|_| self.orient).unwrap_or_default();
        self.fit.map(|(width, height)| turn.size(width, height))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    pub const HOST: Self = if cfg!(target_endian = "big") { Self::Big } else { Self::Little };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SampleType {
    U8,
    U16,
    U32,
    F32,
    F64,
}

/// How RAW data is laid out when it has no header to say so.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RawLayout {
    pub use_header: bool,
    pub width: usize,
    pub height: usize,
    pub channels: usize,
    pub byte_order: ByteOrder,
    pub sample: SampleType,
    pub skip_bytes: u64,
}

impl Default for RawLayout {
    fn default() -> Self {
        Self {
            use_header: true,
            width: 128,
            height: 128,
            channels: 1,
            byte_order: ByteOrder::HOST,
            sample: SampleType::U8,
            skip_bytes: 0,
        }
    }
}

/// How PostScript and PDF are rendered.
#[derive(Clone, Debug, PartialEq)]
pub struct PageOptions {
    pub zoom: (f64, f64),
    /// The Ghostscript to run, if not the usual one.
    pub program: Option<String>,
    /// PDF goes to Ghostscript, as `img::ps` has it.
    pub ghostscript: bool,
}

impl Default for PageOptions {
    fn default() -> Self {
        Self { zoom: (1.0, 1.0), program: None, ghostscript: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SvgScale {
    Factor(f64),
    Width(usize),
    Height(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SvgOptions {
    pub dpi: f64,
    pub scale: Option<SvgScale>,
    /// Whether the picture may embed other local files.
    pub external: bool,
    /// What `currentColor` is where the picture does not say.
    pub current_colour: Option<Rgba>,
}

impl Default for SvgOptions {
    fn default() -> Self {
        Self { dpi: 96.0, scale: None, external: false, current_colour: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    None,
    Rle,
    Deflate,
    Jpeg,
    LogLuv,
    Lzw,
    PackBits,
    PixarLog,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Resolution {
    /// Horizontal and vertical dots per inch.
    Dpi(f64, f64),
    /// Horizontal and vertical pixels per metre, to be stored exactly.
    PerMetre(u32, u32),
    /// Only horizontal resolution over vertical is known.
    Aspect(f64),
}

impl Resolution {
    pub fn dpi(self) -> Option<(f64, f64)> {
        match self {
            Self::Dpi(x, y) => Some((x, y)),
            Self::PerMetre(x, y) => Some((f64::from(x) * 0.0254, f64::from(y) * 0.0254)),
            Self::Aspect(_) => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct WriteOptions {
    pub threads: Threads,
    /// The file's name as the caller gave it; `None` for string data.
    pub file_name: Option<String>,
    /// Red, green and blue are equal, and one channel is wanted where the format has that.
    pub grey: bool,
    /// If false, no alpha channel is written, and pixels keep their stored colours.
    pub with_alpha: bool,
    /// What a format with no alpha blends the picture with. If `None`, it does as Img does.
    pub background: Option<Rgba>,
    /// `None` is the format's default.
    pub compression: Option<Compression>,
    pub byte_order: ByteOrder,
    pub resolution: Option<Resolution>,
    pub comment: Option<String>,
    /// PNG: keys and texts.
    pub tags: Vec<(String, String)>,
    /// An Exif block to store: a TIFF structure, with no prefix.
    pub exif: Option<Vec<u8>>,
    /// An ICC profile to store, for RGB.
    pub icc: Option<Vec<u8>>,
    /// JPEG: 1 to 100.
    pub quality: u8,
    /// WebP and AVIF: 0 to 100, if it was given.
    pub lossy_quality: Option<u8>,
    /// JPEG: 0 to 100.
    pub smooth: u8,
    pub optimize: bool,
    pub progressive: bool,
    /// GIF: diffuse the error when there are too many colours.
    pub dither: bool,
    /// PPM: decimal samples.
    pub ascii: bool,
    /// RAW: 1 to 4.
    pub channels: usize,
    pub use_header: bool,
    pub bottom_up: bool,
    /// XBM: end the text with a newline.
    pub final_newline: bool,
    /// Write the variety of PNG or GIF that Tk would, and not Img's.
    pub as_tk: bool,
    /// For a still PNG. Img interlaces, and Tk does not.
    pub interlace: bool,
    /// Animations: how long each frame is shown, in milliseconds.
    pub delay: u32,
    /// Animations: each frame's own delay, in place of `delay`.
    pub delays: Vec<u32>,
    /// Animations: how many times it is played in all; 0 is for ever.
    pub plays: u32,
}

impl WriteOptions {
    pub fn delay_of(&self, frame: usize) -> u32 {
        self.delays.get(frame).copied().unwrap_or(self.delay)
    }
}

impl Default for WriteOptions {
    fn default() -> Self {
        Self {
            threads: Threads::default(),
            file_name: None,
            grey: false,
            with_alpha: true,
            background: None,
            compression: None,
            byte_order: ByteOrder::HOST,
            resolution: None,
            comment: None,
            tags: Vec::new(),
            exif: None,
            icc: None,
            quality: 75,
            lossy_quality: None,
            smooth: 0,
            optimize: false,
            progressive: false,
            dither: false,
            ascii: false,
            channels: 1,
            use_header: true,
            bottom_up: false,
            final_newline: false,
            as_tk: false,
            interlace: false,
            delay: 100,
            delays: Vec::new(),
            plays: 0,
        }
    }
}
