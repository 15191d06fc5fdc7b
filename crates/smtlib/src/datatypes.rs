//! The grammar's actions for the declaration of datatypes, in the form of SMT-LIB 2.6 and in Z3's
//! older one:
//!
//! ```text
//! (declare-datatypes ((List 1)) ((par (T) ((nil) (cons (hd T) (tl (List T)))))))
//! (declare-datatypes (T) ((List nil (cons (hd T) (tl List)))))
//! ```
//!
//! The names of all datatypes of a command are announced first, so that any field can refer to them.

use crate::elaborate::Elaborator;
use crate::error::{Result, error};
use crate::lexer::{Span, Token, Tokens};
use crate::print;
use crate::sort_term::SortDefinition;
use crate::symbols::{Definition, Member};
use farkas_term::{Declaration, Role, Variant};

/// A datatype of the present command.
#[derive(Debug)]
pub struct Announced {
    name: Span,
    /// The index of its sort's definition in the symbol table.
    definition: u32,
    declaration: Declaration,
    /// The names of its constructors and selectors.
    members: Vec<(Span, Role)>,
}

impl Elaborator<'_, '_> {
    pub fn announce(&mut self, name: Span, arity: u32) -> Result<()> {
        if self.stacks.datatypes.is_empty() {
            self.declare_foreign_fields(name);
        }
        let (symbol, arity) = (print::symbol_text(self.name(name)), arity as usize);
        let family = self.terms.future_family(self.stacks.datatypes.len());
        let definition = SortDefinition::of_family(family, arity);
        let definition = self.name_sort(name, definition.map_err(|e| error(name.start, e))?)?;
        let declaration = Declaration { symbol, arity, variants: Vec::new() };
        self.stacks.datatypes.push(Announced { name, definition, declaration, members: vec![] });
        Ok(())
    }

    /// The older form has each name at the start of its datatype, so this looks ahead from the list
    /// that starts at `offset`. All of them have the parameters that have been read.
    pub fn announce_ahead(&mut self, offset: u32) -> Result<()> {
        let (mut depth, mut previous) = (0, Token::Close);
        for (start, token, end) in Tokens::new(&self.text[offset as usize..]) {
            match token {
                Token::Open | Token::Apply(_) => depth += 1,
                Token::Close if depth <= 1 => break,
                Token::Close => depth -= 1,
                Token::Symbol if depth == 2 && previous == Token::Open => {
                    let name = Span { start: offset + start, end: offset + end };
                    self.announce(name, self.parameter_count() as u32)?;
                }
                _ => {}
            }
            previous = token;
        }
        Ok(())
    }

    /// Comes before the constructors of the datatype at `position`, and after its parameters.
    pub fn open_datatype(&mut self, offset: u32, position: u32) -> Result<u32> {
        let Some(datatype) = self.stacks.datatypes.get(position as usize) else {
            return Err(error(offset, "there are more datatypes than names for them"));
        };
        let (expected, found) = (datatype.declaration.arity, self.parameter_count());
        if expected != found {
            let complaint = format!("is announced with {expected} parameters, but has {found}");
            return Err(self.misused(datatype.name, &complaint));
        }
        Ok(position)
    }

    pub fn constructor(&mut self, position: u32, name: Span) -> u32 {
        let symbol = print::symbol_text(self.name(name));
        let Announced { declaration, members, .. } = &mut self.stacks.datatypes[position as usize];
        members.push((name, Role::Constructor(declaration.variants.len() as u32)));
        declaration.variants.push(Variant { symbol, fields: Vec::new() });
        position
    }

    /// A field of the last constructor, whose sort has just been read.
    pub fn field(&mut self, position: u32, name: Span) -> u32 {
        let (symbol, sort) = (print::symbol_text(self.name(name)), self.pop_sort());
        let Announced { declaration, members, .. } = &mut self.stacks.datatypes[position as usize];
        let constructor = declaration.variants.len() - 1;
        let fields = &mut declaration.variants[constructor].fields;
        let (constructor, field) = (constructor as u32, fields.len() as u32);
        members.push((name, Role::Selector { constructor, field }));
        fields.push((symbol, sort.into_pattern()));
        position
    }

    /// Declares all that has been announced.
    pub fn declare_datatypes(&mut self) -> Result<()> {
        let group = std::mem::take(&mut self.stacks.datatypes);
        if let Some(empty) = group.iter().find(|it| it.declaration.variants.is_empty()) {
            return Err(self.misused(empty.name, "has no constructor"));
        }
        let Some(offset) = group.first().map(|first| first.name.start) else { return Ok(()) };
        let families: Vec<_> = (0..group.len()).map(|k| self.terms.future_family(k)).collect();
        let declarations = group.iter().map(|it| it.declaration.clone()).collect();
        self.terms.declare_sorts(declarations).map_err(|cause| error(offset, cause))?;
        for (datatype, family) in group.into_iter().zip(families) {
            let definition = self.define_family(family, datatype.declaration.arity);
            let definition = definition.map_err(|cause| error(datatype.name.start, cause))?;
            let sort = definition.body.known();
            self.symbols.redefine(datatype.definition, Definition::Sort(definition));
            for (name, role) in datatype.members {
                let meaning = self.symbols.add(Definition::Member(Member { family, role, sort }));
                self.declare(name, meaning)?;
            }
        }
        Ok(())
    }
}
