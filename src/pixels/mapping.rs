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
