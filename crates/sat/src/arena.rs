//! The clause arena, as in MiniSat 2.2: all clauses in one vector, in order of creation, each a
//! header followed by its literals. A clause is named by its 32-bit offset, and reading one follows
//! no further pointer. Deletion only marks a clause; garbage collection closes the gaps later.

use farkas_theory::Lit;

/// The place of a clause's header.
pub type ClauseRef = u32;

/// Header words: the length, the flags and glue, and where the last search for a watch ended.
const HEADER: usize = 3;
// The second word holds these flags, and above them the glue (LBD).
const LEARNED: u32 = 1;
const DELETED: u32 = 2;
/// Two bits that count the reductions a clause may yet survive unused.
const LIVES_SHIFT: u32 = 2;
const VIVIFIED: u32 = 16;
const GLUE_SHIFT: u32 = 5;

/// The clause store. Header words are held as literal codes, so that no cast is needed.
///
/// Invariants: clauses follow each other without gaps; each has at least two literals, on distinct
/// variables; its saved search position is at least 2 and at most its length.
#[derive(Default)]
pub struct Arena {
    words: Vec<Lit>,
}

impl Arena {
    /// Stores a clause; one with a glue is learned.
    pub fn add(&mut self, lits: &[Lit], glue: Option<u32>) -> ClauseRef {
        debug_assert!(lits.len() >= 2);
        let clause = self.end();
        let flags = glue.map_or(0, |glue| LEARNED | 1 << LIVES_SHIFT | glue << GLUE_SHIFT);
        self.words.extend([lits.len() as u32, flags, 2].map(Lit::from_code));
        self.words.extend_from_slice(lits);
        clause
    }

    /// The place of the next clause to be added.
    pub fn end(&self) -> ClauseRef {
        ClauseRef::try_from(self.words.len()).expect("clauses take less than 16 GB")
    }

    /// The place of the clause after this one.
    pub fn next(&self, clause: ClauseRef) -> ClauseRef {
        clause + HEADER as u32 + self.words[clause as usize].code()
    }

    /// All clauses from `start` on, deleted ones included.
    pub fn iter_from(&self, start: ClauseRef) -> impl Iterator<Item = ClauseRef> {
        let stored = |&clause: &ClauseRef| clause < self.end();
        std::iter::successors(Some(start).filter(stored), move |&c| {
            Some(self.next(c)).filter(stored)
        })
    }

    #[inline]
    pub fn lits(&self, clause: ClauseRef) -> &[Lit] {
        let start = clause as usize + HEADER;
        &self.words[start..start + self.words[clause as usize].index()]
    }

    /// The saved search position, as a literal code, and the literals.
    #[inline]
    pub fn parts_mut(&mut self, clause: ClauseRef) -> (&mut Lit, &mut [Lit]) {
        let (header, rest) = self.words[clause as usize..].split_at_mut(HEADER);
        let lits = &mut rest[..header[0].index()];
        (&mut header[2], lits)
    }

    #[inline]
    fn flags(&self, clause: ClauseRef) -> u32 {
        self.words[clause as usize + 1].code()
    }

    #[inline]
    fn set_flags(&mut self, clause: ClauseRef, flags: u32) {
        self.words[clause as usize + 1] = Lit::from_code(flags);
    }

    pub fn is_learned(&self, clause: ClauseRef) -> bool {
        self.flags(clause) & LEARNED != 0
    }

    pub fn is_deleted(&self, clause: ClauseRef) -> bool {
        self.flags(clause) & DELETED != 0
    }

    pub fn delete(&mut self, clause: ClauseRef) {
        self.set_flags(clause, self.flags(clause) | DELETED);
    }

    pub fn was_vivified(&self, clause: ClauseRef) -> bool {
        self.flags(clause) & VIVIFIED != 0
    }

    pub fn mark_vivified(&mut self, clause: ClauseRef) {
        self.set_flags(clause, self.flags(clause) | VIVIFIED);
    }

    pub fn glue(&self, clause: ClauseRef) -> u32 {
        self.flags(clause) >> GLUE_SHIFT
    }

    pub fn lives(&self, clause: ClauseRef) -> u32 {
        self.flags(clause) >> LIVES_SHIFT & 3
    }

    /// Sets the glue and lives of a learned clause.
    pub fn rate(&mut self, clause: ClauseRef, glue: u32, lives: u32) {
        debug_assert!(self.is_learned(clause) && lives <= 3);
        self.set_flags(
            clause,
            self.flags(clause) & (VIVIFIED | DELETED)
                | LEARNED
                | lives << LIVES_SHIFT
                | glue << GLUE_SHIFT,
        );
    }

    pub fn check_invariants(&self) {
        for clause in self.iter_from(0) {
            let mut vars: Vec<_> = self.lits(clause).iter().map(|lit| lit.var()).collect();
            assert!((2..=vars.len()).contains(&self.words[clause as usize + 2].index()));
            vars.sort_unstable();
            assert!(vars.is_sorted_by(|a, b| a < b), "a variable occurs twice");
        }
    }

    /// Closes the gaps that deleted clauses leave from `start` on. `moved` is shown the old and
    /// new place of each clause, deleted or not, and the literals of those that stay.
    pub fn compact(
        &mut self,
        start: ClauseRef,
        mut moved: impl FnMut(ClauseRef, ClauseRef, &[Lit]),
    ) {
        let (mut from, mut to) = (start, start);
        while from < self.end() {
            let next = self.next(from);
            if self.is_deleted(from) {
                moved(from, to, &[]);
            } else {
                moved(from, to, self.lits(from));
                self.words.copy_within(from as usize..next as usize, to as usize);
                to += next - from;
            }
            from = next;
        }
        self.words.truncate(to as usize);
    }
}
