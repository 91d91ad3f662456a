//! How a picture is made up: of one coded frame, or of other pictures, with its alpha.

use super::boxes::{Reader, Tag};
use super::coder::{Coder, Facts};
use super::geometry::Geometry;
use super::items::{Item, Items};
use crate::codec::common::sides;
use crate::codec::limits::MAX_FRAMES;
use crate::codec::{Error, Result};
use crate::pixels::colour::{Model, Profile};
use crate::pixels::yuv::planar::Coding;
use crate::pixels::{Rgba, memory};

pub enum Content<'a> {
    Coded(Facts),
    /// Tiles of one size, along the rows.
    Grid {
        columns: usize,
        tiles: Vec<Node<'a>>,
    },
    /// Pictures drawn over each other, each with the place of its top left corner.
    Overlay {
        fill: Rgba,
        layers: Vec<((i64, i64), Node<'a>)>,
    },
    /// Another picture, to be cropped or turned some more.
    Identity(Box<Node<'a>>),
}

pub struct Node<'a> {
    pub item: &'a Item<'a>,
    /// Before the geometry applies.
    pub size: (usize, usize),
    pub geometry: Geometry,
    pub content: Content<'a>,
    pub alpha: Option<Box<Node<'a>>>,
    is_from_sony: bool,
}

impl<'a> Node<'a> {
    pub fn new(items: &'a Items<'a>, coder: &dyn Coder, id: u64) -> Result<Self> {
        Builder { items, coder, nodes: 0 }.node(id, 0, true)
    }

    /// The pictures that this is made of, apart from its alpha.
    pub fn inputs(&self) -> Box<dyn Iterator<Item = &Self> + '_> {
        match &self.content {
            Content::Coded(_) => Box::new(std::iter::empty()),
            Content::Grid { tiles, .. } => Box::new(tiles.iter()),
            Content::Overlay { layers, .. } => Box::new(layers.iter().map(|(_, layer)| layer)),
            Content::Identity(input) => Box::new(std::iter::once(&**input)),
        }
    }

    /// This, its first input, that one's first, and so on.
    fn lineage(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |node| node.inputs().next())
    }

    pub fn facts(&self) -> Facts {
        match self.lineage().last().map(|node| &node.content) {
            Some(Content::Coded(facts)) => *facts,
            _ => Facts::default(),
        }
    }

    pub fn is_premultiplied(&self) -> bool {
        self.alpha.is_some() && self.item.links(b"prem").next().is_some()
    }

    pub fn has_alpha(&self) -> bool {
        self.alpha.is_some()
            || matches!(self.content, Content::Overlay { fill, .. } if fill[3] < 0xff)
            || self.inputs().any(Self::has_alpha)
    }

    /// Whether pixels go straight from the planes to their places, with no 8-bit arithmetic.
    pub fn is_direct(&self) -> bool {
        matches!(self.content, Content::Coded(_) | Content::Grid { .. })
            && !self.is_premultiplied()
            && self.inputs().all(Self::is_direct)
    }

    fn colour_box(&self, kinds: &[&Tag]) -> Option<Reader<'a>> {
        self.item.property(b"colr").find_map(|mut colour| {
            colour.tag().is_ok_and(|kind| kinds.contains(&&kind)).then_some(colour)
        })
    }

    /// What the container says of the colours, which overrides the frames.
    pub fn coding(&self) -> Option<Coding> {
        let mut codes = self.colour_box(&[b"nclx"])?;
        let mut next = |len| codes.number(len).ok().map(|code| code as u16);
        Some(Coding {
            primaries: next(2)?,
            transfer: next(2)?,
            matrix: next(2)?,
            // Sony's cameras say "limited" here of frames that rightly say "full".
            full_range: next(1)? & 0x80 != 0 || self.is_from_sony && self.facts().coding.full_range,
        })
    }

    pub fn profile(&self) -> Option<Profile> {
        let facts = self.facts();
        if let Some(icc) = self.lineage().find_map(|node| node.colour_box(&[b"prof", b"rICC"])) {
            let grey = Profile::icc(icc.0, Model::Grey).filter(|_| facts.is_grey);
            return grey.or_else(|| Profile::icc(icc.0, Model::Rgb));
        }
        let coding = self.lineage().find_map(Self::coding).unwrap_or(facts.coding);
        let peak =
            self.lineage().find_map(|node| node.item.property(b"clli").next()?.number(2).ok());
        Some(Profile::cicp(coding.primaries, coding.transfer)?.with_peak(peak.unwrap_or(0) as u16))
    }
}

struct Builder<'a, 'c> {
    items: &'a Items<'a>,
    coder: &'c dyn Coder,
    nodes: usize,
}

impl<'a> Builder<'a, '_> {
    fn node(&mut self, id: u64, depth: usize, with_alpha: bool) -> Result<Node<'a>> {
        const DEEPEST: usize = 8;
        self.nodes += 1;
        if depth > DEEPEST || self.nodes > 2 * MAX_FRAMES {
            return Err(Error::limit("the picture is made of too many others, or of itself"));
        }
        let item = self.items.get(id)?;
        let mut inputs = Vec::new();
        for input in item.links(b"dimg").filter(|_| !self.coder.decodes(&item.kind)) {
            memory::reserve(&mut inputs, 1)?;
            inputs.push(self.node(input, depth + 1, with_alpha)?);
        }
        let (size, content) = match &item.kind {
            b"grid" => grid(Reader(&item.start(12)?), inputs)?,
            b"iovl" => overlay(Reader(&item.start(18 + 8 * inputs.len())?), inputs)?,
            b"iden" => {
                let input =
                    inputs.pop().ok_or_else(|| Error::corrupt("a picture has no source"))?;
                let Geometry { crop, turn } = input.geometry;
                (
                    turn.unwrap_or_default().size(crop.width, crop.height),
                    Content::Identity(input.into()),
                )
            }
            // A gain map for HDR screens goes with an ordinary picture, which is the one to show.
            b"tmap" if !inputs.is_empty() => return Ok(inputs.swap_remove(0)),
            kind if self.coder.decodes(kind) => self.coded(item)?,
            kind => {
                return Err(Error::unsupported(format_args!(
                    "pictures of type {} are not supported",
                    kind.escape_ascii()
                )));
            }
        };
        let size = sides(size.0 as u64, size.1 as u64)?;
        let geometry = Geometry::of(item, size)?;
        let alpha = self.items.alpha_of(id).filter(|_| with_alpha);
        let mut alpha = alpha.map(|id| self.node(id, depth + 1, false)).transpose()?.map(Box::new);
        // Writers often give the crop to the colour alone.
        if let Some(alpha) = alpha.as_mut().filter(|alpha| alpha.size == size) {
            alpha.geometry = geometry;
        }
        Ok(Node { item, size, geometry, content, alpha, is_from_sony: self.items.is_from_sony })
    }

    fn coded(&self, item: &Item<'_>) -> Result<((usize, usize), Content<'a>)> {
        let facts = self.coder.facts(item)?;
        // Some writers state the size after cropping or turning.
        let is_cropped = item.property(b"clap").next().is_some();
        let size = match (item.size(), facts.size) {
            (Ok(stated), Some(coded)) if is_cropped || coded.0 < stated.0 || coded.1 < stated.1 => {
                coded
            }
            (Err(_), Some(coded)) => coded,
            (stated, _) => stated?,
        };
        Ok((size, Content::Coded(facts)))
    }
}

/// The width of the numbers in a grid's or an overlay's description.
fn field_len(data: &mut Reader<'_>) -> Result<usize> {
    Ok(if data.number(2)? & 1 == 1 { 4 } else { 2 })
}

fn grid<'a>(mut data: Reader<'_>, tiles: Vec<Node<'a>>) -> Result<((usize, usize), Content<'a>)> {
    let len = field_len(&mut data)?;
    let (rows, columns) = (data.number(1)? as usize + 1, data.number(1)? as usize + 1);
    let (width, height) = (data.number(len)? as usize, data.number(len)? as usize);
    let tile = tiles.first().ok_or_else(|| Error::corrupt("the grid has no tiles"))?.size;
    let fits = tiles.len() == rows * columns
        && tiles.iter().all(|other| other.size == tile)
        && width.div_ceil(tile.0) <= columns
        && height.div_ceil(tile.1) <= rows;
    if !fits {
        return Err(Error::corrupt("the grid's tiles do not make up the picture"));
    }
    Ok(((width, height), Content::Grid { columns, tiles }))
}

fn overlay<'a>(
    mut data: Reader<'_>,
    inputs: Vec<Node<'a>>,
) -> Result<((usize, usize), Content<'a>)> {
    let len = field_len(&mut data)?;
    let fill = data.number(8)?.to_be_bytes();
    let size = (data.number(len)? as usize, data.number(len)? as usize);
    let unused = 64 - 8 * len;
    let mut signed = || data.number(len).map(|bits| (bits << unused) as i64 >> unused);
    let layers = inputs.into_iter().map(|input| Ok(((signed()?, signed()?), input)));
    let fill = [fill[0], fill[2], fill[4], fill[6]];
    Ok((size, Content::Overlay { fill, layers: layers.collect::<Result<_>>()? }))
}
