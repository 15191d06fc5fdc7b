//! Terms as flat lists, from which a binding builds the terms of its own language.
//!
//! This serves the Python package, and may change in any release.

mod store;

use crate::term::{Declarations, Interner, Leaf};
use crate::{BigRational, Error, Sort, Term};
use farkas_smtlib::{Attribute, Command, Parser, Reader, SymbolMark};
pub use farkas_smtlib::{commands, decode};
use store::Store;

/// A sort. Others are given by their positions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SortNode {
    /// `Bool`, `Int` or `Real`.
    Basic(String),
    /// An uninterpreted sort, with its name.
    Uninterpreted(String),
    /// An index and an element sort, which come earlier.
    Array(usize, usize),
    /// A name and constructors. A field's sort comes earlier, or later with only datatypes between.
    Datatype(String, Vec<Constructor>),
}

/// A name, and the name and sort of each field.
pub type Constructor = (String, Vec<(String, usize)>);

/// A term, or a declared function. Operators have their SMT-LIB names. Sorts and arguments are given
/// by their positions, and arguments come earlier.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Node {
    /// A variable's sort and name. One that a script binds has no name.
    Var(usize, Option<String>),
    /// A number's sort and value.
    Number(usize, BigRational),
    /// An uninterpreted sort, and which of its elements this is.
    Element(usize, u64),
    /// An operator or `select` or `store`, and its arguments.
    App(&'static str, Vec<usize>),
    /// A sort of arrays, and the element that this one has everywhere.
    Constant(usize, usize),
    /// A declared function's name, its domain and then its range.
    Function(String, Vec<usize>),
    /// The attribute that names a quantifier.
    Name(String),
    /// A declared function, and its arguments.
    Call(usize, Vec<usize>),
    /// A datatype, the position of a constructor, and the fields.
    Construct(usize, u32, Vec<usize>),
    /// The position of a constructor, and what is tested for it.
    Test(u32, usize),
    /// The positions of a constructor and of a field, and what has the field.
    Field(u32, u32, usize),
}

/// What a term is there for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    /// It is a formula, or another term that was asked for.
    Formula,
    /// It is a formula with a name for cores to list.
    Tracked(String),
    /// It is a soft assertion, with its group and weight.
    Soft(String, BigRational),
    /// It is to be made small.
    Minimize,
    /// It is to be made large.
    Maximize,
}

/// Some terms, with each of their subterms listed once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listing {
    /// The sorts.
    pub sorts: Vec<SortNode>,
    /// The declared functions, and then the subterms and all variables that have a name.
    pub nodes: Vec<Node>,
    /// The positions of the terms among the nodes.
    pub roots: Vec<(Role, usize)>,
}

/// The term that a model gives for an element of an uninterpreted sort.
pub fn element(sort: &Sort, position: u64) -> Term {
    Term::element(sort, position)
}

impl Listing {
    /// Lists terms.
    pub fn of_terms(terms: impl IntoIterator<Item = impl Into<Term>>) -> Result<Listing, Error> {
        let (mut store, mut interner) =
            (Store::default(), Interner::over(Declarations::verbatim()));
        for term in terms {
            store.roots.push((Role::Formula, interner.intern(&mut store.terms, &term.into())?));
        }
        for (variable, image) in interner.variables() {
            if let Some(Leaf::Var(name, element)) = variable.leaf() {
                store.names.insert(*image, name.to_string());
                store.elements.extend(element.map(|position| (*image, position)));
            }
        }
        Ok(store.list())
    }

    /// Lists the assertions and objectives that are in scope at the end of a script. The script may
    /// use, or repeat, the `known` declarations. Its checks and queries have no effect.
    pub fn of_script(known: &[String], mut script: &[u8]) -> Result<Listing, Error> {
        let (mut reading, mut reader) = (Reading::default(), Reader::default());
        for declaration in known {
            // A name that SMT-LIB cannot declare is one that the script cannot use.
            _ = reading.parser.parse(declaration.as_bytes(), &mut reading.store.terms);
        }
        reading.note_names();
        reading.parser.symbols.allow_redeclaration();
        'script: while !reader.has_ended() {
            reader.read_from(&mut script).map_err(|error| Error::Invalid(error.to_string()))?;
            while let Some(text) = reader.next_command() {
                let names = reading.parser.symbols.mark();
                let outcome = match reading.parser.parse(text, &mut reading.store.terms) {
                    Ok(Command::Exit) => break 'script,
                    // As an uninterpreted sort it would lose its size.
                    Ok(_) if let Some(sort) = reading.store.terms.foreign_sorts().next() => {
                        let sort = reading.store.terms.signature().sort_text(sort);
                        Err((0, format!("the sort {sort} is not supported")))
                    }
                    Ok(command) => reading.follow(command).map_err(|fault| (0, fault.to_owned())),
                    Err(error) => Err((error.offset, error.message)),
                };
                if let Err((offset, message)) = outcome {
                    return Err(Error::Invalid(format!("{}: {message}", reader.locate(offset))));
                }
                if reading.has_global_names {
                    reading.parser.symbols.make_global(names);
                }
            }
        }
        reading.note_names();
        Ok(reading.store.list())
    }
}

#[derive(Default)]
struct Reading {
    parser: Parser,
    store: Store,
    /// For each open scope, the names and the number of roots before it.
    scopes: Vec<(SymbolMark, usize)>,
    has_cores: bool,
    has_global_names: bool,
}

impl Reading {
    fn note_names(&mut self) {
        self.store.functions.extend(self.parser.symbols.functions().map(|(_, function)| function));
        for (name, term) in self.parser.symbols.constants() {
            self.store.names.entry(term).or_insert_with(|| String::from_utf8_lossy(name).into());
        }
    }

    fn follow(&mut self, command: Command) -> Result<(), &'static str> {
        let roots = &mut self.store.roots;
        match command {
            Command::DefineRecursive(group) => {
                let definitions = group.iter().filter_map(|&it| self.store.terms.definition(it));
                roots.extend(definitions.map(|it| (Role::Formula, it.axiom)));
            }
            Command::SetOption(option) => match &option.option_name()[..] {
                b":produce-unsat-cores" | b":unsat-core" => {
                    self.has_cores = option.as_bool() == Some(true)
                }
                b":global-declarations" | b":global-decls" => {
                    self.has_global_names = option.as_bool() == Some(true)
                }
                _ => {}
            },
            Command::Assert(formula, Some(name)) if self.has_cores => {
                let name = String::from_utf8_lossy(name);
                roots.push((Role::Tracked(name.trim_matches('|').to_owned()), formula.term));
            }
            Command::Assert(formula, _) => roots.push((Role::Formula, formula.term)),
            Command::AssertSoft(formula, attributes) => roots.push((soft(&attributes)?, formula)),
            Command::Minimize(objective) => roots.push((Role::Minimize, objective.term)),
            Command::Maximize(objective) => roots.push((Role::Maximize, objective.term)),
            Command::Push(count) => {
                let open = self.scopes.len().saturating_add(count as usize);
                if open > farkas_stack::MAX_SCOPES {
                    return Err("too many scopes are open");
                }
                self.scopes.resize(open, (self.parser.symbols.mark(), roots.len()));
            }
            Command::Pop(count) => {
                let kept = self.scopes.len().checked_sub(count as usize);
                self.leave_scopes(kept.ok_or("cannot pop more scopes than are open")?);
            }
            Command::ResetAssertions => {
                roots.clear();
                self.leave_scopes(0);
                self.note_names();
                self.parser.symbols.allow_redeclaration();
            }
            Command::Reset => *self = Reading::default(),
            _ => {}
        }
        Ok(())
    }

    fn leave_scopes(&mut self, kept: usize) {
        if let Some((names, roots)) = self.scopes.drain(kept..).next() {
            self.parser.symbols.leave_scope(names);
            self.store.roots.truncate(roots);
        }
    }
}

fn soft(attributes: &[Attribute]) -> Result<Role, &'static str> {
    let (mut group, mut weight) = (String::new(), BigRational::from_integer(1.into()));
    for attribute in attributes {
        match attribute.keyword {
            b":weight" | b":dweight" => {
                weight = attribute.as_number().ok_or("a weight must be a number")?.to_big();
            }
            b":id" => group = attribute.as_name().ok_or("an :id must be a symbol")?,
            _ => return Err("assert-soft takes only :weight and :id"),
        }
    }
    Ok(Role::Soft(group, weight))
}
