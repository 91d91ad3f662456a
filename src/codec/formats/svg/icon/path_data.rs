//! The `d` attribute of a path. Any fault gives `None`.

use std::f32::consts::{FRAC_PI_2, TAU};

use resvg::tiny_skia::{Path, PathBuilder, Point};

/// The text that is left to read, with no separator at its start.
pub struct Numbers<'a>(&'a [u8]);

impl<'a> Numbers<'a> {
    pub fn new(text: &'a str) -> Self {
        Self(text.as_bytes().trim_ascii_start())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Takes the next byte if it is `wanted`.
    #[inline(always)]
    fn take(&mut self, wanted: impl Fn(u8) -> bool) -> Option<u8> {
        let (&byte, rest) = self.0.split_first().filter(|(byte, _)| wanted(**byte))?;
        self.0 = rest;
        Some(byte)
    }

    #[inline(always)]
    fn skip_separator(&mut self) {
        self.0 = self.0.trim_ascii_start();
        if self.take(|byte| byte == b',').is_some() {
            self.0 = self.0.trim_ascii_start();
        }
    }

    #[inline(always)]
    fn sign(&mut self) -> f64 {
        if self.take(|byte| byte == b'-' || byte == b'+') == Some(b'-') { -1.0 } else { 1.0 }
    }

    /// Appends the next digits to `value`, and says how many there were.
    #[inline(always)]
    fn digits(&mut self, value: &mut u64) -> usize {
        let before = self.0.len();
        while let Some(digit) = self.take(|byte| byte.is_ascii_digit()) {
            *value = value.wrapping_mul(10).wrapping_add((digit - b'0').into());
        }
        before - self.0.len()
    }

    pub fn number(&mut self) -> Option<f32> {
        /// No more digits than this are sure to fit 64 bits.
        const MOST_DIGITS: usize = 19;
        const POWERS: [f64; MOST_DIGITS + 1] = {
            let (mut powers, mut at) = ([1.0; MOST_DIGITS + 1], 0);
            while at < MOST_DIGITS {
                powers[at + 1] = powers[at] * 10.0;
                at += 1;
            }
            powers
        };
        let (sign, mut digits) = (self.sign(), 0);
        let whole = self.digits(&mut digits);
        let decimals = self.take(|byte| byte == b'.').map_or(0, |_| self.digits(&mut digits));
        if !(1..=MOST_DIGITS).contains(&(whole + decimals)) {
            return None;
        }
        let mut value = sign * digits as f64 / POWERS[decimals];
        if self.take(|byte| byte == b'e' || byte == b'E').is_some() {
            let (sign, mut exponent) = (self.sign(), 0);
            (1..=2).contains(&self.digits(&mut exponent)).then_some(())?;
            value *= 10_f64.powf(sign * exponent as f64);
        }
        self.skip_separator();
        // Single precision could not place the edges of anything larger.
        (value.abs() < 1e6).then_some(value as f32)
    }

    fn point(&mut self, origin: Point) -> Option<Point> {
        Some(origin + Point::from_xy(self.number()?, self.number()?))
    }

    fn flag(&mut self) -> Option<bool> {
        let flag = self.take(|byte| byte == b'0' || byte == b'1')?;
        self.skip_separator();
        Some(flag == b'1')
    }
}

pub fn parse(text: &str) -> Option<Path> {
    let mut numbers = Numbers::new(text);
    let mut path = PathBuilder::with_capacity(text.len() / 8, text.len() / 4);
    let (mut start, mut at) = (Point::zero(), Point::zero());
    // The last control point, and the letter of the command that may continue from it.
    let mut control = (0, at);
    let mut command = 0;
    while !numbers.is_empty() {
        command = match (numbers.take(|byte| byte.is_ascii_alphabetic()), command) {
            (Some(letter), _) if !path.is_empty() || matches!(letter, b'M' | b'm') => letter,
            (Some(_), _) | (None, b'Z' | b'z') => return None,
            (None, b'M') => b'L',
            (None, b'm') => b'l',
            (None, same) => same,
        };
        numbers.0 = numbers.0.trim_ascii_start();
        let origin = if command.is_ascii_lowercase() { at } else { Point::zero() };
        let letter = command.to_ascii_uppercase();
        let mirrored = if control.0 == letter { at + at - control.1 } else { at };
        control.0 = 0;
        match letter {
            b'M' => {
                at = numbers.point(origin)?;
                start = at;
                path.move_to(at.x, at.y);
            }
            b'L' | b'H' | b'V' => {
                at.x = if letter == b'V' { at.x } else { origin.x + numbers.number()? };
                at.y = if letter == b'H' { at.y } else { origin.y + numbers.number()? };
                path.line_to(at.x, at.y);
            }
            b'C' | b'S' => {
                let first = if letter == b'S' { mirrored } else { numbers.point(origin)? };
                (control, at) = ((b'S', numbers.point(origin)?), numbers.point(origin)?);
                path.cubic_to(first.x, first.y, control.1.x, control.1.y, at.x, at.y);
            }
            b'Q' | b'T' => {
                control = (b'T', if letter == b'T' { mirrored } else { numbers.point(origin)? });
                at = numbers.point(origin)?;
                path.quad_to(control.1.x, control.1.y, at.x, at.y);
            }
            b'A' => at = arc(&mut numbers, origin, at, &mut path)?,
            b'Z' => {
                path.close();
                at = start;
            }
            _ => return None,
        }
    }
    path.finish()
}

/// Reads an arc, adds it as curves of a quarter turn at most, and gives its end.
fn arc(
    numbers: &mut Numbers<'_>,
    origin: Point,
    from: Point,
    path: &mut PathBuilder,
) -> Option<Point> {
    let (rx, ry, tilt) = (numbers.number()?.abs(), numbers.number()?.abs(), numbers.number()?);
    let (is_large, is_clockwise, to) = (numbers.flag()?, numbers.flag()?, numbers.point(origin)?);
    if rx.min(ry) < 1e-5 || from == to {
        path.line_to(to.x, to.y);
        return Some(to);
    }
    // Where the ellipse is a unit circle, the chord runs from (x, y) to (-x, -y).
    let (sin, cos) = if tilt == 0.0 { (0.0, 1.0) } else { tilt.to_radians().sin_cos() };
    let (dx, dy) = ((from.x - to.x) / 2.0, (from.y - to.y) / 2.0);
    let (x, y) = ((cos * dx + sin * dy) / rx, (cos * dy - sin * dx) / ry);
    let half_chord = (x * x + y * y).sqrt();
    // Radii that are too short to reach are stretched.
    let stretch = half_chord.max(1.0);
    let (rx, ry, half_chord) = (rx * stretch, ry * stretch, half_chord / stretch);
    let (x, y) = (x / stretch, y / stretch);
    let side = if is_large == is_clockwise { -1.0 } else { 1.0 };
    let away = side * (1.0 - half_chord * half_chord).sqrt() / half_chord;
    let mut radius = (x - away * y, y + away * x);
    let angle = if is_large { TAU - 2.0 * half_chord.asin() } else { 2.0 * half_chord.asin() };
    let count = (angle / FRAC_PI_2 - 0.01) as usize + 1;
    let step = angle / count as f32 * if is_clockwise { 1.0 } else { -1.0 };
    let ((step_sin, step_cos), reach) = (step.sin_cos(), 4.0 / 3.0 * (step / 4.0).tan());
    let placed =
        |x: f32, y: f32| Point::from_xy(cos * rx * x - sin * ry * y, sin * rx * x + cos * ry * y);
    let tangent = |(x, y): (f32, f32)| placed(-y * reach, x * reach);
    let mut start = from;
    for left in (0..count).rev() {
        let (x, y) = radius;
        let next = (step_cos * x - step_sin * y, step_sin * x + step_cos * y);
        let end = if left == 0 { to } else { start + placed(next.0 - x, next.1 - y) };
        let (a, b) = (start + tangent(radius), end - tangent(next));
        path.cubic_to(a.x, a.y, b.x, b.y, end.x, end.y);
        (start, radius) = (end, next);
    }
    Some(to)
}
