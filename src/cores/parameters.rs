//! What is chosen when a core is built, and the checking of it.

use crate::{Error, Result};

#[derive(Clone, Copy, Debug)]
enum Numbers {
    Range(i64, i64),
    PowersOfTwo(i64, i64),
    OneOf(&'static [i64]),
}

/// One thing that `--set NAME=VALUE` can choose.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    /// Its name.
    pub name: &'static str,
    /// Its value unless it is set.
    pub default: &'static str,
    /// What it does, in a line.
    pub help: &'static str,
    numbers: Numbers,
    words: &'static [&'static str],
}

impl Parameter {
    /// A parameter that takes no value yet: follow it with the methods below.
    pub const fn new(name: &'static str, default: &'static str, help: &'static str) -> Self {
        Self { name, default, help, numbers: Numbers::OneOf(&[]), words: &[] }
    }

    /// It takes the whole numbers from `least` to `most`.
    pub const fn range(self, least: i64, most: i64) -> Self {
        Self { numbers: Numbers::Range(least, most), ..self }
    }

    /// It takes the powers of two from `least` to `most`.
    pub const fn powers_of_two(self, least: i64, most: i64) -> Self {
        Self { numbers: Numbers::PowersOfTwo(least, most), ..self }
    }

    /// It takes these numbers.
    pub const fn one_of(self, numbers: &'static [i64]) -> Self {
        Self { numbers: Numbers::OneOf(numbers), ..self }
    }

    /// It takes these words, beside any numbers.
    pub const fn words(self, words: &'static [&'static str]) -> Self {
        Self { words, ..self }
    }

    /// The values that it takes, in words.
    pub fn allowed(&self) -> String {
        let mut choices: Vec<String> = self.words.iter().map(|&word| word.into()).collect();
        match self.numbers {
            Numbers::Range(least, most) => choices.push(format!("{least} to {most}")),
            Numbers::PowersOfTwo(least, most) => {
                choices.push(format!("a power of two from {least} to {most}"));
            }
            Numbers::OneOf(numbers) => choices.extend(numbers.iter().map(i64::to_string)),
        }
        match choices.split_last() {
            Some((last, rest @ [_, ..])) => format!("{} or {last}", rest.join(", ")),
            _ => choices.concat(),
        }
    }

    /// `text` in its one spelling, if it is allowed.
    pub(super) fn check(&self, text: &str) -> Result<String> {
        let takes = |&n: &i64| match self.numbers {
            Numbers::Range(least, most) => (least..=most).contains(&n),
            Numbers::PowersOfTwo(least, most) => (least..=most).contains(&n) && n.count_ones() == 1,
            Numbers::OneOf(numbers) => numbers.contains(&n),
        };
        let word = self.words.iter().find(|word| word.eq_ignore_ascii_case(text));
        let number = text.parse().ok().filter(takes).map(|n| n.to_string());
        word.map(|&word| word.into()).or(number).ok_or_else(|| {
            Error::usage(format!("{} cannot be {text:?}: use {}", self.name, self.allowed()))
        })
    }
}

/// A checked value for each of a core's parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameters(Vec<(&'static str, String)>);

impl Parameters {
    /// The defaults of `core`, changed by `assignments`. The last for a name wins.
    pub(super) fn resolve(
        core: &str,
        known: &[Parameter],
        assignments: &[(String, String)],
    ) -> Result<Self> {
        let mut values: Vec<_> = known.iter().map(|p| (p.name, p.default.to_owned())).collect();
        for (name, text) in assignments {
            let Some(at) = known.iter().position(|p| p.name == name.replace('_', "-")) else {
                let names: Vec<_> = known.iter().map(|parameter| parameter.name).collect();
                let names = names.join(", ");
                return Err(Error::usage(format!(
                    "{core} has no parameter {name:?}: it has {names}"
                )));
            };
            values[at].1 = known[at].check(text)?;
        }
        Ok(Self(values))
    }

    /// Every name with its value.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.0.iter().map(|(name, value)| (*name, value.as_str()))
    }

    /// The value of `name`.
    ///
    /// # Panics
    /// If the core has no such parameter.
    pub fn text(&self, name: &str) -> &str {
        self.iter().find(|each| each.0 == name).expect("a core reads only its own parameters").1
    }

    /// The value of `name`, unless it is a word.
    pub fn number(&self, name: &str) -> Option<i64> {
        self.text(name).parse().ok()
    }

    /// The value of `name`, which takes only natural numbers.
    pub fn count(&self, name: &str) -> usize {
        self.text(name).parse().expect("the parameter takes only natural numbers")
    }
}
