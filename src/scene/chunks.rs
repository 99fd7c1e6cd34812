//! A list whose copies share all that they have in common, so that undo and redraw cost only what changed.

use std::sync::Arc;

pub const CHUNK: usize = 64;

#[derive(Debug)]
pub struct Chunks<T>(Arc<Vec<Chunk<T>>>);

pub type Chunk<T> = Arc<Vec<Arc<T>>>;

impl<T> Clone for Chunks<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Default for Chunks<T> {
    fn default() -> Self {
        Self(Arc::default())
    }
}

impl<T> Chunks<T> {
    pub fn len(&self) -> usize {
        self.0
            .last()
            .map_or(0, |last| (self.0.len() - 1) * CHUNK + last.len())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, index: usize) -> Option<&T> {
        self.0
            .get(index / CHUNK)?
            .get(index % CHUNK)
            .map(Arc::as_ref)
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> + Clone {
        self.0
            .iter()
            .flat_map(|chunk| chunk.iter().map(Arc::as_ref))
    }

    pub fn chunks(&self) -> &[Chunk<T>] {
        &self.0
    }

    pub fn push(&mut self, item: T) {
        let chunks = Arc::make_mut(&mut self.0);
        match chunks.last_mut().filter(|last| last.len() < CHUNK) {
            Some(last) => Arc::make_mut(last).push(Arc::new(item)),
            None => chunks.push(Arc::new(vec![Arc::new(item)])),
        }
    }

    pub fn edit(&mut self, index: usize) -> &mut T
    where
        T: Clone,
    {
        Arc::make_mut(
            &mut Arc::make_mut(&mut Arc::make_mut(&mut self.0)[index / CHUNK])[index % CHUNK],
        )
    }

    pub fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The indices at which the two lists do not share their item, or only one has any.
    pub fn differences(&self, other: &Self) -> Vec<usize> {
        fn shared<T>(a: Option<&Arc<T>>, b: Option<&Arc<T>>) -> bool {
            a.zip(b).is_some_and(|(a, b)| Arc::ptr_eq(a, b))
        }
        let (count, mut found) = (self.len().max(other.len()), Vec::new());
        for c in 0..count.div_ceil(CHUNK) {
            let (a, b) = (self.0.get(c), other.0.get(c));
            if !shared(a, b) {
                let differs = |k: &usize| {
                    !shared(
                        a.and_then(|a| a.get(k % CHUNK)),
                        b.and_then(|b| b.get(k % CHUNK)),
                    )
                };
                found.extend((c * CHUNK..count.min((c + 1) * CHUNK)).filter(differs));
            }
        }
        found
    }
}

impl<T> std::ops::Index<usize> for Chunks<T> {
    type Output = T;

    fn index(&self, index: usize) -> &T {
        &self.0[index / CHUNK][index % CHUNK]
    }
}

impl<T> FromIterator<T> for Chunks<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut all = Self::default();
        items.into_iter().for_each(|item| all.push(item));
        all
    }
}
