//! How bad /build may let the worst case get.

use std::borrow::Cow;
use std::str::FromStr;

use serde::de::MapAccess;
use utoipa::openapi::schema::AnyOfBuilder;
use utoipa::openapi::{ObjectBuilder, RefOr, Schema, Type};

use super::decimal::{Decimal, Number, Scale};
use super::findings::Path;
use super::problem::{Problem, Quoted, Refusal};
use super::read::{Read, Reader, record};
use super::scalars::Amount;
use crate::shop::{MAX_TICKS, Value};

#[derive(Clone, Copy, Debug)]
pub enum Guarantee {
    None,
    TolerancePercent(Decimal),
    WorstCase(Decimal),
}

record! {
    /// One of the two.
    Allowance {
        /// The worst case may be this share of the base's absolute value above it.
        #[schema(value_type = Option<Amount>)]
        tolerance_percent: Amount,
        /// The worst case may be this.
        #[schema(value_type = Option<Decimal>)]
        worst_case: Decimal,
    }
}

impl<'a> Read<'a> for Guarantee {
    const EXPECTED: &'static str = "{\"tolerance_percent\": …}, {\"worst_case\": …} or \"none\"";

    fn from_text(text: Cow<'a, str>, at: &Path, reader: &mut Reader) -> Option<Self> {
        if text == "none" { Some(Self::None) } else { reader.wrong_kind(at, Self::EXPECTED, Quoted(&text)) }
    }

    fn from_object<A: MapAccess<'a>>(object: A, at: &Path, reader: &mut Reader) -> Result<Option<Self>, A::Error> {
        let faults = reader.findings.fault_count();
        let allowance = Allowance::from_object(object, at, reader)?.unwrap_or_default();
        Ok(match (allowance.tolerance_percent, allowance.worst_case) {
            (Some(Amount(percent)), None) => Some(Self::TolerancePercent(percent)),
            (None, Some(worst_case)) => Some(Self::WorstCase(worst_case)),
            (Some(_), Some(_)) => reader.wrong_kind(at, Self::EXPECTED, "both"),
            (None, None) if reader.findings.fault_count() > faults => None,
            (None, None) => reader.wrong_kind(at, Self::EXPECTED, "empty"),
        })
    }
}

/// The command line's `--tolerance`.
impl FromStr for Guarantee {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match Decimal::parse(text.trim_end_matches('%')) {
            _ if text == "none" => Ok(Self::None),
            Ok((percent, _)) if !percent.is_negative() => Ok(Self::TolerancePercent(percent)),
            _ => Err("write a percentage from 0, or none"),
        }
    }
}

impl Guarantee {
    /// The limit for a base of this value: as it is answered, and in whole units of `scale`.
    pub fn limit(self, scale: Scale, base: Value) -> Result<Option<(Number, Value)>, Refusal> {
        let value = scale.number(base);
        let limit = match self {
            Self::None => return Ok(None),
            Self::WorstCase(limit) => limit.number(),
            Self::TolerancePercent(percent) => value.plus_percent(percent).ok_or_else(|| {
                let detail = format!("so large a share of {value} could overflow; for no limit, give \"none\"");
                Problem::invalid_at("/guarantee/tolerance_percent", detail)
            })?,
        };
        let ticks = scale.ticks_within(limit);
        if ticks < base.into() {
            let detail =
                format!("the worst case cannot be held to {limit}, since the base schedule's value is {value}");
            return Err(Problem::invalid_at("/guarantee/worst_case", detail));
        }
        Ok(Some((limit, ticks.min(MAX_TICKS.into()) as Value)))
    }
}

impl utoipa::PartialSchema for Guarantee {
    fn schema() -> RefOr<Schema> {
        let none = ObjectBuilder::new().schema_type(Type::String).enum_values(Some(["none"]));
        let description = "How bad the worst case may get. No worse than the base by default.";
        Schema::AnyOf(AnyOfBuilder::new().item(Allowance::schema()).item(none).description(Some(description)).build())
            .into()
    }
}

impl utoipa::ToSchema for Guarantee {
    fn schemas(schemas: &mut Vec<(String, RefOr<Schema>)>) {
        Allowance::schemas(schemas);
    }
}
