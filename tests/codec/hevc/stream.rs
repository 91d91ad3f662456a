//! The headers of an HEVC stream with any mixture of tools, to go round data that is given.

use crate::common::Random;

/// Each segment covers a square of this side, in trees of 16.
const SIDE: usize = 32;

/// Two of the flags in [`Tools::range`].
pub const ROTATION: usize = 1 << 8;
pub const IMPLICIT_RDPCM: usize = 1 << 6;

/// How the second segment stands to the first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Join {
    Slices,
    Dependent,
    /// A dependent segment that takes its contexts from the row above. Each has one row of trees.
    Wavefronts,
    /// Tiles side by side.
    Columns,
    /// Tiles one above the other, in one slice.
    Rows,
}

#[derive(Clone, Copy, Debug)]
pub struct Tools {
    pub join: Join,
    pub chroma: usize,
    pub depth: usize,
    pub qp: i32,
    /// The nine flags of the sequence's range extension.
    pub range: usize,
    pub lossless: bool,
    pub pcm_unfiltered: bool,
    pub cross_component: bool,
    pub chroma_offsets: bool,
    pub scaling_lists: bool,
    pub filter_across: bool,
}

#[derive(Default)]
struct Bits(Vec<bool>);

impl Bits {
    fn fixed(&mut self, len: usize, value: usize) -> &mut Self {
        self.0.extend((0..len).rev().map(|bit| (value as u128) >> bit & 1 == 1));
        self
    }

    fn flags(&mut self, flags: &[bool]) -> &mut Self {
        self.0.extend(flags);
        self
    }

    fn numbers(&mut self, values: &[usize]) -> &mut Self {
        values
            .iter()
            .fold(self, |bits, value| bits.fixed(2 * (value + 1).ilog2() as usize + 1, value + 1))
    }

    fn signed(&mut self, values: &[i32]) -> &mut Self {
        let code = |value: i32| (2 * value.abs() - i32::from(value > 0)) as usize;
        values.iter().fold(self, |bits, &value| bits.numbers(&[code(value)]))
    }

    /// That of the range extensions.
    fn profile(&mut self) -> &mut Self {
        self.fixed(8, 4).fixed(32, 1 << 27).fixed(48, 0).fixed(8, 120)
    }

    /// A NAL unit of these bits and then `data`, with its start code.
    fn unit(&mut self, kind: u8, data: &[u8]) -> Vec<u8> {
        self.0.push(true);
        let bytes = self
            .0
            .chunks(8)
            .map(|bits| (0..bits.len()).map(|at| u8::from(bits[at]) << (7 - at)).sum());
        let mut unit = vec![0, 0, 1, kind << 1, 1];
        for byte in bytes.chain(data.iter().copied()) {
            if byte < 4 && unit.ends_with(&[0, 0]) {
                unit.push(3);
            }
            unit.push(byte);
        }
        unit
    }
}

impl Tools {
    pub fn random(random: &mut Random) -> Self {
        let (chroma, depth) = ([0, 1, 2, 3, 3][random.below(5)], [8, 10, 12][random.below(3)]);
        let (qp, range) = (10 + random.below(24) as i32, random.below(512) & 0b1_1100_1010);
        let mut flag = || random.below(2) == 1;
        Self {
            join: Join::Slices,
            chroma,
            depth,
            qp,
            range,
            lossless: flag(),
            pcm_unfiltered: flag(),
            cross_component: chroma == 3 && flag(),
            chroma_offsets: chroma > 0 && flag(),
            scaling_lists: flag(),
            filter_across: flag(),
        }
    }

    /// More than a segment is likely to use.
    pub fn data_len(&self) -> usize {
        SIDE * SIDE
    }

    fn segment_height(&self) -> usize {
        if self.join == Join::Wavefronts { 16 } else { SIDE }
    }

    /// A picture of one segment or of two.
    pub fn stream(&self, segments: &[Vec<u8>]) -> Vec<u8> {
        let count = segments.len();
        let size = match self.join {
            Join::Columns => [count * SIDE, SIDE],
            _ => [SIDE, count * self.segment_height()],
        };
        let tiled = count == 2 && matches!(self.join, Join::Columns | Join::Rows);
        let mut video = Bits::default();
        video.fixed(16, 0x0c01).fixed(16, 0xffff).profile().flags(&[true]).numbers(&[0, 0, 0]);
        let mut stream = video.fixed(6, 0).numbers(&[0]).fixed(2, 0).unit(32, &[]);
        stream.extend(self.sequence(size).into_iter().chain(self.picture(tiled)));
        for (index, data) in segments.iter().enumerate() {
            stream.extend(self.slice(index == 0, tiled).unit(19, data));
        }
        stream
    }

    fn sequence(&self, size: [usize; 2]) -> Vec<u8> {
        let mut bits = Bits::default();
        bits.fixed(8, 1)
            .profile()
            .numbers(&[0, self.chroma])
            .fixed(usize::from(self.chroma == 3), 0);
        bits.numbers(&size).flags(&[false]).numbers(&[self.depth - 8, self.depth - 8, 4]);
        // The picture buffer, then units of 8 to 16 and transforms of 4 to 16, two levels deep.
        bits.flags(&[true]).numbers(&[0, 0, 0]).numbers(&[0, 1, 0, 2, 2, 2]);
        bits.flags(&[self.scaling_lists]).fixed(usize::from(self.scaling_lists), 0);
        // SAO, and PCM of 5 and 7 bits in units of 8 to 16.
        bits.flags(&[false, true, true])
            .fixed(8, 0x46)
            .numbers(&[0, 1])
            .flags(&[self.pcm_unfiltered]);
        bits.numbers(&[0]).flags(&[false, false, true, false, true]).fixed(8, 0x80);
        bits.fixed(9, self.range).unit(33, &[])
    }

    fn picture(&self, tiled: bool) -> Vec<u8> {
        let mut bits = Bits::default();
        // Dependent segments and sign hiding; then skipped transforms, and a quantiser for each unit.
        bits.numbers(&[0, 0]).fixed(7, 0b100_0010).numbers(&[0, 0]).signed(&[self.qp - 26]);
        bits.flags(&[false, true, true])
            .numbers(&[1])
            .signed(&[2, -3])
            .flags(&[true, false, false]);
        bits.flags(&[self.lossless, tiled, self.join == Join::Wavefronts]);
        if tiled {
            let is_columns = usize::from(self.join == Join::Columns);
            bits.numbers(&[is_columns, 1 - is_columns])
                .flags(&[false])
                .numbers(&[1])
                .flags(&[self.filter_across]);
        }
        bits.flags(&[true, true, true, false]).signed(&[6, 3]).flags(&[self.scaling_lists]);
        for (size, count) in [6, 6, 6, 2].into_iter().enumerate().filter(|_| self.scaling_lists) {
            for list in 0..count {
                // The third of each size repeats the first.
                bits.flags(&[list != 2]);
                if list == 2 {
                    bits.numbers(&[2]);
                    continue;
                }
                let steps = (0..if size == 0 { 16 } else { 64 }).map(|at| (at + list) % 5 - 2);
                bits.signed(&[9][..usize::from(size > 1)]).signed(&steps.collect::<Vec<_>>());
            }
        }
        bits.flags(&[false]).numbers(&[0]).flags(&[false, true]).fixed(8, 0x80).numbers(&[2]);
        bits.flags(&[self.cross_component, self.chroma_offsets]);
        if self.chroma_offsets {
            // FFmpeg reads an index as if the list were always full.
            bits.numbers(&[1, 5]).signed(&[1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6]);
        }
        bits.numbers(&[self.depth.saturating_sub(10); 2]).unit(34, &[])
    }

    fn slice(&self, first: bool, tiled: bool) -> Bits {
        let mut bits = Bits::default();
        let dependent = !first && !matches!(self.join, Join::Slices | Join::Columns);
        bits.flags(&[first, false]).numbers(&[0]);
        if !first {
            let (len, address) = match self.join {
                Join::Wavefronts => (2, 2),
                Join::Columns => (3, 2),
                _ => (3, 4),
            };
            bits.flags(&[dependent]).fixed(len, address);
        }
        if !dependent {
            bits.numbers(&[2]).flags(&[true; 2][..1 + self.chroma.min(1)]).signed(&[3, -1, 1]);
            bits.fixed(usize::from(self.chroma_offsets), 1).flags(&[false, self.filter_across]);
        }
        if tiled || self.join == Join::Wavefronts {
            bits.numbers(&[0]);
        }
        bits
    }
}
