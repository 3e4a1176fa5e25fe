//! Gives the leading columns their names.

use super::column::CellColumn;
use super::heading::{Claim, Heading};
use super::part::{Figure, Key, KeyRole, Part};
use super::{Table, TableError};

impl Table {
    /// Names the leading columns. In a struct with `table` they are otherwise named after their `by`, and
    /// elsewhere `key`, or `key1`, `key2` and so on. A histogram's `from` and `to` keep their names.
    ///
    /// With several parts, use [`keys_of`](Self::keys_of). This method hands out its names to one part
    /// after another, so `["city", "from", "to"]` names a map by city and then a map by route. But an
    /// empty map does not show how many keys it has: it takes the names that the others leave, and a
    /// part between two empty maps may stay unnamed.
    pub fn keys(mut self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        let all = self.parts.iter().flat_map(|part| part.keys.iter().chain(&part.hidden_keys));
        let all = all.filter(|key| key.role != KeyRole::Edge);
        let mut all: Vec<(usize, bool)> = all.map(|key| (key.number, key.is_guess)).collect();
        all.sort_unstable();
        all.dedup();
        // An empty map is guessed to have one key, but its key may be a tuple. Surplus names are taken to belong to
        // such maps: keys before the first guess count from the start of `names`, and keys after the last guess
        // count from its end. For the keys in between, the name cannot be known.
        let surplus = names.len().saturating_sub(all.len());
        let guesses = all.iter().position(|key| key.1).zip(all.iter().rposition(|key| key.1));
        for key in self.parts.iter_mut().flat_map(|part| &mut part.keys) {
            let Ok(place) = all.binary_search_by_key(&key.number, |known| known.0) else {
                continue;
            };
            let name = match guesses.filter(|_| surplus > 0) {
                Some((_, last)) if place > last => names.get(place + surplus),
                Some((first, _)) if place > first => None,
                _ => names.get(place),
            };
            name.inspect(|name| key.rename(name));
        }
        // If the only guess is the very last key, the surplus names are all its own, so each gets a column.
        if let Some(last) = self.parts.last_mut()
            && guesses.is_some_and(|(first, _)| {
                last.keys.last().is_some_and(|key| key.number == all[first].0)
                    && first + 1 == all.len()
            })
        {
            let more = names.into_iter().skip(all.len()).zip(all[all.len() - 1].0 + 1..);
            last.keys
                .extend(more.map(|(name, number)| Key { name: Some(name), ..Key::guess(number) }));
        }
        self
    }

    /// Names all the keys of one part. A key that it shares with an enclosing part is renamed there too.
    ///
    /// The part exists afterwards even if its collection is empty, so the table has the same parts whatever the
    /// data.
    ///
    /// ```
    /// use aggregate::{Table, prelude::*};
    ///
    /// #[derive(Aggregate)]
    /// #[aggregate(sample = (&str, u16), table)]
    /// struct Hits {
    ///     #[aggregate(when = sample.1 >= 500, of = sample.1)]
    ///     errors: Frequencies<u16>,
    ///     #[aggregate(of = sample.0)]
    ///     routes: Frequencies<String>,
    /// }
    ///
    /// let table = Table::of(Hits::from_samples(&[("/", 200)]))?;
    /// let table = table.keys_of("errors", ["status"])?.keys_of("routes", ["route"])?;
    /// assert_eq!(table.to_string(), "status  errors\n\nroute  routes\n/           1");
    /// # Ok::<(), aggregate::TableError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no such part, or the number of names differs from its number of keys.
    pub fn keys_of(
        mut self,
        part: &str,
        names: impl IntoIterator<Item: Into<String>>,
    ) -> Result<Self, TableError> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        let place = match self.parts.iter().position(|own| own.title() == part) {
            Some(place) => place,
            None => self.reveal(part).ok_or_else(|| self.no_part(part))?,
        };
        let (unused, keys) = (self.unused_key(), &mut self.parts[place].keys);
        // The map was empty, so only the number of names tells how many members its key has.
        if keys.last().is_some_and(|key| key.is_guess) {
            keys.extend((unused..).take(names.len().saturating_sub(keys.len())).map(Key::guess));
        }
        // A histogram's `from` and `to` may be named too, or left out.
        let own = keys.iter().filter(|key| key.role != KeyRole::Edge).count();
        if ![own, keys.len()].contains(&names.len()) {
            let named = names.len();
            return Err(TableError::new(format!(
                "the keys of {part:?} take {own} names, not {named}"
            )));
        }
        let numbers: Vec<usize> = keys.iter().map(|key| key.number).collect();
        for key in self.parts.iter_mut().flat_map(|part| &mut part.keys) {
            if let Some((_, name)) = numbers.iter().zip(&names).find(|named| *named.0 == key.number)
            {
                key.rename(name);
            }
        }
        Ok(self)
    }

    /// A number that no key has.
    fn unused_key(&self) -> usize {
        let all = self.parts.iter().flat_map(|part| part.keys.iter().chain(&part.hidden_keys));
        all.map(|key| key.number + 1).max().unwrap_or(0)
    }

    /// Adds the part for a collection that is empty in every row, and so was laid out as a figure or not at all.
    /// Returns the part's index.
    fn reveal(&mut self, name: &str) -> Option<usize> {
        let mut place = self.parts.iter().rposition(|part| part.may_hide_part(name))?;
        let (unused, outer) = (self.unused_key(), &mut self.parts[place]);
        let column = outer.path_to(name)?.to_owned();
        let mut keys: Vec<Key> = outer.keys.iter().map(|key| key.take([])).collect();
        let hidden = outer.hidden_keys.iter().position(|key| key.name.as_ref() == Some(&column));
        keys.push(Key::guess(
            hidden.map_or(unused, |hidden| outer.hidden_keys.remove(hidden).number),
        ));
        outer.figures.retain(|figure| figure.heading.name != column);
        // An outer part that is left with no figures is dropped, as the layout drops it when there is data.
        if outer.figures.is_empty() && outer.rows > 0 {
            self.parts.remove(place);
        } else {
            place += 1;
        }
        let figures = vec![Figure::new(Heading::new(name, Claim::Made), CellColumn::default())];
        self.parts.insert(place, Part { name: name.to_owned(), keys, figures, ..Part::default() });
        Some(place)
    }
}
