//! Writes terms as SMT-LIB, in space linear in their graph: what occurs twice gets a name. Under a
//! quantifier that names a function of the bound variables. Attributes are left out.

use crate::symbols::Symbols;
use crate::{print, signature};
use farkas_term::{Op, Role, TermId, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::io::Write;

/// Terms to write, and what is shared among them.
pub struct Unparser<'a> {
    terms: &'a Terms,
    /// By variable, its symbol.
    symbols: &'a [Vec<u8>],
    /// The variables and the shared applications, each after those in it.
    leaves: Vec<TermId>,
    shared: Vec<TermId>,
    numbers: FxHashMap<TermId, usize>,
    /// For each term that has any, the free variables in it that some quantifier binds.
    parameters: FxHashMap<TermId, Vec<TermId>>,
    operators: FxHashSet<Op>,
    /// What names start with, as no variable or function does.
    prefix: String,
}

/// Finds [`Unparser::parameters`] among terms that come after their arguments.
fn parameters(terms: &Terms, order: &[TermId]) -> FxHashMap<TermId, Vec<TermId>> {
    let bound = |term| if terms.op(term).is_quantifier() { terms.bound(term) } else { &[] };
    let variables = order.iter().flat_map(|&term| bound(term));
    let mut found: FxHashMap<_, _> = variables.map(|&it| (it, vec![it])).collect();
    for &term in order {
        let inner = terms.args(term).iter().filter_map(|arg| found.get(arg)).flatten();
        let mut free: Vec<_> = inner.copied().filter(|it| !bound(term).contains(it)).collect();
        free.sort_unstable();
        free.dedup();
        found.extend((!free.is_empty()).then_some((term, free)));
    }
    found
}

impl<'a> Unparser<'a> {
    /// Prepares to write `roots`, given the symbol of each variable, with bars if it needs them.
    pub fn new(terms: &'a Terms, symbols: &'a [Vec<u8>], roots: &[TermId]) -> Unparser<'a> {
        let (mut counts, mut order) = (FxHashMap::<TermId, u32>::default(), Vec::new());
        let mut open = vec![(TermId::TRUE, roots.iter())];
        while let Some((parent, args)) = open.last_mut() {
            let Some(&term) = args.next() else {
                order.push(*parent);
                open.pop();
                continue;
            };
            let count = counts.entry(term).or_default();
            *count = count.saturating_add(1);
            if *count == 1 {
                open.push((term, terms.args(term).iter()));
            }
        }
        let mut leaves: Vec<_> =
            order.iter().copied().filter(|&t| terms.op(t) == Op::Var).collect();
        leaves.sort_unstable();
        let operators = order.iter().map(|&term| terms.op(term)).collect();
        let parameters = parameters(terms, &order);
        order.retain(|&term| !matches!(terms.op(term), Op::Annotated | Op::Attribute(_)));
        // A name would be no shorter than one operator on leaves.
        let is_small = |term| {
            let args = terms.args(term);
            args.len() <= 2 && args.iter().all(|&arg| terms.args(arg).is_empty())
        };
        order.retain(|&term| !is_small(term) && counts[&term] > 1);
        let marks = |symbol: &[u8]| {
            let name = symbol.strip_prefix(b"(as ").unwrap_or(symbol);
            name.iter().filter(|&&byte| byte != b'|').take_while(|&&byte| byte == b'?').count()
        };
        let variables = leaves.iter().map(|&leaf| marks(&symbols[terms.var(leaf).index()]));
        let all = terms.signature();
        let heads = all.functions().map(|function| marks(all.function(function).symbol.as_bytes()));
        let prefix = "?".repeat(1 + variables.chain(heads).max().unwrap_or(0));
        let numbers = order.iter().copied().zip(1..).collect();
        Unparser { terms, symbols, leaves, shared: order, numbers, parameters, operators, prefix }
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

    /// Writes the only root as one term, with a `let` for each shared part. It must have no quantifier.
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
            _ = write!(out, "(define-fun {}{number} ", self.prefix);
            self.sorted_variables(out, self.parameters.get(&term).map_or(&[], Vec::as_slice));
            _ = write!(out, " {} ", sort(term));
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
        match self.numbers.get(&term) {
            Some(&number) => self.name(out, term, number),
            None => self.spell(out, term),
        }
    }

    fn name(&self, out: &mut Vec<u8>, term: TermId, number: usize) {
        let Some(parameters) = self.parameters.get(&term) else {
            _ = write!(out, "{}{number}", self.prefix);
            return;
        };
        _ = write!(out, "({}{number}", self.prefix);
        for &variable in parameters {
            out.push(b' ');
            out.extend_from_slice(&self.symbols[self.terms.var(variable).index()]);
        }
        out.push(b')');
    }

    fn sorted_variables(&self, out: &mut Vec<u8>, variables: &[TermId]) {
        out.push(b'(');
        for (position, &variable) in variables.iter().enumerate() {
            out.extend_from_slice(if position == 0 { b"(" } else { b" (" });
            out.extend_from_slice(&self.symbols[self.terms.var(variable).index()]);
            _ = write!(out, " {})", self.terms.signature().sort_text(self.terms.sort(variable)));
        }
        out.push(b')');
    }

    /// Writes a term itself, and its shared parts by name.
    fn spell(&self, out: &mut Vec<u8>, root: TermId) {
        let (terms, mut open, mut next) = (self.terms, Vec::new(), Some(root));
        while let Some(term) = next.take() {
            let (op, args) = (terms.op(term), terms.args(term));
            match (op, self.numbers.get(&term).filter(|_| term != root), terms.constant(term)) {
                (_, Some(&number), _) => self.name(out, term, number),
                (Op::Annotated, ..) => {
                    next = Some(args[0]);
                    continue;
                }
                (Op::Forall | Op::Exists, ..) => {
                    _ = write!(out, "({op} ");
                    self.sorted_variables(out, terms.bound(term));
                    open.push(args[args.len() - 1..].iter());
                }
                (Op::Var, ..) => out.extend_from_slice(&self.symbols[terms.var(term).index()]),
                (Op::Number, _, Some(value)) => print::number(out, value, terms.sort(term)),
                _ if args.is_empty() => out.extend_from_slice(terms.symbol(op).as_bytes()),
                (Op::Divisible, ..) => {
                    _ = write!(out, "((_ {op} {})", terms.constant(args[0]).expect("an index"));
                    open.push(args[1..].iter());
                }
                _ => {
                    _ = write!(out, "({}", terms.symbol(op));
                    open.push(args.iter());
                }
            }
            while let (None, Some(args)) = (next, open.last_mut()) {
                next = args.next().copied();
                out.push(if next.is_some() { b' ' } else { b')' });
                open.truncate(open.len() - usize::from(next.is_none()));
            }
        }
    }
}
