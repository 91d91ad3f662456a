//! The transforms of 4 by 4 blocks. The inverse ones must round exactly as a decoder does.

use std::array::from_fn;

pub type Samples = [u8; 16];

/// Applies `step` down the columns and then along the rows.
#[inline(always)]
fn both_ways<T: Copy>(block: [T; 16], step: impl Fn([T; 4]) -> [T; 4]) -> [T; 16] {
    let columns: [[T; 4]; 4] = from_fn(|x| step(from_fn(|y| block[y * 4 + x])));
    let rows: [[T; 4]; 4] = from_fn(|y| step(from_fn(|x| columns[x][y])));
    from_fn(|at| rows[at / 4][at % 4])
}

/// The frequencies of what a prediction misses, at twice the scale that would keep their energy.
#[inline(always)]
pub fn forward(source: &Samples, prediction: &Samples) -> [f32; 16] {
    const NEAR: f32 = 0.923_879_5;
    const FAR: f32 = 0.382_683_43;
    const EVEN: f32 = std::f32::consts::FRAC_1_SQRT_2;
    let missed = from_fn(|at| f32::from(i16::from(source[at]) - i16::from(prediction[at])));
    both_ways(missed, |[a, b, c, d]| {
        let (outer, inner, wide, narrow) = (a + d, b + c, a - d, b - c);
        [
            (outer + inner) * EVEN,
            wide * NEAR + narrow * FAR,
            (outer - inner) * EVEN,
            wide * FAR - narrow * NEAR,
        ]
    })
}

#[inline(always)]
pub fn inverse(frequencies: [i32; 16], prediction: &Samples) -> Samples {
    let near = |value: i32| value + ((value * 20091) >> 16);
    let far = |value: i32| (value * 35468) >> 16;
    let missed = both_ways(frequencies, |[a, b, c, d]| {
        let (outer, inner) = (near(b) + far(d), far(b) - near(d));
        [a + c + outer, a - c + inner, a - c - inner, a + c - outer]
    });
    from_fn(|at| (i32::from(prediction[at]) + ((missed[at] + 4) >> 3)).clamp(0, 255) as u8)
}

#[inline(always)]
fn hadamard<T>([a, b, c, d]: [T; 4]) -> [T; 4]
where
    T: Copy + std::ops::Add<Output = T> + std::ops::Sub<Output = T>,
{
    [(a + d) + (b + c), (a - d) + (b - c), (a + d) - (b + c), (a - d) - (b - c)]
}

/// The second transform, of the first frequencies of sixteen blocks.
pub fn forward_means(means: [f32; 16]) -> [f32; 16] {
    both_ways(means, hadamard).map(|sum| sum / 2.0)
}

pub fn inverse_means(frequencies: [i32; 16]) -> [i32; 16] {
    both_ways(frequencies, hadamard).map(|sum| (sum + 3) >> 3)
}
