//! What a photo remembers of its file so that saving can keep it: Exif, and the colour profile.
//!
//! These are not in the metadata dictionary, where a script that never asked would meet them.

use super::options::Keep;
use super::per_photo::PerPhoto;
use crate::codec::exif::Exif;
use crate::codec::options::ColourSpace;
use crate::codec::{Plan, WriteOptions};
use crate::host::{Interp, Photo, Result};
use crate::pixels::colour::Profile;
use crate::pixels::{Orientation, View};

#[derive(Clone, Default)]
pub struct Provenance {
    exif: Option<Exif>,
    /// The profile, if the pixels are as the file stored them.
    profile: Option<Profile>,
}

impl Provenance {
    pub fn of(Plan { format, options, info, .. }: &Plan) -> Self {
        let is_stored = options.colour_space == ColourSpace::Stored;
        let mut exif = info.metadata.exif.as_deref().and_then(Exif::parse);
        let still_to_turn = match info.orientation.filter(|_| !options.orient) {
            // A TIFF comes mirrored as its orientation says, but not transposed.
            Some(turn) if format.name == "tiff" => {
                Orientation { transpose: false, ..turn }.then(turn)
            }
            turn => turn.unwrap_or_default(),
        };
        if exif.is_some() || still_to_turn != Orientation::NONE {
            exif.get_or_insert_default().set_orientation(still_to_turn);
        }
        if let Some(exif) = exif.as_mut().filter(|_| !is_stored && info.profile.is_some()) {
            exif.set_srgb();
        }
        Self { exif, profile: info.profile.clone().filter(|_| is_stored && !options.mapped) }
    }

    pub fn of_photo(interp: &Interp, photo: &Photo<'_>) -> Self {
        PerPhoto::get(interp, photo).unwrap_or_default()
    }

    /// For a format handler, which knows its photo only by where the pixels lie.
    pub fn of_pixels(interp: &Interp, pixels: View<'_>) -> Self {
        PerPhoto::of_pixels(interp, pixels).unwrap_or_default()
    }

    /// Adds what is to be kept to the options of a write.
    pub fn apply(self, keep: Keep, options: &mut WriteOptions) {
        options.icc =
            self.profile.filter(|_| keep.profile).and_then(|profile| profile.to_rgb_icc());
        if let Some(mut exif) = self.exif.filter(|_| keep.exif || keep.location) {
            if !keep.location {
                exif.drop_location();
            }
            options.exif = Some(exif.to_block());
        }
    }

    /// For a picture that a script has turned, which is then the way up that the script wants.
    pub fn upright(mut self) -> Self {
        self.exif.iter_mut().for_each(|exif| exif.set_orientation(Orientation::NONE));
        self
    }

    /// Replaces what `photo` remembers.
    pub fn give_to(self, interp: &Interp, photo: &Photo<'_>) -> Result<()> {
        let has_any = self.exif.is_some() || self.profile.is_some();
        PerPhoto::set(interp, photo, has_any.then_some(self))
    }
}
