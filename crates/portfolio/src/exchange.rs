//! Passes short learned clauses between the searches of one check.
//!
//! Searches number their variables differently, so a clause travels as the subformulas and the halves
//! of equalities that its literals stand for. It holds when each variable has the truth of its
//! formula, which every search allows, and so no search loses all its models by taking it.

use farkas_sat::Exchange;
use farkas_solver::Key;
use farkas_theory::{Lit, Trail};
use std::sync::{Arc, Mutex, PoisonError};

const NONE: Key = Key::MAX;

/// The clauses so far: each a sender, a length, and keys.
#[derive(Clone)]
pub struct Pool(Arc<Mutex<Vec<u32>>>);

impl Pool {
    pub fn new() -> Pool {
        Pool(Arc::default())
    }
}

/// One search's end of the pool.
pub struct Port {
    pool: Pool,
    /// The search's own number, if what it learns holds for the others.
    sender: Option<u32>,
    /// By literal, and by key.
    keys: Vec<Key>,
    lits: Vec<Option<Lit>>,
    /// The selectors of the open scopes, outermost first.
    selectors: Vec<Lit>,
    /// Clauses not yet in the pool, and the place up to which that has been read.
    outbox: Vec<u32>,
    read: usize,
}

impl Port {
    /// `names` are even keys, each with its literal. The next key is the negation.
    pub fn new(pool: &Pool, sender: Option<u32>, names: &[(Key, Lit)], selectors: &[Lit]) -> Port {
        let mut keys = vec![NONE; names.iter().map(|name| name.1.index() + 2).max().unwrap_or(0)];
        let mut lits = vec![None; names.iter().map(|name| name.0 as usize + 2).max().unwrap_or(0)];
        for (key, lit) in names.iter().flat_map(|&(key, lit)| [(key, lit), (key + 1, !lit)]) {
            (keys[lit.index()], lits[key as usize]) = (key, Some(lit));
        }
        let (pool, selectors) = (pool.clone(), selectors.to_vec());
        Port { pool, sender, keys, lits, selectors, outbox: Vec::new(), read: 0 }
    }
}

impl Exchange for Port {
    fn export(&mut self, clause: &[Lit]) {
        let Some(sender) = self.sender else { return };
        let start = self.outbox.len();
        self.outbox.extend([sender, 0]);
        // Selectors are true throughout the check, and are in order.
        let own = clause.iter().filter(|&&lit| self.selectors.binary_search(&!lit).is_err());
        self.outbox.extend(own.map(|lit| self.keys.get(lit.index()).copied().unwrap_or(NONE)));
        self.outbox[start + 1] = (self.outbox.len() - start - 2) as u32;
        if self.outbox[start..].contains(&NONE) {
            self.outbox.truncate(start);
        }
    }

    fn trade(&mut self, trail: &mut Trail) {
        let mut pool = self.pool.0.lock().unwrap_or_else(PoisonError::into_inner);
        while let Some(&[sender, length]) = pool[self.read..].first_chunk() {
            let keys = &pool[self.read + 2..][..length as usize];
            self.read += 2 + keys.len();
            let lits = keys.iter().map(|&key| *self.lits.get(key as usize)?);
            let guard = self.selectors.last().map(|&selector| Some(!selector));
            if let Some(clause) =
                lits.chain(guard).collect::<Option<_>>().filter(|_| Some(sender) != self.sender)
            {
                trail.add_lemma(clause);
            }
        }
        pool.append(&mut self.outbox);
    }
}
