//! Which options each format has in each version of Img, in the order that errors list them.

use super::catalogue::*;
use super::request::Direction;
use crate::handler::{Profile, Settings};

/// What becomes of a word that is no option.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnknownWord {
    /// Tcl's error for a bad "format option".
    Refuse,
    /// The same, in the words of Tk's own handler.
    Tk(&'static str),
    Ignore,
    /// It is passed over, as by Tk's own handler, but a bad value for one of our options is not.
    Skip,
    /// The error `invalid format`, unless it stands alone as the value of [`Grammar::bare`].
    Invalid,
    /// It is the key of a text chunk.
    Tag,
}

type List = &'static [&'static Opt];
type Dialect = (List, UnknownWord);

pub struct Grammar {
    formats: &'static [&'static str],
    /// In Img 1.4 and in 2.0.
    read: [Dialect; 2],
    write: [Dialect; 2],
    /// Options that neither has, for reading and for writing.
    ours: [List; 2],
}

const IGNORED: Dialect = (&[], UnknownWord::Ignore);
const ONLY_VERBOSE: Dialect = only(&[VERBOSE]);

const fn only(options: List) -> Dialect {
    (options, UnknownWord::Refuse)
}

const OLD_PCX: Dialect = only(&[RLE, VERBOSE]);
const OLD_PPM: Dialect = only(&[VERBOSE, MIN, MAX, GAMMA, PPM_SCAN_ORDER, ASCII]);
const OLD_RLE: Dialect = only(&[RLE, VERBOSE, MATTE]);
const OLD_RAW: Dialect = only(&[
    VERBOSE,
    WIDTH,
    HEIGHT,
    CHANNELS,
    RAW_BYTE_ORDER,
    RAW_SCAN_ORDER,
    PIXEL_TYPE,
    MIN,
    MAX,
    GAMMA,
    USE_HEADER,
    MAP,
    UUENCODE,
    SATURATION,
    CUTOFF,
    NO_MAP,
    PRINT_AGC,
    SKIP_BYTES,
]);

/// For a format that has no entry below.
const PLAIN: Grammar =
    Grammar { formats: &[], read: [ONLY_VERBOSE; 2], write: [ONLY_VERBOSE; 2], ours: [&[]; 2] };

const RUN_LENGTH: Grammar = Grammar {
    read: [OLD_RLE, only(&[VERBOSE, WITH_ALPHA, MATTE])],
    write: [OLD_RLE, only(&[VERBOSE, RLE, WITH_ALPHA, MATTE])],
    ..PLAIN
};

const KEEPING: List = &[EXIF, LOCATION, PROFILE];
const OPAQUE_KEEPING: List = &[BACKDROP, EXIF, LOCATION, PROFILE];
const LOSSY_KEEPING: List = &[LOSSY_QUALITY, EXIF, LOCATION, PROFILE];

#[rustfmt::skip]
const GRAMMARS: &[Grammar] = &[
    Grammar { formats: &["avif"], read: [only(&[VERBOSE, INDEX]); 2], ours: [DEEP, LOSSY_KEEPING], ..PLAIN },
    Grammar { formats: &["dds", "exr", "heic"], read: [only(&[VERBOSE, INDEX]); 2], ours: [DEEP, &[]], ..PLAIN },
    Grammar { formats: &["hdr", "jp2", "jxl", "psd"], ours: [DEEP, &[]], ..PLAIN },
    Grammar { formats: &["icns"], read: [only(&[VERBOSE, INDEX]); 2], ..PLAIN },
    Grammar { formats: &["webp"], ours: [&[], LOSSY_KEEPING], ..PLAIN },
    Grammar {
        formats: &["bmp"],
        read: [IGNORED, ONLY_VERBOSE],
        write: [(&[RESOLUTION], UnknownWord::Invalid), only(&[VERBOSE, RESOLUTION, X_RESOLUTION, Y_RESOLUTION])],
        ours: [&[], &[BACKDROP]],
    },
    Grammar { formats: &["dted"], read: [only(&[VERBOSE, DTED_MIN, DTED_MAX, GAMMA]); 2], ours: [&[MAP, CUTOFF], &[]], ..PLAIN },
    Grammar {
        formats: &["flir"],
        read: [
            only(&[VERBOSE, MIN, MAX, GAMMA, MAP, UUENCODE, SATURATION, CUTOFF, PRINT_AGC]),
            only(&[VERBOSE, MIN, MAX, GAMMA, MAP, SATURATION, CUTOFF, PRINT_AGC]),
        ],
        ..PLAIN
    },
    Grammar {
        formats: &["gif"],
        read: [(&[INDEX], UnknownWord::Invalid), only(&[VERBOSE, INDEX])],
        write: [IGNORED, ONLY_VERBOSE],
        ours: [&[], &[DITHER]],
    },
    Grammar { formats: &["ico"], read: [only(&[VERBOSE, INDEX]); 2], write: [IGNORED, ONLY_VERBOSE], ..PLAIN },
    Grammar {
        formats: &["jpeg"],
        read: [only(&[FAST, GRAYSCALE]), only(&[VERBOSE, FAST, GRAYSCALE])],
        write: [
            only(&[GRAYSCALE, OPTIMIZE, PROGRESSIVE, QUALITY, SMOOTH]),
            only(&[VERBOSE, GRAYSCALE, OPTIMIZE, PROGRESSIVE, QUALITY, SMOOTH, RESOLUTION, X_RESOLUTION, Y_RESOLUTION]),
        ],
        ours: [DEEP, OPAQUE_KEEPING],
    },
    Grammar {
        formats: &["pcx"],
        read: [OLD_PCX, ONLY_VERBOSE],
        write: [OLD_PCX, only(&[VERBOSE, RLE, RESOLUTION, X_RESOLUTION, Y_RESOLUTION])],
        ours: [&[], &[BACKDROP]],
    },
    Grammar {
        formats: &["png"],
        read: [only(&[MATTE, ALPHA, GAMMA, VERBOSE]), only(&[VERBOSE, ALPHA, GAMMA, WITH_ALPHA, MATTE])],
        write: [(&[], UnknownWord::Tag), only(&[VERBOSE, RESOLUTION, X_RESOLUTION, Y_RESOLUTION, TAG, WITH_ALPHA, MATTE])],
        ours: [DEEP, KEEPING],
    },
    Grammar {
        formats: &["ppm"],
        read: [OLD_PPM, only(&[VERBOSE, PPM_SCAN_ORDER, MIN, MAX, GAMMA])],
        write: [OLD_PPM, only(&[VERBOSE, ASCII])],
        ours: [&[MAP, CUTOFF, SATURATION], &[BACKDROP]],
    },
    Grammar {
        formats: &["ps", "pdf"],
        read: [(&[INDEX, ZOOM], UnknownWord::Invalid), only(&[VERBOSE, INDEX, ZOOM, GHOSTSCRIPT])],
        ..PLAIN
    },
    Grammar {
        formats: &["raw"],
        read: [
            OLD_RAW,
            only(&[
                VERBOSE, USE_HEADER, WIDTH, HEIGHT, CHANNELS, RAW_BYTE_ORDER, RAW_SCAN_ORDER, PIXEL_TYPE, SKIP_BYTES,
                MAP, MIN, MAX, GAMMA, SATURATION, CUTOFF, PRINT_AGC, UUENCODE, NO_MAP,
            ]),
        ],
        write: [OLD_RAW, only(&[VERBOSE, USE_HEADER, CHANNELS, UNDASHED_SCAN_ORDER])],
        ours: [&[], &[BACKDROP]],
    },
    Grammar { formats: &["sgi"], ours: [DEEP, &[]], ..RUN_LENGTH },
    Grammar { formats: &["sun", "tga"], ..RUN_LENGTH },
    Grammar {
        formats: &["svg"],
        read: [(&[DPI, SCALE, SCALE_TO_HEIGHT, SCALE_TO_WIDTH], UnknownWord::Tk("option")); 2],
        ours: [&[CURRENT_COLOUR, EXTERNAL], &[]],
        ..PLAIN
    },
    Grammar {
        formats: &["tiff"],
        read: [(&[INDEX], UnknownWord::Invalid), only(&[VERBOSE, INDEX])],
        write: [
            only(&[TIFF_COMPRESSION, TIFF_BYTE_ORDER]),
            only(&[VERBOSE, TIFF_COMPRESSION, TIFF_BYTE_ORDER, RESOLUTION, X_RESOLUTION, Y_RESOLUTION]),
        ],
        ours: [DEEP, OPAQUE_KEEPING],
    },
    Grammar {
        formats: &["xbm"],
        read: [IGNORED, only(&[VERBOSE, BACKGROUND, FOREGROUND])],
        write: [IGNORED, ONLY_VERBOSE],
        ..PLAIN
    },
    Grammar { formats: &["xpm"], read: [IGNORED, ONLY_VERBOSE], write: [IGNORED, ONLY_VERBOSE], ..PLAIN },
];

impl Grammar {
    pub fn of(format: &str) -> &'static Self {
        GRAMMARS.iter().find(|grammar| grammar.formats.contains(&format)).unwrap_or(&PLAIN)
    }

    /// The options that this interpreter's scripts know.
    pub fn dialect(&self, settings: &Settings, direction: Direction) -> Dialect {
        let like_tk = self.formats == ["gif"] && settings.follows_tk("gif");
        let as_tk = settings.img.get().is_none();
        let version = usize::from(settings.profile() == Profile::Img2);
        match direction {
            Direction::Read if like_tk => (&[INDEX], UnknownWord::Tk("option name")),
            Direction::Write if like_tk => IGNORED,
            Direction::Read if as_tk && self.formats == ["png"] => {
                (&[ALPHA], UnknownWord::Tk("option"))
            }
            Direction::Read if as_tk && self.formats == ["ppm"] => {
                (self.read[1].0, UnknownWord::Skip)
            }
            Direction::Write if as_tk && matches!(self.formats, ["png" | "ppm"]) => {
                (self.write[1].0, UnknownWord::Skip)
            }
            Direction::Read => self.read[version],
            Direction::Write => self.write[version],
        }
    }

    /// Everything that is accepted, the likeliest meanings of a prefix first.
    pub fn all_lists(&self, direction: Direction) -> impl Iterator<Item = List> {
        let (this, other) = if direction == Direction::Read {
            (self.read, self.write)
        } else {
            (self.write, self.read)
        };
        [this[1].0, this[0].0, other[1].0, other[0].0, self.ours[0], self.ours[1], EXTRAS]
            .into_iter()
    }

    /// What is accepted besides the options of the script's own version of Img or Tk.
    pub fn additions(&self, direction: Direction) -> Vec<&'static Opt> {
        match direction {
            Direction::Read => [self.read[1].0, self.ours[0], EXTRAS].concat(),
            Direction::Write => self.ours[1].to_vec(),
        }
    }

    /// Whether Img has this format.
    pub fn is_imgs(format: &str) -> bool {
        const NEWER: [&str; 12] = [
            "avif", "dds", "exr", "hdr", "heic", "icns", "jp2", "jxl", "psd", "qoi", "svg", "webp",
        ];
        !NEWER.contains(&format)
    }

    /// The option whose name may be left out.
    pub fn bare(&self, direction: Direction) -> Option<&'static Opt> {
        match (self.formats, direction) {
            (["gif" | "tiff"], Direction::Read) => Some(INDEX),
            (["bmp"], Direction::Write) => Some(RESOLUTION),
            (["png"], Direction::Write) => Some(TAG),
            _ => None,
        }
    }
}
