//! The top of a JSON file as a tree: enough to tell its form, however long it is.

use super::leaves::{Leaf, Leaves};
use crate::problem::Result;
use crate::scenario::data::cells::CellKind;
use crate::scenario::data::source::Source;

/// How many members of an object, and items of a list, are kept at each depth.
const KEPT: [usize; 6] = [4, 70, 70, 8, 4, 2];

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Type {
    #[default]
    Scalar,
    List,
    Object,
}

#[derive(Default)]
pub(super) struct OutlineNode {
    pub key: String,
    pub kind: Type,
    /// Of a scalar.
    pub text: String,
    /// The first few of `length`.
    pub children: Vec<OutlineNode>,
    pub length: usize,
}

impl OutlineNode {
    /// The list of the file's documents. Making it checks the syntax of all of them.
    pub fn outline(source: &Source) -> Result<Self> {
        let mut root = Self::default();
        let mut leaves = Leaves::of(source)?;
        while leaves.advance_within(&[])? {
            root.add(&leaves);
        }
        Ok(root)
    }

    fn add(&mut self, leaves: &Leaves) {
        let mut node = self;
        for (depth, step) in leaves.path.iter().enumerate() {
            node.kind = if step.key.is_some() { Type::Object } else { Type::List };
            node.length = step.ordinal + 1;
            if KEPT.get(depth).is_none_or(|&kept| step.ordinal >= kept) {
                return;
            }
            if step.ordinal == node.children.len() {
                node.children
                    .push(Self { key: step.key.clone().unwrap_or_default(), ..Self::default() });
            }
            node = &mut node.children[step.ordinal];
        }
        match leaves.leaf {
            Leaf::Scalar => node.text = leaves.cell.text.chars().take(100).collect(),
            Leaf::EmptyList => node.kind = Type::List,
            Leaf::EmptyObject => node.kind = Type::Object,
        }
    }

    /// Whether this is a `kind` that has some `inner` in it.
    pub fn is(&self, kind: Type, inner: Type) -> bool {
        self.kind == kind && self.children.iter().any(|child| child.kind == inner)
    }

    /// Whether it is a `kind` of nothing but scalars.
    pub fn is_flat(&self, kind: Type) -> bool {
        self.is(kind, Type::Scalar) && self.children.iter().all(|child| child.kind == Type::Scalar)
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> + Clone {
        self.children.iter().map(|child| child.key.as_str())
    }

    /// Whether its keys are an index of rows: numbers or dates.
    pub fn is_indexed(&self) -> bool {
        self.length > 0
            && self.keys().all(|key| matches!(CellKind::of(key), CellKind::Whole | CellKind::Date))
    }

    /// Whether some scalar just below it is a word.
    pub fn has_text(&self) -> bool {
        self.children
            .iter()
            .any(|child| child.kind == Type::Scalar && CellKind::of(&child.text) == CellKind::Text)
    }

    /// The ordinals of the children that are of some sort.
    pub fn find(&self, is_wanted: impl Fn(&Self) -> bool) -> Vec<usize> {
        (0..self.children.len()).filter(|&ordinal| is_wanted(&self.children[ordinal])).collect()
    }
}
