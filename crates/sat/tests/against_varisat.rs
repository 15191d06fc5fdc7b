//! Verdicts, models and failed assumptions agree with `varisat`.

use farkas_base::Tuning;
use farkas_sat::{Outcome, Sat};
use farkas_theory::{Budget, Final, Halt, Lit, NoTheory, Stop, Theory, Trail, Var};
use fastrand::Rng;
use varisat::ExtendFormula;

fn oracle(clauses: &[Vec<Lit>], units: &[Lit]) -> bool {
    let convert = |lit: &Lit| varisat::Lit::from_index(lit.var().index(), lit.is_positive());
    let mut solver = varisat::Solver::new();
    for clause in clauses.iter().map(Vec::as_slice).chain(units.chunks(1)) {
        solver.add_clause(&clause.iter().map(convert).collect::<Vec<_>>());
    }
    solver.solve().unwrap()
}

fn random_lits(rng: &mut Rng, vars: usize, count: usize) -> Vec<Lit> {
    (0..count).map(|_| Var::new(rng.usize(..vars)).lit(rng.bool())).collect()
}

/// A search whose schedules are short enough for small problems to reach every technique.
fn eager(vars: usize, seed: u64) -> Sat {
    let schedules =
        Tuning { reduce_interval: 3, mode_interval: 20, luby_unit: 4, ..Tuning::default() };
    let mut sat = Sat::new(Tuning { rephase_interval: 10, core_glue: 1, ..schedules }, seed);
    (0..vars).for_each(|_| _ = sat.new_var());
    sat
}

fn check(
    sat: &mut Sat,
    theory: &mut impl Theory,
    clauses: &[Vec<Lit>],
    assumptions: &[Lit],
) -> bool {
    let outcome = sat.solve(theory, assumptions, &Budget::unlimited());
    assert_eq!(outcome == Outcome::Sat, oracle(clauses, assumptions));
    if outcome == Outcome::Sat {
        let holds = |&lit: &Lit| sat.trail().is_true(lit);
        assert!(
            clauses.iter().all(|clause| clause.iter().any(holds)) && assumptions.iter().all(holds)
        );
    } else {
        assert!(sat.failed_assumptions().iter().all(|lit| assumptions.contains(lit)));
        assert!(!oracle(clauses, sat.failed_assumptions()));
    }
    sat.reset(theory);
    outcome == Outcome::Sat
}

#[test]
fn random_formulas_under_assumptions() {
    let mut satisfiable = 0;
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let vars = rng.usize(5..90);
        let clauses: Vec<_> = (0..vars * 4).map(|_| random_lits(&mut rng, vars, 3)).collect();
        let mut sat = eager(vars, seed % 2 * seed);
        clauses.iter().for_each(|clause| sat.add_clause(clause));
        for count in [3, 0, 6] {
            let assumptions = random_lits(&mut rng, vars, count);
            satisfiable += u32::from(check(&mut sat, &mut NoTheory, &clauses, &assumptions));
        }
    }
    assert!((100..500).contains(&satisfiable), "{satisfiable} of 600");
}

fn pigeonhole(pigeons: usize, holes: usize) -> Vec<Vec<Lit>> {
    let sits = move |pigeon: usize, hole: usize| Var::new(pigeon * holes + hole).lit(true);
    let housed = (0..pigeons).map(|p| (0..holes).map(|h| sits(p, h)).collect());
    let pairs = (0..pigeons).flat_map(|p| (0..p).map(move |q| (p, q)));
    housed
        .chain(pairs.flat_map(|(p, q)| (0..holes).map(move |h| vec![!sits(p, h), !sits(q, h)])))
        .collect()
}

#[test]
fn pigeons_resume_after_a_stop() {
    for (pigeons, holes) in [(7, 7), (7, 6)] {
        let clauses = pigeonhole(pigeons, holes);
        let mut sat = eager(pigeons * holes, 0);
        clauses.iter().for_each(|clause| sat.add_clause(clause));
        let stopped = sat.solve(&mut NoTheory, &[], &Budget::unlimited().with_work_limit(30));
        assert_eq!(stopped, Outcome::Unknown(Stop::WorkLimit));
        assert_eq!(check(&mut sat, &mut NoTheory, &clauses, &[]), pigeons <= holes);
    }
}

#[test]
fn scopes_forget_their_clauses() {
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let mut sat = eager(50, seed);
        let (mut clauses, mut selectors, mut marks) = (Vec::new(), Vec::<Lit>::new(), Vec::new());
        for round in 0..25 {
            if round > 0 && rng.bool() {
                sat.push();
                selectors.push(sat.new_var().lit(true));
                marks.push(clauses.len());
            } else if let Some(mark) = marks.pop() {
                sat.pop();
                selectors.pop();
                clauses.truncate(mark);
            }
            for _ in 0..if round == 0 { 130 } else { 1 + 30 * selectors.len().min(1) } {
                let mut clause = random_lits(&mut rng, 50, 3);
                clause.extend(selectors.last().map(|&selector| !selector));
                sat.add_clause(&clause);
                clauses.push(clause);
            }
            check(&mut sat, &mut NoTheory, &clauses, &selectors);
            assert_eq!(sat.trail().var_count(), 50 + selectors.len());
        }
    }
}

/// Holds clauses back, and reveals them as lemmas at random or when they are violated.
struct Hidden(Vec<Vec<Lit>>, Rng);

impl Theory for Hidden {
    fn propagate(&mut self, trail: &mut Trail, _: &Budget) -> Result<(), Halt> {
        if self.1.u8(..8) == 0 {
            let (fresh, clause) = (trail.new_var().lit(true), self.1.choice(&self.0).unwrap());
            trail.add_lemma([&clause[..], &[fresh]].concat());
            trail.add_lemma([&clause[..], &[!fresh]].concat());
            trail.split(fresh);
        }
        Ok(())
    }

    fn explain(&mut self, _: Lit, _: u32, _: &mut Vec<Lit>) {
        unreachable!("no literal was implied");
    }

    fn final_check(&mut self, trail: &mut Trail, _: &Budget) -> Result<Final, Halt> {
        let violated = self.0.iter().find(|clause| clause.iter().all(|&lit| trail.is_false(lit)));
        let Some(clause) = violated else { return Ok(Final::Accept) };
        trail.add_lemma(clause.clone());
        Ok(Final::Continue)
    }

    fn new_level(&mut self) {}

    fn backtrack(&mut self, _: &Trail) {}
}

#[test]
fn lemmas_and_variables_arrive_during_search() {
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let lengths: Vec<_> =
            (0..70).map(|_| [1, 2, 3, 3, 3, 3, 3, 4, 4, 4, 4, 4][rng.usize(..12)]).collect();
        let clauses: Vec<_> =
            lengths.iter().map(|&length| random_lits(&mut rng, 25, length)).collect();
        let mut sat = eager(25, 0);
        clauses[..30].iter().for_each(|clause| sat.add_clause(clause));
        check(&mut sat, &mut Hidden(clauses[30..].to_vec(), rng), &clauses, &[]);
    }
}
