//! The numbered colour spaces of H.273, as in PNG's cICP chunk and HEIF's nclx box.

use moxcms::{Matrix3d, Vector3d, Xyz, adaption_matrix_d};

use super::curve::{Sampled, srgb_to_light};
use super::hdr::{ToneMap, hlg_to_scene, pq_to_light};
use super::matrix::{SRGB_TO_XYZ, Shaper};

const PQ: u8 = 16;
const HLG: u8 = 18;

/// A name, and x and y of red, green, blue and white.
type Primaries = (&'static str, [[f64; 2]; 4]);

fn primaries(code: u8) -> Option<Primaries> {
    const D65: [f64; 2] = [0.3127, 0.329];
    const C: [f64; 2] = [0.31, 0.316];
    Some(match code {
        1 | 2 => ("BT.709", [[0.64, 0.33], [0.3, 0.6], [0.15, 0.06], D65]),
        4 => ("BT.470 M", [[0.67, 0.33], [0.21, 0.71], [0.14, 0.08], C]),
        5 => ("BT.601 PAL", [[0.64, 0.33], [0.29, 0.6], [0.15, 0.06], D65]),
        6 | 7 => ("BT.601 NTSC", [[0.63, 0.34], [0.31, 0.595], [0.155, 0.07], D65]),
        8 => ("Film", [[0.681, 0.319], [0.243, 0.692], [0.145, 0.049], C]),
        9 => ("BT.2020", [[0.708, 0.292], [0.17, 0.797], [0.131, 0.046], D65]),
        10 => ("XYZ", [[1.0, 0.0], [0.0, 1.0], [0.0, 0.0], [1.0 / 3.0; 2]]),
        11 => ("DCI-P3", [[0.68, 0.32], [0.265, 0.69], [0.15, 0.06], [0.314, 0.351]]),
        12 => ("Display P3", [[0.68, 0.32], [0.265, 0.69], [0.15, 0.06], D65]),
        22 => ("EBU 3213", [[0.63, 0.34], [0.295, 0.605], [0.155, 0.077], D65]),
        _ => return None,
    })
}

/// A name, empty for the curve of sRGB, and the light that a value stands for.
type Transfer = (&'static str, fn(f32) -> f32);

fn transfer(code: u8) -> Option<Transfer> {
    Some(match code {
        // The curves of video describe the camera. Screens show such pictures as they show sRGB.
        1 | 2 | 6 | 7 | 11..=15 => ("", srgb_to_light),
        4 => ("gamma 2.2", |value| value.powf(2.2)),
        5 => ("gamma 2.8", |value| value.powf(2.8)),
        8 => ("linear", |value| value),
        9 => ("logarithmic", |value| 10_f32.powf(2.0 * (value - 1.0))),
        10 => ("logarithmic", |value| 10_f32.powf(2.5 * (value - 1.0))),
        PQ => ("PQ", pq_to_light),
        17 => ("gamma 2.6", |value| value.powf(2.6) * (52.37 / 48.0)),
        HLG => ("HLG", hlg_to_scene),
        _ => return None,
    })
}

fn to_xyz(points: [[f64; 2]; 4]) -> Matrix3d {
    let [red, green, blue, white] = points.map(|[x, y]| [x, y, 1.0 - x - y]);
    let white = white.map(|part| part / white[1]);
    let unscaled = Matrix3d { v: [red, green, blue] }.transpose();
    let scales = unscaled.inverse().mul_vector(Vector3d { v: white }).v;
    let scaled = Matrix3d { v: unscaled.v.map(|row| [0, 1, 2].map(|at| row[at] * scales[at])) };
    let xyz = |[x, y, z]: [f64; 3]| Xyz::new(x as f32, y as f32, z as f32);
    let d50 = SRGB_TO_XYZ.v.map(|row| row.iter().sum());
    adaption_matrix_d(xyz(white), xyz(d50)).mat_mul(scaled)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodePoints {
    pub primaries: u8,
    pub transfer: u8,
    pub is_narrow: bool,
}

impl CodePoints {
    pub const SRGB: Self = Self { primaries: 1, transfer: 13, is_narrow: false };

    pub fn is_hdr(self) -> bool {
        matches!(self.transfer, PQ | HLG)
    }

    /// `None` if either number is unknown.
    pub fn name(self) -> Option<String> {
        Some(match (primaries(self.primaries)?.0, transfer(self.transfer)?.0) {
            ("BT.709", "") => "sRGB".into(),
            (primaries, "") => primaries.into(),
            (primaries, transfer) => format!("{primaries} {transfer}"),
        })
    }

    pub fn shaper(self, peak_nits: Option<u16>) -> Option<Shaper> {
        let light = transfer(self.transfer)?.1;
        let curve = Sampled::new(|value| match self.is_narrow {
            true => light(((value * 255.0 - 16.0) / 219.0).clamp(0.0, 1.0)),
            false => light(value),
        });
        let tone_map = match self.transfer {
            PQ => Some(ToneMap::pq(peak_nits)),
            HLG => Some(ToneMap::hlg()),
            _ => None,
        };
        let curves = [curve.clone(), curve.clone(), curve];
        Shaper::new(curves, to_xyz(primaries(self.primaries)?.1), tone_map)
    }
}
