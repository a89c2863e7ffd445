//! A rough split of a text into tokens. Parsing needs none; explaining a failure does.

use ir::Span;

/// The words of a language. Lists of tokens are written with spaces between them.
#[derive(Clone, Copy, Debug)]
pub struct Vocabulary {
    /// The reserved words.
    pub keywords: &'static str,
    /// Punctuation and operators.
    pub symbols: &'static str,
    /// Names for sets of tokens, such as `("an expression", "0 a ( - true false")`, where `0`
    /// stands for a number and `a` for a name. A phrase is used where its first token could stand,
    /// unless an earlier phrase has spoken for that token; it then speaks for all its tokens.
    pub phrases: &'static [(&'static str, &'static str)],
    /// Tokens that open a construct, each with the token that closes it. An empty closer
    /// marks a construct that reaches as far as it can, like the body after `in`: to the next `;`
    /// or `,`, or to the end of the bracket around it. The limit on nesting counts these tokens,
    /// so every cycle of the grammar must pass one.
    pub brackets: &'static [(&'static str, &'static str)],
    /// How comments start and end. One that ends with `"\n"` may also end with the file.
    pub comments: &'static [(&'static str, &'static str)],
    /// The characters that enclose a literal on one line, in which `\` escapes.
    pub quotes: &'static str,
    /// What a name may hold after its first character, besides letters, digits and `_`. Here `é`
    /// stands for every letter beyond ASCII, which may also come first.
    pub name_characters: &'static str,
}

/// What sort of thing a [`Token`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Keyword,
    Name,
    Number,
    /// A literal with its quotes, or up to the end of the line if it is not closed.
    Quoted,
    /// One of the vocabulary's symbols, or any other single character.
    Symbol,
    /// The start of a comment that never ends.
    OpenComment,
    /// The end of the file.
    End,
}

/// A word, literal or symbol of the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token<'t> {
    pub kind: TokenKind,
    pub text: &'t str,
    pub span: Span,
}

impl Vocabulary {
    pub fn is_keyword(&self, word: &str) -> bool {
        self.keywords.split_whitespace().any(|keyword| keyword == word)
    }

    /// Whether a character beyond ASCII may be part of a name.
    pub(super) fn takes_letter(&self, character: char) -> bool {
        let is_accent = ('\u{300}'..='\u{36f}').contains(&character);
        !character.is_ascii()
            && (character.is_alphabetic() || is_accent)
            && self.name_characters.contains('é')
    }

    /// The brackets that have a closer.
    pub(super) fn closed_brackets(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        self.brackets.iter().copied().filter(|(_, closer)| !closer.is_empty())
    }

    /// The tokens of a text, without its white space and comments.
    pub fn tokens<'t>(&self, text: &'t str) -> impl Iterator<Item = Token<'t>> {
        self.tokens_without_keywords(text).map(|token| match token.kind {
            TokenKind::Name if self.is_keyword(token.text) => {
                Token { kind: TokenKind::Keyword, ..token }
            }
            _ => token,
        })
    }

    /// The same, but every word counts as a name, which is quicker.
    pub(super) fn tokens_without_keywords<'t>(
        &self,
        text: &'t str,
    ) -> impl Iterator<Item = Token<'t>> {
        let symbols = Vec::from_iter(self.symbols.split_whitespace());
        let mut rest = text;
        std::iter::from_fn(move || {
            rest = self.skip_layout(rest);
            let (kind, length) = self.first_token(rest, &symbols)?;
            let start = text.len() - rest.len();
            let (text, span) = (&rest[..length], Span::new(start, start + length));
            rest = if kind == TokenKind::OpenComment { "" } else { &rest[length..] };
            Some(Token { kind, text, span })
        })
    }

    fn skip_layout<'t>(&self, mut text: &'t str) -> &'t str {
        loop {
            text = text.trim_start_matches([' ', '\t', '\n', '\r']);
            let Some((start, end)) = self.comment_at(text) else { return text };
            match text[start.len()..].split_once(end) {
                Some((_, rest)) => text = rest,
                None if end == "\n" => return "",
                None => return text,
            }
        }
    }

    fn comment_at(&self, text: &str) -> Option<(&'static str, &'static str)> {
        self.comments.iter().copied().find(|(start, _)| text.starts_with(start))
    }

    fn first_token(&self, text: &str, symbols: &[&str]) -> Option<(TokenKind, usize)> {
        let first = text.chars().next()?;
        let run = |belongs: &dyn Fn(char) -> bool| text.find(|c| !belongs(c)).unwrap_or(text.len());
        Some(if let Some((start, _)) = self.comment_at(text) {
            (TokenKind::OpenComment, start.len())
        } else if first.is_ascii_digit() {
            (TokenKind::Number, run(&|c| c.is_ascii_digit()))
        } else if first.is_ascii_alphabetic() || first == '_' || self.takes_letter(first) {
            let length = run(&|c| {
                c.is_ascii_alphanumeric()
                    || c == '_'
                    || self.name_characters.contains(c)
                    || self.takes_letter(c)
            });
            (TokenKind::Name, length)
        } else if self.quotes.contains(first) {
            (TokenKind::Quoted, quoted_length(text, first))
        } else {
            let fits = |symbol: &&&str| symbol.starts_with(first) && text.starts_with(**symbol);
            let longest = symbols.iter().filter(fits).map(|symbol| symbol.len()).max();
            (TokenKind::Symbol, longest.unwrap_or(first.len_utf8()))
        })
    }
}

fn quoted_length(text: &str, quote: char) -> usize {
    let mut escaped = false;
    for (offset, character) in text.char_indices().skip(1) {
        if character == '\n' {
            return offset;
        }
        if character == quote && !escaped {
            return offset + quote.len_utf8();
        }
        escaped = character == '\\' && !escaped;
    }
    text.len()
}
