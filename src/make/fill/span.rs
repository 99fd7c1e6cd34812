//! Finds a fill with as few knots as meet its ring.

use super::corners::{Corner, allowances};
use super::layout::{Layout, Station};
use super::solve::{Demand, Solver};
use crate::continuity::{Figure, Figures, Tolerance};
use crate::geometry::{
    Analytic, Axis, BSpline, Form, Knots, Support, frame, lerp, plane_of, steps,
};
use crate::make::flaw::Flaw;
use crate::make::interpolate::polynomial;
use crate::make::knotting::{AIM, DEGREE};
use crate::make::rail::Rail;
use crate::make::ring::Ring;
use crate::topology::brep::{Draft, DraftFace, Extent, Label, Stroke, Trust};
use glam::DVec2;
use std::collections::BTreeSet;

/// A surface starts with this many spans across its breadth, and no more than this many along it.
const FIRST_SPANS: f64 = 2.0;
const MOST_FIRST_SPANS: f64 = 8.0;
/// It gets more until it has this many control points, or so many rounds have not gained this share. A corner is met
/// only once its spans are small enough, so there are more rounds while no more than this share of the stations are missed.
const MOST_POINTS: usize = 2600;
const IDLE_ROUNDS: [usize; 2] = [3, 8];
const FEW: f64 = 0.15;
const GAIN: f64 = 0.15;
/// It is good enough when no station is missed by more than so many times what that allows.
const ENOUGH: f64 = 2.0;
/// If the gap is then still open, it is made so many times as dear, this often at most.
const DEARER: f64 = 8.0;
const CLOSINGS: usize = 3;
/// The steps under the first knots, and under each of the later ones.
const STEPS: [usize; 2] = [4, 2];
/// The ring has at least this many stations in each span that it crosses.
const STATIONS_A_SPAN: f64 = 7.0;

/// A fill on its way.
struct Spanning<'a> {
    rails: &'a [Rail],
    corners: Vec<Corner>,
    layout: Layout,
    tolerance: &'a Tolerance,
    is_whole: bool,
    surface: BSpline,
    /// What the weight of the gap is multiplied by.
    firmness: f64,
}

/// How a surface meets one station.
#[derive(Clone, Copy)]
struct Misfit {
    /// As multiples of the tolerances.
    figures: Figures<f64>,
    /// The most that any is of its allowance.
    excess: f64,
}

impl<'a> Spanning<'a> {
    fn new(
        rails: &'a [Rail],
        layout: Layout,
        tolerance: &'a Tolerance,
        is_whole: bool,
    ) -> Result<Self, Flaw> {
        let extent = layout.extent;
        if !(extent.min_element() > tolerance.gap && extent.is_finite()) {
            return Err(
                Flaw::new("the edges enclose nothing", "name the edges round a hole")
                    .at(rails[0].point(0.5)),
            );
        }
        let knots = extent.to_array().map(|length| {
            let count = (FIRST_SPANS * length / extent.min_element())
                .min(MOST_FIRST_SPANS)
                .round() as usize;
            let inner = Vec::from_iter(steps(count).map(|share| share * length));
            Knots::over(DEGREE, [0.0, length], &inner[1..count])
        });
        let points = vec![rails[0].point(0.0); knots[0].point_count() * knots[1].point_count()];
        let pairs = rails.iter().zip(rails.iter().cycle().skip(1));
        Ok(Self {
            corners: pairs
                .map(|(own, next)| Corner::new([own, next], tolerance))
                .collect(),
            surface: polynomial(knots, points)?,
            rails,
            layout,
            tolerance,
            is_whole,
            firmness: 1.0,
        })
    }

    fn demand(&self, station: &Station) -> Demand {
        Demand {
            order: self.rails[station.rail].order(),
            allowances: allowances(&self.corners, &station.spot, self.tolerance),
        }
    }

    /// The width of the span at a place, in each direction.
    fn cell_at(surface: &BSpline, uv: DVec2) -> DVec2 {
        Axis::each(|axis| surface.knots(axis).span_at(uv[axis as usize], 0.0).width()).into()
    }

    /// Puts each station at its foot on the surface.
    fn project(&mut self) {
        for station in self.layout.stations.iter_mut().filter(|_| !self.is_whole) {
            for _ in 0..2 {
                let at = self.surface.derivatives(station.uv.into(), [0.0; 2]);
                let step = DVec2::from(at.step_towards(station.spot.position - at.position));
                let step =
                    step.clamp_length_max(Self::cell_at(&self.surface, station.uv).min_element());
                station.uv = (station.uv + step).clamp(DVec2::ZERO, self.layout.extent);
            }
        }
    }

    /// Takes some steps under the knots as they are.
    fn settle(&mut self, steps: usize) -> Result<Vec<Misfit>, Flaw> {
        let surface = &self.surface;
        self.layout.thicken(self.rails, |[a, b]| {
            let cell = Self::cell_at(surface, a).min(Self::cell_at(surface, b));
            ((b - a) / cell).length() * STATIONS_A_SPAN > 1.0
        });
        let spots = Vec::from_iter(self.layout.stations.iter().map(|station| station.spot));
        for (k, station) in self.layout.stations.iter_mut().enumerate() {
            station
                .spot
                .beside
                .iter_mut()
                .for_each(|beside| beside.least_bend = beside.bend().abs());
            let others = [
                (station.share > 0.0).then(|| k - 1),
                (station.share < 1.0).then_some(k + 1),
            ];
            others
                .into_iter()
                .flatten()
                .for_each(|other| station.spot.mind(&spots[other]));
        }
        let demands = Vec::from_iter(
            self.layout
                .stations
                .iter()
                .map(|station| self.demand(station)),
        );
        let mut firm = demands.clone();
        firm.iter_mut()
            .for_each(|demand| demand.allowances[Figure::Gap] /= self.firmness);
        let mut solver = Solver::new(
            surface,
            self.tolerance,
            self.is_whole,
            self.layout.extent.min_element(),
        )?;
        for _ in 0..steps {
            solver.step(&mut self.surface, &self.layout.stations, &firm)?;
            self.project();
        }
        let misfit = |(station, demand): (&Station, Demand)| {
            let at = self.surface.derivatives(station.uv.into(), [0.0; 2]);
            let figures = station.spot.misfit(demand.order, &at, self.tolerance);
            let each = figures
                .into_iter()
                .zip(demand.allowances)
                .map(|(own, allowed)| own / allowed);
            Misfit {
                figures,
                excess: each.fold(0.0, f64::max),
            }
        };
        Ok(self
            .layout
            .stations
            .iter()
            .zip(demands)
            .map(misfit)
            .collect())
    }

    /// The knots with each span halved that has a station whose excess is over a limit, unless it is narrow already.
    fn finer(&self, misfits: &[Misfit], limit: f64) -> [Knots; 2] {
        let missed = || {
            self.layout
                .stations
                .iter()
                .zip(misfits)
                .filter(|(_, misfit)| misfit.excess > limit)
        };
        Axis::each(|axis| {
            let knots = self.surface.knots(axis);
            let middles = missed().filter_map(|(station, _)| {
                let span = knots.span_at(station.uv[axis as usize], 0.0);
                let is_wide =
                    2.0 * span.width() > Self::cell_at(&self.surface, station.uv).max_element();
                is_wide.then(|| lerp(span.interval, 0.5).to_bits())
            });
            let all: BTreeSet<u64> = middles
                .chain(knots.inner().iter().map(|knot| knot.to_bits()))
                .collect();
            Knots::over(
                DEGREE,
                knots.domain(),
                &Vec::from_iter(all.into_iter().map(f64::from_bits)),
            )
        })
    }

    /// Adds knots for as long as that is of use, and keeps the best surface.
    fn refine(&mut self) -> Result<Vec<Misfit>, Flaw> {
        let mut misfits = self.settle(STEPS[0])?;
        let (mut best, mut least, mut idle) = (None, f64::MAX, 0);
        loop {
            let worst = misfits
                .iter()
                .map(|misfit| misfit.excess)
                .fold(0.0, f64::max);
            idle += 1;
            if worst < (1.0 - GAIN) * least || worst <= ENOUGH {
                (least, idle) = (worst, 0);
                best = Some((
                    self.surface.clone(),
                    self.layout.stations.clone(),
                    misfits.clone(),
                ));
            }
            let missed = misfits
                .iter()
                .filter(|misfit| misfit.excess > ENOUGH)
                .count();
            let patience = IDLE_ROUNDS[usize::from(missed as f64 <= FEW * misfits.len() as f64)];
            // With too few points for all that is missed, the worst comes first.
            let mut tries = [1.0, worst.sqrt(), worst / 2.0]
                .into_iter()
                .map(|limit| self.finer(&misfits, limit));
            let knots = tries.find(|[u, v]| u.point_count() * v.point_count() <= MOST_POINTS);
            let Some(knots) = knots.filter(|_| missed > 0 && idle < patience) else {
                (self.surface, self.layout.stations, misfits) = best.ok_or_else(Flaw::numbers)?;
                return Ok(misfits);
            };
            self.surface = self.surface.under(&knots);
            misfits = self.settle(STEPS[1])?;
        }
    }

    /// The best surface that is found, the parameters of the middle of each rail on it, and any warnings.
    fn run(mut self) -> Result<(BSpline, Vec<DVec2>, Vec<Flaw>), Flaw> {
        let mut misfits = self.refine()?;
        for _ in 0..CLOSINGS {
            if misfits
                .iter()
                .any(|misfit| misfit.figures[Figure::Gap] > 1.0)
            {
                self.firmness *= DEARER;
                misfits = self.settle(STEPS[1])?;
            }
        }
        let stations = &self.layout.stations;
        let missed = stations
            .iter()
            .zip(misfits)
            .filter(|(_, misfit)| misfit.figures.iter().any(|&own| own > 1.0));
        let missed = Vec::from_iter(missed.map(|(station, _)| station.spot.position));
        let runs = stations.chunk_by(|a, b| a.rail == b.rail);
        let middles = runs.map(|run| run[run.partition_point(|station| station.share < 0.5)].uv);
        let warnings = self
            .corners
            .into_iter()
            .filter_map(|corner| corner.warning(&missed));
        Ok((self.surface, middles.collect(), warnings.collect()))
    }
}

/// The plane that meets all the stations, if there is one. The ring runs anticlockwise on it.
fn plane_through(rails: &[Rail], stations: &[Station], tolerance: &Tolerance) -> Option<Support> {
    let points = Vec::from_iter(stations.iter().map(|station| station.spot.position));
    let normal = plane_of(&points, AIM * tolerance.gap)?;
    let area: f64 = points
        .array_windows()
        .map(|[a, b]| (*a - points[0]).cross(*b - points[0]).dot(normal))
        .sum();
    let plane = Analytic::new(
        frame(points[0], area * normal, stations[0].spot.tangent)?,
        Form::Plane,
    )?;
    let is_met = |station: &Station| {
        let at = plane.derivatives(plane.foot(station.spot.position, [0.0; 2]).0);
        station
            .spot
            .misfit(rails[station.rail].order(), &at, tolerance)
            .iter()
            .all(|&miss| miss <= AIM)
    };
    stations
        .iter()
        .all(is_met)
        .then_some(Support::Analytic(plane))
}

/// A face whose one loop is a ring, and a warning for each corner at which its levels cannot hold.
pub fn filled(ring: &Ring, tolerance: &Tolerance) -> Result<(Draft, Vec<Flaw>), Flaw> {
    let rails = Vec::from_iter(ring.rails.iter().flat_map(Rail::strands));
    let layout = Layout::new(&rails);
    let (support, middles, warnings) = match plane_through(&rails, &layout.stations, tolerance) {
        Some(plane) => (plane, Vec::new(), Vec::new()),
        None => {
            let (surface, middles, warnings) =
                Spanning::new(&rails, layout, tolerance, false)?.run()?;
            (Support::of_spline(surface), middles, warnings)
        }
    };
    let stroke = |(k, rail): (usize, &Rail)| {
        Some(Stroke {
            path: rail.path()?,
            hint: middles.get(k).copied(),
        })
    };
    let mut draft = Draft::default();
    let chain = draft.loop_of(rails.iter().enumerate().filter_map(stroke).collect());
    draft.faces.push(DraftFace {
        loops: vec![chain],
        trust: Trust::Directions,
        extent: Extent::Trimmed,
        ..DraftFace::new(Label::default(), support)
    });
    Ok((draft, warnings))
}

/// The same for a ring of four rails, as a whole surface whose sides they are.
pub fn filled_square(ring: &Ring, tolerance: &Tolerance) -> Result<(BSpline, Vec<Flaw>), Flaw> {
    let layout = Layout::square(&ring.rails, [0, 1, 2, 3]);
    let (surface, _, warnings) = Spanning::new(&ring.rails, layout, tolerance, true)?.run()?;
    Ok((surface, warnings))
}
