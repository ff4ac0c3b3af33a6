//! The part of R in which irace's conditions are written: comparisons, `%in%`, `!`, `&` and `|`.

use std::cmp::Ordering;
use std::iter::Peekable;
use std::vec::IntoIter;

use super::conversion::parse_number;

/// Longer conditions are refused, which also bounds the depth of recursion.
const MOST_TOKENS: usize = 4_000;
const MOST_BRACKETS: usize = 100;

/// Those that begin alike are in order of length.
const SIGNS: [&str; 15] =
    ["%in%", "==", "!=", "<=", ">=", "&&", "||", "<", ">", "&", "|", "!", "(", ")", ","];

#[derive(Debug)]
pub(super) enum Condition {
    /// Holds if the parameter stands in one of these orders to any of the values.
    Compare {
        name: String,
        orders: &'static [Ordering],
        values: Vec<Constant>,
        /// `%in%` is false for a parameter that is not in use, where the others are `NA`.
        is_membership: bool,
    },
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
}

#[derive(Debug)]
pub(super) struct Constant {
    text: String,
    is_quoted: bool,
}

/// How a parameter is compared with a constant.
#[derive(Clone, Copy, Debug)]
pub(super) enum Manner {
    /// By value, wherever both look like numbers.
    AsItReads,
    /// As text if either is text, which every choice is: `"10" < 5` holds.
    AsInR { is_choice: bool },
}

impl Constant {
    fn order(&self, value: &str, manner: Manner) -> Ordering {
        let is_text = matches!(manner, Manner::AsInR { is_choice } if is_choice || self.is_quoted);
        match (parse_number(value), parse_number(&self.text)) {
            (Some(value), Some(own)) if !is_text => (value + 0.0).total_cmp(&(own + 0.0)),
            (_, Some(own)) if !self.is_quoted => value.cmp(&as_character(own)),
            _ => value.cmp(&self.text),
        }
    }
}

/// A number as R writes it, which is with an exponent if that is shorter: 100000 is `1e+05`.
fn as_character(number: f64) -> String {
    let (plain, scientific) = (number.to_string(), format!("{number:e}"));
    let (digits, exponent) = scientific.split_once('e').unwrap_or_default();
    let scientific = format!("{digits}e{:+03}", exponent.parse::<i32>().unwrap_or_default());
    if scientific.len() < plain.len() { scientific } else { plain }
}

impl Condition {
    /// `None` if it uses any other part of R.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let tokens = tokens(text)?;
        let nesting = tokens.iter().filter(|token| matches!(token, Token::Sign("(" | "!")));
        if tokens.len() > MOST_TOKENS || nesting.count() > MOST_BRACKETS {
            return None;
        }
        let mut parser = Parser(tokens.into_iter().peekable());
        parser.any().filter(|_| parser.0.next().is_none())
    }

    /// The conditions that must all hold for it to.
    pub(super) fn parts(&self) -> Vec<&Self> {
        match self {
            Self::All(parts) => parts.iter().flat_map(Self::parts).collect(),
            Self::Any(only) if only.len() == 1 => only[0].parts(),
            _ => vec![self],
        }
    }

    /// The parameters that it looks at, some perhaps more than once.
    pub(super) fn names(&self) -> Vec<&str> {
        match self {
            Self::Compare { name, .. } => vec![name],
            Self::Not(inner) => inner.names(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::names).collect(),
        }
    }

    /// Whether it holds when the one parameter that it looks at has this value, or is not in use. The
    /// result may then be R's `NA`.
    pub(super) fn holds(&self, value: Option<&str>, manner: Manner) -> Option<bool> {
        // One part with this result decides, and failing that one that is `NA`.
        let join = |parts: &[Self], deciding: bool| {
            let results: Vec<_> = parts.iter().map(|part| part.holds(value, manner)).collect();
            let otherwise = (!results.contains(&None)).then_some(!deciding);
            if results.contains(&Some(deciding)) { Some(deciding) } else { otherwise }
        };
        match (self, value) {
            (Self::Compare { orders, values, .. }, Some(value)) => {
                Some(values.iter().any(|other| orders.contains(&other.order(value, manner))))
            }
            (Self::Compare { is_membership, .. }, None) => is_membership.then_some(false),
            (Self::Not(inner), _) => inner.holds(value, manner).map(|holds| !holds),
            (Self::All(parts), _) => join(parts, false),
            (Self::Any(parts), _) => join(parts, true),
        }
    }
}

#[derive(Debug, PartialEq)]
enum Token<'a> {
    Sign(&'static str),
    Name(&'a str),
    /// Its text, and whether that is in quotes.
    Value(&'a str, bool),
}

fn tokens(mut text: &str) -> Option<Vec<Token<'_>>> {
    let mut tokens = Vec::new();
    loop {
        text = text.trim_start();
        let Some(first) = text.chars().next().filter(|&first| first != '#') else {
            return Some(tokens);
        };
        let token;
        (token, text) = if let Some(sign) = SIGNS.into_iter().find(|sign| text.starts_with(sign)) {
            (Token::Sign(sign), &text[sign.len()..])
        } else if matches!(first, '"' | '\'') {
            text[1..].split_once(first).map(|(inner, rest)| (Token::Value(inner, true), rest))?
        } else {
            let end = text.find(|c: char| !c.is_alphanumeric() && !"._+-".contains(c));
            match text.split_at(end.unwrap_or(text.len())) {
                (word, rest) if parse_number(word).is_some() => (Token::Value(word, false), rest),
                (word @ ("TRUE" | "FALSE"), rest) => (Token::Value(word, false), rest),
                (word, _) if word.is_empty() || word.contains(['+', '-']) => return None,
                (word, rest) => (Token::Name(word), rest),
            }
        };
        tokens.push(token);
    }
}

struct Parser<'a>(Peekable<IntoIter<Token<'a>>>);

impl Parser<'_> {
    fn take(&mut self, signs: &[&str]) -> bool {
        self.0.next_if(|token| matches!(token, Token::Sign(sign) if signs.contains(sign))).is_some()
    }

    /// One or more of `item`, with one of `signs` between each two.
    fn list<T>(&mut self, signs: &[&str], item: fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(signs) {
            items.push(item(self)?);
        }
        Some(items)
    }

    fn any(&mut self) -> Option<Condition> {
        let all = |parser: &mut Self| parser.list(&["&", "&&"], Self::term).map(Condition::All);
        self.list(&["|", "||"], all).map(Condition::Any)
    }

    fn term(&mut self) -> Option<Condition> {
        match self.0.next()? {
            Token::Sign("!") => Some(Condition::Not(self.term()?.into())),
            Token::Sign("(") => self.any().filter(|_| self.take(&[")"])),
            Token::Name(name) => self.comparison(name),
            _ => None,
        }
    }

    fn comparison(&mut self, name: &str) -> Option<Condition> {
        use Ordering::{Equal, Greater, Less};
        let Token::Sign(sign) = self.0.next()? else { return None };
        let orders: &[_] = match sign {
            "==" | "%in%" => &[Equal],
            "!=" => &[Less, Greater],
            "<" => &[Less],
            "<=" => &[Less, Equal],
            ">" => &[Greater],
            ">=" => &[Greater, Equal],
            _ => return None,
        };
        let is_membership = sign == "%in%";
        if is_membership {
            self.0.next_if_eq(&Token::Name("c"));
        }
        let values = if self.take(&["("]) {
            self.list(&[","], Self::value).filter(|_| self.take(&[")"]))?
        } else {
            vec![self.value()?]
        };
        (is_membership || values.len() == 1).then(|| Condition::Compare {
            name: name.to_owned(),
            orders,
            values,
            is_membership,
        })
    }

    fn value(&mut self) -> Option<Constant> {
        let Token::Value(text, is_quoted) = self.0.next()? else { return None };
        Some(Constant { text: text.to_owned(), is_quoted })
    }
}
