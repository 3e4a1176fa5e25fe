//! Finds out what a type's `Deserialize` asks for at one place, by leading it there.
//!
//! Each place gets a run of its own, which is abandoned on arrival. So a type that rejects made-up
//! values, as a date does, hides at most what follows it in the same tuple or std map.
//!
//! The names of the kinds and places are part of stored format 1, and must never change.

use std::any::type_name;
use std::cell::{Cell, RefCell};
use std::fmt;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use serde::de::value::{Error, StrDeserializer};
use serde::de::{
    Deserialize, DeserializeOwned, DeserializeSeed, Deserializer, EnumAccess, Error as _, Expected,
    MapAccess, SeqAccess, VariantAccess, Visitor,
};

use super::made_up::TextChoices;
use crate::known_types::Known;
use crate::known_types::derived_key::is_derived_key;
use crate::known_types::written::Written;
use crate::serde_adapter::decimal;
use crate::stored_form::{PLACEHOLDER, STATE_PREFIX};

/// Tried in turn, where a string must be made up to get past it.
pub(super) const STRINGS: [&str; 6] = [
    "1",
    "1970-01-01",
    "1970-01-01T00:00:00Z",
    "1970-01-01T00:00:00",
    "00:00:00",
    "http://localhost/",
];

/// Bounds a made-up value of an enum whose first variant holds the enum.
const MAX_MADE_UP_DEPTH: usize = 32;

pub(crate) const FLATTENED: &str = "identifier";

/// The kind of a type that takes any value. It is never stored.
pub(crate) const ANY: &str = "any";

/// What is at a place.
pub(crate) struct Traced {
    pub(crate) kind: String,
    /// The label of each place inside it.
    pub(crate) children: Vec<String>,
    pub(crate) nil: Nil,
    pub(crate) record: Option<Record>,
    /// Whether this is a `Decimal` that, left to itself, asks for a float.
    pub(crate) was_float: bool,
    /// Which date or decimal this is, if it is read from text.
    #[cfg_attr(not(feature = "arrow-60"), allow(dead_code))]
    pub(crate) known: Option<Known>,
    /// What such a text stands for, if it goes to that type's own visitor.
    #[cfg_attr(not(feature = "arrow-60"), allow(dead_code))]
    pub(crate) written: Option<Written>,
}

/// A type that could gain a field: its name, and its fields or their number.
#[derive(Clone, Copy)]
pub(crate) enum Record {
    Named(&'static str, Names),
    Numbered(&'static str, usize),
}

/// Whether a value is stored as MessagePack's nil.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Nil {
    Never,
    Always,
    Optional,
    AsInside,
}

/// What is at the end of `route`, a list of child indices. `None` if that cannot be known, or if
/// it is a type that is inside itself.
pub(super) fn trace<A: DeserializeOwned>(route: &[usize]) -> Option<Traced> {
    STRINGS.into_iter().find_map(|string| Trace::new(None, None).to::<A>(route, string))
}

/// As [`trace`], for the form that a type has in a format that people read.
#[cfg(feature = "arrow-60")]
pub(crate) fn trace_readable<'de, A: Deserialize<'de>>(route: &[usize]) -> Option<Traced> {
    TextChoices::search(|choices| Trace::new(None, Some(choices)).to::<A>(route, STRINGS[0]))
}

/// The names under which the struct at the end of `route` writes its fields, each with its place in `names`.
///
/// Serde lists a field's aliases beside its name, in the order of the alphabet. They all give the same
/// key, and the field's own name is the one in the complaint when that key comes twice.
#[cfg(feature = "arrow-60")]
pub(crate) fn own_names<'de, A: Deserialize<'de>>(
    route: &[usize],
    names: Names,
) -> Vec<(usize, &'static str)> {
    let offer = |name: &'static str, value: Option<&'static str>, choices: &TextChoices| -> Trial {
        let trial = Trial::new(Some([name; 2]), vec![value]);
        Trace::new(Some(&trial), Some(choices)).to::<A>(route, STRINGS[0]);
        trial
    };
    let key =
        |name: &'static str| TextChoices::search(|choices| offer(name, None, choices).key.get());
    let listed: Vec<(usize, &str)> = names.iter().copied().enumerate().collect();
    let fields = listed.chunk_by(|a, b| key(a.1).is_some_and(|own| Some(own) == key(b.1)));
    let own_name = |field: &[(usize, &'static str)]| -> (usize, &'static str) {
        let (index, first) = field[0];
        let repeated =
            |choices: &TextChoices| offer(first, Some(STRINGS[0]), choices).repeated.get();
        // A made-up value runs the field's own code, so only a field with aliases is given one.
        let own: Option<&str> = if field.len() > 1 { TextChoices::search(repeated) } else { None };
        (index, own.unwrap_or(first))
    };
    fields.map(own_name).collect()
}

/// Gives the members of `trial` to the struct or tuple at the end of `route`.
pub(super) fn try_members<A: DeserializeOwned>(route: &[usize], trial: &Trial) {
    STRINGS.into_iter().find_map(|string| Trace::new(Some(trial), None).to::<A>(route, string));
}

struct Trace<'a> {
    trial: Option<&'a Trial>,
    /// Only a readable format has these. A stored shape must not depend on their list of texts.
    choices: Option<&'a TextChoices>,
    /// The Rust types on the route. Their names are compared with each other and never stored.
    enclosing: RefCell<Vec<&'static str>>,
    found: RefCell<Option<Traced>>,
}

impl<'a> Trace<'a> {
    fn new(trial: Option<&'a Trial>, choices: Option<&'a TextChoices>) -> Self {
        Self { trial, choices, enclosing: RefCell::default(), found: RefCell::default() }
    }

    fn is_readable(&self) -> bool {
        self.choices.is_some()
    }

    fn to<'de, A: Deserialize<'de>>(self, route: &[usize], string: &'static str) -> Option<Traced> {
        // It always fails, on arrival or before.
        let _ = A::deserialize(Tracer { run: &self, route: Some(route), depth: 0, string });
        self.found.into_inner()
    }
}

#[derive(Clone, Copy)]
struct Tracer<'a> {
    run: &'a Trace<'a>,
    /// The way on from here, or `None` off the route, where any value will do.
    route: Option<&'a [usize]>,
    depth: usize,
    /// What a type that asks for text is given.
    string: &'static str,
}

fn stop() -> Error {
    Error::custom("")
}

fn node(
    kind: impl Into<String>,
    children: impl IntoIterator<Item = impl Into<String>>,
    nil: Nil,
) -> Traced {
    Traced {
        kind: kind.into(),
        children: children.into_iter().map(Into::into).collect(),
        nil,
        record: None,
        was_float: false,
        known: None,
        written: None,
    }
}

/// A value with no members, which goes to the visitor `V`.
fn value_for<'de, V: Visitor<'de>>(kind: &str) -> Traced {
    let crate_of = |name: &'static str| name.trim_start_matches('<').split("::").next();
    let value: &str = type_name::<V::Value>();
    let is_own: bool = crate_of(type_name::<V>()) == crate_of(value);
    let written: Option<Written> = Written::named(value).filter(|_| is_own);
    Traced { known: Known::of_visitor::<V>(), written, ..node(kind, [""; 0], Nil::Never) }
}

fn numbered(name: &'static str, len: usize) -> Traced {
    let node =
        node(numbered_kind(name, len), (0..len).map(|index| format!(".{index}")), Nil::Never);
    Traced { record: Some(Record::Numbered(name, len)), ..node }
}

pub(super) fn numbered_kind(name: &str, len: usize) -> String {
    format!("{name} of {len}")
}

impl Tracer<'_> {
    /// Ends the run if this is the place. Otherwise gives the child that is on the route, if any.
    fn arrive(self, describe: impl FnOnce() -> Traced) -> Result<Option<usize>, Error> {
        match self.route {
            Some([]) => {
                self.run.found.replace(Some(describe()));
                Err(stop())
            }
            Some([next, ..]) => Ok(Some(*next)),
            None if self.depth > MAX_MADE_UP_DEPTH => Err(stop()),
            None => Ok(None),
        }
    }

    /// As `arrive`, for a type with a name, which could be inside itself.
    fn arrive_at<T>(self, describe: impl FnOnce() -> Traced) -> Result<Option<usize>, Error> {
        if self.route.is_some() {
            let mut enclosing = self.run.enclosing.borrow_mut();
            if enclosing.contains(&type_name::<T>()) {
                return Err(stop());
            }
            enclosing.push(type_name::<T>());
        }
        self.arrive(describe)
    }

    /// Hands back the visitor, unless this is the place of a trial, which ends the run.
    fn unless_tried<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V, Error> {
        let (Some([]), Some(trial)) = (self.route, self.run.trial) else { return Ok(visitor) };
        Offer { trial, tracer: Self { route: None, depth: 0, ..self } }.run(visitor);
        self.leaf("", Nil::Never).and(Err(stop()))
    }

    fn leaf(self, kind: &str, nil: Nil) -> Result<(), Error> {
        self.arrive(|| node(kind, [""; 0], nil)).map(drop)
    }

    /// Gives a struct only the field that is `on_route`, or made-up values for all.
    fn visit_fields<'de, V: Visitor<'de>>(
        self,
        on_route: Option<usize>,
        fields: Names,
        visitor: V,
    ) -> Result<V::Value, Error> {
        match on_route {
            Some(index) => visitor.visit_map(Named::new(self, fields, index)?),
            None => visitor.visit_seq(Children { parent: self, indices: 0..fields.len() }),
        }
    }

    /// Runs the code of the member at `index`, whose tracer this is.
    fn member<'de, S: DeserializeSeed<'de>>(
        self,
        index: usize,
        seed: S,
    ) -> Result<S::Value, Error> {
        let (None, Some(choices)) = (self.route, self.run.choices) else {
            return seed.deserialize(self);
        };
        let member: (&str, usize) = (type_name::<S::Value>(), index);
        let string: &str = choices.text_for(member).unwrap_or(self.string);
        let made = seed.deserialize(Self { string, ..self });
        choices.note(member, made.is_err());
        made
    }

    fn child(self, index: usize) -> Self {
        let route = self.route.and_then(<[usize]>::split_first).filter(|(next, _)| **next == index);
        Self {
            route: route.map(|(_, rest)| rest),
            depth: if self.route.is_some() { 0 } else { self.depth + 1 },
            ..self
        }
    }
}

macro_rules! scalars {
    ($($method:ident $kind:literal $visit:ident($value:expr);)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            self.leaf($kind, Nil::Never)?;
            visitor.$visit($value)
        }
    )*};
}

impl<'de> Deserializer<'de> for Tracer<'_> {
    type Error = Error;

    scalars! {
        deserialize_bool "bool" visit_bool(false); deserialize_char "char" visit_char('1');
        deserialize_i8 "i8" visit_i8(1); deserialize_i16 "i16" visit_i16(1);
        deserialize_i32 "i32" visit_i32(1); deserialize_i64 "i64" visit_i64(1);
        deserialize_u8 "u8" visit_u8(1); deserialize_u16 "u16" visit_u16(1);
        deserialize_u32 "u32" visit_u32(1); deserialize_u64 "u64" visit_u64(1);
        deserialize_i128 "i128" visit_i128(1); deserialize_u128 "u128" visit_u128(1);
        deserialize_f32 "f32" visit_f32(1.0);
        deserialize_bytes "bytes" visit_borrowed_bytes(&[1; 16]); deserialize_byte_buf "bytes" visit_bytes(&[1; 16]);
    }

    serde::forward_to_deserialize_any!(ignored_any);

    /// With some features of its crate, a `Decimal` asks for a float.
    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.arrive(|| value_for::<V>("f64"))?;
        visitor.visit_f64(1.0)
    }

    /// Only a struct with a flattened field asks a map for identifiers.
    fn deserialize_identifier<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Error> {
        self.leaf(FLATTENED, Nil::Never)?;
        Err(stop())
    }

    /// A type that takes anything has no stored shape.
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        if self.run.is_readable() {
            self.arrive(|| value_for::<V>(ANY))?;
        }
        if self.route.is_some() { Err(stop()) } else { visitor.visit_str(self.string) }
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let was_float = decimal::is::<V::Value>() && decimal::asks_for_a_float();
        self.arrive(|| Traced { was_float, ..value_for::<V>("string") })?;
        visitor.visit_borrowed_str(self.string)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.deserialize_str(visitor)
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.leaf("()", Nil::Always)?;
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.leaf(name, Nil::Never)?;
        visitor.visit_unit()
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.arrive(|| node("Option", ["?"], Nil::Optional))? {
            Some(_) => visitor.visit_some(self.child(0)),
            None => visitor.visit_none(),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        let expected = (&visitor as &dyn Expected).to_string();
        let Some(state) = expected.strip_prefix(STATE_PREFIX) else {
            self.arrive_at::<V::Value>(|| node(name, [".0"], Nil::AsInside))?;
            return visitor.visit_newtype_struct(self.child(0));
        };
        match self.arrive(|| node(state, [".0"], Nil::Never))? {
            Some(_) => visitor.visit_some(self.child(0)),
            None => visitor.visit_char(PLACEHOLDER),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let len = self.arrive(|| node("list", ["[]"], Nil::Never))?.map_or(0, |_| 1);
        visitor.visit_seq(Children { parent: self, indices: 0..len })
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let len = self.arrive(|| node("map", [".key", ".value"], Nil::Never))?.map_or(0, |_| 2);
        visitor.visit_map(Children { parent: self, indices: 0..len })
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, Error> {
        let visitor = self.unless_tried(visitor)?;
        self.arrive(|| numbered("tuple", len))?;
        visitor.visit_seq(Children { parent: self, indices: 0..len })
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        len: usize,
        visitor: V,
    ) -> Result<V::Value, Error> {
        let visitor = self.unless_tried(visitor)?;
        self.arrive_at::<V::Value>(|| numbered(name, len))?;
        visitor.visit_seq(Children { parent: self, indices: 0..len })
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: Names,
        visitor: V,
    ) -> Result<V::Value, Error> {
        let visitor = self.unless_tried(visitor)?;
        self.visit_fields(self.arrive_at::<V::Value>(|| named(name, fields))?, fields, visitor)
    }

    /// The variants are not part of the kind, since they are stored by name and one may be added.
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: Names,
        visitor: V,
    ) -> Result<V::Value, Error> {
        let labels = variants.iter().map(|variant| format!("::{variant}"));
        let index =
            self.arrive_at::<V::Value>(|| node(format!("enum {name}"), labels, Nil::Never))?;
        visitor.visit_enum(Named::new(self, variants, index.unwrap_or(0))?)
    }

    fn is_human_readable(&self) -> bool {
        self.run.is_readable()
    }
}

pub(crate) type Names = &'static [&'static str];

fn named(name: &'static str, fields: Names) -> Traced {
    let labels = fields.iter().map(|field| format!(".{field}"));
    Traced {
        record: Some(Record::Named(name, fields)),
        ..node(named_kind(name, fields), labels, Nil::Never)
    }
}

/// Fields are stored by name, so their order is no part of the shape.
pub(super) fn named_kind(name: &str, fields: &[&str]) -> String {
    let mut sorted = fields.to_vec();
    sorted.sort_unstable();
    format!("{name} {{ {} }}", sorted.join(", "))
}

/// The children of a list or a tuple in turn, or the key and the value of a map.
struct Children<'a> {
    parent: Tracer<'a>,
    indices: std::ops::Range<usize>,
}

impl<'de> SeqAccess<'de> for Children<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        self.indices.next().map(|index| self.parent.child(index).member(index, seed)).transpose()
    }
}

impl<'de> MapAccess<'de> for Children<'_> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        self.next_element_seed(seed)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Error> {
        self.next_element_seed(seed)?.ok_or_else(stop)
    }

    /// The way to a value needs no key, which its type might refuse. Stored shapes were fixed without this.
    fn next_entry_seed<K: DeserializeSeed<'de>, V: DeserializeSeed<'de>>(
        &mut self,
        key: K,
        value: V,
    ) -> Result<Option<(K::Value, V::Value)>, Error> {
        let to_value: Tracer<'_> = self.parent.child(1);
        if to_value.route.is_some() && to_value.run.is_readable() {
            return value.deserialize(to_value).and(Err(stop()));
        }
        let Some(key) = self.next_key_seed(key)? else { return Ok(None) };
        Ok(Some((key, self.next_value_seed(value)?)))
    }
}

/// One field of a struct, or one variant of an enum.
struct Named<'a> {
    name: Option<&'static str>,
    value: Tracer<'a>,
}

impl<'a> Named<'a> {
    fn new(parent: Tracer<'a>, names: Names, index: usize) -> Result<Self, Error> {
        Ok(Self { name: Some(names.get(index).ok_or_else(stop)?), value: parent.child(index) })
    }
}

impl<'de> MapAccess<'de> for Named<'_> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        self.name.take().map(|name| seed.deserialize(StrDeserializer::new(name))).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Error> {
        seed.deserialize(self.value)
    }
}

impl<'de, 'a> EnumAccess<'de> for Named<'a> {
    type Error = Error;
    type Variant = Tracer<'a>;

    fn variant_seed<S: DeserializeSeed<'de>>(
        mut self,
        seed: S,
    ) -> Result<(S::Value, Tracer<'a>), Error> {
        Ok((self.next_key_seed(seed)?.ok_or_else(stop)?, self.value))
    }
}

impl<'de> VariantAccess<'de> for Tracer<'_> {
    type Error = Error;

    fn unit_variant(self) -> Result<(), Error> {
        self.leaf("variant", Nil::Never)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Error> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, Error> {
        self.deserialize_tuple(len, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: Names, visitor: V) -> Result<V::Value, Error> {
        let visitor = self.unless_tried(visitor)?;
        self.visit_fields(self.arrive(|| named("variant", fields))?, fields, visitor)
    }
}

/// Members to offer a visitor, and how far it got with them.
pub(super) struct Trial {
    /// With these it is offered a map, and otherwise a list.
    names: Option<[&'static str; 2]>,
    /// What each value is made up from, or `None` to leave it out.
    values: Vec<Option<&'static str>>,
    pub(super) keys: Cell<usize>,
    pub(super) asked: Cell<usize>,
    pub(super) succeeded: Cell<bool>,
    /// Stands for the field that a derived struct took the last name for.
    key: Cell<Option<u64>>,
    /// The field that it says was given twice.
    repeated: Cell<Option<&'static str>>,
}

impl Trial {
    pub(super) fn new(names: Option<[&'static str; 2]>, values: Vec<Option<&'static str>>) -> Self {
        Self {
            names,
            values,
            keys: Cell::new(0),
            asked: Cell::new(0),
            succeeded: Cell::new(false),
            key: Cell::new(None),
            repeated: Cell::new(None),
        }
    }
}

/// A trial under way, with the tracer that makes up its values.
#[derive(Clone, Copy)]
struct Offer<'a> {
    trial: &'a Trial,
    tracer: Tracer<'a>,
}

impl Offer<'_> {
    fn run<'de>(self, visitor: impl Visitor<'de>) {
        let succeeded: bool = match self.trial.names {
            Some(_) => visitor
                .visit_map(self)
                .map_err(|refusal| self.trial.repeated.set(refusal.0))
                .is_ok(),
            None => visitor.visit_seq(self).is_ok(),
        };
        self.trial.succeeded.set(succeeded);
    }
}

impl<'de> SeqAccess<'de> for Offer<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        let index: usize = self.trial.asked.replace(self.trial.asked.get() + 1);
        let string: Option<&str> = self.trial.values.get(index).copied().flatten();
        string.map(|string| Tracer { string, ..self.tracer }.member(index, seed)).transpose()
    }
}

impl<'de> MapAccess<'de> for Offer<'_> {
    type Error = TrialRefusal;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, TrialRefusal> {
        let Trial { names, keys, .. } = self.trial;
        let name = names.iter().flatten().nth(keys.replace(keys.get() + 1));
        let key = name.map(|name| seed.deserialize(StrDeserializer::new(name))).transpose();
        // A key of any other type need not be an enum, and then all keys would look alike.
        if let (Ok(Some(key)), true) = (&key, is_derived_key::<S::Value>()) {
            let hasher = BuildHasherDefault::<DefaultHasher>::default();
            self.trial.key.set(Some(hasher.hash_one(std::mem::discriminant(key))));
        }
        key
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<S::Value, TrialRefusal> {
        self.next_element_seed(seed).ok().flatten().ok_or(TrialRefusal(None))
    }
}

/// Why a struct refused a trial's map. It has the field's name if that was given twice.
#[derive(Debug)]
struct TrialRefusal(Option<&'static str>);

impl fmt::Display for TrialRefusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the made-up members were refused")
    }
}

impl std::error::Error for TrialRefusal {}

impl serde::de::Error for TrialRefusal {
    fn custom<T: fmt::Display>(_: T) -> Self {
        Self(None)
    }

    fn duplicate_field(name: &'static str) -> Self {
        Self(Some(name))
    }
}
