//! Converting by a curve for each channel and then a matrix, which is all that most profiles ask.

use std::sync::OnceLock;

use moxcms::Matrix3d;

use super::curve::{Encoder, Sampled, srgb_to_light};
use super::hdr::ToneMap;
use super::shares::Shares;
use crate::pixels::Rgba;

/// The primaries of sRGB as columns of XYZ, adapted to the D50 of ICC profiles.
pub const SRGB_TO_XYZ: Matrix3d = Matrix3d {
    v: [
        [0.436_04, 0.385_11, 0.143_05],
        [0.222_48, 0.716_91, 0.060_61],
        [0.013_92, 0.097_07, 0.713_91],
    ],
};

/// Half the light of the darkest level. A smaller factor is only the rounding of a profile's numbers.
const NEGLIGIBLE: f64 = 1.5e-4;

pub struct Shaper {
    pub to_xyz: Matrix3d,
    curves: [Sampled; 3],
    tone_map: Option<ToneMap>,
    /// From the file's light to sRGB's.
    matrix: [[f32; 3]; 3],
    /// Added to each channel, so that the file's black is sRGB's.
    offset: f32,
    encoder: Encoder,
    shares: OnceLock<Option<Shares>>,
}

impl Shaper {
    /// `None` if the numbers make no sense, as in a damaged profile.
    pub fn new(curves: [Sampled; 3], to_xyz: Matrix3d, tone_map: Option<ToneMap>) -> Option<Self> {
        let luminance = |value| -> f32 {
            curves.iter().zip(to_xyz.v[1]).map(|(curve, y)| curve.at(value) * y as f32).sum()
        };
        let (black, white) = (luminance(0.0), luminance(1.0));
        let black = if black < white { black.clamp(0.0, 0.18) } else { 0.0 };
        let matrix = SRGB_TO_XYZ.inverse().mat_mul(to_xyz).v;
        let scaled = |factor: f64| match factor.abs() < NEGLIGIBLE {
            true => 0.0,
            false => factor as f32 / (1.0 - black),
        };
        let matrix = matrix.map(|row| row.map(scaled));
        let is_sound =
            curves.iter().all(|curve| curve.is_finite() && curve.at(0.0) != curve.at(1.0))
                && to_xyz.determinant().is_some_and(|volume| volume.abs() > 1e-4)
                && matrix.as_flattened().iter().all(|factor| factor.abs() < 100.0);
        is_sound.then(|| Self {
            to_xyz,
            curves,
            tone_map,
            matrix,
            offset: -black / (1.0 - black),
            encoder: Encoder::default(),
            shares: OnceLock::new(),
        })
    }

    /// Whether this is sRGB, allowing for the ways in which its many profiles round it.
    pub fn is_srgb(&self) -> bool {
        let is_primary = |(at, row): (usize, &[f32; 3])| {
            (0..3).all(|other| other == at || row[other].abs() < 0.004)
        };
        let keeps = |level: u8| {
            let light = |step: f32| srgb_to_light((f32::from(level) + step) / 255.0);
            let found = self.light([f32::from(level) / 255.0; 3]);
            found.iter().all(|found| (light(-1.5)..light(1.5)).contains(found))
        };
        self.tone_map.is_none()
            && self.matrix.iter().enumerate().all(is_primary)
            && (0..=255).step_by(5).all(keeps)
    }

    #[inline(always)]
    fn light(&self, [red, green, blue]: [f32; 3]) -> [f32; 3] {
        let mut light = [self.curves[0].at(red), self.curves[1].at(green), self.curves[2].at(blue)];
        if let Some(tone_map) = &self.tone_map {
            light = tone_map.apply(light);
        }
        self.matrix.map(|[r, g, b]| r * light[0] + g * light[1] + b * light[2] + self.offset)
    }

    /// The light that is shown for equal values.
    pub fn grey(&self, value: f32) -> f32 {
        self.light([value; 3])[1]
    }

    /// Converts values from 0 to 1.
    #[inline(always)]
    pub fn colour(&self, values: [f32; 3]) -> [u8; 3] {
        self.light(values).map(|light| self.encoder.level(light))
    }

    /// Converts 8-bit values in place, and keeps alpha.
    pub fn row(&self, row: &mut [Rgba]) {
        // After a tone map the channels do not simply add.
        let adds = self.tone_map.is_none();
        let shares = || adds.then(|| Shares::new(&self.curves, &self.matrix, self.offset))?;
        match self.shares.get_or_init(shares) {
            Some(shares) => shares.row(row),
            None => {
                for [r, g, b, _] in row {
                    [*r, *g, *b] = self.colour([*r, *g, *b].map(|value| f32::from(value) / 255.0));
                }
            }
        }
    }
}
