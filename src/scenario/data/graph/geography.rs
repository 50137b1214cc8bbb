//! Places on the earth, in functions that give the same bits on every machine.

use crate::protocol::NodeId;
use crate::protocol::overlay::Adjacency;

const EARTH_RADIUS_KM: f64 = 6371.0;

/// In radians.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub latitude: f64,
    pub longitude: f64,
}

impl Position {
    /// Along the great circle, by the haversine formula.
    pub fn km_to(self, other: Self) -> f64 {
        let haversine = |angle: f64| libm::sin(angle / 2.0) * libm::sin(angle / 2.0);
        let along = haversine(other.latitude - self.latitude);
        let across = libm::cos(self.latitude)
            * libm::cos(other.latitude)
            * haversine(other.longitude - self.longitude);
        2.0 * EARTH_RADIUS_KM * libm::asin((along + across).sqrt().min(1.0))
    }

    /// It averages them in space, since the mean of 179° east and 179° west is not 0°.
    fn amid(positions: &[Self]) -> Self {
        if let [only] = *positions {
            return only;
        }
        let sum = |part: fn(&Self) -> f64| positions.iter().map(part).sum::<f64>();
        let x = sum(|at| libm::cos(at.latitude) * libm::cos(at.longitude));
        let y = sum(|at| libm::cos(at.latitude) * libm::sin(at.longitude));
        let z = sum(|at| libm::sin(at.latitude));
        Self { latitude: libm::atan2(z, libm::hypot(x, y)), longitude: libm::atan2(y, x) }
    }
}

/// Puts each vertex that has no position amid those of its neighbours that have one. It works
/// outward in layers, so that the order of the file has no bearing.
pub(super) fn place_from_neighbours(positions: &mut [Option<Position>], graph: &Adjacency) {
    let vertices = (0..graph.vertices()).map(NodeId);
    let mut layer: Vec<_> = vertices.filter(|vertex| positions[vertex.index()].is_some()).collect();
    while !layer.is_empty() {
        layer = layer.iter().flat_map(|&vertex| graph.of(vertex)).copied().collect();
        layer.retain(|vertex| positions[vertex.index()].is_none());
        layer.sort_unstable();
        layer.dedup();
        let place = |&vertex: &NodeId| {
            let known = graph.of(vertex).iter().filter_map(|other| positions[other.index()]);
            Position::amid(&Vec::from_iter(known))
        };
        let places: Vec<_> = layer.iter().map(place).collect();
        for (vertex, position) in layer.iter().zip(places) {
            positions[vertex.index()] = Some(position);
        }
    }
}
