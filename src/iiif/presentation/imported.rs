//! Serves an imported manifest under our own id, merged with our description and settings.

use std::collections::BTreeSet;

use serde::Serialize;
use serde_json::Value;

use super::{
    canvas::CanvasResource,
    description::{accession_label, layout_behaviors},
    json,
    json_ld::PRESENTATION_CONTEXT,
    presenter::Presenter,
    profile::ContentProfile,
    resource::{Canvas, ResourceProperties, Standalone, WithItems},
};
use crate::{
    access::Disclosure,
    config::Flavour,
    iiif::import::{CORE_BEHAVIORS, CORE_PROPERTIES, JsonObject},
    model::Record,
};

impl<'a> Presenter<'a> {
    /// The accession's description overrides `manifest`, and the site's settings supply what
    /// neither has. The site's layout is not applied, since it is meant for folders of files.
    pub(crate) fn imported_manifest(&self, mut manifest: JsonObject) -> Vec<u8> {
        let Self { config, view, .. } = *self;
        let description = view.description(view.accession.root());
        let mut ours = self.imported_properties().with_description(description);
        ours.rights = description.and_then(|description| description.rights.as_deref());
        ours.viewing_direction = description.and_then(|description| description.viewing_direction);
        ours.behavior = description.map(|d| layout_behaviors(&d.behaviors)).unwrap_or_default();
        if !ours.behavior.is_empty() {
            let layouts =
                CORE_BEHAVIORS.iter().filter(|(_, classes, _)| *classes == "Manifest Range");
            retain_in_array(manifest.get_mut("behavior"), |behavior| {
                layouts.clone().all(|(name, ..)| behavior != name)
            });
        }
        config.add_content_profiles(
            content_profiles(&manifest),
            &mut ours.behavior,
            &mut ours.metadata,
        );

        let mut contexts = into_array(manifest.shift_remove("@context"));
        let extension = to_json_value(&self.urls.context());
        let is_presentation = |context: &str| context.contains("iiif.io/api/presentation/");
        contexts.retain(|context| {
            *context != extension && !context.as_str().is_some_and(is_presentation)
        });
        if config.flavour == Flavour::Core {
            manifest.retain(|key, _| CORE_PROPERTIES.contains(&key.as_str()));
            retain_in_array(manifest.get_mut("behavior"), |behavior| {
                CORE_BEHAVIORS.iter().any(|(name, ..)| behavior == name)
            });
        } else {
            contexts.insert(0, extension);
        }
        contexts.push(PRESENTATION_CONTEXT.into());

        let Value::Object(mut merged) = to_json_value(&self.in_parent_collection(ours)) else {
            return Vec::new();
        };
        merged["@context"] =
            if contexts.len() == 1 { PRESENTATION_CONTEXT.into() } else { contexts.into() };
        for (key, theirs) in manifest {
            match (key.as_str(), merged.get_mut(&key)) {
                ("requiredStatement" | "provider", _) | (_, None) => {
                    drop(merged.insert(key, theirs))
                }
                (_, Some(Value::Array(ours))) => {
                    let theirs = into_array(Some(theirs));
                    ours.retain(|member| !theirs.contains(member));
                    ours.splice(0..0, theirs);
                }
                _ => {}
            }
        }
        merged.retain(|_, value| value.as_array().is_none_or(|list| !list.is_empty()));
        json::to_bytes(&merged)
    }

    /// We cannot control access to images on other servers, so the manifest of a withheld accession
    /// has only a notice, and none of their URLs.
    pub(crate) fn withheld_imported_manifest(&self, root: &Record) -> Vec<u8> {
        let root = self.view.disclose(root);
        let description = self.view.description(root.facts().id);
        let properties = self.imported_properties().with_description(description);
        json::to_bytes(&self.in_parent_collection(WithItems {
            properties,
            items: vec![self.withheld_canvas(&root)],
        }))
    }

    /// The only Canvas of [`Self::withheld_imported_manifest`], as a JSON document.
    pub(crate) fn standalone_withheld_canvas(
        &self,
        root: &Record,
        kind: CanvasResource,
    ) -> Vec<u8> {
        let canvas = self.withheld_canvas(&self.view.disclose(root));
        self.standalone_canvas(canvas, kind, self.manifest_link())
    }

    fn withheld_canvas(&self, root: &Disclosure<'_>) -> Canvas<'a> {
        self.still_canvas(root.facts().id.into(), accession_label(self.view).into(), root)
    }

    fn imported_properties(&self) -> ResourceProperties<'a> {
        let reference = &self.view.accession.reference;
        let id = self.urls.manifest(reference);
        let mut properties =
            self.config.publisher_properties(id, "Manifest", accession_label(self.view));
        properties.homepage.extend(self.config.catalogue_link(reference));
        properties
    }

    fn in_parent_collection<T>(&self, resource: T) -> Standalone<'a, T> {
        let level = self.config.level_link(self.view.accession.reference.parent().as_ref());
        Standalone { context: self.config.json_ld_context(false), resource, part_of: vec![level] }
    }
}

fn to_json_value(typed: &impl Serialize) -> Value {
    serde_json::to_value(typed).expect("our documents have only text as keys")
}

/// A value that is not an array counts as an array of one, here and in [`as_slice`].
fn into_array(list: Option<Value>) -> Vec<Value> {
    match list {
        Some(Value::Array(members)) => members,
        one => Vec::from_iter(one),
    }
}

fn retain_in_array(list: Option<&mut Value>, keep: impl Fn(&Value) -> bool) {
    if let Some(Value::Array(members)) = list {
        members.retain(keep);
    }
}

fn as_slice(list: &Value) -> &[Value] {
    list.as_array().map_or(std::slice::from_ref(list), Vec::as_slice)
}

fn content_profiles(manifest: &JsonObject) -> BTreeSet<ContentProfile> {
    let mut profiles = BTreeSet::new();
    for canvas in manifest.get("items").map(as_slice).unwrap_or_default() {
        let annotations =
            as_slice(&canvas["items"]).iter().flat_map(|page| as_slice(&page["items"]));
        let paintings: Vec<_> = annotations.filter(|a| a["motivation"] == "painting").collect();
        let bodies: Vec<_> = (paintings.iter().flat_map(|painting| as_slice(&painting["body"])))
            .map(|body| body["items"].get(0).or(body.get("source")).unwrap_or(body))
            .collect();
        let has = |class: &str| bodies.iter().any(|body| body["type"] == class);
        let has_service = |kind: &str| bodies.iter().any(|body| has_service_of_kind(body, kind));
        profiles.extend(match bodies[..] {
            [body] => {
                body["type"].as_str().and_then(|c| ContentProfile::simple(c, has_service("Image")))
            }
            _ if has("Video") => Some(ContentProfile::ComplexAv),
            _ if has("Sound") => Some(ContentProfile::ComplexAudio),
            _ => has("Image").then_some(ContentProfile::ComplexImage),
        });
        profiles.extend(has_service("Auth").then_some(ContentProfile::AccessControlled));
        let is_placeholder =
            as_slice(&canvas["behavior"]).iter().any(|behavior| behavior == "placeholder");
        profiles.extend(is_placeholder.then_some(ContentProfile::Placeholder));
    }
    profiles
}

/// Whether a service, at any depth, has a type that starts with `kind`.
fn has_service_of_kind(resource: &Value, kind: &str) -> bool {
    resource.get("service").map(as_slice).unwrap_or_default().iter().any(|service| {
        let class = service["type"].as_str().or(service["@type"].as_str());
        class.is_some_and(|class| class.starts_with(kind)) || has_service_of_kind(service, kind)
    })
}
