//! Everything before the merged picture. The layers are stepped over, not read.

use crate::codec::common::layout::palette;
use crate::codec::common::{Fields, Palette, sides};
use crate::codec::limits::MAX_METADATA_BYTES;
use crate::codec::{Error, Metadata, Result, Source};
use crate::pixels::memory;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Bitmap,
    /// Duotone too, which is stored as grey.
    Grey,
    Indexed,
    Rgb,
    Cmyk,
    Lab,
}

pub struct Header {
    pub is_big: bool,
    pub size: (usize, usize),
    pub depth: usize,
    pub mode: Mode,
    /// All that are stored.
    pub channels: usize,
    /// Whether the channel after the colours is transparency, and not a selection or a spot colour.
    pub has_alpha: bool,
    pub palette: Box<Palette>,
    pub resources: Resources,
    pub data_start: u64,
}

#[derive(Default)]
pub struct Resources {
    pub metadata: Metadata,
    pub icc: Vec<u8>,
    pub clear_index: Option<u16>,
    /// Whether the first extra channel is transparency, if the channels have numbers.
    first_is_alpha: Option<bool>,
    lacks_merged: bool,
}

/// A stretch of the file that is read from its start.
struct Section<'a> {
    source: &'a Source<'a>,
    at: u64,
    end: u64,
}

impl Section<'_> {
    fn left(&self) -> u64 {
        self.end - self.at
    }

    fn take(&mut self, len: u64) -> Result<Self> {
        if len > self.left() {
            return Err(Error::truncated());
        }
        self.at += len;
        Ok(Self { source: self.source, at: self.at - len, end: self.at })
    }

    fn number(&mut self, len: usize) -> Result<u64> {
        let mut bytes = [0; 8];
        self.source.read_at(self.take(len as u64)?.at, &mut bytes[8 - len..])?;
        Ok(u64::from_be_bytes(bytes))
    }

    fn tag(&mut self) -> Result<[u8; 4]> {
        Ok((self.number(4)? as u32).to_be_bytes())
    }

    /// What follows its own length.
    fn counted(&mut self, len: usize) -> Result<Self> {
        self.number(len).and_then(|len| self.take(len))
    }

    /// Its bytes, or none if there are too many.
    fn bytes(&self) -> Result<Vec<u8>> {
        let len = if self.left() <= MAX_METADATA_BYTES as u64 { self.left() } else { 0 };
        let mut bytes = memory::zeroed(len as usize)?;
        self.source.read_at(self.at, &mut bytes).map(|()| bytes)
    }
}

impl Mode {
    pub fn colours(self) -> usize {
        match self {
            Self::Bitmap | Self::Grey | Self::Indexed => 1,
            Self::Rgb | Self::Lab => 3,
            Self::Cmyk => 4,
        }
    }
}

impl Header {
    pub fn parse(source: &Source<'_>) -> Result<Self> {
        const MULTICHANNEL: u16 = 7;
        let start: [u8; 26] = source.array(0)?;
        let fields = Fields::big(&start);
        let (is_big, channels, depth) =
            (fields.u16(4) == 2, fields.u16(12).into(), fields.u16(22).into());
        // Separate inks are shown as the process colours of their places.
        let mode = match (fields.u16(24), channels) {
            (0, _) => Mode::Bitmap,
            (1 | 8, _) | (MULTICHANNEL, ..3) => Mode::Grey,
            (2, _) => Mode::Indexed,
            (3, _) | (MULTICHANNEL, 3) => Mode::Rgb,
            (4 | MULTICHANNEL, _) => Mode::Cmyk,
            (9, _) => Mode::Lab,
            (other, _) => {
                return Err(Error::corrupt(format_args!("there is no colour mode {other}")));
            }
        };
        let suits = match mode {
            Mode::Bitmap => depth == 1,
            Mode::Indexed => depth == 8,
            Mode::Grey | Mode::Rgb => matches!(depth, 8 | 16 | 32),
            Mode::Cmyk | Mode::Lab => matches!(depth, 8 | 16),
        };
        if !suits || !(mode.colours()..=56).contains(&channels) {
            return Err(Error::corrupt(format_args!(
                "{channels} channels of {depth} bits do not suit the colour mode"
            )));
        }

        let mut file = Section { source, at: start.len() as u64, end: source.len() };
        let table = file.counted(4)?.bytes()?;
        if mode == Mode::Indexed && table.len() < 768 {
            return Err(Error::corrupt("the palette is missing"));
        }
        let entry = |index: usize| {
            Some([*table.get(index)?, *table.get(256 + index)?, *table.get(512 + index)?, 0xff])
        };
        let mut palette = palette((0..256).map_while(entry));
        let (mut section, mut resources) = (file.counted(4)?, Resources::default());
        // The picture does not depend on resources, so damage only ends the list.
        while resources.read_one(&mut section).is_ok() {}
        if let Some(entry) =
            resources.clear_index.and_then(|index| palette.get_mut(usize::from(index)))
        {
            entry[3] = 0;
        }
        let layers = layer_count(file.counted(if is_big { 8 } else { 4 })?, is_big);
        if resources.lacks_merged && layers != 0 {
            return Err(Error::unsupported(
                "the file has only layers; save it with \"Maximize compatibility\" to add the merged picture",
            ));
        }
        let has_alpha = channels > mode.colours()
            && !matches!(mode, Mode::Bitmap | Mode::Indexed)
            && fields.u16(24) != MULTICHANNEL
            && (layers < 0 || resources.first_is_alpha.unwrap_or(layers == 0));
        let size = sides(fields.u32(18), fields.u32(14))?;
        Ok(Self {
            is_big,
            size,
            depth,
            mode,
            channels,
            has_alpha,
            palette,
            resources,
            data_start: file.at,
        })
    }
}

impl Resources {
    fn read_one(&mut self, section: &mut Section<'_>) -> Result<()> {
        let (_signature, id, name_len) = (section.tag()?, section.number(2)?, section.number(1)?);
        section.take(name_len | 1)?;
        let mut data = section.counted(4)?;
        section.take((data.left() % 2).min(section.left()))?;
        match id {
            1005 => {
                let (across, down) = (data.number(8)? >> 32, data.number(4)?);
                let Metadata { dpi, aspect, .. } =
                    Metadata::with_dpi(across as f64 / 65536.0, down as f64 / 65536.0);
                (self.metadata.dpi, self.metadata.aspect) = (dpi, aspect);
            }
            1039 => self.icc = data.bytes()?,
            1047 => self.clear_index = data.number(2).ok().map(|index| index as u16),
            1053 => self.first_is_alpha = data.number(4).ok().map(|number| number == 0),
            1057 => self.lacks_merged = data.number(5)? & 0xff == 0,
            1058 => self.metadata.exif = Some(data.bytes()?),
            _ => {}
        }
        Ok(())
    }
}

/// The number of layers, which is below zero if the merged picture has transparency.
fn layer_count(mut section: Section<'_>, is_big: bool) -> i16 {
    /// The blocks whose length has 8 bytes in a PSB file.
    const LONG: [&[u8; 4]; 13] = [
        b"LMsk", b"Lr16", b"Lr32", b"Layr", b"Mt16", b"Mt32", b"Mtrn", b"Alph", b"FMsk", b"lnk2",
        b"FEid", b"FXid", b"PxSD",
    ];
    let (wide, mut count) = (if is_big { 8 } else { 4 }, 0);
    let mut search = || -> Result<()> {
        count = section.counted(wide)?.number(2).unwrap_or(0) as i16;
        section.counted(4)?;
        // Deep files keep their layers in a block of what follows.
        while count >= 0 && section.tag()?.starts_with(b"8B") {
            let key = section.tag()?;
            let mut block = section.counted(if LONG.contains(&&key) { wide } else { 4 })?;
            let padding = block.left().wrapping_neg() % 4;
            match &key {
                b"Mtrn" | b"Mt16" | b"Mt32" => count = -1,
                b"Layr" | b"Lr16" | b"Lr32" => count = block.number(2)? as i16,
                _ => {}
            }
            section.take(padding)?;
        }
        Ok(())
    };
    // Most files end this section early, and what was found by then stands.
    search().ok();
    count
}
