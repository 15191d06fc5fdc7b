//! The store of terms: its layout, its accessors, sharing and truncation.
//!
//! Terms are hash-consed: before one is made, the store looks for an equal one. So a formula is a
//! graph without repeated parts, and comparing two terms is comparing two numbers.
//!
//! Most terms need no hashing for that. A parser makes `(not p)` directly after `p`, and while `p`
//! is the newest term nothing can have it as an argument yet. Such a term is not entered in the
//! hash table: a later look-up finds it by trying the term that follows the newest argument.

use crate::{Declaration, Family, FunctionId, Op, Signature, Size, Sort};
use farkas_base::{Index, hash};
use farkas_num::Rat;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::sync::Arc;

/// A term in a [`Terms`]. Identifiers are dense, and a term's arguments are smaller than it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(u32);

impl TermId {
    pub(crate) fn from_index(index: usize) -> TermId {
        TermId(index as u32)
    }

    /// The constant `false` of every store.
    pub const FALSE: TermId = TermId(0);
    /// The constant `true` of every store.
    pub const TRUE: TermId = TermId(1);

    /// The position of the term, below [`Terms::len`].
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A variable in a [`Terms`]. Identifiers are dense.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VarId(u32);

impl VarId {
    /// The variable at a position below [`Terms::var_count`].
    #[inline]
    pub fn from_index(index: usize) -> VarId {
        VarId(index as u32)
    }

    /// The position of the variable, below [`Terms::var_count`].
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a term's value depends on. A term depends on the most that any argument does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Dependence {
    Constant,
    /// Variables, functions, or the result of a division by zero.
    Model,
    /// The same, under a quantifier somewhere.
    Quantifier,
    Parameters,
}

/// The value of a constant term.
pub(crate) enum Folded {
    Truth(bool),
    Number(Rat),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub op: Op,
    pub sort: Sort,
    pub dependence: Dependence,
    /// How often the term occurs as an argument. Once at the maximum it stays there.
    pub uses: u8,
    /// Whether it contains no function, no object and nothing nonlinear.
    is_arithmetic: bool,
    /// Where its arguments end in `Terms::args`. They start where those of the node before end.
    end: u32,
    /// A variable's index, a constant number's index in `Terms::numbers`, or a constant truth.
    payload: u32,
}

/// The size of a store at some moment, to return to with [`Terms::truncate`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mark {
    terms: u32,
    declarations: u32,
    sorts: u32,
    functions: u32,
}

/// A store in which equal terms have equal identifiers.
///
/// Invariants, which debug builds assert where terms are added and removed:
/// - A term's arguments are older than it. So increasing order is a topological order, and what is
///   left after a truncation refers to nothing that was removed.
/// - `args`, `numbers` and `vars` are in the order of the nodes that own their entries, so the newest
///   node owns the last of them.
/// - A term's `uses` counts its occurrences in `args`, unless it has saturated.
#[derive(Clone, Debug)]
pub struct Terms {
    nodes: Vec<Node>,
    args: Vec<TermId>,
    numbers: Vec<Rat>,
    /// The total size of `numbers`.
    constant_bits: u64,
    /// The size of the largest that there has been.
    largest_bits: u64,
    vars: Vec<TermId>,
    /// Numbers, and applications that do not directly follow an argument, with their hashes.
    table: Index<TermId>,
    /// The names of quantifiers. They outlive their scopes.
    pub(crate) names: IndexSet<Box<str>, FxBuildHasher>,
    /// The axiom of each recursive function, oldest first.
    pub(crate) definitions: IndexMap<FunctionId, TermId, FxBuildHasher>,
    /// The sorts of other theories by their texts, oldest first.
    pub(crate) foreign: IndexMap<Box<str>, (Sort, Size), FxBuildHasher>,
    /// The first division by zero.
    pub(crate) oldest_by_zero: Option<TermId>,
    pub(crate) signature: Signature,
    pub(crate) declarations: Vec<Arc<Declaration>>,
    /// The index of the first declaration that is one of a datatype.
    pub(crate) oldest_datatype: Option<u32>,
    /// Each sort of the signature, under its family and arguments.
    pub(crate) instances: FxHashMap<(Family, Box<[Sort]>), Sort>,
}

impl Default for Terms {
    fn default() -> Terms {
        let mut terms = Terms {
            nodes: Vec::new(),
            args: Vec::new(),
            numbers: Vec::new(),
            constant_bits: 0,
            largest_bits: 0,
            vars: Vec::new(),
            table: Index::default(),
            names: IndexSet::default(),
            definitions: IndexMap::default(),
            foreign: IndexMap::default(),
            oldest_by_zero: None,
            signature: Signature::default(),
            declarations: Vec::new(),
            oldest_datatype: None,
            instances: FxHashMap::default(),
        };
        terms.push(Op::False, Sort::Bool, Dependence::Constant, &[], 0);
        terms.push(Op::True, Sort::Bool, Dependence::Constant, &[], 1);
        terms
    }
}

impl Terms {
    /// A store that holds only `true` and `false`.
    pub fn new() -> Terms {
        Terms::default()
    }

    /// The number of terms.
    #[inline]
    #[expect(clippy::len_without_is_empty, reason = "a store always holds true and false")]
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The operator at the root of a term.
    #[inline]
    pub fn op(&self, term: TermId) -> Op {
        self.node(term).op
    }

    /// The sort of a term.
    #[inline]
    pub fn sort(&self, term: TermId) -> Sort {
        self.node(term).sort
    }

    /// The arguments of a term; none for a leaf.
    #[inline]
    pub fn args(&self, term: TermId) -> &[TermId] {
        &self.args[self.start(term)..self.node(term).end as usize]
    }

    /// The sorts and functions beyond arithmetic.
    #[inline]
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// Whether a term has nothing but formulas, numbers and their linear operators in it.
    #[inline]
    pub fn is_arithmetic(&self, term: TermId) -> bool {
        self.node(term).is_arithmetic
    }

    /// The variable of a term whose operator is [`Op::Var`].
    #[inline]
    pub fn var(&self, term: TermId) -> VarId {
        debug_assert_eq!(self.op(term), Op::Var);
        VarId(self.node(term).payload)
    }

    /// The number of variables, the parameters of definitions included.
    #[inline]
    pub fn var_count(&self) -> usize {
        self.vars.len()
    }

    /// The term that consists of a variable.
    #[inline]
    pub fn var_term(&self, var: VarId) -> TermId {
        self.vars[var.index()]
    }

    /// The value of a numeric term that has no variable and no division by zero in it.
    #[inline]
    pub fn constant(&self, term: TermId) -> Option<&Rat> {
        let node = self.node(term);
        let known = node.dependence == Dependence::Constant && node.sort.is_numeric();
        known.then(|| &self.numbers[node.payload as usize])
    }

    /// The size of [`Terms::constant`], or 0.
    #[inline]
    pub fn bits(&self, term: TermId) -> u64 {
        self.constant(term).map_or(0, Rat::bits)
    }

    /// The value of a formula that has no variable and no division by zero in it.
    #[inline]
    pub fn truth(&self, term: TermId) -> Option<bool> {
        let node = self.node(term);
        let known = node.dependence == Dependence::Constant && node.sort == Sort::Bool;
        known.then_some(node.payload != 0)
    }

    /// Whether a term occurs more than once as an argument.
    #[inline]
    pub fn is_shared(&self, term: TermId) -> bool {
        self.node(term).uses > 1
    }

    /// Whether a term contains a [parameter](Terms::new_parameter).
    #[inline]
    pub fn has_parameters(&self, term: TermId) -> bool {
        self.node(term).dependence == Dependence::Parameters
    }

    /// Whether a term without parameters contains a quantifier.
    #[inline]
    pub fn has_quantifier(&self, term: TermId) -> bool {
        self.node(term).dependence == Dependence::Quantifier
    }

    /// The terms from a position on, oldest first.
    pub fn since(&self, start: usize) -> impl DoubleEndedIterator<Item = TermId> + use<> {
        (start..self.len()).map(TermId::from_index)
    }

    /// A variable unlike any other.
    pub fn new_var(&mut self, sort: Sort) -> TermId {
        self.push_var(sort, Dependence::Model)
    }

    /// A variable that stands for an argument of a [`Template`](crate::Template).
    pub fn new_parameter(&mut self, sort: Sort) -> TermId {
        self.push_var(sort, Dependence::Parameters)
    }

    /// A literal number. Panics if the sort is not numeric, or is `Int` for a fraction.
    pub fn number(&mut self, value: Rat, sort: Sort) -> TermId {
        assert!(sort == Sort::Real || (sort == Sort::Int && value.is_integer()));
        let hash = hash((&value, sort));
        let found = self.table.find(hash, |term| {
            self.op(term) == Op::Number
                && self.sort(term) == sort
                && self.constant(term) == Some(&value)
        });
        found.unwrap_or_else(|| {
            let term = self.push_constant(Op::Number, sort, &[], Folded::Number(value));
            self.table.insert(hash, term);
            term
        })
    }

    /// The present size of the store.
    #[inline]
    pub fn mark(&self) -> Mark {
        Mark {
            terms: self.nodes.len() as u32,
            declarations: self.declarations.len() as u32,
            sorts: self.signature.sorts.len() as u32,
            functions: self.signature.functions.len() as u32,
        }
    }

    /// Removes every term, sort and function made since `mark`, in time proportional to them.
    pub fn truncate(&mut self, mark: Mark) {
        self.oldest_by_zero.take_if(|term| term.0 >= mark.terms);
        while self.definitions.last().is_some_and(|(_, axiom)| axiom.0 >= mark.terms) {
            self.definitions.pop();
        }
        for term in (mark.terms..self.mark().terms).rev().map(TermId) {
            self.forget(term);
            let node = self.nodes[term.index()];
            debug_assert_eq!(node.end as usize, self.args.len());
            debug_assert!(node.uses == 0 || node.uses == u8::MAX, "a term is freed while in use");
            if node.op == Op::Var {
                debug_assert_eq!(self.vars.last(), Some(&term));
                self.vars.pop();
            } else if let Some(number) = self.constant(term) {
                debug_assert_eq!(node.payload as usize + 1, self.numbers.len());
                self.constant_bits -= number.bits();
                self.numbers.pop();
            }
            for arg in self.args.drain(self.start(term)..) {
                let uses = &mut self.nodes[arg.index()].uses;
                *uses -= u8::from(*uses != u8::MAX);
            }
            self.nodes.pop();
        }
        while self.signature.sorts.len() > mark.sorts as usize {
            let info = self.signature.sorts.pop().expect("a newer sort");
            self.instances.remove(&(info.family, info.args.clone()));
            if self.foreign.last().is_some_and(|(_, &(sort, _))| sort == info.sort) {
                self.foreign.pop();
            }
        }
        self.signature.functions.truncate(mark.functions as usize);
        self.declarations.truncate(mark.declarations as usize);
        self.oldest_datatype.take_if(|index| *index >= mark.declarations);
    }

    /// Where the arguments of a term start. The first two terms have none.
    #[inline]
    fn start(&self, term: TermId) -> usize {
        self.nodes[term.index().saturating_sub(1)].end as usize
    }

    #[inline]
    pub(crate) fn node(&self, term: TermId) -> &Node {
        &self.nodes[term.index()]
    }

    pub(crate) fn constant_bits(&self) -> u64 {
        self.constant_bits
    }

    /// The number of bits in the largest constant that the store has had.
    pub fn largest_constant_bits(&self) -> u64 {
        self.largest_bits
    }

    /// Whether one more term with so many arguments can be numbered. Half of the identifiers are
    /// kept for leaves, whose constructors cannot fail.
    pub(crate) fn has_room(&self, arity: usize) -> bool {
        self.nodes.len().max(self.args.len() + arity) < (u32::MAX / 2) as usize
    }

    /// The stored application of `op` to `args`; if there is none, the one that `create` pushes.
    #[inline]
    pub(crate) fn share<E>(
        &mut self,
        op: Op,
        args: &[TermId],
        create: impl FnOnce(&mut Terms) -> Result<TermId, E>,
    ) -> Result<TermId, E> {
        let follower = follower(args);
        if follower.index() == self.len() {
            return create(self);
        }
        let matches = |term| self.op(term) == op && self.args(term).iter().eq(args);
        if matches(follower) {
            return Ok(follower);
        }
        let hash = hash_application(op, args);
        if let Some(term) = self.table.find(hash, matches) {
            return Ok(term);
        }
        let term = create(self)?;
        self.table.insert(hash, term);
        Ok(term)
    }

    #[inline]
    pub(crate) fn push(
        &mut self,
        op: Op,
        sort: Sort,
        dependence: Dependence,
        args: &[TermId],
        payload: u32,
    ) -> TermId {
        debug_assert!(args.iter().all(|arg| arg.index() < self.nodes.len()));
        let mut is_arithmetic = !sort.is_object()
            && !matches!(op, Op::Apply(_))
            && !self.is_nonlinear_application(op, args);
        self.args.extend(args.iter().map(|&arg| {
            let node = &mut self.nodes[arg.index()];
            node.uses = node.uses.saturating_add(1);
            is_arithmetic &= node.is_arithmetic;
            arg
        }));
        let end = self.args.len() as u32;
        let term = TermId(u32::try_from(self.nodes.len()).expect("too many terms"));
        self.nodes.push(Node { op, sort, dependence, uses: 0, is_arithmetic, end, payload });
        term
    }

    pub(crate) fn push_constant(
        &mut self,
        op: Op,
        sort: Sort,
        args: &[TermId],
        value: Folded,
    ) -> TermId {
        let payload = match value {
            Folded::Truth(truth) => u32::from(truth),
            Folded::Number(number) => {
                self.constant_bits += number.bits();
                self.largest_bits = self.largest_bits.max(number.bits());
                self.numbers.push(number);
                self.numbers.len() as u32 - 1
            }
        };
        self.push(op, sort, Dependence::Constant, args, payload)
    }

    fn push_var(&mut self, sort: Sort, dependence: Dependence) -> TermId {
        let term = self.push(Op::Var, sort, dependence, &[], self.vars.len() as u32);
        self.vars.push(term);
        term
    }

    /// Takes a term out of the hash table, if it is in there.
    fn forget(&mut self, term: TermId) {
        let hash = match (self.op(term), self.constant(term), self.args(term)) {
            (Op::Number, Some(value), _) => hash((value, self.sort(term))),
            (op, _, args) if op != Op::Var && follower(args) != term => hash_application(op, args),
            _ => return,
        };
        self.table.remove(hash, term);
    }
}

/// The term after the newest of `args`.
#[inline]
fn follower(args: &[TermId]) -> TermId {
    let mut newest = 0;
    for arg in args {
        newest = newest.max(arg.0);
    }
    TermId(newest + 1)
}

#[inline]
fn hash_application(op: Op, args: &[TermId]) -> u32 {
    hash((op, args))
}
