//! Radiance HDR, for reading: linear light as three mantissas and the exponent that they share.

use crate::codec::common::floats::{Floats, Lines, Meaning};
use crate::codec::common::text::Scanner;
use crate::codec::common::{Picture, Reading, reads_as, sides};
use crate::codec::limits::check_plausible;
use crate::codec::{Codec, Error, Info, ReadOptions, Report, Result, Source};
use crate::pixels::{Image, Orientation, Rgba, ViewMut};

/// From CIE XYZ to the primaries of sRGB. Radiance's white is that of equal energy.
const FROM_XYZ: [[f32; 3]; 3] =
    [[2.6897, -1.2759, -0.4138], [-1.0221, 1.9783, 0.0438], [0.0612, -0.2245, 1.1633]];

pub struct Hdr;

impl Codec for Hdr {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        let head = source.head();
        head.starts_with(b"#?RADIANCE")
            || head.starts_with(b"#?RGBE")
            || head.starts_with(b"#?")
                && memchr::memmem::find(head, b"\nFORMAT=32-bit_rle").is_some()
    }

    reads_as!(Header);
}

struct Header {
    floats: Floats,
    is_xyz: bool,
    /// What lays the scan lines, in the order of the file, where they belong.
    turn: Orientation,
    data_start: usize,
}

impl Picture for Header {
    fn open(source: &Source<'_>, _: &ReadOptions) -> Result<Self> {
        let file = source.all()?;
        let mut text = Scanner(file);
        let mut line = || {
            let line = text.take_while(|byte| byte != b'\n');
            if text.take(1).is_empty() { Err(Error::truncated()) } else { Ok(line.trim_ascii()) }
        };
        let mut is_xyz = false;
        while let line @ [_, ..] = line()? {
            is_xyz = match line.strip_prefix(b"FORMAT=").map(<[u8]>::trim_ascii) {
                None => is_xyz,
                Some(b"32-bit_rle_rgbe") => false,
                Some(b"32-bit_rle_xyze") => true,
                Some(_) => return Err(Error::unsupported("the pixels are neither RGBE nor XYZE")),
            };
        }
        let (turn, line_len, lines) = scan_order(line()?)
            .ok_or_else(|| Error::corrupt("the line with the size is damaged"))?;
        let (line_len, lines) = sides(line_len, lines)?;
        let size = turn.size(line_len, lines);
        check_plausible(size.0, size.1, 4 * lines as u64, text.0.len() as u64)?;
        let meaning = Meaning::Light(3);
        let floats = Floats { size, meaning, has_alpha: false, depth: None, profile: None };
        Ok(Self { floats, is_xyz, turn, data_start: file.len() - text.0.len() })
    }

    fn info(&self) -> Info {
        self.floats.info()
    }

    fn read(&self, reading: Reading<'_>, out: ViewMut<'_>) -> Result<Report> {
        let (width, height) = self.floats.size;
        let (line_len, lines) = self.turn.size(width, height);
        let mut data = reading.source.all()?.get(self.data_start..).unwrap_or_default();
        let mut packed = Image::new(line_len, lines)?;
        packed.view_mut().rows().try_for_each(|line| scan_line(&mut data, line))?;
        if self.turn != Orientation::NONE {
            packed = self.turn.applied(packed.view())?;
        }
        let scales: [f32; 256] = std::array::from_fn(|power| {
            if power == 0 { 0.0 } else { 2f64.powi(power as i32 - 136) as f32 }
        });
        self.floats.read(reading, out, |sink| {
            let rows = packed.view().crop(sink.wanted).rows().zip(sink.wanted.y..);
            reading.threads().try_for_each(rows, |lines: &mut Lines, (row, y)| {
                let lines = lines.sized(3, row.len())?;
                for (channel, line) in lines.iter_mut().enumerate() {
                    let [x, y, z] = FROM_XYZ[channel];
                    for (to, &pixel) in line.iter_mut().zip(row) {
                        let part = |index: usize| f32::from(pixel[index]);
                        let level = if self.is_xyz {
                            x * part(0) + y * part(1) + z * part(2)
                        } else {
                            part(channel)
                        };
                        *to = level * scales[usize::from(pixel[3])];
                    }
                }
                sink.put(sink.wanted.x, y, lines);
                Ok(())
            })
        })?;
        Ok(Report::sized(width, height))
    }
}

/// From a line like `-Y 480 +X 640`: the turn, the length of a scan line, and their number.
fn scan_order(line: &[u8]) -> Option<(Orientation, u32, u32)> {
    let words: Vec<_> = str::from_utf8(line).ok()?.split_ascii_whitespace().take(5).collect();
    let &[slow, lines, fast, line_len] = &words[..] else { return None };
    let transpose = slow.ends_with('X');
    let (across, down) = if transpose { (slow, fast) } else { (fast, slow) };
    let turn = Orientation { transpose, flip_x: across == "-X", flip_y: down == "+Y" };
    let is_sound = matches!(across, "+X" | "-X") && matches!(down, "+Y" | "-Y");
    is_sound.then_some((turn, line_len.parse().ok()?, lines.parse().ok()?))
}

fn take<'a>(data: &mut &'a [u8], len: usize) -> Result<&'a [u8]> {
    data.split_off(..len).ok_or_else(Error::truncated)
}

fn overrun() -> Error {
    Error::corrupt("a run does not fit its scan line")
}

fn scan_line(data: &mut &[u8], line: &mut [Rgba]) -> Result<()> {
    let &[2, 2, high @ ..0x80, low, ..] = *data else { return plain_line(data, line) };
    if !(8..0x8000).contains(&line.len()) {
        return plain_line(data, line);
    }
    if usize::from(u16::from_be_bytes([high, low])) != line.len() {
        return Err(Error::corrupt("a scan line has the wrong length"));
    }
    take(data, 4)?;
    for channel in 0..4 {
        let mut rest = &mut *line;
        while !rest.is_empty() {
            let code = usize::from(take(data, 1)?[0]);
            let run = rest.split_off_mut(..if code > 128 { code - 128 } else { code });
            let run = run.filter(|run| !run.is_empty()).ok_or_else(overrun)?;
            if code > 128 {
                let value = take(data, 1)?[0];
                run.iter_mut().for_each(|pixel| pixel[channel] = value);
            } else {
                run.iter_mut()
                    .zip(take(data, code)?)
                    .for_each(|(pixel, &value)| pixel[channel] = value);
            }
        }
    }
    Ok(())
}

/// Whole pixels, where 1, 1, 1 repeats the last. Each such in a row gives a higher byte of the count.
fn plain_line(data: &mut &[u8], line: &mut [Rgba]) -> Result<()> {
    let (mut at, mut shift) = (0, 0);
    while at < line.len() {
        match *take(data, 4)? {
            [1, 1, 1, count] if at > 0 && shift <= 16 => {
                let (last, count) = (line[at - 1], usize::from(count) << shift);
                line[at..].get_mut(..count).ok_or_else(overrun)?.fill(last);
                (at, shift) = (at + count, shift + 8);
            }
            ref pixel => {
                line[at].copy_from_slice(pixel);
                (at, shift) = (at + 1, 0);
            }
        }
    }
    Ok(())
}
