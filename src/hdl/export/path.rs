//! Parses the text that `#[hdl_gen]` keeps for a signal, such as `taps[i+1]$val()$re`.

use std::iter::Peekable;
use std::str::Chars;

use super::Outcome;

/// A name, a field or an index.
#[derive(Debug)]
pub(super) enum Step {
    Name(String),
    Index(Index),
}

/// What stands between square brackets.
#[derive(Debug)]
pub(super) enum Index {
    Path(Vec<Step>),
    Binary(char, Box<Index>, Box<Index>),
}

/// Steps that change a value's Rust type, and nothing in hardware.
const TRANSPARENT: [&str; 5] = ["self", "next", "val()", "index()", "to_bits()"];
/// Operators, the loosest first.
const PRECEDENCE: [&str; 5] = ["|", "^", "&", "+-", "*/%"];

struct Parser<'a>(Peekable<Chars<'a>>);

impl Parser<'_> {
    fn name(&mut self) -> String {
        let mut name: String =
            std::iter::from_fn(|| self.0.next_if(|&c| c.is_alphanumeric() || c == '_')).collect();
        if self.0.next_if_eq(&'(').is_some() && self.0.next_if_eq(&')').is_some() {
            name += "()";
        }
        name
    }

    fn path(&mut self) -> Option<Index> {
        let mut steps = if self.0.next_if_eq(&'(').is_some() {
            match (self.expression(0)?, self.0.next_if_eq(&')')?) {
                (Index::Path(steps), _) => steps,
                (sum, _) => {
                    while self.0.next_if_eq(&'$').is_some() {
                        TRANSPARENT.contains(&self.name().as_str()).then_some(())?;
                    }
                    return Some(sum);
                }
            }
        } else {
            vec![Step::Name(self.name())]
        };
        while let Some(opening) = self.0.next_if(|&c| c == '$' || c == '[') {
            steps.push(match opening {
                '$' => Step::Name(self.name()),
                _ => Step::Index(self.expression(0).filter(|_| self.0.next() == Some(']'))?),
            });
        }
        steps.retain(
            |step| !matches!(step, Step::Name(name) if TRANSPARENT.contains(&name.as_str())),
        );
        Some(Index::Path(steps))
    }

    fn expression(&mut self, level: usize) -> Option<Index> {
        let Some(operators) = PRECEDENCE.get(level) else { return self.path() };
        let mut left = self.expression(level + 1)?;
        while let Some(operator) = self.0.next_if(|&c| operators.contains(c)) {
            left = Index::Binary(operator, Box::new(left), Box::new(self.expression(level + 1)?));
        }
        Some(left)
    }
}

pub(super) fn parse(text: &str) -> Outcome<Vec<Step>> {
    let squeezed: String = text.split_whitespace().collect();
    let mut parser = Parser(squeezed.chars().peekable());
    match (parser.path(), parser.0.next()) {
        (Some(Index::Path(steps)), None) => Ok(steps),
        _ => Err("it is too intricate: give a part of it a wire of its own".into()),
    }
}
