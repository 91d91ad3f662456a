//! Where one format's reads differ from the rest, because those of Tk or Img do.

use super::{Profile, Settings};
use crate::codec::Kind;
use crate::host::is_tcl9;

/// What becomes of a file whose header is recognised but cannot be read.
pub enum Verdict {
    Refuse,
    /// Tk's other handlers get to try, and its own error stands.
    Decline,
    /// They get to try, but if none wants the file then our error is the one shown.
    DeclineAndExplain,
}

pub fn verdict(format: &str, fault: Kind, settings: &Settings) -> Verdict {
    match (format, fault) {
        // Scripts that count a TIFF's pages under Img 2.0 know only Tk's own message.
        ("tiff", Kind::NoSuchIndex) if settings.img.get() == Some(Profile::Img2) => {
            Verdict::Decline
        }
        // Tk 9's own reader takes some SVG that has no size, or is not well-formed XML.
        ("svg", Kind::Unsupported) if is_tcl9() => Verdict::Decline,
        ("svg", Kind::Corrupt) if is_tcl9() => Verdict::DeclineAndExplain,
        _ => Verdict::Refuse,
    }
}

/// Whether `-from` can take the top of a damaged file, as in Tk's own readers.
pub fn reads_top_of_damaged(format: &str) -> bool {
    matches!(format, "ppm" | "gif")
}

/// Whether transparent pixels replace a photo's own, where usually those would show through.
pub fn replaces(format: &str, settings: &Settings) -> bool {
    format == "xbm" || settings.follows_tk(format)
}
