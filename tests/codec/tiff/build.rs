//! Makes TIFF files field by field.

use std::collections::BTreeMap;

use crate::classic::support::words;

/// A little-endian file with `data` at offset 8. Of two fields with one tag, the later counts.
pub fn tiff(fields: &[(u16, &[u32])], data: &[u8]) -> Vec<u8> {
    const LONG: u32 = 4;
    let fields: BTreeMap<_, _> = fields.iter().copied().collect();
    let mut file = [b"II*\0\0\0\0\0", data].concat();
    let mut directory = (fields.len() as u16).to_le_bytes().to_vec();
    for (tag, values) in fields {
        let value = if values.len() == 1 { values[0] } else { file.len() as u32 };
        directory.extend(words(&[u32::from(tag) | LONG << 16, values.len() as u32, value]));
        file.extend(words(values));
    }
    let at = file.len() as u32;
    file[4..8].copy_from_slice(&at.to_le_bytes());
    [file, directory, vec![0; 4]].concat()
}

/// One strip of grey, unless `more` says otherwise.
pub fn grey(
    (width, height): (u32, u32),
    bits: u32,
    more: &[(u16, &[u32])],
    data: &[u8],
) -> Vec<u8> {
    let values =
        [(256, width), (257, height), (258, bits), (262, 1), (273, 8), (279, data.len() as u32)];
    let usual = values.iter().map(|(tag, value)| (*tag, std::slice::from_ref(value)));
    tiff(&usual.chain(more.iter().copied()).collect::<Vec<_>>(), data)
}
