//! Things under IDs that outlast the removal of others. Copies share all that they have in common,
//! so that undo, redrawing and finding what changed cost only what changed.

use crate::ids::Id;
use std::marker::PhantomData;
use std::ops::Index;
use std::sync::Arc;

/// Places in a chunk. An edit copies one chunk of pointers, and one pointer for every chunk.
const CHUNK: usize = 64;

type Place<T> = Option<Arc<T>>;

/// A run of neighbouring IDs, which is shared until one of its items changes.
#[derive(Debug)]
pub struct Chunk<I, T> {
    first: usize,
    places: Arc<Vec<Place<T>>>,
    id: PhantomData<I>,
}

impl<I, T> Clone for Chunk<I, T> {
    fn clone(&self) -> Self {
        Self {
            places: self.places.clone(),
            ..*self
        }
    }
}

impl<I: Id, T> Chunk<I, T> {
    /// Whether no item changed between the two.
    pub fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.places, &other.places)
    }

    /// Its items, in the order of their IDs.
    pub fn iter(&self) -> impl Iterator<Item = (I, &T)> + Clone {
        let places = (self.first..).zip(self.places.iter());
        places.filter_map(|(index, place)| Some((I::from_index(index), place.as_deref()?)))
    }
}

/// A map from IDs to items. The ID of a removed item is not given again.
#[derive(Debug)]
pub struct Arena<I, T> {
    chunks: Arc<Vec<Chunk<I, T>>>,
    /// How many IDs were given.
    given: usize,
    len: usize,
}

impl<I, T> Clone for Arena<I, T> {
    fn clone(&self) -> Self {
        Self {
            chunks: self.chunks.clone(),
            ..*self
        }
    }
}

impl<I, T> Default for Arena<I, T> {
    fn default() -> Self {
        Self {
            chunks: Arc::default(),
            given: 0,
            len: 0,
        }
    }
}

impl<I: Id, T> Arena<I, T> {
    /// The number of items.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no item.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The ID that the next item will get.
    pub fn next_id(&self) -> I {
        I::from_index(self.given)
    }

    fn place(&self, index: usize) -> Option<&Arc<T>> {
        self.chunks.get(index / CHUNK)?.places[index % CHUNK].as_ref()
    }

    fn place_mut(&mut self, index: usize) -> &mut Place<T> {
        let chunks = Arc::make_mut(&mut self.chunks);
        while chunks.len() <= index / CHUNK {
            chunks.push(Chunk {
                first: chunks.len() * CHUNK,
                places: Arc::new(vec![None; CHUNK]),
                id: PhantomData,
            });
        }
        &mut Arc::make_mut(&mut chunks[index / CHUNK].places)[index % CHUNK]
    }

    /// The item, unless it was removed or never added.
    pub fn get(&self, id: I) -> Option<&T> {
        self.place(id.index()).map(Arc::as_ref)
    }

    /// An item that is there, to be changed. From then on it counts as different.
    pub fn edit(&mut self, id: I) -> &mut T
    where
        T: Clone,
    {
        let item = self.place_mut(id.index()).as_mut();
        Arc::make_mut(item.expect("the ID was checked"))
    }

    /// Puts an item under an ID, in the place of any other.
    pub fn insert(&mut self, id: I, item: T) {
        let old = self.place_mut(id.index()).replace(Arc::new(item));
        self.len += usize::from(old.is_none());
        self.given = self.given.max(id.index() + 1);
    }

    /// Takes back an item from a copy that has it, so that it counts as unchanged since that.
    pub fn restore(&mut self, id: I, copy: &Self) {
        let item = copy.place(id.index()).cloned();
        self.len += usize::from(item.is_some());
        let old = std::mem::replace(self.place_mut(id.index()), item);
        self.len -= usize::from(old.is_some());
        self.given = self.given.max(id.index() + 1);
    }

    /// Keeps the IDs that a copy has given from being given here.
    pub fn reserve(&mut self, copy: &Self) {
        self.given = self.given.max(copy.given);
    }

    /// Adds an item under a new ID.
    pub fn push(&mut self, item: T) -> I {
        let id = self.next_id();
        self.insert(id, item);
        id
    }

    /// Takes an item out, if it is there.
    pub fn remove(&mut self, id: I) -> Option<Arc<T>> {
        self.place(id.index())?;
        self.len -= 1;
        self.place_mut(id.index()).take()
    }

    /// The items in runs, for those who keep something for each run.
    pub fn chunks(&self) -> &[Chunk<I, T>] {
        &self.chunks
    }

    /// Every item with its ID, in rising order.
    pub fn iter(&self) -> impl Iterator<Item = (I, &T)> + Clone {
        self.chunks.iter().flat_map(Chunk::iter)
    }

    /// Every ID, in rising order.
    pub fn ids(&self) -> impl Iterator<Item = I> + Clone {
        self.iter().map(|(id, _)| id)
    }

    /// Every item, in the order of the IDs.
    pub fn values(&self) -> impl Iterator<Item = &T> + Clone {
        self.iter().map(|(_, item)| item)
    }

    /// Whether one is an untouched copy of the other.
    pub fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.chunks, &other.chunks)
    }

    /// Those of the [`Self::differences`] that both copies have.
    pub fn changes(&self, other: &Self) -> Vec<I> {
        let mut ids = self.differences(other);
        ids.retain(|&id| self.get(id).and(other.get(id)).is_some());
        ids
    }

    /// The IDs, in rising order, whose item was added, removed or edited between two copies.
    pub fn differences(&self, other: &Self) -> Vec<I> {
        let mut found = Vec::new();
        for chunk in 0..self.chunks.len().max(other.chunks.len()) {
            let both = self.chunks.get(chunk).zip(other.chunks.get(chunk));
            if both.is_some_and(|(a, b)| a.is_same(b)) {
                continue;
            }
            for index in chunk * CHUNK..(chunk + 1) * CHUNK {
                if self.place(index).map(Arc::as_ptr) != other.place(index).map(Arc::as_ptr) {
                    found.push(I::from_index(index));
                }
            }
        }
        found
    }
}

impl<I: Id, T> FromIterator<T> for Arena<I, T> {
    fn from_iter<Items: IntoIterator<Item = T>>(items: Items) -> Self {
        let mut arena = Self::default();
        items.into_iter().for_each(|item| _ = arena.push(item));
        arena
    }
}

impl<I: Id, T> Index<I> for Arena<I, T> {
    type Output = T;

    fn index(&self, id: I) -> &T {
        self.get(id).expect("the ID was checked")
    }
}
