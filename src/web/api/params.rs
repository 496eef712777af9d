//! The path parameter that most routes of the API share.

use serde::Deserialize;
use utoipa::IntoParams;

use crate::model::Reference;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub(super) struct AccessionPath {
    /// The accession's call number. Its slashes may be left as they are.
    #[param(value_type = String)]
    pub reference: Reference,
}
