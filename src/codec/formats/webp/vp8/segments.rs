//! Sharing out the bits: smooth parts of a picture get a finer quantiser than busy ones.

use super::quantise::Quantiser;
use super::tables::AC_STEPS;
use super::tokens::Kind;

pub const COUNT: usize = 4;

/// How closely the step follows the eye's sensitivity. At 0.5 all errors would show alike.
const ADAPTATION: f32 = 0.27;

/// The squared error that a bit is worth, over the square of the step.
const BIT_PRICE: f32 = 0.015;

/// The same in chroma, as a share of that. Each of its samples covers four pixels.
const CHROMA_PRICE: f32 = 0.8;

/// The level of the filter, over the step.
const FILTER: f32 = 0.38;

#[derive(Clone, Copy)]
pub struct Segment {
    pub index: u8,
    pub bit_price: f32,
    pub detail: Quantiser,
    pub means: Quantiser,
    pub chroma: Quantiser,
    pub luma: Quantiser,
}

impl Segment {
    fn new(step: f32) -> Self {
        let index = AC_STEPS.partition_point(|&known| f32::from(known) < step - 0.5).min(127) as u8;
        let bit_price = BIT_PRICE * step * step;
        let [detail, means, luma] = [Kind::Detail, Kind::Means, Kind::Luma]
            .map(|kind| Quantiser::new(kind, index, bit_price));
        let chroma = Quantiser::new(Kind::Chroma, index, bit_price * CHROMA_PRICE);
        Self { index, bit_price, detail, means, chroma, luma }
    }

    /// How hard a decoder is to smooth the edges of blocks.
    pub fn filter_level(&self) -> u8 {
        (f32::from(AC_STEPS[usize::from(self.index)]) * FILTER).min(63.0) as u8
    }
}

/// The step for the smoothest parts. A quality gives files of about the size that it does in libwebp.
fn finest_step(quality: u8) -> f32 {
    let share = f32::from(quality.min(100)) / 100.0;
    let fineness = if share < 0.75 { share * 2.0 / 3.0 } else { 2.0 * share - 1.0 };
    0.72 * f32::from(AC_STEPS[(127.0 * (1.0 - fineness.cbrt())) as usize])
}

/// The segments, and the one of each macroblock, from their sensitivities.
pub fn choose(quality: u8, sensitivities: &[f32]) -> ([Segment; COUNT], Vec<u8>) {
    let wanted: Vec<f32> = sensitivities.iter().map(|one| -ADAPTATION * one.ln()).collect();
    let (least, most) =
        wanted.iter().fold((f32::MAX, f32::MIN), |(l, m), &one| (l.min(one), m.max(one)));
    let mut centres: [f32; COUNT] =
        std::array::from_fn(|at| least + (most - least) * (at as f32 + 0.5) / COUNT as f32);
    let nearest = |centres: &[f32; COUNT], one: f32| {
        centres.windows(2).filter(|pair| 2.0 * one > pair[0] + pair[1]).count()
    };
    for _ in 0..6 {
        let mut sums = [(0.0, 0_u32); COUNT];
        for &one in &wanted {
            let sum = &mut sums[nearest(&centres, one)];
            *sum = (sum.0 + f64::from(one), sum.1 + 1);
        }
        for (centre, (sum, count)) in centres.iter_mut().zip(sums).filter(|(_, sum)| sum.1 > 0) {
            *centre = (sum / f64::from(count)) as f32;
        }
    }
    let step = finest_step(quality);
    let segments =
        centres.map(|centre| Segment::new(if quality < 100 { step * centre.exp() } else { step }));
    (segments, wanted.iter().map(|&one| nearest(&centres, one) as u8).collect())
}
