//! Graphs whose neighbours follow from a vertex's number, so that a trial builds nothing.

pub(super) enum Shape {
    Star {
        leaves: u32,
    },
    /// With one row it is a ring.
    Torus {
        rows: u32,
        columns: u32,
    },
    Hypercube {
        dimensions: u32,
    },
}

impl Shape {
    pub fn degree(&self, vertex: u32) -> u32 {
        match *self {
            Self::Star { leaves } if vertex == 0 => leaves,
            Self::Star { .. } => 1,
            // In a ring of one or two, the steps in both directions lead to the same vertex.
            Self::Torus { rows, columns } => (rows - 1).min(2) + (columns - 1).min(2),
            Self::Hypercube { dimensions } => dimensions,
        }
    }

    /// In ascending order.
    pub fn nth(&self, vertex: u32, index: u32) -> u32 {
        match *self {
            Self::Star { .. } if vertex == 0 => index + 1,
            Self::Star { .. } => 0,
            Self::Torus { rows, columns } => {
                let (row, column) = (vertex / columns, vertex % columns);
                let [above, below] = either_side(row, rows).map(|row| row * columns + column);
                let [left, right] = either_side(column, columns).map(|it| row * columns + it);
                let mut around = [above, left, right, below];
                around.sort_unstable();
                let distinct = around.chunk_by(u32::eq).map(|same| same[0]);
                let mut others = distinct.filter(|&other| other != vertex);
                others.nth(index as usize).expect("the index is below the degree")
            }
            // The lower neighbours lack one of its bits, and the lowest lacks the highest.
            Self::Hypercube { .. } => match index.checked_sub(vertex.count_ones()) {
                None => vertex ^ nth_bit(vertex, vertex.count_ones() - 1 - index),
                Some(index) => vertex ^ nth_bit(!vertex, index),
            },
        }
    }

    pub fn links(&self, vertex: u32, other: u32) -> bool {
        match *self {
            Self::Star { .. } => (vertex == 0) != (other == 0),
            _ => (0..self.degree(vertex)).any(|index| self.nth(vertex, index) == other),
        }
    }
}

fn either_side(place: u32, length: u32) -> [u32; 2] {
    [place.checked_sub(1).unwrap_or(length - 1), if place + 1 == length { 0 } else { place + 1 }]
}

/// One of the bits that are set, counted from the lowest.
fn nth_bit(bits: u32, index: u32) -> u32 {
    1 << (0..index).fold(bits, |bits, _| bits & (bits - 1)).trailing_zeros()
}
