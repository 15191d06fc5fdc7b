//! Parses one command, and undoes what it did if it fails.
//!
//! The parser is an LR automaton that `lalrpop` generates from the grammar, fed by a lexer that
//! `logos` generates. Its stack is on the heap, so terms may be nested to any depth.

use crate::command::{Command, Label};
use crate::elaborate::{Elaborator, Stacks};
use crate::error::{self, Error, error, unexpected};
use crate::grammar::CommandParser;
use crate::lexer::{Reserved, Span, Token, Tokens};
use crate::position::count;
use crate::symbols::Symbols;
use farkas_term::{Meter, Terms};

/// The most parentheses that may be open at once.
pub const MAX_DEPTH: usize = 10_000_000;

/// Turns the text of commands into [`Command`]s, and remembers what they declare.
#[derive(Debug, Default)]
pub struct Parser {
    /// The names in scope. Whoever executes `push` and `pop` marks and truncates them.
    pub symbols: Symbols,
    stacks: Stacks,
    expansion: usize,
    /// What the meter of the last command had counted.
    pending_work: u64,
}

impl Parser {
    /// Parses the text of one command. If that fails, `terms` and the symbols are as they were.
    pub fn parse<'a>(&mut self, text: &'a [u8], terms: &mut Terms) -> Result<Command<'a>, Error> {
        self.parse_metered(text, terms, Meter::default())
    }

    /// The number of subterms that defined functions expanded to, in the last command that was parsed.
    pub fn expansion(&self) -> usize {
        self.expansion
    }

    /// The labels in the last command that was parsed.
    pub fn labels(&self) -> &[Label] {
        &self.stacks.labels
    }

    /// Like [`parse`](Parser::parse), but gives up expanding and folding when `meter` says so.
    pub fn parse_metered<'a>(
        &mut self,
        text: &'a [u8],
        terms: &mut Terms,
        meter: Meter,
    ) -> Result<Command<'a>, Error> {
        self.attempt(text, terms, meter, true).or_else(|error| {
            // Patterns are only hints, so one that is no list of terms must not cost the command.
            let has_patterns =
                u32::try_from(text.len()).is_ok() && Tokens::new(text).any(|it| is_pattern(it.1));
            if has_patterns { self.attempt(text, terms, meter, false) } else { Err(error) }
        })
    }

    fn attempt<'a>(
        &mut self,
        text: &'a [u8],
        terms: &mut Terms,
        meter: Meter,
        reads_patterns: bool,
    ) -> Result<Command<'a>, Error> {
        let (term_mark, symbol_mark) = (terms.mark(), self.symbols.mark());
        self.stacks.clear();
        let mut elaborator = Elaborator {
            text,
            terms,
            symbols: &mut self.symbols,
            stacks: &mut self.stacks,
            meter: meter.resuming(self.pending_work),
            expansion: 0,
            last_named: None,
            written: Vec::new(),
            attributes: Vec::new(),
            command: Command::Declared,
        };
        let mut tokens = Tokens::new(text);
        let name = command_name(&elaborator, &mut tokens);
        let in_assertion = matches!(name, Ok((_, Token::Assert, _)));
        let in_check = matches!(name, Ok((_, Token::CheckSat | Token::CheckSatAssuming, _)));
        let outcome =
            name.and_then(|name| parse_from(&mut elaborator, name, tokens, reads_patterns));
        self.pending_work = elaborator.meter.pending();
        match outcome {
            Ok(()) => {
                self.expansion = elaborator.expansion;
                Ok(elaborator.command)
            }
            Err(error) => {
                terms.truncate(term_mark);
                self.symbols.truncate(symbol_mark);
                Err(Error { in_assertion, in_check, ..*error })
            }
        }
    }
}

/// Consumes the first parenthesis of a command and the name after it.
fn command_name(elaborator: &Elaborator, tokens: &mut Tokens) -> error::Result<(u32, Token, u32)> {
    let mut expect = |wanted, words| match tokens.next() {
        Some((start, token, end)) if token == wanted => Ok(Span { start, end }),
        Some((start, token, end)) => {
            Err(unexpected(elaborator.text, token, Span { start, end }, words))
        }
        None => Err(error::cut_short()),
    };
    expect(Token::Open, "'(' to start a command")?;
    let name = expect(Token::Symbol, "the name of a command")?;
    let token = Token::command(elaborator.slice(name));
    Ok((name.start, token.ok_or_else(|| elaborator.unknown("command", name))?, name.end))
}

fn parse_from(
    elaborator: &mut Elaborator,
    name: (u32, Token, u32),
    mut tokens: Tokens,
    reads_patterns: bool,
) -> error::Result<()> {
    if elaborator.text.len() > MAX_DEPTH {
        check_size(elaborator.text)?;
    }
    tokens.reserve(match name.1 {
        Token::DeclareDatatype | Token::DeclareDatatypes => Reserved::Par,
        _ if elaborator.terms.has_datatypes() && !elaborator.symbols.is_declared(b"match") => {
            Reserved::Match
        }
        _ => Reserved::Neither,
    });
    let mut name = Some(name);
    let tokens =
        std::iter::from_fn(|| name.take().or_else(|| tokens.next())).map(|(start, token, end)| {
            (start, if !reads_patterns && is_pattern(token) { Token::Keyword } else { token }, end)
        });
    let outcome = CommandParser::new().parse(elaborator, tokens);
    outcome.map_err(|fault| error::from_grammar(elaborator.text, fault))
}

fn is_pattern(token: Token) -> bool {
    matches!(token, Token::Pattern | Token::NoPattern)
}

#[cold]
fn check_size(text: &[u8]) -> error::Result<()> {
    if u32::try_from(text.len()).is_err() {
        return Err(error(0, "a command must be shorter than 4 GiB"));
    }
    if count(text, |byte| byte == b'(') <= MAX_DEPTH {
        return Ok(());
    }
    let mut depth = 0_usize;
    for (start, token, _) in Tokens::new(text) {
        match token {
            Token::Open | Token::Apply(_) => depth += 1,
            Token::Close => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > MAX_DEPTH {
            return Err(error(start, format!("parentheses may nest at most {MAX_DEPTH} deep")));
        }
    }
    Ok(())
}
