//! The approximate minimum degree order of Amestoy, Davis and Duff.
//!
//! An eliminated unknown becomes an *element*, which stands for the clique of its neighbours. Those
//! left are *variables*, and ones with the same neighbours merge. The crates that offer this either
//! abort when they cannot allocate, or take longer to compile than the rest of the library.

use super::pattern::NONE;
use crate::{Result, memory};

/// Marks the start of a list while the lists are moved together.
const FLAG: u32 = 1 << 31;

#[derive(Clone, Copy)]
struct Node {
    /// Its list: for a variable, so many `elements` and then variables; for an element, variables.
    start: u32,
    length: u32,
    elements: u32,
    /// The unknowns that it stands for: negated while it is in the new element, and 0 once merged.
    weight: i32,
    /// A bound on the weight of a variable's neighbours, or the weight of an element's list.
    degree: u32,
    /// What has absorbed it.
    parent: u32,
    /// Its neighbours in the list of its degree. In the new element: the next with its hash, and that.
    next: u32,
    previous: u32,
}

struct Graph {
    nodes: Vec<Node>,
    lists: Vec<u32>,
    used: usize,
    /// For an element: 0 once absorbed, and from `mark` on its weight outside the new one.
    marks: Vec<u64>,
    mark: u64,
    by_degree: Vec<u32>,
    by_hash: Vec<u32>,
    least: usize,
    /// The unknowns still to be eliminated.
    left: u32,
}

/// The step of each unknown, for the pattern whose row i has `row(i)` left of the diagonal.
pub(super) fn steps<'a>(n: usize, row: impl Fn(usize) -> &'a [u32]) -> Result<Vec<u32>> {
    let (mut graph, mut pivots) = (Graph::new(n, row)?, memory::reserved(n)?);
    while graph.left > 0 {
        pivots.push(graph.eliminate());
    }
    Ok(graph.number(&pivots))
}

impl Graph {
    fn new<'a>(n: usize, row: impl Fn(usize) -> &'a [u32]) -> Result<Self> {
        let [parent, next, previous] = [NONE; 3];
        let blank =
            Node { start: 0, length: 0, elements: 0, weight: 1, degree: 0, parent, next, previous };
        let edges = || (0..n).flat_map(|i| row(i).iter().map(move |&j| [i, j as usize]));
        let (mut nodes, mut used) = (memory::filled(n, blank)?, 0);
        edges().flatten().for_each(|i| nodes[i].degree += 1);
        for node in &mut nodes {
            (node.start, used) = (used as u32, used + node.degree as usize);
        }
        let mut lists = memory::zeros(used + used / 5 + 2 * n)?;
        for [i, j] in edges().flat_map(|[i, j]| [[i, j], [j, i]]) {
            lists[(nodes[i].start + nodes[i].length) as usize] = j as u32;
            nodes[i].length += 1;
        }
        let (marks, by_degree, by_hash) =
            (memory::filled(n, 1)?, memory::filled(n + 1, NONE)?, memory::filled(n, NONE)?);
        let mut graph =
            Self { nodes, lists, used, marks, mark: 2, by_degree, by_hash, least: 0, left: 0 };
        // A dense row would be updated at every step. It is left out, and comes last.
        let dense = 16.max((10.0 * (n as f64).sqrt()) as u32);
        for i in 0..n {
            if graph.nodes[i].degree > dense {
                (graph.nodes[i].weight, graph.nodes[i].length) = (0, 0);
            } else {
                graph.left += 1;
                graph.link(i);
            }
        }
        Ok(graph)
    }

    fn list(&self, i: usize) -> std::ops::Range<usize> {
        let Node { start, length, .. } = self.nodes[i];
        start as usize..(start + length) as usize
    }

    fn link(&mut self, i: usize) {
        let degree = self.nodes[i].degree as usize;
        let next = std::mem::replace(&mut self.by_degree[degree], i as u32);
        (self.nodes[i].next, self.nodes[i].previous) = (next, NONE);
        if next != NONE {
            self.nodes[next as usize].previous = i as u32;
        }
        self.least = self.least.min(degree);
    }

    fn unlink(&mut self, i: usize) {
        let Node { next, previous, degree, .. } = self.nodes[i];
        if next != NONE {
            self.nodes[next as usize].previous = previous;
        }
        match previous {
            NONE => self.by_degree[degree as usize] = next,
            _ => self.nodes[previous as usize].next = next,
        }
    }

    fn absorb(&mut self, i: usize, into: usize) {
        (self.nodes[i].parent, self.nodes[i].length, self.marks[i]) = (into as u32, 0, 0);
    }

    /// Moves the lists together.
    fn compact(&mut self) {
        for (i, node) in self.nodes.iter_mut().enumerate().filter(|(_, node)| node.length > 0) {
            node.start = std::mem::replace(&mut self.lists[node.start as usize], FLAG | i as u32);
        }
        let (end, mut place) = (std::mem::take(&mut self.used), 0);
        while place < end {
            let Some(i) = self.lists[place].checked_sub(FLAG) else {
                place += 1;
                continue;
            };
            let (node, to) = (&mut self.nodes[i as usize], self.used);
            self.lists[place] = std::mem::replace(&mut node.start, to as u32);
            self.lists.copy_within(place..place + node.length as usize, to);
            (place, self.used) = (place + node.length as usize, to + node.length as usize);
        }
    }

    /// Eliminates a variable of least degree, and returns it.
    fn eliminate(&mut self) -> u32 {
        while self.by_degree[self.least] == NONE {
            self.least += 1;
        }
        let pivot = self.by_degree[self.least] as usize;
        self.unlink(pivot);
        let weight = self.nodes[pivot].weight;
        (self.nodes[pivot].weight, self.left) = (-weight, self.left - weight as u32);
        self.gather(pivot);
        self.weigh_elements(pivot);
        self.list(pivot).for_each(|place| self.update(self.lists[place] as usize, pivot));
        self.mark += self.nodes.len() as u64 + 1;
        self.list(pivot).for_each(|place| self.merge_likes(self.lists[place] as usize));

        let (Node { start, degree, .. }, mut kept) = (self.nodes[pivot], 0);
        for place in self.list(pivot) {
            let i = self.lists[place] as usize;
            let node = &mut self.nodes[i];
            if node.weight < 0 {
                node.weight = -node.weight;
                node.degree = (node.degree + degree).min(self.left) - node.weight as u32;
                self.link(i);
                (self.lists[(start + kept) as usize], kept) = (i as u32, kept + 1);
            }
        }
        (self.nodes[pivot].length, self.nodes[pivot].weight) = (kept, -self.nodes[pivot].weight);
        pivot as u32
    }

    /// Makes the pivot the element of all its neighbours. It absorbs the elements that it was in.
    fn gather(&mut self, pivot: usize) {
        let elements = self.nodes[pivot].elements as usize;
        if elements > 0 && self.used + self.least >= self.lists.len() {
            self.compact();
        }
        let own = self.list(pivot);
        let start = if elements == 0 { own.start } else { self.used };
        let (mut end, mut degree) = (start, 0);
        for k in 0..=elements {
            let element = (k < elements).then(|| self.lists[own.start + k] as usize);
            for place in element.map_or(own.start + elements..own.end, |e| self.list(e)) {
                let i = self.lists[place] as usize;
                let weight = self.nodes[i].weight;
                if weight > 0 {
                    (self.nodes[i].weight, degree) = (-weight, degree + weight as u32);
                    (self.lists[end], end) = (i as u32, end + 1);
                    self.unlink(i);
                }
            }
            element.into_iter().for_each(|e| self.absorb(e, pivot));
        }
        self.used = self.used.max(end);
        let node = &mut self.nodes[pivot];
        (node.start, node.length, node.degree) = (start as u32, (end - start) as u32, degree);
    }

    /// Marks each element next to the new one with its weight outside that.
    fn weigh_elements(&mut self, pivot: usize) {
        for &i in &self.lists[self.list(pivot)] {
            let Node { start, elements, weight, .. } = self.nodes[i as usize];
            for &e in &self.lists[start as usize..][..elements as usize] {
                let mark = &mut self.marks[e as usize];
                if *mark != 0 {
                    let before = if *mark >= self.mark {
                        *mark
                    } else {
                        self.mark + u64::from(self.nodes[e as usize].degree)
                    };
                    *mark = before - u64::from(weight.unsigned_abs());
                }
            }
        }
    }

    /// Prunes the list of a variable of the new element, and bounds its degree outside that.
    fn update(&mut self, i: usize, pivot: usize) {
        let (list, Node { elements, weight, .. }) = (self.list(i), self.nodes[i]);
        let (split, mut end, mut degree, mut hash) =
            (list.start + elements as usize, list.start, 0, 0);
        for place in list.start..split {
            let e = self.lists[place] as usize;
            if self.marks[e] > self.mark {
                (degree, hash) = (degree + self.marks[e] - self.mark, hash + e);
                (self.lists[end], end) = (e as u32, end + 1);
            } else if self.marks[e] == self.mark {
                self.absorb(e, pivot);
            }
        }
        let variables = end;
        for place in split..list.end {
            let j = self.lists[place] as usize;
            if self.nodes[j].weight > 0 {
                (degree, hash) = (degree + self.nodes[j].weight as u64, hash + j);
                (self.lists[end], end) = (j as u32, end + 1);
            }
        }
        if degree == 0 {
            // It has no neighbours of its own, so it goes with the pivot.
            self.absorb(i, pivot);
            (self.nodes[i].weight, self.left) = (0, self.left - weight.unsigned_abs());
            self.nodes[pivot].weight += weight;
            self.nodes[pivot].degree -= weight.unsigned_abs();
            return;
        }
        // The pivot, or an element of it, has left the list. So there is room for it at the front.
        self.lists[end] = self.lists[variables];
        self.lists[variables] = self.lists[list.start];
        self.lists[list.start] = pivot as u32;
        let hash = hash % self.nodes.len();
        let node = &mut self.nodes[i];
        (node.elements, node.length) =
            ((variables + 1 - list.start) as u32, (end + 1 - list.start) as u32);
        node.degree = degree.min(node.degree.into()) as u32;
        (node.next, node.previous) =
            (std::mem::replace(&mut self.by_hash[hash], i as u32), hash as u32);
    }

    /// Merges the variables with the hash of this one that have the same lists.
    fn merge_likes(&mut self, variable: usize) {
        let Node { weight: ..0, previous: hash, .. } = self.nodes[variable] else { return };
        let mut i = std::mem::replace(&mut self.by_hash[hash as usize], NONE) as usize;
        while i != NONE as usize && self.nodes[i].next != NONE {
            self.lists[self.list(i)][1..].iter().for_each(|&k| self.marks[k as usize] = self.mark);
            let (Node { length, elements, .. }, mut last) = (self.nodes[i], i);
            while self.nodes[last].next != NONE {
                let j = self.nodes[last].next as usize;
                let other = self.nodes[j];
                let is_marked = |&k: &u32| self.marks[k as usize] == self.mark;
                if (other.length, other.elements) == (length, elements)
                    && self.lists[self.list(j)][1..].iter().all(is_marked)
                {
                    self.absorb(j, i);
                    self.nodes[i].weight += std::mem::take(&mut self.nodes[j].weight);
                    self.nodes[last].next = other.next;
                } else {
                    last = j;
                }
            }
            (i, self.mark) = (self.nodes[i].next as usize, self.mark + 1);
        }
    }

    /// Numbers the unknowns so that each subtree of the elements is consecutive, with its root last.
    fn number(self, pivots: &[u32]) -> Vec<u32> {
        let Self { mut nodes, by_hash: mut steps, .. } = self;
        // `degree` is now the weight of the subtree, `length` the end of the steps that its children
        // have left, and `start` the next step of its own unknowns.
        nodes.iter_mut().for_each(|node| node.degree = node.weight as u32);
        for &pivot in pivots {
            let Node { parent, degree, .. } = nodes[pivot as usize];
            nodes.get_mut(parent as usize).into_iter().for_each(|parent| parent.degree += degree);
        }
        let mut dense: u32 = nodes.iter().map(|node| node.weight as u32).sum();
        let mut roots = dense;
        for &pivot in pivots.iter().rev() {
            let Node { parent, degree, weight, .. } = nodes[pivot as usize];
            let end =
                nodes.get_mut(parent as usize).map_or(&mut roots, |parent| &mut parent.length);
            let first = std::mem::replace(end, *end - degree) - weight as u32;
            (nodes[pivot as usize].start, nodes[pivot as usize].length) = (first, first);
        }
        for (i, step) in steps.iter_mut().enumerate() {
            let mut owner = i;
            while nodes[owner].weight == 0 && nodes[owner].parent != NONE {
                owner = nodes[owner].parent as usize;
            }
            let mut merged = i;
            while merged != owner {
                merged = std::mem::replace(&mut nodes[merged].parent, owner as u32) as usize;
            }
            let next = if nodes[owner].weight == 0 { &mut dense } else { &mut nodes[owner].start };
            *step = std::mem::replace(next, *next + 1);
        }
        steps
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;
    use std::collections::BTreeSet;

    /// The entries of the factor, by elimination in the graph.
    fn fill(rows: &[Vec<u32>], steps: &[u32]) -> usize {
        let mut below = vec![BTreeSet::new(); rows.len()];
        for (i, &j) in rows.iter().enumerate().flat_map(|(i, row)| row.iter().map(move |j| (i, j)))
        {
            let (a, b) = (steps[i], steps[j as usize]);
            below[a.min(b) as usize].insert(a.max(b));
        }
        let mut eliminate = |k: usize| {
            let mut column = std::mem::take(&mut below[k]);
            let count = column.len();
            column
                .pop_first()
                .into_iter()
                .for_each(|parent| below[parent as usize].extend(&column));
            count
        };
        (0..rows.len()).map(&mut eliminate).sum()
    }

    #[test]
    fn the_order_fills_no_more_than_that_of_the_reference_code() {
        let mut random = Random::new(1);
        for trial in 0..90 {
            let n: usize = [1, 2, 7, 60, 400, 900][trial % 6];
            let side = n.isqrt() as u32;
            let row = |i: u32| -> Vec<u32> {
                let mut row: BTreeSet<_> = match trial / 6 % 3 {
                    0 => [1, side, side * (trial as u32 / 18)]
                        .iter()
                        .filter_map(|&d| i.checked_sub(d))
                        .collect(),
                    1 if i as usize + 2 >= n => (0..i).collect(),
                    _ => (0..random.below(2 + trial / 18))
                        .map(|_| random.below(i as usize + 1) as u32)
                        .collect(),
                };
                row.remove(&i);
                row.into_iter().collect()
            };
            let rows: Vec<_> = (0..n as u32).map(row).collect();
            let ours = steps(n, |i| &rows[i]).unwrap();
            assert!(ours.iter().collect::<BTreeSet<_>>().into_iter().copied().eq(0..n as u32));

            let (mut starts, mut columns) = (vec![0], vec![]);
            for (i, row) in (0..).zip(&rows) {
                columns.extend(row.iter().chain([&i]));
                starts.push(columns.len() as u32);
            }
            let theirs = amd::order(n as u32, &starts, &columns, &Default::default()).unwrap().1;
            let (ours, theirs) = (fill(&rows, &ours), fill(&rows, &theirs));
            assert!(ours <= theirs + theirs / 20, "{trial}: {ours} for {theirs}");
        }
    }
}
