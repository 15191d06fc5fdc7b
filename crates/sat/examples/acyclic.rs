//! A second theory, with no arithmetic in it: each variable switches on an edge of a directed
//! graph, and the graph must have no cycle.
//!
//! Run with `cargo run -p farkas-sat --example acyclic`.

use farkas_sat::{Outcome, Sat};
use farkas_theory::{Budget, Final, Halt, Lit, Theory, Trail, Var};

/// Variable `i` stands for `edges[i]`.
#[derive(Default)]
struct Acyclic {
    edges: Vec<(usize, usize)>,
    /// The edges switched on, oldest first, each with its position on the trail.
    active: Vec<(Var, usize)>,
    read: usize,
}

impl Acyclic {
    /// A path that `edge` would close into a cycle, among the first `count` active edges.
    fn path_closed_by(&self, edge: Var, count: usize) -> Option<Vec<Lit>> {
        let (goal, start) = self.edges[edge.index()];
        let mut paths = vec![(start, Vec::new())];
        let mut next = 0;
        while let Some((node, path)) = paths.get(next).cloned() {
            if node == goal {
                return Some(path);
            }
            for &(var, _) in &self.active[..count] {
                let (from, to) = self.edges[var.index()];
                if from == node && paths.iter().all(|known| known.0 != to) {
                    paths.push((to, [&path[..], &[var.lit(true)]].concat()));
                }
            }
            next += 1;
        }
        None
    }
}

impl Theory for Acyclic {
    fn propagate(&mut self, trail: &mut Trail, _: &Budget) -> Result<(), Halt> {
        while let Some(&lit) = trail.lits().get(self.read) {
            if lit.is_positive() {
                if let Some(path) = self.path_closed_by(lit.var(), self.active.len()) {
                    return Err(trail.conflict(path.into_iter().chain([lit])));
                }
                self.active.push((lit.var(), self.read));
            }
            self.read += 1;
        }
        for edge in (0..self.edges.len()).map(Var::new) {
            if !trail.is_assigned(edge) && self.path_closed_by(edge, self.active.len()).is_some() {
                // The token is enough to find the path again, should it be asked for.
                trail.imply(edge.lit(false), self.active.len() as u32);
            }
        }
        Ok(())
    }

    fn explain(&mut self, lit: Lit, token: u32, causes: &mut Vec<Lit>) {
        causes
            .extend(self.path_closed_by(lit.var(), token as usize).expect("the path found before"));
    }

    fn final_check(&mut self, _: &mut Trail, _: &Budget) -> Result<Final, Halt> {
        Ok(Final::Accept)
    }

    fn new_level(&mut self) {}

    fn backtrack(&mut self, trail: &Trail) {
        self.read = self.read.min(trail.lits().len());
        self.active.retain(|&(_, position)| position < self.read);
    }
}

/// Can all but `exempt` of `nodes` tasks wait for some other task, without a deadlock?
fn can_all_wait(nodes: usize, exempt: usize) -> bool {
    let (mut sat, mut graph) = (Sat::default(), Acyclic::default());
    for from in exempt..nodes {
        let others = (0..nodes).filter(|&to| to != from);
        graph.edges.extend(others.clone().map(|to| (from, to)));
        let waits: Vec<Lit> = others.map(|_| sat.new_var().lit(true)).collect();
        sat.add_clause(&waits);
    }
    sat.solve(&mut graph, &[], &Budget::unlimited()) == Outcome::Sat
}

fn main() {
    println!("all six tasks can wait: {}", can_all_wait(6, 0));
    println!("five of them can wait: {}", can_all_wait(6, 1));
}

#[test]
fn an_acyclic_graph_has_a_sink() {
    assert!((2..7).all(|nodes| !can_all_wait(nodes, 0) && can_all_wait(nodes, 1)));
}
