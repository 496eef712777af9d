//! How the model's values are bound to queries and read from rows.

use sqlx::{
    Decode, Encode, Postgres, Type,
    encode::IsNull,
    error::BoxDynError,
    postgres::{PgArgumentBuffer, PgHasArrayType, PgTypeInfo, PgValueRef, types::Oid},
};

use crate::{
    access::{Level, Role, Spans},
    model::{
        AccessionId, Cause, Digest, EntryId, EntryKind, LeftOut, ProblemKind, RawPath, Recipe,
        Reference, VersionId,
    },
};

/// Stores a type as the plain one that `encode` gives and `decode` takes.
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
    (words: $($name:ty),+) => {
        $(column!($name as &str, |term| term.as_str(), |text| text.parse()?);)+
    };
}

column!(AccessionId as i32, |id| id.0, |number| Self(number));
column!(VersionId as i32, |id| id.0, |number| Self(number));
column!(EntryId as &[u8], |id| &id.0[..], |bytes| Self(bytes.try_into()?));
column!(Digest as &[u8], |digest| &digest.0[..], |bytes| Self(bytes.try_into()?));
column!(RawPath as &[u8], |path| path.as_bytes(), |bytes| bytes.to_vec().into());
column!(Recipe as &str, |recipe| recipe.0.as_str(), |text| Self(text.to_owned()));
column!(words: Reference, EntryKind, LeftOut, ProblemKind, Cause, Level, Role, super::Origin, super::IngestStatus);

/// Bound as an `int4multirange`, which Postgres searches by halves: `position <@ $1`.
impl Type<Postgres> for Spans {
    fn type_info() -> PgTypeInfo {
        PgTypeInfo::with_oid(Oid(4451))
    }
}

impl Encode<'_, Postgres> for Spans {
    fn encode_by_ref(&self, buffer: &mut PgArgumentBuffer) -> Result<IsNull, BoxDynError> {
        const LOWER_BOUND_INCLUDED: u8 = 2;
        buffer.extend(i32::try_from(self.iter().count())?.to_be_bytes());
        for span in self.iter() {
            buffer.extend(17_i32.to_be_bytes());
            buffer.push(LOWER_BOUND_INCLUDED);
            for bound in [*span.start(), span.end().saturating_add(1)] {
                buffer.extend(4_i32.to_be_bytes());
                buffer.extend(bound.to_be_bytes());
            }
        }
        Ok(IsNull::No)
    }
}
