//! Where the states and edges of a picture go: columns from left to right, after Sugiyama.
//!
//! States stand in the even columns. An edge has a slot in every column that it crosses, and one of
//! those holds its label. Invariant: the slots of a column do not overlap, and edges bend only
//! between columns, so no line runs through a state or a label.

use sigmastar_base::{Budget, Stop};
use unicode_width::UnicodeWidthStr;

use super::Automaton;

pub(super) const RADIUS: f64 = 17.0;
pub(super) const FONT_SIZE: f64 = 13.0;
/// How far a loop rises above its state.
pub(super) const LOOP_HEIGHT: f64 = 22.0;
const CHARACTER_WIDTH: f64 = 0.61 * FONT_SIZE;
/// Room for the arrow into the start.
const LEFT_MARGIN: f64 = 34.0;
const MARGIN: f64 = 10.0;
const SWEEPS: usize = 8;

#[derive(Clone, Copy, Default)]
pub(super) struct Slot {
    pub column: usize,
    pub y: f64,
    above: f64,
    below: f64,
    width: f64,
}

/// The way of an edge between two states.
pub(super) struct Route {
    /// From the left state to the right one, whichever way the edge points.
    pub slots: Vec<usize>,
    pub label: usize,
}

pub(super) struct Layout {
    /// Those of the states come first.
    pub slots: Vec<Slot>,
    /// For each edge, unless it is a loop.
    pub routes: Vec<Option<Route>>,
    /// The middle and the width of each column.
    pub columns: Vec<(f64, f64)>,
    pub size: (f64, f64),
}

impl Layout {
    pub fn new(automaton: &Automaton, budget: &Budget) -> Result<Self, Stop> {
        let state = |rank| Slot {
            column: 2 * rank,
            y: 0.0,
            above: RADIUS + 6.0,
            below: RADIUS + 6.0,
            width: 2.0 * RADIUS,
        };
        let mut slots: Vec<_> = ranks(automaton).into_iter().map(state).collect();
        let mut routes = Vec::new();
        for edge in &automaton.edges {
            let width = CHARACTER_WIDTH * edge.short_label().width() as f64;
            if edge.from == edge.to {
                let slot = &mut slots[edge.from];
                (slot.above, slot.width) =
                    (slot.above + LOOP_HEIGHT + FONT_SIZE, slot.width.max(width));
                routes.push(None);
                continue;
            }
            let mut ends = [edge.from, edge.to];
            ends.sort_by_key(|&state| slots[state].column);
            let (first, crossed) = (slots.len(), slots[ends[0]].column + 1..slots[ends[1]].column);
            budget.spend(4 * crossed.len())?;
            slots.extend(crossed.map(|column| Slot {
                column,
                above: 5.0,
                below: 5.0,
                ..Slot::default()
            }));
            // The label stands next to the state that the edge leaves.
            let label = if ends[0] == edge.from { first } else { slots.len() - 1 };
            slots[label] = Slot { above: FONT_SIZE + 7.0, width, ..slots[label] };
            let way = [ends[0]].into_iter().chain(first..slots.len()).chain([ends[1]]);
            routes.push(Some(Route { slots: way.collect(), label }));
        }

        let mut rows = Rows::new(&mut slots, &routes);
        rows.order(budget)?;
        rows.place(budget)?;
        let top = slots.iter().map(|slot| slot.y - slot.above).fold(f64::INFINITY, f64::min);
        slots.iter_mut().for_each(|slot| slot.y += MARGIN - top);
        let height = slots.iter().map(|slot| slot.y + slot.below).fold(0.0, f64::max) + MARGIN;
        let columns = columns(&slots, &routes);
        let width = columns.last().map_or(0.0, |(middle, width)| middle + width / 2.0) + MARGIN;
        Ok(Self { slots, routes, columns, size: (width, height) })
    }
}

/// For each state, the longest way to it that leaves out the edges which close a cycle.
fn ranks(automaton: &Automaton) -> Vec<usize> {
    let count = automaton.states();
    let mut next = vec![Vec::new(); count];
    automaton.edges.iter().for_each(|edge| next[edge.from].push(edge.to));
    // States are numbered breadth first, so within a cycle the edges to lower numbers go back.
    let reach: Vec<Vec<bool>> = (0..count)
        .map(|start| {
            let (mut seen, mut todo) = (vec![false; count], vec![start]);
            while let Some(state) = todo.pop() {
                todo.extend(
                    next[state].iter().filter(|&&to| !std::mem::replace(&mut seen[to], true)),
                );
            }
            seen[start] = true;
            seen
        })
        .collect();
    let mut order = Vec::from_iter(0..count);
    order.sort_by_cached_key(|&state| {
        std::cmp::Reverse(reach[state].iter().filter(|&&is| is).count())
    });
    let mut ranks = vec![0; count];
    let mut place = vec![0; count];
    order.iter().enumerate().for_each(|(i, &state)| place[state] = i);
    for &from in &order {
        // Both ends of an edge that goes back must differ in rank too.
        let earlier = next[from].iter().filter(|&&to| place[to] < place[from]);
        ranks[from] = earlier.map(|&to| ranks[to] + 1).fold(ranks[from], usize::max);
        for &to in next[from].iter().filter(|&&to| place[to] > place[from]) {
            ranks[to] = ranks[to].max(ranks[from] + 1);
        }
    }
    ranks
}

/// The middles and widths of the columns. A gap widens with the steepest edge in it.
fn columns(slots: &[Slot], routes: &[Option<Route>]) -> Vec<(f64, f64)> {
    let count = slots.iter().map(|slot| slot.column + 1).max().unwrap_or(0);
    let (mut widths, mut drops) = (vec![0f64; count], vec![0f64; count]);
    slots.iter().for_each(|slot| widths[slot.column] = widths[slot.column].max(slot.width));
    for pair in routes.iter().flatten().flat_map(|route| route.slots.windows(2)) {
        let (left, right) = (slots[pair[0]], slots[pair[1]]);
        drops[left.column] = drops[left.column].max((left.y - right.y).abs());
    }
    let mut x = LEFT_MARGIN;
    let columns = widths.into_iter().zip(drops).map(|(width, drop)| {
        let middle = x + width / 2.0;
        x += width + 16.0 + (drop / 3.0).min(120.0);
        (middle, width)
    });
    columns.collect()
}

/// The slots of each column from the top down.
struct Rows<'s> {
    slots: &'s mut [Slot],
    columns: Vec<Vec<usize>>,
    /// For each slot, those that it is joined to on the left, and on the right.
    neighbours: Vec<[Vec<usize>; 2]>,
}

impl<'s> Rows<'s> {
    fn new(slots: &'s mut [Slot], routes: &[Option<Route>]) -> Self {
        let mut columns = vec![Vec::new(); slots.iter().map(|s| s.column + 1).max().unwrap_or(0)];
        for (i, slot) in slots.iter_mut().enumerate() {
            slot.y = columns[slot.column].len() as f64;
            columns[slot.column].push(i);
        }
        let mut neighbours = vec![[Vec::new(), Vec::new()]; slots.len()];
        for pair in routes.iter().flatten().flat_map(|route| route.slots.windows(2)) {
            neighbours[pair[0]][1].push(pair[1]);
            neighbours[pair[1]][0].push(pair[0]);
        }
        Self { slots, columns, neighbours }
    }

    /// The mean height of the neighbours of `slot` on `sides`, or its own if it has none.
    fn pull(&self, slot: usize, sides: &[usize]) -> f64 {
        let near = sides.iter().flat_map(|&side| &self.neighbours[slot][side]);
        let (sum, count) =
            near.fold((0.0, 0.0), |(sum, count), &n| (sum + self.slots[n].y, count + 1.0));
        if count == 0.0 { self.slots[slot].y } else { sum / count }
    }

    /// The columns in the direction of sweep number `sweep`.
    fn sweep(&self, sweep: usize) -> impl Iterator<Item = usize> + use<> {
        let count = self.columns.len();
        (0..count).map(move |i| if sweep.is_multiple_of(2) { i } else { count - 1 - i })
    }

    /// Sorts each column by its neighbours in the one before, which undoes most crossings.
    fn order(&mut self, budget: &Budget) -> Result<(), Stop> {
        for sweep in 0..=SWEEPS {
            for column in self.sweep(sweep) {
                budget.spend(8 * self.columns[column].len())?;
                let pulls = self.columns[column].iter().map(|&s| (self.pull(s, &[sweep % 2]), s));
                let mut pulls: Vec<_> = pulls.collect();
                pulls.sort_by(|a, b| a.0.total_cmp(&b.0));
                for (row, (_, slot)) in pulls.into_iter().enumerate() {
                    (self.columns[column][row], self.slots[slot].y) = (slot, row as f64);
                }
            }
        }
        Ok(())
    }

    /// Moves each slot as near to its neighbours as the order of its column allows. Slots that
    /// would collide are pooled, and move as one.
    fn place(&mut self, budget: &Budget) -> Result<(), Stop> {
        for sweep in 0..4 * SWEEPS {
            let sides: &[usize] = if sweep < 2 { &[sweep] } else { &[0, 1] };
            for column in self.sweep(sweep) {
                budget.spend(8 * self.columns[column].len())?;
                let (mut offsets, mut bottom) = (Vec::new(), 0.0);
                let mut pools: Vec<(f64, usize)> = Vec::new();
                for &slot in &self.columns[column] {
                    let offset = bottom + self.slots[slot].above;
                    bottom = offset + self.slots[slot].below;
                    offsets.push(offset);
                    let mut pool = (self.pull(slot, sides) - offset, 1);
                    while let Some((sum, count)) =
                        pools.pop_if(|p| p.0 / p.1 as f64 > pool.0 / pool.1 as f64)
                    {
                        pool = (pool.0 + sum, pool.1 + count);
                    }
                    pools.push(pool);
                }
                let shifts =
                    pools.iter().flat_map(|&(sum, n)| std::iter::repeat_n(sum / n as f64, n));
                for ((&slot, offset), shift) in self.columns[column].iter().zip(offsets).zip(shifts)
                {
                    self.slots[slot].y = offset + shift;
                }
            }
        }
        Ok(())
    }
}
