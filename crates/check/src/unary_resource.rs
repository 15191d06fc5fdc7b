//! The rule `unary_resource`: tasks that are pairwise disjoint do not fit in a window shorter than
//! their total length. Schedulers know this as overload checking. The rule is not Alethe's.
//!
//! ```text
//! (cl (not D) L1 U1 ... Ln Un [W]) :args (s1 p1 ... sn pn)
//! ```
//!
//! Suppose that all literals are false. Then `D` says of any two tasks that one ends before the
//! other starts, so they run in a row. `Li` gives `si - A >= ri` and `Ui` gives `B - si >= ti`, for
//! two linear forms `A` and `B`. Whichever tasks come first and last,
//!
//! ```text
//! B - A >= min ri + (p1 + ... + pn) + min (ti - pi)
//! ```
//!
//! and the step is right if that contradicts `A - B >= w`, which comes from `W`.
//!
//! A proof uses one large `D` in very many steps. So `D` is read once, and each pair of tasks is
//! looked for in it once.

use crate::error::{Outcome, excerpt, wrong};
use crate::forms::{FormId, Forms, Inequality};
use crate::linear::limit;
use crate::reader::Argument;
use crate::store::Store;
use farkas_num::{Delta, Rat};
use farkas_term::{Op, Sort, TermId};
use rustc_hash::{FxHashMap, FxHashSet};

struct Task<'a> {
    /// The same for all tasks of this start and length.
    id: usize,
    start: FormId,
    length: &'a Rat,
}

/// What a formula `D` says.
#[derive(Default)]
struct Resource {
    /// For a primitive form `f`, the `(g, h)` of each disjunction `f >= g or -f >= h`.
    gaps: FxHashMap<FormId, Vec<(Delta, Delta)>>,
    /// The pairs of tasks that have been found to be disjoint.
    disjoint: FxHashSet<(usize, usize)>,
}

#[derive(Default)]
pub struct UnaryResources {
    forms: Forms,
    task_ids: FxHashMap<(FormId, Rat), usize>,
    resources: FxHashMap<TermId, Resource>,
}

impl UnaryResources {
    pub fn unary_resource(
        &mut self,
        store: &mut Store,
        clause: &[TermId],
        args: &[Argument],
    ) -> Outcome {
        let tasks = self.tasks(store, args)?;
        let has_length = (1 + args.len()..=2 + args.len()).contains(&clause.len());
        if !has_length || store.terms.op(clause[0]) != Op::Not {
            return Err(wrong("unary_resource must conclude (cl (not D) L1 U1 ... Ln Un [W])"));
        }
        self.require_disjoint(store, store.terms.args(clause[0])[0], &tasks)?;
        let excess = self.excess(store, clause, &tasks)?;
        if excess <= Delta::ZERO {
            let room = excerpt((-&excess.real).to_string().as_bytes());
            return Err(wrong(format!("the tasks fit in the window, with {room} to spare")));
        }
        Ok(())
    }

    fn tasks<'a>(&mut self, store: &mut Store, args: &'a [Argument]) -> Outcome<Vec<Task<'a>>> {
        let (pairs @ [_, _, ..], []) = args.as_chunks() else {
            return Err(wrong("unary_resource needs :args (s1 p1 ... sn pn) for 2 or more tasks"));
        };
        let mut tasks = Vec::with_capacity(pairs.len());
        for (index, [start, length]) in pairs.iter().enumerate() {
            let fault = |part, what| wrong(format!("the {part} of task {} {what}", index + 1));
            let start = match *start {
                Argument::Number(ref value) => value.is_zero().then_some(FormId::EMPTY),
                Argument::Term(term)
                    if matches!(store.terms.sort(term), Sort::Int | Sort::Real) =>
                {
                    self.forms.of_term(store, term)?
                }
                Argument::Term(_) => return Err(fault("start", "is not numeric")),
            };
            let start = start.ok_or_else(|| fault("start", "has a constant part"))?;
            let length = match length {
                Argument::Number(length) if length.is_positive() => length,
                _ => return Err(fault("length", "is not a positive number")),
            };
            store.spend(16 + length.bits() as usize)?;
            let unused = self.task_ids.len();
            let id = *self.task_ids.entry((start, length.clone())).or_insert(unused);
            tasks.push(Task { id, start, length });
        }
        Ok(tasks)
    }

    fn require_disjoint(&mut self, store: &mut Store, formula: TermId, tasks: &[Task]) -> Outcome {
        if !self.resources.contains_key(&formula) {
            let resource = Resource::read(&mut self.forms, store, formula)?;
            self.resources.insert(formula, resource);
        }
        let resource = self.resources.entry(formula).or_default();
        for (j, second) in tasks.iter().enumerate() {
            for (i, first) in tasks[..j].iter().enumerate() {
                store.spend(4)?;
                if resource.disjoint.contains(&(first.id, second.id)) {
                    continue;
                }
                if !resource.separates(&mut self.forms, store, first, second)? {
                    let (i, j) = (i + 1, j + 1);
                    return Err(wrong(format!("no disjunction keeps tasks {i} and {j} apart")));
                }
                resource.disjoint.insert((first.id, second.id));
            }
        }
        Ok(())
    }

    /// By how much the tasks are longer than the window: `min ri + Σ pi + min (ti - pi) + w`.
    fn excess(&mut self, store: &mut Store, clause: &[TermId], tasks: &[Task]) -> Outcome<Delta> {
        let (lower, upper) = (self.negation(store, clause, 1)?, self.negation(store, clause, 2)?);
        let a = self.forms.difference(store, tasks[0].start, lower.form)?;
        let minus_start = self.forms.difference(store, FormId::EMPTY, tasks[0].start)?;
        let b = self.forms.difference(store, upper.form, minus_start)?;

        // The head and the tail of a task are the times that must pass before and after it.
        let (mut head, mut tail) = (lower.bound, upper.bound);
        tail.real -= tasks[0].length;
        let mut total = tasks[0].length.clone();
        for (index, task) in tasks.iter().enumerate().skip(1) {
            head = head.min(self.bound(store, clause, 2 * index + 1, (task.start, a), "si - A")?);
            let mut after = self.bound(store, clause, 2 * index + 2, (b, task.start), "B - si")?;
            after.real -= task.length;
            tail = tail.min(after);
            total += task.length;
            limit(&total)?;
            store.spend((total.bits() + head.real.bits() + tail.real.bits()) as usize)?;
        }
        let last = 2 * tasks.len() + 1;
        let mut excess = if last < clause.len() {
            self.bound(store, clause, last, (a, b), "A - B")?
        } else if a == b {
            Delta::ZERO
        } else {
            return Err(wrong("A and B differ, so the clause needs a last literal about A - B"));
        };
        excess += &(&head + &tail);
        excess.real += &total;
        Ok(excess)
    }

    /// What holds if the literal at `index` is false.
    fn negation(
        &mut self,
        store: &mut Store,
        clause: &[TermId],
        index: usize,
    ) -> Outcome<Inequality> {
        let negation = self.forms.inequality(store, clause[index], false)?;
        let negation =
            negation.ok_or_else(|| wrong(format!("literal {} is not an inequality", index + 1)))?;
        store.spend(16 + negation.bound.real.bits() as usize).map(|()| negation)
    }

    /// The lower bound that this puts on `left - right`, which a message calls `name`.
    fn bound(
        &mut self,
        store: &mut Store,
        clause: &[TermId],
        index: usize,
        (left, right): (FormId, FormId),
        name: &str,
    ) -> Outcome<Delta> {
        let Inequality { form, bound } = self.negation(store, clause, index)?;
        let difference = self.forms.difference(store, left, right)?;
        let (primitive, factor) = self.forms.primitive(store, difference)?;
        if form != primitive {
            let place = index + 1;
            return Err(wrong(format!(
                "the negation of literal {place} is no lower bound on {name}"
            )));
        }
        store.spend(factor.bits() as usize)?;
        Ok(if factor.is_one() { bound } else { bound.times(&factor) })
    }
}

impl Resource {
    fn read(forms: &mut Forms, store: &mut Store, formula: TermId) -> Outcome<Resource> {
        let is_conjunction = store.terms.op(formula) == Op::And;
        let conjuncts =
            if is_conjunction { store.terms.args(formula).to_vec() } else { vec![formula] };
        let mut resource = Resource::default();
        for conjunct in conjuncts {
            store.spend(32)?;
            if let (Op::Or, &[one, other]) = (store.terms.op(conjunct), store.terms.args(conjunct))
                && let Some(one) = forms.inequality(store, one, true)?
                && let Some(other) = forms.inequality(store, other, true)?
                && forms.difference(store, FormId::EMPTY, one.form)? == other.form
            {
                store.spend((one.bound.real.bits() + other.bound.real.bits()) as usize)?;
                for (ahead, behind) in [(&one, &other), (&other, &one)] {
                    let gaps = resource.gaps.entry(ahead.form).or_default();
                    gaps.push((ahead.bound.clone(), behind.bound.clone()));
                }
            }
        }
        Ok(resource)
    }

    /// Whether some disjunction says that one of two tasks ends before the other starts.
    fn separates(
        &self,
        forms: &mut Forms,
        store: &Store,
        first: &Task,
        second: &Task,
    ) -> Outcome<bool> {
        let distance = forms.difference(store, second.start, first.start)?;
        let (form, factor) = forms.primitive(store, distance)?;
        let [ahead, behind] = [first, second].map(|task| Delta::from(task.length / &factor));
        let work = 16 + ahead.real.bits() + behind.real.bits();
        for (g, h) in self.gaps.get(&form).into_iter().flatten() {
            store.spend((work + g.real.bits() + h.real.bits()) as usize)?;
            if *g >= ahead && *h >= behind {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
