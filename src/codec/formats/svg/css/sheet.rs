//! Style sheets, and the elements that their rules apply to.

use resvg::usvg::roxmltree::Node;
use simplecss::{AttributeOperator, PseudoClass, Selector};

use super::calc::MAX_NESTING;
use super::colour::Surroundings;
use super::tokens::{bracketed, function, outermost, split, words};
use super::value;

/// `simplecss` lacks `:root`, so it becomes a test for this attribute, which weighs the same.
pub const ROOT: &str = "is-the-root";

#[derive(Clone, Copy)]
pub struct Declaration<'a> {
    pub name: &'a str,
    pub value: &'a str,
    pub is_important: bool,
}

pub fn declarations(text: &str) -> impl Iterator<Item = Declaration<'_>> {
    split(text, |c| c == ';').into_iter().filter_map(|one| {
        let (name, value) = one.split_once(':')?;
        let marked = value
            .rsplit_once('!')
            .filter(|(_, mark)| mark.trim().eq_ignore_ascii_case("important"));
        let value = marked.map_or(value, |(value, _)| value).trim();
        Some(Declaration { name: name.trim(), value, is_important: marked.is_some() })
    })
}

#[derive(Default)]
pub struct Sheet<'a> {
    /// Each selector, with its number among `blocks`. Later ones win.
    rules: Vec<(Selector<'a>, usize)>,
    pub blocks: Vec<Vec<Declaration<'a>>>,
    /// Whether rules count that stand inside `@media` or the like, which the renderer passes over.
    pub has_conditions: bool,
}

/// The picture is for a screen with a light theme. Nothing else about that screen is known.
fn media_holds(queries: &str) -> bool {
    split(queries, |c| c == ',').into_iter().any(|query| {
        let terms = words(query);
        let is_true = |term: &&str| {
            let term: String = term.split_whitespace().collect();
            matches!(
                &*term,
                "not" | "only" | "and" | "all" | "screen" | "(prefers-color-scheme:light)"
            )
        };
        terms.iter().all(is_true) != (terms.first() == Some(&"not"))
    })
}

fn supports(condition: &str, depth: usize) -> bool {
    let holds = |term: &&str| depth < MAX_NESTING && supports(term, depth + 1);
    match &words(condition)[..] {
        ["not", term] => !holds(term),
        terms @ [_, "and", ..] => terms.iter().step_by(2).all(holds),
        terms @ [_, "or", ..] => terms.iter().step_by(2).any(holds),
        [term] => match function(term) {
            Some(("", inner)) if inner.starts_with('(') || inner.starts_with("not ") => {
                holds(&inner)
            }
            Some(("", inner)) => declarations(inner).any(|Declaration { name, value, .. }| {
                value::resolve(name, value, Surroundings { current: [0; 4], is_dark: false })
                    .is_some()
            }),
            _ => false,
        },
        _ => false,
    }
}

impl<'a> Sheet<'a> {
    /// `text` has no comments.
    pub fn parse(text: &'a str) -> Self {
        let mut sheet = Self::default();
        sheet.add(text, 0);
        sheet.rules.sort_by_cached_key(|(selector, _)| selector.specificity());
        sheet
    }

    fn add(&mut self, mut text: &'a str, depth: usize) {
        while let Some((at, mark)) = outermost(text).find(|&(_, c)| c == '{' || c == ';') {
            let head = text[..at].trim();
            let body;
            (body, text) = match mark {
                '{' => bracketed(&text[at..]).unwrap_or((&text[at + 1..], "")),
                _ => ("", &text[at + 1..]),
            };
            let Some(rule) = head.strip_prefix('@') else {
                let selectors = split(head, |c| c == ',').into_iter().filter_map(Selector::parse);
                self.rules.extend(selectors.map(|selector| (selector, self.blocks.len())));
                self.blocks.push(declarations(body).collect());
                self.has_conditions |= depth > 0;
                continue;
            };
            let holds = match rule.split_at(rule.find([' ', '(', '\n', '\t']).unwrap_or(rule.len()))
            {
                ("media", queries) => media_holds(queries),
                ("supports", condition) => supports(condition, 0),
                (name, _) => name == "layer",
            };
            if holds && depth < MAX_NESTING {
                self.add(body, depth + 1);
            }
        }
    }

    /// What applies to `node`, the weakest first.
    pub fn matching(&self, node: Node<'_, '_>) -> impl Iterator<Item = Declaration<'a>> {
        let rules = self.rules.iter().filter(move |(selector, _)| selector.matches(&Element(node)));
        rules.flat_map(|&(_, block)| self.blocks[block].iter().copied())
    }
}

struct Element<'a, 'text>(Node<'a, 'text>);

impl simplecss::Element for Element<'_, '_> {
    fn parent_element(&self) -> Option<Self> {
        self.0.parent_element().map(Self)
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.0.prev_sibling_element().map(Self)
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.0.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator<'_>) -> bool {
        match name {
            ROOT => self.0.parent_element().is_none(),
            _ => self.0.attribute(name).is_some_and(|value| operator.matches(value)),
        }
    }

    fn pseudo_class_matches(&self, class: PseudoClass<'_>) -> bool {
        class == PseudoClass::FirstChild && self.0.prev_sibling_element().is_none()
    }
}
