//! The parts of a quantified formula, and the renaming of its variables.

use crate::{Attribute, Meter, Op, Sort, Template, TermError, TermId, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

impl Terms {
    /// The variables that a quantifier binds.
    #[inline]
    pub fn bound(&self, quantifier: TermId) -> &[TermId] {
        self.args(quantifier).split_last().expect("a quantifier").1
    }

    /// The formula under a quantifier, without its attributes.
    #[inline]
    pub fn body(&self, quantifier: TermId) -> TermId {
        let last = *self.args(quantifier).last().expect("a quantifier");
        if self.op(last) == Op::Annotated { self.args(last)[0] } else { last }
    }

    /// The arguments of each of a quantifier's attributes of one kind.
    pub fn attributes(
        &self,
        quantifier: TermId,
        kind: Attribute,
    ) -> impl Iterator<Item = &[TermId]> {
        let last = *self.args(quantifier).last().expect("a quantifier");
        let all = if self.op(last) == Op::Annotated { &self.args(last)[1..] } else { &[] };
        all.iter().filter(move |&&it| self.op(it) == Op::Attribute(kind)).map(|&it| self.args(it))
    }

    /// The attribute that gives a quantifier a name.
    pub fn naming(&mut self, name: &str) -> Result<TermId, TermError> {
        let number = self.names.insert_full(name.into()).0;
        let number = self.number((number as i64).into(), Sort::Int);
        self.app(Op::Attribute(Attribute::Name), &[number])
    }

    /// The name that such an attribute gives.
    pub fn name_in(&self, attribute: TermId) -> &str {
        self.name_by_number(self.args(attribute)[0]).unwrap_or_default()
    }

    fn name_by_number(&self, number: TermId) -> Option<&str> {
        Some(self.names.get_index(self.constant(number)?.to_i64()? as usize)?)
    }

    /// The name of a quantifier, if it has one.
    pub fn name(&self, quantifier: TermId) -> Option<&str> {
        self.name_by_number(self.attributes(quantifier, Attribute::Name).next()?[0])
    }

    /// The formula with new variables for each quantifier in it. No substitution can then confuse a
    /// bound variable with a free one. `None` if `meter` says to stop.
    pub fn with_fresh_variables(
        &mut self,
        root: TermId,
        meter: &mut Meter,
    ) -> Option<Result<TermId, TermError>> {
        let (mut order, mut open) = (FxHashSet::default(), vec![root]);
        while let Some(term) = open.pop() {
            if self.has_quantifier(term) && order.insert(term) {
                open.extend(self.args(term));
            }
        }
        let (mut order, mut images) = (Vec::from_iter(order), FxHashMap::default());
        order.sort_unstable();
        for term in order {
            let image = |arg| *images.get(arg).unwrap_or(arg);
            let (op, mut args): (_, Vec<_>) =
                (self.op(term), self.args(term).iter().map(image).collect());
            if let Some(body) = args.pop_if(|_| op.is_quantifier()) {
                let template = Template::over(self, &args, body, meter)?;
                args.iter_mut().for_each(|variable| *variable = self.new_var(self.sort(*variable)));
                match template.instantiate(self, &mut args.clone(), meter)? {
                    Ok(body) => args.push(body),
                    error => return Some(error),
                }
            }
            match self.app(op, &args) {
                Ok(image) => images.insert(term, image),
                error => return Some(error),
            };
        }
        Some(Ok(*images.get(&root).unwrap_or(&root)))
    }
}
