//! Cutting CSS into its parts, minding brackets and quotes.

/// The characters of `text` that are in no bracket or string, with their places. An outermost
/// bracket itself counts as outside.
pub fn outermost(text: &str) -> impl Iterator<Item = (usize, char)> {
    let (mut depth, mut quote, mut is_escaped) = (0_usize, None, false);
    text.char_indices().filter(move |&(_, c)| {
        let before = depth;
        match (c, quote) {
            _ if std::mem::take(&mut is_escaped) => return false,
            ('\\', _) => is_escaped = true,
            (_, Some(open)) => {
                quote = quote.filter(|_| c != open);
                return false;
            }
            ('"' | '\'', None) => quote = Some(c),
            ('(' | '[' | '{', None) => depth += 1,
            (')' | ']' | '}', None) => depth = depth.saturating_sub(1),
            _ => {}
        }
        before.min(depth) == 0
    })
}

/// The pieces between the outermost characters that `is_cut` accepts, trimmed.
pub fn split(text: &str, is_cut: impl Fn(char) -> bool) -> Vec<&str> {
    let (mut pieces, mut start) = (Vec::new(), 0);
    for (at, c) in outermost(text).filter(|&(_, c)| is_cut(c)) {
        pieces.push(text[start..at].trim());
        start = at + c.len_utf8();
    }
    pieces.push(text[start..].trim());
    pieces
}

pub fn words(text: &str) -> Vec<&str> {
    let mut words = split(text, char::is_whitespace);
    words.retain(|word| !word.is_empty());
    words
}

/// What is inside the bracket that `text` begins with, and what follows it.
pub fn bracketed(text: &str) -> Option<(&str, &str)> {
    let (end, _) = outermost(text).nth(1)?;
    Some((text.get(1..end)?, text.get(end + 1..)?))
}

/// The name and arguments of a function that is the whole of `text`.
pub fn function(text: &str) -> Option<(&str, &str)> {
    let open = text.find('(')?;
    let (arguments, rest) = bracketed(&text[open..])?;
    rest.is_empty().then(|| (&text[..open], arguments.trim()))
}

pub fn without_comments(text: &str) -> String {
    let (mut kept, mut rest) = (String::new(), text);
    while let Some((before, comment)) = rest.split_once("/*") {
        kept.extend([before, " "]);
        rest = comment.split_once("*/").map_or("", |(_, after)| after);
    }
    kept + rest
}

pub fn contains_ignoring_case(text: &str, lower: &str) -> bool {
    let first = lower.as_bytes()[0];
    memchr::memchr2_iter(first, first.to_ascii_uppercase(), text.as_bytes()).any(|at| {
        text.as_bytes()
            .get(at..at + lower.len())
            .is_some_and(|found| found.eq_ignore_ascii_case(lower.as_bytes()))
    })
}
