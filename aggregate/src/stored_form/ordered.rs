//! An order for the keys of a map that depends on nothing but the keys, which need not be `Ord`.

use serde::Serialize;

use super::Lossless;

/// Sorts the entries by the MessagePack bytes of their keys. For unsigned integers, and for strings of equal length,
/// that is their natural order.
pub(crate) fn by_key_bytes<'a, K: Serialize, V>(
    entries: impl ExactSizeIterator<Item = (&'a K, &'a V)>,
) -> Result<Vec<(&'a K, &'a V)>, rmp_serde::encode::Error> {
    let entries: Vec<(&K, &V)> = entries.collect();
    let (mut bytes, mut ends) = (Vec::<u8>::new(), Vec::<usize>::with_capacity(entries.len() + 1));
    ends.push(0);
    for (key, _) in &entries {
        Lossless::<_>(key).serialize(&mut rmp_serde::Serializer::new(&mut bytes))?;
        ends.push(bytes.len());
    }
    let key = |index: usize| &bytes[ends[index]..ends[index + 1]];
    let mut order: Vec<Ranked> =
        (0..entries.len()).map(|index| Ranked { word: 0, index }).collect();
    sort(&mut order, &key);
    Ok(order.into_iter().map(|ranked| entries[ranked.index]).collect())
}

#[derive(Clone, Copy)]
struct Ranked {
    word: u64,
    index: usize,
}

/// Sorts by eight bytes at a time, held beside each index, so that comparing chases no pointer.
fn sort<'a>(order: &mut [Ranked], key: &impl Fn(usize) -> &'a [u8]) {
    let mut pending: Vec<(&mut [Ranked], usize)> = vec![(order, 0)];
    while let Some((run, offset)) = pending.pop() {
        let mut any_left = false;
        for ranked in run.iter_mut() {
            let rest = key(ranked.index).get(offset..).unwrap_or_default();
            any_left |= rest.len() > 8;
            // A short rest is padded with zeros. That cannot make two different keys tie, because no MessagePack value
            // is a prefix of another.
            ranked.word = match rest.first_chunk() {
                Some(word) => u64::from_be_bytes(*word),
                None => rest
                    .iter()
                    .zip((0..8).rev())
                    .map(|(&byte, place)| u64::from(byte) << (8 * place))
                    .sum(),
            };
        }
        run.sort_unstable_by_key(|ranked| ranked.word);
        if any_left {
            let ties = run.chunk_by_mut(|a, b| a.word == b.word).filter(|tie| tie.len() > 1);
            pending.extend(ties.map(|tie| (tie, offset + 8)));
        }
    }
}
