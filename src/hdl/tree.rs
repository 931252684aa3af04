//! The structure of a value, with anything at its leaves: formats, nets or expressions.

use serde::{Deserialize, Serialize};

/// A value taken apart.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum Tree<L> {
    Bit(L),
    Int(L),
    /// A state machine's state, with the names of its variants.
    State(L, Vec<String>),
    Complex(L, L),
    Lanes(Vec<Tree<L>>),
    Bundle(Vec<(String, Tree<L>)>),
}

impl<L> Tree<L> {
    /// The same structure, with `f(path, leaf)` at each leaf. A path is `name$part$part`.
    pub(super) fn map<M>(&self, name: &str, f: &mut impl FnMut(&str, &L) -> M) -> Tree<M> {
        let part = |part: &dyn std::fmt::Display| format!("{name}${part}");
        match self {
            Self::Bit(leaf) => Tree::Bit(f(name, leaf)),
            Self::Int(leaf) => Tree::Int(f(name, leaf)),
            Self::State(leaf, labels) => Tree::State(f(name, leaf), labels.clone()),
            Self::Complex(re, im) => Tree::Complex(f(&part(&"re"), re), f(&part(&"im"), im)),
            Self::Lanes(lanes) => {
                Tree::Lanes(lanes.iter().enumerate().map(|(i, x)| x.map(&part(&i), f)).collect())
            }
            Self::Bundle(fields) => Tree::Bundle(
                fields.iter().map(|(field, x)| (field.clone(), x.map(&part(field), f))).collect(),
            ),
        }
    }
}

impl<L: Clone> Tree<L> {
    /// Every leaf with its path, in order.
    pub(super) fn leaves(&self, name: &str) -> Vec<(String, L)> {
        let mut leaves = Vec::new();
        self.map(name, &mut |path, leaf| leaves.push((path.to_owned(), leaf.clone())));
        leaves
    }

    /// The part that a field's name or a lane's number picks.
    pub(super) fn part(&self, name: &str) -> Option<Self> {
        match (self, name) {
            (Self::Complex(re, _), "re") => Some(Self::Int(re.clone())),
            (Self::Complex(_, im), "im") => Some(Self::Int(im.clone())),
            (Self::Lanes(lanes), _) => lanes.get(name.parse::<usize>().ok()?).cloned(),
            (Self::Bundle(fields), _) => fields.iter().find(|f| f.0 == name).map(|f| f.1.clone()),
            _ => None,
        }
    }

    /// The `index`-th field of a complex number or a bundle.
    pub(super) fn field(&self, index: usize) -> Option<Self> {
        match self {
            Self::Complex(..) => self.part(["re", "im"].get(index)?),
            Self::Bundle(fields) => fields.get(index).map(|field| field.1.clone()),
            _ => None,
        }
    }
}
