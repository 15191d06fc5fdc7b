//! Tabu search over the orders on the unary resources (Balas and Vazacopoulos, 1998; Zhang et al.,
//! 2007). It always takes the best move, even one for the worse, and avoids going round in circles
//! by forbidding the reversal of recent ones.
//!
//! Only a change within a block, a run of one resource's tasks on a longest path, can shorten that
//! path. A move takes one task of a block to its front or back, or the front or back task inside.
//! Moves are ranked by an estimate, and may not restore an order that was recently reversed.

use super::shop::{NONE, Shop};
use farkas_base::Tuning;
use farkas_theory::{Budget, Stop};
use fastrand::Rng;

/// Rotates `path[low..=high]`: the first task goes last if `forward`, and otherwise the last first.
#[derive(Clone, Copy)]
struct Move {
    low: usize,
    high: usize,
    forward: bool,
}

pub struct Tabu {
    pub shop: Shop,
    lateness: i64,
    pub best_lateness: i64,
    /// In the best schedule, each task's predecessor on its resource.
    pub best: Vec<usize>,
    /// At `a * width + number of b`, the step until which `a` may not be put before `b`.
    forbidden: Vec<u64>,
    width: usize,
    pub steps: u64,
    pub last_gain: u64,
    last_return: u64,
    path: Vec<usize>,
    heads: Vec<(usize, i64)>,
    rng: Rng,
}

impl Tabu {
    /// Starts from the orders of an earlier search if they still fit, or else from a greedy schedule.
    pub fn new(
        mut shop: Shop,
        resources: usize,
        earlier: Option<&[usize]>,
        seed: u64,
        budget: &Budget,
    ) -> Result<Tabu, Stop> {
        if earlier
            .is_none_or(|orders| orders.len() != shop.len() || adopt(&mut shop, orders).is_none())
        {
            let unordered = vec![NONE; shop.len()];
            adopt(&mut shop, &unordered);
            shop.dispatch(resources, budget)?;
        }
        let lateness = shop.evaluate().expect("a schedule without a cycle");
        let width = shop.place.iter().map(|place| place.1 + 1).max().unwrap_or(0);
        let (best, forbidden, rng) =
            (shop.forward.neighbour.clone(), vec![0; shop.len() * width], Rng::with_seed(seed));
        Ok(Tabu {
            shop,
            lateness,
            best_lateness: lateness,
            best,
            forbidden,
            width,
            steps: 0,
            last_gain: 0,
            last_return: 0,
            path: Vec::new(),
            heads: Vec::new(),
            rng,
        })
    }

    /// The start times of the best schedule.
    pub fn best_times(&mut self) -> Vec<i64> {
        let current = self.shop.forward.neighbour.clone();
        adopt(&mut self.shop, &self.best);
        let times = self.shop.forward.time.clone();
        adopt(&mut self.shop, &current);
        times
    }

    /// Makes one move. Says whether there was any: if not, no order can do better.
    pub fn step(&mut self, tuning: &Tuning, budget: &Budget) -> Result<bool, Stop> {
        budget.spend(12 * self.shop.len() as u64)?;
        self.steps += 1;
        if self.steps
            > self.last_gain.max(self.last_return) + tuning.tabu_patience * self.shop.len() as u64
        {
            self.lateness =
                adopt(&mut self.shop, &self.best).expect("the best schedule has no cycle");
            self.last_return = self.steps;
        }
        self.trace_longest_path();
        // Each task of a block has moves whose estimates go through the block.
        budget.tick(self.path.len() * self.width)?;
        let Some(chosen) = self.choose() else { return Ok(false) };
        let tenure = tuning.tabu_tenure + self.width as u64 / 8;
        let until = self.steps + tenure + self.rng.u64(..=tenure + 2);
        for (first, second) in self.reversed(chosen).collect::<Vec<_>>() {
            self.forbidden[first * self.width + self.shop.place[second].1] = until;
        }
        self.apply(chosen);
        // Edges of length 0 can hide a cycle from the test in `estimate`.
        self.lateness = self
            .shop
            .evaluate()
            .or_else(|| adopt(&mut self.shop, &self.best))
            .expect("the best schedule has no cycle");
        if self.lateness < self.best_lateness {
            (self.best_lateness, self.last_gain) = (self.lateness, self.steps);
            self.best.clone_from(&self.shop.forward.neighbour);
        }
        Ok(true)
    }

    /// Follows one of the longest paths, chosen at random, into `path`.
    fn trace_longest_path(&mut self) {
        let Tabu { shop, rng, path, lateness, .. } = self;
        let (heads, tails) = (&shop.forward.time, &shop.backward.time);
        let mut pick = |tasks: &mut dyn Iterator<Item = usize>| {
            tasks
                .zip(1..)
                .fold(NONE, |kept, (task, seen)| if rng.usize(..seen) == 0 { task } else { kept })
        };
        let start =
            pick(&mut (0..shop.len()).filter(|&task| heads[task] + tails[task] == *lateness));
        path.clear();
        for (direction, is_forward) in [(&shop.forward, true), (&shop.backward, false)] {
            path.reverse();
            let mut task = path.pop().unwrap_or(start);
            while task != NONE {
                path.push(task);
                let neighbour = Some(direction.neighbour[task]).filter(|&other| other != NONE);
                let on_resource = neighbour
                    .map(|other| (other, shop.duration[if is_forward { other } else { task }]));
                let edges = direction.before[task].iter().copied().chain(on_resource);
                task = pick(
                    &mut edges
                        .filter(|&(other, length)| {
                            direction.time[other] + length == direction.time[task]
                        })
                        .map(|edge| edge.0),
                );
            }
        }
    }

    /// The best move that is allowed or beats the best schedule; failing that, any move.
    fn choose(&mut self) -> Option<Move> {
        let (mut best, mut low) = (None, 0);
        while low < self.path.len() {
            let is_joined =
                |&i: &usize| self.shop.backward.neighbour[self.path[i - 1]] == self.path[i];
            let high = (low + 1..self.path.len()).take_while(is_joined).last().unwrap_or(low);
            let spans = (low..high).map(|i| (i, high)).chain((low + 1..high).map(|i| (low, i)));
            for (low, high, forward) in
                spans.flat_map(|(low, high)| [(low, high, true), (low, high, false)])
            {
                let candidate = Move { low, high, forward };
                let Some(estimate) =
                    (forward || high > low + 1).then(|| self.estimate(candidate)).flatten()
                else {
                    continue;
                };
                let is_recent = |(first, second): (usize, usize)| {
                    self.forbidden[second * self.width + self.shop.place[first].1] > self.steps
                };
                let is_tabu =
                    estimate >= self.best_lateness && self.reversed(candidate).any(is_recent);
                let rank = (is_tabu, if is_tabu { 0 } else { estimate }, self.rng.u32(..));
                if best.is_none_or(|(kept, _)| rank < kept) {
                    best = Some((rank, candidate));
                }
            }
            low = high + 1;
        }
        best.map(|(_, candidate)| candidate)
    }

    /// The pairs that a move reverses, each in its present order.
    fn reversed(&self, Move { low, high, forward }: Move) -> impl Iterator<Item = (usize, usize)> {
        (low..high).map(move |i| {
            if forward {
                (self.path[low], self.path[i + 1])
            } else {
                (self.path[i], self.path[high])
            }
        })
    }

    /// The longest path through the moved tasks afterwards; `None` if the move might close a cycle.
    fn estimate(&mut self, Move { low, high, forward }: Move) -> Option<i64> {
        let (shop, first, last) = (&self.shop, self.path[low], self.path[high]);
        let (direction, mover, other) =
            if forward { (&shop.backward, first, last) } else { (&shop.forward, last, first) };
        let reach =
            |task: usize| direction.time[task] + if forward { 0 } else { shop.duration[task] };
        if direction.before[mover]
            .iter()
            .any(|&(task, _)| task == other || reach(task) > reach(other))
        {
            return None;
        }
        let mut end = shop.end_of(shop.forward.neighbour[first]);
        self.heads.clear();
        for task in rotated(&self.path[low..=high], forward) {
            let head = shop.forward.fixed_time(task).max(end);
            self.heads.push((task, head));
            end = head + shop.duration[task];
        }
        let (mut tail, mut longest) = (shop.tail_of(shop.backward.neighbour[last]), i64::MIN);
        for &(task, head) in self.heads.iter().rev() {
            tail = shop.backward.fixed_time(task).max(tail + shop.duration[task]);
            longest = longest.max(head + tail);
        }
        Some(longest)
    }

    fn apply(&mut self, Move { low, high, forward }: Move) {
        let (mut previous, after) = (
            self.shop.forward.neighbour[self.path[low]],
            self.shop.backward.neighbour[self.path[high]],
        );
        for task in rotated(&self.path[low..=high], forward).chain([after]) {
            self.shop.join(previous, task);
            previous = task;
        }
    }
}

fn rotated(tasks: &[usize], forward: bool) -> impl Iterator<Item = usize> {
    let (front, back) = tasks.split_at(if forward { 1 } else { tasks.len() - 1 });
    back.iter().chain(front).copied()
}

/// Gives each task its predecessor, and returns the lateness unless that makes a cycle.
fn adopt(shop: &mut Shop, predecessors: &[usize]) -> Option<i64> {
    shop.backward.neighbour.fill(NONE);
    predecessors.iter().enumerate().for_each(|(task, &previous)| shop.join(previous, task));
    shop.evaluate()
}
