//! The items of a HEIF file: coded pictures, with their properties and their links to each other.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::boxes::{Reader, Tag};
use super::tracks::Track;
use crate::codec::limits::{MAX_METADATA_BYTES, check_frames};
use crate::codec::{Error, Result};
use crate::pixels::memory;

#[derive(Default)]
pub struct Item<'a> {
    pub kind: Tag,
    /// In the order in which they apply.
    pub properties: Vec<(Tag, Reader<'a>)>,
    /// The kind of each link, and the item that it leads to.
    links: Vec<(Tag, u64)>,
    /// The offset and length of each piece of its data, within `store`.
    extents: Vec<(u64, u64)>,
    /// `None` if the data is in another file or another item.
    store: Option<&'a [u8]>,
    /// The size that a track gives its frames.
    frame_size: Option<(usize, usize)>,
    is_hidden: bool,
}

impl<'a> Item<'a> {
    pub fn property(&self, wanted: &Tag) -> impl Iterator<Item = Reader<'a>> {
        self.properties.iter().filter(move |(tag, _)| tag == wanted).map(|(_, contents)| *contents)
    }

    pub fn links(&self, wanted: &Tag) -> impl Iterator<Item = u64> {
        self.links.iter().filter(move |(tag, _)| tag == wanted).map(|(_, to)| *to)
    }

    pub fn size(&self) -> Result<(usize, usize)> {
        let Some(mut extent) = self.property(b"ispe").next() else {
            return self.frame_size.ok_or_else(|| Error::corrupt("a picture has no size"));
        };
        extent.version_and_flags()?;
        Ok((extent.number(4)? as usize, extent.number(4)? as usize))
    }

    fn store(&self) -> Result<&'a [u8]> {
        self.store.ok_or_else(|| Error::unsupported("a picture's data is stored elsewhere"))
    }

    fn pieces(&self) -> impl Iterator<Item = Result<&'a [u8]>> {
        self.extents.iter().map(|&extent| Reader(self.store()?).extent(extent))
    }

    pub fn data_len(&self) -> Result<usize> {
        let most = self.store()?.len();
        self.pieces().try_fold(0, |before, piece| match before + piece?.len() {
            len if len > most => Err(Error::corrupt("an item is longer than the file")),
            len => Ok(len),
        })
    }

    /// The first `len` bytes of its data, or all if there are fewer.
    pub fn start(&self, len: usize) -> Result<Vec<u8>> {
        let mut data = memory::with_capacity(len)?;
        for piece in self.pieces().take(len) {
            let piece = piece?;
            data.extend_from_slice(&piece[..piece.len().min(len - data.len())]);
        }
        Ok(data)
    }

    pub fn data(&self) -> Result<Vec<u8>> {
        self.start(self.data_len()?)
    }

    fn is_alpha(&self) -> bool {
        const NAMES: [&[u8]; 2] =
            [b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha", b"urn:mpeg:hevc:2015:auxid:1"];
        let mut roles = self.property(b"auxC").chain(self.property(b"auxi"));
        match roles.next().and_then(|role| role.0.get(4..)?.split(|&byte| byte == 0).next()) {
            Some(name) => NAMES.contains(&name),
            // Early sequences do not say what their second track is for.
            None => self.frame_size.is_some(),
        }
    }
}

#[derive(Default)]
pub struct Items<'a> {
    pub primary: u64,
    /// For a sequence, the Exif block of its still picture.
    pub exif: Option<Vec<u8>>,
    pub is_from_sony: bool,
    items: BTreeMap<u64, Item<'a>>,
    /// The item that holds each picture's alpha.
    alphas: HashMap<u64, u64>,
}

/// The width of an item's number: newer versions of a box have wider ones.
fn id_len(wide: bool) -> usize {
    if wide { 4 } else { 2 }
}

/// Whether it is a thumbnail, alpha, a depth map or the like.
fn serves_another(item: &Item<'_>) -> bool {
    item.links.iter().any(|(kind, _)| matches!(kind, b"thmb" | b"auxl"))
}

impl<'a> Items<'a> {
    /// From the contents of the `meta` box.
    pub fn parse(mut meta: Reader<'a>, file: &'a [u8]) -> Result<Self> {
        meta.version_and_flags()?;
        let mut primary = meta.require(b"pitm")?;
        let (version, _) = primary.version_and_flags()?;
        let mut items = Self { primary: primary.number(id_len(version > 0))?, ..Self::default() };
        items.read_kinds(meta.require(b"iinf")?)?;
        items.read_places(
            meta.require(b"iloc")?,
            file,
            meta.find(b"idat")?.unwrap_or_default().0,
        )?;
        items.read_properties(meta.require(b"iprp")?)?;
        meta.find(b"iref")?.map_or(Ok(()), |links| items.read_links(links))?;
        Ok(items.with_alphas())
    }

    /// The first frame of each track, as an item of the track's number.
    pub fn of_tracks(
        tracks: &[Track<'a>],
        file: &'a [u8],
        is_readable: impl Fn(&Tag) -> bool,
    ) -> Result<Self> {
        let item = |track: &Track<'a>| Item {
            kind: track.kind,
            properties: track.properties.clone(),
            links: track.links.clone(),
            extents: vec![track.samples[0]],
            store: Some(file),
            frame_size: Some(track.size),
            is_hidden: true,
        };
        let items: BTreeMap<_, _> = tracks.iter().map(|track| (track.id, item(track))).collect();
        let primary = items.iter().filter(|(_, item)| !serves_another(item));
        let primary = primary.min_by_key(|(_, item)| !is_readable(&item.kind));
        let primary = *primary.ok_or_else(|| Error::corrupt("the file holds no picture"))?.0;
        Ok(Self { primary, items, ..Self::default() }.with_alphas())
    }

    fn with_alphas(mut self) -> Self {
        for (&id, item) in self.items.iter().filter(|(_, item)| item.is_alpha()) {
            for picture in item.links(b"auxl").filter(|picture| self.items.contains_key(picture)) {
                self.alphas.entry(picture).or_insert(id);
            }
        }
        self
    }

    pub fn get(&self, id: u64) -> Result<&Item<'a>> {
        self.items.get(&id).ok_or_else(|| Error::corrupt(format_args!("item {id} is missing")))
    }

    pub fn alpha_of(&self, id: u64) -> Option<u64> {
        self.alphas.get(&id).copied()
    }

    /// The TIFF structure that describes a picture.
    pub fn exif(&self, id: u64) -> Option<Vec<u8>> {
        let describes = |item: &&Item<'_>| item.links(b"cdsc").any(|to| to == id);
        let Some(item) = self.items.values().filter(|item| &item.kind == b"Exif").find(describes)
        else {
            return self.exif.clone();
        };
        let mut block = item.data().ok().filter(|block| block.len() <= MAX_METADATA_BYTES)?;
        let skip = Reader(&block).number(4).ok()? as usize;
        block.drain(..skip.checked_add(4).filter(|&len| len < block.len())?);
        Some(block)
    }

    /// The pictures that are meant to be seen on their own, the primary one first.
    pub fn pictures(&self) -> Vec<u64> {
        let parts: HashSet<u64> =
            self.items.values().flat_map(|item| item.links(b"dimg")).collect();
        let others = self.items.iter().filter(|&(id, item)| {
            matches!(&item.kind, b"hvc1" | b"av01" | b"grid" | b"iovl" | b"iden")
                && !(item.is_hidden || serves_another(item) || parts.contains(id))
                && *id != self.primary
        });
        std::iter::once(self.primary).chain(others.map(|(id, _)| *id)).collect()
    }

    fn read_kinds(&mut self, mut list: Reader<'a>) -> Result<()> {
        let (version, _) = list.version_and_flags()?;
        list.take(id_len(version > 0))?;
        for entry in list.boxes() {
            let (_, mut entry) = entry?;
            let (version, flags) = entry.version_and_flags()?;
            let (id, _protection) = (entry.number(id_len(version > 2))?, entry.number(2)?);
            let (kind, is_hidden) = (entry.tag()?, flags & 1 == 1);
            self.items.insert(id, Item { kind, is_hidden, store: Some(&[]), ..Item::default() });
            check_frames(self.items.len())?;
        }
        Ok(())
    }

    fn read_places(
        &mut self,
        mut list: Reader<'a>,
        file: &'a [u8],
        inline: &'a [u8],
    ) -> Result<()> {
        let ((version, _), sizes) = (list.version_and_flags()?, list.number(2)? as usize);
        let [offset_len, length_len, base_len, index_len] =
            [12, 8, 4, 0].map(|shift| (sizes >> shift & 15).min(8));
        for _ in 0..list.number(id_len(version > 1))? {
            let id = list.number(id_len(version > 1))?;
            let method = if version > 0 { list.number(2)? & 15 } else { 0 };
            let (other_file, base, count) =
                (list.number(2)?, list.number(base_len)?, list.number(2)?);
            // Extents that take up no bytes are all alike, so one will do.
            let count = if offset_len + length_len == 0 { count.min(1) } else { count };
            let mut extents = memory::with_capacity(count as usize)?;
            for _ in 0..count {
                list.take(if version > 0 { index_len } else { 0 })?;
                let offset = base.saturating_add(list.number(offset_len)?);
                extents.push((offset, list.number(length_len)?));
            }
            if let Some(item) = self.items.get_mut(&id) {
                let store = [file, inline].get(method as usize).copied();
                (item.extents, item.store) = (extents, store.filter(|_| other_file == 0));
            }
        }
        Ok(())
    }

    fn read_properties(&mut self, container: Reader<'a>) -> Result<()> {
        let all: Vec<_> =
            container.require(b"ipco")?.boxes().take(1 << 15).collect::<Result<_>>()?;
        for (_, mut list) in
            container.boxes().map_while(Result::ok).filter(|(tag, _)| tag == b"ipma")
        {
            let (version, flags) = list.version_and_flags()?;
            for _ in 0..list.number(4)? {
                let mut item = self.items.get_mut(&list.number(id_len(version > 0))?);
                for _ in 0..list.number(1)? {
                    // The top bit says whether the property is essential; 0 is no property.
                    let number = if flags & 1 == 1 {
                        list.number(2)? & 0x7fff
                    } else {
                        list.number(1)? & 0x7f
                    };
                    if let Some((item, property)) =
                        item.as_mut().zip(all.get((number as usize).wrapping_sub(1)))
                    {
                        memory::reserve(&mut item.properties, 1)?;
                        item.properties.push(*property);
                    }
                }
            }
        }
        Ok(())
    }

    fn read_links(&mut self, mut list: Reader<'a>) -> Result<()> {
        let len = id_len(list.version_and_flags()?.0 > 0);
        for link in list.boxes() {
            let (kind, mut link) = link?;
            let Some(item) = self.items.get_mut(&link.number(len)?) else { continue };
            for _ in 0..link.number(2)? {
                memory::reserve(&mut item.links, 1)?;
                item.links.push((kind, link.number(len)?));
            }
        }
        Ok(())
    }
}
