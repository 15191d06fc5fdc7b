//! The grammar's actions for sorts, their declarations and their definitions. Each sort expression
//! leaves its value on top of `Stacks::sorts`.

use crate::elaborate::Elaborator;
use crate::error::{Result, error, wrong_arity};
use crate::lexer::Span;
use crate::print;
use crate::sort_term::{SortDefinition, SortTerm};
use crate::symbols::{Definition, sort_key};
use farkas_term::{Declaration, Family, Sort, SortPattern, TermError};

const MAX_SORT_PARAMETERS: usize = 255;

/// An application of a sort whose arguments are being read.
#[derive(Clone, Copy)]
pub struct SortCall {
    name: Span,
    /// Where its arguments start in `Stacks::sorts`.
    base: u32,
}

impl Elaborator<'_, '_> {
    /// A sort's name that stands alone.
    #[inline]
    pub fn sort(&mut self, name: Span) -> Result<()> {
        let Some(sort) =
            built_in(self.name(name)).filter(|_| self.stacks.sort_parameters.is_empty())
        else {
            if self.find_sort(name).is_err() {
                return self.push_foreign_sort(name, false);
            }
            return self.close_sort(SortCall { name, base: self.stacks.sorts.len() as u32 });
        };
        self.stacks.sorts.push(SortTerm::Known(sort));
        Ok(())
    }

    /// The value of the last sort expression.
    #[inline]
    pub fn pop_sort(&mut self) -> SortTerm {
        self.stacks.sorts.pop().expect("a sort has been read")
    }

    /// The same, outside of the definition of a sort.
    #[inline]
    pub fn known_sort(&mut self) -> Sort {
        self.pop_sort().known().expect("only definitions of sorts have open ones")
    }

    /// `(name`. An unsupported sort is refused here, ahead of its arguments.
    pub fn open_sort(&self, name: Span) -> Result<SortCall> {
        self.find_sort(name)?;
        Ok(SortCall { name, base: self.stacks.sorts.len() as u32 })
    }

    pub fn close_sort(&mut self, SortCall { name, base }: SortCall) -> Result<()> {
        let mut args = self.stacks.sorts.split_off(base as usize);
        let sort = match self.find_sort(name)? {
            Some(definition) => {
                // Z3 lets the fields of `(List T)` call it `List`.
                let in_datatype = !self.stacks.datatypes.is_empty();
                if args.is_empty() && in_datatype && definition.arity == self.parameter_count() {
                    Ok(definition.body)
                } else if args.len() == definition.arity {
                    self.apply_sort(definition.body, args)
                } else {
                    let name_text = self.name(name);
                    return Err(wrong_arity(name.start, name_text, definition.arity, args.len()));
                }
            }
            None if args.len() < 2 => {
                return Err(wrong_arity(name.start, self.name(name), 2, args.len()));
            }
            // Z3's `(Array I J E)` is read as `(Array I (Array J E))`.
            None => SortDefinition::of_family(Family::Array, 2).and_then(|array| {
                let element = args.pop().expect("an element sort");
                args.into_iter().try_rfold(element, |element, index| {
                    self.apply_sort(array.body.clone(), vec![index, element])
                })
            }),
        };
        let sort = sort.map_err(|cause| error(name.start, cause))?;
        let size = match &sort {
            SortTerm::Open(pattern) => pattern.size(),
            SortTerm::Known(sort) => self.sort_text(*sort).len(),
        };
        self.stacks.sorts.push(sort);
        self.charge(name.start, 8 * size)
    }

    fn apply_sort(
        &mut self,
        body: SortTerm,
        args: Vec<SortTerm>,
    ) -> std::result::Result<SortTerm, TermError> {
        let SortTerm::Open(pattern) = &body else { return Ok(body) };
        let known: Option<Vec<_>> = args.iter().map(SortTerm::known).collect();
        match known {
            // A parameter of the enclosing definition.
            Some(_) if args.is_empty() => Ok(body),
            // The fields of a datatype may need instances of one that does not exist yet.
            Some(sorts) if self.stacks.datatypes.is_empty() => {
                self.terms.instantiate(pattern, &sorts).map(SortTerm::Known)
            }
            _ => {
                let args: Vec<_> = args.into_iter().map(SortTerm::into_pattern).collect();
                pattern.substitute(&args).map(SortTerm::Open)
            }
        }
    }

    pub fn parameter_count(&self) -> usize {
        self.stacks.sort_parameters.len()
    }

    pub fn sort_parameter(&mut self, name: Span) -> Result<()> {
        if self.sort_parameter_position(name).is_some() {
            return Err(self.misused(name, "names two parameters"));
        }
        if self.parameter_count() == MAX_SORT_PARAMETERS {
            return Err(self.too_many_parameters(name));
        }
        self.stacks.sort_parameters.push(name);
        Ok(())
    }

    /// The numeral that says how many parameters a declared sort has.
    pub fn sort_arity(&self, numeral: Span) -> Result<u32> {
        let arity = str::from_utf8(self.slice(numeral)).ok().and_then(|text| text.parse().ok());
        let arity = arity.filter(|&arity| arity as usize <= MAX_SORT_PARAMETERS);
        arity.ok_or_else(|| self.too_many_parameters(numeral))
    }

    fn too_many_parameters(&self, place: Span) -> Box<crate::Error> {
        let limit = MAX_SORT_PARAMETERS;
        self.misused(place, &format!("exceeds the limit of {limit} parameters of a sort"))
    }

    pub fn define_sort(&mut self, name: Span) -> Result<()> {
        let definition = SortDefinition { arity: self.parameter_count(), body: self.pop_sort() };
        self.name_sort(name, definition).map(drop)
    }

    pub fn declare_sort(&mut self, name: Span, arity: u32) -> Result<()> {
        let (symbol, arity) = (print::symbol_text(self.name(name)), arity as usize);
        let family = self.terms.future_family(0);
        let declared =
            self.terms.declare_sorts(vec![Declaration { symbol, arity, variants: vec![] }]);
        let definition = declared.and_then(|()| self.define_family(family, arity));
        self.name_sort(name, definition.map_err(|cause| error(name.start, cause))?).map(drop)
    }

    /// What the name of a family that has been declared stands for.
    pub fn define_family(
        &mut self,
        family: Family,
        arity: usize,
    ) -> std::result::Result<SortDefinition, TermError> {
        if arity > 0 {
            return SortDefinition::of_family(family, arity);
        }
        Ok(SortDefinition { arity, body: SortTerm::Known(self.terms.instance(family, &[])?) })
    }

    /// Returns the index of the definition in the symbol table.
    pub fn name_sort(&mut self, name: Span, definition: SortDefinition) -> Result<u32> {
        let symbol = self.symbols.intern(&sort_key(self.name(name)));
        let index = self.symbols.definition_count();
        let meaning = self.symbols.add(Definition::Sort(definition));
        if built_in(self.name(name)).is_some() || !self.symbols.declare(symbol, meaning) {
            return Err(self.misused(name, "is already declared"));
        }
        Ok(index)
    }

    /// `None` for `Array`, unless the script has given that name another meaning.
    fn find_sort(&self, name: Span) -> Result<Option<SortDefinition>> {
        let parameter = self.sort_parameter_position(name).map(SortPattern::parameter);
        let basic = || built_in(self.name(name)).map(SortTerm::Known);
        if let Some(body) = parameter.map(SortTerm::Open).or_else(basic) {
            return Ok(Some(SortDefinition { arity: 0, body }));
        }
        match self.symbols.sort(self.name(name)) {
            None if self.name(name) != b"Array" => Err(self.unknown("sort", name)),
            definition => Ok(definition.cloned()),
        }
    }

    fn sort_parameter_position(&self, name: Span) -> Option<usize> {
        self.stacks.sort_parameters.iter().position(|&other| self.name(other) == self.name(name))
    }
}

#[inline]
fn built_in(name: &[u8]) -> Option<Sort> {
    match name {
        b"Bool" => Some(Sort::Bool),
        b"Int" => Some(Sort::Int),
        b"Real" => Some(Sort::Real),
        _ => None,
    }
}
