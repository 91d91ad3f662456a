//! How much a document grows when what its elements refer to is drawn in their place.

use std::collections::HashMap;

use resvg::usvg::roxmltree::{Document, Node};

use super::cost;
use crate::codec::{Error, Result};
use crate::pixels::memory;

/// How deep elements may nest, counting those that they refer to.
pub const MAX_DEPTH: u32 = 256;

/// The most elements, counting each once for every time that it is referred to.
pub const MAX_ELEMENTS: u64 = 1_000_000;

/// The most memory that the parsed drawing may be expected to take.
const MAX_BYTES: u64 = 4 << 30;

pub fn too_many_elements() -> Error {
    Error::limit(format_args!("the number of elements is over the limit of {MAX_ELEMENTS}"))
}

/// An element with all that it holds and refers to.
#[derive(Clone, Copy, Default)]
struct Weight {
    height: u32,
    elements: u64,
    bytes: u64,
    /// The places where a marker may be drawn.
    vertices: u64,
}

/// The names in each `url(#name)`.
fn urls(text: &str) -> impl Iterator<Item = &str> {
    let urls = text.split("url(").skip(1);
    urls.filter_map(|url| url.split_once('#')?.1.split([')', '"', '\'', ' ']).next())
}

/// One thing that an element must have to match: a `.` class, a `#` name, a tag, or nothing.
fn subject(selector: &str) -> (char, &str) {
    let plain = selector.split(['[', ':']).next().unwrap_or_default().trim();
    let last = plain.rsplit(|c: char| c.is_whitespace() || ">+*/".contains(c)).next();
    let last = last.filter(|_| plain == selector.trim()).unwrap_or_default();
    let marked = |mark| Some((mark, last.split(mark).nth(1)?.split(['.', '#']).next()?));
    marked('#').or_else(|| marked('.')).unwrap_or((' ', last))
}

struct Weigher<'a, 'text> {
    by_id: HashMap<&'a str, Node<'a, 'text>>,
    /// What style sheets refer to, by the [`subject`] of their rules.
    styled: HashMap<(char, &'a str), Vec<&'a str>>,
    /// By node. It is zero while the node is being weighed.
    known: HashMap<u32, Weight>,
}

impl<'a, 'text> Weigher<'a, 'text> {
    fn add_style_sheet(&mut self, sheet: &'a str) -> Result<()> {
        let mut count = 0;
        for (selectors, body) in sheet.split('}').filter_map(|rule| rule.rsplit_once('{')) {
            for id in urls(body) {
                for selector in selectors.split(',') {
                    self.styled.entry(subject(selector)).or_default().push(id);
                    count += 1;
                }
                if count > MAX_ELEMENTS {
                    return Err(too_many_elements());
                }
            }
        }
        Ok(())
    }

    fn referred(&self, node: Node<'a, 'text>) -> Vec<Node<'a, 'text>> {
        let own = node.attributes().flat_map(|attribute| {
            let is_link = attribute.name() == "href" && !node.has_tag_name("a");
            let link = attribute.value().trim().strip_prefix('#').filter(|_| is_link);
            link.into_iter().chain(urls(attribute.value()))
        });
        let classes = node.attribute("class").unwrap_or_default().split_whitespace();
        let subjects = classes.map(|class| ('.', class));
        let subjects = subjects.chain(node.attribute("id").map(|id| ('#', id)));
        let subjects = subjects.chain([(' ', node.tag_name().name()), (' ', "")]);
        let styled = subjects.filter_map(|subject| self.styled.get(&subject)).flatten().copied();
        let nodes = own.chain(styled).filter_map(|id| self.by_id.get(id).copied());
        nodes.take(MAX_ELEMENTS as usize).collect()
    }

    fn weigh(&mut self, node: Node<'a, 'text>, depth: u32) -> Result<Weight> {
        let known = self.known.get(&node.id().get()).copied();
        if depth + known.map_or(1, |weight| weight.height) > MAX_DEPTH + 1 {
            return Err(Error::limit(format_args!(
                "elements are nested past the limit of {MAX_DEPTH}"
            )));
        }
        if let Some(weight) = known {
            return Ok(weight);
        }
        self.known.insert(node.id().get(), Weight::default());
        let elements = u64::from(!node.has_tag_name("stop"));
        let (bytes, vertices) = (cost::bytes(node), cost::vertices(node));
        let mut sum = Weight { height: 1, elements, bytes, vertices };
        let children = node.children().filter(Node::is_element).map(|child| (child, false));
        let referred = self.referred(node).into_iter().map(|other| (other, true));
        for (next, is_referred) in children.chain(referred) {
            let more = self.weigh(next, depth + 1)?;
            let is_marker = next.has_tag_name("marker");
            let times = if is_marker && is_referred { sum.vertices } else { 1 };
            sum.height = sum.height.max(more.height + 1);
            sum.elements = sum.elements.saturating_add(more.elements.saturating_mul(times));
            sum.bytes = sum.bytes.saturating_add(more.bytes.saturating_mul(times));
            sum.vertices = sum.vertices.saturating_add(if is_marker { 0 } else { more.vertices });
            if sum.elements > MAX_ELEMENTS {
                return Err(too_many_elements());
            }
        }
        self.known.insert(node.id().get(), sum);
        Ok(sum)
    }
}

/// Refuses a document that grows past a limit, or past the memory that can be had.
///
/// Gives about how many bytes the drawing will take.
pub fn check(document: &Document<'_>) -> Result<u64> {
    let by_id =
        document.descendants().filter_map(|node| Some((node.attribute("id")?, node))).collect();
    let mut weigher = Weigher { by_id, styled: HashMap::new(), known: HashMap::new() };
    for style in document.descendants().filter(|node| node.has_tag_name("style")) {
        weigher.add_style_sheet(style.text().unwrap_or_default())?;
    }
    match weigher.weigh(document.root_element(), 1)?.bytes {
        bytes @ ..=MAX_BYTES => Ok(memory::ensure_available(bytes).map(|()| bytes)?),
        _ => Err(Error::limit(format_args!(
            "the shapes may expand to over the limit of {MAX_BYTES} bytes"
        ))),
    }
}
