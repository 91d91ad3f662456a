//! What a file says its samples mean.

use std::sync::Arc;

use super::cicp::CodePoints;
use super::icc;

/// What a picture's samples are, apart from alpha. A palette and YCbCr count as RGB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    Grey,
    Rgb,
    Cmyk,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Definition {
    Icc(Arc<[u8]>),
    Cicp(CodePoints),
}

/// Cheap to make and to clone: nothing is parsed until it is named or used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Profile {
    pub(super) definition: Definition,
    pub(super) peak_nits: Option<u16>,
}

impl Profile {
    pub const SRGB: Self = Self { definition: Definition::Cicp(CodePoints::SRGB), peak_nits: None };

    /// `None` unless `bytes` begins as an ICC profile for such samples does.
    pub fn icc(bytes: &[u8], model: Model) -> Option<Self> {
        let fits = matches!(
            (icc::space(bytes)?, model),
            (b"RGB ", Model::Rgb | Model::Grey) | (b"GRAY", Model::Grey) | (b"CMYK", Model::Cmyk)
        );
        fits.then(|| Self { definition: Definition::Icc(bytes.into()), peak_nits: None })
    }

    /// From the code points of H.273. `None` if one is unknown, or both are "unspecified".
    pub fn cicp(primaries: u16, transfer: u16) -> Option<Self> {
        let (primaries, transfer) = (primaries.try_into().ok()?, transfer.try_into().ok()?);
        let codes = CodePoints { primaries, transfer, is_narrow: false };
        codes.name().filter(|_| (primaries, transfer) != (2, 2))?;
        Some(Self { definition: Definition::Cicp(codes), peak_nits: None })
    }

    /// Notes that red, green and blue run from 16 to 235, as in video, and not from 0 to 255.
    pub fn with_narrow_range(mut self, is_narrow: bool) -> Self {
        if let Definition::Cicp(codes) = &mut self.definition {
            codes.is_narrow = is_narrow;
        }
        self
    }

    /// Notes the brightest light in a PQ picture. 0 means that it is not known.
    pub fn with_peak(self, nits: u16) -> Self {
        Self { peak_nits: (nits > 0).then_some(nits), ..self }
    }

    /// `None` if the profile is damaged.
    pub fn name(&self) -> Option<String> {
        match &self.definition {
            Definition::Icc(bytes) => icc::colours(bytes)
                .map(|_| icc::name(bytes).unwrap_or_else(|| "unnamed ICC profile".into())),
            Definition::Cicp(codes) => codes.name(),
        }
    }

    /// An ICC profile for these samples when they are stored as RGB. `None` for inks, or damage.
    pub fn to_rgb_icc(&self) -> Option<Vec<u8>> {
        match &self.definition {
            Definition::Icc(bytes) => match icc::space(bytes)? {
                b"RGB " => icc::colours(bytes).map(|_| bytes.to_vec()),
                b"GRAY" => icc::write(&self.name()?, &icc::shaper(&icc::colours(bytes)?)?, None),
                _ => None,
            },
            Definition::Cicp(codes) => {
                icc::write(&codes.name()?, &codes.shaper(self.peak_nits)?, Some(*codes))
            }
        }
    }
}
