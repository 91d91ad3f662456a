//! What `-verbose` and `-printagc` say of the mapping.

use crate::codec::Report;
use crate::codec::options::{ByteOrder, SampleType};
use crate::pixels::mapping::{Bounds, Gain, Mapping, Mode};

/// How an option that was not given is shown.
const UNSET: f64 = -1.0;

pub fn byte_order_name(order: ByteOrder) -> &'static str {
    match order {
        ByteOrder::Little => "Intel",
        ByteOrder::Big => "Motorola",
    }
}

pub fn scan_order_name(bottom_up: bool) -> &'static str {
    if bottom_up { "BottomUp" } else { "TopDown" }
}

pub fn type_name(sample: SampleType) -> &'static str {
    match sample {
        SampleType::U8 => "byte",
        SampleType::U16 => "short",
        SampleType::U32 => "int",
        SampleType::F32 => "float",
        SampleType::F64 => "double",
    }
}

fn gamma(report: Report, mapping: &Mapping) -> Report {
    report.field("Gamma correction", format_args!("{:.6}", mapping.gamma))
}

/// Adds the gamma and the bounds that were asked for.
pub fn map_bounds(report: Report, mapping: &Mapping, decimals: usize) -> Report {
    let shown = |bound: Option<f64>| format!("{:.decimals$}", bound.unwrap_or(UNSET));
    gamma(report, mapping)
        .field("Minimum map value", shown(mapping.min))
        .field("Maximum map value", shown(mapping.max))
}

/// Adds the mode and the settings that belong to it.
pub fn map_settings(report: Report, mapping: &Mapping) -> Report {
    let named = |name| report.field("Mapping mode", name);
    match mapping.mode {
        Mode::None => named("none"),
        Mode::MinMax => map_bounds(named("minmax"), mapping, 6),
        Mode::Agc => gamma(named("agc"), mapping)
            .field("Saturation", format_args!("{:.6}", mapping.saturation.unwrap_or(UNSET)))
            .field("CutOff", format_args!("{:.6}%", mapping.cutoff)),
    }
}

pub fn trace(histogram: &[u64; 256], range: Bounds, mapping: &Mapping, gain: &Gain) -> Vec<String> {
    let counts = histogram.iter().enumerate();
    let shares = gain.shares.iter().enumerate();
    let used = histogram.iter().filter(|&&count| count > 0).count();
    [format!("globalMin {:.6}", range.low), format!("globalMax {:.6}", range.high)]
        .into_iter()
        .chain(counts.map(|(bin, count)| format!("histogram {bin:3} {count:5}")))
        .chain([format!("histostat {used} {}", 256 - used)])
        .chain(shares.map(|(bin, share)| format!("lut {bin:3} {share:.3}")))
        .chain([
            format!("cutOff {:.6}", mapping.cutoff / 100.0),
            format!("lutMinInd {}", gain.bins.0),
            format!("lutMaxInd {}", gain.bins.1),
            format!("lutMin {:.6}", gain.bounds.low),
            format!("lutMax {:.6}", gain.bounds.high),
        ])
        .map(|line| format!("agc {line}"))
        .collect()
}
