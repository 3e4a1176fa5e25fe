//! With its feature `arbitrary_precision`, `serde_json` passes each number as a struct of one string.

use serde::ser::{Error, Serialize, SerializeStruct, Serializer};

/// The name of that struct, and of its field.
pub(super) const NAME: &str = "$serde_json::private::Number";

/// A struct being written, which may be such a number.
pub(super) enum MaybeNumber<S, Fields> {
    Other(Fields),
    Number(S, String),
}

impl<S: Serializer, Fields> SerializeStruct for MaybeNumber<S, Fields>
where
    Fields: SerializeStruct<Ok = S::Ok, Error = S::Error>,
{
    type Ok = S::Ok;
    type Error = S::Error;

    #[inline]
    fn serialize_field<T: Serialize + ?Sized>(
        &mut self,
        key: &'static str,
        value: &T,
    ) -> Result<(), S::Error> {
        match self {
            Self::Other(fields) => fields.serialize_field(key, value),
            Self::Number(_, text) => {
                // The field is a string, but is known here only as `Serialize`. A round trip gets its text.
                let bytes = rmp_serde::to_vec(value).map_err(Error::custom)?;
                rmp_serde::from_slice(&bytes).map(|read| *text = read).map_err(Error::custom)
            }
        }
    }

    #[inline]
    fn end(self) -> Result<S::Ok, S::Error> {
        match self {
            Self::Other(fields) => fields.end(),
            Self::Number(serializer, text) => write(serializer, &text),
        }
    }
}

/// Writes the number as a build without that feature would, unless that would change its text.
fn write<S: Serializer>(serializer: S, text: &str) -> Result<S::Ok, S::Error> {
    let is_text = |written: String| written == text.replace("e+", "e");
    match (text.parse::<u64>(), text.parse::<i64>(), text.parse::<f64>()) {
        (Ok(number), ..) => serializer.serialize_u64(number),
        (_, Ok(number @ ..0), _) => serializer.serialize_i64(number),
        (.., Ok(number))
            if is_text(format!("{number:?}"))
                || is_text(format!("{number}")) && text.contains('.') =>
        {
            serializer.serialize_f64(number)
        }
        _ => {
            let mut fields = serializer.serialize_struct(NAME, 1)?;
            fields.serialize_field(NAME, text)?;
            fields.end()
        }
    }
}
