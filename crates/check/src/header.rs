//! What stands before the first command of a proof.

use crate::budget::Budget;
use crate::error::{Invalid, Outcome, excerpt, wrong};
use crate::lexer::{Lexer, Token};

pub struct Header<'a> {
    /// The check of the script that the proof is about, counted from 1.
    pub check: usize,
    /// Whether one pair of parentheses encloses all commands.
    pub is_wrapped: bool,
    /// Stands at the first command.
    pub lexer: Lexer<'a>,
}

impl<'a> Header<'a> {
    pub fn read(text: &'a [u8], budget: &Budget) -> Result<Header<'a>, Invalid> {
        let mut header = Header { check: 1, is_wrapped: false, lexer: Lexer { text, offset: 0 } };
        let outcome = header.advance(budget);
        outcome.map_err(|reason| Invalid::new(text, header.lexer.offset, None, reason))?;
        Ok(header)
    }

    fn advance(&mut self, budget: &Budget) -> Outcome {
        self.comments(budget)?;
        if { self.lexer }.next() == Token::Word(b"unsat") {
            self.lexer.next();
            self.comments(budget)?;
        }
        let outside = self.lexer;
        if self.lexer.next() == Token::Open {
            self.comments(budget)?;
            self.is_wrapped = !matches!({ self.lexer }.next(), Token::Word(_));
        }
        if !self.is_wrapped {
            self.lexer = outside;
        }
        Ok(())
    }

    fn comments(&mut self, budget: &Budget) -> Outcome {
        while let Some(comment) = self.lexer.comment() {
            budget.spend(32 + comment.len())?;
            let comment = String::from_utf8_lossy(comment).to_ascii_lowercase();
            let words = comment.trim_start_matches(';').split_whitespace();
            match words.take(4).collect::<Vec<_>>()[..] {
                ["farkas", "proof", "format", version] if version != "1" => {
                    let version = excerpt(version.as_bytes());
                    return Err(wrong(format!(
                        "the proof is in format {version}, and this farkas reads only format 1"
                    )));
                }
                ["check", number] if number.bytes().all(|byte| byte.is_ascii_digit()) => {
                    let number = number.parse().ok().filter(|&number| number > 0);
                    self.check = number.ok_or_else(|| wrong("no check has this number"))?;
                }
                _ => {}
            }
        }
        Ok(())
    }
}
