//! PDF, drawn by `hayro`; or by Ghostscript, for a script that has asked for `img::ps`.

mod cost;
mod dashes;
mod meshes;

use std::sync::Arc;

use hayro::hayro_interpret::InterpreterSettings;
use hayro::hayro_interpret::util::TransformExt;
use hayro::hayro_syntax::page::Page;
use hayro::hayro_syntax::{DecryptionError, LoadPdfError};
use hayro::kurbo::Affine;
use hayro::vello_cpu::color::palette::css::WHITE;
use hayro::vello_cpu::{PixmapMut, RasterizerSettings, RenderContext, Resources, TargetInit};
use hayro::{RenderCache, RenderSettings};
use memchr::memmem;

use super::ps;
use crate::codec::common::confine::confined;
use crate::codec::common::{self, Picture, Reading, sides};
use crate::codec::limits::check_frames;
use crate::codec::{Codec, Error, Info, Metadata, ReadOptions, Report, Result, Source, Timeline};
use crate::pixels::{Image, Rect, ViewMut, memory, scale};

/// The renderer counts pixels in 16 bits, so a larger page is drawn in pieces.
const PIECE: usize = 1 << 13;

pub struct Pdf;

impl Codec for Pdf {
    fn recognise(&self, source: &Source<'_>, options: &ReadOptions) -> bool {
        ps::Pdf.recognise(source, options)
    }

    fn describe(&self, source: &Source<'_>, options: &ReadOptions) -> Result<Info> {
        match options.page.ghostscript {
            true => ps::Pdf.describe(source, options),
            false => Sheet::open(source, options).map(|sheet| sheet.info()),
        }
    }

    fn decode(
        &self,
        source: &Source<'_>,
        options: &ReadOptions,
        out: ViewMut<'_>,
    ) -> Result<Report> {
        let info = Info::new(out.width(), out.height(), false);
        self.decode_part(source, options, &info, Rect::whole(info.width, info.height), out)
    }

    fn decode_part(
        &self,
        source: &Source<'_>,
        options: &ReadOptions,
        info: &Info,
        part: Rect,
        out: ViewMut<'_>,
    ) -> Result<Report> {
        match options.page.ghostscript {
            true => ps::Pdf.decode_part(source, options, info, part, out),
            false => common::decode::<Sheet>(
                Reading { source, options, part },
                (info.width, info.height),
                out,
            ),
        }
    }

    fn timeline(&self, source: &Source<'_>, options: &ReadOptions) -> Result<Timeline> {
        match Document::of(source) {
            Ok(document) => Ok(Timeline::stills(document.sizes.len())),
            Err(_) if options.page.ghostscript => ps::Pdf.timeline(source, options),
            Err(error) => Err(error),
        }
    }
}

struct Document {
    pdf: hayro::hayro_syntax::Pdf,
    /// Of each page, in points.
    sizes: Vec<(f64, f64)>,
}

/// The parser would make what it can of such a file, and leave the rest blank.
fn is_cut_short(file: &[u8]) -> bool {
    let end = [&b"%%EOF"[..], b"startxref", b"trailer"]
        .into_iter()
        .find_map(|word| memmem::rfind(file, word));
    end.is_none_or(|end| memmem::find(&file[end..], b" 0 obj").is_some())
}

impl Document {
    fn of(source: &Source<'_>) -> Result<Arc<Self>> {
        let document = match source.memo.take() {
            Some(document) => document,
            None => {
                source.shared().and_then(|bytes| confined(|| Self::parse(bytes))).map(Arc::new)?
            }
        };
        source.memo.put(Arc::clone(&document));
        Ok(document)
    }

    fn parse(bytes: Arc<Vec<u8>>) -> Result<Self> {
        if is_cut_short(&bytes) {
            return Err(Error::truncated());
        }
        let pdf = hayro::hayro_syntax::Pdf::new(bytes).map_err(|error| match error {
            LoadPdfError::Decryption(DecryptionError::PasswordProtected) => {
                Error::unsupported("the document needs a password")
            }
            LoadPdfError::Decryption(_) => {
                Error::unsupported("the document's encryption is not supported")
            }
            LoadPdfError::Invalid => Error::corrupt("the document is damaged"),
        })?;
        check_frames(pdf.pages().len())?;
        let size = |page: &Page<'_>| {
            let (width, height) = page.render_dimensions();
            let unit = page.raw().get::<f64>("UserUnit").filter(|&unit| unit > 0.0).unwrap_or(1.0);
            (f64::from(width) * unit, f64::from(height) * unit)
        };
        let sizes: Vec<_> = pdf.pages().iter().map(size).collect();
        if sizes.is_empty() {
            return Err(Error::corrupt("the document has no pages"));
        }
        Ok(Self { pdf, sizes })
    }

    /// `part` of a page that is stretched to `size`.
    fn draw(
        &self,
        index: usize,
        size: (usize, usize),
        part: Rect,
        max_pixels: u64,
    ) -> Result<Image> {
        let page = &self.pdf.pages()[index];
        let (width, height) = page.render_dimensions();
        let stretch = Affine::scale_non_uniform(
            size.0 as f64 / f64::from(width),
            size.1 as f64 / f64::from(height),
        );
        let transform = stretch * page.initial_transform(true).to_kurbo();
        if cost::check(page, max_pixels)?.may_shade {
            meshes::check(page, transform, size)?;
        }
        let (cache, interpreter, settings) =
            (RenderCache::new(), InterpreterSettings::default(), RenderSettings::default());
        let mut image = Image::new(part.width, part.height)?;
        for y in (0..part.height).step_by(PIECE) {
            for x in (0..part.width).step_by(PIECE) {
                let mut out = image.view_mut().crop(Rect { x, y, width: PIECE, height: PIECE });
                // A soft mask or a pattern takes a surface of its own.
                memory::ensure_available(16 * (out.width() * out.height()) as u64)?;
                let mut context = RenderContext::new(out.width() as u16, out.height() as u16);
                let shift = Affine::translate((-((part.x + x) as f64), -((part.y + y) as f64)));
                hayro::render_into(
                    page,
                    &cache,
                    &interpreter,
                    &settings,
                    &mut context,
                    shift * transform,
                );
                context.flush();
                out.with_packed(|pixels| {
                    let target = PixmapMut::new(
                        context.width(),
                        context.height(),
                        pixels.as_flattened_mut(),
                    );
                    let paper = RasterizerSettings {
                        target_init: TargetInit::Clear(WHITE),
                        ..Default::default()
                    };
                    context.render_with(
                        target.expect("the sizes are equal"),
                        &mut Resources::default(),
                        paper,
                    );
                    Ok::<(), Error>(())
                })?;
            }
        }
        Ok(image)
    }
}

/// One page, at the size that is asked for.
struct Sheet {
    document: Arc<Document>,
    index: usize,
    zoomed: (usize, usize),
    fitted: (usize, usize),
}

impl Picture for Sheet {
    fn open(source: &Source<'_>, options: &ReadOptions) -> Result<Self> {
        if options.page.program.is_some() {
            return Err(Error::request("-gs needs \"package require img::ps\""));
        }
        let (document, index) = (Document::of(source)?, options.index.unwrap_or(0));
        let &(width, height) =
            document.sizes.get(index).ok_or_else(|| Error::no_such_index(index))?;
        let side = |points: f64, zoom: f64| {
            if zoom > 0.0 { ((points * zoom).round() as i64).max(1) } else { 0 }
        };
        let zoomed = sides(side(width, options.page.zoom.0), side(height, options.page.zoom.1))
            .map_err(|_| Error::request("the page or the zoom is too small or too large"))?;
        let fitted = options.fit.map_or(zoomed, |bounds| scale::fit(zoomed, bounds));
        Ok(Self { document, index, zoomed, fitted })
    }

    fn info(&self) -> Info {
        Info {
            reduced_from: Some(self.zoomed).filter(|&size| size != self.fitted),
            metadata: Metadata { pages: Some(self.document.sizes.len()), ..Metadata::default() },
            ..Info::new(self.fitted.0, self.fitted.1, false)
        }
    }

    fn read(&self, reading: Reading<'_>, mut out: ViewMut<'_>) -> Result<Report> {
        let (document, index, fitted) = (Arc::clone(&self.document), self.index, self.fitted);
        let (part, max_pixels) = (reading.part, reading.options.max_pixels);
        out.copy_from(confined(move || document.draw(index, fitted, part, max_pixels))?.view());
        let (x, y) = reading.options.page.zoom;
        Ok(Report::default()
            .text(format_args!("  Page            : {index}"))
            .text(format_args!("  Size in pixel   : {} x {}", fitted.0, fitted.1))
            .text(format_args!("  Zoom            : {x:.2} x {y:.2}")))
    }
}
