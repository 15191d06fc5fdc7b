//! The grammar's actions for terms: they resolve names and build terms, with no tree in between.

use crate::command::{Attribute, Command, Label, Written};
use crate::datatypes::Announced;
use crate::error::{Error, Result, error, excerpt, wrong_arity};
use crate::lexer::{Span, unquote};
use crate::literal::{self, MAX_NUMERAL_DIGITS};
use crate::overloads::Overload;
use crate::recursive::Recursive;
use crate::sort_term::SortTerm;
use crate::symbols::{Definition, Meaning, Symbol, Symbols};
use crate::unsupported::{refuse, unknown};
use farkas_term::{Meter, Op, Sort, TermId, Terms};

/// The most arguments in all the applications that the defined functions in one command expand to.
/// Without a limit, a few lines that each call the one before twice would fill the memory.
pub const MAX_EXPANSION: usize = 20_000_000;

/// Lists that the actions build up. They outlive a command so that their memory is reused.
#[derive(Debug, Default)]
pub struct Stacks {
    /// The arguments of the open applications, above the parameters of the function being defined.
    pub operands: Vec<TermId>,
    /// The bindings of each `let` whose body has not begun, with the offsets of their names.
    pub bindings: Vec<(Symbol, TermId, u32)>,
    /// For each open quantifier, the count of locals before it, and where its variables start in
    /// `operands` and how many they are.
    pub binders: Vec<(u32, usize, usize)>,
    /// The last annotated term that has had attributes for a quantifier, its offset, and those.
    pub annotation: Option<(TermId, u32, Vec<TermId>)>,
    /// The arguments of the open applications of sorts, and the sort of each open `((as name sort)`.
    pub sorts: Vec<SortTerm>,
    /// The parameters of the sort being defined.
    pub sort_parameters: Vec<Span>,
    /// The datatypes being declared.
    pub datatypes: Vec<Announced>,
    /// The variables of the pattern being read.
    pub pattern: Vec<Span>,
    /// The recursive functions being defined.
    pub recursive: Vec<Recursive>,
    /// The labels that the command has given to formulas.
    pub labels: Vec<Label>,
}

impl Stacks {
    #[inline]
    pub fn clear(&mut self) {
        self.operands.clear();
        self.bindings.clear();
        self.binders.clear();
        self.annotation = None;
        self.sorts.clear();
        self.sort_parameters.clear();
        self.datatypes.clear();
        self.pattern.clear();
        self.recursive.clear();
        self.labels.clear();
    }
}

/// All that the actions work on while one command is parsed.
pub struct Elaborator<'text, 'state> {
    pub text: &'text [u8],
    pub terms: &'state mut Terms,
    pub symbols: &'state mut Symbols,
    pub stacks: &'state mut Stacks,
    pub meter: Meter<'state>,
    /// The size of the instances of defined functions so far.
    pub expansion: usize,
    /// The term that `:named` last gave a name, and that name.
    pub last_named: Option<(TermId, Span)>,
    pub written: Vec<Written<'text>>,
    pub attributes: Vec<Attribute<'text>>,
    /// The result. As a value of the grammar it would enlarge every entry of the parser's stack.
    pub command: Command<'text>,
}

/// An application whose arguments are being read.
#[derive(Clone, Copy)]
pub struct Call {
    head: Head,
    /// Where its arguments start in `Stacks::operands`.
    pub base: u32,
}

#[derive(Clone, Copy)]
enum Head {
    Operator(Op),
    /// A defined function.
    Function(Symbol),
    Overloaded(Overload),
}

impl<'text> Elaborator<'text, '_> {
    #[inline]
    pub fn slice(&self, span: Span) -> &'text [u8] {
        &self.text[span.start as usize..span.end as usize]
    }

    #[inline]
    pub fn name(&self, span: Span) -> &'text [u8] {
        unquote(self.slice(span))
    }

    pub fn number(&mut self, span: Span) -> Result<TermId> {
        let text = self.slice(span);
        if text.len() > MAX_NUMERAL_DIGITS {
            let message = format!("a number may have at most {MAX_NUMERAL_DIGITS} digits");
            return Err(error(span.start, message));
        }
        let (value, sort) = literal::number(text).ok_or_else(|| self.unknown("symbol", span))?;
        Ok(self.terms.number(value, sort))
    }

    /// A symbol that stands alone.
    #[inline]
    pub fn constant(&mut self, span: Span) -> Result<TermId> {
        let Some(symbol) = self.symbols.find(self.name(span)) else {
            return self.undeclared(span);
        };
        match (self.symbols.meaning(symbol), symbol.operator()) {
            (Meaning::Local(term) | Meaning::Constant(term), _) => Ok(term),
            (Meaning::Alias(term) | Meaning::Named(term), _) => Ok(term),
            (Meaning::Nothing, Some(Op::True)) => Ok(TermId::TRUE),
            (Meaning::Nothing, Some(Op::False)) => Ok(TermId::FALSE),
            (Meaning::Nothing, None) => self.undeclared(span),
            _ => self.bare_function(span, symbol, None),
        }
    }

    /// The name of a function that stands alone, which only a constructor without fields may.
    fn bare_function(&mut self, span: Span, symbol: Symbol, sort: Option<Sort>) -> Result<TermId> {
        if self.symbols.member(symbol).is_none() {
            return Err(self.misused(span, "needs arguments"));
        }
        self.resolve(span.start, Overload::Member(symbol), self.stacks.operands.len(), sort)
    }

    /// A symbol such as `-4` is a number unless it has been declared.
    fn undeclared(&mut self, span: Span) -> Result<TermId> {
        match self.slice(span) {
            [b'-', b'0'..=b'9', ..] => self.number(span),
            _ => Err(self.unknown("symbol", span)),
        }
    }

    /// `(as name sort)`.
    pub fn qualified(&mut self, name: Span, sort: Sort) -> Result<TermId> {
        let is_meant = |&constant: &TermId| self.terms.sort(constant) == sort;
        if let Some(constant) = self.symbols.constants_named(self.name(name)).find(is_meant) {
            return Ok(constant);
        }
        let symbol = self.symbols.find(self.name(name));
        let term = match symbol.filter(|&symbol| self.symbols.member(symbol).is_some()) {
            Some(symbol) => self.bare_function(name, symbol, Some(sort)),
            None => self.constant(name),
        }?;
        self.expect_sort(name.start, term, sort)
    }

    /// `(name`.
    #[inline]
    pub fn open(&mut self, name: Span) -> Result<Call> {
        let symbol = self.symbols.find(self.name(name));
        let meaning = symbol.map_or(Meaning::Nothing, |symbol| self.symbols.meaning(symbol));
        let head = match (meaning, symbol, symbol.and_then(Symbol::operator)) {
            (Meaning::Function(function), ..) => Head::Operator(Op::Apply(function)),
            (Meaning::Defined(index), Some(symbol), _) => match self.symbols.definition(index) {
                Definition::Member(_) => Head::Overloaded(Overload::Member(symbol)),
                Definition::Function(_) | Definition::Sort(_) => Head::Function(symbol),
            },
            (.., Some(op)) => Head::Operator(op),
            _ => match self.fallback(self.name(name)) {
                Some(head) => Head::Overloaded(head),
                None if meaning == Meaning::Nothing => return Err(self.unknown("function", name)),
                None => return Err(self.misused(name, "is not a function")),
            },
        };
        Ok(self.call(head))
    }

    /// `((_ name constructor`.
    pub fn open_tester(&mut self, name: Span, constructor: Span) -> Result<Call> {
        if self.name(name) != b"is" {
            return Err(self.misused(constructor, "is not a numeral"));
        }
        let head = self.tester(self.name(constructor));
        let head = head.ok_or_else(|| self.misused(constructor, "is not a constructor"))?;
        Ok(self.call(Head::Overloaded(head)))
    }

    /// `(op`.
    #[inline]
    pub fn operator(&self, op: Op) -> Call {
        self.call(Head::Operator(op))
    }

    /// `((_ name`. An unsupported function is refused here, ahead of its indices.
    pub fn indexed_name(&self, name: Span) -> Result<Span> {
        match self.name(name) {
            b"divisible" | b"is" => Ok(name),
            _ => Err(self.unknown("indexed function", name)),
        }
    }

    /// `((_ name index`.
    pub fn open_indexed(&mut self, name: Span, index: Span) -> Result<Call> {
        if self.name(name) == b"is" {
            return Err(self.misused(index, "is not a constructor"));
        }
        let index = self.number(index)?;
        Ok(self.argument(self.operator(Op::Divisible), index))
    }

    #[inline]
    fn call(&self, head: Head) -> Call {
        Call { head, base: self.stacks.operands.len() as u32 }
    }

    #[inline]
    pub fn argument(&mut self, call: Call, term: TermId) -> Call {
        self.stacks.operands.push(term);
        call
    }

    /// The closing parenthesis of the application at `offset`.
    #[inline]
    pub fn close(&mut self, offset: u32, call: Call) -> Result<TermId> {
        let base = call.base as usize;
        let term = match call.head {
            Head::Operator(op) => self
                .terms
                .app(op, &self.stacks.operands[base..])
                .or_else(|refusal| self.apply_namesake(op, base, refusal)),
            Head::Function(symbol) => return self.expand(offset, symbol, base),
            Head::Overloaded(head) => return self.resolve(offset, head, base, None),
        };
        self.stacks.operands.truncate(base);
        let term = term.map_err(|cause| error(offset, cause))?;
        // A few characters can ask for a product of huge constants.
        if self.meter.exceeded_after_folding(self.terms.bits(term)) {
            return Err(error(offset, "arithmetic was stopped by the limit on time or memory"));
        }
        Ok(term)
    }

    /// The same for one that starts with `((as name sort)`.
    pub fn close_qualified(&mut self, offset: u32, call: Call) -> Result<TermId> {
        let sort = self.known_sort();
        let term = match call.head {
            Head::Overloaded(head) => self.resolve(offset, head, call.base as usize, Some(sort)),
            Head::Operator(_) | Head::Function(_) => self.close(offset, call),
        }?;
        self.expect_sort(offset, term, sort)
    }

    fn expand(&mut self, offset: u32, symbol: Symbol, base: usize) -> Result<TermId> {
        let name = || excerpt(self.symbols.name(symbol));
        let Some(Definition::Function(function)) = self.symbols.definition_of(symbol) else {
            return Err(error(offset, format!("{} is not a function", name())));
        };
        let arguments = &mut self.stacks.operands[base..];
        let (expected, found) = (function.sorts().len(), arguments.len());
        if expected != found {
            return Err(wrong_arity(offset, self.symbols.name(symbol), expected, found));
        }
        self.expansion += function.size();
        if self.expansion > MAX_EXPANSION {
            let message = format!("functions may expand to at most {MAX_EXPANSION} subterms");
            return Err(error(offset, format!("in {}: {message} in one command", name())));
        }
        for ((argument, &sort), position) in arguments.iter_mut().zip(function.sorts()).zip(1..) {
            let found = self.terms.sort(*argument);
            *argument = self.terms.coerce(*argument, sort).ok_or_else(|| {
                let signature = self.terms.signature();
                let (name, sort, found) =
                    (name(), signature.sort_text(sort), signature.sort_text(found));
                error(offset, format!("argument {position} of {name} must be {sort}, not {found}"))
            })?;
        }
        let instance = function.instantiate(self.terms, &mut self.stacks.operands, &mut self.meter);
        let Some(instance) = instance else {
            return Err(error(offset, "expansion was stopped by the limit on time or memory"));
        };
        instance.map_err(|cause| error(offset, format!("in {}: {cause}", name())))
    }

    /// One binding of a `let`. It waits for the others, because `let` binds in parallel.
    pub fn binding(&mut self, name: Span, term: TermId) {
        let symbol = self.symbols.intern(self.name(name));
        self.stacks.bindings.push((symbol, term, name.start));
    }

    /// Puts the waiting bindings from `base` on into effect. Returns the count of locals before.
    pub fn enter_let(&mut self, base: u32) -> Result<u32> {
        let group = self.symbols.local_count();
        for (symbol, term, offset) in self.stacks.bindings.drain(base as usize..) {
            if !self.symbols.bind_local(symbol, term, group) {
                let name = excerpt(self.symbols.name(symbol));
                return Err(error(offset, format!("{name} is bound twice in one let")));
            }
        }
        Ok(group)
    }

    /// The term at `offset` as one of the given sort.
    #[inline]
    pub fn expect_sort(&mut self, offset: u32, term: TermId, sort: Sort) -> Result<TermId> {
        self.terms.coerce(term, sort).ok_or_else(|| {
            let (sort, found) = (self.sort_text(sort), self.sort_text(self.terms.sort(term)));
            error(offset, format!("expected a term of sort {sort}, not {found}"))
        })
    }

    pub fn sort_text(&self, sort: Sort) -> &str {
        self.terms.signature().sort_text(sort)
    }

    /// Counts work on sorts, which a few characters can ask for.
    pub fn charge(&mut self, offset: u32, work: usize) -> Result<()> {
        if self.meter.exceeded_after(work as u64) {
            return Err(error(offset, "reading was stopped by the limit on time or memory"));
        }
        Ok(())
    }

    #[cold]
    pub fn unknown(&self, kind: &str, name: Span) -> Box<Error> {
        unknown(name.start, kind, self.name(name))
    }

    #[cold]
    pub fn refuse(&self, feature: &str, span: Span) -> Box<Error> {
        refuse(span.start, feature, self.slice(span))
    }

    #[cold]
    pub fn misused(&self, name: Span, complaint: &str) -> Box<Error> {
        error(name.start, format!("{} {complaint}", excerpt(self.name(name))))
    }
}
