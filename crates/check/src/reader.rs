//! Reads the terms and attributes of a proof.

use crate::error::{Outcome, excerpt, wrong};
use crate::heads::{self, Head, Heads};
use crate::lexer::{Lexer, Token, is_number, number};
use crate::names::Names;
use crate::store::Store;
use farkas_num::Rat;
use farkas_term::{Op, Sort, TermId};
use rustc_hash::FxHashMap;

pub type Variables<'a> = &'a dyn Fn(&[u8]) -> Option<TermId>;

/// An item of `:args`. Most are numbers, which need no place in the store.
pub enum Argument {
    Number(Rat),
    Term(TermId),
}

/// A term whose parenthesis is open.
enum Frame {
    /// An application, whose arguments start at this index of `Reader::operands`.
    Apply(Op, usize),
    /// The same for a function, which only the arguments will identify.
    Call(Head, usize),
    /// A quantifier, whose variables and body start there, and the number of its variables.
    Bind(Op, usize, usize),
    Annotate,
}

pub struct Reader<'a> {
    pub lexer: Lexer<'a>,
    pub store: Store<'a>,
    variables: Variables<'a>,
    pub heads: Heads,
    names: Names<'a, TermId>,
    /// By name, the variable of an open quantifier, and for each of those what its name meant before.
    locals: FxHashMap<&'a [u8], Option<TermId>>,
    hidden: Vec<(&'a [u8], Option<TermId>)>,
    /// A name and a sort always stand for the same variable. So a term that is named under one
    /// quantifier can be used under another, just as if it were written out again.
    bindable: FxHashMap<(&'a [u8], Sort), TermId>,
    frames: Vec<Frame>,
    operands: Vec<TermId>,
}

impl<'a> Reader<'a> {
    pub fn new(lexer: Lexer<'a>, store: Store<'a>, variables: Variables<'a>) -> Reader<'a> {
        Reader {
            lexer,
            store,
            variables,
            heads: Heads::default(),
            names: Names::new(),
            locals: FxHashMap::default(),
            hidden: Vec::new(),
            bindable: FxHashMap::default(),
            frames: Vec::new(),
            operands: Vec::new(),
        }
    }

    /// The next token, paid for with whatever was skipped before it.
    #[inline(always)]
    pub fn next(&mut self) -> Outcome<Token<'a>> {
        let (before, token) = (self.lexer.offset, self.lexer.next());
        self.store.spend(self.lexer.offset - before).map(|()| token)
    }

    /// Skips the value of an attribute, if it has one, and returns the token after that.
    #[cold]
    pub fn skip_value(&mut self) -> Outcome<Token<'a>> {
        let mut depth = 0_usize;
        loop {
            match self.next()? {
                token if depth == 0 && (token == Token::Close || token.is_keyword()) => {
                    return Ok(token);
                }
                Token::End => return Err(Token::End.instead_of("')'")),
                Token::Open => depth += 1,
                Token::Close => depth -= 1,
                _ => {}
            }
            if depth == 0 {
                return self.next();
            }
        }
    }

    /// Reads terms up to a closing parenthesis.
    pub fn list(&mut self, terms: &mut Vec<TermId>) -> Outcome {
        loop {
            match self.next()? {
                Token::Close => return Ok(()),
                first => terms.push(self.term_from(first)?),
            }
        }
    }

    /// Reads one or more arguments in parentheses.
    pub fn arguments(&mut self, args: &mut Vec<Argument>) -> Outcome {
        self.lexer.expect(Token::Open)?;
        loop {
            args.push(match self.next()? {
                Token::Close if !args.is_empty() => return Ok(()),
                Token::Word(word) if is_number(word) => {
                    self.store.spend(4 * word.len())?;
                    Argument::Number(number(word)?)
                }
                first => {
                    let term = self.term_from(first)?;
                    let value = self.store.terms.constant(term).cloned();
                    self.store
                        .spend(value.as_ref().map_or(0, |value| value.bits() as usize / 64))?;
                    value.map_or(Argument::Term(term), Argument::Number)
                }
            });
        }
    }

    pub fn term(&mut self) -> Outcome<TermId> {
        let first = self.lexer.next();
        self.term_from(first)
    }

    /// Reads `NAME () SORT`, and gives the key of the sort.
    fn signature(&mut self) -> Outcome<(&'a [u8], Vec<u8>)> {
        let name = self.lexer.symbol()?;
        self.lexer.expect(Token::Open)?;
        self.lexer.expect(Token::Close)?;
        Ok((name, heads::read_key(&mut self.lexer)?))
    }

    /// Reads `NAME () SORT`, for a new constant.
    pub fn declaration(&mut self) -> Outcome {
        let (name, sort) = self.signature()?;
        let constant = self.store.declare(self.heads.sort(&sort)?)?;
        self.names.define(name, constant)
    }

    /// Reads `NAME () SORT TERM`.
    pub fn definition(&mut self) -> Outcome {
        let (name, sort) = self.signature()?;
        let term = self.term()?;
        let found = self.store.terms.sort(term);
        let text = self.store.terms.signature().sort_text(found);
        if heads::key(text)? == sort || (found == Sort::Int && sort == b"Real") {
            return self.names.define(name, term);
        }
        Err(wrong(format!("the term has another sort: {}", excerpt(text.as_bytes()))))
    }

    #[inline(always)]
    fn term_from(&mut self, mut token: Token<'a>) -> Outcome<TermId> {
        loop {
            let term = match (token, self.frames.last()) {
                (Token::Word(word), _) if is_number(word) => self.store.number(number(word)?)?,
                (Token::Word(name) | Token::Quoted(name), _) => self.constant(name)?,
                (Token::Open, _) => {
                    self.store.spend(4)?;
                    let Some(constant) = self.open()? else {
                        token = self.next()?;
                        continue;
                    };
                    constant
                }
                (Token::Close, Some(&Frame::Apply(op, base))) => {
                    let term = self.store.app(op, &self.operands[base..])?;
                    self.operands.truncate(base);
                    self.frames.pop();
                    term
                }
                (Token::Close, Some(&Frame::Call(head, base))) if base < self.operands.len() => {
                    self.frames.pop();
                    self.call(head, base)?
                }
                (Token::Close, Some(&Frame::Bind(op, base, count))) => {
                    self.close_binder(op, base, count)?
                }
                _ => return Err(token.instead_of("a term")),
            };
            while let Some(Frame::Annotate) = self.frames.last() {
                self.annotate(term)?;
            }
            if self.frames.is_empty() {
                return Ok(term);
            }
            self.operands.push(term);
            token = self.next()?;
        }
    }

    #[inline]
    fn constant(&mut self, name: &[u8]) -> Outcome<TermId> {
        let local =
            if self.hidden.is_empty() { None } else { self.locals.get(name).copied().flatten() };
        match (local.or_else(|| self.names.get(name)), name) {
            (Some(term), _) => Ok(term),
            (None, b"true") => Ok(TermId::TRUE),
            (None, b"false") => Ok(TermId::FALSE),
            (None, _) => match ((self.variables)(name), self.heads.find(name, true)) {
                (Some(variable), _) => self.store.import(variable),
                (None, Some(head)) => self.call(head, self.operands.len()),
                (None, None) => Err(wrong(format!("unknown symbol '{}'", excerpt(name)))),
            },
        }
    }

    /// Applies a function to the operands from `base` on, and removes those.
    fn call(&mut self, head: Head, base: usize) -> Outcome<TermId> {
        let function = self.heads.choose(&self.store, head, &self.operands[base..])?;
        let term = self.store.app(Op::Apply(function), &self.operands[base..]);
        self.operands.truncate(base);
        term
    }

    /// Reads what follows an opening parenthesis, up to the first argument. A constant with `as` has
    /// none, and is returned.
    #[inline]
    fn open(&mut self) -> Outcome<Option<TermId>> {
        let base = self.operands.len();
        let frame = match self.lexer.next() {
            Token::Word(b"!") => Frame::Annotate,
            Token::Word(b"forall") => self.open_binder(Op::Forall)?,
            Token::Word(b"exists") => self.open_binder(Op::Exists)?,
            Token::Word(b"as") => {
                let head = self.phrase(Token::Word(b"as"))?;
                return self.call(head, base).map(Some);
            }
            Token::Open => self.compound_head(base)?,
            token => self.simple_head(token, base)?,
        };
        self.frames.push(frame);
        Ok(None)
    }

    /// Reads the variables of a quantifier, which become operands.
    fn open_binder(&mut self, op: Op) -> Outcome<Frame> {
        let base = self.operands.len();
        self.lexer.expect(Token::Open)?;
        loop {
            match self.next()? {
                Token::Open => {}
                Token::Close => return Ok(Frame::Bind(op, base, self.operands.len() - base)),
                token => return Err(token.instead_of("a variable with its sort")),
            }
            let (name, key) = (self.lexer.symbol()?, heads::read_key(&mut self.lexer)?);
            self.lexer.expect(Token::Close)?;
            self.store.spend(64 + name.len() + 4 * key.len())?;
            let variable = self.bindable(name, self.heads.sort(&key)?)?;
            self.hidden.push((name, self.locals.insert(name, Some(variable)).flatten()));
            self.operands.push(variable);
        }
    }

    /// The variable with a name and a sort. It may be a constant of the problem, outside the quantifier.
    fn bindable(&mut self, name: &'a [u8], sort: Sort) -> Outcome<TermId> {
        if let Some(&variable) = self.bindable.get(&(name, sort)) {
            return Ok(variable);
        }
        let constant = (self.variables)(name).map(|it| self.store.import(it)).transpose()?;
        let terms = &self.store.terms;
        let constant = constant.filter(|&it| terms.op(it) == Op::Var && terms.sort(it) == sort);
        let variable = constant.map_or_else(|| self.store.variable(sort), Ok)?;
        self.bindable.insert((name, sort), variable);
        Ok(variable)
    }

    fn close_binder(&mut self, op: Op, base: usize, count: usize) -> Outcome<TermId> {
        let (variables, &[body]) = self.operands[base..].split_at(count) else {
            return Err(wrong(format!("'{op}' takes one formula after its variables")));
        };
        let quantifier = self.store.bind(op, variables, body);
        self.locals.extend(self.hidden.drain(self.hidden.len() - count..).rev());
        self.operands.truncate(base);
        self.frames.pop();
        quantifier
    }

    /// A problem may declare a function called `abs`. That is then written between bars.
    #[inline]
    fn simple_head(&self, token: Token, base: usize) -> Outcome<Frame> {
        let (name, is_quoted) = (token.symbol()?, matches!(token, Token::Quoted(_)));
        let operator = || Some(Frame::Apply(operator(name)?, base));
        let function = || Some(Frame::Call(self.heads.find(name, is_quoted)?, base));
        let frame =
            if is_quoted { function().or_else(operator) } else { operator().or_else(function) };
        frame.ok_or_else(|| wrong(format!("unknown operator '{}'", excerpt(name))))
    }

    /// Reads a head after its opening parenthesis. The `k` of `(_ divisible k)` becomes an operand.
    fn compound_head(&mut self, base: usize) -> Outcome<Frame> {
        let first = self.lexer.next();
        let mut ahead = self.lexer;
        if first != Token::Word(b"_") || ahead.next() != Token::Word(b"divisible") {
            return self.phrase(first).map(|head| Frame::Call(head, base));
        }
        self.lexer = ahead;
        match self.lexer.next() {
            Token::Word(word) => self.operands.push(self.store.number(number(word)?)?),
            token => return Err(token.instead_of("a number")),
        }
        self.lexer.expect(Token::Close).map(|()| Frame::Apply(Op::Divisible, base))
    }

    /// Reads the rest of a function's head in parentheses.
    fn phrase(&mut self, first: Token<'a>) -> Outcome<Head> {
        let key = heads::phrase(first, &mut self.lexer)?;
        self.store.spend(4 * key.len())?;
        self.heads
            .find(&key, false)
            .ok_or_else(|| wrong("the problem has no function with this head"))
    }

    /// Reads one or more attributes and `)`. Only `:named` has a meaning.
    fn annotate(&mut self, term: TermId) -> Outcome {
        self.frames.pop();
        let mut token = self.next()?;
        loop {
            token = match token {
                Token::Word(b":named") => {
                    self.names.define(self.lexer.symbol()?, term)?;
                    self.next()?
                }
                _ if token.is_keyword() => self.skip_value()?,
                _ => return Err(token.instead_of("an attribute")),
            };
            if token == Token::Close {
                return Ok(());
            }
        }
    }
}

#[inline]
fn operator(name: &[u8]) -> Option<Op> {
    Some(match name {
        b"not" => Op::Not,
        b"and" => Op::And,
        b"or" => Op::Or,
        b"=>" => Op::Implies,
        b"xor" => Op::Xor,
        b"ite" => Op::Ite,
        b"=" => Op::Eq,
        b"distinct" => Op::Distinct,
        b"<=" => Op::Le,
        b"<" => Op::Lt,
        b">=" => Op::Ge,
        b">" => Op::Gt,
        b"+" => Op::Add,
        b"-" => Op::Sub,
        b"*" => Op::Mul,
        b"/" => Op::Div,
        b"div" => Op::IntDiv,
        b"mod" => Op::Mod,
        b"abs" => Op::Abs,
        b"to_real" => Op::ToReal,
        b"to_int" => Op::ToInt,
        b"is_int" => Op::IsInt,
        _ => return None,
    })
}
