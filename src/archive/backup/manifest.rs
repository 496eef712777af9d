//! What a backup says about itself. These types are stored as JSON: a field may be added, with a
//! default, but never renamed.

use anyhow::{Context, Result, ensure};
use chrono::{DateTime, Utc};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use super::files::BackupFile;
use crate::{
    catalogue::backup::{Sequence, Table},
    model::{Digest, Reference, StoreId, string_enum},
    store::StoreKey,
};

/// Raise it when an older release could no longer restore a backup rightly.
const FORMAT: u64 = 1;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Manifest {
    #[serde(flatten)]
    pub summary: BackupSummary,
    /// What the store's marker holds. `None` for a catalogue from before there were markers.
    pub store_id: Option<StoreId>,
    pub tables: Vec<TableDump>,
    pub sequences: Vec<Sequence>,
    /// Compressed, with an [`ObjectRecord`] on each line.
    pub object_list: BackupFile,
}

/// The part of the manifest that commands print.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct BackupSummary {
    /// The moment whose catalogue it holds.
    pub created: DateTime<Utc>,
    pub fonds_version: String,
    pub postgres_version: String,
    pub last_migration: i64,
    pub accessions: u64,
    pub objects: u64,
    /// Of the objects.
    pub bytes: u64,
    /// Distinct files of which it has no copy, so that their sources need a backup of their own.
    pub not_copied: u64,
    /// Whether it has every object that the catalogue names, undamaged.
    pub whole: bool,
    pub problems: Vec<ObjectProblem>,
}

/// An object that the catalogue names, and that the store did not have as it should.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct ObjectProblem {
    pub key: String,
    pub kind: ObjectProblemKind,
    /// Whether the backup has a good one, from an earlier run into its folder.
    pub kept: bool,
    /// With `path`, one of the files that it belongs to.
    pub reference: Option<Reference>,
    pub path: Option<String>,
}

string_enum! {
    pub(crate) enum ObjectProblemKind {
        Missing = "missing",
        /// A copy whose bytes do not have the original's digest.
        Damaged = "damaged",
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct TableDump {
    #[serde(flatten)]
    pub table: Table,
    pub rows: u64,
    /// Compressed.
    pub file: BackupFile,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct ObjectRecord {
    #[serde(serialize_with = "write_key", deserialize_with = "read_key")]
    pub key: StoreKey,
    /// When the store's object was written.
    pub modified: DateTime<Utc>,
    #[serde(flatten)]
    pub file: BackupFile,
}

impl ObjectRecord {
    /// The content that it is a copy of. `None` for a preview.
    pub fn original_of(&self) -> Option<Digest> {
        self.key.digest().filter(|&content| self.key == StoreKey::original(content))
    }

    pub fn is_damaged(&self) -> bool {
        self.original_of().is_some_and(|content| content != self.file.sha256)
    }
}

fn write_key<S: Serializer>(key: &StoreKey, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(key)
}

fn read_key<'de, D: Deserializer<'de>>(deserializer: D) -> Result<StoreKey, D::Error> {
    let parsed = StoreKey::parse(&String::deserialize(deserializer)?);
    parsed.map(|(_, key)| key).ok_or_else(|| serde::de::Error::custom("not the key of an object"))
}

impl Manifest {
    /// The checksum is of the compact JSON of all other fields.
    pub fn to_json(&self) -> Result<Vec<u8>> {
        let mut fields = serde_json::Map::from_iter([("format".into(), FORMAT.into())]);
        fields
            .extend(serde_json::from_value::<serde_json::Map<_, _>>(serde_json::to_value(self)?)?);
        let checksum = Digest::of(&serde_json::to_vec(&fields)?);
        fields.insert("checksum".into(), checksum.to_string().into());
        Ok(serde_json::to_vec_pretty(&fields)?)
    }

    pub fn from_json(json: &[u8]) -> Result<Self> {
        let message = "it is damaged, or not that of a fonds backup";
        let mut fields: serde_json::Map<_, _> = serde_json::from_slice(json).context(message)?;
        let format = fields.get("format").and_then(Value::as_u64).context(message)?;
        ensure!(format <= FORMAT, "it was written by a newer fonds: upgrade this one");
        let stated = fields.shift_remove("checksum").context(message)?;
        let checksum = Digest::of(&serde_json::to_vec(&fields)?);
        ensure!(stated == checksum.to_string(), "it is damaged: its checksum does not match");
        serde_json::from_value(fields.into()).context(message)
    }

    /// The files of the catalogue and of the list of objects.
    pub fn own_files(&self) -> impl Iterator<Item = BackupFile> {
        self.tables.iter().map(|dump| dump.file).chain([self.object_list])
    }
}
