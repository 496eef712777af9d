//! The properties that all version 2 resources share, and what they link to, in version 3.

use serde_json::Value;

use super::{Object, Remarks, append, listed, object, text_at, wording};
use crate::iiif::PHRASES;

/// A resource that may have been given by its id alone, with `id` and `type` first.
pub fn identified(value: Value, usual_type: &str) -> Object {
    let mut old = match value {
        Value::Object(old) => old,
        id => object([("id", id)]),
    };
    let mut take = |keys: [&str; 2]| keys.into_iter().find_map(|key| old.shift_remove(key));
    let (id, types) = (take(["@id", "id"]), listed(take(["@type", "type"])));
    let r#type = types.first().and_then(Value::as_str).map_or(usual_type, class);
    let mut resource: Object = id.map(|id| ("id".to_owned(), id)).into_iter().collect();
    resource.insert("type".into(), r#type.into());
    resource.extend(old);
    resource
}

fn class(old: &str) -> &str {
    let is_prefixed = !old.contains('/');
    match old.split_once(':').filter(|_| is_prefixed).map_or(old, |(_, name)| name) {
        "AnnotationList" => "AnnotationPage",
        "Layer" => "AnnotationCollection",
        "ContentAsText" | "Tag" => "TextualBody",
        "MovingImage" => "Video",
        "StillImage" => "Image",
        "Audio" => "Sound",
        "Document" => "Text",
        same => same,
    }
}

pub fn rename(resource: &mut Object, old: &str, new: &str) {
    if let Some(value) = resource.shift_remove(old) {
        resource.insert(new.into(), value);
    }
}

/// Any version 2 resource, with all that is not particular to its class converted.
pub fn resource(value: Value, usual_type: &str, remarks: &mut Remarks) -> Object {
    let mut resource = identified(value, usual_type);
    rename(&mut resource, "description", "summary");
    rename(&mut resource, "viewingHint", "behavior");
    if let Some(text) = resource.shift_remove("attribution").filter(|text| !text.is_null()) {
        resource.insert("requiredStatement".into(), wording::row("attribution", text));
    }
    let licences = resource.shift_remove("license");
    wording::settle_rights(&mut resource, licences, remarks);

    let holder = match text_at(&resource, "type") {
        Some("Manifest") => "Collection",
        Some("AnnotationPage") => "AnnotationCollection",
        _ => "Manifest",
    };
    for (old, new, usual_type) in [
        ("thumbnail", "thumbnail", "Image"),
        ("related", "homepage", "Text"),
        ("rendering", "rendering", "Text"),
        ("seeAlso", "seeAlso", "Dataset"),
        ("within", "partOf", holder),
        ("otherContent", "annotations", "AnnotationPage"),
    ] {
        for link in listed(resource.shift_remove(old)) {
            let mut link = self::resource(link, usual_type, remarks);
            let annotations = listed(link.shift_remove("resources"));
            append(&mut link, "items", annotations.into_iter().map(|a| annotation(a, remarks)));
            if let (Some(id), "homepage" | "rendering") = (link.get("id").cloned(), new) {
                link.entry("label").or_insert(id);
            }
            append(&mut resource, new, [link]);
        }
    }
    let logos = listed(resource.shift_remove("logo"));
    let logos: Vec<_> =
        logos.into_iter().map(|logo| self::resource(logo, "Image", remarks)).collect();
    append(&mut resource, "provider", provider(logos));
    let services = listed(resource.shift_remove("service"));
    append(&mut resource, "service", services.into_iter().map(service));
    resource
}

/// Version 3 has a logo only on an agent, of which version 2 says nothing but where its logo is.
fn provider(logos: Vec<Object>) -> Option<Object> {
    let address = url::Url::parse(text_at(logos.first()?, "id")?).ok();
    let host =
        address.as_ref().and_then(|address| Some((address.join("/").ok()?, address.host_str()?)));
    let (id, label) = match host {
        Some((site, name)) => (site.as_str().into(), name.into()),
        None => (logos[0]["id"].clone(), wording::to_value(PHRASES.language_map("attribution"))),
    };
    Some(object([("id", id), ("type", "Agent".into()), ("label", label), ("logo", logos.into())]))
}

/// An older service keeps `@id`, and gains the `@type` by which version 3 clients know it.
fn service(value: Value) -> Object {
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
    let clues = ["profile", "@context"].map(|key| text_at(&service, key).unwrap_or_default());
    let known = [
        ("/image/2/", "ImageService2"),
        ("/image/1/", "ImageService1"),
        ("/image-api/", "ImageService1"),
        ("/autocomplete", "AutoCompleteService1"),
        ("/api/search/", "SearchService1"),
        ("/token", "AuthTokenService1"),
        ("/logout", "AuthLogoutService1"),
        ("/api/auth/", "AuthCookieService1"),
    ];
    let matching = |clue: &&str| known.iter().find(|(mark, _)| clue.contains(mark));
    let r#type = clues.iter().find_map(matching).map(|(_, r#type)| *r#type);
    if r#type.is_some() {
        service.shift_remove("@context");
    }
    if !service.contains_key("type") {
        rename(&mut service, "id", "@id");
        service.entry("@type").or_insert(r#type.unwrap_or("Service").into());
    }
    let inner = listed(service.shift_remove("service"));
    append(&mut service, "service", inner.into_iter().map(self::service));
    service
}

pub fn annotation(value: Value, remarks: &mut Remarks) -> Object {
    let mut annotation = resource(value, "Annotation", remarks);
    let plain = |word: Value| word.as_str().map(class).map(Value::from).unwrap_or(word);
    let motivations = listed(annotation.shift_remove("motivation")).into_iter().map(plain);
    set(&mut annotation, "motivation", motivations.collect());
    for (old, new, usual_type) in [("resource", "body", "Image"), ("on", "target", "Canvas")] {
        let convert = |value: Value| match value {
            Value::String(_) if new == "target" => value,
            _ => content(value, usual_type, remarks).into(),
        };
        let values = listed(annotation.shift_remove(old)).into_iter().map(convert).collect();
        set(&mut annotation, new, values);
    }
    annotation
}

/// In an annotation, one value is not a list.
fn set(annotation: &mut Object, key: &str, values: Vec<Value>) {
    match <[Value; 1]>::try_from(values) {
        Ok([value]) => drop(annotation.insert(key.into(), value)),
        Err(values) => append(annotation, key, values),
    }
}

fn content(value: Value, usual_type: &str, remarks: &mut Remarks) -> Object {
    let mut content = resource(value, usual_type, remarks);
    rename(&mut content, "chars", "value");
    let choices = ["default", "item"].map(|key| listed(content.shift_remove(key)));
    for choice in choices.into_iter().flatten() {
        match choice.as_str() {
            Some("rdf:nil") => {
                remarks.add("version 3 has no choice of nothing; rdf:nil was left out".into())
            }
            _ => append(&mut content, "items", [self::content(choice, usual_type, remarks)]),
        }
    }
    if let Some(whole) = content.shift_remove("full") {
        content.insert("source".into(), self::content(whole, usual_type, remarks).into());
    }
    if let Some(selector) = content.shift_remove("selector") {
        let mut selector = self::content(selector, "FragmentSelector", remarks);
        selector.shift_remove("@context");
        let selector = selector.shift_remove("items").unwrap_or(selector.into());
        content.insert("selector".into(), selector);
    }
    content
}
