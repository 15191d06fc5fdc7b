//! Writes terms as SMT-LIB, in space linear in their graph: what occurs twice gets a name.
//!
//! A name for a term with a bound variable holds only in the body that it was given in. So a body is
//! written anew for each other body that it occurs in.

use crate::symbols::Symbols;
use crate::{print, signature};
use farkas_term::{Attribute, Op, Role, TermId, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::io::Write;

/// What is left to write.
enum Piece {
    Text(&'static str),
    /// A term, by its name if it has one.
    Term(TermId),
    /// A term itself.
    Spelled(TermId),
    /// A term inside a quantifier, with names of its own.
    Body(TermId),
    /// The end of those names.
    End,
    /// The start of a `let` for a term in a body.
    Let(TermId),
}

/// Terms to write, and what is shared among them.
pub struct Unparser<'a> {
    terms: &'a Terms,
    /// By variable, its symbol.
    symbols: &'a [Vec<u8>],
    /// The variables and the shared applications, each after those in it.
    leaves: Vec<TermId>,
    shared: Vec<TermId>,
    numbers: FxHashMap<TermId, usize>,
    operators: FxHashSet<Op>,
    /// The variables that quantifiers bind, and all terms that have one.
    open: FxHashSet<TermId>,
    /// What names start with, as no variable or function does.
    prefix: String,
}

impl<'a> Unparser<'a> {
    /// Prepares to write `roots`, given the symbol of each variable, with bars if it needs them.
    pub fn new(terms: &'a Terms, symbols: &'a [Vec<u8>], roots: &[TermId]) -> Unparser<'a> {
        let (order, counts) = occurrences(terms, roots, |_| true);
        let binders = order.iter().filter(|&&term| terms.op(term).is_quantifier());
        let mut open: FxHashSet<_> = binders.flat_map(|&term| terms.bound(term)).copied().collect();
        let is_free = |term| !open.contains(&term) || !symbols[terms.var(term).index()].is_empty();
        let mut leaves: Vec<_> =
            order.iter().copied().filter(|&t| terms.op(t) == Op::Var && is_free(t)).collect();
        leaves.sort_unstable();
        for &term in &order {
            if !open.is_empty() && terms.args(term).iter().any(|arg| open.contains(arg)) {
                open.insert(term);
            }
        }
        let operators = order.iter().map(|&term| terms.op(term)).collect();
        // What has no bound variable can be named once, for all bodies.
        let (_, outer) =
            occurrences(terms, roots, |it| open.contains(&it) && !terms.op(it).is_quantifier());
        let count = |term| {
            if open.contains(term) { outer.get(term).copied().unwrap_or(0) } else { counts[term] }
        };
        let mut named = Vec::new();
        named.extend(order.iter().filter(|&term| is_worth_naming(terms, *term) && count(term) > 1));
        let marks = |symbol: &[u8]| {
            let name = symbol.strip_prefix(b"(as ").unwrap_or(symbol);
            name.iter().filter(|&&byte| byte != b'|').take_while(|&&byte| byte == b'?').count()
        };
        let variables = leaves.iter().map(|&leaf| marks(&symbols[terms.var(leaf).index()]));
        let all = terms.signature();
        let heads = all.functions().map(|function| marks(all.function(function).symbol.as_bytes()));
        let prefix = "?".repeat(1 + variables.chain(heads).max().unwrap_or(0));
        let numbers = named.iter().copied().zip(1..).collect();
        Unparser { terms, symbols, leaves, shared: named, numbers, operators, open, prefix }
    }

    /// Whether each variable that occurs has a symbol, and no operator or function has another
    /// meaning in `scope`.
    pub fn is_readable(&self, scope: &Symbols) -> bool {
        self.leaves.iter().all(|&leaf| !self.symbols[self.terms.var(leaf).index()].is_empty())
            && self.operators.iter().all(|&op| match op {
                Op::Apply(function) => scope.reaches(self.terms, function),
                _ => !scope.hides(op),
            })
    }

    /// Writes the only root as one term, with a `let` for each shared part.
    pub fn closed(&self, out: &mut Vec<u8>, root: TermId) {
        for (&term, number) in self.shared.iter().zip(1..) {
            _ = write!(out, "(let (({}{number} ", self.prefix);
            self.spell(out, term);
            out.extend_from_slice(b")) ");
        }
        self.term(out, root);
        out.resize(out.len() + self.shared.len(), b')');
    }

    /// Declares the store's sorts, and the functions and variables that occur, and defines each
    /// shared part. All of those must have different symbols.
    pub fn preamble(&self, out: &mut Vec<u8>) {
        let (terms, all) = (self.terms, self.terms.signature());
        let sort = |term| all.sort_text(terms.sort(term));
        signature::declare_sorts(out, terms);
        for function in all.functions().filter(|&function| all.role(function) == Role::Free) {
            if self.operators.contains(&Op::Apply(function)) {
                signature::declare_function(out, terms, function);
            }
        }
        for &leaf in &self.leaves {
            out.extend_from_slice(b"(declare-fun ");
            self.term(out, leaf);
            _ = writeln!(out, " () {})", sort(leaf));
        }
        for (&term, number) in self.shared.iter().zip(1..) {
            _ = write!(out, "(define-fun {}{number} () {} ", self.prefix, sort(term));
            self.spell(out, term);
            out.extend_from_slice(b")\n");
        }
    }

    /// Has the preamble declare every function, though no root may apply it.
    pub fn keep_functions(&mut self) {
        self.operators.extend(self.terms.signature().functions().map(Op::Apply));
    }

    /// After the preamble, writes the assertion of a root.
    pub fn assertion(&self, out: &mut Vec<u8>, root: TermId) {
        out.extend_from_slice(b"(assert ");
        self.term(out, root);
        out.extend_from_slice(b")\n");
    }

    fn term(&self, out: &mut Vec<u8>, term: TermId) {
        self.write(out, Piece::Term(term));
    }

    /// Writes a term itself, and its shared parts by name.
    fn spell(&self, out: &mut Vec<u8>, term: TermId) {
        self.write(out, Piece::Spelled(term));
    }

    fn write(&self, out: &mut Vec<u8>, first: Piece) {
        let (mut pieces, mut bodies) = (vec![first], Vec::<FxHashSet<TermId>>::new());
        while let Some(piece) = pieces.pop() {
            match piece {
                Piece::Text(text) => out.extend_from_slice(text.as_bytes()),
                Piece::Term(term) => match (bodies.last(), self.numbers.get(&term)) {
                    (Some(named), _) if named.contains(&term) => self.local_name(out, term),
                    (Some(_), _) if self.open.contains(&term) => self.node(out, term, &mut pieces),
                    (_, Some(number)) => _ = write!(out, "{}{number}", self.prefix),
                    (_, None) => self.node(out, term, &mut pieces),
                },
                Piece::Spelled(term) => self.node(out, term, &mut pieces),
                Piece::Body(body) => bodies.push(self.name_parts(body, &mut pieces)),
                Piece::End => _ = bodies.pop(),
                Piece::Let(term) => {
                    out.extend_from_slice(b"(let ((");
                    self.local_name(out, term);
                    pieces.extend([Piece::Text(")) "), Piece::Spelled(term), Piece::Text(" ")]);
                }
            }
        }
    }

    fn local_name(&self, out: &mut Vec<u8>, term: TermId) {
        _ = write!(out, "{}t{}", self.prefix, term.index());
    }

    /// Schedules a body with a `let` for each part that it shares, and gives those parts.
    fn name_parts(&self, body: TermId, pieces: &mut Vec<Piece>) -> FxHashSet<TermId> {
        let (terms, is_open) = (self.terms, |term| self.open.contains(&term));
        let (mut named, counts) =
            occurrences(terms, &[body], |it| is_open(it) && !terms.op(it).is_quantifier());
        named.retain(|&term| is_open(term) && is_worth_naming(terms, term) && counts[&term] > 1);
        pieces.push(Piece::End);
        pieces.extend(named.iter().map(|_| Piece::Text(")")));
        pieces.push(Piece::Term(body));
        pieces.extend(named.iter().rev().map(|&term| Piece::Let(term)));
        named.into_iter().collect()
    }

    fn variable(&self, out: &mut Vec<u8>, term: TermId) {
        match &self.symbols[self.terms.var(term).index()][..] {
            [] => self.local_name(out, term),
            symbol => out.extend_from_slice(symbol),
        }
    }

    /// Writes the start of a term, and schedules the rest.
    fn node(&self, out: &mut Vec<u8>, term: TermId, pieces: &mut Vec<Piece>) {
        let (terms, op, mut args) = (self.terms, self.terms.op(term), self.terms.args(term));
        match (op, terms.constant(term)) {
            (Op::Var, _) => return self.variable(out, term),
            (Op::Number, Some(value)) => return print::number(out, value, terms.sort(term)),
            _ if args.is_empty() => return out.extend_from_slice(terms.symbol(op).as_bytes()),
            (Op::Forall | Op::Exists, _) => return self.quantifier(out, term, pieces),
            (Op::Divisible, _) => {
                _ = write!(out, "((_ {op} {})", terms.constant(args[0]).expect("an index"));
                args = &args[1..];
            }
            _ => _ = write!(out, "({}", terms.symbol(op)),
        }
        pieces.push(Piece::Text(")"));
        pieces.extend(args.iter().rev().flat_map(|&arg| [Piece::Term(arg), Piece::Text(" ")]));
    }

    fn quantifier(&self, out: &mut Vec<u8>, term: TermId, pieces: &mut Vec<Piece>) {
        let terms = self.terms;
        _ = write!(out, "({} (", terms.op(term));
        for (position, &variable) in terms.bound(term).iter().enumerate() {
            out.extend_from_slice(if position == 0 { b"(" } else { b" (" });
            self.variable(out, variable);
            _ = write!(out, " {})", terms.signature().sort_text(terms.sort(variable)));
        }
        let mut rest = vec![Piece::Body(terms.body(term))];
        for pattern in terms.attributes(term, Attribute::Pattern) {
            let spaces = [" :pattern ("].into_iter().chain(std::iter::repeat(" "));
            rest.extend(
                spaces.zip(pattern).flat_map(|(it, &term)| [Piece::Text(it), Piece::Body(term)]),
            );
            rest.push(Piece::Text(")"));
        }
        for (kind, keyword) in
            [(Attribute::NoPattern, " :no-pattern "), (Attribute::Weight, " :weight ")]
        {
            rest.extend(
                terms
                    .attributes(term, kind)
                    .flat_map(|it| [Piece::Text(keyword), Piece::Body(it[0])]),
            );
        }
        let (open, close) = if rest.len() > 1 { (") (! ", "))") } else { (") ", ")") };
        out.extend_from_slice(open.as_bytes());
        pieces.push(Piece::Text(close));
        pieces.extend(rest.into_iter().rev());
    }
}

/// The subterms of `roots`, each after those in it, and how often each occurs. Only the arguments of
/// the terms that it `enters` count.
fn occurrences(
    terms: &Terms,
    roots: &[TermId],
    enters: impl Fn(TermId) -> bool,
) -> (Vec<TermId>, FxHashMap<TermId, u32>) {
    let (mut counts, mut order) = (FxHashMap::<TermId, u32>::default(), Vec::new());
    let mut open = vec![(None, roots.iter())];
    while let Some((parent, args)) = open.last_mut() {
        let Some(&term) = args.next() else {
            order.extend(*parent);
            open.pop();
            continue;
        };
        let count = counts.entry(term).or_default();
        *count = count.saturating_add(1);
        if *count == 1 {
            open.push((Some(term), if enters(term) { terms.args(term) } else { &[] }.iter()));
        }
    }
    (order, counts)
}

/// A name would be no shorter than one operator on leaves, and an attribute is no term of SMT-LIB.
fn is_worth_naming(terms: &Terms, term: TermId) -> bool {
    let args = terms.args(term);
    let is_small = args.len() <= 2 && args.iter().all(|&arg| terms.args(arg).is_empty());
    !is_small && !matches!(terms.op(term), Op::Annotated | Op::Attribute(_))
}
