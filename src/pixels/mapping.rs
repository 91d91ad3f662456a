//! Mapping deep samples to 8 bits.

/// How the bounds that become 0 and 255 are chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    /// The bounds are 0 and 255.
    None,
    /// The least and greatest sample, unless given.
    #[default]
    MinMax,
    /// Automatic gain control: a share of the samples is cut off at each end.
    Agc,
}

/// The caller's choices for mapping deep samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mapping {
    pub mode: Mode,
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub gamma: f64,
    /// Samples count as at most this while the bounds are searched for.
    pub saturation: Option<f64>,
    /// The percentage that [`Mode::Agc`] cuts off at each end.
    pub cutoff: f64,
}

impl Default for Mapping {
    fn default() -> Self {
        Self { mode: Mode::MinMax, min: None, max: None, gamma: 1.0, saturation: None, cutoff: 3.0 }
    }
}

/// The samples that become 0 and 255.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: f64,
    pub high: f64,
}

impl Bounds {
    /// Where a search starts: the first sample replaces both bounds.
    pub const NOTHING: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };

    pub fn from_zero(high: f64) -> Self {
        Self { low: 0.0, high }
    }

    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// Which of 256 bins between the bounds a sample falls in.
    pub fn bin(self, sample: f64) -> usize {
        usize::from((255.0 * (sample - self.low) / (self.high - self.low)) as u8)
    }
}

impl Mapping {
    /// Whether the bounds depend on the picture.
    pub fn needs_range(&self) -> bool {
        match self.mode {
            Mode::None => false,
            Mode::MinMax => self.min.is_none() || self.max.is_none(),
            Mode::Agc => true,
        }
    }

    /// The range that was found, as it is when samples saturate.
    pub fn saturated(&self, found: Bounds) -> Bounds {
        let most = self.saturation.filter(|&most| most > 0.0).unwrap_or(f64::INFINITY);
        Bounds { low: found.low.min(most), high: found.high.min(most) }
    }

    /// The bounds for a channel with this range, before any gain control.
    pub fn bounds(&self, range: Bounds) -> Bounds {
        match self.mode {
            Mode::None => Bounds::from_zero(255.0),
            Mode::MinMax => {
                Bounds { low: self.min.unwrap_or(range.low), high: self.max.unwrap_or(range.high) }
            }
            Mode::Agc => range,
        }
    }
}

/// The steps of automatic gain control.
pub struct Gain {
    /// For each bin, the share of the samples that are in it or below.
    pub shares: [f64; 256],
    /// The first and last bins that are kept.
    pub bins: (usize, usize),
    pub bounds: Bounds,
}

impl Gain {
    /// Narrows `range` so that `cutoff` percent of the samples fall outside it at each end.
    pub fn new(histogram: &[u64; 256], range: Bounds, cutoff: f64) -> Self {
        let total = histogram.iter().sum::<u64>().max(1) as f64;
        let mut sum = 0;
        let shares = histogram.map(|count| {
            sum += count;
            sum as f64 / total
        });
        let first = |least: f64| shares.iter().position(|&share| share >= least).unwrap_or(255);
        let cut = cutoff / 100.0;
        let bins = if cut > 0.0 { (first(cut), first(1.0 - cut)) } else { (0, 255) };
        let level = |bin: usize| range.low + bin as f64 * (range.high - range.low) / 255.0;
        Self { shares, bins, bounds: Bounds { low: level(bins.0), high: level(bins.1) } }
    }
}

/// The function from a sample to its 8-bit level. A sample that is not a number is black.
pub struct Curve {
    factor: f64,
    offset: f64,
    /// Whole-number samples are stretched to this, their greatest value, and then cut short.
    full: Option<f64>,
    /// The gamma curve at 256 points, and the last once more.
    gamma: Option<Box<[f64; 257]>>,
}

impl Curve {
    /// `bits` is the size of whole-number samples, and `None` for real ones.
    pub fn new(bounds: Bounds, bits: Option<u32>, gamma: f64) -> Self {
        let point = |k: usize| (k.min(255) as f64 / 255.0).powf(1.0 / gamma);
        let full = bits.map(|bits| ((1u64 << bits) - 1) as f64);
        let factor = full.unwrap_or(1.0) / (bounds.high - bounds.low);
        Self {
            factor,
            offset: -bounds.low * factor,
            full,
            gamma: (gamma != 1.0).then(|| Box::new(std::array::from_fn(point))),
        }
    }

    #[inline]
    pub fn level(&self, sample: f64) -> u8 {
        let stretched = sample * self.factor + self.offset;
        // Casts round down and saturate, which does the clamping.
        let Some(table) = &self.gamma else {
            return match self.full {
                Some(full) => (stretched * (256.0 / (full + 1.0))) as u8,
                // Single precision breaks ties as Img does.
                None => (f64::from(stretched as f32) * 255.0 + 0.5) as u8,
            };
        };
        let position = match self.full {
            Some(full) => f64::from(stretched as u32) * 255.0 / full,
            None => stretched * 255.0,
        };
        let position = position.clamp(0.0, 255.0);
        let below = usize::from(position as u8);
        let value = table[below] + (table[below + 1] - table[below]) * (position - below as f64);
        (255.0 * value + 0.5) as u8
    }
}
