//! Filling outlines, with smooth edges.
//!
//! Each row of pixels is crossed by several scan lines, along which the covered lengths are summed.

use resvg::tiny_skia::{FillRule, Path, PathSegment, Point, Transform};

use crate::pixels::{Rgba, ViewMut, blend};

/// How far a curve may be from the lines that stand for it, in pixels.
const TOLERANCE: f32 = 0.05;
const MOST_LINES: usize = 64;

/// Scan lines to a row of pixels, and steps along them to a pixel.
const SCANS: u32 = 8;
const STEPS: u32 = 256;

#[derive(Clone, Copy)]
struct Edge {
    /// Where it meets the current scan line, in steps, and how that changes to the next.
    x: f64,
    slope: f64,
    /// The scan lines that it meets.
    first: u32,
    end: u32,
    /// 1 if it goes down, -1 if up.
    winding: i32,
}

/// Room to work in, which serves one outline after another.
#[derive(Default)]
pub struct Filler {
    scan_count: f32,
    edges: Vec<Edge>,
    active: Vec<Edge>,
    /// How much more of each pixel of a row is covered than of the one on its left.
    cells: Vec<i32>,
}

impl Filler {
    /// Draws `colour` over what `outline` covers of `out`.
    pub fn fill(
        &mut self,
        outline: &Path,
        transform: Transform,
        (colour, rule): (Rgba, FillRule),
        out: &mut ViewMut<'_>,
    ) {
        self.scan_count = (out.height() as u32 * SCANS) as f32;
        self.cells.resize(out.width() + 2, 0);
        self.add(outline, transform);
        self.edges.sort_unstable_by_key(|edge| std::cmp::Reverse(edge.first));
        let mut row = 0;
        while let Some(next) = self.active.first().or(self.edges.last()) {
            row = (next.first / SCANS).max(row);
            (row * SCANS..(row + 1) * SCANS).for_each(|scan| self.scan(scan, rule));
            self.paint(colour, out.row(row as usize));
            row += 1;
        }
    }

    /// Turns an outline into edges, and closes each part of it that is open.
    fn add(&mut self, outline: &Path, transform: Transform) {
        let Transform { sx, kx, ky, sy, tx, ty } = transform;
        let placed = |Point { x, y }| Point::from_xy(sx * x + kx * y + tx, ky * x + sy * y + ty);
        let (mut start, mut at) = (Point::zero(), Point::zero());
        for segment in outline.segments() {
            at = match segment {
                PathSegment::MoveTo(to) => {
                    self.line(at, start);
                    start = placed(to);
                    start
                }
                PathSegment::LineTo(to) => self.line(at, placed(to)),
                PathSegment::QuadTo(control, to) => {
                    let (control, to) = (placed(control), placed(to));
                    let inner = |end| between(end, control, 2.0 / 3.0);
                    self.curve([at, inner(at), inner(to), to])
                }
                PathSegment::CubicTo(a, b, to) => {
                    self.curve([at, placed(a), placed(b), placed(to)])
                }
                PathSegment::Close => self.line(at, start),
            };
        }
        self.line(at, start);
    }

    /// Adds a cubic curve, and gives its end.
    fn curve(&mut self, [from, a, b, to]: [Point; 4]) -> Point {
        let (first, second) = (from - a - a + b, a - b - b + to);
        let bend = first.dot(first).max(second.dot(second)).sqrt();
        let count = ((0.75 / TOLERANCE * bend).sqrt() as usize).min(MOST_LINES) + 1;
        let (mut at, step) = (from, 1.0 / count as f32);
        for index in 1..count {
            let t = index as f32 * step;
            let along = |from: f32, a: f32, first: f32, second: f32| {
                from + t * (3.0 * (a - from) + t * (3.0 * first + t * (second - first)))
            };
            let (x, y) =
                (along(from.x, a.x, first.x, second.x), along(from.y, a.y, first.y, second.y));
            at = self.line(at, Point::from_xy(x, y));
        }
        self.line(at, to)
    }

    /// Adds a line, and gives its end.
    #[inline(always)]
    fn line(&mut self, from: Point, to: Point) -> Point {
        let (top, bottom, winding) = if from.y < to.y { (from, to, 1) } else { (to, from, -1) };
        // A scan line runs through the middle of its strip of the row.
        let scan_below = |y: f32| (y * SCANS as f32 + 0.5).min(self.scan_count) as u32;
        let (first, end) = (scan_below(top.y), scan_below(bottom.y));
        if first < end {
            let slope = (bottom.x - top.x) / (bottom.y - top.y) * (STEPS / SCANS) as f32;
            let x = top.x * STEPS as f32 + (first as f32 + 0.5 - top.y * SCANS as f32) * slope;
            self.edges.push(Edge {
                x: f64::from(x) + 0.5,
                slope: slope.into(),
                first,
                end,
                winding,
            });
        }
        to
    }

    /// Adds what is covered along one scan line to the cells.
    #[inline(always)]
    fn scan(&mut self, scan: u32, rule: FillRule) {
        let Self { edges, active, cells, .. } = self;
        active.extend(std::iter::from_fn(|| edges.pop_if(|edge| edge.first == scan)));
        if !active.is_sorted_by(|a, b| a.x <= b.x) {
            active.sort_unstable_by(|a, b| a.x.total_cmp(&b.x));
        }
        let mask = if rule == FillRule::EvenOdd { 1 } else { -1 };
        let (mut winding, last) = (0, (cells.len() - 2) as u32 * STEPS);
        active.retain_mut(|edge| {
            let was_inside = winding & mask != 0;
            winding += edge.winding;
            let change = i32::from(winding & mask != 0) - i32::from(was_inside);
            let x = (edge.x as u32).min(last);
            let (column, before) = ((x / STEPS) as usize, (x % STEPS) as i32);
            cells[column] += change * (STEPS as i32 - before);
            cells[column + 1] += change * before;
            edge.x += edge.slope;
            edge.end > scan + 1
        });
    }

    /// Draws `colour` over a row as far as the cells say, and clears them.
    fn paint(&mut self, [red, green, blue, alpha]: Rgba, row: &mut [Rgba]) {
        const FULL: u32 = SCANS * STEPS;
        let mut covered = 0;
        for (cell, pixel) in self.cells.iter().zip(row) {
            covered += cell;
            if covered > 0 {
                let alpha = (covered as u32 * u32::from(alpha) + FULL / 2) / FULL;
                *pixel = blend::over([red, green, blue, alpha as u8], *pixel);
            }
        }
        self.cells.fill(0);
    }
}

fn between(from: Point, to: Point, part: f32) -> Point {
    Point::from_xy(from.x + (to.x - from.x) * part, from.y + (to.y - from.y) * part)
}
