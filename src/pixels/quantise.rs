//! Reducing a picture to a palette.

use std::array::from_fn;
use std::sync::atomic::{AtomicU16, Ordering};

use fearless_simd::{Level, dispatch};

use super::parallel::Threads;
use super::rows::BACKDROP;
use super::{OutOfMemory, Rgba, View, memory};

type Rgb = [u8; 3];

/// A palette is chosen from about this many of a picture's pixels.
const SAMPLES: usize = 1 << 16;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Whether pixels of alpha 0 are transparent. All others are opaque.
    pub with_alpha: bool,
    /// Whether there must be a transparent entry, even if no pixel uses it.
    pub reserve_clear: bool,
    /// Whether to diffuse the error, when there are too many colours.
    pub dither: bool,
    pub threads: Threads,
}

impl Settings {
    fn is_clear(&self, pixel: Rgba) -> bool {
        self.with_alpha && pixel[3] == 0
    }
}

#[derive(Debug)]
pub struct Indexed {
    /// At most 256 colours.
    pub palette: Vec<Rgb>,
    /// The entry that stands for transparent.
    pub clear: Option<u8>,
    pub indices: Vec<u8>,
}

/// The picture in its own colours if they fit a palette, or else in well-chosen ones.
pub fn reduce(picture: View<'_>, settings: Settings) -> Result<Indexed, OutOfMemory> {
    let mut indices = memory::zeroed(picture.width() * picture.height())?;
    if let Some((palette, clear)) = exact(picture, settings, &mut indices) {
        return Ok(Indexed { palette, clear, indices });
    }
    let has_clear =
        settings.reserve_clear || picture.rows().flatten().any(|&p| settings.is_clear(p));
    let mut palette = choose(sample(picture, settings), 256 - usize::from(has_clear));
    let clear = has_clear.then_some(palette.len() as u8);
    let nearest = Nearest::new(&palette);
    let lines = indices.chunks_mut(picture.width()).zip(picture.rows());
    if settings.dither {
        diffuse(lines, picture.width(), &palette, &nearest, settings)?;
    } else {
        settings.threads.for_pixels(picture.width() * picture.height()).for_each(
            lines,
            |(to, from)| {
                for (to, &pixel @ [r, g, b, _]) in to.iter_mut().zip(from) {
                    *to = clear
                        .filter(|_| settings.is_clear(pixel))
                        .unwrap_or_else(|| nearest.find([r, g, b]));
                }
            },
        );
    }
    palette.extend(clear.map(|_| colour(BACKDROP)));
    Ok(Indexed { palette, clear, indices })
}

fn colour([r, g, b, _]: Rgba) -> Rgb {
    [r, g, b]
}

/// Numbers the colours as they appear. `None` if there are too many.
fn exact(
    picture: View<'_>,
    settings: Settings,
    indices: &mut [u8],
) -> Option<(Vec<Rgb>, Option<u8>)> {
    const SLOTS: usize = 4096;
    const CLEAR: u32 = 1;
    let (mut keys, mut entries) = ([0u32; SLOTS], [0u8; SLOTS]);
    let (mut palette, mut clear) = (Vec::new(), None);
    let mut index = |key: u32| {
        let mut at = (key.wrapping_mul(0x9e37_79b1) >> 20) as usize;
        while keys[at] != key {
            if keys[at] != 0 {
                at = (at + 1) % SLOTS;
                continue;
            }
            (keys[at], entries[at]) = (key, u8::try_from(palette.len()).ok()?);
            palette.push(colour(if key == CLEAR { BACKDROP } else { key.to_le_bytes() }));
            clear = clear.or((key == CLEAR).then_some(entries[at]));
        }
        Some(entries[at])
    };
    if settings.reserve_clear {
        index(CLEAR);
    }
    for (to, from) in indices.chunks_mut(picture.width().max(1)).zip(picture.rows()) {
        for (to, &pixel) in to.iter_mut().zip(from) {
            let opaque = u32::from_le_bytes(pixel) | 0xff00_0000;
            *to = index(if settings.is_clear(pixel) { CLEAR } else { opaque })?;
        }
    }
    Some((palette, clear))
}

/// Visible pixels at uneven steps, so that no pattern in the picture is missed.
fn sample(picture: View<'_>, settings: Settings) -> Vec<Rgb> {
    let visible = |pixel: &&Rgba| !settings.is_clear(**pixel);
    let step = picture
        .rows()
        .map(|row| row.iter().filter(visible).count())
        .sum::<usize>()
        .div_ceil(SAMPLES);
    let (mut samples, mut skip) = (Vec::new(), 0);
    picture.rows().flatten().filter(visible).for_each(|&pixel| {
        if skip == 0 {
            samples.push(colour(pixel));
            skip = 1
                + ((samples.len() as u32).wrapping_mul(0x9e37_79b1) >> 8) as usize % (2 * step - 1);
        }
        skip -= 1;
    });
    samples
}

/// Some of the samples, which will share one colour.
struct Cluster<'a> {
    samples: &'a mut [Rgb],
    mean: [f64; 3],
    /// Each channel's sum of squared errors.
    spread: [f64; 3],
}

impl<'a> Cluster<'a> {
    fn new(samples: &'a mut [Rgb]) -> Self {
        let count = samples.len().max(1) as f64;
        let total = |c: usize, power| {
            samples.iter().map(|s| u64::from(s[c]).pow(power)).sum::<u64>() as f64
        };
        let mean: [f64; 3] = from_fn(|c| total(c, 1) / count);
        let spread = from_fn(|c| total(c, 2) - mean[c] * mean[c] * count);
        Self { samples, mean, spread }
    }

    fn error(&self) -> f64 {
        self.spread.iter().sum()
    }

    /// Cuts across the channel that varies most, at its mean.
    fn split(self) -> [Self; 2] {
        let axis = (0..3).max_by(|&a, &b| self.spread[a].total_cmp(&self.spread[b])).unwrap_or(0);
        let mut low = 0;
        for at in 0..self.samples.len() {
            let below = f64::from(self.samples[at][axis]) < self.mean[axis];
            self.samples.swap(low, at);
            low += usize::from(below);
        }
        <[_; 2]>::from(self.samples.split_at_mut(low)).map(Self::new)
    }
}

/// Splits the cluster with the most error, until there are `count`.
fn choose(mut samples: Vec<Rgb>, count: usize) -> Vec<Rgb> {
    let mut clusters = vec![Cluster::new(&mut samples)];
    while clusters.len() < count {
        let errors = clusters.iter().map(Cluster::error).enumerate();
        match errors.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((worst, error)) if error > 0.25 => {
                let halves = clusters.swap_remove(worst).split();
                clusters.extend(halves);
            }
            _ => break,
        }
    }
    clusters.iter().map(|cluster| cluster.mean.map(|mean| mean.round() as u8)).collect()
}

/// Finds the closest entry of a palette, once for each small cube of colours.
struct Nearest {
    channels: [Vec<i32>; 3],
    /// One more than the entry; 0 until it is known.
    known: Vec<AtomicU16>,
}

impl Nearest {
    fn new(palette: &[Rgb]) -> Self {
        let channels = from_fn(|c| palette.iter().map(|entry| 2 * i32::from(entry[c])).collect());
        Self { channels, known: (0..1 << 18).map(|_| AtomicU16::new(0)).collect() }
    }

    #[inline]
    fn find(&self, colour: Rgb) -> u8 {
        let [r, g, b] = colour.map(|c| usize::from(c >> 2));
        let cube = &self.known[r << 12 | g << 6 | b];
        if let Some(entry) = cube.load(Ordering::Relaxed).checked_sub(1) {
            return entry as u8;
        }
        // In half steps, which is how the cube's centre can be exact.
        let entry = self.search([r, g, b].map(|c| c as i32 * 8 + 3));
        cube.store(u16::from(entry) + 1, Ordering::Relaxed);
        entry
    }

    fn search(&self, [r, g, b]: [i32; 3]) -> u8 {
        let [reds, greens, blues] = &self.channels;
        dispatch!(Level::new(), _simd => {
            let mut best = i32::MAX;
            for (entry, ((red, green), blue)) in reds.iter().zip(greens).zip(blues).enumerate() {
                let distance = (red - r).pow(2) + (green - g).pow(2) + (blue - b).pow(2);
                best = best.min(distance << 8 | entry as i32);
            }
            best as u8
        })
    }
}

/// Floyd and Steinberg's error diffusion. Transparent is the entry after `palette`'s last.
fn diffuse<'a>(
    lines: impl Iterator<Item = (&'a mut [u8], &'a [Rgba])>,
    width: usize,
    palette: &[Rgb],
    nearest: &Nearest,
    settings: Settings,
) -> Result<(), OutOfMemory> {
    // The last row's errors from `x` on and this row's before it, with a margin at each end.
    let mut errors: Vec<[i16; 3]> = memory::zeroed(width + 2)?;
    for (to, from) in lines {
        let (mut left, mut corner) = ([0; 3], [0; 3]);
        for (x, (to, &pixel)) in to.iter_mut().zip(from).enumerate() {
            let (above, ahead) = (errors[x + 1], errors[x + 2]);
            let wanted: Rgb = from_fn(|c| {
                let carried = (7 * left[c] + corner[c] + 5 * above[c] + 3 * ahead[c] + 8) >> 4;
                (i16::from(pixel[c]) + carried).clamp(0, 255) as u8
            });
            (*to, left) = if settings.is_clear(pixel) {
                (palette.len() as u8, [0; 3])
            } else {
                let entry = nearest.find(wanted);
                (
                    entry,
                    from_fn(|c| i16::from(wanted[c]) - i16::from(palette[usize::from(entry)][c])),
                )
            };
            (errors[x + 1], corner) = (left, above);
        }
    }
    Ok(())
}
