//! Keeps the movement of one patch within the limit.
//!
//! A spring pulls each place of a grid to an anchor, which is moved after each solve: to the
//! nearest point within the limit, less all that the place has overshot so far. This is the
//! alternating direction method of multipliers (Boyd and others, 2011). The springs never change,
//! so one factoring serves many solves.

use super::entry::{Entry, functions};
use super::nodes::Influence;
use crate::fair::term::{Probe, Quantity, Row, Term, squared};
use crate::geometry::{Patch, chebyshev};
use crate::topology::ElementId;
use glam::DVec3;
use smallvec::smallvec;

/// A patch of degree d has 2d and this many places each way.
const SPARE_PLACES: usize = 2;
/// Each place is taken to have gone this many times as far as it did, which speeds the method.
const RELAXATION: f64 = 1.6;

/// The springs of one patch.
pub struct Tether<'a> {
    /// Their stiffness, as a term.
    pub entry: Entry,
    stiffness: f64,
    influences: &'a [Influence],
    /// For each control point that moves, its share in each place.
    shares: Vec<Vec<f64>>,
    /// How far each place has moved already.
    head_start: Vec<DVec3>,
    /// For each place, where it may be, and how far it has overshot in all.
    allowed: Vec<DVec3>,
    overshoot: Vec<DVec3>,
}

impl<'a> Tether<'a> {
    /// Moving all of the patch by one costs `stiffness`. The limit counts from the first shape, and the moves from the second.
    pub fn new(
        id: ElementId,
        [patch, start]: [&Patch; 2],
        influences: &'a [Influence],
        stiffness: f64,
    ) -> Self {
        let nodes = patch.degrees().map(|degree| match degree {
            0 => vec![0.0],
            _ => chebyshev(2 * degree + SPARE_PLACES).collect(),
        });
        let count = nodes[0].len() * nodes[1].len();
        let stiffness = stiffness / count as f64;
        let row = |place| Row {
            place,
            quantity: Quantity::Position,
            gain: stiffness.sqrt(),
        };
        let rows = (0..count).map(row).collect();
        let probe = Probe { id, nodes, rows };
        let functions = functions(patch, &probe, influences);
        let places = probe
            .places_on(start)
            .into_iter()
            .zip(probe.places_on(patch));
        let head_start = Vec::from_iter(places.map(|(now, first)| now.position - first.position));
        Self {
            shares: functions
                .iter()
                .map(|places| places.iter().map(|at| at.position.x).collect())
                .collect(),
            entry: Entry::new(Term::new(smallvec![probe]), vec![influences.to_vec()]),
            stiffness,
            influences,
            allowed: head_start.clone(),
            head_start,
            overshoot: vec![DVec3::ZERO; count],
        }
    }

    /// How far each place moves when the nodes make some moves.
    pub fn movements(&self, moves: &[DVec3]) -> Vec<DVec3> {
        let mut of_points = vec![DVec3::ZERO; self.shares.len()];
        for each in self.influences {
            of_points[each.point] += each.matrix * moves[each.node];
        }
        let mut movements = self.head_start.clone();
        for (shares, moved) in self.shares.iter().zip(of_points) {
            movements
                .iter_mut()
                .zip(shares)
                .for_each(|(sum, share)| *sum += *share * moved);
        }
        movements
    }

    /// The farthest of those.
    pub fn farthest(&self, moves: &[DVec3]) -> f64 {
        self.movements(moves)
            .into_iter()
            .map(DVec3::length)
            .fold(0.0, f64::max)
    }

    /// From each place to its anchor.
    fn stretches(&self, movements: &[DVec3]) -> Vec<DVec3> {
        let anchors = self
            .allowed
            .iter()
            .zip(&self.overshoot)
            .map(|(allowed, overshoot)| *allowed - *overshoot);
        anchors
            .zip(movements)
            .map(|(anchor, movement)| anchor - *movement)
            .collect()
    }

    /// What its springs cost.
    pub fn cost(&self, moves: &[DVec3]) -> f64 {
        self.stiffness * squared(&self.stretches(&self.movements(moves)))
    }

    /// The force of its springs on its nodes, after some `movements`. A node may come more than
    /// once.
    pub fn forces(&self, movements: &[DVec3]) -> Vec<(usize, DVec3)> {
        let stretches = self.stretches(movements);
        let on_point = |shares: &Vec<f64>| {
            shares
                .iter()
                .zip(&stretches)
                .map(|(share, stretch)| *share * *stretch)
                .sum()
        };
        let on_points: Vec<DVec3> = self.shares.iter().map(on_point).collect();
        let on_node = |each: &Influence| {
            (
                each.node,
                self.stiffness * (each.matrix.transpose() * on_points[each.point]),
            )
        };
        self.influences.iter().map(on_node).collect()
    }

    /// Moves the anchors, after a solve has given these moves.
    pub fn follow(&mut self, moves: &[DVec3], limit: f64) {
        let movements = self.movements(moves);
        for ((allowed, overshoot), movement) in self
            .allowed
            .iter_mut()
            .zip(&mut self.overshoot)
            .zip(movements)
        {
            let wanted = allowed.lerp(movement, RELAXATION) + *overshoot;
            *allowed = wanted.clamp_length_max(limit);
            *overshoot = wanted - *allowed;
        }
    }
}
