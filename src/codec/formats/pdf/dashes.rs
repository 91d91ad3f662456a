//! Counting the dashes of stroked lines. The renderer makes each one, even far off the page.

use hayro::hayro_syntax::content::ops::TypedInstruction;
use hayro::hayro_syntax::object::{Array, Number};
use hayro::kurbo::Point;

#[derive(Default)]
pub struct Dashes {
    /// The mean length of a dash or a gap; `None` for a solid line.
    step: Option<f64>,
    saved: Vec<Option<f64>>,
    /// Of the path so far, by way of its curves' control points.
    length: f64,
    start: Point,
    at: Point,
}

fn point(x: Number, y: Number) -> Point {
    Point::new(x.as_f64(), y.as_f64())
}

impl Dashes {
    /// For a form, which begins with the pattern of what draws it.
    pub fn inherited(&self) -> Self {
        Self { step: self.step, ..Self::default() }
    }

    pub fn set_pattern(&mut self, pattern: &Array<'_>) {
        // The renderer puts this in the place of 0.
        let steps = pattern.iter::<f64>().map(|step| if step == 0.0 { 0.01 } else { step });
        let (sum, count) = steps.fold((0.0, 0.0), |(sum, count), step| (sum + step, count + 1.0));
        self.step = (count > 0.0).then(|| f64::max(sum / count, f64::MIN_POSITIVE));
    }

    fn pass(&mut self, points: &[Point]) {
        for &point in points {
            self.length += self.at.distance(point);
            self.at = point;
        }
    }

    /// Follows an operation, and returns how many dashes and gaps it draws.
    pub fn follow(&mut self, operation: &TypedInstruction<'_, '_>) -> u64 {
        use TypedInstruction as Op;
        match operation {
            Op::SaveState(_) if self.saved.len() < 1 << 16 => self.saved.push(self.step),
            Op::RestoreState(_) => self.step = self.saved.pop().unwrap_or(self.step),
            Op::DashPattern(pattern) => self.set_pattern(pattern.0),
            Op::MoveTo(to) => (self.start, self.at) = (point(to.0, to.1), point(to.0, to.1)),
            Op::LineTo(to) => self.pass(&[point(to.0, to.1)]),
            Op::CubicTo(c) => self.pass(&[point(c.0, c.1), point(c.2, c.3), point(c.4, c.5)]),
            Op::CubicStartTo(c) => self.pass(&[point(c.0, c.1), point(c.2, c.3)]),
            Op::CubicEndTo(c) => self.pass(&[point(c.0, c.1), point(c.2, c.3)]),
            Op::ClosePath(_) => self.pass(&[self.start]),
            Op::RectPath(rect) => {
                (self.start, self.at) = (point(rect.0, rect.1), point(rect.0, rect.1));
                self.length += 2.0 * (rect.2.as_f64().abs() + rect.3.as_f64().abs());
            }
            Op::StrokePath(_)
            | Op::CloseAndStrokePath(_)
            | Op::FillAndStrokeNonZero(_)
            | Op::FillAndStrokeEvenOdd(_)
            | Op::CloseFillAndStrokeNonZero(_)
            | Op::CloseFillAndStrokeEvenOdd(_) => {
                let length = std::mem::take(&mut self.length);
                return self.step.map_or(0, |step| (length / step) as u64);
            }
            Op::FillPathNonZero(_)
            | Op::FillPathNonZeroCompatibility(_)
            | Op::FillPathEvenOdd(_)
            | Op::EndPath(_) => self.length = 0.0,
            _ => {}
        }
        0
    }
}
