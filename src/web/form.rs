//! Parses the fields of a query string or of a form, URL-encoded or multipart.

use std::{fmt::Display, str::FromStr};

use actix_multipart::Multipart;
use actix_web::{
    HttpMessage, HttpRequest,
    http::{StatusCode, header::HeaderMap},
    web::{Bytes, Payload},
};
use futures_util::{TryStreamExt, stream};

use super::{Error, Result};

/// The size limit for a form without a file.
pub(super) const MAX_FORM_BYTES: usize = 1 << 20;

#[derive(Debug, Default)]
pub(crate) struct FormFields(Vec<(String, Bytes)>);

impl FormFields {
    pub fn parse(encoded: &[u8]) -> Self {
        let pairs = url::form_urlencoded::parse(encoded).into_owned();
        Self(pairs.map(|(name, value)| (name, value.into())).collect())
    }

    pub fn from_query(request: &HttpRequest) -> Self {
        Self::parse(request.query_string().as_bytes())
    }

    /// `limit` applies to the whole body, which is read before any of it is parsed.
    pub async fn from_body(request: &HttpRequest, payload: Payload, limit: usize) -> Result<Self> {
        let body = read_body(payload, limit).await?;
        let mime = request.mime_type().ok().flatten();
        if mime.is_none_or(|mime| mime.get_param("boundary").is_none()) {
            return Ok(Self::parse(&body));
        }
        let fields = Self::parse_multipart(request.headers(), body).await;
        fields.ok_or_else(|| Error::bad_request("The form did not arrive whole. Send it again."))
    }

    /// `None` if the body is truncated or malformed.
    async fn parse_multipart(headers: &HeaderMap, body: Bytes) -> Option<Self> {
        let body_length = body.len();
        let mut multipart = Multipart::new(headers, stream::iter([Ok(body)]));
        let mut fields = Vec::new();
        while let Some(mut field) = multipart.try_next().await.ok()? {
            let name = field.name()?.to_owned();
            fields.push((name, field.bytes(body_length).await.ok()?.ok()?));
        }
        Some(Self(fields))
    }

    pub fn bytes(&self, name: &str) -> Option<&Bytes> {
        self.0.iter().find(|(candidate, _)| candidate == name).map(|(_, value)| value)
    }

    /// Every value of a repeated field, untrimmed and including empty ones.
    pub fn all<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> {
        self.pairs().filter(move |(candidate, _)| *candidate == name).map(|(_, value)| value)
    }

    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().filter_map(|(name, value)| Some((name.as_str(), str::from_utf8(value).ok()?)))
    }

    /// All fields but `csrf` and `once`, the tokens that tie a form to its session and its page.
    pub fn user_input(&self) -> impl Iterator<Item = (&str, &str)> {
        self.pairs().filter(|(name, _)| !["csrf", "once"].contains(name))
    }

    /// The first non-empty value, trimmed. Browsers send empty inputs, which count as absent.
    pub fn text(&self, name: &str) -> Option<&str> {
        self.all(name).map(str::trim).find(|value| !value.is_empty())
    }

    pub fn optional<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Option<T>> {
        let parsed = self.text(name).map(str::parse).transpose();
        parsed.map_err(|error| Error::bad_request(format!("{name}: {error}")))
    }

    pub fn required<T: FromStr<Err: Display>>(&self, name: &str) -> Result<T> {
        self.optional(name)?.ok_or_else(|| Error::bad_request(format!("The {name} is missing.")))
    }

    /// The `next` field: where to redirect afterwards.
    pub fn next_url(&self) -> Option<&str> {
        self.local_url("next")
    }

    /// The field, if it is a path on this site. This prevents an open redirect to a look-alike site.
    pub fn local_url(&self, name: &str) -> Option<&str> {
        let is_safe = |url: &str| url.bytes().all(|b| b.is_ascii_graphic() && b != b'\\');
        self.text(name).filter(|url| url.starts_with('/') && !url.starts_with("//") && is_safe(url))
    }
}

pub(super) async fn read_body(payload: Payload, limit: usize) -> Result<Bytes> {
    let too_large = |_| {
        let detail = format!("This is larger than the limit of {} MiB.", limit >> 20);
        Error::new(StatusCode::PAYLOAD_TOO_LARGE, detail)
    };
    payload.to_bytes_limited(limit).await.map_err(too_large)?.map_err(Error::bad_request)
}

#[cfg(test)]
mod tests {
    use actix_web::{FromRequest, test::TestRequest};
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    const LIMIT: usize = 1 << 20;

    /// The sheet form as a browser sends it.
    fn multipart_body(file_name: &str, content: &str) -> Vec<u8> {
        let lines = [
            "--B",
            "Content-Disposition: form-data; name=\"csrf\"",
            "",
            "token",
            "--B",
            &format!("Content-Disposition: form-data; name=\"sheet\"; filename=\"{file_name}\""),
            "Content-Type: text/csv",
            "",
            content,
            "--B--",
        ];
        lines.join("\r\n").into_bytes()
    }

    fn upload(body: &[u8]) -> Result<FormFields> {
        let (request, mut payload) = TestRequest::post()
            .insert_header(("Content-Type", "multipart/form-data; boundary=B"))
            .set_payload(body.to_vec())
            .to_http_parts();
        actix_web::rt::System::new().block_on(async {
            let payload = Payload::from_request(&request, &mut payload).await.unwrap();
            FormFields::from_body(&request, payload, LIMIT).await
        })
    }

    #[test]
    fn an_upload_is_accepted_up_to_the_limit_and_no_further() {
        let room = LIMIT - multipart_body("Décisions; 1.csv", "").len();
        let content = &"a,b\r\n".repeat(LIMIT / 5 + 1)[..room + 1];

        let form = upload(&multipart_body("Décisions; 1.csv", &content[..room])).unwrap();
        assert_eq!(form.text("csrf"), Some("token"));
        assert!(form.bytes("sheet").is_some_and(|sheet| *sheet == content[..room]));

        let error = upload(&multipart_body("Décisions; 1.csv", content)).unwrap_err();
        assert_eq!(error.status, StatusCode::PAYLOAD_TOO_LARGE);
        assert_eq!(error.detail, "This is larger than the limit of 1 MiB.");
    }

    #[test]
    fn an_upload_that_is_cut_short_anywhere_is_a_bad_request() {
        let body = multipart_body("a.csv", "path,access\r\na,closed\r\n");
        for length in 0..body.len() {
            let error = upload(&body[..length]).unwrap_err();
            assert_eq!(error.status, StatusCode::BAD_REQUEST, "{length}");
            assert_eq!(error.detail, "The form did not arrive whole. Send it again.");
        }
    }

    #[test]
    fn a_form_with_no_file_chosen_has_an_empty_file_field() {
        let form = upload(&multipart_body("", "")).unwrap();
        assert_eq!(form.text("csrf"), Some("token"));
        assert_eq!(form.bytes("sheet"), Some(&Bytes::new()));
    }

    #[test]
    fn the_next_url_must_be_on_this_site() {
        let next = |query: &str| FormFields::parse(query.as_bytes()).next_url().map(str::to_owned);
        assert_eq!(next("next=%2Freview%3Fa%3D1").as_deref(), Some("/review?a=1"));
        for outside in
            ["https://example.org", "//example.org", "/%5Cexample.org", "/%09/example.org"]
        {
            assert_eq!(next(&format!("next={outside}")), None, "{outside}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn a_file_arrives_whole_or_not_at_all(file in "(\r\n|--|a|\"){0,20}", lost in 0..100_usize) {
            let body = multipart_body("a.csv", &file);
            let sheet = |body: &[u8]| upload(body).ok()?.bytes("sheet").cloned();
            prop_assert_eq!(sheet(&body), Some(file.into()));
            prop_assert_eq!(sheet(&body[..body.len().saturating_sub(lost + 1)]), None);
        }
    }
}
