//! Encoding pictures for a script. Tk's handlers and our commands share this.

use super::base64::{Lines, to_base64};
use super::errors::{self, Task};
use super::options::{self, Direction, Request};
use super::provenance::Provenance;
use super::{Profile, Settings, metadata, output, verbose};
use crate::codec::Format;
use crate::codec::options::Resolution;
use crate::host::{Interp, Obj, Result};
use crate::pixels::View;

/// A write whose options have been checked. No file has been touched yet.
pub struct Writing<'a> {
    format: &'static Format,
    file: Option<&'a str>,
    pub request: Request,
}

/// What Img 1.4 stores when it is told nothing.
fn old_default_resolution(format: &str) -> Option<Resolution> {
    match format {
        "bmp" => {
            Some(Resolution::PerMetre(options::OLD_BMP_RESOLUTION, options::OLD_BMP_RESOLUTION))
        }
        "pcx" => Some(Resolution::Dpi(300.0, 300.0)),
        "tiff" => Some(Resolution::Dpi(1200.0, 1200.0)),
        _ => None,
    }
}

/// What follows the last dot of a file's name.
pub fn extension(file: &str) -> Option<&str> {
    file.rsplit(['/', '\\']).next()?.rsplit_once('.').map(|(_, extension)| extension)
}

impl<'a> Writing<'a> {
    pub fn new(
        interp: &Interp,
        format: &'static Format,
        value: Option<&Obj>,
        file: Option<&'a str>,
        dictionary: Option<&Obj>,
        provenance: Provenance,
    ) -> Result<Self> {
        if !format.writable {
            return Err(errors::not_writable(format.name));
        }
        let settings = Settings::of(interp);
        let mut request = options::parse(interp, &settings, format.name, Direction::Write, value)?;
        let options = &mut request.write;
        options.file_name = file.map(String::from);
        if let Some(dictionary) = dictionary {
            metadata::apply(interp, dictionary, format.name, options)?;
        }
        if settings.profile() == Profile::Img1 {
            options.resolution = options.resolution.or(old_default_resolution(format.name));
        }
        // Tk's own PPM writer drops alpha, so there only the option blends.
        let has_no_alpha = match format.name {
            "bmp" | "jpeg" | "pcx" | "tiff" => true,
            "raw" => options.channels % 2 == 1,
            _ => false,
        };
        if has_no_alpha && settings.img.get().is_none() {
            options.background.get_or_insert([0xff; 4]);
        }
        provenance.apply(request.keep, options);
        Ok(Self { format, file, request })
    }

    /// Writes the file and returns nothing, or returns the data.
    pub fn finish(&self, interp: &Interp, pictures: &[View<'_>]) -> Result<Obj> {
        let Self { format, file, request } = self;
        let encoded = match pictures {
            [picture] => format.codec.encode(*picture, &request.write),
            _ => format.codec.encode_many(pictures, &request.write),
        };
        let encoded = encoded.map_err(|error| Task::writing(format.name, *file).failed(error))?;
        let is_text = matches!(format.name, "xbm" | "xpm");
        let result = match file {
            Some(file) => output::save(interp, file, &encoded.bytes).map(|()| Obj::empty()),
            None if is_text => Obj::long_text(&String::from_utf8_lossy(&encoded.bytes)),
            None if Settings::of(interp).profile() == Profile::Img1 => {
                to_base64(&encoded.bytes, Lines { len: 72, ended: true }, request.write.threads)
            }
            None => Obj::bytes(&encoded.bytes),
        }?;
        verbose::print(&encoded.report, request.verbose, "Saving", format.name, *file);
        Ok(result)
    }
}
