//! The list of formats.

use super::Codec;
use super::formats::*;

pub struct Format {
    /// What `-format` calls it.
    pub name: &'static str,
    /// File name extensions, the usual one first.
    pub extensions: &'static [&'static str],
    pub codec: &'static dyn Codec,
    pub writable: bool,
}

impl Format {
    const fn new(
        name: &'static str,
        extensions: &'static [&'static str],
        codec: &'static dyn Codec,
    ) -> Self {
        Self { name, extensions, codec, writable: true }
    }

    const fn read_only(self) -> Self {
        Self { writable: false, ..self }
    }

    /// Whether reading it always starts another program, which no script gets without asking.
    pub fn runs_program(&self) -> bool {
        self.name == "ps" || self.name == "pdf" && !cfg!(feature = "pdf")
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        FORMATS.iter().find(|format| format.name == name)
    }
}

/// Every format, in the order in which they are asked: weak signatures come last.
pub static FORMATS: &[Format] = &[
    Format::new("png", &["png", "apng"], &png::Png),
    Format::new("jpeg", &["jpg", "jpeg", "jpe", "jfif"], &jpeg::Jpeg),
    Format::new("gif", &["gif"], &gif::Gif),
    Format::new("webp", &["webp"], &webp::Webp),
    Format::new("tiff", &["tif", "tiff"], &tiff::Tiff),
    Format::new("bmp", &["bmp", "dib"], &bmp::Bmp),
    Format::new("ppm", &["ppm", "pgm", "pbm", "pnm", "pam"], &ppm::Ppm),
    Format::new("qoi", &["qoi"], &qoi::Qoi),
    #[cfg(feature = "jxl")]
    Format::new("jxl", &["jxl"], &jxl::Jxl).read_only(),
    #[cfg(feature = "avif")]
    Format {
        writable: cfg!(feature = "avif-write"),
        ..Format::new("avif", &["avif", "avifs"], &avif::Avif)
    },
    #[cfg(feature = "heic")]
    Format::new("heic", &["heic", "heif", "hif"], &heic::Heic).read_only(),
    #[cfg(feature = "jp2")]
    Format::new("jp2", &["jp2", "j2k", "j2c", "jpx", "jpf"], &jp2::Jp2).read_only(),
    Format::new("psd", &["psd", "psb"], &psd::Psd).read_only(),
    Format::new("icns", &["icns"], &icns::Icns).read_only(),
    #[cfg(feature = "dds")]
    Format::new("dds", &["dds"], &dds::Dds).read_only(),
    #[cfg(feature = "exr")]
    Format::new("exr", &["exr"], &exr::Exr).read_only(),
    Format::new("hdr", &["hdr"], &hdr::Hdr).read_only(),
    Format::new("sun", &["ras", "sun"], &sun::Sun),
    Format::new("flir", &["fpf"], &flir::Flir).read_only(),
    Format::new("raw", &["raw"], &raw::Raw),
    Format::new("dted", &["dt0", "dt1", "dt2"], &dted::Dted).read_only(),
    #[cfg(feature = "pdf")]
    Format::new("pdf", &["pdf"], &pdf::Pdf).read_only(),
    #[cfg(not(feature = "pdf"))]
    Format::new("pdf", &["pdf"], &ps::Pdf).read_only(),
    Format::new("ps", &["ps", "eps"], &ps::Ps).read_only(),
    Format::new("xpm", &["xpm"], &xpm::Xpm),
    #[cfg(feature = "svg")]
    Format::new("svg", &["svg", "svgz"], &svg::Svg).read_only(),
    Format::new("xbm", &["xbm"], &xbm::Xbm),
    Format::new("sgi", &["sgi", "rgb", "rgba", "bw"], &sgi::Sgi),
    Format::new("pcx", &["pcx"], &pcx::Pcx),
    Format::new("ico", &["ico", "cur"], &ico::Ico),
    Format::new("tga", &["tga"], &tga::Tga),
];
