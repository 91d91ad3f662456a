//! What a drawing takes from outside itself: fonts and embedded pictures.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use resvg::usvg::fontdb::{Database, Family};
use resvg::usvg::roxmltree::Document;
use resvg::usvg::{FontdbResolver, ImageHrefResolver, ImageKind, Options, Resolvers, Tree};

use super::{css, text};
use crate::codec::{Error, Format, ReadOptions, Result, Source};
use crate::pixels::{Rgba, memory};

/// The most pixels in an embedded picture, and bytes in a linked file.
const MAX_EMBEDDED: u64 = 100_000_000;

/// Finding the fonts takes a while, so it waits for the first text.
static FONTS: LazyLock<FontdbResolver> = LazyLock::new(|| FontdbResolver::new(installed_fonts));

fn installed_fonts() -> Database {
    let mut fonts = Database::new();
    fonts.load_system_fonts();
    // Text vanishes if its generic family names a font that this machine lacks.
    let names: Vec<String> =
        fonts.faces().flat_map(|face| &face.families).map(|(name, _)| name.clone()).collect();
    let choose = |fonts: &Database, generic, usual: [&str; 3]| {
        let mut wanted = [fonts.family_name(&generic)].into_iter().chain(usual);
        wanted
            .find_map(|wanted| names.iter().find(|name| *name == wanted))
            .or(names.first())
            .cloned()
            .unwrap_or_default()
    };
    fonts.set_serif_family(choose(
        &fonts,
        Family::Serif,
        ["DejaVu Serif", "Liberation Serif", "Noto Serif"],
    ));
    fonts.set_sans_serif_family(choose(
        &fonts,
        Family::SansSerif,
        ["DejaVu Sans", "Liberation Sans", "Noto Sans"],
    ));
    fonts.set_monospace_family(choose(
        &fonts,
        Family::Monospace,
        ["DejaVu Sans Mono", "Liberation Mono", "Menlo"],
    ));
    fonts
}

/// A picture for `<image>`, if it passes the checks that the renderer does not make.
fn picture(bytes: Arc<Vec<u8>>, options: &Options, nested: bool) -> Option<ImageKind> {
    type Wrap = fn(Arc<Vec<u8>>) -> ImageKind;
    let kinds: [(&str, Wrap); 4] = [
        ("png", ImageKind::PNG),
        ("jpeg", ImageKind::JPEG),
        ("gif", ImageKind::GIF),
        ("webp", ImageKind::WEBP),
    ];
    let (source, defaults) = (Source::owned(Arc::clone(&bytes)), ReadOptions::default());
    for (name, wrap) in kinds {
        let codec = Format::named(name)?.codec;
        if codec.recognise(&source, &defaults) {
            let pixels = codec
                .describe(&source, &defaults)
                .ok()
                .map(|info| info.width as u64 * info.height as u64)?;
            return (pixels <= MAX_EMBEDDED && memory::ensure_available(pixels * 12).is_ok())
                .then(|| wrap(bytes));
        }
    }
    let text = text::decode(&bytes).ok().filter(|_| !nested)?;
    tree(&text::parse(&text).ok()?.0, None, options, &resolvers(false, true))
        .ok()
        .map(ImageKind::SVG)
}

pub fn tree(
    document: &Document<'_>,
    current_colour: Option<Rgba>,
    options: &Options,
    resolvers: &Resolvers<'_>,
) -> Result<Tree> {
    let simplified = css::simplify(document, current_colour)?;
    let simplified = simplified.as_deref().map(text::parse).transpose()?;
    let document = simplified.as_ref().map_or(document, |(document, _)| document);
    Tree::from_xmltree(document, options, resolvers).map_err(Error::unsupported)
}

/// `external` allows links to local files. Nothing ever comes from the network.
pub fn resolvers(external: bool, nested: bool) -> Resolvers<'static> {
    let image_href = ImageHrefResolver {
        resolve_data: Box::new(move |_, bytes, options, _| picture(bytes, options, nested)),
        resolve_string: Box::new(move |link, options, _| {
            let path = external.then(|| {
                options.get_abs_path(Path::new(link.strip_prefix("file://").unwrap_or(link)))
            })?;
            path.metadata().ok().filter(|facts| facts.is_file() && facts.len() <= MAX_EMBEDDED)?;
            picture(Arc::new(std::fs::read(path).ok()?), options, nested)
        }),
    };
    Resolvers { image_href, font: &*FONTS }
}
