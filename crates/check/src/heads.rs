//! Finds the function that the head of an application stands for, and the sort that a text does.
//!
//! A head is a name, or a phrase in parentheses such as `(_ is cons)` and `(as nil (List Int))`. Some
//! stand for one function in each of many sorts, as `select` does, and then the arguments decide.
//!
//! A wrong choice here cannot make a wrong proof pass: the rules look at the functions themselves,
//! and an `assume` must match a premise.

use crate::error::{Outcome, wrong};
use crate::lexer::{Lexer, Token, is_number};
use crate::store::Store;
use farkas_term::{FunctionId, Role, Sort, TermId, Terms};
use rustc_hash::FxHashMap;

/// A head that has at least one function.
#[derive(Clone, Copy)]
pub struct Head {
    group: usize,
    /// Between bars, a name such as `select` means what the problem has declared under it.
    is_quoted: bool,
}

#[derive(Default)]
pub struct Heads {
    /// By name or [`phrase`], its place in `groups`.
    places: FxHashMap<Vec<u8>, usize>,
    /// The functions with one head, oldest first.
    groups: Vec<Vec<FunctionId>>,
    /// By key, the newest sort.
    sorts: FxHashMap<Vec<u8>, Sort>,
}

impl Heads {
    pub fn new(store: &Store) -> Outcome<Heads> {
        let (terms, mut heads) = (&store.terms, Heads::default());
        for function in terms.signature().functions() {
            let symbol = terms.signature().function(function).symbol.to_string();
            let mut texts = vec![symbol];
            texts.extend(qualified(terms, function).filter(|text| *text != texts[0]));
            for text in texts {
                store.spend(64 + text.len())?;
                let place = *heads.places.entry(key(&text)?).or_insert(heads.groups.len());
                heads.groups.resize_with(heads.groups.len().max(place + 1), Vec::new);
                heads.groups[place].push(function);
            }
        }
        for sort in [Sort::Bool, Sort::Int, Sort::Real].into_iter().chain(terms.signature().sorts())
        {
            let text = terms.signature().sort_text(sort);
            store.spend(64 + text.len())?;
            heads.sorts.insert(key(text)?, sort);
        }
        Ok(heads)
    }

    /// The sort with a [`key`].
    pub fn sort(&self, key: &[u8]) -> Outcome<Sort> {
        self.sorts.get(key).copied().ok_or_else(|| wrong("the problem has no such sort"))
    }

    /// The head with a name, or with the key of a [`phrase`].
    pub fn find(&self, key: &[u8], is_quoted: bool) -> Option<Head> {
        self.places.get(key).map(|&group| Head { group, is_quoted })
    }

    /// The newest function of a head that takes some arguments. If none does, any, whose application
    /// will then say what is wrong.
    pub fn choose(&self, store: &Store, head: Head, args: &[TermId]) -> Outcome<FunctionId> {
        let (group, terms) = (&self.groups[head.group], &store.terms);
        store.spend(4 * group.len())?;
        let takes_them = |function: &&FunctionId| {
            let domain = &terms.signature().function(**function).domain;
            domain.len() == args.len()
                && args.iter().zip(domain).all(|(&arg, &sort)| terms.sort(arg).fits(sort))
        };
        let is_preferred = |function: &&FunctionId| {
            let is_declared = matches!(
                terms.signature().role(**function),
                Role::Free | Role::Constructor(_) | Role::Selector { .. }
            );
            is_declared == head.is_quoted
        };
        Ok(*group.iter().filter(takes_them).max_by_key(is_preferred).unwrap_or(&group[0]))
    }
}

/// For a constructor, its head with `as`.
fn qualified(terms: &Terms, function: FunctionId) -> Option<String> {
    let (signature, sort) = (terms.signature(), terms.signature().function(function).range);
    let Role::Constructor(number) = signature.role(function) else { return None };
    let name = &terms.declaration(signature.family(sort)?.0)?.variants[number as usize].symbol;
    Some(format!("(as {name} {})", signature.sort_text(sort)))
}

/// The key of a head or a sort, from its text.
pub fn key(text: &str) -> Outcome<Vec<u8>> {
    read_key(&mut Lexer { text: text.as_bytes(), offset: 0 })
}

/// The same for the one that comes next.
pub fn read_key(lexer: &mut Lexer) -> Outcome<Vec<u8>> {
    match lexer.next() {
        Token::Open => phrase(lexer.next(), lexer),
        token => token.symbol().map(Vec::from),
    }
}

/// Reads from the first token after a parenthesis to the one that closes it. The key that this gives
/// does not depend on spacing or on bars, and is no name.
pub fn phrase<'a>(mut token: Token<'a>, lexer: &mut Lexer<'a>) -> Outcome<Vec<u8>> {
    let (mut key, mut depth) = (Vec::new(), 1_usize);
    loop {
        match token {
            Token::Open | Token::Close => {
                depth = if token == Token::Open { depth + 1 } else { depth - 1 };
                key.extend(if token == Token::Open { b"|(" } else { b"|)" });
            }
            Token::Word(index) if is_number(index) => key.extend([b"|#", index].concat()),
            _ => key.extend([b"| ", token.symbol()?].concat()),
        }
        if depth == 0 {
            return Ok(key);
        }
        token = lexer.next();
    }
}
