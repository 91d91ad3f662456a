//! Rows of YUV with one chroma pair to two pixels, as cameras send them, to RGBA.
//!
//! Each function stops at the end of the shortest of its rows. The loops are plain, so that the
//! compiler vectorises them once for each instruction set that `dispatch!` chooses from.

pub mod planar;

use fearless_simd::{Level, dispatch};

use super::Rgba;

const FRACTION_BITS: u32 = 14;

/// The standard that says how much of luma is red and how much is blue.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Matrix {
    #[default]
    Bt601,
    Bt709,
    Bt2020,
}

/// What the samples mean. The default is what a camera that does not say uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Colours {
    pub matrix: Matrix,
    /// Luma runs from 0 to 255, not from 16 to 235.
    pub full_range: bool,
}

/// Converts with fixed-point factors, to within 1 of the exact value.
#[derive(Clone, Copy, Debug)]
pub struct Converter {
    luma: i32,
    /// Takes off the level of black, and rounds.
    bias: i32,
    red_v: i32,
    green_u: i32,
    green_v: i32,
    blue_u: i32,
}

impl Converter {
    pub fn new(colours: Colours) -> Self {
        let (red, blue) = match colours.matrix {
            Matrix::Bt601 => (0.299, 0.114),
            Matrix::Bt709 => (0.2126, 0.0722),
            Matrix::Bt2020 => (0.2627, 0.0593),
        };
        let (black, luma, chroma) =
            if colours.full_range { (0, 1.0, 1.0) } else { (16, 255.0 / 219.0, 255.0 / 224.0) };
        let (red_v, blue_u) = (2.0 * (1.0 - red) * chroma, 2.0 * (1.0 - blue) * chroma);
        let green = 1.0 - red - blue;
        let fixed = |factor: f64| (factor * f64::from(1 << FRACTION_BITS)).round() as i32;
        Self {
            luma: fixed(luma),
            bias: fixed(0.5) - black * fixed(luma),
            red_v: fixed(red_v),
            green_u: fixed(blue_u * blue / green),
            green_v: fixed(red_v * red / green),
            blue_u: fixed(blue_u),
        }
    }

    #[inline(always)]
    fn pixel(self, y: u8, u: u8, v: u8) -> Rgba {
        let (u, v) = (i32::from(u) - 128, i32::from(v) - 128);
        let luma = i32::from(y) * self.luma + self.bias;
        let channel = |chroma: i32| ((luma + chroma) >> FRACTION_BITS).clamp(0, 255) as u32;
        let red = channel(v * self.red_v);
        let green = channel(-u * self.green_u - v * self.green_v);
        let blue = channel(u * self.blue_u);
        (red | green << 8 | blue << 16 | 0xff << 24).to_le_bytes()
    }

    /// Fills `to` from groups of `[y, u, y, v]`.
    #[inline(always)]
    fn fill(self, groups: impl Iterator<Item = [u8; 4]>, to: &mut [Rgba]) {
        for (to, [left, u, right, v]) in to.as_chunks_mut().0.iter_mut().zip(groups) {
            *to = [self.pixel(left, u, v), self.pixel(right, u, v)];
        }
    }

    /// From groups of four bytes in which the first luma, U and V are at `Y`, `U` and `V`.
    pub fn packed<const Y: usize, const U: usize, const V: usize>(
        self,
        from: &[u8],
        to: &mut [Rgba],
    ) {
        let groups = from.as_chunks::<4>().0;
        let ordered = groups.iter().map(|group| [group[Y], group[U], group[Y + 2], group[V]]);
        dispatch!(Level::new(), _ => self.fill(ordered, to));
        if let (Some(group), [last]) = (groups.get(to.len() / 2), to.as_chunks_mut::<2>().1) {
            *last = self.pixel(group[Y], group[U], group[V]);
        }
    }

    /// From a row of each of three planes.
    pub fn planar(self, y: &[u8], u: &[u8], v: &[u8], to: &mut [Rgba]) {
        self.with_chroma(y, u.iter().zip(v).map(|(&u, &v)| (u, v)), to);
    }

    /// From a row of luma, and one of chroma pairs in which U is at `U`.
    pub fn semi_planar<const U: usize>(self, y: &[u8], chroma: &[u8], to: &mut [Rgba]) {
        let pairs = chroma.as_chunks::<2>().0.iter();
        self.with_chroma(y, pairs.map(|pair| (pair[U], pair[1 - U])), to);
    }

    fn with_chroma(
        self,
        y: &[u8],
        mut uv: impl Iterator<Item = (u8, u8)> + Clone,
        to: &mut [Rgba],
    ) {
        let groups = y.as_chunks::<2>().0.iter().zip(uv.clone());
        let ordered = groups.map(|(&[left, right], (u, v))| [left, u, right, v]);
        dispatch!(Level::new(), _ => self.fill(ordered, to));
        let x = to.len() & !1;
        if let (Some(last), Some(&y)) = (to.get_mut(x), y.get(x))
            && let Some((u, v)) = uv.nth(x / 2)
        {
            *last = self.pixel(y, u, v);
        }
    }
}
