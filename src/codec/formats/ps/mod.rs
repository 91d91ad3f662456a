//! PostScript and PDF, rendered by Ghostscript.

mod document;
mod ghostscript;

use std::sync::Arc;

use document::Frame;
use ghostscript::{Job, Page};

use crate::codec::common::{Layout, Picture, Raster, Reading, reads_as, sides};
use crate::codec::{Codec, Error, Info, ReadOptions, Report, Result, Source, limits};
use crate::pixels::{Rect, ViewMut};

const POINTS_PER_INCH: i64 = 72;

/// Ghostscript works in fixed point, and fails obscurely far beyond this.
const MAX_DPI: i64 = 1_000_000;

pub struct Ps;

impl Codec for Ps {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        document::is_postscript(source.head())
            && source.all().is_ok_and(|all| Frame::find(document::program(all)).is_some())
    }

    reads_as!(Drawing);
}

pub struct Pdf;

impl Codec for Pdf {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        source.head().starts_with(b"%PDF-")
    }

    reads_as!(Rendered);
}

/// The horizontal and vertical dots per inch that the zoom asks for.
fn resolution(options: &ReadOptions) -> Result<(i64, i64)> {
    let dpi = |zoom: f64| (POINTS_PER_INCH as f64 * zoom + 0.5) as i64;
    match (dpi(options.page.zoom.0), dpi(options.page.zoom.1)) {
        dpi @ (1..=MAX_DPI, 1..=MAX_DPI) => Ok(dpi),
        _ => Err(Error::request("the zoom is too small or too large")),
    }
}

/// Fills `out` from the part of `area` that is asked for.
fn show(
    job: &Job,
    page: &Page,
    area: Rect,
    reading: Reading<'_>,
    out: ViewMut<'_>,
) -> Result<Report> {
    if page.width < area.x + area.width || page.height < area.y + area.height {
        return Err(Error::corrupt("the document changed the size of its page"));
    }
    let part = Rect { x: area.x + reading.part.x, y: area.y + reading.part.y, ..reading.part };
    let source = Source::borrowed(&page.rgb);
    let raster = Raster::new(0, page.width * 3, page.height);
    raster.read(Reading { part, ..reading.of(&source) }, &Layout::Rgb, out)?;
    let (x, y) = reading.options.page.zoom;
    Ok(Report::default()
        .text(format_args!("  Page            : {}", job.index))
        .text(format_args!("  Size in pixel   : {} x {}", area.width, area.height))
        .text(format_args!("  Zoom            : {x:.2} x {y:.2}"))
        .text(format_args!("  Ghostscript call: {} {}", job.program, job.arguments().join(" "))))
}

/// PostScript, whose size is known from its comments.
struct Drawing {
    job: Job,
    /// Where the bounding box lies on the rendered page.
    area: Rect,
}

impl Picture for Drawing {
    fn open(source: &Source<'_>, options: &ReadOptions) -> Result<Self> {
        /// Up to this many pixels are rendered only to be cropped away, as Img does.
        const MAX_MARGIN: i64 = 1 << 24;
        let frame = Frame::find(document::program(source.all()?))
            .ok_or_else(|| Error::corrupt("there is no bounding box"))?;
        let dpi = resolution(options)?;
        let pixels = |points: i64, dpi: i64| (points * dpi + POINTS_PER_INCH / 2) / POINTS_PER_INCH;
        let (width, height) = sides(pixels(frame.width, dpi.0), pixels(frame.height, dpi.1))?;
        limits::check_pixels(width, height, options.max_pixels)?;
        let mut job = Job::new(options, dpi);
        let (right, top) =
            (pixels(frame.x + frame.width, dpi.0), pixels(frame.y + frame.height, dpi.1));
        let margin = right.saturating_mul(top) - width as i64 * height as i64;
        let (page, x) = if frame.x >= 0 && frame.y >= 0 && margin <= MAX_MARGIN {
            let x = pixels(frame.x, dpi.0);
            (sides(right.max(x + width as i64), top)?, x as usize)
        } else {
            job.origin = Some((frame.x, frame.y));
            ((width, height), 0)
        };
        job.size = Some(page);
        Ok(Self { job, area: Rect { x, y: 0, width, height } })
    }

    fn info(&self) -> Info {
        Info::new(self.area.width, self.area.height, false)
    }

    fn read(&self, reading: Reading<'_>, out: ViewMut<'_>) -> Result<Report> {
        // An encapsulated drawing need not show its page. If it does, this one is never read.
        let ending = if self.job.index == 0 { &b"\nshowpage\nquit\n"[..] } else { b"\nquit\n" };
        let page = self.job.render(&[document::program(reading.source.all()?), ending])?;
        show(&self.job, &page, self.area, reading, out)
    }
}

/// A page of a PDF, whose size is known only by rendering it.
#[derive(Clone)]
struct Rendered {
    job: Job,
    page: Arc<Page>,
}

impl Picture for Rendered {
    fn open(source: &Source<'_>, options: &ReadOptions) -> Result<Self> {
        let job = Job::new(options, resolution(options)?);
        let rendered = match source.memo.take::<Self>().filter(|earlier| earlier.job == job) {
            Some(earlier) => earlier,
            None => Self { page: Arc::new(job.render(&[source.all()?])?), job },
        };
        source.memo.put(rendered.clone());
        Ok(rendered)
    }

    fn info(&self) -> Info {
        Info::new(self.page.width, self.page.height, false)
    }

    fn read(&self, reading: Reading<'_>, out: ViewMut<'_>) -> Result<Report> {
        // The page was kept only for the way from `describe` to here.
        reading.source.memo.take::<Self>();
        show(&self.job, &self.page, Rect::whole(self.page.width, self.page.height), reading, out)
    }
}
