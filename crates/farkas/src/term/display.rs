//! Shows a term to a person.

use super::{Head, Leaf, Term};
use farkas_smtlib::print;
use std::fmt;

/// Subterms beyond so many are left out: written as a tree, a small graph can be endless.
const MOST_SUBTERMS: usize = 1000;

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        let mut open = Vec::new();
        let mut next = Some(self);
        let mut shown = 0;
        while let Some(term) = next {
            shown += 1;
            match &term.0.head {
                _ if shown > MOST_SUBTERMS => {
                    text.extend_from_slice(b"...");
                    text.resize(text.len() + open.len(), b')');
                    break;
                }
                Head::Leaf(Leaf::Var(_, name)) => print::symbol(&mut text, name.as_bytes()),
                Head::Leaf(Leaf::Number(sort, value)) => print::number(&mut text, value, *sort),
                Head::Op(op) if term.0.args.is_empty() => text.extend(op.name().bytes()),
                Head::Op(op) if op.is_quantifier() => {
                    let (variables, body) = term.0.args.split_at(term.0.args.len() - 1);
                    let binding = |variable: &Term| match variable.leaf() {
                        Some(Leaf::Var(sort, _)) => format!("({variable} {sort})"),
                        _ => "?".to_owned(),
                    };
                    let bindings: Vec<_> = variables.iter().map(binding).collect();
                    text.extend(format!("({op} ({})", bindings.join(" ")).bytes());
                    open.push(body.iter());
                }
                Head::Op(op) => {
                    text.push(b'(');
                    text.extend(op.name().bytes());
                    open.push(term.0.args.iter());
                }
            }
            next = None;
            while let (None, Some(args)) = (next, open.last_mut()) {
                next = args.next();
                text.push(if next.is_some() { b' ' } else { b')' });
                open.truncate(open.len() - usize::from(next.is_none()));
            }
        }
        f.pad(&String::from_utf8_lossy(&text))
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
