//! The tokens of SMT-LIB.
//!
//! A token is only a kind; its text is found through its span. The name of a command is special
//! only right after the command's first parenthesis, because clients do call variables `reset`.

use farkas_term::Op;
use logos::Logos;

/// A range of bytes in the text of a command.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

/// Which word is special in a command. Elsewhere both are symbols, since scripts without datatypes
/// do use them as names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Reserved {
    #[default]
    Neither,
    Match,
    Par,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(utf8 = false, extras = Reserved)]
#[logos(subpattern initial = r"[a-zA-Z~!@$%^&*_+=<>.?/-]")]
#[logos(subpattern later = r"[a-zA-Z0-9~!@$%^&*_+=<>.?/-]")]
#[logos(skip r"[ \t\r\n\x0c]+")]
#[logos(skip(r";[^\r\n]*", allow_greedy = true))]
pub enum Token {
    #[token("(")]
    Open,
    /// A parenthesis, a common operator and a space. One token in place of two saves the parser a
    /// shift, a reduction and a symbol lookup. Any other spacing takes the long way.
    #[token("(not ", |_| Op::Not)]
    #[token("(and ", |_| Op::And)]
    #[token("(or ", |_| Op::Or)]
    #[token("(=> ", |_| Op::Implies)]
    #[token("(ite ", |_| Op::Ite)]
    #[token("(= ", |_| Op::Eq)]
    #[token("(<= ", |_| Op::Le)]
    #[token("(< ", |_| Op::Lt)]
    #[token("(>= ", |_| Op::Ge)]
    #[token("(> ", |_| Op::Gt)]
    #[token("(+ ", |_| Op::Add)]
    #[token("(- ", |_| Op::Sub)]
    #[token("(* ", |_| Op::Mul)]
    #[token("(/ ", |_| Op::Div)]
    Apply(Op),
    #[token(")")]
    Close,
    #[regex(r"[0-9]+", priority = 4)]
    Numeral,
    #[regex(r"[0-9]+\.[0-9]*", priority = 4)]
    Decimal,
    #[regex(r"#x[0-9a-fA-F]+|#b[01]+")]
    BitVector,
    #[regex(r#""([^"]|"")*""#)]
    String,
    #[regex(r"(?&initial)(?&later)*", priority = 1)]
    #[regex(r"\|[^|]*\|")]
    Symbol,
    #[regex(r":(?&later)+")]
    Keyword,
    #[token(":named")]
    Named,
    #[token(":pattern")]
    Pattern,
    #[token(":no-pattern")]
    NoPattern,
    #[token("let")]
    Let,
    #[token("forall", |_| Op::Forall)]
    #[token("exists", |_| Op::Exists)]
    Quantifier(Op),
    #[token("!")]
    Bang,
    #[token("_")]
    Underscore,
    #[token("as")]
    As,
    #[token("match", |it| if it.extras == Reserved::Match { Token::Match } else { Token::Symbol })]
    Match,
    #[token("par", |it| if it.extras == Reserved::Par { Token::Par } else { Token::Symbol })]
    Par,
    /// No rule of the grammar takes this, so that `2x` and `1e5` are not read as two tokens.
    #[regex(r"[0-9](?&later)+", priority = 1)]
    Invalid,

    Assert,
    AssertSoft,
    CheckSat,
    CheckSatAssuming,
    DeclareConst,
    DeclareDatatype,
    DeclareDatatypes,
    DeclareFun,
    DeclareSort,
    DefineConst,
    DefineFun,
    DefineFunRec,
    DefineFunsRec,
    DefineSort,
    Echo,
    Exit,
    GetAssertions,
    GetAssignment,
    GetInfo,
    GetInterpolants,
    GetModel,
    GetObjectives,
    GetOption,
    GetProof,
    GetQe,
    GetUnsatAssumptions,
    GetUnsatCore,
    GetValue,
    Labels,
    Maximize,
    Minimize,
    Pop,
    Push,
    Reset,
    ResetAssertions,
    SetInfo,
    SetLogic,
    SetOption,
}

impl Token {
    /// The token of the command with this name.
    pub fn command(name: &[u8]) -> Option<Token> {
        Some(match name {
            b"assert" => Token::Assert,
            b"assert-soft" => Token::AssertSoft,
            b"check-sat" => Token::CheckSat,
            b"check-sat-assuming" => Token::CheckSatAssuming,
            b"declare-const" => Token::DeclareConst,
            b"declare-datatype" => Token::DeclareDatatype,
            b"declare-datatypes" => Token::DeclareDatatypes,
            b"declare-fun" => Token::DeclareFun,
            b"declare-sort" => Token::DeclareSort,
            b"define-const" => Token::DefineConst,
            b"define-fun" => Token::DefineFun,
            b"define-fun-rec" => Token::DefineFunRec,
            b"define-funs-rec" => Token::DefineFunsRec,
            b"define-sort" => Token::DefineSort,
            b"echo" => Token::Echo,
            b"exit" => Token::Exit,
            b"get-assertions" => Token::GetAssertions,
            b"get-assignment" => Token::GetAssignment,
            b"get-info" => Token::GetInfo,
            b"get-interpolants" => Token::GetInterpolants,
            b"get-model" => Token::GetModel,
            b"get-objectives" => Token::GetObjectives,
            b"get-option" => Token::GetOption,
            b"get-proof" => Token::GetProof,
            b"get-qe" => Token::GetQe,
            b"get-unsat-assumptions" => Token::GetUnsatAssumptions,
            b"get-unsat-core" => Token::GetUnsatCore,
            b"get-value" => Token::GetValue,
            b"labels" => Token::Labels,
            b"maximize" => Token::Maximize,
            b"minimize" => Token::Minimize,
            b"pop" => Token::Pop,
            b"push" => Token::Push,
            b"reset" => Token::Reset,
            b"reset-assertions" => Token::ResetAssertions,
            b"set-info" => Token::SetInfo,
            b"set-logic" => Token::SetLogic,
            b"set-option" => Token::SetOption,
            _ => return None,
        })
    }
}

/// The tokens of a text shorter than 4 GiB, each between its first offset and its last.
pub struct Tokens<'a>(logos::Lexer<'a, Token>);

impl<'a> Tokens<'a> {
    pub fn new(text: &'a [u8]) -> Tokens<'a> {
        Tokens(Token::lexer(text))
    }

    /// Makes a word special from here on.
    pub fn reserve(&mut self, word: Reserved) {
        self.0.extras = word;
    }
}

impl Iterator for Tokens<'_> {
    type Item = (u32, Token, u32);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        // Nearly every other lexeme is one of these, and needs no run of the automaton.
        match self.0.remainder() {
            [b')', ..] => {
                let start = self.0.span().end as u32;
                self.0.bump(1);
                return Some((start, Token::Close, start + 1));
            }
            [b' ', ..] => self.0.bump(1),
            _ => {}
        }
        let token = self.0.next()?.unwrap_or(Token::Invalid);
        let span = self.0.span();
        Some((span.start as u32, token, span.end as u32))
    }
}

/// The name of a symbol: `|x|` and `x` are the same.
#[inline]
pub fn unquote(symbol: &[u8]) -> &[u8] {
    match symbol {
        [b'|', name @ .., b'|'] => name,
        name => name,
    }
}
