//! The symbol table: what each name means now, and what it meant before.
//!
//! It uses shallow binding: a name is stored once, with its current meaning, so using it costs one
//! hash lookup. Shadowed meanings wait on two trails (undo logs): one for `let` and parameters,
//! which is empty between commands, and one for declarations.
//!
//! Leaving a scope unwinds the trail of declarations. Under `:global-declarations` some must
//! survive that, so it stops at the newest global one, the floor. The scope's other declarations
//! beneath the floor are "buried": they stay on the trail, and just lose their meanings.

use crate::sort_term::SortDefinition;
use farkas_term::{Family, FunctionId, Op, Role, Sort, Template, TermId, Terms};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::hash::{BuildHasher, Hasher};

/// The operators are the first symbols. Those up to [`RESERVED`] are in every logic, so they cannot
/// be declared; a script may use the names of the others for its own purposes.
pub const OPERATORS: [Op; 24] = {
    use Op::*;
    [
        True, False, Not, And, Or, Implies, Xor, Ite, Eq, Distinct, Le, Lt, Ge, Gt, Add, Sub, Mul,
        Div, IntDiv, Mod, Abs, ToReal, ToInt, IsInt,
    ]
};
const RESERVED: u32 = 18;

/// A stored name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Symbol(u32);

impl Symbol {
    /// The operator with this name.
    #[inline]
    pub fn operator(self) -> Option<Op> {
        OPERATORS.get(self.0 as usize).copied()
    }
}

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Nothing,
    /// A variable of a `let`, or a parameter.
    Local(TermId),
    /// A declared constant.
    Constant(TermId),
    /// A defined constant.
    Alias(TermId),
    /// A `:named` term.
    Named(TermId),
    /// A declared function.
    Function(FunctionId),
    /// What is too large for a binding, by its index in `Symbols::definitions`.
    Defined(u32),
}

/// The larger things that a name can stand for.
#[derive(Clone, Debug)]
pub enum Definition {
    /// A defined function.
    Function(Template),
    /// A sort, whose name is stored as its [`sort_key`].
    Sort(SortDefinition),
    Member(Member),
}

/// A constructor or a selector, for all instances of its datatype.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub family: Family,
    pub role: Role,
    /// The only instance, if the datatype has no parameters.
    pub sort: Option<Sort>,
}

/// Sorts have names of their own. These are stored behind a bar, which no other name can contain.
pub fn sort_key(name: &[u8]) -> Vec<u8> {
    [b"|", name].concat()
}

#[derive(Clone, Copy, Debug)]
struct Binding {
    meaning: Meaning,
    /// The index on its trail of the entry that undoes this binding.
    origin: u32,
    /// Whether it outlasts its scope.
    is_global: bool,
}

#[derive(Debug)]
struct Entry {
    /// The name is `Symbols::names[start..end]`.
    start: usize,
    end: usize,
    binding: Binding,
}

/// The size of a symbol table between two commands, to return to with [`Symbols::truncate`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SymbolMark {
    entries: usize,
    declarations: usize,
    definitions: usize,
}

impl SymbolMark {
    /// Whether something has been declared between `earlier` and this mark.
    pub fn declares_more_than(self, earlier: SymbolMark) -> bool {
        self.declarations > earlier.declarations
    }
}

/// The names in scope.
///
/// Invariants, which debug builds assert whenever declarations are undone:
/// - `table` has one symbol for each entry, and `names` has their names end to end in that order.
/// - Neither `floor` nor `replaceable` lies beyond the present size.
/// - `buried` lies below `floor`.
#[derive(Debug)]
pub struct Symbols {
    names: Vec<u8>,
    entries: Vec<Entry>,
    table: HashTable<Symbol>,
    definitions: Vec<Definition>,
    locals: Vec<(Symbol, Binding)>,
    declarations: Vec<(Symbol, Binding)>,
    /// So many of the oldest declarations may be replaced by new ones, unless they are global.
    replaceable: usize,
    /// The size of the table after the newest global declaration.
    floor: SymbolMark,
    /// The indices, in increasing order, of the declarations below `floor` that are not global.
    buried: Vec<usize>,
}

impl Default for Symbols {
    fn default() -> Symbols {
        let mut symbols = Symbols {
            names: Vec::with_capacity(256),
            entries: Vec::with_capacity(2 * OPERATORS.len()),
            table: HashTable::with_capacity(2 * OPERATORS.len()),
            definitions: Vec::new(),
            locals: Vec::new(),
            declarations: Vec::new(),
            replaceable: 0,
            floor: SymbolMark { entries: 0, declarations: 0, definitions: 0 },
            buried: Vec::new(),
        };
        for op in OPERATORS {
            symbols.intern(op.name().as_bytes());
        }
        symbols
    }
}

impl Symbols {
    /// The present size of the table.
    #[inline]
    pub fn mark(&self) -> SymbolMark {
        SymbolMark {
            entries: self.entries.len(),
            declarations: self.declarations.len(),
            definitions: self.definitions.len(),
        }
    }

    /// Lets the declarations since `mark` outlast their scopes.
    pub fn make_global(&mut self, mark: SymbolMark) {
        if self.mark().declares_more_than(mark) {
            for (symbol, _) in &self.declarations[mark.declarations..] {
                self.entries[symbol.0 as usize].binding.is_global = true;
            }
            self.buried.extend(self.floor.declarations..mark.declarations);
            self.floor = self.mark();
        }
    }

    /// Undoes the declarations since `mark` that are not global.
    pub fn leave_scope(&mut self, mark: SymbolMark) {
        self.truncate(mark.max(self.floor));
        while let Some(index) = self.buried.pop_if(|index| *index >= mark.declarations) {
            let (symbol, shadowed) = self.declarations[index];
            self.entries[symbol.0 as usize].binding = shadowed;
        }
    }

    /// Undoes every declaration since `mark`, and frees the names first seen since then. None of
    /// those may be global.
    pub fn truncate(&mut self, mark: SymbolMark) {
        debug_assert!(mark >= self.floor);
        self.unbind_locals(0);
        unwind(&mut self.declarations, mark.declarations, &mut self.entries);
        self.replaceable = self.replaceable.min(mark.declarations);
        self.definitions.truncate(mark.definitions);
        for (index, entry) in self.entries.drain(mark.entries..).enumerate().rev() {
            let symbol = Symbol((mark.entries + index) as u32);
            let found = self.table.find_entry(hash(&self.names[entry.start..]), |&s| s == symbol);
            found.expect("every name is in the table").remove();
            self.names.truncate(entry.start);
        }
        debug_assert_eq!(self.table.len(), self.entries.len());
        debug_assert_eq!(self.entries.last().map(|entry| entry.end), Some(self.names.len()));
        debug_assert!(self.floor <= self.mark() && self.replaceable <= self.declarations.len());
        debug_assert!(self.buried.last().is_none_or(|&index| index < self.floor.declarations));
    }

    /// Lets each name that is declared now, and is not global, be declared once more. Until then it
    /// keeps its meaning.
    pub fn allow_redeclaration(&mut self) {
        self.replaceable = self.declarations.len();
    }

    /// Whether a declaration has given the name of an operator another meaning.
    pub fn hides(&self, op: Op) -> bool {
        let symbol = self.find(op.name().as_bytes()).filter(|symbol| symbol.operator().is_some());
        symbol.is_some_and(|symbol| !matches!(self.meaning(symbol), Meaning::Nothing))
    }

    /// The declared constants in scope, oldest first, each with its variable.
    pub fn constants(&self) -> impl Iterator<Item = (&[u8], TermId)> {
        self.in_force().filter_map(|(name, binding)| match binding.meaning {
            Meaning::Constant(term) => Some((crate::namesakes::plain(name), term)),
            _ => None,
        })
    }

    /// The declared functions in scope, oldest first.
    pub fn functions(&self) -> impl Iterator<Item = (&[u8], FunctionId)> {
        self.in_force().filter_map(|(name, binding)| match binding.meaning {
            Meaning::Function(function) => Some((crate::namesakes::plain(name), function)),
            _ => None,
        })
    }

    /// All names in scope that stand for a term: constants, declared or defined, and `:named` terms.
    pub fn terms(&self) -> impl Iterator<Item = (&[u8], TermId)> {
        self.in_force().filter_map(|(name, binding)| match binding.meaning {
            Meaning::Constant(term) | Meaning::Alias(term) | Meaning::Named(term) => {
                Some((name, term))
            }
            _ => None,
        })
    }

    /// The `:named` terms in scope, oldest first.
    pub fn named_terms(&self) -> impl Iterator<Item = (&[u8], TermId)> {
        self.in_force().filter_map(|(name, binding)| match binding.meaning {
            Meaning::Named(term) => Some((name, term)),
            _ => None,
        })
    }

    /// Frees replaced declarations, and all terms that no name needs. Marks and identifiers from
    /// before, of both the table and the store, are void afterwards.
    pub fn compact(&mut self, terms: &mut Terms) {
        let mut kept = Symbols::default();
        for (name, Binding { meaning, is_global, .. }) in self.in_force() {
            let meaning = match meaning {
                Meaning::Defined(index) => kept.add(self.definition(index).clone()),
                other => other,
            };
            let symbol = kept.intern(name);
            bind(&mut kept.declarations, symbol, meaning, &mut kept.entries);
            kept.entries[symbol.0 as usize].binding.is_global = is_global;
        }
        let named = kept.entries.iter_mut().filter_map(|entry| match &mut entry.binding.meaning {
            Meaning::Constant(term) | Meaning::Alias(term) | Meaning::Named(term) => Some(term),
            _ => None,
        });
        let templates = kept.definitions.iter_mut().filter_map(|definition| match definition {
            Definition::Function(template) => Some(template),
            Definition::Sort(_) | Definition::Member(_) => None,
        });
        let in_functions = templates.flat_map(Template::fixed_terms);
        terms.compact(named.chain(in_functions).collect());
        *self = kept;
    }

    fn may_replace(&self, binding: Binding) -> bool {
        (binding.origin as usize) < self.replaceable && !binding.is_global
    }

    /// The declarations that have been neither replaced nor undone, oldest first.
    fn in_force(&self) -> impl Iterator<Item = (&[u8], Binding)> {
        self.declarations.iter().zip(0..).filter_map(|(&(symbol, _), index)| {
            let binding = self.entry(symbol).binding;
            let holds = binding.origin == index && binding.meaning != Meaning::Nothing;
            holds.then(|| (self.name(symbol), binding))
        })
    }

    #[inline]
    pub(crate) fn find(&self, name: &[u8]) -> Option<Symbol> {
        self.table.find(hash(name), |&symbol| self.name(symbol) == name).copied()
    }

    pub(crate) fn intern(&mut self, name: &[u8]) -> Symbol {
        if let Some(symbol) = self.find(name) {
            return symbol;
        }
        let symbol = Symbol(u32::try_from(self.entries.len()).expect("too many names"));
        let start = self.names.len();
        self.names.extend_from_slice(name);
        let binding = Binding { meaning: Meaning::Nothing, origin: 0, is_global: false };
        self.entries.push(Entry { start, end: self.names.len(), binding });
        self.table.insert_unique(hash(name), symbol, |other| {
            let entry = &self.entries[other.0 as usize];
            hash(&self.names[entry.start..entry.end])
        });
        symbol
    }

    #[inline]
    pub(crate) fn name(&self, symbol: Symbol) -> &[u8] {
        let entry = self.entry(symbol);
        &self.names[entry.start..entry.end]
    }

    #[inline]
    pub(crate) fn meaning(&self, symbol: Symbol) -> Meaning {
        self.entry(symbol).binding.meaning
    }

    /// Whether a name stands for something.
    pub(crate) fn is_declared(&self, name: &[u8]) -> bool {
        self.find(name).is_some_and(|symbol| self.meaning(symbol) != Meaning::Nothing)
    }

    #[inline]
    pub(crate) fn definition(&self, index: u32) -> &Definition {
        &self.definitions[index as usize]
    }

    #[inline]
    pub(crate) fn definition_of(&self, symbol: Symbol) -> Option<&Definition> {
        let Meaning::Defined(index) = self.meaning(symbol) else { return None };
        Some(self.definition(index))
    }

    #[inline]
    pub(crate) fn member(&self, symbol: Symbol) -> Option<Member> {
        let Definition::Member(member) = self.definition_of(symbol)? else { return None };
        Some(*member)
    }

    pub(crate) fn sort(&self, name: &[u8]) -> Option<&SortDefinition> {
        let Definition::Sort(sort) = self.definition_of(self.find(&sort_key(name))?)? else {
            return None;
        };
        Some(sort)
    }

    pub(crate) fn definition_count(&self) -> u32 {
        self.definitions.len() as u32
    }

    pub(crate) fn add(&mut self, definition: Definition) -> Meaning {
        self.definitions.push(definition);
        Meaning::Defined(self.definition_count() - 1)
    }

    /// Replaces a definition that the present command has added.
    pub(crate) fn redefine(&mut self, index: u32, definition: Definition) {
        self.definitions[index as usize] = definition;
    }

    /// Gives a name a meaning until the table is truncated. Fails if the name is taken.
    #[must_use]
    pub(crate) fn declare(&mut self, symbol: Symbol, meaning: Meaning) -> bool {
        let old = self.entry(symbol).binding;
        let free = match old.meaning {
            Meaning::Nothing => symbol.0 >= RESERVED,
            Meaning::Local(_) => false,
            _ => self.may_replace(old),
        };
        if free {
            bind(&mut self.declarations, symbol, meaning, &mut self.entries);
        }
        free
    }

    pub(crate) fn local_count(&self) -> u32 {
        self.locals.len() as u32
    }

    /// Shadows a name. Fails if it is one of the locals from number `group` on.
    #[must_use]
    #[inline]
    pub(crate) fn bind_local(&mut self, symbol: Symbol, term: TermId, group: u32) -> bool {
        let old = self.entry(symbol).binding;
        bind(&mut self.locals, symbol, Meaning::Local(term), &mut self.entries);
        !matches!(old.meaning, Meaning::Local(_)) || old.origin < group
    }

    /// Keeps only the oldest `count` locals.
    #[inline]
    pub(crate) fn unbind_locals(&mut self, count: u32) {
        unwind(&mut self.locals, count as usize, &mut self.entries);
    }

    #[inline]
    fn entry(&self, symbol: Symbol) -> &Entry {
        &self.entries[symbol.0 as usize]
    }
}

fn bind(trail: &mut Vec<(Symbol, Binding)>, symbol: Symbol, meaning: Meaning, all: &mut [Entry]) {
    let binding = Binding { meaning, origin: trail.len() as u32, is_global: false };
    trail.push((symbol, std::mem::replace(&mut all[symbol.0 as usize].binding, binding)));
}

fn unwind(trail: &mut Vec<(Symbol, Binding)>, length: usize, all: &mut [Entry]) {
    for (symbol, binding) in trail.drain(length..).rev() {
        all[symbol.0 as usize].binding = binding;
    }
}

#[inline]
fn hash(name: &[u8]) -> u64 {
    let mut hasher = FxBuildHasher.build_hasher();
    hasher.write(name);
    hasher.finish()
}
