//! Interpolates formulas with functions, by a lazy form of Ackermann's reduction.
//!
//! Once [applications are variables](super::purify), the two sides may have a common model in which
//! `f(a)` and `f(b)` differ although `a` and `b` do not. If one side may speak of both, it gets the
//! lemma `a = b → f(a) = f(b)`. When no model is left, an interpolant of the extended sides is one of
//! the original ones.
//!
//! If only A has `a` and only B has `b`, neither side can take that lemma. It is then split in two by a
//! shared term `t` with the same value, and `f(t)` becomes a shared variable (Rybalchenko and
//! Sofronie-Stokkermans, 2007). For `x ≤ a ≤ y ∧ f(a) = 0` and `y ≤ b ≤ x ∧ f(b) = 1`, that is `f(x)`.
//!
//! Arguments that are equal by chance need no such term, and would need a new one in each model. So
//! those with the least [room](Room) go first: if all could move apart, A and B would have a model.

use super::purify::{Application, Purified};
use crate::project::Room;
use crate::{Failure, Reasoner, Result};
use farkas_num::Rat;
use farkas_term::{Model, Op, TermId, Value};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The applications of one function whose arguments have the same values in a model.
struct Group {
    args: Vec<Value>,
    /// Each with its value. Those without an owner come first.
    members: Vec<(Application, Value)>,
}

impl Group {
    /// The first member that a side may speak of.
    fn leader(&self, side: usize) -> Option<&(Application, Value)> {
        self.members.iter().find(|member| member.0.owner.is_none_or(|owner| owner == side))
    }

    /// Each member after the leader of its side, and whether the two have one value.
    fn pairs(&self) -> impl Iterator<Item = ([Application; 2], bool)> {
        self.members.iter().filter_map(|(member, value)| {
            let (leader, leading) = self.leader(member.owner.unwrap_or(0))?;
            (leader.variable != member.variable).then_some(([*leader, *member], leading == value))
        })
    }

    /// The leaders of the two sides, if both have one and neither is shared.
    fn mixed(&self) -> Option<[&(Application, Value); 2]> {
        self.members[0].0.owner.and(Some([self.leader(0)?, self.leader(1)?]))
    }
}

impl Reasoner<'_> {
    /// An interpolant for two formulas that cannot both hold.
    pub(super) fn interpolate_with_functions(&mut self, parts: [TermId; 2]) -> Result<TermId> {
        let (mut purified, mut solver) = (self.purify(parts)?, self.solver());
        purified.sides.concat().into_iter().for_each(|conjunct| solver.assert(conjunct));
        while self.check(&mut solver, &[])? {
            let model = solver.model();
            let groups = self.groups(&purified, &model)?;
            let violated: Vec<_> =
                groups.iter().flat_map(Group::pairs).filter(|it| !it.1).collect();
            if violated.is_empty() {
                self.share_applications(&mut purified, &groups, &model)?;
            }
            for (pair, _) in violated {
                let lemma = self.congruence(pair)?;
                purified.sides[pair[1].owner.unwrap_or(0)].push(lemma);
                solver.assert(lemma);
            }
        }
        let [a, b] = std::mem::take(&mut purified.sides);
        let parts = [self.join(Op::And, a)?, self.join(Op::And, b)?];
        let interpolant = self.interpolate_without_functions(&parts)?[0];
        self.restore(&purified, interpolant)
    }

    fn groups(&self, purified: &Purified, model: &Model) -> Result<Vec<Group>> {
        self.budget.spend(64 * purified.applications.len() as u64)?;
        let (mut functions, mut groups) = (FxHashMap::default(), BTreeMap::<_, Vec<_>>::new());
        self.evaluating(model, |evaluator| {
            for &application in &purified.applications {
                let count = functions.len();
                let function = *functions.entry(self.terms.op(application.term)).or_insert(count);
                let args = self.terms.args(application.term).iter();
                let args = args.map(|&arg| evaluator.evaluate(arg).cloned());
                let key = (function, args.collect::<std::result::Result<Vec<_>, _>>()?);
                let value = evaluator.evaluate(application.variable)?.clone();
                groups.entry(key).or_default().push((application, value));
            }
            Ok(())
        })?;
        groups.values_mut().for_each(|members| members.sort_by_key(|member| member.0.owner));
        Ok(groups.into_iter().map(|((_, args), members)| Group { args, members }).collect())
    }

    /// The lemma that two applications are equal if their arguments are.
    fn congruence(&mut self, [a, b]: [Application; 2]) -> Result<TermId> {
        let pairs = self.terms.args(a.term).iter().zip(self.terms.args(b.term));
        let pairs: Vec<_> = pairs.filter(|(x, y)| x != y).map(|(&x, &y)| [x, y]).collect();
        let mut clause = vec![self.app(Op::Eq, &[a.variable, b.variable])?];
        for pair in pairs {
            clause.push(self.app(Op::Distinct, &pair)?);
        }
        self.join(Op::Or, clause)
    }

    /// Gives a shared member to the mixed groups whose arguments have the least room. Where some of
    /// those have two values, only to these.
    fn share_applications(
        &mut self,
        purified: &mut Purified,
        groups: &[Group],
        model: &Model,
    ) -> Result<()> {
        let witnesses = self.shared_numbers(purified, groups, model)?;
        let objects: BTreeMap<_, _> = self.evaluating(model, |evaluator| {
            let objects = purified.shared_objects.iter().rev();
            objects.map(|&object| Ok((evaluator.evaluate(object)?.clone(), object))).collect()
        })?;
        let mut candidates = Vec::new();
        for (group, [a, b]) in groups.iter().filter_map(|group| Some((group, group.mixed()?))) {
            let pairs = self.terms.args(a.0.term).iter().zip(self.terms.args(b.0.term));
            let tight = |term| (Room::Slack(Rat::ZERO), term);
            let shared = |((x, y), value): (_, &Value)| match value {
                Value::Bool(truth) => {
                    Some(tight(if *truth { TermId::TRUE } else { TermId::FALSE }))
                }
                Value::Object(_) => objects.get(value).copied().map(tight),
                Value::Number(_) => {
                    let [x, y]: [&(Room, TermId); 2] = [x, y].map(|arg| &witnesses[arg]);
                    Some((x.max(y).0.clone(), x.min(y).1))
                }
            };
            let Some((rooms, args)) =
                pairs.zip(&group.args).map(shared).collect::<Option<(Vec<_>, Vec<_>)>>()
            else {
                continue;
            };
            candidates.push(((rooms.into_iter().max(), a.1 == b.1), self.terms.op(a.0.term), args));
        }
        let least = candidates.iter().map(|candidate| candidate.0.clone()).min();
        let least = least.ok_or(Failure::Fault("formulas without a model have found one"))?;
        for (_, op, args) in candidates.into_iter().filter(|candidate| candidate.0 == least) {
            let term = self.app(op, &args)?;
            let original = self.restore(purified, term)?;
            self.stand_in(purified, term, original, None)?;
        }
        Ok(())
    }

    /// For each numeric argument of the leaders of mixed groups, its room and a shared term that has
    /// its value. The members of a group on one side must stay equal as the arguments move.
    fn shared_numbers(
        &mut self,
        purified: &Purified,
        groups: &[Group],
        model: &Model,
    ) -> Result<FxHashMap<TermId, (Room, TermId)>> {
        let mut formulas = purified.sides.concat();
        for ([a, b], _) in groups.iter().flat_map(Group::pairs) {
            formulas.push(self.app(Op::Eq, &[a.variable, b.variable])?);
        }
        let leaders = groups.iter().filter_map(Group::mixed).flatten();
        let args = leaders.flat_map(|leader| self.terms.args(leader.0.term)).copied();
        let subjects: Vec<_> = args.filter(|&arg| self.terms.sort(arg).is_numeric()).collect();
        let roots = [&formulas[..], &subjects].concat();
        let hidden = self.dependents(&roots, |term| purified.locals.contains(&term))?;
        let witnesses =
            self.witnesses(&formulas, &subjects, model, &|term| hidden.contains(&term))?;
        Ok(subjects.into_iter().zip(witnesses).collect())
    }
}
