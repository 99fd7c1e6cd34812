//! Says why seams could not be brought within tolerance, and what to loosen.

use super::judge::Shortfall;
use crate::continuity::Figure;
use crate::stitch::element::Elements;
use crate::stitch::join::{Join, JoinId, Method};
use crate::stitch::linear::{lack_of_control, unlike_bases};
use crate::stitch::network::Network;
use crate::stitch::outcome::Refusal;
use crate::stitch::task::{Site, Task};
use crate::text::listed;

/// A refusal names this many seams, and counts the rest.
const MOST_NAMED: usize = 3;

fn names(elements: &Elements, sites: &[Site]) -> String {
    let name = |site: &Site| elements.seam_name(site.contact.borders);
    listed(sites.iter().map(name), MOST_NAMED)
}

fn joins_of(sites: &[Site]) -> Vec<JoinId> {
    let mut joins: Vec<_> = sites.iter().filter_map(|site| site.declared).collect();
    joins.dedup();
    joins
}

/// A cause that lies in one seam alone, which misses by this figure.
fn own_cause(task: &Task, now: &Elements, site: &Site, figure: Figure) -> Option<String> {
    let join = task
        .join(site)
        .filter(|join| join.method != Method::Check && !site.contact.is_partial())?;
    let network = Network::new(now, &[(site.declared?, *join)], &task.tolerance);
    let unlike = || {
        unlike_bases(&network, &network.joins[0]).filter(|_| figure == Figure::Gap && !join.elevate)
    };
    lack_of_control(&network, &network.joins[0]).or_else(unlike)
}

/// What some seams state that could be loosened.
fn loosen(task: &Task, now: &Elements, sites: &[Site], needs_elevating: bool) -> String {
    let joins = || sites.iter().filter_map(|site| task.join(site));
    let is_pinned = joins()
        .flat_map(Join::patches)
        .any(|id| !now[id].pins.is_empty());
    let options = [
        (needs_elevating, "set elevate = true"),
        (is_pinned, "unpin points"),
        (
            joins().any(Join::states_connection),
            "leave out scale, bend and skew",
        ),
        (
            joins().any(|join| join.method != Method::Nearest),
            "use method \"nearest\"",
        ),
    ];
    let options = options.into_iter().filter(|(applies, _)| *applies);
    let options: String = options
        .map(|(_, option)| format!("{option}, or "))
        .collect();
    format!("To loosen: {options}ask for a lower level")
}

/// The refusal of some declared seams, if there are any. `now` has them as they are left.
pub fn explain(
    task: &Task,
    now: &Elements,
    sites: &[Site],
    shortfall: &Shortfall,
    could_raise: bool,
) -> Option<Refusal> {
    let miss_of = |site: &Site| shortfall.misses.iter().find(|miss| miss.seam == site.key());
    let mut sites = sites.to_vec();
    let excess = |site: &Site| miss_of(site).map_or(0.0, |miss| miss.excess);
    sites.sort_by(|a, b| excess(b).total_cmp(&excess(a)));
    let first = sites.first()?;

    let names = names(now, &sites);
    let subject = if sites.len() > 1 { "the first" } else { "it" };
    let kind = if first.contact.is_partial() {
        "is a T-junction with"
    } else {
        "has"
    };
    let state = task.setting.describe(&task.measure(now, &first.contact));
    let own = miss_of(first)
        .and_then(|miss| own_cause(task, now, first, miss.measured.smoothness.limiting_figure()));
    let cause = own.unwrap_or_else(|| {
        let obstacle = match (miss_of(first), shortfall.flaws.first()) {
            (Some(miss), _) if miss.excess > 1.0 => format!(
                "the best answer found leaves {}",
                task.setting.describe(&miss.measured)
            ),
            (_, Some(&(id, flaw))) => format!("the answer {}", flaw.describe(&now[id])),
            _ => "no answer was found that keeps the seams round it".into(),
        };
        format!(
            "{subject} {kind} {state}, and {obstacle}. {}",
            loosen(task, now, &sites, !could_raise)
        )
    });
    Some(Refusal {
        joins: joins_of(&sites),
        message: format!("cannot stitch {names}: {cause}."),
        needs_elevating: !could_raise,
    })
}

/// The refusal of some declared seams at which the surface folds straight back, if there are any.
pub fn explain_folds(task: &Task, now: &Elements, sites: &[Site]) -> Option<Refusal> {
    let state = task
        .setting
        .describe(&task.measure(now, &sites.first()?.contact));
    let names = names(now, sites);
    Some(Refusal {
        joins: joins_of(sites),
        message: format!(
            "cannot stitch {names}: the surface turns straight back there, with {state}. \
             Remove any patch that is there twice, or ask for G0."
        ),
        needs_elevating: false,
    })
}
