//! The commands about objectives, with the replies in Z3's layout.

use crate::execute::{Failure, Reply};
use crate::{Interpreter, InvalidOption};
use farkas_num::Rat;
use farkas_smtlib::{Attribute, Written, print};
use farkas_stack::spelling;
use farkas_term::{Sort, TermId};

impl Interpreter {
    pub(crate) fn add_objective(&mut self, objective: Written, maximize: bool) {
        let position = self.stack.add_objective(objective.term, maximize);
        self.label(position, |label| print::written(label, objective.text));
    }

    pub(crate) fn assert_soft(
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
        let weight = self.stack.terms.number(weight, Sort::Real);
        let count = self.stack.objective_count();
        if self.stack.assert_soft(&group, formula, weight)? == count {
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

    pub(crate) fn get_objectives(&mut self) -> Result<Reply, Failure> {
        let mut text = b"(objectives\n".to_vec();
        for (position, optimum) in self.stack.optima()?.iter().enumerate() {
            let value = optimum.value().map_or_else(
                || {
                    format!(
                        "(interval {} {})",
                        spelling::bound(&optimum.lower),
                        spelling::bound(&optimum.upper)
                    )
                },
                spelling::bound,
            );
            text.extend(
                [b" (", self.labels.get(position), b" ", value.as_bytes(), b")\n"].concat(),
            );
        }
        text.push(b')');
        Ok(self.reply(&text))
    }
}
