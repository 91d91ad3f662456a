//! Reading ICC profiles, through moxcms.

use moxcms::{
    CicpProfile, ColorProfile, DataColorSpace, LocalizableString, MatrixCoefficients,
    ParametricCurve, ParsingOptions, ProfileText, ToneReprCurve, Xyzd,
};

use super::cicp::CodePoints;
use super::curve::Sampled;
use super::matrix::{SRGB_TO_XYZ, Shaper};

const HEADER_LEN: usize = 128;
const MOST_TAGS: usize = 100;

/// The kind of samples that a profile is for, if its header is sound.
pub fn space(bytes: &[u8]) -> Option<&[u8]> {
    (bytes.len() > HEADER_LEN + 4 && bytes[36..40] == *b"acsp").then(|| &bytes[16..20])
}

/// Parses only the `wanted` tags, since a fault in any other would have the whole refused.
fn parse(bytes: &[u8], wanted: &[&[u8; 4]]) -> Option<ColorProfile> {
    space(bytes)?;
    let mut bytes = crate::pixels::memory::copied(bytes).ok()?;
    let (header, rest) = bytes.split_at_mut(HEADER_LEN);
    // Writers get the version, the date and the intent wrong, and none of them matters here.
    let version = if header[8] >= 4 { 4 } else { 2 };
    header[8..12].copy_from_slice(&[version, 0, 0, 0]);
    header[24..36].fill(0);
    header[64..68].fill(0);
    let (count, tags) = rest.split_first_chunk_mut()?;
    let count = Some(u32::from_be_bytes(*count) as usize).filter(|count| *count <= MOST_TAGS)?;
    for tag in tags.as_chunks_mut::<12>().0.get_mut(..count)? {
        if !wanted.iter().any(|name| tag.starts_with(*name)) {
            tag[..4].fill(0);
        }
    }
    let options = ParsingOptions { max_allowed_trc_size: 1 << 16, ..ParsingOptions::default() };
    ColorProfile::new_from_slice_with_options(&bytes, options).ok()
}

pub fn name(bytes: &[u8]) -> Option<String> {
    let name = match parse(bytes, &[b"desc"])?.description? {
        ProfileText::PlainString(text) => text,
        ProfileText::Description(text) => text.ascii_string,
        ProfileText::Localizable(texts) => {
            texts.iter().find(|text| text.language == "en").or(texts.first())?.value.clone()
        }
    };
    Some(name.split('\0').next()?.trim().to_string()).filter(|name| !name.is_empty())
}

/// The parts that say what the colours are.
pub fn colours(bytes: &[u8]) -> Option<ColorProfile> {
    let wanted = [b"rXYZ", b"gXYZ", b"bXYZ", b"rTRC", b"gTRC", b"bTRC", b"kTRC", b"cicp", b"A2B0"];
    parse(bytes, &wanted)
}

pub fn sampled(curve: &ToneReprCurve) -> Option<Sampled> {
    Some(match curve {
        ToneReprCurve::Lut(points) => match points[..] {
            [] => Sampled::new(|x| x),
            [gamma] => Sampled::new(|x| x.powf(f32::from(gamma) / 256.0)),
            _ => Sampled::new(|x| {
                let position = x * (points.len() - 1) as f32;
                let below = (position as usize).min(points.len() - 2);
                let [low, high] = [points[below], points[below + 1]].map(f32::from);
                (low + (high - low) * (position - below as f32)) / 65535.0
            }),
        },
        ToneReprCurve::Parametric(numbers) => {
            let ParametricCurve { g, a, b, c, d, e, f } =
                numbers.first().and_then(|_| ParametricCurve::new(numbers))?;
            Sampled::new(|x| if x < d { c * x + f } else { (a * x + b).max(0.0).powf(g) + e })
        }
    })
}

/// The light of a CIE lightness from 0 to 1.
pub fn lightness_to_light(lightness: f32) -> f32 {
    if lightness > 0.08 { ((lightness + 0.16) / 1.16).powi(3) } else { lightness / 9.033 }
}

/// A profile for PQ or HLG has curves only for programs that cannot read its code points.
pub fn hdr_shaper(profile: &ColorProfile, peak_nits: Option<u16>) -> Option<Shaper> {
    let tag = profile.cicp?;
    let (primaries, transfer) = (tag.color_primaries as u8, tag.transfer_characteristics as u8);
    Some(CodePoints { primaries, transfer, is_narrow: false })
        .filter(|codes| codes.is_hdr())?
        .shaper(peak_nits)
}

/// An RGB profile that does what `shaper` does, or for HDR as nearly as one can.
pub fn write(name: &str, shaper: &Shaper, codes: Option<CodePoints>) -> Option<Vec<u8>> {
    let mut profile = ColorProfile::new_srgb();
    [profile.red_colorant, profile.green_colorant, profile.blue_colorant] =
        shaper.to_xyz.transpose().v.map(|[x, y, z]| Xyzd::new(x, y, z));
    let point = |level: u8| (shaper.grey(f32::from(level) / 255.0) * 65535.0).round() as u16;
    let curve = Some(ToneReprCurve::Lut((0..=255).map(point).collect()));
    (profile.red_trc, profile.green_trc, profile.blue_trc) = (curve.clone(), curve.clone(), curve);
    profile.cicp = codes.filter(|codes| codes.is_hdr()).and_then(|codes| {
        Some(CicpProfile {
            color_primaries: codes.primaries.try_into().ok()?,
            transfer_characteristics: codes.transfer.try_into().ok()?,
            matrix_coefficients: MatrixCoefficients::Identity,
            full_range: true,
        })
    });
    let text = LocalizableString::new("en".into(), "US".into(), name.into());
    profile.description = Some(ProfileText::Localizable(vec![text]));
    profile.encode().ok()
}

pub fn shaper(profile: &ColorProfile) -> Option<Shaper> {
    if let Some(grey) = &profile.gray_trc {
        let mut curve = sampled(grey)?;
        if profile.pcs == DataColorSpace::Lab {
            curve = Sampled::new(|x| lightness_to_light(curve.at(x)));
        }
        return Shaper::new([curve.clone(), curve.clone(), curve], SRGB_TO_XYZ, None);
    }
    let red = sampled(profile.red_trc.as_ref()?)?;
    let other = |curve: &Option<ToneReprCurve>| match *curve == profile.red_trc {
        true => Some(red.clone()),
        false => sampled(curve.as_ref()?),
    };
    let (green, blue) = (other(&profile.green_trc)?, other(&profile.blue_trc)?);
    Shaper::new([red, green, blue], profile.colorant_matrix(), None)
}
