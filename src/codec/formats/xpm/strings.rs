//! The strings of which an XPM file consists.

use crate::codec::common::text::Scanner;
use crate::codec::{Error, Result};

/// The characters with which a file may start.
pub const STARTS: &[u8] = b"/!";

pub struct Strings<'a> {
    scanner: Scanner<'a>,
    /// Version 3 is C source; version 2 has one bare string to a line.
    quoted: bool,
}

impl<'a> Strings<'a> {
    /// `None` unless one of the opening comments says XPM.
    pub fn new(text: &'a [u8]) -> Option<Self> {
        let says = |text: &[u8], word: &[u8]| {
            text.trim_ascii_start().get(..word.len()).is_some_and(|s| s.eq_ignore_ascii_case(word))
        };
        let mut scanner = Scanner(text);
        while let Some(comment) = scanner.comment() {
            if says(comment, b"XPM") {
                return Some(Self { scanner, quoted: true });
            }
        }
        (scanner.take(1) == b"!" && says(scanner.line(), b"XPM2"))
            .then_some(Self { scanner, quoted: false })
    }

    pub fn next(&mut self) -> Result<&'a [u8]> {
        let scanner = &mut self.scanner;
        if !self.quoted {
            return if scanner.0.is_empty() { Err(Error::truncated()) } else { Ok(scanner.line()) };
        }
        loop {
            scanner.take_while(|byte| byte != b'"' && byte != b'/');
            if scanner.comment().is_some() {
                continue;
            }
            match scanner.take(1) {
                b"/" => {}
                b"\"" => break,
                _ => return Err(Error::truncated()),
            }
        }
        let string = scanner.take(memchr::memchr(b'"', scanner.0).ok_or_else(Error::truncated)?);
        scanner.take(1);
        Ok(string)
    }
}
