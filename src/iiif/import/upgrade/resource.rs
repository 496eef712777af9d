//! Upgrades the properties that all version 2 resources share, and the services, annotations and
//! content that they link to.

use serde_json::Value;

use crate::iiif::{
    IIIF_TRANSLATIONS,
    import::{
        identity::{v3_type, with_id_and_type},
        json::{JsonObject, append, get_str, into_list, object},
        remarks::Remarks,
        text::{language_map_to_json, metadata_row, set_rights},
    },
};

fn rename_key(resource: &mut JsonObject, old: &str, new: &str) {
    if let Some(value) = resource.shift_remove(old) {
        resource.insert(new.into(), value);
    }
}

/// Converts the properties that are not specific to one class of resource.
pub(super) fn upgrade_resource(
    value: Value,
    default_type: &str,
    remarks: &mut Remarks,
) -> JsonObject {
    let mut resource = with_id_and_type(value, default_type);
    rename_key(&mut resource, "description", "summary");
    rename_key(&mut resource, "viewingHint", "behavior");
    if let Some(text) = resource.shift_remove("attribution").filter(|text| !text.is_null()) {
        resource.insert("requiredStatement".into(), metadata_row("attribution", text));
    }
    let licences = resource.shift_remove("license");
    set_rights(&mut resource, licences, remarks);

    let parent_type = match get_str(&resource, "type") {
        Some("Manifest") => "Collection",
        Some("AnnotationPage") => "AnnotationCollection",
        _ => "Manifest",
    };
    for (old, new, default_type) in [
        ("thumbnail", "thumbnail", "Image"),
        ("related", "homepage", "Text"),
        ("rendering", "rendering", "Text"),
        ("seeAlso", "seeAlso", "Dataset"),
        ("within", "partOf", parent_type),
        ("otherContent", "annotations", "AnnotationPage"),
    ] {
        for link in into_list(resource.shift_remove(old)) {
            let mut link = upgrade_resource(link, default_type, remarks);
            let annotations = into_list(link.shift_remove("resources"));
            append(
                &mut link,
                "items",
                annotations.into_iter().map(|a| upgrade_annotation(a, remarks)),
            );
            if let (Some(id), "homepage" | "rendering") = (link.get("id").cloned(), new) {
                link.entry("label").or_insert(id);
            }
            append(&mut resource, new, [link]);
        }
    }
    let logos = into_list(resource.shift_remove("logo"));
    let logos: Vec<_> =
        logos.into_iter().map(|logo| upgrade_resource(logo, "Image", remarks)).collect();
    append(&mut resource, "provider", provider_from_logos(logos));
    let services = into_list(resource.shift_remove("service"));
    append(&mut resource, "service", services.into_iter().map(upgrade_service));
    resource
}

/// Version 3 allows a logo only on a provider. Version 2 has none, so one is derived from the
/// logo's URL.
fn provider_from_logos(logos: Vec<JsonObject>) -> Option<JsonObject> {
    let url = url::Url::parse(get_str(logos.first()?, "id")?).ok();
    let host = url.as_ref().and_then(|url| Some((url.join("/").ok()?, url.host_str()?)));
    let (id, label) = match host {
        Some((site, name)) => (site.as_str().into(), name.into()),
        None => (
            logos[0]["id"].clone(),
            language_map_to_json(IIIF_TRANSLATIONS.language_map("attribution")),
        ),
    };
    Some(object([("id", id), ("type", "Agent".into()), ("label", label), ("logo", logos.into())]))
}

/// An older service keeps `@id`, and gains the `@type` by which version 3 clients recognise it.
fn upgrade_service(value: Value) -> JsonObject {
    let mut service = match value {
        Value::Object(service) => service,
        id => object([("@id", id)]),
    };
    if let Some(Value::Array(profiles)) = service.get("profile")
        && let Some(level) = profiles.first().filter(|level| level.is_string()).cloned()
    {
        // The rest repeats the service's own info.json.
        service.insert("profile".into(), level);
    }
    let hints = ["profile", "@context"].map(|key| get_str(&service, key).unwrap_or_default());
    let types_by_marker = [
        ("/image/2/", "ImageService2"),
        ("/image/1/", "ImageService1"),
        ("/image-api/", "ImageService1"),
        ("/autocomplete", "AutoCompleteService1"),
        ("/api/search/", "SearchService1"),
        ("/token", "AuthTokenService1"),
        ("/logout", "AuthLogoutService1"),
        ("/api/auth/", "AuthCookieService1"),
    ];
    let find_type = |hint: &&str| types_by_marker.iter().find(|(marker, _)| hint.contains(marker));
    let r#type = hints.iter().find_map(find_type).map(|(_, r#type)| *r#type);
    if r#type.is_some() {
        service.shift_remove("@context");
    }
    if !service.contains_key("type") {
        rename_key(&mut service, "id", "@id");
        service.entry("@type").or_insert(r#type.unwrap_or("Service").into());
    }
    let nested = into_list(service.shift_remove("service"));
    append(&mut service, "service", nested.into_iter().map(upgrade_service));
    service
}

pub(super) fn upgrade_annotation(value: Value, remarks: &mut Remarks) -> JsonObject {
    let mut annotation = upgrade_resource(value, "Annotation", remarks);
    let upgrade_motivation =
        |motivation: Value| motivation.as_str().map(v3_type).map(Value::from).unwrap_or(motivation);
    let motivations =
        into_list(annotation.shift_remove("motivation")).into_iter().map(upgrade_motivation);
    set_one_or_many(&mut annotation, "motivation", motivations.collect());
    for (old, new, default_type) in [("resource", "body", "Image"), ("on", "target", "Canvas")] {
        let convert = |value: Value| match value {
            Value::String(_) if new == "target" => value,
            _ => upgrade_content(value, default_type, remarks).into(),
        };
        let values = into_list(annotation.shift_remove(old)).into_iter().map(convert).collect();
        set_one_or_many(&mut annotation, new, values);
    }
    annotation
}

/// In an annotation, a single value is not wrapped in an array.
fn set_one_or_many(annotation: &mut JsonObject, key: &str, values: Vec<Value>) {
    match <[Value; 1]>::try_from(values) {
        Ok([value]) => drop(annotation.insert(key.into(), value)),
        Err(values) => append(annotation, key, values),
    }
}

fn upgrade_content(value: Value, default_type: &str, remarks: &mut Remarks) -> JsonObject {
    let mut content = upgrade_resource(value, default_type, remarks);
    rename_key(&mut content, "chars", "value");
    let choices = ["default", "item"].map(|key| into_list(content.shift_remove(key)));
    for choice in choices.into_iter().flatten() {
        match choice.as_str() {
            Some("rdf:nil") => {
                remarks.add("version 3 has no choice of nothing; rdf:nil was left out".into())
            }
            _ => append(&mut content, "items", [upgrade_content(choice, default_type, remarks)]),
        }
    }
    if let Some(source) = content.shift_remove("full") {
        content.insert("source".into(), upgrade_content(source, default_type, remarks).into());
    }
    if let Some(selector) = content.shift_remove("selector") {
        let mut selector = upgrade_content(selector, "FragmentSelector", remarks);
        selector.shift_remove("@context");
        let selector = selector.shift_remove("items").unwrap_or(selector.into());
        content.insert("selector".into(), selector);
    }
    content
}
