//! A dry run of a page that measures its mesh shadings. The renderer keeps a table with an entry
//! for each pixel of a mesh, on the page or off it.

use hayro::hayro_interpret::font::GlyphRun;
use hayro::hayro_interpret::pattern::Pattern;
use hayro::hayro_interpret::shading::ShadingType;
use hayro::hayro_interpret::{
    BlendMode, ClipPath, Context, Device, DrawMode, DrawProps, Image, ImageDrawProps,
    InterpreterCache, InterpreterSettings, Paint, SoftMask, interpret_page,
};
use hayro::hayro_syntax::page::Page;
use hayro::kurbo::{Affine, BezPath, Point, Rect};

use crate::codec::{Error, Result};
use crate::pixels::memory;

/// What the table may take for each pixel while it grows.
const ENTRY_BYTES: u64 = 120;

/// How many pixels a mesh may have beyond four times those of the page.
const SPARE_PIXELS: u64 = 1 << 23;

/// The pixels in the box round the largest mesh.
#[derive(Default)]
struct Largest(u64);

/// For a page that `transform` stretches to `size`.
pub fn check(page: &Page<'_>, transform: Affine, (width, height): (usize, usize)) -> Result<()> {
    let (bounds, cache) =
        (Rect::new(0.0, 0.0, width as f64, height as f64), InterpreterCache::new());
    let mut context =
        Context::new(transform, bounds, &cache, page.xref(), InterpreterSettings::default());
    let mut largest = Largest::default();
    interpret_page(page, &mut context, &mut largest);
    if largest.0 > 4 * width as u64 * height as u64 + SPARE_PIXELS {
        return Err(Error::limit("a mesh shading is far larger than the page"));
    }
    Ok(memory::ensure_available(largest.0 * ENTRY_BYTES)?)
}

impl Largest {
    fn measure(&mut self, paint: &Paint<'_>) {
        let Paint::Pattern(pattern) = paint else { return };
        let Pattern::Shading(pattern) = &**pattern else { return };
        let points: Vec<Point> = match &*pattern.shading.shading_type {
            ShadingType::TriangleMesh { triangles, .. } => triangles
                .iter()
                .flat_map(|one| [one.p0.point, one.p1.point, one.p2.point])
                .collect(),
            ShadingType::CoonsPatchMesh { patches, .. } => {
                patches.iter().flat_map(|patch| patch.control_points).collect()
            }
            ShadingType::TensorProductPatchMesh { patches, .. } => {
                patches.iter().flat_map(|patch| patch.control_points).collect()
            }
            _ => return,
        };
        let dots = points.into_iter().map(|point| pattern.matrix * point);
        let around = dots.map(|dot| Rect::from_points(dot, dot)).reduce(|a, b| a.union(b));
        // The renderer counts pixels in 16 bits.
        let counted = around.unwrap_or_default().intersect(Rect::new(0.0, 0.0, 65535.0, 65535.0));
        self.0 = self.0.max(counted.area() as u64);
    }
}

impl<'a> Device<'a> for Largest {
    fn draw_path(&mut self, _: &BezPath, props: DrawProps<'a>, _: &DrawMode) {
        self.measure(&props.paint);
    }

    fn draw_glyph_run(&mut self, _: &GlyphRun<'_, 'a>, props: DrawProps<'a>, _: &DrawMode) {
        self.measure(&props.paint);
    }

    fn draw_image(&mut self, _: Image<'a, '_>, _: ImageDrawProps<'a>) {}

    fn push_clip_path(&mut self, _: &ClipPath) {}

    fn pop_clip(&mut self) {}

    fn push_transparency_group(&mut self, _: f32, _: Option<SoftMask<'a>>, _: BlendMode) {}

    fn pop_transparency_group(&mut self) {}
}
