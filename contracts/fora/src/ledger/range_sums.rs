//! Sums over numbered slots, in one dimension or two, that can be changed anywhere and read from
//! any slot onwards at a fixed cost: a tree of four levels with sixteen cells to a node.

use std::ops::Range;

use cosmwasm_std::Storage;
use fora_common::store::{self, Key};

use super::power_change::PowerChange;

const LEVELS: u64 = 4;
const FAN_OUT: u64 = 16;

/// A cell of a node. In a sum it stands for itself and the cells after it in that node.
#[derive(Clone, Copy)]
struct Place {
    level: u64,
    node: u64,
    cell: u8,
}

impl Place {
    fn new(level: u64, position: u64) -> Self {
        Place { level, node: position / FAN_OUT, cell: (position % FAN_OUT) as u8 }
    }
}

/// The second dimension of sums that have only one.
const FLAT: Place = Place { level: 0, node: 0, cell: 0 };

/// The cells that a slot belongs to, one on each level.
fn cells_of(slot: u64) -> Vec<Place> {
    (0..LEVELS).map(|level| Place::new(level, slot / FAN_OUT.pow(level as u32))).collect()
}

/// The fewest runs of cells that cover the slots from `slots.start` on. None is in use past `slots.end`.
fn runs_of(slots: Range<u64>) -> Vec<Place> {
    let (mut runs, mut level, mut position) = (vec![], 0, slots.start);
    while position * FAN_OUT.pow(level as u32) < slots.end {
        let on_top = level + 1 == LEVELS;
        if on_top || position % FAN_OUT != 0 {
            runs.push(Place::new(level, position));
            position = (position / FAN_OUT + 1) * FAN_OUT;
        }
        if !on_top {
            (level, position) = (level + 1, position / FAN_OUT);
        }
    }
    runs
}

/// The cells of one node that are not zero, each by its place in both dimensions.
type Node = Vec<(u8, u8, PowerChange)>;

pub struct RangeSums(pub Key);

impl RangeSums {
    fn key(&self, x: Place, y: Place) -> Key {
        self.0.clone().num(x.level * LEVELS + y.level).num(x.node).num(y.node)
    }

    pub fn add(&self, storage: &mut dyn Storage, x: u64, y: Option<u64>, change: PowerChange) {
        for x in cells_of(x) {
            for y in y.map_or(vec![FLAT], cells_of) {
                let key = self.key(x, y);
                let mut node: Node = store::read(storage, &key).unwrap_or_default();
                match node.iter_mut().find(|cell| (cell.0, cell.1) == (x.cell, y.cell)) {
                    Some(cell) => cell.2 = cell.2 + change,
                    None => node.push((x.cell, y.cell, change)),
                }
                node.retain(|cell| cell.2 != PowerChange::default());
                store::save(storage, &key, &node);
            }
        }
    }

    /// Sums everything from the start of each range on. Each must end past the last slot in use.
    pub fn sum(&self, storage: &dyn Storage, xs: Range<u64>, ys: Option<Range<u64>>) -> PowerChange {
        let ys = ys.map_or(vec![FLAT], runs_of);
        let mut sum = PowerChange::default();
        for x in runs_of(xs) {
            for y in &ys {
                let node: Node = store::read(storage, &self.key(x, *y)).unwrap_or_default();
                let covered = node.into_iter().filter(|cell| cell.0 >= x.cell && cell.1 >= y.cell);
                sum = covered.fold(sum, |sum, cell| sum + cell.2);
            }
        }
        sum
    }
}

/// The start of the top-level node that holds a slot. A sum from there reads only that level.
pub fn top_start(slot: u64) -> u64 {
    slot - slot % FAN_OUT.pow(LEVELS as u32)
}

#[cfg(test)]
mod tests {
    use super::*;
    use cosmwasm_std::testing::MockStorage;
    use proptest::{prelude::*, test_runner::RngSeed};

    const END: u64 = 3 * 65_536 + 2;

    /// Slots that crowd around the borders between nodes, on every level.
    fn slot() -> impl Strategy<Value = u64> {
        (0..4u64, 0..5u32, 0..3u64).prop_map(|(n, level, near)| (n * FAN_OUT.pow(level) + near).saturating_sub(1))
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 300, ..Default::default() })]

        #[test]
        fn a_sum_is_that_of_the_points_at_or_after_its_start(
            points in prop::collection::vec((slot(), slot(), -9..9i64), 0..20),
            (from_x, from_y) in (slot(), slot()),
        ) {
            let mut storage = MockStorage::new();
            let (line, plane) = (RangeSums(Key::new(1)), RangeSums(Key::new(2)));
            for &(x, y, gain) in &points {
                line.add(&mut storage, x, None, PowerChange { gain, loss: 0 });
                plane.add(&mut storage, x, Some(y), PowerChange { gain, loss: 0 });
            }
            let expected = |from_y| points.iter().filter(|p| p.0 >= from_x && p.1 >= from_y).map(|p| p.2).sum::<i64>();
            prop_assert_eq!(line.sum(&storage, from_x..END, None).gain, expected(0));
            prop_assert_eq!(plane.sum(&storage, from_x..END, Some(from_y..END)).gain, expected(from_y));
        }
    }
}
