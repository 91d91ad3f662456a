//! Which declaration wins for each property of an element, and what its children inherit.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use super::calc::MAX_NESTING;
use super::colour::{self, Surroundings};
use super::sheet::Declaration;
use super::tokens::{bracketed, split, words};
use super::value;

/// Custom properties can name each other, and so grow without bound. This many bytes of them may
/// be looked through for one value.
const MAX_EXPANSION: usize = 1 << 16;

/// What an element inherits and adds to.
pub struct Scope<'a> {
    parent: Option<&'a Scope<'a>>,
    /// The element's own custom properties, as they are written.
    custom: HashMap<&'a str, &'a str>,
    pub around: Surroundings,
}

pub fn find_variable(text: &str) -> Option<usize> {
    text.as_bytes().windows(4).position(|four| four.eq_ignore_ascii_case(b"var("))
}

impl<'a> Scope<'a> {
    pub fn root(around: Surroundings) -> Self {
        Self { parent: None, custom: HashMap::new(), around }
    }

    /// The scope of a child that has these declarations, the weakest first, and its properties.
    pub fn child(&'a self, mut all: Vec<Declaration<'a>>) -> (Self, Vec<(String, String)>) {
        all.sort_by_key(|one| one.is_important);
        let custom = all.iter().filter(|one| one.name.starts_with("--"));
        let custom = custom.map(|one| (one.name, one.value)).collect();
        let mut scope = Self { parent: Some(self), custom, around: self.around };
        let mut by_name = BTreeMap::<String, Vec<_>>::new();
        for (order, one) in all.iter().enumerate().filter(|(_, one)| !one.name.starts_with("--")) {
            by_name.entry(one.name.to_ascii_lowercase()).or_default().push((order, one.value));
        }
        let winner = |scope: &Self, name: &str| scope.winner(name, by_name.get(name)?);
        if let Some((_, schemes)) = winner(&scope, "color-scheme") {
            scope.around.is_dark =
                words(&schemes).contains(&"dark") && !words(&schemes).contains(&"light");
        }
        // Within `color` itself, the current colour is the inherited one.
        let own = winner(&scope, "color").and_then(|(_, own)| colour::parse(&own, scope.around));
        scope.around.current = own.unwrap_or(scope.around.current);
        let mut found = Vec::from_iter(own.map(|own| (0, "color".into(), colour::to_hex(own))));
        for name in by_name.keys().filter(|name| *name != "color") {
            found.extend(winner(&scope, name).map(|(order, value)| (order, name.clone(), value)));
        }
        // A shorthand such as `font` sets others, so the order still matters.
        found.sort();
        (scope, found.into_iter().map(|(_, name, value)| (name, value)).collect())
    }

    /// The last value that is understood. One with a variable is never passed over: if it then
    /// makes no sense, the property is left unset.
    fn winner(&self, name: &str, values: &[(usize, &str)]) -> Option<(usize, String)> {
        for &(order, written) in values.iter().rev() {
            let value = self.substitute(written, 0, &mut { MAX_EXPANSION })?;
            if ["unset", "revert", "revert-layer"]
                .iter()
                .any(|word| value.eq_ignore_ascii_case(word))
            {
                return None;
            }
            let resolved = value::resolve(name, value.trim(), self.around);
            if resolved.is_some() || matches!(value, Cow::Owned(_)) {
                return resolved.map(|resolved| (order, resolved.into()));
            }
        }
        None
    }

    /// `None` if a variable has no value and no fallback.
    pub fn expand<'t>(&self, text: &'t str) -> Option<Cow<'t, str>> {
        self.substitute(text, 0, &mut { MAX_EXPANSION })
    }

    fn substitute<'t>(
        &self,
        text: &'t str,
        depth: usize,
        room: &mut usize,
    ) -> Option<Cow<'t, str>> {
        let (mut done, mut rest) = (String::new(), text);
        while let Some(at) = find_variable(rest) {
            let (arguments, after) = bracketed(&rest[at + 3..]).filter(|_| depth < MAX_NESTING)?;
            *room = room.checked_sub(arguments.len() + 1)?;
            let name = split(arguments, |c| c == ',')[0];
            let fallback =
                |room: &mut usize| self.substitute(arguments.split_once(',')?.1, depth + 1, room);
            let value = self.variable(name, depth, room).or_else(|| fallback(room))?;
            done.extend([&rest[..at], &value]);
            rest = after;
        }
        Some(if rest.len() == text.len() { text.into() } else { (done + rest).into() })
    }

    /// Variables within a custom property have the values of the element that declares it.
    fn variable(&self, name: &str, depth: usize, room: &mut usize) -> Option<Cow<'a, str>> {
        let mut scopes = std::iter::successors(Some(self), |scope| scope.parent);
        let (scope, value) = scopes.find_map(|scope| {
            let value = *scope.custom.get(name)?;
            (!matches!(value, "inherit" | "unset")).then_some((scope, value))
        })?;
        *room = room.checked_sub(value.len()).filter(|_| value != "initial")?;
        scope.substitute(value, depth + 1, room)
    }
}
