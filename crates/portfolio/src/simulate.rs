//! Local search for formulas that are large circuits over few variables, such as unrolled programs.
//!
//! The circuit is run on many mutations of a point at once. Each formula gets a margin: positive if it
//! holds, and as large as the number of atoms that would have to change to make it otherwise. The
//! mutation that brings the assertions closest to holding becomes the next point. Numbers are
//! floats, so a model is only proposed here, and is confirmed exactly.

use crate::{Budget, Config, Stop, Tuning};
use farkas_num::Rat;
use farkas_simplify::{Formula, Kind, Node, Relation, Simplifier, Store, SumId, Valuation};
use rustc_hash::FxHashMap;
use std::array::from_fn;

const LANES: usize = 32;

type Numbers = [f32; LANES];

/// Values of the variables, with truth as 0 or 1.
pub struct Point(FxHashMap<Node, i32>);

impl Valuation for Point {
    fn truth(&self, variable: Node) -> bool {
        self.0.get(&variable) == Some(&1)
    }

    fn number(&self, unknown: Node) -> Rat {
        i64::from(self.0.get(&unknown).copied().unwrap_or(0)).into()
    }
}

pub struct Simulation {
    roots: Vec<Formula>,
    /// The variables, each with its least and greatest value.
    inputs: Vec<(Node, i32, i32)>,
    /// The other nodes that the roots depend on, children first.
    gates: Vec<Node>,
    /// By node, its place in `numbers`: that of its value or margin in each lane.
    places: Vec<u32>,
    numbers: Vec<Numbers>,
    current: Vec<i32>,
    margin: f32,
    /// Runs since the margin last rose.
    stalled: u32,
    patience: u32,
    rng: fastrand::Rng,
}

/// Whether the formulas so far are the kind of circuit that is worth running.
pub fn suits(simplifier: &Simplifier, tuning: &Tuning) -> bool {
    let (nodes, variables) = (simplifier.store().node_count(), simplifier.store().input_count());
    tuning.simulation_share > 0.0
        && simplifier.store().is_arithmetic()
        && nodes >= tuning.nodes_per_input * variables.max(1)
}

fn float(number: &Rat) -> f32 {
    number.to_f64() as f32
}

impl Simulation {
    pub fn new(simplifier: &Simplifier, mut roots: Vec<Formula>, config: &Config) -> Simulation {
        roots.retain(|&root| !simplifier.is_definition(root));
        let store = simplifier.store();
        let mut is_needed = vec![false; store.node_count()];
        roots.iter().for_each(|root| is_needed[root.node().index()] = true);
        let (mut inputs, mut gates) = (Vec::new(), Vec::new());
        for node in store.formulas().map(Formula::node) {
            if !is_needed[node.index()] {
                continue;
            }
            store.for_each_child(node, |child| is_needed[child.index()] = true);
            match store.kind(node) {
                Kind::BoolVar(_) => inputs.push((node, 0, 1)),
                Kind::Input(_) => {
                    let (lower, upper) = simplifier.integer_range(node);
                    let [lower, upper] =
                        [lower, upper].map(|end| end.map(|end| end.to_f64() as i32));
                    inputs.push((node, lower.unwrap_or(i32::MIN), upper.unwrap_or(i32::MAX)));
                }
                _ => gates.push(node),
            }
        }
        gates.reverse();
        Simulation {
            roots,
            inputs,
            gates,
            places: vec![0; is_needed.len()],
            numbers: Vec::new(),
            current: Vec::new(),
            margin: f32::MIN,
            stalled: 0,
            patience: config.tuning.simulation_patience,
            rng: fastrand::Rng::with_seed(config.seed),
        }
    }

    /// Looks for a point at which all roots hold, for about so much work.
    pub fn search(
        &mut self,
        simplifier: &Simplifier,
        work: u64,
        budget: &Budget,
    ) -> Result<Option<Point>, Stop> {
        let (store, end) = (simplifier.store(), budget.spent() + work);
        while budget.spent() < end {
            let points: [_; LANES] = from_fn(|_| self.propose());
            self.numbers.clear();
            for (position, &(node, ..)) in self.inputs.iter().enumerate() {
                let is_boolean = matches!(store.kind(node), Kind::BoolVar(_));
                let values: Numbers = from_fn(|lane| points[lane][position] as f32);
                self.places[node.index()] = self.numbers.len() as u32;
                self.numbers.push(if is_boolean { margins(values, |x| x == 1.0) } else { values });
            }
            self.run(store);
            budget.spend(4 * (self.gates.len() + LANES * self.inputs.len() + 1) as u64)?;
            let margins = conjunction(self.roots.iter().map(|&root| self.margins(root)));
            let (margin, best) =
                margins.into_iter().zip(points).max_by(|a, b| a.0.total_cmp(&b.0)).expect("a lane");
            if margin > 0.0 {
                let nodes = self.inputs.iter().map(|input| input.0);
                let point = Point(nodes.zip(best.iter().copied()).collect());
                budget.spend(64 * store.node_count() as u64)?;
                if simplifier.satisfies(&point, &self.roots) {
                    return Ok(Some(point));
                }
            }
            self.stalled = if margin > self.margin { 0 } else { self.stalled + 1 };
            if self.stalled > self.patience {
                (self.current, self.margin) = (Vec::new(), f32::MIN);
            } else if margin >= self.margin {
                (self.current, self.margin) = (best, margin);
            }
        }
        Ok(None)
    }

    /// The current point with some small values in it, or at the start with nothing else.
    fn propose(&mut self) -> Vec<i32> {
        let (rng, count) = (&mut self.rng, self.inputs.len());
        let (mut point, is_fresh) = (self.current.clone(), self.current.is_empty());
        point.resize(count, 0);
        let changes = if is_fresh { count } else { count.min(1 + (count >> rng.u8(2..6))) };
        let highest = 1 << rng.u8(..6);
        let lowest = -(highest >> rng.u8(..8));
        for change in 0..changes {
            let position = if is_fresh { change } else { rng.usize(..count) };
            let (_, lower, upper) = self.inputs[position];
            let value = 0.max(lower).min(upper).saturating_add(rng.i32(lowest..=highest));
            let value = if (lower, upper) == (0, 1) { value & 1 } else { value };
            point[position] = value.max(lower).min(upper);
        }
        point
    }

    #[inline]
    fn margins(&self, formula: Formula) -> Numbers {
        let margins = self.numbers[self.places[formula.node().index()] as usize];
        if formula.is_negated() { opposite(margins) } else { margins }
    }

    #[inline]
    fn sum(&self, store: &Store, sum: SumId) -> Numbers {
        let mut totals = [float(store.constant(sum)); LANES];
        for (unknown, coefficient) in store.terms(sum) {
            let values = &self.numbers[self.places[unknown.index()] as usize];
            let factor = float(coefficient);
            totals.iter_mut().zip(values).for_each(|(total, value)| *total += factor * value);
        }
        totals
    }

    /// The margins of `b` where `condition` fails, and of `a` elsewhere.
    fn cases(&self, condition: Formula, a: Formula, b: Formula) -> Numbers {
        let case = |formulas: [Formula; 2]| conjunction(formulas.map(|f| self.margins(f)));
        opposite(conjunction([[condition, a], [!condition, b]].map(|both| opposite(case(both)))))
    }

    fn run(&mut self, store: &Store) {
        for &node in &self.gates {
            let values = match store.kind(node) {
                Kind::And(operands) => conjunction(operands.iter().map(|&f| self.margins(f))),
                Kind::Xor(a, b) => self.cases(a, !b, b),
                Kind::Ite(condition, a, b) => self.cases(condition, a, b),
                Kind::Atom(relation, form, limit) => {
                    let (values, limit) = (self.sum(store, form), float(limit));
                    match relation {
                        Relation::AtMost => margins(values, |x| x <= limit),
                        Relation::Below => margins(values, |x| x < limit),
                        Relation::Equal => margins(values, |x| x == limit),
                    }
                }
                Kind::TermIte(condition, a, b) => {
                    // Most conditions are the same in all lanes, and then nothing is copied.
                    let margins = self.margins(condition);
                    let count = margins.iter().map(|&m| u32::from(m > 0.0)).sum::<u32>();
                    let only = [(0, b), (LANES as u32, a)].into_iter().find(|x| x.0 == count);
                    if let Some(same) = only.and_then(|branch| store.as_unknown(branch.1)) {
                        self.places[node.index()] = self.places[same.index()];
                        continue;
                    }
                    let (a, b) = (self.sum(store, a), self.sum(store, b));
                    from_fn(|lane| if margins[lane] > 0.0 { a[lane] } else { b[lane] })
                }
                Kind::Alias(sum) => self.sum(store, sum),
                Kind::Floor(sum) => self.sum(store, sum).map(f32::floor),
                Kind::Quantifier(_)
                | Kind::Apply(..)
                | Kind::Object(_)
                | Kind::ObjectIte(..)
                | Kind::Same(..) => {
                    unreachable!("only arithmetic is simulated")
                }
                Kind::True | Kind::BoolVar(_) | Kind::Input(_) => [f32::MAX; LANES],
            };
            self.places[node.index()] = self.numbers.len() as u32;
            self.numbers.push(values);
        }
    }
}

#[inline]
fn margins(values: Numbers, holds: impl Fn(f32) -> bool) -> Numbers {
    from_fn(|lane| if holds(values[lane]) { 1.0 } else { -1.0 })
}

#[inline]
fn opposite(margins: Numbers) -> Numbers {
    from_fn(|lane| -margins[lane])
}

/// All that is false must change to make a conjunction true, and one operand to make it false.
#[inline]
fn conjunction(operands: impl IntoIterator<Item = Numbers>) -> Numbers {
    let (mut missing, mut least): (Numbers, _) = ([0.0; LANES], [f32::MAX; LANES]);
    for margins in operands {
        for lane in 0..LANES {
            missing[lane] += if margins[lane] < 0.0 { margins[lane] } else { 0.0 };
            least[lane] = if margins[lane] < least[lane] { margins[lane] } else { least[lane] };
        }
    }
    from_fn(|lane| if missing[lane] < 0.0 { missing[lane] } else { least[lane] })
}
