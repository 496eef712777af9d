//! The `listings` table: metadata tables, checksum files and mail indexes, each with the folder
//! whose files it names. `access::Listing` says what level it takes from them.

use sqlx::PgConnection;

use super::error::Result;
use crate::model::{EntryId, RawPath, Reference, VersionId};

/// `listings` pairs the path of each listing with its folder.
pub(super) async fn insert(
    tx: &mut PgConnection,
    reference: &Reference,
    version: VersionId,
    listings: &[(RawPath, RawPath)],
    are_mail_indexes: bool,
) -> Result<()> {
    sqlx::query("INSERT INTO listings SELECT $1, *, $4 FROM unnest($2, $3) ON CONFLICT DO NOTHING")
        .bind(version)
        .bind(listings.iter().map(|(path, _)| EntryId::new(reference, path)).collect::<Vec<_>>())
        .bind(listings.iter().map(|(_, folder)| folder).collect::<Vec<_>>())
        .bind(are_mail_indexes)
        .execute(tx)
        .await
        .map(drop)
}

/// A file that was a listing in `previous` is one in `version` too, even if it has moved.
pub(super) async fn inherit(
    tx: &mut PgConnection,
    previous: Option<VersionId>,
    version: VersionId,
) -> Result<()> {
    let query = sqlx::query(
        "INSERT INTO listings SELECT $2, n.id, CASE WHEN n.id = o.id THEN l.folder ELSE '' END
         FROM listings l JOIN entries o ON (o.id, o.version) = (l.entry, $1)
         JOIN entries n ON n.version = $2 AND (n.id = o.id OR n.sha256 = o.sha256 AND o.size > 0)
         WHERE l.version = $1 AND n.left_out IS NULL ON CONFLICT DO NOTHING",
    );
    query.bind(previous).bind(version).execute(&mut *tx).await?;
    // A listing that moved away from its files covers those as well as the ones beside it.
    let query = sqlx::query(
        "UPDATE listings m SET folder = '' FROM listings l JOIN entries o ON (o.id, o.version) = (l.entry, $1)
         JOIN entries n ON n.version = $2 AND (n.id = o.id OR n.sha256 = o.sha256 AND o.size > 0)
         WHERE l.version = $1 AND (m.version, m.entry) = ($2, n.id) AND m.folder <> l.folder
           AND (n.id = o.id OR NOT EXISTS (SELECT FROM entries WHERE (id, version) = (n.id, $1)))
           AND l.folder IN (SELECT path FROM entries WHERE version = $2 AND kind = 'folder')",
    );
    query.bind(previous).bind(version).execute(&mut *tx).await?;
    Ok(())
}
