//! Values of arrays, from their weak equivalence graph (Christ and Hoenicke, 2015).
//!
//! Its vertices are the classes of arrays. Each `store(a, i, v)` is an edge to `a`, labelled with the
//! value of `i`. Two arrays agree at an index if a path joins them that lacks this label, so the reads
//! at an index must agree within each part that is left when its edges are cut. Where two do not, each
//! store on a path between them gets its read-over-write lemma.
//!
//! All indices are dealt with in one pass. A spanning tree falls into *segments* at the edges with a
//! label, and each edge outside the tree joins segments for the labels on the cycle that it closes.

use super::{Attempt, Layer};
use crate::Id;
use farkas_term::{Role, Size, ValueId};
use farkas_theory::Stop;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::collections::VecDeque;

/// A class of arrays, by its position among the roots of its layer.
type Vertex = usize;
type Segment = usize;

#[derive(Clone, Copy)]
struct Edge {
    store: Id,
    label: ValueId,
    to: Vertex,
}

#[derive(Clone, Default)]
struct Place {
    edges: SmallVec<[Edge; 2]>,
    reads: SmallVec<[Id; 2]>,
    constants: SmallVec<[Id; 1]>,
    is_reached: bool,
    depth: usize,
    /// The edge toward the root of the tree, and the segments of its label below and above it.
    up: Option<(Edge, Segment, Segment)>,
}

/// One connected part of the graph.
#[derive(Default)]
struct Component {
    /// Parents come before their children, and the root has a constant array if any vertex has.
    vertices: Vec<Vertex>,
    /// By label, the segment of the root.
    outermost: Vec<(ValueId, Segment)>,
    /// A union-find forest over the segments.
    leaders: Vec<Segment>,
    reads: Vec<(Id, Segment)>,
    /// The ends and the label of each edge outside the tree.
    chords: Vec<(Vertex, Vertex, Option<ValueId>)>,
    constants: Vec<(Id, Vertex)>,
}

impl Component {
    fn new_segment(&mut self) -> Segment {
        self.leaders.push(self.leaders.len());
        self.leaders.len() - 1
    }

    fn leader(&mut self, mut segment: Segment) -> Segment {
        while self.leaders[segment] != segment {
            self.leaders[segment] = self.leaders[self.leaders[segment]];
            segment = self.leaders[segment];
        }
        segment
    }
}

struct Graph {
    places: Vec<Place>,
    vertices: FxHashMap<Id, Vertex>,
}

impl Attempt<'_> {
    pub(super) fn value_arrays(&mut self, layer: &Layer) -> Result<(), Stop> {
        let mut graph = self.weak_equivalences(layer);
        let constants = layer.constants.iter().map(|&constant| self.vertex(&graph, constant));
        let starts: Vec<_> = constants.chain(0..layer.roots.len()).collect();
        for start in starts {
            if graph.places[start].is_reached {
                continue;
            }
            let mut component = self.span(&mut graph, start)?;
            self.reconcile_constants(&graph, &mut component)?;
            self.join_segments(&graph, &mut component)?;
            let witnesses = self.compare_reads(&graph, &mut component)?;
            if !self.has_failed {
                self.value_component(&graph, &mut component, &witnesses, &layer.roots)?;
            }
        }
        Ok(())
    }

    fn vertex(&self, graph: &Graph, array: Id) -> Vertex {
        graph.vertices[&self.graph().root(array)]
    }

    fn weak_equivalences(&self, layer: &Layer) -> Graph {
        let places = vec![Place::default(); layer.roots.len()];
        let mut graph = Graph { places, vertices: layer.roots.iter().copied().zip(0..).collect() };
        for &store in &layer.stores {
            let args = self.graph().args(store);
            let ([a, b], label) =
                ([store, args[0]].map(|it| self.vertex(&graph, it)), self.value(args[1]));
            if a != b {
                graph.places[a].edges.push(Edge { store, label, to: b });
                graph.places[b].edges.push(Edge { store, label, to: a });
            }
        }
        for &read in &layer.reads {
            let vertex = self.vertex(&graph, self.graph().args(read)[0]);
            graph.places[vertex].reads.push(read);
        }
        for &constant in &layer.constants {
            let vertex = self.vertex(&graph, constant);
            graph.places[vertex].constants.push(constant);
        }
        graph
    }

    fn index(&self, read: Id) -> Id {
        self.graph().args(read)[1]
    }

    /// The element that a read gives, or that a constant array has everywhere.
    fn element(&self, witness: Id) -> ValueId {
        let is_constant = self.euf.role(witness) == Some(Role::Constant);
        self.value(if is_constant { self.graph().args(witness)[0] } else { witness })
    }

    /// Spans a component depth first. `current` has, by label, the segment of the present vertex.
    fn span(&self, graph: &mut Graph, root: Vertex) -> Result<Component, Stop> {
        let (mut component, mut current) = (Component::default(), FxHashMap::default());
        let segment_of = |component: &mut Component, current: &mut FxHashMap<_, _>, label| {
            *current.entry(label).or_insert_with(|| {
                let segment = component.new_segment();
                component.outermost.push((label, segment));
                segment
            })
        };
        // Each vertex on the way from the root, and how many of its edges have been followed.
        let mut way = vec![(root, 0)];
        while let Some((vertex, followed)) = way.pop() {
            let place = &mut graph.places[vertex];
            if !std::mem::replace(&mut place.is_reached, true) {
                self.budget.spend(16 * (1 + place.reads.len() + place.edges.len()) as u64)?;
                component.vertices.push(vertex);
                component.constants.extend(place.constants.iter().map(|&it| (it, vertex)));
                for &read in &place.reads {
                    let segment =
                        segment_of(&mut component, &mut current, self.value(self.index(read)));
                    component.reads.push((read, segment));
                }
            }
            let (depth, up) = (place.depth, place.up);
            let Some(&edge) = place.edges.get(followed) else {
                current.extend(up.map(|(edge, _, above)| (edge.label, above)));
                continue;
            };
            way.push((vertex, followed + 1));
            let next = &mut graph.places[edge.to];
            if !next.is_reached {
                let above = segment_of(&mut component, &mut current, edge.label);
                let below = component.new_segment();
                current.insert(edge.label, below);
                (next.depth, next.up) =
                    (depth + 1, Some((Edge { to: vertex, ..edge }, below, above)));
                way.push((edge.to, 0));
            } else if next.depth < depth && up.is_none_or(|up| up.0.store != edge.store) {
                component.chords.push((vertex, edge.to, Some(edge.label)));
            }
        }
        Ok(component)
    }

    /// Constant arrays of one element are as if joined by an edge without a label. Those of different
    /// elements can be joined by stores only if these cover all indices; they are left to lemmas.
    fn reconcile_constants(
        &mut self,
        graph: &Graph,
        component: &mut Component,
    ) -> Result<(), Stop> {
        let Some(&(first, root)) = component.constants.first() else { return Ok(()) };
        let is_odd = |other: &&(Id, Vertex)| self.element(other.0) != self.element(first);
        let Some(&(odd, vertex)) = component.constants.iter().find(is_odd) else {
            component.chords.extend(component.constants.iter().map(|other| (other.1, root, None)));
            return Ok(());
        };
        let (sort, changes) = (self.euf.array_sort(first), self.euf.changes);
        let constants = std::mem::take(&mut component.constants);
        match self.euf.signature.size(sort.index) {
            Size::Finite(size) => {
                // With one index more than there are labels, no store is in the way of some index.
                for n in 0..size.min(component.outermost.len() as u64 + 1) {
                    self.budget.spend(64 * constants.len() as u64)?;
                    let index = self.values.nth(&self.euf.signature, sort.index, n);
                    let index = self.euf.term_of(self.trail, &self.values, index);
                    for &(constant, _) in &constants {
                        self.euf.term(self.trail, sort.select, &[constant, index]);
                    }
                }
                self.has_failed |= self.euf.changes > changes;
            }
            Size::Infinite => {
                let mut up = graph.places[vertex].up;
                while let Some((edge, ..)) = up {
                    self.euf.keep_default(self.trail, edge.store);
                    up = graph.places[edge.to].up;
                }
                [first, odd]
                    .into_iter()
                    .for_each(|it| _ = self.euf.term(self.trail, sort.default, &[it]));
                self.has_failed = true;
            }
            // That is a model only if the uninterpreted sort is small, and those of farkas never are.
            Size::Open => self.has_failed = true,
        }
        Ok(())
    }

    fn join_segments(&self, graph: &Graph, component: &mut Component) -> Result<(), Stop> {
        // By label on the cycle: its segment at either end, if an edge parts that from the top, and there.
        let mut segments = FxHashMap::<ValueId, ([Option<Segment>; 2], Segment)>::default();
        for (a, b, own_label) in std::mem::take(&mut component.chords) {
            let mut ends = [a, b];
            while ends[0] != ends[1] {
                self.budget.spend(8)?;
                let side = usize::from(graph.places[ends[0]].depth < graph.places[ends[1]].depth);
                let (edge, below, above) = graph.places[ends[side]].up.expect("no root");
                let (at_ends, at_top) = segments.entry(edge.label).or_default();
                at_ends[side].get_or_insert(below);
                (*at_top, ends[side]) = (above, edge.to);
            }
            for (_, (at_ends, at_top)) in segments.drain().filter(|it| Some(it.0) != own_label) {
                let [a, b] = at_ends.map(|segment| component.leader(segment.unwrap_or(at_top)));
                component.leaders[a] = b;
            }
        }
        Ok(())
    }

    /// By leading segment, a read or a constant array that says what its element is.
    fn compare_reads(
        &mut self,
        graph: &Graph,
        component: &mut Component,
    ) -> Result<Vec<Option<Id>>, Stop> {
        let mut witnesses = vec![None; component.leaders.len()];
        for position in 0..component.outermost.len() {
            let segment = component.leader(component.outermost[position].1);
            witnesses[segment] = component.constants.first().map(|constant| constant.0);
        }
        let mut violations = Vec::new();
        for (read, segment) in std::mem::take(&mut component.reads) {
            let segment = component.leader(segment);
            let witness = *witnesses[segment].get_or_insert(read);
            if self.element(witness) != self.value(read) {
                violations.push((segment, witness, read));
            }
        }
        violations.sort_unstable();
        for group in violations.chunk_by(|a, b| a.0 == b.0) {
            self.has_failed = true;
            self.connect(graph, component, group[0].1, group.iter().map(|it| it.2).collect())?;
        }
        Ok(witnesses)
    }

    /// Adds the lemmas that carry the element of a witness to reads that have another one.
    fn connect(
        &mut self,
        graph: &Graph,
        component: &Component,
        witness: Id,
        reads: Vec<Id>,
    ) -> Result<(), Stop> {
        let array_of = |attempt: &Self, read| attempt.vertex(graph, attempt.graph().args(read)[0]);
        let is_constant = self.euf.role(witness) == Some(Role::Constant);
        let sources = match is_constant {
            true => component.constants.iter().map(|constant| constant.1).collect(),
            false => vec![array_of(self, witness)],
        };
        let targets = reads.iter().map(|&read| array_of(self, read)).collect();
        let ways = self.shortest_ways(graph, sources, targets, self.value(self.index(reads[0])))?;
        let mut passed = FxHashSet::default();
        for read in reads {
            let mut index = self.index(read);
            if !is_constant && self.graph().root(index) != self.graph().root(self.index(witness)) {
                self.separate(index, self.index(witness))?;
                continue;
            }
            // The lemmas for the index of a read serve again when it equals that of another store.
            if !is_constant && self.is_written(read) {
                index = self.index(witness);
            }
            let mut vertex = array_of(self, read);
            while let Some(edge) = ways[&vertex].filter(|_| passed.insert((vertex, index))) {
                self.budget.spend(128)?;
                self.euf.read_over_write(self.trail, edge.store, index);
                vertex = edge.to;
            }
            if let Some(&constant) = graph.places[vertex].constants.first().filter(|_| is_constant)
            {
                self.euf.term(self.trail, self.euf.array_sort(constant).select, &[constant, index]);
            }
        }
        Ok(())
    }

    /// Whether a read is of a store, at the index that it writes to.
    fn is_written(&self, read: Id) -> bool {
        let array = self.graph().args(read)[0];
        self.euf.role(array) == Some(Role::Store) && self.index(array) == self.index(read)
    }

    /// For the targets and the vertices on their ways, the next edge toward a source, without a label.
    fn shortest_ways(
        &self,
        graph: &Graph,
        sources: Vec<Vertex>,
        mut targets: FxHashSet<Vertex>,
        label: ValueId,
    ) -> Result<FxHashMap<Vertex, Option<Edge>>, Stop> {
        let mut ways: FxHashMap<_, _> = sources.iter().map(|&source| (source, None)).collect();
        let mut queue = VecDeque::from(sources);
        while let Some(vertex) = queue.pop_front() {
            if targets.remove(&vertex) && targets.is_empty() {
                break;
            }
            self.budget.spend(8 * graph.places[vertex].edges.len() as u64)?;
            for edge in graph.places[vertex].edges.iter().filter(|edge| edge.label != label) {
                ways.entry(edge.to).or_insert_with(|| {
                    queue.push_back(edge.to);
                    Some(Edge { to: vertex, ..*edge })
                });
            }
        }
        Ok(ways)
    }

    /// What no read speaks of is a fresh element, so that arrays differ wherever they may.
    fn value_component(
        &mut self,
        graph: &Graph,
        component: &mut Component,
        witnesses: &[Option<Id>],
        roots: &[Id],
    ) -> Result<(), Stop> {
        let root = roots[component.vertices[0]];
        let default = match component.constants.first() {
            Some(constant) => self.element(constant.0),
            None => self.fresh(self.euf.array_sort(root).element)?,
        };
        let elements: Vec<_> = (0..witnesses.len())
            .map(|segment| {
                witnesses[component.leader(segment)].map_or(default, |it| self.element(it))
            })
            .collect();
        self.budget.spend(64 * elements.len() as u64)?;
        let blank = self.values.constant_array(self.graph().sort(root), default);
        let entries =
            component.outermost.iter().map(|&(label, segment)| (label, elements[segment]));
        self.of_class[root.index()] = Some(self.values.store(&self.euf.signature, blank, entries));
        for &vertex in &component.vertices[1..] {
            let (edge, below, _) = graph.places[vertex].up.expect("no root");
            let (parent, entry) = (self.value(roots[edge.to]), (edge.label, elements[below]));
            self.of_class[roots[vertex].index()] =
                Some(self.values.store(&self.euf.signature, parent, [entry]));
        }
        Ok(())
    }
}
