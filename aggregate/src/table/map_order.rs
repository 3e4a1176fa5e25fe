//! The order of keys that serde shows as text, though their type does not sort as text does.
//!
//! Only a sorted map reveals that order, and only between neighbouring keys. Where the neighbours leave the order
//! open, the text decides. The ranks are worked out before any row moves, because a later `pivot` orders its
//! columns by them.

use std::collections::{BTreeMap, BTreeSet};

use super::cell::{Cell, CellKind};
use super::column::CellColumn;

/// Stores the rank of each such text as its cell's number. `keys` are the map's own key columns, and `owners` says
/// which map each row is in.
pub(super) fn rank_texts(
    keys: &mut [&mut CellColumn],
    owners: impl Iterator<Item = usize> + Clone,
) {
    let same_map = owners.clone().zip(owners.skip(1)).map(|(before, after)| before == after);
    for place in 0..keys.len() {
        let (earlier, key) = (&keys[..place], &*keys[place]);
        if key.usual_kind != Some(CellKind::Text) {
            continue;
        }
        // A tuple sorts by its earlier members first, so two rows reveal this member's order only if those tie.
        let is_decided_here = |row: usize| {
            earlier.iter().all(|key| key.get(row).compare(key.get(row + 1)).is_eq())
                && [row, row + 1].map(|row| key.get(row).kind) == [CellKind::Text; 2]
        };
        let rows =
            same_map.clone().enumerate().filter(|&(row, is_same)| is_same && is_decided_here(row));
        let neighbours = rows.map(|(row, _)| (key.get(row).text, key.get(row + 1).text));
        if neighbours.clone().all(|(before, after)| before <= after) {
            continue;
        }
        let texts = key.iter().filter(|cell| cell.kind == CellKind::Text).map(|cell| cell.text);
        let Some(places) = places(texts, neighbours) else { continue };
        let mut ranked = key.emptied();
        for cell in key.iter() {
            let number = if cell.kind == CellKind::Text { places[cell.text] } else { cell.number };
            ranked.push(Cell { number, ..cell });
        }
        *keys[place] = ranked;
    }
}

/// A topological sort. It gives `None` if the pairs contradict each other.
fn places<'a>(
    texts: impl Iterator<Item = &'a str>,
    pairs: impl Iterator<Item = (&'a str, &'a str)>,
) -> Option<BTreeMap<&'a str, i128>> {
    let pairs: BTreeSet<(&str, &str)> = pairs.filter(|pair| pair.0 != pair.1).collect();
    let mut waiting_for: BTreeMap<&str, usize> = texts.map(|text| (text, 0)).collect();
    pairs.iter().for_each(|pair| *waiting_for.entry(pair.1).or_default() += 1);
    let free = waiting_for.iter().filter(|(_, count)| **count == 0);
    let mut ready: BTreeSet<&str> = free.map(|(text, _)| *text).collect();
    let mut places: BTreeMap<&str, i128> = BTreeMap::new();
    while let Some(text) = ready.pop_first() {
        places.insert(text, places.len() as i128);
        for &(_, after) in pairs.range((text, "")..).take_while(|pair| pair.0 == text) {
            let count = waiting_for.get_mut(after)?;
            *count -= 1;
            ready.extend((*count == 0).then_some(after));
        }
    }
    (places.len() == waiting_for.len()).then_some(places)
}
