//! Evaluates the user's terms. A term is copied into a scratch store with each variable and each
//! application replaced by its value, so the store folds all arithmetic, even what is nonlinear.
//! The value of an object is held by a scratch variable.

use crate::term::{Interner, InternerMark, Leaf, NodeId};
use crate::{Error, Term};
use farkas_num::Rat;
use farkas_portfolio::{Budget, Config};
use farkas_stack::with_reasoner;
use farkas_term::{Evaluator, Mark, Model, Op, Shape, Sort, TermId, Terms, ValueId};
use rustc_hash::{FxHashMap, FxHashSet};

/// The part of a model beyond arithmetic, with a store that has the solver's declarations.
#[derive(Default)]
pub struct Objects {
    pub terms: Terms,
    pub interner: Interner,
    pub assignment: Assignment,
    /// The variable that stands for each element of an uninterpreted sort.
    pub elements: FxHashMap<(crate::Sort, u64), Term>,
}

#[derive(Default)]
pub struct Assignment {
    /// The solver's values and tables. Its variables are now those of the scratch store.
    pub model: Model,
    variables: FxHashMap<NodeId, ValueId>,
}

/// One use of [`Objects`], which leaves their store as it was.
pub struct Evaluation<'a> {
    numbers: &'a FxHashMap<NodeId, Rat>,
    pub objects: &'a mut Objects,
    marks: (Mark, InternerMark),
}

impl Objects {
    pub fn new(terms: &Terms, model: &Model, interner: &Interner) -> Objects {
        let objects = interner.variables().iter().filter(|it| terms.sort(it.1).is_object());
        let value = |image| model.object(terms.signature(), terms.var(image), terms.sort(image));
        let variables = objects.map(|(variable, image)| (variable.id(), value(*image))).collect();
        Objects {
            terms: terms.emptied(),
            interner: Interner::over(interner.declarations.clone()),
            assignment: Assignment { model: model.clone(), variables },
            elements: FxHashMap::default(),
        }
    }
}

impl<'a> Evaluation<'a> {
    pub fn new(numbers: &'a FxHashMap<NodeId, Rat>, objects: &'a mut Objects) -> Evaluation<'a> {
        Evaluation { numbers, marks: (objects.terms.mark(), objects.interner.mark()), objects }
    }

    /// The value of a formula or a number, with truth as 1.
    pub fn number(&mut self, term: &Term) -> Result<Rat, Error> {
        let settled = self.settle(term)?;
        let truth = || i64::from(self.objects.terms.truth(settled) == Some(true));
        Ok(self.objects.terms.constant(settled).cloned().unwrap_or_else(|| truth().into()))
    }

    pub fn value(&mut self, term: &Term) -> Result<(ValueId, Sort), Error> {
        let (settled, objects) = (self.settle(term)?, &self.objects);
        Ok((objects.assignment.read(&objects.terms, settled), objects.terms.sort(settled)))
    }

    /// A constant or a scratch variable with the value of a term.
    fn settle(&mut self, term: &Term) -> Result<TermId, Error> {
        let (numbers, Objects { terms, interner, assignment, .. }) =
            (self.numbers, &mut *self.objects);
        let replace = |terms: &mut Terms, term: &Term, image| match terms.op(image) {
            Op::Var => Ok(assignment.variable(numbers, terms, term, image)),
            _ => assignment.application(terms, image),
        };
        match interner.intern_with(terms, term, replace) {
            // A value has taken the place of a bound variable.
            Err(Error::Invalid(_)) => self.settle_quantified(term),
            settled => settled,
        }
    }

    fn settle_quantified(&mut self, term: &Term) -> Result<TermId, Error> {
        self.rewind();
        let Objects { terms, interner, assignment, .. } = &mut *self.objects;
        let stored = interner.intern(terms, term)?;
        for (variable, image) in interner.variables() {
            let value = assignment.variable(self.numbers, terms, variable, *image);
            let (var, model) = (terms.var(*image), &mut assignment.model);
            model.set_bool(var, value == TermId::TRUE);
            model.set_number(var, terms.constant(value).cloned().unwrap_or(Rat::ZERO));
        }
        let (config, budget, model) = (Config::default(), Budget::unlimited(), &assignment.model);
        let plain = with_reasoner(terms, &config, &budget, |it| it.ground(stored, model))?;
        let value = Evaluator::new(terms, model).evaluate(plain).cloned();
        let value =
            value.map_err(|error| Error::TooLarge(error.to_string()))?.intern(&mut model.values());
        Ok(assignment.hold(terms, value, terms.sort(stored)))
    }

    fn rewind(&mut self) {
        self.objects.terms.truncate(self.marks.0);
        self.objects.interner.truncate(self.marks.1);
    }
}

impl Drop for Evaluation<'_> {
    fn drop(&mut self) {
        self.rewind();
    }
}

impl Assignment {
    /// What takes the place of a variable. If that is an object, it is its own image.
    fn variable(
        &mut self,
        numbers: &FxHashMap<NodeId, Rat>,
        terms: &mut Terms,
        variable: &Term,
        image: TermId,
    ) -> TermId {
        let (sort, number) = (terms.sort(image), numbers.get(&variable.id()));
        match sort {
            Sort::Bool => truth(number.is_some()),
            Sort::Int | Sort::Real => terms.number(number.cloned().unwrap_or(Rat::ZERO), sort),
            Sort::Array(_) | Sort::Datatype(_) | Sort::Uninterpreted(_) => {
                let value = match (self.variables.get(&variable.id()), variable.leaf()) {
                    (Some(&value), _) => value,
                    (_, Some(&Leaf::Var(_, Some(n)))) => {
                        self.model.values().nth(terms.signature(), sort, n)
                    }
                    _ => self.model.values().simplest(terms.signature(), sort),
                };
                self.model.set_object(terms.var(image), value);
                image
            }
        }
    }

    /// What takes the place of an application to values.
    fn application(&mut self, terms: &mut Terms, term: TermId) -> Result<TermId, Error> {
        if terms.constant(term).is_some() || terms.truth(term).is_some() {
            return Ok(term);
        }
        let args = terms.args(term);
        let values = args.iter().map(|&arg| self.read(terms, arg));
        let different = || values.clone().collect::<FxHashSet<_>>().len();
        Ok(match terms.op(term) {
            Op::Apply(function) => {
                let result = self.model.apply(terms.signature(), function, &Vec::from_iter(values));
                self.hold(terms, result, terms.sort(term))
            }
            Op::Ite => args[if terms.truth(args[0]) == Some(true) { 1 } else { 2 }],
            Op::Eq => truth(different() == 1),
            Op::Distinct => truth(different() == args.len()),
            op => return Err(Error::Invalid(format!("'{op}' takes a search"))),
        })
    }

    fn read(&self, terms: &Terms, settled: TermId) -> ValueId {
        match (terms.constant(settled), terms.truth(settled)) {
            (Some(number), _) => self.model.values().number(number.clone()),
            (_, Some(truth)) => self.model.values().bool(truth),
            _ => self.model.object(terms.signature(), terms.var(settled), terms.sort(settled)),
        }
    }

    fn hold(&mut self, terms: &mut Terms, value: ValueId, sort: Sort) -> TermId {
        match self.model.values().shape(value) {
            Shape::Bool(holds) => return truth(*holds),
            Shape::Number(number) => return terms.number(number.clone(), sort),
            Shape::Element(..) | Shape::Construct(..) | Shape::Array { .. } => {}
        }
        let holder = terms.new_var(sort);
        self.model.set_object(terms.var(holder), value);
        holder
    }
}

fn truth(holds: bool) -> TermId {
    if holds { TermId::TRUE } else { TermId::FALSE }
}
