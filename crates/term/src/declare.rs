//! Declares sorts, datatypes and functions, and makes the instances of families of sorts.
//!
//! A declaration is a family: `List`, or `Colour` without parameters. An instance, `(List Int)`, is
//! made when it is first asked for, with its own constructors and with the sorts of their fields.

use crate::pattern::Piece;
use crate::signature::SortInfo;
use crate::sort::Small;
use crate::{
    ArraySort, Constructor, Family, Function, FunctionId, MAX_SORT_DEPTH, Role, Size, Sort, SortId,
    SortPattern, TermError, Terms,
};
use std::sync::Arc;

/// The longest text of a sort, in bytes.
const MAX_SORT_TEXT: usize = 1 << 16;

/// The most sorts that one sort may bring along through its fields.
const MAX_GROUP: usize = 4096;

/// A declared sort or datatype. Its symbols are SMT-LIB text, with bars where they are needed.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// Its name.
    pub symbol: Box<str>,
    /// The number of its parameters.
    pub arity: usize,
    /// None for an uninterpreted sort.
    pub variants: Vec<Variant>,
}

/// A constructor in the declaration of a datatype.
#[derive(Clone, Debug)]
pub struct Variant {
    /// Its name.
    pub symbol: Box<str>,
    /// The name of each selector, and the sort of its field.
    pub fields: Vec<(Box<str>, SortPattern)>,
}

impl Variant {
    /// Whether its fields leave one of so many parameters open, so that it needs an `as`.
    pub fn is_ambiguous(&self, arity: usize) -> bool {
        (0..arity).any(|index| !self.fields.iter().any(|field| field.1.mentions(index)))
    }
}

impl Terms {
    /// The family that the declaration after the next `skipped` ones will be. Fields of recursive
    /// datatypes refer to it.
    pub fn future_family(&self, skipped: usize) -> Family {
        Family::Declared((self.declarations.len() + skipped) as u32)
    }

    /// The declaration of a family other than `Array`.
    pub fn declaration(&self, family: Family) -> Option<&Arc<Declaration>> {
        match family {
            Family::Array => None,
            Family::Declared(index) => self.declarations.get(index as usize),
        }
    }

    /// Whether a datatype has been declared.
    #[inline]
    pub fn has_datatypes(&self) -> bool {
        self.oldest_datatype.is_some()
    }

    /// Declares sorts or datatypes that may refer to each other as
    /// [future families](Terms::future_family). A failed call leaves the store as it was.
    pub fn declare_sorts(&mut self, group: Vec<Declaration>) -> Result<(), TermError> {
        let (before, first) = (self.mark(), self.declarations.len());
        if let Some(position) = group.iter().position(|it| !it.variants.is_empty()) {
            self.oldest_datatype.get_or_insert((first + position) as u32);
        }
        self.declarations.extend(group.into_iter().map(Arc::new));
        // A trial instance shows whether a datatype has values and is made of finitely many sorts.
        let declared = self.mark();
        let outcome = (first..self.declarations.len()).try_for_each(|index| {
            let arity = self.declarations[index].arity;
            if arity >= crate::MAX_SORT_SYMBOLS {
                return Err(TermError::SortTooLarge);
            }
            self.instance(Family::Declared(index as u32), &vec![Sort::Bool; arity]).map(drop)
        });
        self.truncate(if outcome.is_ok() { declared } else { before });
        outcome
    }

    /// Declares an uninterpreted function of at least one argument.
    pub fn declare_function(
        &mut self,
        symbol: &str,
        domain: &[Sort],
        range: Sort,
    ) -> Result<FunctionId, TermError> {
        debug_assert!(!domain.is_empty(), "a constant is a variable");
        self.add_function(symbol, domain, range, Role::Free)
    }

    /// A family applied to as many sorts as it takes. A failed call leaves the store as it was.
    pub fn instance(&mut self, family: Family, args: &[Sort]) -> Result<Sort, TermError> {
        self.completed(|terms| terms.intern(family, args))
    }

    /// The sort that a pattern is with these parameters. A failed call leaves the store as it was.
    pub fn instantiate(
        &mut self,
        pattern: &SortPattern,
        parameters: &[Sort],
    ) -> Result<Sort, TermError> {
        match pattern.0[..] {
            [Piece::Sort(sort)] => Ok(sort),
            _ => self.completed(|terms| terms.intern_pattern(pattern, parameters)),
        }
    }

    /// Gives the sorts that `intern` adds their functions, which may add more, and measures them all.
    fn completed(
        &mut self,
        intern: impl FnOnce(&mut Terms) -> Result<Sort, TermError>,
    ) -> Result<Sort, TermError> {
        let (mark, first) = (self.mark(), self.signature.sorts.len());
        let outcome = intern(self).and_then(|sort| {
            let mut next = first;
            while next < self.signature.sorts.len() {
                if next - first == MAX_GROUP {
                    return Err(TermError::SortTooLarge);
                }
                self.add_functions_of(next)?;
                next += 1;
            }
            self.signature.measure(first).map(|()| sort)
        });
        outcome.inspect_err(|_| self.truncate(mark))
    }

    fn intern_pattern(
        &mut self,
        pattern: &SortPattern,
        parameters: &[Sort],
    ) -> Result<Sort, TermError> {
        let mut stack = Vec::new();
        for &piece in pattern.0.iter().rev() {
            let sort = match piece {
                Piece::Sort(sort) => sort,
                Piece::Parameter(index) => parameters[index],
                Piece::Apply(family, arity) => {
                    let args: Vec<_> = stack.drain(stack.len() - arity..).rev().collect();
                    self.intern(family, &args)?
                }
            };
            stack.push(sort);
        }
        Ok(stack[0])
    }

    fn intern(&mut self, family: Family, args: &[Sort]) -> Result<Sort, TermError> {
        let key = (family, Box::from(args));
        if let Some(&sort) = self.instances.get(&key) {
            return Ok(sort);
        }
        let declaration = self.declaration(family);
        debug_assert_eq!(args.len(), declaration.map_or(2, |declaration| declaration.arity));
        let depths = args.iter().filter_map(|&arg| Some(self.signature.info(arg)?.depth));
        let depth = 1 + depths.max().unwrap_or(0);
        let texts = || args.iter().map(|&arg| self.signature.sort_text(arg));
        if texts().map(str::len).sum::<usize>() > MAX_SORT_TEXT
            || depth > MAX_SORT_DEPTH
            || self.signature.sorts.len() == Small::LIMIT
        {
            return Err(TermError::SortTooLarge);
        }
        let text = self.family_text(family, texts()).into();
        let id = SortId(Small::new(self.signature.sorts.len()));
        let sort = match declaration {
            None => Sort::Array(id),
            Some(declaration) if declaration.variants.is_empty() => Sort::Uninterpreted(id),
            Some(_) => Sort::Datatype(id),
        };
        self.signature.sorts.push(Arc::new(SortInfo {
            sort,
            text,
            family,
            args: args.into(),
            array: None,
            constructors: Box::default(),
            size: Size::Open,
            depth,
            rank: 0,
            height: 0,
            simplest: 0,
        }));
        self.instances.insert(key, sort);
        Ok(sort)
    }

    /// A family applied to sorts, in SMT-LIB.
    pub(crate) fn family_text<'a>(
        &self,
        family: Family,
        args: impl Iterator<Item = &'a str>,
    ) -> String {
        let head = self.declaration(family).map_or("Array", |declaration| &declaration.symbol);
        let args: Vec<_> = args.collect();
        if args.is_empty() { head.to_owned() } else { format!("({head} {})", args.join(" ")) }
    }

    fn add_functions_of(&mut self, index: usize) -> Result<(), TermError> {
        let mut info = SortInfo::clone(&self.signature.sorts[index]);
        match self.declaration(info.family).cloned() {
            None => info.array = Some(self.add_array_functions(&info)?),
            Some(declaration) => {
                let variants = declaration.variants.iter().zip(0..);
                let added = variants.map(|(variant, k)| self.add_constructor(&info, variant, k));
                info.constructors = added.collect::<Result<_, _>>()?;
            }
        }
        self.signature.sorts[index] = Arc::new(info);
        Ok(())
    }

    fn add_array_functions(&mut self, info: &SortInfo) -> Result<ArraySort, TermError> {
        let (array, index, element) = (info.sort, info.args[0], info.args[1]);
        let constant = format!("(as const {})", info.text);
        Ok(ArraySort {
            index,
            element,
            select: self.add_function("select", &[array, index], element, Role::Select)?,
            store: self.add_function("store", &[array, index, element], array, Role::Store)?,
            constant: self.add_function(&constant, &[element], array, Role::Constant)?,
            diff: self.add_function("@diff", &[array, array], index, Role::Diff)?,
            default: self.add_function("@default", &[array], element, Role::Default)?,
        })
    }

    fn add_constructor(
        &mut self,
        info: &SortInfo,
        variant: &Variant,
        constructor: u32,
    ) -> Result<Constructor, TermError> {
        let (mut domain, mut selectors) = (Vec::new(), Vec::new());
        for ((symbol, pattern), field) in variant.fields.iter().zip(0..) {
            let range = self.intern_pattern(pattern, &info.args)?;
            let role = Role::Selector { constructor, field };
            selectors.push(self.add_function(symbol, &[info.sort], range, role)?);
            domain.push(range);
        }
        let name = &variant.symbol;
        let symbol = if variant.is_ambiguous(info.args.len()) {
            format!("(as {name} {})", info.text)
        } else {
            name.to_string()
        };
        let (built, test) = (Role::Constructor(constructor), Role::Tester(constructor));
        Ok(Constructor {
            function: self.add_function(&symbol, &domain, info.sort, built)?,
            tester: self.add_function(&format!("(_ is {name})"), &[info.sort], Sort::Bool, test)?,
            selectors: selectors.into(),
        })
    }

    fn add_function(
        &mut self,
        symbol: &str,
        domain: &[Sort],
        range: Sort,
        role: Role,
    ) -> Result<FunctionId, TermError> {
        let index = self.signature.function_count();
        if index == Small::LIMIT {
            return Err(TermError::TooManyTerms);
        }
        let function = Function { symbol: symbol.into(), domain: domain.into(), range, role };
        self.signature.functions.push(Arc::new(function));
        Ok(FunctionId(Small::new(index)))
    }
}
