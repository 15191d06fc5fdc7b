//! The commands about objectives, with the replies in Z3's layout.

use super::execute::{Failure, Reply};
use super::{Interpreter, InvalidOption};
use crate::{BigRational, Bound};
use farkas_num::Rat;
use farkas_smtlib::{Attribute, Written, print};
use farkas_term::{Sort, TermId};

impl Interpreter {
    pub(super) fn add_objective(&mut self, objective: Written, maximize: bool) {
        let position = self.solver.add_objective(objective.term, maximize);
        self.label(position, |label| print::written(label, objective.text));
    }

    pub(super) fn assert_soft(
        &mut self,
        formula: TermId,
        attributes: &[Attribute],
    ) -> Result<(), Failure> {
        let (mut weight, mut group) = (Rat::ONE, String::new());
        for &attribute in attributes {
            let invalid = |expected| InvalidOption::new(attribute, expected);
            match attribute.keyword {
                b":weight" | b":dweight" => {
                    weight = attribute.as_number().ok_or_else(|| invalid("a number"))?;
                }
                b":id" => group = attribute.as_name().ok_or_else(|| invalid("a symbol"))?,
                other => return Err(Failure::SoftAttribute(String::from_utf8_lossy(other).into())),
            }
        }
        let weight = self.solver.terms.number(weight, Sort::Real);
        let count = self.solver.objective_count();
        if self.solver.assert_soft_stored(&group, formula, weight)? == count {
            self.label(count, |label| {
                if !group.is_empty() {
                    print::symbol(label, group.as_bytes());
                }
            });
        }
        Ok(())
    }

    /// Names a new objective. Labels from its position on are those of withdrawn ones.
    fn label(&mut self, position: usize, write: impl FnOnce(&mut Vec<u8>)) {
        let mut label = Vec::new();
        write(&mut label);
        self.labels.truncate(position);
        self.labels.push(&label);
    }

    pub(super) fn get_objectives(&mut self) -> Result<Reply, Failure> {
        let mut text = b"(objectives\n".to_vec();
        for (position, optimum) in self.solver.optima()?.iter().enumerate() {
            let value = optimum.value().map_or_else(
                || format!("(interval {} {})", show(&optimum.lower), show(&optimum.upper)),
                show,
            );
            text.extend(
                [b" (", self.labels.get(position), b" ", value.as_bytes(), b")\n"].concat(),
            );
        }
        text.push(b')');
        Ok(self.reply(&text))
    }
}

/// As in Z3, a whole number has a decimal point only in a sum with `epsilon`.
fn show(bound: &Bound) -> String {
    let number = |value: &BigRational, sort| {
        let mut text = Vec::new();
        print::number(&mut text, &value.clone().into(), sort);
        String::from_utf8_lossy(&text).into_owned()
    };
    let near = |value: &BigRational, offset: &str| {
        if *value == BigRational::default() {
            offset.to_owned()
        } else {
            format!("(+ {} {offset})", number(value, Sort::Real))
        }
    };
    match bound {
        Bound::MinusInfinity => "(* (- 1) oo)".to_owned(),
        Bound::Below(value) => near(value, "(* (- 1.0) epsilon)"),
        Bound::At(value) => number(value, Sort::Int),
        Bound::Above(value) => near(value, "epsilon"),
        Bound::PlusInfinity => "oo".to_owned(),
    }
}
