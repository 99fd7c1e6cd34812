//! Solves a region, and gives it more freedom for as long as that is needed and helps.

use super::descent::Descent;
use super::judge::{Miss, Shortfall, Standard, flaws, misses, pinched, worst};
use super::problem::Problem;
use super::region::Region;
use super::rise::{Rise, Risers};
use super::tighten::{finish, shape};

use crate::stitch::distance::{Departure, farthest};
use crate::stitch::element::Elements;
use crate::stitch::task::Goal;

/// Freedom is added round the seams that miss by at least this share of the worst. The others are
/// mostly pulled out of true by those.
const NEAR_WORST: f64 = 0.1;
/// A region is widened by one more ring of patches in each round, up to this many.
const MOST_RINGS: usize = 3;
/// A round helps if it leaves less than this share of the worst miss. After this many in a row that
/// do not, more freedom is not what is lacking.
const HELPFUL: f64 = 0.7;
const MOST_UNHELPFUL: usize = 2;
/// A region starts again this many times to avoid a fold.
const MOST_FOLDS: usize = 3;
/// Patches that meet their seams are raised all the same, if the surface moved more than this share
/// of the model's size, and then moves this many times less.
const NOTICEABLE: f64 = 5e-4;
const WORTH_RAISING: f64 = 2.0;
/// A corner that keeps less than the first share of its sine or its tangents is pinched. To keep it
/// open the surface may move this many times as far, and below the second share any distance.
const PINCHED: f64 = 0.35;
const SPIKED: f64 = 0.28;
const WORTH_OPENING: f64 = 2.0;

/// Calming moves the surface no further than this share of the model's size.
const MOST_CALMING: f64 = 1.2e-3;

/// How one solve ended.
enum End {
    Judged(Vec<Miss>),
    Stubborn(Risers),
}

fn run(region: &Region, is_warm: bool) -> (Elements, End) {
    let problem = Some(Problem::new(region)).filter(|problem| problem.unknowns.count > 0);
    let Some(mut descent) = problem.and_then(Descent::new) else {
        return (
            region.now.clone(),
            End::Judged(misses(region, &region.now, Standard::Accepted)),
        );
    };
    let risers = shape(&mut descent, is_warm);
    if !risers.is_empty() {
        return (descent.problem.elements(), End::Stubborn(risers));
    }
    let (elements, missed) = finish(&mut descent);
    (elements, End::Judged(missed))
}

/// The freedom that a region has been given, and what came of that.
#[derive(Default)]
struct Rounds {
    count: usize,
    /// The misses of the best round, and the worst of them.
    best: Option<(f64, Vec<Miss>)>,
    unhelpful: usize,
}

impl Rounds {
    /// Gives the region more freedom, and says whether another solve is worth trying.
    fn go_on(&mut self, region: &mut Region, missed: &[Miss]) -> bool {
        let roots = worst(missed.iter(), NEAR_WORST);
        let excess = roots.iter().map(|miss| miss.excess).fold(0.0, f64::max);
        if self
            .best
            .as_ref()
            .is_none_or(|(least, _)| excess < HELPFUL * least)
        {
            self.best = Some((excess, missed.to_vec()));
            self.unhelpful = 0;
        } else {
            self.unhelpful += 1;
        }
        self.count += 1;

        let seams: Vec<_> = roots.iter().map(|miss| miss.seam).collect();
        if self.unhelpful >= MOST_UNHELPFUL {
            return region.release(&seams);
        }
        let is_looser = region.loosen(&seams);
        let is_wider = region.widen(&seams, self.count.min(MOST_RINGS));
        let patches = seams.iter().flat_map(|seam| seam.patches());
        let risers = region.risers(patches.map(|id| (id, Rise::ToMeet)));
        let has_risen = !(is_looser && self.count == 1) && region.raise(risers);
        is_looser || is_wider || has_risen || region.release(&seams)
    }
}

/// Moves the region's patches until its seams hold.
fn meet(region: &mut Region) -> Result<(), Shortfall> {
    let mut rounds = Rounds::default();
    let mut folds = 0;
    let mut is_warm = false;
    while !region.task.policy.progress.is_cancelled() {
        let end;
        (region.now, end) = run(region, is_warm);
        let misses = match end {
            End::Judged(misses) => misses,
            End::Stubborn(risers) => {
                is_warm = region.raise(risers);
                if is_warm {
                    continue;
                }
                return Err(Shortfall::default());
            }
        };
        let flaws = flaws(region);
        if misses.is_empty() && flaws.is_empty() {
            break;
        }
        folds += usize::from(!flaws.is_empty());
        let goes_on = if misses.is_empty() {
            folds <= MOST_FOLDS
        } else {
            rounds.go_on(region, &misses)
        };
        if !goes_on {
            let best = rounds.best.filter(|_| !misses.is_empty());
            return Err(Shortfall {
                misses: best.map_or(misses, |(_, misses)| misses),
                flaws,
            });
        }
        // A folded shape is no place to start from.
        is_warm = flaws.is_empty();
        if !is_warm {
            region.brace(&Vec::from_iter(flaws.iter().map(|(id, _)| *id)));
        }
    }
    Ok(())
}

/// The region with the patches that moved most raised, if that is worth it.
fn raised<'a>(region: &Region<'a>) -> Option<Region<'a>> {
    let movement = Departure::new(&region.rest, &region.now);
    let far = movement.farthest();
    if far < NOTICEABLE * region.task.tolerance.size {
        return None;
    }
    let near = far / WORTH_RAISING;
    let rise = Rise::to_smooth(region.level(), 2);
    let risers = region.risers(movement.beyond(near / 2.0).into_iter().map(|id| (id, rise)));
    let mut higher = region.clone();
    if !higher.raise(risers) {
        return None;
    }
    meet(&mut higher).ok()?;
    (farthest(&higher.rest, &higher.now) < near).then_some(higher)
}

/// The region with the corners that it pinched held open, if there are any and that is worth it.
fn opened<'a>(region: &Region<'a>) -> Option<Region<'a>> {
    if pinched(region, PINCHED).is_empty() {
        return None;
    }
    let mut open = region.clone();
    for _ in 0..MOST_FOLDS {
        open.brace(&pinched(&open, PINCHED));
        meet(&mut open).ok()?;
        if pinched(&open, SPIKED).is_empty() {
            break;
        }
    }
    let is_opener = |share: f64| pinched(&open, share).len() < pinched(region, share).len();
    let [before, after] = [region, &open].map(|region| farthest(&region.rest, &region.now));
    (is_opener(SPIKED) || (is_opener(PINCHED) && after < WORTH_OPENING * before)).then_some(open)
}

/// Moves all the region's patches. They are braced, since the cost of varying curvature holds only while their
/// tangents stay near what they were. If the surface then moves too far, it starts again with those round that braced more.
fn calm(region: &mut Region) -> Result<(), Shortfall> {
    let most = MOST_CALMING * region.task.tolerance.size;
    let mut loose = Vec::from_iter(region.mobile());
    for _ in 0..MOST_FOLDS {
        region.brace(&loose);
        let end;
        (region.now, end) = run(region, true);
        if !matches!(end, End::Judged(misses) if misses.is_empty()) || !flaws(region).is_empty() {
            break;
        }
        let movement = Departure::new(&region.rest, &region.now);
        if movement.farthest() <= most {
            return Ok(());
        }
        loose = movement.beyond(most / 2.0);
    }
    Err(Shortfall::default())
}

/// Moves the region's patches until its seams hold, with no more raised than is needed.
pub fn solve(region: &mut Region) -> Result<(), Shortfall> {
    if region.task.policy.goal == Goal::Calm {
        return calm(region);
    }
    meet(region)?;

    if let Some(higher) = region.may_raise().then(|| raised(region)).flatten() {
        *region = higher;
    }
    if let Some(open) = opened(region) {
        *region = open;
    }
    Ok(())
}
