//! Whole numbers, which spreadsheets and other programs may write as `1.0` or `1e4`.

use serde::de::Error;
use serde::{Deserialize, Deserializer};
use serde_json::Number;

/// The whole number from 0 up that `text` is.
pub fn whole_number(text: &str) -> Option<u64> {
    text.parse().ok().or_else(|| as_whole(text.parse().ok()?))
}

/// `number`, if it is whole and none of its digits can have been lost.
pub(crate) fn as_whole(number: f64) -> Option<u64> {
    let is_exact = number.is_sign_positive() && number < (1_u64 << 53) as f64;
    (is_exact && number.fract() == 0.0).then_some(number as u64)
}

/// Reads a field that must be whole.
pub(crate) fn whole<'de, D: Deserializer<'de>>(input: D) -> Result<u64, D::Error> {
    let number = Number::deserialize(input).ok();
    let whole = number.and_then(|number| number.as_u64().or(as_whole(number.as_f64()?)));
    whole.ok_or_else(|| D::Error::custom("expected a whole number, from 0 up"))
}

/// Reads a field that must be whole or null.
pub(crate) fn some_whole<'de, D: Deserializer<'de>>(input: D) -> Result<Option<u64>, D::Error> {
    #[derive(Deserialize)]
    #[serde(transparent)]
    struct Whole(#[serde(deserialize_with = "whole")] u64);
    Ok(Option::<Whole>::deserialize(input)?.map(|Whole(number)| number))
}
