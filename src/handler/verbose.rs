//! What `-verbose` and `-printagc` print.

use std::fmt::Write;

use super::Profile;
use crate::codec::{INLINE_NAME, Line, Report};
use crate::host::Channel;

/// A field in Img 1.4's words; `None` if it has no such field.
fn in_old_words(format: &str, label: &str, value: &str) -> Option<(String, String)> {
    let value = match (label, value) {
        ("Dots per inch", _) => return None,
        (_, "TopBottom") => "Top -> Bottom",
        (_, "BottomTop") => "Bottom -> Top",
        (_, "LeftRight") => "Left -> Right",
        (_, "RightLeft") => "Right -> Left",
        ("Minimum map value" | "Maximum map value", "-1.000000") if format == "ppm" => "0.000000",
        ("Minimum map value" | "Maximum map value", "-1") if format == "dted" => "0",
        _ => value,
    };
    let label = if format == "dted" { label.into() } else { label.replace("Number of", "No. of") };
    Some((label, value.into()))
}

/// `action` is "Reading" or "Saving". With no profile, only the report's trace is printed.
pub fn print(
    report: &Report,
    verbose: Option<Profile>,
    action: &str,
    format: &str,
    file: Option<&str>,
) {
    let mut text: String = report.trace.iter().flat_map(|line| [line, "\n"]).collect();
    if let Some(profile) = verbose {
        let _ = match format {
            "dted" => writeln!(text, "{action} image:"),
            _ => writeln!(text, "{action} image: {}", file.unwrap_or(INLINE_NAME)),
        };
        let indent = match format {
            "xpm" => "",
            "ico" | "ps" | "pdf" => "  ",
            _ => "\t",
        };
        let label_len =
            |line: &Line| if let Line::Field { label, .. } = line { label.len() } else { 0 };
        let width = report.lines.iter().map(label_len).max().unwrap_or(0);
        for line in &report.lines {
            let _ = match line {
                Line::Text(line) => writeln!(text, "{line}"),
                Line::Field { label, value } => {
                    let field = match profile {
                        Profile::Img1 => in_old_words(format, label, value),
                        Profile::Img2 => Some(((*label).into(), value.clone())),
                    };
                    field.map_or(Ok(()), |(label, value)| {
                        writeln!(text, "{indent}{label:width$}: {value}")
                    })
                }
            };
        }
    }
    if !text.is_empty() {
        Channel::print(&text);
    }
}
