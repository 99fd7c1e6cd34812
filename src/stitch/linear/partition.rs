//! Splits a network's seams into pieces that can be solved apart.

use crate::geometry::Side;
use crate::stitch::network::Network;
use crate::union_find::UnionFind;

/// One number for each control point of a network. A collapsed side counts as one point.
struct Numbering {
    /// The number of each element's first point.
    firsts: Vec<usize>,
    same: UnionFind,
}

impl Numbering {
    fn new(network: &Network) -> Self {
        let mut firsts = Vec::with_capacity(network.elements.len());
        let mut count = 0;
        for element in &network.elements {
            firsts.push(count);
            count += element.patch.points().len();
        }
        let mut same = UnionFind::new(count);
        for (element, first) in network.elements.iter().zip(&firsts) {
            let is_pole = |&side: &Side| element.patch.is_collapsed(side, network.tolerance.gap);
            for side in Side::ALL.into_iter().filter(is_pole) {
                let row = element.patch.row(side, 0);
                for (a, b) in row.clone().zip(row.skip(1)) {
                    same.join(first + a, first + b);
                }
            }
        }
        Self { firsts, same }
    }

    fn of(&mut self, element: usize, point: usize) -> usize {
        self.same.find(self.firsts[element] + point)
    }
}

/// The seams of each piece. A seam is with every seam that moves a point which it reads.
pub fn pieces(network: &Network) -> Vec<Vec<usize>> {
    let mut numbering = Numbering::new(network);
    let mut mover = vec![None; numbering.same.count()];
    for (seam, join) in network.joins.iter().enumerate() {
        for which in join.method.moving_sides() {
            let place = join.borders[which].patch;
            let element = &network.elements[place];
            for point in join.points(which, &element.patch) {
                if !element.is_pinned(point) {
                    mover[numbering.of(place, point)] = Some(seam);
                }
            }
        }
    }
    let mut pieces = UnionFind::new(network.joins.len());
    for (seam, join) in network.joins.iter().enumerate() {
        for (which, border) in join.borders.iter().enumerate() {
            for point in join.points(which, &network.elements[border.patch].patch) {
                if let Some(other) = mover[numbering.of(border.patch, point)] {
                    pieces.join(seam, other);
                }
            }
        }
    }
    pieces.sets()
}
