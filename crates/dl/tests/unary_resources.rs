//! On tiny job shops, verdicts agree with trying every order, and each explanation is confirmed by
//! solving it again without machines.

use farkas_base::Tuning;
use farkas_dl::Dl;
use farkas_num::Int;
use farkas_sat::{Outcome, Sat};
use farkas_theory::{Advice, Budget, Final, Halt, Lit, Theory, Trail, Var};
use fastrand::Rng;

const MACHINES: usize = 3;

/// Each job is a list of machines and durations.
type Shop = Vec<Vec<(usize, i64)>>;

fn random_shop(rng: &mut Rng) -> Shop {
    let job = |rng: &mut Rng| {
        let mut machines: Vec<_> = (0..MACHINES).collect();
        rng.shuffle(&mut machines);
        machines.into_iter().map(|machine| (machine, rng.i64(1..10))).collect()
    };
    (0..rng.usize(3..=5)).map(|_| job(rng)).collect()
}

/// Lowers `best` to the least makespan, trying every order in which tasks can be started.
fn shortest(
    shop: &Shop,
    done: &mut [(usize, i64)],
    free: [i64; MACHINES],
    earliest: i64,
    best: &mut i64,
) {
    let left = |job: usize| shop[job][done[job].0..].iter().map(|task| task.1).sum::<i64>();
    let least = (0..shop.len()).map(|job| done[job].1 + left(job)).max().unwrap();
    if least < *best && done.iter().all(|job| job.0 == MACHINES) {
        *best = least;
    }
    for job in 0..shop.len() {
        let (before, mut free) = (done[job], free);
        let Some(&(machine, duration)) = shop[job].get(before.0).filter(|_| least < *best) else {
            continue;
        };
        let start = before.1.max(free[machine]);
        if start >= earliest {
            (done[job], free[machine]) = ((before.0 + 1, start + duration), start + duration);
            shortest(shop, done, free, start, best);
            done[job] = before;
        }
    }
}

/// Equal shops get equal literals, so that clauses can be carried from one encoding to another.
fn encode(shop: &Shop, deadline: i64, tuning: Tuning) -> (Sat, Dl<i64>) {
    let (mut sat, mut dl) = (Sat::new(tuning, 0), Dl::new(tuning, 0, 40));
    let origin = dl.new_node();
    let (mut clauses, mut tasks) = (Vec::new(), Vec::new());
    for job in shop {
        let mut previous = (origin, 0);
        for &(machine, duration) in job {
            let node = dl.new_node();
            clauses.push(vec![(previous.0, node, previous.1)]);
            for &(other, _, length) in
                tasks.iter().filter(|task: &&(u32, usize, i64)| task.1 == machine)
            {
                clauses.push(vec![(other, node, length), (node, other, duration)]);
            }
            tasks.push((node, machine, duration));
            previous = (node, duration);
        }
        clauses.push(vec![(previous.0, origin, previous.1 - deadline)]);
    }
    for clause in clauses {
        let lits: Vec<_> = clause
            .iter()
            .map(|&(a, b, gap)| dl.atom(sat.trail_mut(), a, b, &Int::from(-gap)))
            .collect();
        lits.iter().for_each(|&lit| dl.require(lit));
        sat.add_clause(&lits);
    }
    let (pairs, budget) = (dl.disjunctive_pairs(), Budget::unlimited());
    let lits = pairs.iter().map(|pair| pair.lits);
    let (results, facts) = sat.probe_pairs(&[], lits, 1 << 20, &budget).unwrap();
    let found = pairs.into_iter().zip(results);
    let found =
        found.filter_map(|(pair, it)| Some(farkas_dl::Disjunction { pair, guards: it?.guards }));
    dl.recognise(found.collect(), &[], &budget).unwrap();
    dl.prepare(&facts);
    dl.begin_check(0, false);
    (sat, dl)
}

/// Collects sets of literals that the theory claims cannot hold together.
struct Recorded {
    dl: Dl<i64>,
    claims: Vec<Vec<Lit>>,
}

impl Theory for Recorded {
    fn propagate(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        let start = trail.lits().len();
        let result = self.dl.propagate(trail, budget);
        for &lit in &trail.lits()[start..] {
            let farkas_theory::Reason::Theory(token) = trail.reason(lit.var()) else {
                unreachable!()
            };
            let mut causes = Vec::new();
            self.dl.explain(lit, token, &mut causes);
            let earlier =
                &trail.lits()[..trail.lits().iter().position(|&other| other == lit).unwrap()];
            assert!(causes.iter().all(|cause| earlier.contains(cause)));
            self.claims.push([&causes[..], &[!lit]].concat());
        }
        self.claims
            .extend((result == Err(Halt::Conflict)).then(|| trail.conflict_causes().to_vec()));
        result
    }

    fn explain(&mut self, lit: Lit, token: u32, causes: &mut Vec<Lit>) {
        self.dl.explain(lit, token, causes);
    }

    fn final_check(&mut self, trail: &mut Trail, budget: &Budget) -> Result<Final, Halt> {
        self.dl.final_check(trail, budget)
    }

    fn advise(&mut self, var: Var) -> Advice {
        self.dl.advise(var)
    }

    fn new_level(&mut self) {
        self.dl.new_level();
    }

    fn backtrack(&mut self, trail: &Trail) {
        self.dl.backtrack(trail);
    }
}

#[test]
fn verdicts_and_explanations_hold() {
    let (mut inferences, budget) = (0, Budget::unlimited());
    for seed in 0..150 {
        let (shop, mut optimum) = (random_shop(&mut Rng::with_seed(seed)), i64::MAX);
        shortest(&shop, &mut vec![(0, 0); shop.len()], [0; MACHINES], 0, &mut optimum);
        for deadline in optimum - 1..=optimum + 1 {
            let tuning = Tuning { tabu_share: f64::from(seed % 3 == 0), ..Tuning::default() };
            let (mut sat, dl) = encode(&shop, deadline, tuning);
            let mut recorded = Recorded { dl, claims: Vec::new() };
            assert_eq!(
                sat.solve(&mut recorded, &[], &budget) == Outcome::Sat,
                deadline >= optimum,
                "seed {seed}"
            );
            inferences += recorded
                .dl
                .statistics()
                .iter()
                .find(|count| count.0 == "resource-inferences")
                .unwrap()
                .1;
            let (mut plain_sat, mut plain) =
                encode(&shop, deadline, Tuning { unary_resources: false, ..tuning });
            for claim in &recorded.claims {
                assert_eq!(
                    plain_sat.solve(&mut plain, claim, &budget),
                    Outcome::Unsat,
                    "seed {seed}"
                );
            }
            // The reference solver can say no: it does not refute the empty claim.
            assert_eq!(
                plain_sat.solve(&mut plain, &[], &budget) == Outcome::Sat,
                deadline >= optimum
            );
        }
    }
    assert!(inferences > 500, "{inferences}");
}
