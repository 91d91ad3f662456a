//! JPEG 2000, for reading, through `hayro-jpeg2000`: JP2 and JPX files, and bare codestreams.

mod survey;

use hayro_jpeg2000::{ColorSpace, DecodeError, DecodeSettings, DecoderContext, Image};

use self::survey::Survey;
use crate::codec::common::floats::{Floats, Lines, Meaning};
use crate::codec::common::{Picture, Reading, reads_as, sides};
use crate::codec::limits::{check_pixels, check_plausible};
use crate::codec::{Codec, Error, Info, Metadata, ReadOptions, Report, Result, Source};
use crate::pixels::{ViewMut, memory, scale};

pub struct Jp2;

impl Codec for Jp2 {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        source.head().starts_with(b"\0\0\0\x0cjP  \r\n")
            || source.head().starts_with(survey::CODESTREAM)
    }

    reads_as!(Header);
}

fn failure(error: DecodeError) -> Error {
    use hayro_jpeg2000::{FormatError, MarkerError};
    match error {
        DecodeError::Marker(MarkerError::Unsupported) => Error::unsupported(
            "the codestream is damaged, or uses an extension such as high throughput (HTJ2K)",
        ),
        DecodeError::Format(FormatError::Unsupported) => {
            Error::unsupported("the colour space is not supported")
        }
        other => Error::corrupt(other),
    }
}

struct Header {
    settings: DecodeSettings,
    floats: Floats,
    full_size: (usize, usize),
    metadata: Metadata,
}

fn meaning(space: &ColorSpace) -> Meaning {
    match space {
        ColorSpace::Icc { profile, .. } if profile.get(16..20) == Some(b"Lab ") => Meaning::Lab,
        ColorSpace::Unknown { num_channels: 3.. } => Meaning::Rgb,
        _ => match space.num_channels() {
            3 => Meaning::Rgb,
            4 => Meaning::Inks,
            _ => Meaning::Grey,
        },
    }
}

impl Picture for Header {
    fn open(source: &Source<'_>, options: &ReadOptions) -> Result<Self> {
        let (file, mut settings) = (source.all()?, DecodeSettings::default());
        let survey = Survey::new(file)?;
        let parse = |settings: &DecodeSettings| {
            Image::new(file, settings)
                .map_err(|error| survey.check_whole().err().unwrap_or_else(|| failure(error)))
        };
        let mut image = parse(&settings)?;
        let full_size = sides(image.width(), image.height())?;
        check_pixels(full_size.0, full_size.1, options.max_pixels)?;
        // Each wavelet level that is left out halves the picture. Indices cannot be shrunk so.
        if let Some(bounds) = options.fit.filter(|_| survey.palette_depth.is_none()) {
            let (width, height) = scale::fit(full_size, bounds);
            settings.target_resolution = Some((width as u32, height as u32));
            image = parse(&settings)?;
        }
        let meaning = meaning(image.color_space());
        let floats = Floats {
            size: sides(image.width(), image.height())?,
            meaning,
            has_alpha: image.has_alpha(),
            depth: Some(survey.palette_depth.unwrap_or(image.original_bit_depth())),
            profile: match image.color_space() {
                ColorSpace::Icc { profile, .. } => meaning.profile(profile),
                _ => None,
            },
        };
        Ok(Self { settings, floats, full_size, metadata: survey.metadata })
    }

    fn info(&self) -> Info {
        let reduced_from = Some(self.full_size).filter(|&size| size != self.floats.size);
        Info { reduced_from, metadata: self.metadata.clone(), ..self.floats.info() }
    }

    fn read(&self, reading: Reading<'_>, out: ViewMut<'_>) -> Result<Report> {
        let (file, (width, height)) = (reading.source.all()?, self.floats.size);
        Survey::new(file)?.check_whole()?;
        check_cost(file, reading.options.max_pixels)?;
        let (image, mut context) =
            (Image::new(file, &self.settings).map_err(failure)?, DecoderContext::default());
        let decoded = image.decode(&mut context).map_err(failure)?;
        let (all, colours) = (decoded.components(), self.floats.meaning.channels());
        let alpha = all.last().filter(|_| self.floats.has_alpha);
        let planes: Vec<_> = all.iter().take(colours).chain(alpha).collect();
        if all.len() < colours || planes.iter().any(|plane| plane.samples().len() < width * height)
        {
            return Err(Error::corrupt("the components do not make up the picture"));
        }
        self.floats.read(reading, out, |sink| {
            let rows = sink.wanted.y..sink.wanted.y + sink.wanted.height;
            reading.threads().try_for_each(rows, |lines: &mut Lines, y| {
                let lines = lines.sized(planes.len(), sink.wanted.width)?;
                for (line, plane) in lines.iter_mut().zip(&planes) {
                    let scale = (2f32.powi(plane.bit_depth().into()) - 1.0).recip();
                    let row = &plane.samples()[y * width + sink.wanted.x..];
                    line.iter_mut().zip(row).for_each(|(to, from)| *to = from * scale);
                }
                sink.put(sink.wanted.x, y, lines);
                Ok(())
            })
        })?;
        Ok(Report::sized(self.full_size.0, self.full_size.1))
    }
}

/// Refuses what the decoder would abort over, or spend gigabytes on for a few bytes.
pub fn check_cost(file: &[u8], max_pixels: u64) -> Result<()> {
    /// Up to this many samples may be blank; beyond it the file must have a byte for so many.
    const BLANK_SAMPLES: u64 = 1 << 27;
    const SAMPLES_PER_BYTE: u64 = 1 << 16;
    let survey = Survey::new(file)?;
    let ((width, height), bookkeeping) = (survey.size, survey.markers()?.bookkeeping);
    check_pixels(width, height, max_pixels)?;
    let pixels = width as u64 * height as u64;
    let samples = pixels.saturating_mul(survey.channels);
    check_plausible(
        width,
        height,
        samples.saturating_sub(BLANK_SAMPLES) / SAMPLES_PER_BYTE,
        file.len() as u64,
    )?;
    if samples / 8 > max_pixels {
        return Err(Error::limit("the picture has too many components for its size"));
    }
    // Every packet takes a byte of the file.
    if bookkeeping > (1 << 28) + 4 * samples + 1024 * file.len() as u64 {
        return Err(Error::limit("the picture is cut into too many tiles, blocks or layers"));
    }
    // Components are copied once to be sorted, and a tile is transformed in three buffers.
    Ok(memory::ensure_available(8 * samples + 12 * pixels + bookkeeping)?)
}
