//! Saves a changed scene into the text that it came from. Only what changed is written anew.

use super::part_records::{self, copies};
use super::record::{Record, inline_table};
use super::source::{Kind, Place, Source, VERSION};
use super::splice::{self, Splice};
use super::write::{needs_latest, written_splines};
use super::{entry, limits, note, recipe};
use crate::arena::Arena;
use crate::ids::Id;
use crate::scene::Scene;
use crate::topology::ElementId;
use std::collections::BTreeSet;

/// The changes to one text.
struct Rewriter<'a> {
    source: &'a Source,
    splices: Vec<Splice>,
    additions: Vec<Record>,
    /// Whether any element has another name, which entries that have not changed may hold.
    has_renaming: bool,
}

impl Rewriter<'_> {
    /// Takes the entry at a place from the first record to the second, or with none takes it out.
    fn revise(&mut self, place: &Place, change: Option<[Record; 2]>) {
        let section = &self.source.text[place.section.clone()];
        let splices = place.with_entry(&self.source.text, |entry| match &change {
            Some([old, new]) => splice::revise(section, entry, &old.fields, &new.fields),
            None => vec![splice::remove(section, entry)],
        });
        for Splice { span, text } in splices.into_iter().flatten() {
            let span = place.section.start + span.start..place.section.start + span.end;
            self.splices.push(Splice { span, text });
        }
    }

    /// Brings one list up to date. `places` are those of the items in `old`.
    fn update<I: Id + Ord, T>(
        &mut self,
        places: &[Place],
        [old, new]: [(&Scene, &Arena<I, T>); 2],
        record: fn(&Scene, &T) -> Record,
    ) {
        let ids: Vec<I> = old.1.ids().collect();
        let mut changed = BTreeSet::from_iter(new.1.differences(old.1));
        changed.extend(ids.iter().filter(|_| self.has_renaming));
        for id in changed {
            let [before, after] =
                [old, new].map(|(scene, list)| Some(record(scene, list.get(id)?)));
            match ids.binary_search(&id) {
                Ok(k) => self.revise(&places[k], before.zip(after).map(Into::into)),
                Err(_) => self.additions.extend(after),
            }
        }
    }

    /// Patches and curves with no name are known by their position. If that can change, each is
    /// given the name that it has.
    fn update_elements(&mut self, old: &Scene, new: &Scene) {
        let mut changed = BTreeSet::from_iter(new.elements().differences(old.elements()));
        let is_removal = |id: &_| new.elements().get(*id).is_none();
        let is_addition = |id: &_| old.elements().get(*id).is_none();
        let is_element = |kind: Kind| matches!(kind, Kind::Patch | Kind::Curve);
        let adds_in_front = self
            .source
            .inline
            .iter()
            .any(|array| is_element(array.kind));
        let has_removal = changed.iter().any(is_removal);
        let shifts = has_removal || (adds_in_front && changed.iter().any(is_addition));

        let [old_copies, new_copies] = [old, new].map(copies);
        // When the first instance of a part goes, the next one's faces are written in its place.
        changed.extend(old_copies.difference(&new_copies));
        let written = old.elements().iter();
        let written =
            written.filter(|(id, element)| !element.generated && !old_copies.contains(id));
        for ((id, element), place) in written.zip(&self.source.elements) {
            let needs_name = shifts && !place.is_named;
            if !changed.remove(&id) && !needs_name {
                continue;
            }
            let mut before = Record::of_element(element);
            if needs_name {
                before.fields[0].1 = None;
            }
            let after = new.elements().get(id).map(Record::of_element);
            self.revise(place, after.map(|after| [before, after]));
        }
        let added = changed
            .difference(&new_copies)
            .filter_map(|&id| new.elements().get(id));
        self.additions.extend(
            added
                .filter(|element| !element.generated)
                .map(Record::of_element),
        );

        // These are not in the scene, so nothing else would stop them naming what is gone.
        let loses_name = has_removal || self.has_renaming;
        for place in self.source.unfit_splines.iter().filter(|_| loses_name) {
            self.revise(place, None);
        }
    }

    /// The entries of parts refer to each other by number, so after any change all are written anew.
    fn update_parts(&mut self, old: &Scene, new: &Scene) {
        let is_same = old.instances().is_same(new.instances())
            && old.trimmed().is_same(new.trimmed())
            && old.splines().is_same(new.splines());
        if !is_same || self.has_renaming {
            self.source
                .parts
                .iter()
                .for_each(|place| self.revise(place, None));
            self.additions.extend(part_records::records(new));
        }
    }

    /// Makes a text that states its version state the latest.
    fn update_version(&mut self) {
        let text = &self.source.text;
        let heading = entry::sections(text)
            .ok()
            .and_then(|all| entry::parse(&text[all[0].clone()]).ok());
        let span = heading.and_then(|heading| heading.get("version")?.span());
        self.splices.extend(span.map(|span| Splice {
            span,
            text: VERSION.to_string(),
        }));
    }

    fn finish(mut self) -> String {
        let text = &self.source.text;
        let mut ending = String::new();
        for record in &self.additions {
            match self
                .source
                .inline
                .iter()
                .find(|array| array.kind == record.kind)
            {
                Some(array) => {
                    let entry = format!("\n  {},", inline_table(&record.fields));
                    self.splices.push(Splice::insert(array.start + 1, entry));
                }
                None => ending += &record.table(),
            }
        }
        if !ending.is_empty() && !text.ends_with('\n') {
            ending.insert(0, '\n');
        }
        self.splices.push(Splice::insert(text.len(), ending));
        self.splices
            .sort_by_key(|splice| (splice.span.start, splice.span.end));

        let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        let mut out = String::with_capacity(text.len());
        let mut done = 0;
        for splice in self.splices {
            out += &text[done..splice.span.start.max(done)];
            out += &splice.text.replace("\r\n", "\n").replace('\n', line_end);
            done = splice.span.end.max(done);
        }
        out
    }
}

impl Source {
    /// The bytes of a file for `new`. `old` is the scene that this text holds.
    pub fn rewrite(&self, old: &Scene, new: &Scene) -> Vec<u8> {
        let new = &new.unsewn();
        let is_renamed = |id: ElementId| {
            let both = old.elements().get(id).zip(new.elements().get(id));
            both.is_some_and(|(before, after)| {
                before.name != after.name && new.maker_of(new.original_of(id)).is_none()
            })
        };
        let mut rewriter = Rewriter {
            has_renaming: new
                .elements()
                .differences(old.elements())
                .into_iter()
                .any(is_renamed),
            source: self,
            splices: Vec::new(),
            additions: Vec::new(),
        };
        let scenes = [old, new];
        if needs_latest(new) && !needs_latest(old) {
            rewriter.update_version();
        }
        rewriter.update_elements(old, new);
        let generators = scenes.map(|scene| (scene, scene.generators()));
        rewriter.update(&self.generators, generators, |_, own| recipe::record(own));
        let [before, after] = scenes.map(written_splines);
        rewriter.update(
            &self.splines,
            [(old, &before), (new, &after)],
            Record::of_spline,
        );
        rewriter.update_parts(old, new);
        let mirrors = scenes.map(|scene| (scene, scene.mirrors()));
        rewriter.update(&self.mirrors, mirrors, Record::of_mirror);
        let [before, after] = scenes.map(|scene| {
            let mut written = scene.joins().clone();
            for id in scene.joins().ids().filter(|&id| scene.is_implied(id)) {
                written.remove(id);
            }
            written
        });
        rewriter.update(
            &self.joins,
            [(old, &before), (new, &after)],
            Record::of_join,
        );
        let notes = scenes.map(|scene| (scene, &scene.notes));
        rewriter.update(&self.notes, notes, |_, own| note::record(own));
        self.encoding.encode(&limits::restated(
            rewriter.finish(),
            [old.limits, new.limits],
        ))
    }
}
