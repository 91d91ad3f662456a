//! High dynamic range: the PQ and HLG curves of BT.2100, and tone mapping as in BT.2390.
//!
//! Light is measured here in units of the white of a page, which is what an sRGB screen can show.

use super::curve::Sampled;

/// In nits, from BT.2408.
const WHITE: f32 = 203.0;
const PQ_PEAK: f32 = 10_000.0;
/// The screen that HLG is made for, and that PQ is taken to be made for unless the file says.
const USUAL_PEAK: f32 = 1000.0;

const M1: f32 = 2610.0 / 16384.0;
const M2: f32 = 2523.0 / 32.0;
const C1: f32 = 3424.0 / 4096.0;
const C2: f32 = 2413.0 / 128.0;
const C3: f32 = 2392.0 / 128.0;

pub fn pq_to_light(value: f32) -> f32 {
    let power = value.powf(1.0 / M2);
    ((power - C1).max(0.0) / (C2 - C3 * power)).powf(1.0 / M1) * (PQ_PEAK / WHITE)
}

fn light_to_pq(light: f32) -> f32 {
    let power = (light * (WHITE / PQ_PEAK)).powf(M1);
    ((C1 + C2 * power) / (1.0 + C3 * power)).powf(M2)
}

/// The light in the scene, from 0 to 1.
pub fn hlg_to_scene(value: f32) -> f32 {
    const A: f32 = 0.178_832_77;
    const B: f32 = 1.0 - 4.0 * A;
    const C: f32 = 0.559_910_7;
    if value <= 0.5 { value * value / 3.0 } else { (((value - C) / A).exp() + B) / 12.0 }
}

/// Leaves shadows and middle tones alone, and bends the rest so that the peak becomes white.
pub struct ToneMap {
    peak: f32,
    /// By the square root of the brightest channel over the peak.
    gain: Sampled,
    /// HLG only: from the scene's light to the screen's, by the square root of luminance.
    system: Option<Sampled>,
}

impl ToneMap {
    pub fn pq(peak_nits: Option<u16>) -> Self {
        let peak = peak_nits.map_or(USUAL_PEAK, f32::from).clamp(WHITE, PQ_PEAK) / WHITE;
        let top = light_to_pq(peak);
        let white = light_to_pq(1.0) / top;
        let knee = 1.5 * white - 0.5;
        let gain = Sampled::new(|root| {
            let light = root * root * peak;
            let value = light_to_pq(light) / top;
            if value <= knee || knee > 0.999 {
                return 1.0;
            }
            let t = (value - knee) / (1.0 - knee);
            let (t2, t3) = (t * t, t * t * t);
            let bent = (2.0 * t3 - 3.0 * t2 + 1.0) * knee
                + (t3 - 2.0 * t2 + t) * (1.0 - knee)
                + (3.0 * t2 - 2.0 * t3) * white;
            pq_to_light(bent * top) / light
        });
        Self { peak, gain, system: None }
    }

    pub fn hlg() -> Self {
        let system = Sampled::new(|root| root.powf(0.4) * (USUAL_PEAK / WHITE));
        Self { system: Some(system), ..Self::pq(None) }
    }

    /// All channels get one gain, which keeps the hue.
    #[inline(always)]
    pub fn apply(&self, mut light: [f32; 3]) -> [f32; 3] {
        if let Some(system) = &self.system {
            let luminance = 0.2627 * light[0] + 0.678 * light[1] + 0.0593 * light[2];
            let gain = system.at(luminance.sqrt());
            light = light.map(|channel| channel * gain);
        }
        let share = light[0].max(light[1]).max(light[2]) / self.peak;
        let gain = self.gain.at(share.sqrt()) / share.max(1.0);
        light.map(|channel| channel * gain)
    }
}
