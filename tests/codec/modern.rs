//! WebP, QOI, JPEG XL, AVIF and SVG.
