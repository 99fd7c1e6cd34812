//! Disjoint sets over the numbers from zero, each named by its lowest member.

/// A union–find structure, with path halving.
#[derive(Clone, Debug, Default)]
pub struct UnionFind(Vec<u32>);

impl UnionFind {
    /// `count` sets of one.
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// The number of members.
    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Adds a set of one, and returns its member.
    pub fn add(&mut self) -> usize {
        self.0.push(self.0.len() as u32);
        self.0.len() - 1
    }

    /// The lowest member of a member's set.
    pub fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    /// Makes the sets of two members one.
    pub fn join(&mut self, a: usize, b: usize) {
        let a = self.find(a);
        let b = self.find(b);
        self.0[a.max(b)] = a.min(b) as u32;
    }

    /// Every set, in the order of their lowest members.
    pub fn sets(&mut self) -> Vec<Vec<usize>> {
        let mut sets = vec![Vec::new(); self.0.len()];
        for member in 0..self.0.len() {
            sets[self.find(member)].push(member);
        }
        sets.retain(|set| !set.is_empty());
        sets
    }
}
