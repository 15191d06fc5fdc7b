//! The double description method (Motzkin, Raiffa, Thompson and Thrall, 1953): from the
//! inequalities of a cone to its lines and extreme rays.
//!
//! It starts from the whole space and cuts with one half-space at a time. While some line crosses
//! the boundary, that line becomes a ray and the rest are slid along it onto the boundary. Otherwise
//! the rays outside go, and each leaves a new ray on the boundary for every neighbour inside.

use crate::form::Form;
use farkas_num::Int;
use farkas_theory::{Budget, Stop};

/// The sums of any multiples of the lines and positive multiples of the rays. A vector is a form
/// without a constant.
pub struct Cone {
    pub lines: Vec<Form>,
    pub rays: Vec<Ray>,
    dimension: usize,
    cuts: usize,
}

pub struct Ray {
    pub vector: Form,
    /// A bit for each cut on whose boundary it lies.
    tight: Vec<u64>,
}

pub fn dot(first: &Form, second: &Form) -> Int {
    first.terms.iter().fold(Int::ZERO, |sum, (x, a)| sum + a * second.coefficient(*x))
}

impl Cone {
    /// The vectors whose product is 0 with each of `equalities`, and at most 0 with each of
    /// `inequalities`. No line or ray can be spared.
    pub fn new(
        dimension: usize,
        equalities: &[Form],
        inequalities: &[Form],
        budget: &Budget,
    ) -> Result<Cone, Stop> {
        let axis = |x| budget.spend(16).map(|()| Form::new([(x, Int::ONE)], 0));
        let lines = (0..dimension).map(axis).collect::<Result<_, _>>()?;
        let mut cone = Cone { lines, rays: Vec::new(), dimension, cuts: 0 };
        for normal in equalities {
            cone.dimension -= usize::from(cone.take_line(normal, budget)?.is_some());
        }
        for normal in inequalities {
            if cone.cuts.is_multiple_of(64) {
                cone.rays.iter_mut().for_each(|ray| ray.tight.push(0));
            }
            match cone.take_line(normal, budget)? {
                Some(vector) => cone.add_half_line(vector),
                None => cone.cut_rays(normal, budget)?,
            }
            cone.cuts += 1;
        }
        Ok(cone)
    }

    /// Removes a line that crosses a boundary, and returns its direction inward. All else is moved
    /// onto the boundary.
    fn take_line(&mut self, normal: &Form, budget: &Budget) -> Result<Option<Form>, Stop> {
        budget.spend(self.lines.len() as u64)?;
        budget.tick(self.lines.iter().map(|line| line.terms.len()).sum())?;
        let crossing = self.lines.iter().position(|line| !dot(line, normal).is_zero());
        let Some(line) = crossing.map(|position| self.lines.remove(position)) else {
            return Ok(None);
        };
        let inward = if dot(&line, normal).is_positive() { line.negated() } else { line };
        let depth = -dot(&inward, normal);
        for vector in self.lines.iter_mut().chain(self.rays.iter_mut().map(|ray| &mut ray.vector)) {
            let height = dot(vector, normal);
            if !height.is_zero() {
                *vector = vector.combined(&depth, &height, &inward).reduced();
            }
            budget.spend(vector.weight())?;
        }
        Ok(Some(inward))
    }

    fn add_half_line(&mut self, vector: Form) {
        let (word, bit) = (self.cuts / 64, 1 << (self.cuts % 64));
        self.rays.iter_mut().for_each(|ray| ray.tight[word] |= bit);
        let mut tight = vec![u64::MAX; word];
        tight.push(bit - 1);
        self.rays.push(Ray { vector, tight });
    }

    fn cut_rays(&mut self, normal: &Form, budget: &Budget) -> Result<(), Stop> {
        let (word, bit) = (self.cuts / 64, 1 << (self.cuts % 64));
        budget.spend(self.rays.len() as u64 * normal.weight())?;
        let height =
            |ray: &Ray| budget.tick(ray.vector.terms.len()).map(|()| dot(&ray.vector, normal));
        let heights = self.rays.iter().map(height).collect::<Result<Vec<_>, _>>()?;
        let with = |test: fn(&Int) -> bool| -> Vec<_> {
            self.rays.iter().zip(&heights).filter(|pair| test(pair.1)).collect()
        };
        let (insiders, mut rays) = (with(Int::is_negative), Vec::new());
        for (outer, height) in with(Int::is_positive) {
            for &(inner, depth) in &insiders {
                if let Some(mut tight) = self.shared_face(outer, inner, budget)? {
                    let vector = outer.vector.combined(&-depth, height, &inner.vector).reduced();
                    budget.spend(vector.weight())?;
                    tight[word] |= bit;
                    rays.push(Ray { vector, tight });
                }
            }
        }
        for (mut ray, height) in self.rays.drain(..).zip(heights) {
            ray.tight[word] |= if height.is_zero() { bit } else { 0 };
            rays.extend((!height.is_positive()).then_some(ray));
        }
        self.rays = rays;
        Ok(())
    }

    /// The cuts that two rays both lie on, if they are neighbours: no third ray lies on them all.
    fn shared_face(
        &self,
        first: &Ray,
        second: &Ray,
        budget: &Budget,
    ) -> Result<Option<Vec<u64>>, Stop> {
        budget.spend(1 + first.tight.len() as u64)?;
        let shared = || first.tight.iter().zip(&second.tight).map(|(a, b)| a & b);
        let count = shared().map(u64::count_ones).sum::<u32>() as usize;
        if count + self.lines.len() + 2 < self.dimension {
            return Ok(None);
        }
        budget.spend((self.rays.len() * first.tight.len()) as u64)?;
        let is_on_face = |ray: &&Ray| shared().zip(&ray.tight).all(|(a, b)| a & !b == 0);
        Ok(self.rays.iter().filter(is_on_face).nth(2).is_none().then(|| shared().collect()))
    }
}
