//! The CSS that today's design tools write, and that the renderer does not know.
//!
//! A document that has any is written out again, with the winning value of each property in plain
//! form on each element. Other documents go to the renderer as they are.

mod calc;
mod cascade;
mod colour;
mod sheet;
mod tokens;
mod value;

use std::borrow::Cow;
use std::collections::HashMap;

use resvg::usvg::roxmltree::{Document, NS_XML_URI, Node, NodeId};

use self::cascade::{Scope, find_variable};
use self::colour::Surroundings;
use self::sheet::{Declaration, Sheet, declarations};
use self::tokens::{contains_ignoring_case, without_comments};
use super::references::MAX_DEPTH;
use super::text::{MAX_TEXT, too_much_text};
use crate::codec::Result;
use crate::pixels::Rgba;

const SVG: &str = "http://www.w3.org/2000/svg";
const XLINK: &str = "http://www.w3.org/1999/xlink";

/// The attributes that are properties too, among those that are checked.
fn is_checked(name: &str) -> bool {
    const STARTS: [&str; 4] = ["fill", "stroke", "stop-", "flood-"];
    const OTHERS: [&str; 8] = [
        "color",
        "lighting-color",
        "opacity",
        "font-size",
        "clip-rule",
        "text-anchor",
        "visibility",
        "filter",
    ];
    STARTS.iter().any(|start| name.starts_with(start)) || OTHERS.contains(&name)
}

fn attribute_declarations<'a>(node: Node<'a, '_>) -> impl Iterator<Item = Declaration<'a>> {
    let checked =
        node.attributes().filter(|one| one.namespace().is_none() && is_checked(one.name()));
    checked.map(|one| Declaration {
        name: one.name(),
        value: one.value().trim(),
        is_important: false,
    })
}

fn is_plain(Declaration { name, value, .. }: Declaration<'_>) -> bool {
    let resolved = value::resolve(name, value, Surroundings { current: [0; 4], is_dark: false });
    matches!(resolved, Some(Cow::Borrowed(_)))
        && find_variable(value).is_none()
        && !name.contains(|c: char| c.is_ascii_uppercase())
        && !name.starts_with("--")
}

/// The document in plain form; `None` if it is so already. `current` is the root's `color`.
pub fn simplify(document: &Document<'_>, current: Option<Rgba>) -> Result<Option<String>> {
    let is_css = |node: &Node<'_, '_>| {
        node.has_tag_name("style") && matches!(node.attribute("type"), None | Some("" | "text/css"))
    };
    let texts = document.descendants().filter(is_css).flat_map(|style| style.children());
    let written = without_comments(
        &texts.filter(Node::is_text).filter_map(|text| text.text()).collect::<String>(),
    );
    let rules = written.replace(":root", &format!("[{}]", sheet::ROOT));
    let sheet = Sheet::parse(&rules);
    let current = current.filter(|_| contains_ignoring_case(document.input_text(), "currentcolor"));
    let has_plain_style = |node: Node<'_, '_>| {
        attribute_declarations(node).all(is_plain)
            && node.attribute("style").is_none_or(|style| declarations(style).all(is_plain))
    };
    if current.is_none()
        && !sheet.has_conditions
        && rules == written
        && sheet.blocks.iter().flatten().copied().all(is_plain)
        && document.descendants().all(has_plain_style)
    {
        return Ok(None);
    }

    let depends_on_use = ["var(", "currentcolor", "color-scheme"]
        .map(|word| contains_ignoring_case(document.input_text(), word));
    let by_id = document.descendants().filter(|_| depends_on_use.contains(&true));
    let by_id = by_id.rev().filter_map(|node| Some((node.attribute("id")?, node))).collect();
    let mut writer =
        Writer { sheet: &sheet, by_id, copies: Vec::new(), copies_len: 0, open: Vec::new() };
    let scope =
        Scope::root(Surroundings { current: current.unwrap_or([0, 0, 0, 0xff]), is_dark: false });
    let mut text = String::new();
    writer.element(document.root_element(), &scope, Identity::Own, &mut text)?;
    Ok(Some(text))
}

#[derive(Clone, Copy)]
enum Identity<'a> {
    Own,
    /// A copy made for one `use`, with the name that this refers to it by.
    Copy(&'a str),
    WithinCopy,
}

struct Writer<'a, 'text> {
    sheet: &'a Sheet<'a>,
    /// Empty if nothing can look different from one `use` to the next.
    by_id: HashMap<&'a str, Node<'a, 'text>>,
    /// What each `use` shows, since that inherits custom properties from it.
    copies: Vec<String>,
    copies_len: usize,
    /// The elements being written, outermost first.
    open: Vec<NodeId>,
}

fn escape(text: &str, out: &mut String) {
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            _ => out.push(c),
        }
    }
}

fn attribute(name: &str, value: &str, out: &mut String) {
    out.extend([" ", name, "=\""]);
    escape(value, out);
    out.push('"');
}

impl<'a, 'text> Writer<'a, 'text> {
    /// Writes a copy of what `link` names, as it looks in `scope`, and gives the link to that.
    fn copy(&mut self, link: &str, scope: &Scope<'_>) -> Result<Option<String>> {
        let target = link.trim().strip_prefix('#').and_then(|id| self.by_id.get(id)).copied();
        let Some(target) = target.filter(|target| !self.open.contains(&target.id())) else {
            return Ok(None);
        };
        let (at, mut text) = (self.copies.len(), String::new());
        let name = format!("ferrotype-copy-{at}");
        self.copies.push(String::new());
        self.element(target, scope, Identity::Copy(&name), &mut text)?;
        self.copies_len += text.len();
        self.copies[at] = text;
        Ok(Some(format!("#{name}")))
    }

    fn attributes(
        &mut self,
        node: Node<'a, 'text>,
        scope: &Scope<'_>,
        identity: Identity<'_>,
        out: &mut String,
    ) -> Result<()> {
        if let Identity::Copy(name) = identity {
            attribute("id", name, out);
        }
        let link = node
            .attributes()
            .filter(|one| one.name() == "href" && matches!(one.namespace(), None | Some(XLINK)));
        if let Some(link) = link.min_by_key(|one| one.namespace()) {
            let copy =
                if node.has_tag_name("use") { self.copy(link.value(), scope)? } else { None };
            attribute("href", copy.as_deref().unwrap_or(link.value()), out);
        }
        for one in node.attributes() {
            match (one.namespace(), one.name()) {
                (None, "id") if !matches!(identity, Identity::Own) => {}
                (None, "class" | "href" | "style") => {}
                (None, name) if !is_checked(name) => {
                    scope
                        .expand(one.value())
                        .into_iter()
                        .for_each(|value| attribute(name, &value, out));
                }
                (Some(NS_XML_URI), name) => attribute(&format!("xml:{name}"), one.value(), out),
                _ => {}
            }
        }
        Ok(())
    }

    fn element(
        &mut self,
        node: Node<'a, 'text>,
        outer: &Scope<'_>,
        identity: Identity<'_>,
        out: &mut String,
    ) -> Result<()> {
        let (name, is_root) = (node.tag_name().name(), self.open.is_empty());
        if out.len() + self.copies_len > MAX_TEXT {
            return Err(too_much_text());
        }
        let is_drawn = matches!(node.tag_name().namespace(), None | Some(SVG)) && name != "style";
        if !(is_drawn || is_root) || self.open.len() > MAX_DEPTH as usize {
            return Ok(());
        }
        let inline = without_comments(node.attribute("style").unwrap_or_default());
        let all = attribute_declarations(node)
            .chain(self.sheet.matching(node))
            .chain(declarations(&inline));
        let (scope, mut properties) = outer.child(all.collect());
        self.open.push(node.id());
        out.extend(["<", name]);
        if is_root {
            attribute("xmlns", SVG, out);
            properties.push(("color".into(), colour::to_hex(scope.around.current)));
        }
        self.attributes(node, &scope, identity, out)?;
        // The renderer gives up on a style at the first value that it cannot cut into words.
        properties.sort_by_key(|(_, value)| value.matches('(').count() > 1);
        let style: String =
            properties.iter().map(|(name, value)| format!("{name}:{value};")).collect();
        attribute("style", &style, out);
        out.push('>');
        let inner = if matches!(identity, Identity::Own) { identity } else { Identity::WithinCopy };
        for child in node.children() {
            match child.text().filter(|_| child.is_text()) {
                Some(text) => escape(text, out),
                None if child.is_element() => self.element(child, &scope, inner, out)?,
                None => {}
            }
        }
        self.open.pop();
        if is_root {
            out.extend(["<defs>", &self.copies.concat(), "</defs>"]);
        }
        out.extend(["</", name, ">"]);
        Ok(())
    }
}
