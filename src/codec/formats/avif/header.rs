//! The colours that an AV1 sequence header states (AV1 5.5), for a file whose container is silent.

use crate::pixels::yuv::planar::Coding;

const SEQUENCE_HEADER: u32 = 1;

struct Bits<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Bits<'_> {
    fn take(&mut self, len: u32) -> Option<u32> {
        (0..len).try_fold(0, |number: u32, _| {
            let bit = self.bytes.get(self.at / 8)? >> (7 - self.at % 8) & 1;
            self.at += 1;
            Some(number << 1 | u32::from(bit))
        })
    }

    fn flag(&mut self) -> Option<bool> {
        self.take(1).map(|bit| bit == 1)
    }

    /// A field that is there only if `present`, and is otherwise 0.
    fn take_if(&mut self, present: bool, len: u32) -> Option<u32> {
        self.take(if present { len } else { 0 })
    }

    /// Steps over units up to the contents of the sequence header.
    fn find_header(&mut self) -> Option<()> {
        loop {
            let header = self.take(8)?;
            self.take_if(header & 4 != 0, 8)?;
            let (mut len, mut shift, mut more) = (0, 0, header & 2 != 0);
            while more {
                more = self.flag()?;
                len |= self.take(7)?.checked_shl(shift)?;
                shift += 7;
            }
            if header >> 3 & 15 == SEQUENCE_HEADER {
                return Some(());
            }
            self.at = self.at.checked_add((len as usize).checked_mul(8)?)?;
        }
    }

    fn skip_operating_points(&mut self) -> Option<()> {
        let mut delay_len = None;
        if self.flag()? {
            self.take(64)?;
            if self.flag()? {
                let zeros = (0..32).find(|_| self.flag() != Some(false))?;
                self.take(zeros)?;
            }
            if self.flag()? {
                delay_len = Some(self.take(5)? + 1);
                self.take(42)?;
            }
        }
        let has_display_delay = self.flag()?;
        for _ in 0..=self.take(5)? {
            let level = self.take(17)? & 31;
            self.take_if(level > 7, 1)?;
            if let Some(len) = delay_len
                && self.flag()?
            {
                self.take(2 * len + 1)?;
            }
            let delayed = has_display_delay && self.flag()?;
            self.take_if(delayed, 4)?;
        }
        Some(())
    }

    fn skip_inter_tools(&mut self) -> Option<()> {
        let has_order_hint = self.take(5)? & 1 == 1;
        self.take_if(has_order_hint, 2)?;
        let has_screen_tools = self.flag()? || self.flag()?;
        if has_screen_tools && !self.flag()? {
            self.take(1)?;
        }
        self.take_if(has_order_hint, 3).map(drop)
    }
}

/// The primaries and the transfer function, if `data` begins with a header that has them.
pub fn coding(data: &[u8]) -> Option<Coding> {
    let bits = &mut Bits { bytes: data, at: 0 };
    bits.find_header()?;
    let (profile, is_reduced) = (bits.take(3)?, bits.take(2)? & 1 == 1);
    if is_reduced {
        bits.take(5)?;
    } else {
        bits.skip_operating_points()?;
    }
    let size_len = bits.take(4)? + bits.take(4)? + 2;
    bits.take(size_len)?;
    let has_frame_numbers = !is_reduced && bits.flag()?;
    bits.take(if has_frame_numbers { 10 } else { 3 })?;
    if !is_reduced {
        bits.skip_inter_tools()?;
    }
    let is_deep = bits.take(4)? & 1 == 1;
    bits.take(u32::from(is_deep && profile == 2) + u32::from(profile != 1))?;
    bits.flag().filter(|&is_described| is_described)?;
    let (primaries, transfer) = (bits.take(8)? as u16, bits.take(8)? as u16);
    Some(Coding { primaries, transfer, ..Coding::default() })
}
