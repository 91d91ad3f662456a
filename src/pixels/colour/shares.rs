//! A curve and a matrix as tables for 8-bit pixels. They beat vector code, which has to gather.

use std::sync::OnceLock;

use super::curve::{Encoder, Sampled};
use crate::pixels::Rgba;

/// The shares of red, green and blue are three fields of one number, so that they add at once.
const FIELD_BITS: usize = 21;
/// The bits of a field that lie below an index into the [`Encoder`].
const SPARE_BITS: usize = FIELD_BITS - 16;
/// Pictures at least this wide repay the making of [`Pairs`].
const LONG_ROW: usize = 1024;

/// What each value of each channel adds to the light of red, green and blue.
pub struct Shares {
    channels: Box<[[u64; 256]; 3]>,
    encoder: Encoder,
    /// Blue adds nothing to red or green. That holds for Display P3 and Adobe RGB, whose blue is sRGB's.
    has_pure_blue: bool,
    pairs: OnceLock<Pairs>,
}

/// Where blue is pure, a pixel takes three look-ups instead of six.
struct Pairs {
    /// By red and green: their finished levels, and above those their share of blue.
    red_green: Box<[u32; 1 << 16]>,
    /// By blue: its own share, in the same upper half.
    blue: Box<[u32; 256]>,
}

/// One field of a sum, as an index into the [`Encoder`].
#[inline(always)]
fn index(sum: u64, field: usize) -> u16 {
    (sum >> (field * FIELD_BITS + SPARE_BITS)) as u16
}

impl Shares {
    /// `None` if a sum could overflow its field.
    pub fn new(curves: &[Sampled; 3], matrix: &[[f32; 3]; 3], offset: f32) -> Option<Self> {
        let unit = Encoder::STEPS * (1 << SPARE_BITS) as f32;
        let fixed = |light: f32, field: usize| {
            (((light * unit).round() as i64) << (field * FIELD_BITS)) as u64
        };
        let start = (0..3).map(|field| fixed(Encoder::BELOW + offset, field)).sum();
        let mut channels = Box::new([[start; 256], [0; 256], [0; 256]]);
        for (field, row) in matrix.iter().enumerate() {
            let (mut least, mut most) = (offset, offset);
            for ((shares, curve), factor) in channels.iter_mut().zip(curves).zip(row) {
                let (mut low, mut high) = (0.0_f32, 0.0_f32);
                for (value, share) in shares.iter_mut().enumerate() {
                    let light = curve.at(value as f32 / 255.0) * factor;
                    (low, high) = (low.min(light), high.max(light));
                    *share = share.wrapping_add(fixed(light, field));
                }
                (least, most) = (least + low, most + high);
            }
            if most.max(-least) > Encoder::BELOW - 0.01 {
                return None;
            }
        }
        let has_pure_blue = matrix[0][2] == 0.0 && matrix[1][2] == 0.0;
        if has_pure_blue {
            // Rounded to whole indices, so that long rows and short ones get the same levels.
            let whole = 1 << (2 * FIELD_BITS + SPARE_BITS);
            for share in &mut channels[2] {
                *share = share.wrapping_add(whole / 2) / whole * whole;
            }
        }
        Some(Self { channels, encoder: Encoder::default(), has_pure_blue, pairs: OnceLock::new() })
    }

    /// Converts in place, and keeps alpha.
    pub fn row(&self, row: &mut [Rgba]) {
        let ([reds, greens, blues], encoder) = (&*self.channels, self.encoder);
        if self.has_pure_blue && row.len() >= LONG_ROW {
            let Pairs { red_green, blue } = self.pairs.get_or_init(|| self.pairs());
            // Red and green are loaded and stored as one: accesses to memory are what limits this.
            let sum = |pixel: &Rgba| {
                let [pair, [b, _]]: &[[u8; 2]; 2] = bytemuck::cast_ref(pixel);
                red_green[usize::from(u16::from_le_bytes(*pair))]
                    .wrapping_add(blue[usize::from(*b)])
            };
            in_groups::<8, _>(row, sum, |pixel, sum| {
                let [pair, [b, _]]: &mut [[u8; 2]; 2] = bytemuck::cast_mut(pixel);
                (*pair, *b) = ((sum as u16).to_le_bytes(), encoder.entry((sum >> 16) as u16));
            });
        } else {
            let sum = |&[r, g, b, _]: &Rgba| {
                reds[usize::from(r)]
                    .wrapping_add(greens[usize::from(g)])
                    .wrapping_add(blues[usize::from(b)])
            };
            in_groups::<4, _>(row, sum, |[r, g, b, _], sum| {
                let level = |field| encoder.entry(index(sum, field));
                [*r, *g, *b] = [level(0), level(1), level(2)];
            });
        }
    }

    fn pairs(&self) -> Pairs {
        let [reds, greens, blues] = &*self.channels;
        let mut red_green = Vec::with_capacity(1 << 16);
        for green in greens {
            red_green.extend(reds.iter().map(|red| {
                let sum = red.wrapping_add(*green);
                let level = |field| u32::from(self.encoder.entry(index(sum, field)));
                level(0) | level(1) << 8 | u32::from(index(sum, 2)) << 16
            }));
        }
        Pairs {
            red_green: red_green.try_into().expect("256 greens of 256 reds"),
            blue: Box::new(blues.map(|share| u32::from(index(share, 2)) << 16)),
        }
    }
}

/// Reading several pixels before storing any lets their look-ups overlap.
#[inline(always)]
fn in_groups<const N: usize, Sum>(
    row: &mut [Rgba],
    sum: impl Fn(&Rgba) -> Sum,
    store: impl Fn(&mut Rgba, Sum),
) {
    let (groups, rest) = row.as_chunks_mut::<N>();
    for group in groups {
        let sums: [Sum; N] = std::array::from_fn(|at| sum(&group[at]));
        group.iter_mut().zip(sums).for_each(|(pixel, sum)| store(pixel, sum));
    }
    for pixel in rest {
        let sum = sum(pixel);
        store(pixel, sum);
    }
}

#[cfg(test)]
mod tests {
    use super::super::curve::srgb_to_light;
    use super::*;

    const DISPLAY_P3: [[f32; 3]; 3] =
        [[1.2249, -0.2249, 0.0], [-0.0421, 1.0421, 0.0], [-0.0196, -0.0786, 1.0983]];
    const BT_2020: [[f32; 3]; 3] =
        [[1.6605, -0.5876, -0.0728], [-0.1246, 1.1329, -0.0083], [-0.0182, -0.1006, 1.1187]];

    #[test]
    fn long_and_short_rows_agree_with_each_other_and_with_the_matrix() {
        let curves = [(); 3].map(|()| Sampled::new(srgb_to_light));
        for (matrix, uses_pairs) in [(DISPLAY_P3, true), (BT_2020, false)] {
            let shares = Shares::new(&curves, &matrix, 0.0).unwrap();
            let stored: Vec<Rgba> = (0..1_u32 << 24)
                .step_by(37)
                .map(|colour| (colour | colour << 24).to_le_bytes())
                .collect();
            let (mut long, mut short) = (stored.clone(), stored.clone());
            short.chunks_mut(LONG_ROW - 1).for_each(|row| shares.row(row));
            assert!(shares.pairs.get().is_none());
            shares.row(&mut long);
            assert_eq!(shares.pairs.get().is_some(), uses_pairs);
            assert!(long == short);
            for (found, stored) in long.iter().zip(stored) {
                let light = stored.map(|value| curves[0].at(f32::from(value) / 255.0));
                for (level, [r, g, b]) in found.iter().zip(matrix) {
                    let right = shares.encoder.level(r * light[0] + g * light[1] + b * light[2]);
                    assert!(level.abs_diff(right) <= 1, "{stored:?} gave {found:?}");
                }
                assert_eq!(found[3], stored[3]);
            }
        }
    }
}
