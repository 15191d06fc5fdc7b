//! Applies the names that stand for one function in each of many sorts: `select`, `store` and
//! `const`, and the constructors, selectors and testers of datatypes. The arguments decide which
//! function is meant, or else the sort after `as`.

use crate::elaborate::Elaborator;
use crate::error::{Error, Result, error, excerpt, wrong_arity};
use crate::symbols::{Member, Symbol};
use farkas_term::{ArraySort, Family, FunctionId, Op, Role, Sort, TermId};

/// Such a name at the head of an application.
#[derive(Clone, Copy)]
pub enum Overload {
    Select,
    Store,
    Constant,
    /// A constructor or a selector.
    Member(Symbol),
    /// The tester of this constructor.
    Tester(Symbol),
}

impl Elaborator<'_, '_> {
    /// What a name means at the head of an application, if it has not been declared as a function.
    pub fn fallback(&self, name: &[u8]) -> Option<Overload> {
        match name {
            b"select" => Some(Overload::Select),
            b"store" => Some(Overload::Store),
            b"const" => Some(Overload::Constant),
            _ => self.tester(name.strip_prefix(b"is-")?),
        }
    }

    pub fn tester(&self, constructor: &[u8]) -> Option<Overload> {
        let symbol = self.symbols.find(constructor)?;
        let is_constructor = matches!(self.symbols.member(symbol)?.role, Role::Constructor(_));
        is_constructor.then_some(Overload::Tester(symbol))
    }

    /// Applies `head` to the operands from `base` on, and removes those. `wanted` is the sort after
    /// `as`.
    pub fn resolve(
        &mut self,
        offset: u32,
        head: Overload,
        base: usize,
        wanted: Option<Sort>,
    ) -> Result<TermId> {
        let mut operands = std::mem::take(&mut self.stacks.operands);
        let args = &mut operands[base..];
        let term = match head {
            Overload::Select => self.select(offset, args),
            Overload::Store => self.store(offset, args),
            Overload::Constant => self.constant_array(offset, args, wanted),
            Overload::Member(symbol) => self.member(offset, symbol, false, args, wanted),
            Overload::Tester(symbol) => self.member(offset, symbol, true, args, wanted),
        };
        operands.truncate(base);
        self.stacks.operands = operands;
        term
    }

    pub fn apply(&mut self, offset: u32, function: FunctionId, args: &[TermId]) -> Result<TermId> {
        self.terms.app(Op::Apply(function), args).map_err(|cause| error(offset, cause))
    }

    /// `(select a i j)` is `(select (select a i) j)`.
    fn select(&mut self, offset: u32, args: &[TermId]) -> Result<TermId> {
        self.check_indices(offset, "select", args, 0)?;
        args[1..].iter().try_fold(args[0], |array, &index| {
            self.apply(offset, self.array_of(array).select, &[array, index])
        })
    }

    /// `(store a i j v)` is `(store a i (store (select a i) j v))`.
    fn store(&mut self, offset: u32, args: &[TermId]) -> Result<TermId> {
        self.check_indices(offset, "store", args, 1)?;
        let &[mut array, ref outer @ .., last, element] = args else { unreachable!() };
        let mut path = Vec::new();
        for &index in outer {
            path.push((array, index));
            array = self.apply(offset, self.array_of(array).select, &[array, index])?;
        }
        let mut levels = path.into_iter().chain([(array, last)]);
        levels.try_rfold(element, |element, (array, index)| {
            self.apply(offset, self.array_of(array).store, &[array, index, element])
        })
    }

    /// Checks that an array comes first, with as many dimensions as there are indices. After those
    /// come `elements` more arguments.
    fn check_indices(
        &self,
        offset: u32,
        name: &str,
        args: &[TermId],
        elements: usize,
    ) -> Result<()> {
        let wrong = || Err(wrong_arity(offset, name.as_bytes(), 2 + elements, args.len()));
        if args.len() < 2 + elements {
            return wrong();
        }
        let mut sort = self.terms.sort(args[0]);
        for dimension in 0..args.len() - 1 - elements {
            sort = match self.terms.signature().array(sort) {
                Some(array) => array.element,
                None if dimension > 0 => return wrong(),
                None => return Err(self.wrong_subject(offset, name.as_bytes(), "an array", sort)),
            };
        }
        Ok(())
    }

    fn array_of(&self, array: TermId) -> ArraySort {
        *self.terms.signature().array(self.terms.sort(array)).expect("a checked dimension")
    }

    /// An array of several dimensions may be given the element of its innermost one.
    fn constant_array(
        &mut self,
        offset: u32,
        args: &[TermId],
        sort: Option<Sort>,
    ) -> Result<TermId> {
        let signature = self.terms.signature();
        let Some(outermost) = sort.and_then(|sort| signature.array(sort)) else {
            return Err(error(offset, "a constant array is written ((as const (Array I E)) v)"));
        };
        let &[element] = args else { return Err(wrong_arity(offset, b"const", 1, args.len())) };
        let fits = |array: &ArraySort| self.terms.sort(element).fits(array.element);
        let levels = std::iter::successors(Some(outermost), |array| signature.array(array.element));
        let count = 1 + levels.clone().position(fits).unwrap_or(0);
        let functions: Vec<_> = levels.take(count).map(|array| array.constant).collect();
        functions.into_iter().try_rfold(element, |inner, f| self.apply(offset, f, &[inner]))
    }

    fn member(
        &mut self,
        offset: u32,
        symbol: Symbol,
        is_test: bool,
        args: &mut [TermId],
        wanted: Option<Sort>,
    ) -> Result<TermId> {
        let Some(member) = self.symbols.member(symbol) else {
            let name = excerpt(self.symbols.name(symbol));
            return Err(error(offset, format!("{name} is not a function")));
        };
        let (constructor, field) = match member.role {
            Role::Selector { constructor, field } => (constructor, Some(field)),
            Role::Constructor(constructor) if is_test => (constructor, None),
            Role::Constructor(constructor) => {
                let sort = self.built_sort(offset, symbol, member, constructor, args, wanted)?;
                return self.construct(offset, sort, constructor, args);
            }
            _ => unreachable!("only constructors and selectors have names"),
        };
        let name = || match self.symbols.name(symbol) {
            name if is_test => [b"(_ is ", name, b")"].concat(),
            name => name.to_vec(),
        };
        let &mut [subject] = args else { return Err(wrong_arity(offset, &name(), 1, args.len())) };
        let sort = self.terms.sort(subject);
        if !self.is_instance(sort, member.family) {
            let declaration = self.terms.declaration(member.family).expect("a datatype");
            return Err(self.wrong_subject(offset, &name(), &declaration.symbol, sort));
        }
        let constructor = &self.terms.signature().constructors(sort)[constructor as usize];
        let function = field.map_or(constructor.tester, |k| constructor.selectors[k as usize]);
        self.apply(offset, function, args)
    }

    fn construct(
        &mut self,
        offset: u32,
        sort: Sort,
        k: u32,
        args: &mut [TermId],
    ) -> Result<TermId> {
        let signature = self.terms.signature();
        let function = signature.constructors(sort)[k as usize].function;
        // Written out again, `(some 1)` of `(Option Real)` would be read as an `(Option Int)`.
        if signature.family(sort).is_some_and(|(_, parameters)| !parameters.is_empty()) {
            for (arg, field) in args.iter_mut().zip(signature.function(function).domain.clone()) {
                *arg = self.terms.coerce(*arg, field).unwrap_or(*arg);
            }
        }
        self.apply(offset, function, args)
    }

    /// The instance of a datatype that a constructor builds from `args`.
    fn built_sort(
        &mut self,
        offset: u32,
        symbol: Symbol,
        Member { family, sort, .. }: Member,
        constructor: u32,
        args: &[TermId],
        wanted: Option<Sort>,
    ) -> Result<Sort> {
        if let Some(sort) = sort.or(wanted.filter(|&sort| self.is_instance(sort, family))) {
            return Ok(sort);
        }
        let declaration = self.terms.declaration(family).expect("a datatype");
        let (fields, signature) =
            (&declaration.variants[constructor as usize].fields, self.terms.signature());
        if fields.len() != args.len() {
            return Err(wrong_arity(offset, self.symbols.name(symbol), fields.len(), args.len()));
        }
        let (mut parameters, mut work) = (vec![None; declaration.arity], declaration.arity);
        for ((_, pattern), &arg) in fields.iter().zip(args) {
            pattern.infer(signature, self.terms.sort(arg), &mut parameters);
            work += pattern.size();
        }
        let sort = match parameters.iter().copied().collect::<Option<Vec<_>>>() {
            Some(sorts) => self.terms.instance(family, &sorts).map_err(|e| error(offset, e))?,
            None => {
                work += signature.sorts().count();
                self.only_instance(family, &parameters).ok_or_else(|| {
                    let name = excerpt(self.symbols.name(symbol));
                    error(offset, format!("the sort of {name} is ambiguous: give it with 'as'"))
                })?
            }
        };
        self.charge(offset, work).map(|()| sort)
    }

    /// As in Z3, `nil` needs no `as` while there is just one kind of list.
    fn only_instance(&self, family: Family, parameters: &[Option<Sort>]) -> Option<Sort> {
        let signature = self.terms.signature();
        let agrees = |(known, &arg): (&Option<Sort>, &Sort)| known.is_none_or(|it| it.fits(arg));
        let mut instances = signature.sorts().filter(|&sort| {
            let found = signature.family(sort).filter(|found| found.0 == family);
            found.is_some_and(|(_, args)| parameters.iter().zip(args).all(agrees))
        });
        instances.next().filter(|_| instances.next().is_none())
    }

    pub fn is_instance(&self, sort: Sort, family: Family) -> bool {
        self.terms.signature().family(sort).is_some_and(|found| found.0 == family)
    }

    #[cold]
    fn wrong_subject(&self, offset: u32, name: &[u8], wanted: &str, found: Sort) -> Box<Error> {
        let (name, found) = (excerpt(name), self.sort_text(found));
        error(offset, format!("argument 1 of {name} must be {wanted}, not {found}"))
    }
}
