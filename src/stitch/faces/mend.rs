//! Mends one part.

use super::layout::Layout;
use super::mending::Mending;
use super::proof::Laid;
use super::request::{Finding, Judge, Obstacle, Request};
use super::seam::{Course, Seam};
use crate::continuity::Figure;
use crate::topology::FaceId;
use crate::topology::brep::{Brep, CoedgeId, Joint};

/// A crease of more degrees than this is an edge, and no slip.
const EDGE: f64 = 45.0;

/// What mending a part came to.
pub struct Mended {
    /// `None` if nothing changed.
    pub laid: Option<Laid>,
    /// The faces of each seam that may be short of its level, and why.
    pub left: Vec<([FaceId; 2], Obstacle)>,
}

impl Mending<'_> {
    /// Why there is no use in trying a seam, if there is none.
    fn hopeless(&self, seam: &Seam) -> Option<Obstacle> {
        let figure = seam.mended_figure()?;
        let degrees = seam.peaks[Figure::Angle] * self.request.tolerance.angle;
        if !seam.faces.iter().any(|&face| self.may_move(face)) {
            Some(Obstacle::Fixed)
        } else if seam.peaks[Figure::Gap] * self.request.tolerance.gap > 2.0 * self.request.limit {
            Some(Obstacle::Limit(seam.faces[0]))
        } else if seam.peaks[figure].is_infinite() {
            Some(Obstacle::Degenerate)
        } else {
            (figure != Figure::Gap && degrees > EDGE).then_some(Obstacle::Sharp)
        }
    }

    /// Asks each seam that has not been given up for the figures up to `last`.
    fn ask(&mut self, last: Figure) {
        let request = self.request;
        for id in self.seams.ids() {
            let seam = &mut self.seams[id];
            let wanted = match seam.course {
                _ if !request.has_chosen(seam.faces) => None,
                Course::Vertex(_) => None,
                _ if self.layout.is_left_open(seam) => None,
                Course::Joint { .. } if !seam.is_meant(request) => Some(last),
                Course::Joint { .. } | Course::Wedge(_) => Some(Figure::Gap),
            };
            if seam.obstacle.is_none() && (last != Figure::Curvature || wanted == Some(last)) {
                seam.ask(wanted, request);
            }
            while let Some(obstacle) = self.hopeless(&self.seams[id]) {
                self.concede(id, obstacle);
            }
        }
        let asked = Vec::from_iter(
            self.seams
                .ids()
                .filter(|&id| self.seams[id].mended_figure().is_some()),
        );
        self.request.progress.expect(asked.len());
        self.due.extend(&asked);
        asked.into_iter().for_each(|id| self.begin(id));
    }

    /// Mends the part, whose seams are as the findings say.
    fn run(&mut self, findings: Vec<Finding>, judge: &mut impl Judge) -> Option<Laid> {
        for (id, findings) in self.sorted(findings) {
            findings
                .iter()
                .for_each(|finding| self.seams[id].include(finding, &self.request.tolerance));
        }
        // Curvature comes second, so that no crease is given up for its sake.
        let order = self.request.level.order();
        self.ask(Figure::ALL[order.min(1)]);
        if order > 1 {
            self.settle();
            self.ask(Figure::Curvature);
        }
        self.finish(judge)
    }
}

/// Brings the seams of a part to a level, as far as that does no harm.
pub fn mend(brep: &Brep, request: &Request, judge: &mut impl Judge) -> Mended {
    let joints = brep
        .shared_edges()
        .chain(brep.tears.iter().copied().map(Joint::Edges));
    let is_free = |face: FaceId| brep.faces[face].is_free_form() && !request.held.contains(&face);
    let fixed = joints
        .map(|joint| joint.faces())
        .filter(|&faces| !faces.into_iter().any(is_free));
    let mut left = Vec::from_iter(fixed.map(|faces| (faces, Obstacle::Fixed)));
    let Some(findings) = brep
        .faces
        .ids()
        .any(is_free)
        .then(|| judge.findings(brep))
        .flatten()
    else {
        return Mended { laid: None, left };
    };
    let may_close = |tear: &[CoedgeId; 2]| {
        let faces = tear.map(|each| each.face);
        request.has_chosen(faces) && faces.into_iter().any(is_free)
    };
    let mut closing = Vec::from_iter(brep.tears.iter().copied().filter(may_close));
    loop {
        let mut mending = Mending::new(brep, Layout::new(brep, closing.clone(), request), request);
        let laid = mending.run(findings.clone(), judge);
        // A layout holds only if all its tears close.
        closing.retain(|&tear| mending.is_closing(tear));
        left.extend(
            mending
                .seams
                .values()
                .filter_map(|seam| Some((seam.joint()?.faces(), seam.obstacle?))),
        );
        if closing.len() == mending.layout.closing.len() {
            return Mended { laid, left };
        }
    }
}
