//! The items of a HEIF file: coded pictures, with their properties and their links to each other.

use std::collections::HashMap;

use super::boxes::{Reader, Tag};
use crate::codec::limits::check_frames;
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
    store: &'a [u8],
}

impl<'a> Item<'a> {
    pub fn property(&self, wanted: &Tag) -> impl Iterator<Item = Reader<'a>> {
        self.properties.iter().filter(move |(tag, _)| tag == wanted).map(|(_, contents)| *contents)
    }

    pub fn links(&self, wanted: &Tag) -> impl Iterator<Item = u64> {
        self.links.iter().filter(move |(tag, _)| tag == wanted).map(|(_, to)| *to)
    }

    pub fn size(&self) -> Result<(usize, usize)> {
        let mut extent =
            self.property(b"ispe").next().ok_or_else(|| Error::corrupt("a picture has no size"))?;
        extent.version_and_flags()?;
        match (extent.number(4)? as usize, extent.number(4)? as usize) {
            (0, _) | (_, 0) => Err(Error::corrupt("a picture has a side of 0")),
            size => Ok(size),
        }
    }

    fn pieces(&self) -> impl Iterator<Item = Result<&'a [u8]>> {
        self.extents.iter().map(|&(offset, len)| {
            let mut rest = Reader(self.store);
            rest.take(usize::try_from(offset).unwrap_or(usize::MAX))?;
            if len == 0 {
                Ok(rest.0)
            } else {
                rest.take(usize::try_from(len).unwrap_or(usize::MAX))
            }
        })
    }

    pub fn data_len(&self) -> Result<usize> {
        self.pieces().try_fold(0, |before, piece| match before + piece?.len() {
            len if len > self.store.len() => Err(Error::corrupt("an item is longer than the file")),
            len => Ok(len),
        })
    }

    pub fn data(&self) -> Result<Vec<u8>> {
        let mut data = memory::with_capacity(self.data_len()?)?;
        for piece in self.pieces() {
            data.extend_from_slice(piece?);
        }
        Ok(data)
    }
}

pub struct Items<'a> {
    pub primary: u64,
    pub file_len: usize,
    items: HashMap<u64, Item<'a>>,
}

/// The width of an item's number: newer versions of a box have wider ones.
fn id_len(wide: bool) -> usize {
    if wide { 4 } else { 2 }
}

impl<'a> Items<'a> {
    pub fn parse(file: &'a [u8]) -> Result<Self> {
        let mut meta = Reader(file)
            .find(b"meta")?
            .ok_or_else(|| Error::unsupported("the file holds no still picture"))?;
        meta.version_and_flags()?;
        let mut primary = meta.require(b"pitm")?;
        let (version, _) = primary.version_and_flags()?;
        let mut items = Self {
            primary: primary.number(id_len(version > 0))?,
            file_len: file.len(),
            items: HashMap::new(),
        };
        items.read_kinds(meta.require(b"iinf")?)?;
        items.read_places(
            meta.require(b"iloc")?,
            file,
            meta.find(b"idat")?.unwrap_or_default().0,
        )?;
        items.read_properties(meta.require(b"iprp")?)?;
        meta.find(b"iref")?.map_or(Ok(()), |links| items.read_links(links))?;
        Ok(items)
    }

    pub fn get(&self, id: u64) -> Result<&Item<'a>> {
        self.items.get(&id).ok_or_else(|| Error::corrupt(format_args!("item {id} is missing")))
    }

    /// The items that link to the primary one in this way, by rising number.
    pub fn attached(&self, link: &Tag) -> Vec<&Item<'a>> {
        let mut found: Vec<_> = self
            .items
            .iter()
            .filter(|(_, item)| item.links(link).any(|to| to == self.primary))
            .collect();
        found.sort_by_key(|(id, _)| **id);
        found.into_iter().map(|(_, item)| item).collect()
    }

    fn read_kinds(&mut self, mut list: Reader<'a>) -> Result<()> {
        let (version, _) = list.version_and_flags()?;
        list.take(id_len(version > 0))?;
        for entry in list.boxes() {
            let (_, mut entry) = entry?;
            let (version, _) = entry.version_and_flags()?;
            let (id, _protection) = (entry.number(id_len(version > 2))?, entry.number(2)?);
            self.items.insert(id, Item { kind: entry.tag()?, ..Item::default() });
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
            let is_inline = version > 0 && list.number(2)? & 15 == 1;
            let (_other_file, base, count) =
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
                (item.extents, item.store) = (extents, if is_inline { inline } else { file });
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
