//! One spelling for each value, shared by the command line, JSON and the database.

/// A word that is not in a closed vocabulary.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{found:?} is not one of: {}", expected.join(", "))]
pub struct UnknownTerm {
    pub found: String,
    pub expected: &'static [&'static str],
}

/// Makes a type with `Display` and `FromStr` a string in JSON.
macro_rules! textual {
    ($name:ident) => {
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(
                &self,
                to: S,
            ) -> std::result::Result<S::Ok, S::Error> {
                to.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(
                from: D,
            ) -> std::result::Result<Self, D::Error> {
                String::deserialize(from)?.parse().map_err(serde::de::Error::custom)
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

/// Declares an enum whose variants each have one fixed word.
macro_rules! terms {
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
            type Err = $crate::model::UnknownTerm;

            fn from_str(text: &str) -> std::result::Result<Self, $crate::model::UnknownTerm> {
                let word = text.trim();
                let found = Self::ALL.iter().find(|term| term.as_str().eq_ignore_ascii_case(word));
                found.copied().ok_or_else(|| $crate::model::UnknownTerm {
                    found: text.to_owned(),
                    expected: &[$($word),+],
                })
            }
        }

        $crate::model::textual!($name);
    };
}

pub(crate) use terms;
pub(crate) use textual;
