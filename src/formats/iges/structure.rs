//! Which entities of an IGES file stand by themselves, and what the groups round each do to it.

use super::curves::transform;
use super::faces::{colour, name_or_label};
use super::records::{Entity, File, Parameters};
use crate::formats::text::fault::Fault;
use crate::scene::MOST_LEVELS;
use crate::style::Style;
use foldhash::HashSet;
use glam::DAffine3;

/// The form of entity 402 that gives a plane its holes, and those that are groups.
pub const PARENT_FORM: usize = 9;
const GROUP_FORMS: [usize; 4] = [1, 7, 14, 15];

/// An entity that is no group, with what it and its groups say of it.
#[derive(Clone, Default)]
pub struct Member {
    pub pointer: usize,
    /// Of the groups, and not its own.
    pub placement: DAffine3,
    pub style: Style,
    pub is_hidden: bool,
}

/// Whether an entity defines a subfigure, plain or of a network.
pub fn is_figure(entity: &Entity) -> bool {
    matches!(entity.kind, 308 | 320)
}

/// Whether an entity places a subfigure.
pub fn is_instance(entity: &Entity) -> bool {
    matches!(entity.kind, 408 | 420)
}

fn is_group(entity: &Entity) -> bool {
    entity.kind == 402 && GROUP_FORMS.contains(&entity.form)
}

/// A count, and that many pointers, each of which is the first of `stride` numbers.
fn listed(p: &mut Parameters, stride: usize) -> Result<Vec<usize>, Fault> {
    let count = p.whole()?;
    let each = |_| {
        let pointer = p.whole()?;
        p.numbers(stride - 1).map(|_| pointer)
    };
    (0..count).map(each).collect()
}

/// The entities that one is made of, and its parameters from there on.
pub fn parts_of(file: &File, entity: &Entity) -> Result<(Vec<usize>, Parameters), Fault> {
    let mut p = file.parameters(entity)?;
    let pointers = match entity.kind {
        140 => p.array::<4>().and_then(|_| Ok(vec![p.whole()?]))?,
        141 => p.array::<2>().and_then(|_| Ok(vec![p.whole()?]))?,
        142 | 143 => p.whole().and_then(|_| Ok(vec![p.whole()?]))?,
        186 => {
            let (outer, _) = (p.whole()?, p.whole()?);
            [vec![outer], listed(&mut p, 2)?].concat()
        }
        308 | 320 => {
            p.whole()?;
            p.text()?;
            listed(&mut p, 1)?
        }
        402 if entity.form == PARENT_FORM => {
            let (_, count) = (p.whole()?, p.whole()?);
            (0..=count).map(|_| p.whole()).collect::<Result<_, _>>()?
        }
        402 => listed(&mut p, 1)?,
        514 => listed(&mut p, 2)?,
        _ => vec![p.whole()?],
    };
    Ok((pointers, p))
}

/// How the entities of a file hold each other.
pub struct Structure<'a> {
    file: &'a File<'a>,
    /// Those that only serve to define another, and those that a group has, or a subfigure.
    defining: HashSet<usize>,
    grouped: HashSet<usize>,
    in_figures: HashSet<usize>,
}

/// The walk down through some groups.
struct Walk<'a> {
    structure: &'a Structure<'a>,
    /// What is not taken from a group, since it is elsewhere.
    elsewhere: Option<&'a HashSet<usize>>,
    seen: HashSet<(usize, [u64; 12])>,
    members: Vec<Member>,
}

impl Walk<'_> {
    /// The groups and members so far.
    fn reached(&self) -> HashSet<usize> {
        self.seen.iter().map(|&(pointer, _)| pointer).collect()
    }

    /// The members, in the order of the file.
    fn in_order(mut self) -> Vec<Member> {
        self.members.sort_by_key(|member| member.pointer);
        self.members
    }

    fn visit(&mut self, mut member: Member, depth: usize) -> Result<(), Fault> {
        let Structure { file, defining, .. } = self.structure;
        let pointer = member.pointer;
        let is_taken =
            defining.contains(&pointer) || self.elsewhere.is_some_and(|set| set.contains(&pointer));
        let key = (pointer, member.placement.to_cols_array().map(f64::to_bits));
        let Some(entity) = file
            .entity(pointer)
            .filter(|_| !is_taken && self.seen.insert(key))
        else {
            return Ok(());
        };
        // A group hides only what cannot stand without it.
        member.is_hidden = entity.is_hidden || (member.is_hidden && entity.is_subordinate);
        if !is_group(entity) {
            self.members.push(member);
            return Ok(());
        }
        file.follow(pointer, depth < MOST_LEVELS)?;
        let (pointers, mut rest) = parts_of(file, entity)?;
        member.placement *= transform(file, entity)?;
        member.style = body(file, entity, &mut rest, member.style);
        pointers.into_iter().try_for_each(|pointer| {
            self.visit(
                Member {
                    pointer,
                    ..member.clone()
                },
                depth + 1,
            )
        })
    }
}

/// The style of the body that a group, solid or shell is, within what has the style `outer`.
pub fn body(file: &File, entity: &Entity, rest: &mut Parameters, outer: Style) -> Style {
    Style {
        body: name_or_label(file, entity, rest)
            .map(Into::into)
            .or(outer.body),
        body_colour: colour(file, entity).or(outer.body_colour),
        ..Style::default()
    }
}

impl<'a> Structure<'a> {
    /// Of a whole file.
    pub fn new(file: &'a File<'a>) -> Self {
        let mut structure = Self {
            file,
            defining: HashSet::default(),
            grouped: HashSet::default(),
            in_figures: HashSet::default(),
        };
        for entity in &file.entities {
            let set = match entity.kind {
                140..=144 | 186 | 510 | 514 => &mut structure.defining,
                402 if entity.form == PARENT_FORM => &mut structure.defining,
                _ if is_group(entity) => &mut structure.grouped,
                _ if is_figure(entity) => &mut structure.in_figures,
                _ => continue,
            };
            let parts = parts_of(file, entity).map_or(Vec::new(), |(parts, _)| parts);
            // A curve may lie on a surface that is a face in its own right.
            let is_own = |&part: &usize| {
                matches!(entity.kind, 141 | 142)
                    && file.entity(part).is_some_and(|surface| surface.independent)
            };
            set.extend(parts.into_iter().filter(|part| !is_own(part)));
        }
        structure
    }

    /// Finds the members that some pointers lead to through any groups.
    fn walk<'w>(
        &'w self,
        pointers: Vec<usize>,
        outer: Member,
        elsewhere: Option<&'w HashSet<usize>>,
    ) -> Result<Walk<'w>, Fault> {
        let mut walk = Walk {
            structure: self,
            elsewhere,
            seen: HashSet::default(),
            members: Vec::new(),
        };
        // What a group has is reached through that, if it can be, and then not again.
        let (grouped, free): (Vec<_>, _) = pointers
            .into_iter()
            .partition(|pointer| self.grouped.contains(pointer));
        for round in [free, grouped] {
            let reached = walk.reached();
            for pointer in round
                .into_iter()
                .filter(|pointer| !reached.contains(pointer))
            {
                walk.visit(
                    Member {
                        pointer,
                        ..outer.clone()
                    },
                    0,
                )?;
            }
        }
        Ok(walk)
    }

    /// The members of the model itself. If no subfigure is placed, theirs are among them.
    pub fn outermost(&self) -> Result<Vec<Member>, Fault> {
        let has_instances = self.file.entities.iter().any(is_instance);
        let all = (1..2 * self.file.entities.len()).step_by(2);
        // A group of a subfigure keeps its members there.
        let mut inside = Vec::from_iter(self.in_figures.iter().copied());
        inside.sort_unstable();
        let elsewhere = self.walk(inside, Member::default(), None)?.reached();
        self.walk(
            all.collect(),
            Member::default(),
            has_instances.then_some(&elsewhere),
        )
        .map(Walk::in_order)
    }

    /// The members of a subfigure.
    pub fn of_figure(&self, figure: &Entity) -> Result<Vec<Member>, Fault> {
        let outer = Member {
            placement: transform(self.file, figure)?,
            style: Style {
                body_colour: colour(self.file, figure),
                ..Style::default()
            },
            ..Member::default()
        };
        self.walk(parts_of(self.file, figure)?.0, outer, None)
            .map(Walk::in_order)
    }
}
