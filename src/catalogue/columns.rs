//! Encodes the model's types as query parameters, and decodes them from columns.

use sqlx::{
    Decode, Encode, Postgres, Type,
    encode::IsNull,
    error::BoxDynError,
    postgres::{PgArgumentBuffer, PgHasArrayType, PgTypeInfo, PgValueRef, types::PgRange},
};

use super::{
    acts::Origin, ingests::IngestStatus, screening_edits::EditTopic, version_diffs::Difference,
};
use crate::{
    access::{DiffEntryKind, Level, PathChangeKind, PositionRanges, Replaces, Role},
    model::{
        AccessionId, Cause, CopyPurpose, Digest, EntryId, EntryKind, EventKind, EventOutcome,
        LeftOut, Place, ProblemKind, RawPath, Recipe, Reference, VersionId,
    },
    screen::finding::Layer,
};

/// Stores `$name` as the type `$plain`, converting with `$encode` and `$decode`. The `terms:` form
/// stores each type as its text.
macro_rules! column {
    ($name:ty as $plain:ty, |$value:ident| $encode:expr, |$stored:ident| $decode:expr) => {
        impl Type<Postgres> for $name {
            fn type_info() -> PgTypeInfo {
                <$plain as Type<Postgres>>::type_info()
            }
        }

        impl PgHasArrayType for $name {
            fn array_type_info() -> PgTypeInfo {
                <$plain as PgHasArrayType>::array_type_info()
            }
        }

        impl Encode<'_, Postgres> for $name {
            fn encode_by_ref(&self, buffer: &mut PgArgumentBuffer) -> Result<IsNull, BoxDynError> {
                let $value = self;
                <$plain as Encode<Postgres>>::encode($encode, buffer)
            }
        }

        impl Decode<'_, Postgres> for $name {
            fn decode(value: PgValueRef<'_>) -> Result<Self, BoxDynError> {
                let $stored = <$plain as Decode<Postgres>>::decode(value)?;
                Ok($decode)
            }
        }
    };
    (terms: $($name:ty),+) => {
        $(column!($name as &str, |term| term.as_str(), |text| text.parse()?);)+
    };
}

column!(AccessionId as i32, |id| id.0, |number| Self(number));
column!(VersionId as i32, |id| id.0, |number| Self(number));
column!(EntryId as &[u8], |id| &id.0[..], |bytes| Self(bytes.try_into()?));
column!(Digest as &[u8], |digest| &digest.0[..], |bytes| Self(bytes.try_into()?));
column!(RawPath as &[u8], |path| path.as_bytes(), |bytes| bytes.to_vec().into());
column!(Recipe as &str, |recipe| recipe.0.as_str(), |text| Self(text.to_owned()));
column!(terms: CopyPurpose, Reference, EntryKind, LeftOut, ProblemKind, Cause, Level, Role, Origin, IngestStatus);
column!(terms: Replaces, PathChangeKind, DiffEntryKind, EventKind, EventOutcome, Difference);
column!(terms: EditTopic, Layer, Place);

/// Bound as an `int4range[]`, since sqlx knows no multirange. Test a position with
/// `position <@ (SELECT int4multirange(VARIADIC $1))`, which is built once and binary-searched.
impl Type<Postgres> for PositionRanges {
    fn type_info() -> PgTypeInfo {
        <Vec<PgRange<i32>>>::type_info()
    }
}

impl Encode<'_, Postgres> for PositionRanges {
    fn encode_by_ref(&self, buffer: &mut PgArgumentBuffer) -> Result<IsNull, BoxDynError> {
        self.iter().map(PgRange::from).collect::<Vec<_>>().encode(buffer)
    }
}
