//! Applies a piece of one axis to many lines, with a line in each lane.

use super::cell_cubic::CellCubic;
use super::resample_axis::{Curve, Rule, Target};
use crate::End;
use crate::simd::{Cursor, Isa, Points, Scratch, narrow};
use crate::space::Functional;

/// The most lines that are taken at a time. Their cubics on one cell stay in the nearest cache.
const MAX_LINES: usize = 192;
/// Lines whose results do not lie side by side are taken so many at a time, to write to few places at once.
const SCATTERED_LINES: usize = 32;

/// The offsets of the elements along one dimension of an array: multiples of a stride, either all or the listed ones.
#[derive(Clone, Copy)]
pub struct Offsets<'a> {
    pub listed: Option<&'a [usize]>,
    pub stride: isize,
}

impl Offsets<'_> {
    #[inline(always)]
    pub fn at(&self, position: usize) -> isize {
        self.listed.map_or(position, |indices| indices[position]) as isize * self.stride
    }
}

#[derive(Clone, Copy)]
pub struct Pass<'a> {
    pub rule: &'a Rule,
    pub has_holes: bool,
    /// `from[node][line]`, in rows of `pitch`.
    pub from: Cursor<f64>,
    pub pitch: usize,
    pub to: Cursor<f64>,
    /// A result's offset from `to` is the sum of its line's and its coordinate's.
    pub lines: &'a [isize],
    pub coordinates: Offsets<'a>,
}

impl Pass<'_> {
    /// Whether the instruction set in use has the kernel.
    pub fn is_compiled() -> bool {
        narrow!(S => <S as Isa>::IS_COMMON)
    }

    /// Both arrays must have the elements that the rule and the offsets name.
    pub unsafe fn run(mut self) {
        while let [first, ..] = *self.lines {
            let in_a_row =
                self.lines.iter().take(MAX_LINES).zip(first..).take_while(|&(&line, next)| line == next).count();
            let count = if in_a_row < SCATTERED_LINES / 2 { self.lines.len().min(SCATTERED_LINES) } else { in_a_row };
            let (tile, rest) = self.lines.split_at(count);
            let (tile, are_side_by_side) = (Self { lines: tile, ..self }, in_a_row == count && count >= 4);
            narrow!(S => if <S as Isa>::IS_COMMON {
                // SAFETY: the caller vouches for the arrays.
                unsafe { tile.apply::<S, <S as Isa>::Quad>(are_side_by_side) }
            });
            (self.lines, self.from) = (rest, self.from.add(count));
        }
    }

    /// There must be `MAX_LINES` lines at most. Unless they fill a vector and lie side by side, `SCATTERED_LINES`.
    #[inline(always)]
    unsafe fn apply<S: Isa, V: Points>(self, are_side_by_side: bool) {
        // SAFETY: every vector is within the lines, and a row or a cubic is written before it is read.
        S::enter(
            #[inline(always)]
            || unsafe {
                let (mut room, mut spare) =
                    (Scratch::<[Expansions<f64>; MAX_LINES]>::UNINIT, Scratch::<[f64; SCATTERED_LINES]>::UNINIT);
                let (cubics, spare) = (room.cursor::<Expansions<V>>(), (!are_side_by_side).then(|| spare.cursor()));
                let vectors = self.lines.len().div_ceil(V::LANES);
                match self.rule {
                    Rule::Sums(sums) => {
                        for (position, (functional, is_mean)) in sums.iter().enumerate() {
                            self.write_row(
                                position,
                                spare,
                                #[inline(always)]
                                |v| self.sum::<V>(v, functional, *is_mean),
                            );
                        }
                    }
                    Rule::Cubics { cells, targets } => {
                        for (cell, own) in cells {
                            cell.cubics::<V>(
                                (vectors, self.has_holes),
                                #[inline(always)]
                                |v, node| self.load(v, node),
                                #[inline(always)]
                                |v, cubic| cubics.set(v, Expansions::of(&cubic)),
                            );
                            for target in &targets[own.clone()] {
                                self.write_target(target, cubics, spare);
                            }
                        }
                    }
                }
            },
        )
    }

    /// The first line of a vector. The last vector overlaps the one before it.
    #[inline(always)]
    fn first_line<V: Points>(&self, v: usize) -> usize {
        (v * V::LANES).min(self.lines.len().saturating_sub(V::LANES))
    }

    #[inline(always)]
    unsafe fn load<V: Points>(&self, v: usize, node: usize) -> V {
        let (row, count) = (self.from.add(node * self.pitch + self.first_line::<V>(v)), self.lines.len());
        // SAFETY: the node's row has these lines. Spare lanes repeat the last.
        unsafe { if count >= V::LANES { row.load() } else { row.pick(|lane| lane.min(count - 1)) } }
    }

    /// Writes each vector of one coordinate's results, by way of a spare row if they do not lie side by side.
    #[inline(always)]
    unsafe fn write_row<V: Points>(&self, position: usize, spare: Option<Cursor<f64>>, result: impl Fn(usize) -> V) {
        let to = self.to.offset(self.coordinates.at(position));
        let row = spare.unwrap_or(to.offset(self.lines[0]));
        // SAFETY: either row has a place for each line.
        unsafe {
            for v in 0..self.lines.len().div_ceil(V::LANES) {
                row.add(self.first_line::<V>(v)).store(result(v));
            }
            if spare.is_some() {
                self.lines.iter().enumerate().for_each(|(i, &line)| to.offset(line).set(0, row.get(i)));
            }
        }
    }

    #[inline(always)]
    unsafe fn write_target<V: Points>(
        &self,
        target: &Target,
        cubics: Cursor<Expansions<V>>,
        spare: Option<Cursor<f64>>,
    ) {
        let Target { position, end, distance, curve } = *target;
        let u = V::splat(distance);
        // SAFETY: each vector has its expansions, and the caller vouches for the results.
        unsafe {
            self.write_row(
                position,
                spare,
                #[inline(always)]
                |v| {
                    let Expansions { about_ends, cubic, bounds } = &cubics.add(v).slice(1)[0];
                    let [a0, a1, a2] = about_ends[end as usize];
                    match curve {
                        Curve::Bounded => within(cubic.mul_add(u, a2).mul_add(u, a1).mul_add(u, a0), *bounds),
                        Curve::Cubic => cubic.mul_add(u, a2).mul_add(u, a1).mul_add(u, a0),
                        Curve::Tangent => a1.mul_add(u, a0),
                        Curve::Node => a0,
                    }
                },
            )
        }
    }

    #[inline(always)]
    unsafe fn sum<V: Points>(&self, v: usize, functional: &Functional, is_mean: bool) -> V {
        // SAFETY: the functional names nodes of the pass.
        let first = unsafe { self.load::<V>(v, functional.indices[0]) };
        let (base, mut total) = match functional.is_plain {
            true => (V::splat(0.0), first * V::splat(functional.weights[0])),
            false => (first, first.mul_add(V::splat(functional.of_one), V::splat(functional.constant))),
        };
        let mut last = first;
        for j in 1..functional.len {
            // SAFETY: as above.
            last = unsafe { self.load(v, functional.indices[j]) };
            total = (last - base).mul_add(V::splat(functional.weights[j]), total);
        }
        if is_mean { within(total, ordered([first, last])) } else { total }
    }
}

/// A cell's cubic, ready for Horner's scheme.
struct Expansions<V> {
    /// The coefficients up to the square's, about the low end and the high one.
    about_ends: [[V; 3]; 2],
    cubic: V,
    bounds: [V; 2],
}

impl<V: Points> Expansions<V> {
    #[inline(always)]
    fn of(cell: &CellCubic<V>) -> Self {
        let ([a0, a1, a2, cubic], [b0, b1, b2, _]) = (cell.about(End::Low), cell.about(End::High));
        Self { about_ends: [[a0, a1, a2], [b0, b1, b2]], cubic, bounds: ordered([a0, b0]) }
    }
}

/// These two compare quietly, since any of the numbers may be a hole, and a NaN value stays NaN.
#[inline(always)]
fn ordered<V: Points>([a, b]: [V; 2]) -> [V; 2] {
    [a.if_below(b, a, b), a.if_below(b, b, a)]
}

#[inline(always)]
fn within<V: Points>(value: V, [least, greatest]: [V; 2]) -> V {
    value.if_below(least, least, greatest.if_below(value, greatest, value))
}
