//! The numbers that TIFF gives to fields and to their values.

pub const WIDTH: u16 = 256;
pub const HEIGHT: u16 = 257;
pub const BITS_PER_SAMPLE: u16 = 258;
pub const COMPRESSION: u16 = 259;
pub const PHOTOMETRIC: u16 = 262;
pub const FILL_ORDER: u16 = 266;
pub const STRIP_OFFSETS: u16 = 273;
pub const ORIENTATION: u16 = 274;
pub const SAMPLES_PER_PIXEL: u16 = 277;
pub const ROWS_PER_STRIP: u16 = 278;
pub const STRIP_LENGTHS: u16 = 279;
pub const X_RESOLUTION: u16 = 282;
pub const Y_RESOLUTION: u16 = 283;
pub const PLANAR: u16 = 284;
pub const GROUP3_OPTIONS: u16 = 292;
pub const RESOLUTION_UNIT: u16 = 296;
pub const PREDICTOR: u16 = 317;
pub const COLOUR_MAP: u16 = 320;
pub const TILE_WIDTH: u16 = 322;
pub const TILE_HEIGHT: u16 = 323;
pub const TILE_OFFSETS: u16 = 324;
pub const TILE_LENGTHS: u16 = 325;
pub const EXTRA_SAMPLES: u16 = 338;
pub const SAMPLE_FORMAT: u16 = 339;
pub const JPEG_TABLES: u16 = 347;
pub const OLD_JPEG_STREAM: u16 = 513;
pub const OLD_JPEG_STREAM_LENGTH: u16 = 514;
pub const OLD_JPEG_RESTARTS: u16 = 515;
pub const OLD_JPEG_QUANTISERS: u16 = 519;
pub const OLD_JPEG_DC_TABLES: u16 = 520;
pub const OLD_JPEG_AC_TABLES: u16 = 521;
pub const LUMA_WEIGHTS: u16 = 529;
pub const SUBSAMPLING: u16 = 530;
pub const BLACK_AND_WHITE: u16 = 532;
pub const MATTEING: u16 = 32995;
pub const ICC_PROFILE: u16 = 34675;

/// The types of a field's values.
pub mod kind {
    pub const SHORT: u16 = 3;
    pub const LONG: u16 = 4;
    pub const RATIONAL: u16 = 5;
    pub const UNDEFINED: u16 = 7;
    pub const SIGNED_RATIONAL: u16 = 10;
    pub const FLOAT: u16 = 11;
    pub const DOUBLE: u16 = 12;
}

pub mod compression {
    pub const NONE: u64 = 1;
    pub const HUFFMAN: u64 = 2;
    pub const GROUP3: u64 = 3;
    pub const GROUP4: u64 = 4;
    pub const LZW: u64 = 5;
    pub const OLD_JPEG: u64 = 6;
    pub const JPEG: u64 = 7;
    pub const DEFLATE: u64 = 8;
    pub const NEXT: u64 = 32766;
    pub const HUFFMAN_WORDS: u64 = 32771;
    pub const PACKBITS: u64 = 32773;
    pub const THUNDERSCAN: u64 = 32809;
    pub const PIXARLOG: u64 = 32909;
    pub const OLD_DEFLATE: u64 = 32946;
    pub const SGILOG: u64 = 34676;
    pub const SGILOG24: u64 = 34677;
    pub const LZMA: u64 = 34925;
    pub const OLD_ZSTD: u64 = 34926;
    pub const ZSTD: u64 = 50000;
    pub const WEBP: u64 = 50001;
}

pub mod photometric {
    pub const WHITE_IS_ZERO: u64 = 0;
    pub const BLACK_IS_ZERO: u64 = 1;
    pub const RGB: u64 = 2;
    pub const PALETTE: u64 = 3;
    pub const MASK: u64 = 4;
    pub const INKS: u64 = 5;
    pub const YCBCR: u64 = 6;
    pub const CIE_LAB: u64 = 8;
    pub const ICC_LAB: u64 = 9;
    pub const LOG_L: u64 = 32844;
    pub const LOG_LUV: u64 = 32845;
    pub const LINEAR_RAW: u64 = 34892;
}
