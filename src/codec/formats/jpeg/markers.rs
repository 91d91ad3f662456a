//! Reading the marker segments of a stream.

use std::sync::Arc;

use super::frame::{Frame, Part, Process, Scan};
use super::huffman::Table;
use super::notes::Notes;
use super::tables::{HUFFMAN, marker};
use crate::codec::{Error, Result};

/// A coefficient has at most 14 bits to send. More scans of it could only be meant to waste time.
const MAX_SCANS_OF_A_COEFFICIENT: u8 = 16;

const DEFAULT_CONDITIONING: [[u8; 4]; 2] = [[0x10; 4], [5; 4]];

#[derive(Default)]
pub struct Stream<'a> {
    pub frame: Frame,
    pub notes: Notes<'a>,
    pub scans: Vec<Scan<'a>>,
}

/// The next marker that `wanted` accepts: what comes before it, its code, and what follows it.
pub fn split_at_marker(data: &[u8], wanted: impl Fn(u8) -> bool) -> Option<(&[u8], u8, &[u8])> {
    memchr::memchr_iter(0xff, data).find_map(|at| {
        let code = *data.get(at + 1)?;
        (code != 0 && code != 0xff && wanted(code)).then(|| (&data[..at], code, &data[at + 2..]))
    })
}

/// Whether a marker ends a scan. Restarts do not, nor do the reserved codes that damage makes.
fn ends_scan(code: u8) -> bool {
    code >= marker::BASELINE && !(marker::FIRST_RESTART..=marker::LAST_RESTART).contains(&code)
}

fn malformed(what: &str) -> Error {
    Error::corrupt(format_args!("{what} is malformed"))
}

#[derive(Default)]
struct Parser<'a> {
    stream: Stream<'a>,
    headers_only: bool,
    quantisers: [Option<[u16; 64]>; 4],
    /// Each Huffman table as the file has it, and made ready once a scan has needed it.
    definitions: [[Option<&'a [u8]>; 4]; 2],
    tables: [[Option<Arc<Table>>; 4]; 2],
    conditioning: [[u8; 4]; 2],
    restart_interval: usize,
    scans_so_far: Vec<[u8; 64]>,
}

impl<'a> Stream<'a> {
    /// Reads as far as the first scan, or further if the height comes after it.
    pub fn headers(data: &'a [u8]) -> Result<Self> {
        Parser { headers_only: true, ..Parser::default() }.parse(&[], data)
    }

    /// Reads all of `data`, after the tables in the abbreviated stream `tables`.
    pub fn whole(tables: &'a [u8], data: &'a [u8]) -> Result<Self> {
        Parser::default().parse(tables, data)
    }
}

impl<'a> Parser<'a> {
    fn parse(mut self, tables: &'a [u8], data: &'a [u8]) -> Result<Stream<'a>> {
        self.conditioning = DEFAULT_CONDITIONING;
        self.segments(tables)?;
        let ended = self.segments(data);
        let Stream { frame, scans, .. } = &self.stream;
        match ended {
            // A file that is cut off still shows what it has.
            Err(error) if scans.is_empty() || error != Error::truncated() => Err(error),
            Ok(true) if scans.is_empty() => Err(Error::corrupt("there is no image data")),
            Ok(false) if scans.is_empty() || frame.height == 0 => Err(Error::truncated()),
            _ if frame.width == 0 || frame.height == 0 => {
                Err(Error::corrupt("the width or the height is 0"))
            }
            _ => Ok(self.stream),
        }
    }

    /// False if the data ran out before the end of what was asked for.
    fn segments(&mut self, mut data: &'a [u8]) -> Result<bool> {
        while let Some((_, code, rest)) = split_at_marker(data, ends_scan) {
            data = rest;
            let has_scan = !self.stream.scans.is_empty();
            match code {
                marker::START if !has_scan => continue,
                marker::START | marker::END => return Ok(true),
                _ => {}
            }
            let len = data.first_chunk().ok_or_else(Error::truncated)?;
            let len = usize::from(u16::from_be_bytes(*len)).max(2);
            let body = data.get(2..len).ok_or_else(Error::truncated)?;
            data = &data[len..];
            if code == marker::SCAN {
                let mut scan = self.scan(body)?;
                if !self.headers_only {
                    scan.data = split_at_marker(data, ends_scan).map_or(data, |found| found.0);
                    data = &data[scan.data.len()..];
                }
                self.stream.scans.push(scan);
            } else {
                self.segment(code, body)?;
            }
            if self.has_enough() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the rest can be ignored, so that damage there does no harm.
    fn has_enough(&self) -> bool {
        let Stream { frame, scans, .. } = &self.stream;
        let complete = |scan: &Scan<'_>| {
            frame.process != Process::Progressive && scan.parts.len() == frame.components.len()
        };
        frame.height > 0 && scans.first().is_some_and(|scan| self.headers_only || complete(scan))
    }

    fn segment(&mut self, code: u8, body: &'a [u8]) -> Result<()> {
        let number = || body.first_chunk().map(|&bytes| usize::from(u16::from_be_bytes(bytes)));
        let frame = &mut self.stream.frame;
        match code {
            marker::HUFFMAN => self.define_huffman(body)?,
            marker::QUANTISERS => self.define_quantisers(body)?,
            marker::CONDITIONING => {
                for &[which, value] in body.as_chunks().0 {
                    self.conditioning[usize::from(which >> 4 & 1)][usize::from(which & 3)] = value;
                }
            }
            marker::RESTART_INTERVAL => self.restart_interval = number().unwrap_or(0),
            marker::LINES if frame.height == 0 => frame.height = number().unwrap_or(0),
            0xc0..=0xc3 | 0xc9..=0xcb if frame.components.is_empty() => {
                *frame = Frame::parse(code, body)?;
                self.scans_so_far = vec![[0; 64]; frame.components.len()];
            }
            0xc0..=0xc3 | 0xc9..=0xcb => return Err(Error::corrupt("there are two frame headers")),
            0xc5..=0xc7 | 0xcd..=0xcf | marker::HIERARCHY => {
                return Err(Error::unsupported("hierarchical JPEG is not supported"));
            }
            marker::JPEG_LS => return Err(Error::unsupported("JPEG-LS is not supported")),
            _ => self.stream.notes.take_from(code, body),
        }
        Ok(())
    }

    fn define_huffman(&mut self, mut body: &'a [u8]) -> Result<()> {
        while let Some((&[which, ref counts @ ..], _)) = body.split_first_chunk::<17>() {
            let len = 17 + counts.iter().map(|&count| usize::from(count)).sum::<usize>();
            let definition = body.get(1..len).filter(|_| which & !0x13 == 0);
            let (class, slot) = (usize::from(which >> 4), usize::from(which & 3));
            let definition = definition.ok_or_else(|| malformed("a Huffman table"))?;
            self.definitions[class][slot] = Some(definition);
            self.tables[class][slot] = None;
            body = &body[len..];
        }
        Ok(())
    }

    fn define_quantisers(&mut self, mut body: &[u8]) -> Result<()> {
        while let Some((&which, rest)) = body.split_first() {
            let size = if which >> 4 == 0 { 1 } else { 2 };
            let split = rest.split_at_checked(64 * size).filter(|_| which & 15 < 4);
            let (values, rest) = split.ok_or_else(|| malformed("a quantisation table"))?;
            self.quantisers[usize::from(which & 3)] = Some(std::array::from_fn(|k| {
                values[k * size..][..size].iter().fold(0, |all, &byte| all << 8 | u16::from(byte))
            }));
            body = rest;
        }
        Ok(())
    }

    fn table(&mut self, class: usize, slot: usize) -> Result<Arc<Table>> {
        if let Some(table) = &self.tables[class][slot] {
            return Ok(Arc::clone(table));
        }
        // Motion JPEG leaves out the usual tables.
        let definition = self.definitions[class][slot].or(HUFFMAN[class].get(slot).copied());
        let definition = definition.ok_or_else(|| Error::corrupt("a Huffman table is missing"))?;
        let table =
            Table::new(definition, class == 1).ok_or_else(|| malformed("a Huffman table"))?;
        Ok(Arc::clone(self.tables[class][slot].insert(Arc::new(table))))
    }

    fn scan(&mut self, body: &[u8]) -> Result<Scan<'a>> {
        let bad = || malformed("a scan header");
        let Frame { process, arithmetic, precision, .. } = self.stream.frame;
        if self.stream.frame.components.is_empty() {
            return Err(Error::corrupt("a scan comes before the frame header"));
        }
        let (&count, rest) = body.split_first().ok_or_else(bad)?;
        let (selectors, rest) = rest.split_at_checked(2 * usize::from(count)).ok_or_else(bad)?;
        let &[first, last, bits] = rest.first_chunk().ok_or_else(bad)?;
        let (first, last, bits, sound) = match process {
            // Some writers leave rubbish in these fields.
            Process::Sequential => (0, 63, 0, true),
            Process::Lossless => (first, 0, bits & 15, first < 8 && bits & 15 < precision),
            Process::Progressive => {
                let band = if first == 0 { last == 0 } else { first <= last && count == 1 };
                (first, last, bits, band && last < 64 && bits & 15 < 14)
            }
        };
        if !sound || count == 0 {
            return Err(bad());
        }
        let mut scan = Scan {
            parts: Vec::new(),
            first: first.into(),
            last: last.into(),
            refines: bits >> 4 != 0,
            shift: (bits & 15).into(),
            restart_interval: self.restart_interval,
            conditioning: self.conditioning,
            data: &[],
        };
        let needs = [process == Process::Lossless || (first == 0 && !scan.refines), last > 0];
        for &[id, slots] in selectors.as_chunks().0 {
            // Some writers give every component the same id.
            let unused = |index| scan.parts.iter().all(|part| part.component != index);
            let mut components = self.stream.frame.components.iter().enumerate();
            let found = components.find(|&(index, known)| known.id == id && unused(index));
            let component = found.ok_or_else(bad)?.0;
            let slots = [usize::from(slots >> 4 & 3), usize::from(slots & 3)];
            let mut tables = [None, None];
            for (class, table) in tables.iter_mut().enumerate() {
                if needs[class] && !arithmetic && !self.headers_only {
                    *table = Some(self.table(class, slots[class])?);
                }
            }
            self.enter(component, scan.first.min(scan.last), scan.last)?;
            scan.parts.push(Part { component, slots, tables });
        }
        Ok(scan)
    }

    /// Notes that a scan covers these coefficients of a component.
    fn enter(&mut self, index: usize, first: usize, last: usize) -> Result<()> {
        let frame = &mut self.stream.frame;
        let component = &mut frame.components[index];
        component.quantiser = component.quantiser.or(self.quantisers[component.quantiser_slot]);
        if component.quantiser.is_none() && frame.process != Process::Lossless && !self.headers_only
        {
            return Err(Error::corrupt("a quantisation table is missing"));
        }
        for count in &mut self.scans_so_far[index][first..=last] {
            *count += 1;
            if *count > MAX_SCANS_OF_A_COEFFICIENT {
                return Err(Error::limit(format_args!(
                    "the scans of one coefficient are over the limit of {MAX_SCANS_OF_A_COEFFICIENT}"
                )));
            }
        }
        Ok(())
    }
}
