//! Values and gradients where every axis has the same slope rule, by reducing a point's block one axis at a time.
//!
//! A batch has a point in each lane. One point has the first axis's nodes there, and for that axis itself the fields.
//! Both round alike. A point that needs more, such as a gradient where the rule's branches tie, is left to the recursion.

use super::arrays::Output;
use super::contract::SHORT_FIELDS;
use super::entry;
use super::fused::MAX_RANK;
use super::recursive;
use super::review::{Outcome, settle_fills};
use super::slope_cell::{SlopeCell, Slopes, Surroundings, spread};
use super::slope_nodes::{Reducer, SLOPED_NODE};
use super::staged::bits;
use super::tensor::{Job, Tensor};
use crate::float::with_real;
use crate::method::NODES_OF_A_RULE;
use crate::series::{Orders, VALUES};
use crate::simd::{Cursor, Indices, Isa, MAX_LANES, Points, Reals, Scratch, Shortcut, Words, enter};
use crate::space::Misses;
use crate::storage::Base;

const LANES: usize = 4;
/// The lines of a block along its last axis, apart from its first axis.
const INNER_LINES: usize = NODES_OF_A_RULE.pow(MAX_RANK as u32 - 2);

/// The number of nodes that the axes' rule reads, if they share one and are few enough.
pub fn shared_width(tensor: Tensor) -> Option<usize> {
    let (method, rule) = tensor.slope_rule(0).filter(|_| tensor.rank <= MAX_RANK)?;
    tensor.slope_rules[..tensor.rank].iter().all(|&other| other == Some(method)).then_some(2 * rule.reach + 2)
}

struct Axis<C, const WIDTH: usize> {
    cell: SlopeCell<C>,
    offsets: [Words<C>; WIDTH],
}

/// Located points. With `IS_SLOPED`, their gradients are wanted.
struct Block<C, const WIDTH: usize, const IS_SLOPED: bool> {
    axes: Cursor<Axis<C, WIDTH>>,
    rank: usize,
    reducer: Reducer<WIDTH, IS_SLOPED>,
    coefficients: Reals,
}

impl<C: Points, const WIDTH: usize, const IS_SLOPED: bool> Block<C, WIDTH, IS_SLOPED> {
    const NODE: usize = Reducer::<WIDTH, IS_SLOPED>::NODE;

    /// `axes` must have room for the tensor's, which must have this `shared_width`.
    #[inline(always)]
    unsafe fn new(tensor: Tensor, axes: Cursor<Axis<C, WIDTH>>) -> Self {
        // SAFETY: the caller vouches for the rule.
        Self { axes, rank: tensor.rank, reducer: unsafe { Reducer::new(tensor) }, coefficients: tensor.padded() }
    }

    /// The axes must come from the last to the first.
    #[inline(always)]
    unsafe fn locate(&self, tensor: Tensor, k: usize, x: C, misses: &mut Misses<C>) {
        let (space, stride) = (tensor.space(k), tensor.program().shape.steps[k % MAX_RANK].stride);
        let site = space.site(x, IS_SLOPED.into());
        misses.add(space, &site);
        // Far enough out, the weights would overflow before the cubic does.
        misses.left |= site.far;
        // SAFETY: an anchor is within the range, and there is room for each axis.
        unsafe {
            let own = space.cell_of_width::<C, 2>(site.anchor, 0);
            let Surroundings { cells, ends, nodes } = Surroundings::new(space, Slopes::<WIDTH>::REACH, own, stride);
            let (cell, mut offsets) = (SlopeCell::new::<IS_SLOPED>(cells, ends, &site), [own.index; WIDTH]);
            offsets.copy_from_slice(&nodes[Slopes::<WIDTH>::FIRST..][..WIDTH]);
            // On a knot, a hole beside it spoils some derivatives and not others.
            if IS_SLOPED && self.reducer.slopes.has_holes {
                misses.left |= !cell.from_node.outside(0.0, 0.0) & 1;
            }
            self.axes.set(k, Axis { cell, offsets });
        }
    }

    #[inline(always)]
    unsafe fn axis(&self, k: usize) -> &Axis<C, WIDTH> {
        // SAFETY: the caller has located it. Were it not hidden, each loop would first copy all of it to the stack.
        unsafe { &self.axes.add(k).hidden().slice(1)[0] }
    }

    /// Lists the offsets of the lines along the last axis, among the axes from `first` on. Returns their number.
    #[inline(always)]
    unsafe fn list_lines(&self, first: usize, lines: Cursor<Words<C>>) -> usize {
        let mut count = 1;
        // SAFETY: the caller vouches for the room. Each list is written behind where the one before it is read.
        unsafe {
            lines.set(0, Words::splat(0));
            for k in first..self.rank - 1 {
                for i in (0..count).rev() {
                    let line = lines.get(i);
                    for j in 0..WIDTH {
                        lines.set(i * WIDTH + j, line + self.axis(k).offsets[j]);
                    }
                }
                count *= WIDTH;
            }
        }
        count
    }

    /// Applies the axes from the last to `first` to the listed lines, from `start` on. The result is the first node.
    #[inline(always)]
    unsafe fn reduce<S: Isa, V: Points>(
        &self,
        first: usize,
        (lines, mut count): (Cursor<Words<C>>, usize),
        start: Words<V>,
        nodes: Cursor<V>,
    ) {
        // SAFETY: the offsets add up to coefficients of the tensor, and the caller has room for a node for each line.
        unsafe {
            for i in 0..count {
                let (line, mut leaves) = (start + Words(spread(lines.get(i).0)), [V::splat(0.0); WIDTH]);
                let (last, mut indices) = (self.axis(self.rank - 1), Indices::UNINIT);
                let mut lanes = [0; MAX_LANES];
                with_real!(self.coefficients.precision, T => for j in 0..WIDTH {
                    if C::LANES > 1 || j == 0 {
                        indices.set(if C::LANES > 1 { line + Words(spread(last.offsets[j].0)) } else { line });
                        for lane in 0..V::LANES {
                            lanes[lane] = indices.get::<V>(lane);
                        }
                    }
                    let from = self.coefficients.typed::<T>().add(if C::LANES > 1 { 0 } else { last.offsets[j].lane(0) });
                    leaves[j] = from.pick::<V>(|lane| lanes[lane]);
                });
                self.reducer.of_coefficients(&last.cell, leaves, nodes.add(i * Self::NODE));
            }
            for k in (first..self.rank - 1).rev() {
                count /= WIDTH;
                self.apply::<S, V>(k, count, nodes);
            }
        }
    }

    /// Replaces each of `count` rows of nodes along axis `k` by one node.
    #[inline(always)]
    unsafe fn apply<S: Isa, V: Points>(&self, k: usize, count: usize, nodes: Cursor<V>) {
        // SAFETY: the caller vouches for the nodes, which have a derivative for each later axis.
        unsafe {
            if const { !IS_SLOPED } {
                return self.apply_to_terms::<V, 1>(k, count, nodes);
            }
            let block = self;
            enter!(S, |block, k, count, nodes| match block.rank - k {
                2 => block.apply_to_terms::<V, 2>(k, count, nodes),
                3 => block.apply_to_terms::<V, 3>(k, count, nodes),
                _ => block.apply_to_terms::<V, 4>(k, count, nodes),
            })
        }
    }

    #[inline(always)]
    unsafe fn apply_to_terms<V: Points, const N: usize>(&self, k: usize, count: usize, nodes: Cursor<V>) {
        // SAFETY: as in `apply`.
        unsafe { self.reducer.of_nodes::<C, V, N>(&self.axis(k).cell, count, nodes) }
    }
}

/// The indices from `first` on, of which the last of `count` fills the spare lanes.
#[inline(always)]
fn lanes_of<V: Points>(count: usize, index: impl Fn(usize) -> usize) -> Words<V> {
    let mut words = V::splat(0.0);
    for lane in 0..LANES {
        words.set_lane(lane, f64::from_bits(index(lane.min(count - 1)) as u64));
    }
    Words(words)
}

/// The values at one point and, with `IS_SLOPED`, their gradients.
pub struct Entry<const WIDTH: usize, const IS_SLOPED: bool>;

impl<const WIDTH: usize, const IS_SLOPED: bool> Shortcut for Entry<WIDTH, IS_SLOPED> {
    #[inline(always)]
    unsafe fn run<S: Isa>(base: Base, point: *const f64, [values, gradients]: [*mut f64; 2]) -> bool {
        let (tensor, node_len) = (Tensor(base), Block::<S::One, WIDTH, IS_SLOPED>::NODE);
        let (rank, fields, mut misses) = (tensor.rank, tensor.fields, Misses::<S::One>::none());
        let (point, values) = (Cursor::new(point, rank), Cursor::new(values, fields));
        let mut axes = Scratch::<[Axis<S::One, WIDTH>; MAX_RANK]>::UNINIT;
        let mut lines = Scratch::<[Words<S::One>; INNER_LINES]>::UNINIT;
        let mut nodes = Scratch::<[[S::Quad; SLOPED_NODE]; INNER_LINES + 2 * LANES]>::UNINIT;
        let (lines, rows) = (lines.cursor(), nodes.cursor::<S::Quad>());
        let (parts, nodes) = (WIDTH.div_ceil(LANES), rows.add(2 * LANES * node_len));
        // SAFETY: the caller vouches for the point and the results, and the scratch has room for the most axes.
        unsafe {
            let block = Block::<S::One, WIDTH, IS_SLOPED>::new(tensor, axes.cursor());
            for k in (0..rank).rev() {
                block.locate(tensor, k, point.add(k).load(), &mut misses);
            }
            if misses.left | misses.filled != 0 {
                return entry::fill(tensor, &misses, values);
            }
            let (inner, terms) = (usize::from(rank > 1), if IS_SLOPED { rank + 1 } else { 1 });
            let lines = (lines, block.list_lines(inner, lines));
            for first in (0..fields).step_by(LANES) {
                let count = LANES.min(fields - first);
                for row in 0..if rank > 1 { count * parts } else { 1 } {
                    let (skipped, offsets) = (row % parts * LANES, &block.axis(0).offsets);
                    let start = match rank {
                        1 => lanes_of(count, |lane| lane),
                        _ => lanes_of(WIDTH - skipped, |lane| offsets[(skipped + lane) % WIDTH].lane(0)),
                    };
                    let to = if rank > 1 { rows.add(row * node_len) } else { nodes };
                    block.reduce::<S, S::Quad>(inner, lines, start + Words::splat((first + row / parts) as u64), to);
                }
                if rank > 1 {
                    for (part, term) in (0..terms).flat_map(|term| (0..parts).map(move |part| (part, term))) {
                        let row = |lane: usize| LANES * ((lane.min(count - 1) * parts + part) * node_len + term);
                        let columns = rows.cast::<f64>().gather::<S::Quad, LANES>(row);
                        for j in 0..LANES {
                            nodes.set((part * LANES + j) * node_len + term, columns[j]);
                        }
                    }
                    block.apply::<S, S::Quad>(0, 1, nodes);
                }
                if block.reducer.ties.get() != 0 {
                    return false;
                }
                values.add(first).scatter(nodes.get(IS_SLOPED.into()), 1, count);
                for k in 0..if IS_SLOPED { rank } else { 0 } {
                    let to = Cursor::new(gradients, fields * rank).add(first * rank + k);
                    to.scatter(nodes.get(1 + rank - k), rank as isize, count);
                }
            }
        }
        true
    }
}

/// A `PointKernel` for values, which rounds as the entry does.
pub unsafe fn point<S: Isa, const WIDTH: usize>(tensor: Tensor, _: &Orders, x: Cursor<f64>, results: &Output) -> bool {
    // SAFETY: the caller vouches for the point and its results.
    unsafe {
        let is_compact = tensor.fields == 1 || results.field_stride == 1;
        if is_compact && entry::call(S::shortcut::<Entry<WIDTH, false>>(), tensor, x, [results.at(0); 2]) {
            return false;
        }
        recursive::as_batch(tensor, &VALUES, x, *results, |job| (tensor.program().kernels[0].run)(job, 0, 1))
    }
}

/// A `run` kernel for values, which takes a `P` of points at a time.
pub unsafe fn run<S: Isa, P: Points, const WIDTH: usize>(job: &Job<Output>, start: usize, end: usize) -> bool {
    let tensor = job.tensor;
    // SAFETY: the caller vouches for the points, and the scratch has room for the most axes.
    enter!(S, |job, tensor, start, end| unsafe {
        const { assert!(MAX_RANK == 4, "a block has a line for each node of three axes") };
        let mut axes = Scratch::<[Axis<P, WIDTH>; MAX_RANK]>::UNINIT;
        let (mut lines, mut nodes) =
            (Scratch::<[[[P; WIDTH]; WIDTH]; WIDTH]>::UNINIT, Scratch::<[[[P; WIDTH]; WIDTH]; WIDTH]>::UNINIT);
        let (block, mut any_refused) = (Block::<P, WIDTH, false>::new(tensor, axes.cursor()), false);
        for first in (start..end).step_by(P::LANES) {
            let (count, mut misses) = (P::LANES.min(end - first), Misses::none());
            for k in (0..tensor.rank).rev() {
                block.locate(tensor, k, job.columns[k].load(first, count), &mut misses);
            }
            let lines = (lines.cursor(), block.list_lines(0, lines.cursor()));
            for field in 0..tensor.fields {
                block.reduce::<S, P>(0, lines, Words::splat(field as u64), nodes.cursor());
                let to = job.results.at(first).offset(field as isize * job.results.field_stride);
                to.scatter(nodes.cursor::<P>().get(0), job.results.point_stride, count);
            }
            if misses.filled != 0 {
                let (filled, fills) = (bits(misses.filled & !misses.left, count), [misses.fills]);
                settle_fills(tensor, &VALUES, (filled, Cursor::of(&fills).cast()), &job.results.onward(first));
            }
            for i in bits(misses.left, count).map(|lane| first + lane) {
                any_refused |= match tensor.verdict(&|k| job.columns[k].at(i).get(0)) {
                    Some(miss) => Outcome::of_miss(miss).settle(tensor, &VALUES, &|_| 0.0, &job.results.onward(i)),
                    None => recursive::run(job, i, i + 1),
                };
            }
        }
        any_refused
    })
}

/// The axis of a first derivative that can be picked from a few fields' gradients.
fn axis_of_gradient(tensor: Tensor, orders: &Orders) -> Option<usize> {
    let packed = u128::from_le_bytes(*orders);
    let is_first = packed.is_power_of_two() && packed.trailing_zeros().is_multiple_of(8);
    // The derivatives that are not wanted must not overflow.
    let is_large = (1e100f64.to_bits()..f64::INFINITY.to_bits()).contains(&tensor.magnitude.to_bits());
    let is_moderate = !is_large && tensor.spaces().all(|space| space.spacing.is_moderate());
    (is_first && is_moderate && tensor.fields <= SHORT_FIELDS).then_some(packed.trailing_zeros() as usize / 8)
}

/// A `PointKernel` for derivatives.
pub unsafe fn derivative_point(tensor: Tensor, orders: &Orders, x: Cursor<f64>, results: &Output) -> bool {
    let mut room = Scratch::<[f64; SHORT_FIELDS * (1 + MAX_RANK)]>::UNINIT;
    let (values, gradients) = (room.cursor::<f64>(), room.cursor::<f64>().add(SHORT_FIELDS));
    // SAFETY: the caller vouches for the point and its results, and there is room for a few fields.
    unsafe {
        match axis_of_gradient(tensor, orders) {
            Some(k) if entry::call(tensor.program().scaled_entries[1], tensor, x, [values, gradients]) => {
                (0..tensor.fields).for_each(|field| results.set(field, gradients.get(field * tensor.rank + k)));
                false
            }
            _ => recursive::point(tensor, orders, x, results),
        }
    }
}

/// A `run` kernel for derivatives.
pub unsafe fn derivative_run(job: &Job<Output>, start: usize, end: usize) -> bool {
    // SAFETY: the caller vouches for the points and their results.
    unsafe {
        match axis_of_gradient(job.tensor, job.orders) {
            Some(_) => {
                job.point_by_point(start..end, |x, results| derivative_point(job.tensor, job.orders, x, results))
            }
            None => recursive::run(job, start, end),
        }
    }
}
