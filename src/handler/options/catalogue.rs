//! Every option: its name, its value, and what it sets.

use super::request::{Direction, Request};
use super::resolution;
use super::words::{Words, failure, glued, invalid};
use crate::codec::options::{
    ByteOrder, ColourSpace, Compression, Resolution, SampleType, SvgScale,
};
use crate::host::{Error, Obj, Result, Tk, lookup};
use crate::pixels::Rgba;
use crate::pixels::mapping::Mode;

pub struct Opt {
    pub name: &'static str,
    pub parse: fn(&mut Words<'_>, &mut Request) -> Result<()>,
}

/// Declares options as `CONSTANT "-name" => what to do`, in terms of the words and the request.
macro_rules! options {
    ($words:ident, $request:ident: $($constant:ident $name:literal => $action:expr;)*) => {$(
        #[allow(unused_variables)]
        pub const $constant: &Opt = &Opt {
            name: $name,
            parse: |$words, $request| {
                $action;
                Ok(())
            },
        };
    )*};
}

options! { w, r:
    VERBOSE "-verbose" => verbose(w, r)?;
    INDEX "-index" => index(w, r)?;
    WITH_ALPHA "-withalpha" => with_alpha(w, r, "withalpha")?;
    MATTE "-matte" => with_alpha(w, r, if w.is_img1() { "matte" } else { "withalpha" })?;
    RESOLUTION "-resolution" => r.write.resolution = Some(resolution::parse(w)?);
    X_RESOLUTION "-xresolution" => r.axes[0] = Some(w.value().and_then(|x| resolution::axis(w, x, 'x'))?);
    Y_RESOLUTION "-yresolution" => r.axes[1] = Some(w.value().and_then(|y| resolution::axis(w, y, 'y'))?);
    RLE "-compression" => r.write.compression = Some(w.keyword(
        &[("none", Compression::None), ("rle", Compression::Rle)],
        "Invalid compression mode \"{}\": Must be \"none\" or \"rle\"",
        "Invalid compression mode \"{}\": must be none or rle.",
    )?);

    FAST "-fast" => r.read.fast = true;
    GRAYSCALE "-grayscale" => (r.read.grey, r.write.grey) = (true, true);
    OPTIMIZE "-optimize" => r.write.optimize = true;
    PROGRESSIVE "-progressive" => r.write.progressive = true;
    QUALITY "-quality" => r.write.quality = match w.count("quality")? {
        0 if !w.is_img1() => 75,
        quality => quality.clamp(1, 100) as u8,
    };
    LOSSY_QUALITY "-quality" => r.write.lossy_quality = Some(percentage(w)?);
    SMOOTH "-smooth" => r.write.smooth = w.count("smooth")?.clamp(0, 100) as u8;

    ALPHA "-alpha" => r.read.alpha_scale = alpha(w)?;
    TAG "-tag" => tag(w, r)?;
    DITHER "-dither" => r.write.dither = w.boolean("dither")?;

    TIFF_COMPRESSION "-compression" => r.write.compression = Some(w.keyword(
        &[
            ("deflate", Compression::Deflate), ("jpeg", Compression::Jpeg), ("logluv", Compression::LogLuv),
            ("lzw", Compression::Lzw), ("packbits", Compression::PackBits), ("pixarlog", Compression::PixarLog),
            ("none", Compression::None), ("", Compression::None),
        ],
        "invalid compression mode \"{}\": should be deflate, jpeg, logluv, lzw, packbits, pixarlog, or none",
        "Invalid compression mode \"{}\": must be deflate, jpeg, logluv, lzw, packbits, pixarlog or none.",
    )?);
    TIFF_BYTE_ORDER "-byteorder" => r.write.byte_order = w.keyword(
        &[
            ("bigendian", ByteOrder::Big), ("network", ByteOrder::Big), ("littleendian", ByteOrder::Little),
            ("smallendian", ByteOrder::Little), ("none", ByteOrder::HOST), ("", ByteOrder::HOST),
        ],
        "invalid byteorder \"{}\": should be bigendian, littleendian, network, smallendian, or none",
        "Invalid byteorder \"{}\": must be bigendian, littleendian, network, smallendian or none.",
    )?;

    GAMMA "-gamma" => r.read.mapping.gamma = Some(w.non_negative("gamma")?).filter(|gamma| *gamma > 0.0).unwrap_or(1.0);
    MIN "-min" => r.read.mapping.min = given(w.real("minimum map")?);
    MAX "-max" => r.read.mapping.max = given(w.real("maximum map")?);
    DTED_MIN "-min" => r.read.mapping.min = elevation(w, "minimum map")?;
    DTED_MAX "-max" => r.read.mapping.max = elevation(w, "maximum map")?;
    DEEP_MIN "-min" => (r.read.mapping.min, r.read.mapped) = (Some(w.real("minimum map")?), true);
    DEEP_MAX "-max" => (r.read.mapping.max, r.read.mapped) = (Some(w.real("maximum map")?), true);
    MAP "-map" => (r.read.mapping.mode, r.read.mapped) = (w.keyword(
        &[("none", Mode::None), ("minmax", Mode::MinMax), ("agc", Mode::Agc)],
        "Invalid mapping mode \"{}\": should be none, minmax or agc",
        "Invalid mapping mode \"{}\": must be none, minmax or agc.",
    )?, true);
    NO_MAP "-nomap" => if w.boolean("nomap")? { r.read.mapping.mode = Mode::None };
    SATURATION "-saturation" => r.read.mapping.saturation = given(w.real("saturation")?);
    CUTOFF "-cutoff" => r.read.mapping.cutoff = given(w.non_negative("cutoff")?).unwrap_or(r.read.mapping.cutoff);
    PRINT_AGC "-printagc" => r.read.print_agc = w.boolean("printagc")?;
    UUENCODE "-uuencode" => if w.is_img1() { w.boolean("uuencode")?; } else { w.value()?; };

    ASCII "-ascii" => r.write.ascii = w.boolean("ascii")?;
    PPM_SCAN_ORDER "-scanorder" => r.read.bottom_up = w.keyword(
        SCAN_ORDERS,
        "invalid scanline order \"{}\": should be TopDown or BottomUp",
        "Invalid scanline mode \"{}\": must be TopDown or BottomUp.",
    )?;

    USE_HEADER "-useheader" => [r.read.raw.use_header, r.write.use_header] = [w.boolean("useheader")?; 2];
    WIDTH "-width" => r.read.raw.width = w.positive("image width")?;
    HEIGHT "-height" => r.read.raw.height = w.positive("image height")?;
    CHANNELS "-nchan" => [r.read.raw.channels, r.write.channels] = [channels(w)?; 2];
    RAW_BYTE_ORDER "-byteorder" => r.read.raw.byte_order = w.keyword(
        &[("Intel", ByteOrder::Little), ("Motorola", ByteOrder::Big)],
        "Invalid byteorder mode \"{}\": Must be Intel or Motorola.",
        "Invalid byteorder mode \"{}\": must be Intel or Motorola.",
    )?;
    RAW_SCAN_ORDER "-scanorder" => raw_scan_order(w, r)?;
    UNDASHED_SCAN_ORDER "scanorder" => raw_scan_order(w, r)?;
    PIXEL_TYPE "-pixeltype" => r.read.raw.sample = w.keyword(
        &[
            ("double", SampleType::F64), ("float", SampleType::F32), ("int", SampleType::U32),
            ("short", SampleType::U16), ("byte", SampleType::U8),
        ],
        "Invalid pixel type \"{}\": should be double, float, int, short or byte",
        "Invalid pixeltype mode \"{}\": must be double, float, int, short or byte.",
    )?;
    SKIP_BYTES "-skipbytes" => r.read.raw.skip_bytes = w.count("skipbytes")? as u64;

    FOREGROUND "-foreground" => r.read.foreground = colour(w)?.unwrap_or(w.settings.read_options().foreground);
    BACKGROUND "-background" => r.read.background = colour(w)?.unwrap_or(w.settings.read_options().background);

    BACKDROP "-background" => r.write.background = colour(w)?;
    EXIF "-exif" => r.keep.exif = w.value()?.to_bool(w.interp)?;
    LOCATION "-location" => r.keep.location = w.value()?.to_bool(w.interp)?;
    PROFILE "-profile" => r.keep.profile = w.value()?.to_bool(w.interp)?;

    ZOOM "-zoom" => r.read.page.zoom = zoom(w)?;
    GHOSTSCRIPT "-gs" => r.read.page.program = Some(w.value()?.to_string());

    DPI "-dpi" => r.read.svg.dpi = match w.value()?.to_f64(w.interp)? {
        ..0.0 => return Err(svg_failure("-dpi value must be positive", "BAD_DPI")),
        0.0 => 96.0,
        dpi => dpi,
    };
    SCALE "-scale" => svg_scale(w, r, "-scale", SvgScale::Factor)?;
    SCALE_TO_HEIGHT "-scaletoheight" => svg_scale(w, r, "-scaletoheight", |size| SvgScale::Height(size as usize))?;
    SCALE_TO_WIDTH "-scaletowidth" => svg_scale(w, r, "-scaletowidth", |size| SvgScale::Width(size as usize))?;
    EXTERNAL "-external" => r.read.svg.external = w.boolean("external")? && !w.interp.is_safe();

    CURRENT_COLOUR "-currentcolor" => r.read.svg.current_colour = colour(w)?;

    FIT "-fit" => r.read.fit = Some(fit(w)?);
    ORIENT "-orient" => r.read.orient = w.value()?.to_bool(w.interp)?;
    FRAME "-frame" => r.read.frame = Some(frame(w)?);
    COLOUR_SPACE "-colorspace" => r.read.colour_space =
        ColourSpace::ALL[lookup(&w.value()?.to_string(), &ColourSpace::NAMES, "-colorspace value")?];
}

/// The options that every reader has.
pub const EXTRAS: &[&Opt] = &[COLOUR_SPACE, FIT, FRAME, ORIENT];

/// The options of every format whose samples can have more than 8 bits.
pub const DEEP: &[&Opt] = &[MAP, DEEP_MIN, DEEP_MAX, GAMMA, CUTOFF, SATURATION];

const SCAN_ORDERS: &[(&str, bool)] = &[("TopDown", false), ("BottomUp", true)];
const MOST_TAGS: usize = 10;

pub fn is_extra(option: &Opt) -> bool {
    EXTRAS.iter().any(|extra| extra.name == option.name)
}

/// Settles what depends on more than one option.
pub fn finish(words: &Words<'_>, request: &mut Request) -> Result<()> {
    if let [Some(x), Some(y)] = request.axes {
        request.write.resolution = Some(Resolution::Dpi(x, y));
    }
    let mapping = request.read.mapping;
    if words.direction == Direction::Read
        && (matches!(words.format, "raw" | "flir") || request.read.mapped)
        && mapping.min.zip(mapping.max).is_some_and(|(min, max)| min >= max)
    {
        // The first spelling is Img's, and scripts may match it.
        let above = if matches!(words.format, "raw" | "flir") { "grater" } else { "greater" };
        return Err(failure(format_args!(
            "Invalid min and max values: Maximum must be {above} than minimum."
        )));
    }
    Ok(())
}

/// A negative value stands for "not given".
fn given(value: f64) -> Option<f64> {
    (value >= 0.0).then_some(value)
}

fn verbose(words: &mut Words<'_>, request: &mut Request) -> Result<()> {
    request.read.verbose = words.boolean("verbose")?;
    request.verbose = request.read.verbose.then(|| words.settings.profile());
    Ok(())
}

fn index(words: &mut Words<'_>, request: &mut Request) -> Result<()> {
    let index = words.count("index")?;
    request.index = Some(index.into());
    // Where a negative index is let through, it is one that no file has.
    request.read.index = Some(usize::try_from(index).unwrap_or(i32::MAX as usize));
    Ok(())
}

fn with_alpha(words: &mut Words<'_>, request: &mut Request, name: &str) -> Result<()> {
    [request.read.with_alpha, request.write.with_alpha] = [words.boolean(name)?; 2];
    Ok(())
}

fn percentage(words: &mut Words<'_>) -> Result<u8> {
    let value = words.value()?;
    match value.to_i32(words.interp) {
        Ok(quality @ 0..=100) => Ok(quality as u8),
        _ => Err(failure(format_args!(
            "bad -quality value \"{value}\": must be an integer from 0 to 100"
        ))),
    }
}

fn alpha(words: &mut Words<'_>) -> Result<Option<f64>> {
    if words.settings.img.get().is_some() {
        return Ok(Some(words.non_negative("alpha")?.clamp(0.0, 1.0)));
    }
    match words.value()?.to_f64(words.interp)? {
        alpha @ 0.0..=1.0 => Ok(Some(alpha)),
        _ => Err(Error::new(
            "-alpha value must be between 0.0 and 1.0",
            &["TK", "IMAGE", "PNG", "BAD_ALPHA"],
        )),
    }
}

fn tag(words: &mut Words<'_>, request: &mut Request) -> Result<()> {
    let key = words.value()?.to_string();
    let Some(text) = words.next() else {
        let dropped = words.bare && words.is_img1();
        return if dropped {
            Ok(())
        } else {
            Err(failure(format_args!("No value specified for key \"{key}\".")))
        };
    };
    if !words.bare && !words.is_img1() && request.write.tags.len() >= MOST_TAGS {
        return Err(failure(format_args!("Maximum number of tags ({MOST_TAGS}) exceeded.")));
    }
    request.write.tags.push((key, text.to_string()));
    Ok(())
}

fn elevation(words: &mut Words<'_>, name: &str) -> Result<Option<f64>> {
    let value = words.value()?;
    let metres = value.to_i32(words.interp).map_err(|_| invalid(name, value, "a short value"))?;
    Ok(if words.is_img1() { Some(metres.into()) } else { given(metres.into()) })
}

fn channels(words: &mut Words<'_>) -> Result<usize> {
    let value = words.value()?;
    match value.to_i32(words.interp) {
        Ok(count @ 1..=4) => Ok(count as usize),
        outcome if words.old_wording() => Err(glued(
            outcome,
            format!("Invalid number of channels \"{value}\": Must be either 1, 2, 3 or 4."),
        )),
        _ => Err(failure(format_args!(
            "Invalid number of channels \"{value}\": must be 1, 2, 3 or 4."
        ))),
    }
}

fn raw_scan_order(words: &mut Words<'_>, request: &mut Request) -> Result<()> {
    let old = "Invalid scanline order \"{}\": should be TopDown or BottomUp";
    let new = "Invalid scanorder mode \"{}\": must be TopDown or BottomUp.";
    [request.read.bottom_up, request.write.bottom_up] = [words.keyword(SCAN_ORDERS, old, new)?; 2];
    Ok(())
}

/// `None` for the empty name, which means the default.
fn colour(words: &mut Words<'_>) -> Result<Option<Rgba>> {
    let name = words.value()?.to_string();
    Tk::present(words.interp).filter(|_| !name.is_empty()).map(|tk| tk.colour(&name)).transpose()
}

fn zoom(words: &mut Words<'_>) -> Result<(f64, f64)> {
    let first = words.value()?;
    let second = words.optional().unwrap_or(first);
    let factor = |value: &Obj, name| match value.to_f64(words.interp) {
        Ok(factor) if factor > 0.0 => Ok(factor),
        _ => Err(invalid(name, value, "a double value greater than zero")),
    };
    Ok((factor(first, "x zoom")?, factor(second, "y zoom")?))
}

fn svg_failure(message: &str, code: &str) -> Error {
    Error::new(message, &["TK", "IMAGE", "SVG", code])
}

fn svg_scale(
    words: &mut Words<'_>,
    request: &mut Request,
    name: &str,
    scale: fn(f64) -> SvgScale,
) -> Result<()> {
    let value = words.value()?;
    if request.read.svg.scale.is_some() {
        return Err(svg_failure(
            "only one of -scale, -scaletoheight, -scaletowidth may be given",
            "BAD_SCALE",
        ));
    }
    let number = if name == "-scale" {
        value.to_f64(words.interp)?
    } else {
        value.to_i32(words.interp)?.into()
    };
    if number <= 0.0 {
        return Err(svg_failure(&format!("{name} value must be positive"), "BAD_SCALE"));
    }
    request.read.svg.scale = Some(scale(number));
    Ok(())
}

fn fit(words: &mut Words<'_>) -> Result<(usize, usize)> {
    let value = words.value()?;
    let side =
        |side: &Obj| usize::try_from(side.to_i32(words.interp).ok()?).ok().filter(|side| *side > 0);
    let sides = match value.to_list(words.interp).as_deref() {
        Ok([width, height]) => side(width).zip(side(height)),
        _ => None,
    };
    sides.ok_or_else(|| {
        failure(format_args!("bad -fit value \"{value}\": must be a width and a height above 0"))
    })
}

fn frame(words: &mut Words<'_>) -> Result<usize> {
    let value = words.value()?;
    let frame = value.to_i32(words.interp).ok().and_then(|frame| usize::try_from(frame).ok());
    frame.ok_or_else(|| {
        failure(format_args!("bad -frame value \"{value}\": must be an integer from 0"))
    })
}
