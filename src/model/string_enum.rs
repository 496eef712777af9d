//! Macros that give a value one string form, shared by the command line, JSON and the database.

/// A string that matches no variant of a `string_enum!`.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{found:?} is not one of: {}", expected.join(", "))]
pub struct UnknownTermError {
    pub found: String,
    pub expected: &'static [&'static str],
}

/// Implements `Serialize`, `Deserialize` and `TryFrom<String>` through `Display` and `FromStr`.
macro_rules! serde_as_string {
    ($name:ident) => {
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(
                &self,
                serializer: S,
            ) -> std::result::Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(
                deserializer: D,
            ) -> std::result::Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
            }
        }

        impl TryFrom<String> for $name {
            type Error = <$name as std::str::FromStr>::Err;

            fn try_from(
                text: String,
            ) -> std::result::Result<Self, <$name as std::str::FromStr>::Err> {
                text.parse()
            }
        }
    };
}

/// Declares an enum with one fixed string for each variant. Parsing ignores ASCII case and
/// surrounding whitespace.
macro_rules! string_enum {
    ($(#[$doc:meta])* $vis:vis enum $name:ident {
        $($(#[$variant_doc:meta])* $variant:ident = $word:literal,)+
    }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $vis enum $name {
            $($(#[$variant_doc])* $variant,)+
        }

        impl $name {
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];

            pub const fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)+
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.as_str())
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::model::UnknownTermError;

            fn from_str(text: &str) -> std::result::Result<Self, $crate::model::UnknownTermError> {
                let word = text.trim();
                let variant = Self::ALL.iter().find(|term| term.as_str().eq_ignore_ascii_case(word));
                variant.copied().ok_or_else(|| $crate::model::UnknownTermError {
                    found: text.to_owned(),
                    expected: &[$($word),+],
                })
            }
        }

        $crate::model::serde_as_string!($name);
    };
}

pub(crate) use serde_as_string;
pub(crate) use string_enum;
