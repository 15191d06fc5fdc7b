//! Shows a term to a person, without the hints of its quantifiers.

use super::{Head, Leaf, Term};
use farkas_smtlib::print;
use farkas_term::{Op, Role, Sort};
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
                Head::Leaf(Leaf::Var(name, _)) => print::symbol(&mut text, name.as_bytes()),
                Head::Leaf(Leaf::Number(value)) => {
                    let is_real = *term.sort() == crate::Sort::REAL;
                    print::number(&mut text, value, if is_real { Sort::Real } else { Sort::Int });
                }
                _ if term.0.args.is_empty() => text.extend(term.head().bytes()),
                Head::Op(op) if op.is_quantifier() => {
                    let (variables, body) = term.0.args.split_at(term.0.args.len() - 1);
                    let binding = |variable: &Term| match variable.leaf() {
                        Some(Leaf::Var(..)) => format!("({variable} {})", variable.sort()),
                        _ => "?".to_owned(),
                    };
                    let bindings: Vec<_> = variables.iter().map(binding).collect();
                    text.extend(format!("({op} ({})", bindings.join(" ")).bytes());
                    let is_annotated = matches!(body[0].0.head, Head::Op(Op::Annotated));
                    open.push(if is_annotated { &body[0].0.args[..1] } else { body }.iter());
                }
                _ => {
                    text.push(b'(');
                    text.extend(term.head().bytes());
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

impl Term {
    fn head(&self) -> String {
        let symbol = |name: &str| print::symbol_text(name.as_bytes()).into_string();
        let variant = |constructor| self.0.args[0].sort().variant(constructor);
        match self.0.head {
            Head::Op(op) => op.name().to_owned(),
            Head::Function(ref function) => function.to_string(),
            Head::Role(Role::Select) => "select".to_owned(),
            Head::Role(Role::Store) => "store".to_owned(),
            Head::Role(Role::Constant) => format!("(as const {})", self.sort()),
            Head::Role(Role::Constructor(position)) => symbol(&self.sort().variant(position).name),
            Head::Role(Role::Tester(position)) => {
                format!("(_ is {})", symbol(&variant(position).name))
            }
            Head::Role(Role::Selector { constructor, field }) => {
                symbol(&variant(constructor).fields[field as usize].0)
            }
            Head::Role(_) | Head::Leaf(_) | Head::Name(_) => "?".to_owned(),
        }
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
