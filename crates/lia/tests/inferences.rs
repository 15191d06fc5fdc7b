//! No cut, rounded bound, propagation or conflict removes a point with integral coordinates: each is
//! checked, as it is made, against every point of a grid.

use farkas_base::{Strategy, Tuning};
use farkas_lia::Lia;
use farkas_lra::{Term, Threshold, Variable};
use farkas_num::{Delta, Int, Rat, linear};
use farkas_sat::{Outcome, Sat};
use farkas_theory::{Advice, Budget, Final, Halt, Lit, Polarity, Theory, Trail, Var};
use fastrand::Rng;
use std::collections::BTreeMap;

const RADIUS: i64 = 3;

struct Audited {
    lia: Lia,
    /// All integral points within the radius; a real third coordinate goes in halves.
    grid: Vec<[Rat; 3]>,
}

impl Audited {
    fn holds(&self, lit: Lit, point: &[Rat]) -> bool {
        let (variable, side, limit) = self.lia.lra.meaning(lit).expect("an atom");
        let mut terms = Vec::new();
        self.lia.lra.simplex.expand(variable, &Int::ONE, &mut terms);
        let value = terms.iter().fold(Rat::ZERO, |sum, (x, c)| sum + point[x.index()].scaled(c));
        !side.is_beyond(&Delta::from(value), &limit)
    }

    fn is_valid(&self, clause: &[Lit]) -> bool {
        self.grid.iter().all(|point| clause.iter().any(|&lit| self.holds(lit, point)))
    }

    fn audit<T>(&self, trail: &mut Trail, result: Result<T, Halt>) -> Result<T, Halt> {
        let lemmas: Vec<_> = std::iter::from_fn(|| trail.take_lemma()).collect();
        for lemma in lemmas {
            assert!(self.is_valid(&lemma));
            trail.add_lemma(lemma);
        }
        if matches!(result, Err(Halt::Conflict)) {
            assert!(
                self.is_valid(&trail.conflict_causes().iter().map(|&lit| !lit).collect::<Vec<_>>())
            );
        }
        result
    }
}

impl Theory for Audited {
    fn propagate(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        let result = self.lia.propagate(trail, budget);
        self.audit(trail, result)
    }

    fn explain(&mut self, lit: Lit, token: u32, causes: &mut Vec<Lit>) {
        let start = causes.len();
        self.lia.explain(lit, token, causes);
        assert!(self.is_valid(
            &causes[start..].iter().map(|&cause| !cause).chain([lit]).collect::<Vec<_>>()
        ));
    }

    fn final_check(&mut self, trail: &mut Trail, budget: &Budget) -> Result<Final, Halt> {
        let result = self.lia.final_check(trail, budget);
        self.audit(trail, result)
    }

    fn advise(&mut self, var: Var) -> Advice {
        self.lia.advise(var)
    }

    fn new_level(&mut self) {
        self.lia.new_level();
    }

    fn backtrack(&mut self, trail: &Trail) {
        self.lia.backtrack(trail);
    }
}

fn audited(tuning: Tuning, is_mixed: bool) -> Audited {
    let mut lia = Lia::new(tuning, 0);
    (0..3).for_each(|index| _ = lia.new_variable(index < 2 || !is_mixed));
    let (steps, range) = (1 + i64::from(is_mixed), || -RADIUS..=RADIUS);
    let heights =
        move || (-RADIUS * steps..=RADIUS * steps).map(move |z| Rat::new(z.into(), steps.into()));
    let grid = range()
        .flat_map(|x| range().flat_map(move |y| heights().map(move |z| [x.into(), y.into(), z])));
    Audited { lia, grid: grid.collect() }
}

/// The literal for `form <= limit`.
fn at_most(sat: &mut Sat, lia: &mut Lia, form: &[Term], limit: i64, is_mixed: bool) -> Lit {
    let is_real = is_mixed && form.iter().any(|term| term.0.index() == 2);
    let threshold =
        if is_real { Threshold::AtMost(limit.into()) } else { Threshold::Gap(limit.into()) };
    let slack = lia.lra.simplex.slack(form);
    lia.lra.atom(sat.trail_mut(), slack, threshold)
}

fn run(seed: u64, tuning: Tuning) -> Vec<(&'static str, u64)> {
    let (mut rng, is_mixed) = (Rng::with_seed(seed), seed.is_multiple_of(3));
    let (mut sat, mut theory, mut clauses) =
        (Sat::default(), audited(tuning, is_mixed), Vec::new());
    let mut bound =
        |form: &[Term], limit| at_most(&mut sat, &mut theory.lia, form, limit, is_mixed);
    for form in (0..3).map(|index| [(Variable::new(index), Int::ONE)]) {
        clauses.extend([vec![bound(&form, RADIUS)], vec![!bound(&form, -RADIUS - 1)]]);
    }
    for _ in 0..rng.usize(2..5) {
        let mut form: Vec<_> = (0..3)
            .map(|i| (Variable::new(i), Int::from(rng.i64(-6..=6) + 13 * i64::from(i == 0))))
            .collect();
        linear::normalise(&mut form);
        linear::make_primitive(&mut form);
        let (low, width) = (rng.i64(-12..12), [1, 1, 3, 9][rng.usize(..4)]);
        clauses.extend([vec![!bound(&form, low)], vec![bound(&form, low + width)]]);
        if rng.bool() {
            clauses.last_mut().unwrap().push(!bound(&form, low + 20));
        }
    }
    for clause in &clauses {
        clause.iter().for_each(|&lit| _ = theory.lia.lra.require(lit, Polarity::Problem));
        sat.add_clause(clause);
    }
    let outcome = sat.solve(&mut theory, &[], &Budget::unlimited());
    let solution = (outcome == Outcome::Sat).then(|| theory.lia.solution());
    let is_model = |point: &[Rat]| {
        clauses.iter().all(|clause| clause.iter().any(|&lit| theory.holds(lit, point)))
    };
    match solution {
        Some(point) => assert!(
            is_model(&point) && point[..3 - usize::from(is_mixed)].iter().all(Rat::is_integer)
        ),
        None => {
            assert!(outcome == Outcome::Unsat && !theory.grid.iter().any(|point| is_model(point)))
        }
    }
    theory.lia.statistics()
}

#[test]
fn every_technique_is_sound_and_gets_used() {
    // A conflict must stand by itself here, without the facts of level 0.
    let default = Tuning { drop_constants: false, ..Tuning::default() };
    let tunings = [
        default,
        Tuning { gcd_test: false, cubes: false, lattice_after: 0, ..default },
        Tuning { free_splits: 0, lattice_after: u64::MAX, patch: false, ..default },
        Tuning { strategy: Strategy::Gomory, ..default },
        Tuning { strategy: Strategy::CutsFromProofs, ..default },
        Tuning { strategy: Strategy::Omega, ..default },
    ];
    let mut totals = BTreeMap::new();
    for (name, count) in
        tunings.into_iter().flat_map(|tuning| (0..150).flat_map(move |seed| run(seed, tuning)))
    {
        *totals.entry(name).or_insert(0) += count;
    }
    assert!(totals.values().all(|&count| count > 0), "{totals:?}");
}

#[test]
fn the_audit_rejects_a_cut_that_is_too_deep() {
    let (mut sat, mut theory) = (Sat::default(), audited(Tuning::default(), false));
    let form = [(Variable::new(0), Int::ONE)];
    let [one, two] = [1, 2].map(|limit| at_most(&mut sat, &mut theory.lia, &form, limit, false));
    assert!(theory.is_valid(&[!one, two]) && !theory.is_valid(&[one, !two]));
}
