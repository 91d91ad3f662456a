//! Apple's PackBits.

use crate::codec::common::packets::{Code, Stretch, Window, copy_roughly, fill_roughly, stretches};

pub struct Runs;

impl Code for Runs {
    #[inline(always)]
    fn packet(&mut self, from: &Window, to: &mut Window) -> (usize, usize) {
        match usize::from(from[0]) {
            128 => (1, 0),
            more @ ..128 => {
                copy_roughly(&from[1..], to, more + 1);
                (more + 2, more + 1)
            }
            negated => {
                fill_roughly(from[1], to, 257 - negated);
                (2, 257 - negated)
            }
        }
    }
}

pub fn pack(row: &[u8], bytes: &mut Vec<u8>) {
    stretches(row, 128, |stretch| match stretch {
        Stretch::Run(value, len) => bytes.extend([(257 - len) as u8, value]),
        Stretch::Literal(literal) => {
            bytes.push((literal.len() - 1) as u8);
            bytes.extend_from_slice(literal);
        }
    });
}
