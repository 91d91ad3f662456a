//! Where one format's reads differ from the rest, because those of Tk or Img do.

use super::{Profile, Settings};
use crate::codec::{Kind, Plan, Source};
use crate::host::{Compose, is_tcl9};
use crate::pixels::Rect;

/// What becomes of a file whose header is recognised but cannot be read.
pub enum BadHeader {
    Refuse,
    /// Tk's other handlers get to try, and its own error stands.
    Decline,
    /// They get to try, but if none wants the file then our error is the one shown.
    DeclineAndExplain,
}

pub fn bad_header(format: &str, fault: Kind, settings: &Settings) -> BadHeader {
    match (format, fault) {
        // Scripts that count a TIFF's pages under Img 2.0 know only Tk's own message.
        ("tiff", Kind::NoSuchIndex) if settings.img.get() == Some(Profile::Img2) => {
            BadHeader::Decline
        }
        // Tk 9's own reader takes some SVG that has no size, or is not well-formed XML.
        ("svg", Kind::Unsupported) if is_tcl9() => BadHeader::Decline,
        ("svg", Kind::Corrupt) if is_tcl9() => BadHeader::DeclineAndExplain,
        _ => BadHeader::Refuse,
    }
}

/// Whether `-from` can take the top of a damaged file, as in Tk's own readers.
pub fn reads_top_of_damaged(format: &str) -> bool {
    matches!(format, "ppm" | "gif")
}

/// Whether a read goes by Tk's habits, because the script has not asked for Img's.
fn follows_tk(plan: &Plan, settings: &Settings) -> bool {
    settings.img.get().is_none() || settings.follows_tk(plan.format.name)
}

/// Tk's readers replace a photo's pixels. Most of Img's let them show through transparent ones.
pub fn compose(plan: &Plan, settings: &Settings) -> Compose {
    match plan.format.name {
        _ if !plan.info.alpha => Compose::Opaque,
        name if name == "xbm" || follows_tk(plan, settings) => Compose::Replace,
        _ => Compose::Over,
    }
}

/// Whether the picture is repeated to fill a larger `-to`, as Tk 9's `put` does.
pub fn tiles(plan: &Plan, settings: &Settings) -> bool {
    is_tcl9() && matches!(plan.format.name, "png" | "svg") && follows_tk(plan, settings)
}

/// Whether the photo grows even if `-width` or `-height` cuts off the whole picture. It does in
/// all of Tk's readers but the one for PPM data with a maximum of 255.
pub fn grows_for_nothing(plan: &Plan, source: &Source<'_>, settings: &Settings) -> bool {
    let words = source.head().split(u8::is_ascii_whitespace);
    !(plan.format.name == "ppm"
        && source.file_name.is_none()
        && follows_tk(plan, settings)
        && words.filter(|word| !word.is_empty()).nth(3) == Some(b"255"))
}

/// Tk's GIF reader changes only the rectangle of the frame. `None` for the whole picture.
pub fn changed_area(plan: &Plan, settings: &Settings) -> Option<Rect> {
    let is_bare =
        plan.options.frame.is_none() && plan.size() == (plan.info.width, plan.info.height);
    plan.info.metadata.frame.region.filter(|_| is_bare && follows_tk(plan, settings))
}
