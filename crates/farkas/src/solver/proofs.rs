//! Proofs of unsatisfiability, each with a script of the formulas that it refutes.

use super::Solver;
use crate::Error;
use farkas_proof::Style;
use farkas_smtlib::Unparser;

/// An Alethe proof that some formulas cannot all hold, with those as an SMT-LIB script.
///
/// ```
/// use farkas::{Answer, Int, Solver};
///
/// let x = Int::var("x");
/// let mut solver = Solver::new();
/// solver.assert((2 * &x).eq(7))?;
/// assert_eq!(solver.check()?, Answer::Unsat);
/// let proof = solver.proof()?;
/// assert!(proof.problem.contains("(assert (= (* 2 x) 7))"));
/// assert!(proof.alethe.contains(":rule la_generic"));
/// farkas::check_proof(proof.problem.as_bytes(), proof.alethe.as_bytes())?;
/// # Ok::<(), farkas::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {
    /// A script that asserts what the proof assumes, and checks that. Variables, sorts and functions
    /// keep their names, as far as those are distinct and can be written.
    pub problem: String,
    /// The proof.
    pub alethe: String,
}

/// Checks that an Alethe proof refutes an SMT-LIB script, as `farkas check` does.
pub fn check_proof(problem: &[u8], proof: &[u8]) -> Result<(), Error> {
    let outcome = farkas_check::check_script(problem, proof);
    outcome.map(drop).map_err(|error| Error::InvalidProof(error.to_string()))
}

impl Solver {
    /// A proof of the last answer, `Unsat`, from the assertions and assumptions. Making it has the
    /// limits of a single check, and repeats the search unless
    /// [`Options::check_proofs`](crate::Options::check_proofs) is set.
    pub fn proof(&mut self) -> Result<Proof, Error> {
        let symbols = self.interner.symbols(&self.stack.terms);
        let alethe =
            self.stack.proof_text(&Style { names: &symbols, real_numerals: false, check: 1 })?;
        let assumed = self.stack.proof_premises();
        let terms = &self.stack.terms;
        let mut unparser = Unparser::new(terms, &symbols, &assumed);
        // An instance may have terms of assertions that the proof does not need.
        if assumed.iter().any(|&it| terms.has_quantifier(it)) {
            unparser.keep_functions();
        }
        let is_linear = |&it: &_| terms.is_arithmetic(it) && !terms.has_quantifier(it);
        let logic = if terms.signature().is_empty() && assumed.iter().all(is_linear) {
            "QF_LIRA"
        } else {
            "ALL"
        };
        let mut problem = format!("(set-logic {logic})\n").into_bytes();
        unparser.preamble(&mut problem);
        assumed.iter().for_each(|&formula| unparser.assertion(&mut problem, formula));
        problem.extend_from_slice(b"(check-sat)\n");
        let text = |bytes| String::from_utf8(bytes).expect("names are strings");
        Ok(Proof { problem: text(problem), alethe: text(alethe) })
    }
}
