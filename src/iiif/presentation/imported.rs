//! A manifest that was made elsewhere, at our address and in our collections.

use std::collections::BTreeSet;

use serde::Serialize;
use serde_json::{Map, Value};

use super::{
    Layer, PRESENTATION, Presenter, accession_label,
    described::layout,
    json,
    profile::Profile,
    resource::{Canvas, Described, Holding, Standalone},
};
use crate::{
    config::Flavour,
    iiif::import::{CORE_BEHAVIORS, PROPERTIES},
    model::{Entry, Record},
};

type Object = Map<String, Value>;

impl<'a> Presenter<'a> {
    /// What the accession's description says wins over `manifest`, and the site's settings fill in
    /// what neither says. Its layout is left alone: the site's is meant for folders of files.
    pub fn imported(&self, mut manifest: Object) -> Vec<u8> {
        let Self { setting, view, .. } = *self;
        let description = view.description(view.accession.root());
        let mut ours = self.imported_head().with(description);
        ours.rights = description.and_then(|description| description.rights.as_deref());
        ours.viewing_direction = description.and_then(|description| description.viewing_direction);
        ours.behavior = description.map(|d| layout(&d.behaviors)).unwrap_or_default();
        if !ours.behavior.is_empty() {
            let layouts =
                CORE_BEHAVIORS.iter().filter(|(_, classes, _)| *classes == "Manifest Range");
            retain(manifest.get_mut("behavior"), |word| layouts.clone().all(|(w, ..)| word != w));
        }
        setting.name_profiles(profiles(&manifest), &mut ours.behavior, &mut ours.metadata);

        let theirs = manifest.shift_remove("@context");
        let mut contexts = members(theirs);
        let extension = value(&self.addresses.context());
        let is_presentation = |context: &str| context.contains("iiif.io/api/presentation/");
        contexts.retain(|context| {
            *context != extension && !context.as_str().is_some_and(is_presentation)
        });
        if setting.flavour == Flavour::Core {
            manifest.retain(|key, _| PROPERTIES.contains(&key.as_str()));
            retain(manifest.get_mut("behavior"), |word| {
                CORE_BEHAVIORS.iter().any(|(w, ..)| word == w)
            });
        } else {
            contexts.insert(0, extension);
        }
        contexts.push(PRESENTATION.into());

        let Value::Object(mut merged) = value(&self.standalone(ours)) else { return Vec::new() };
        merged["@context"] =
            if contexts.len() == 1 { PRESENTATION.into() } else { contexts.into() };
        for (key, theirs) in manifest {
            match (key.as_str(), merged.get_mut(&key)) {
                ("requiredStatement" | "provider", _) | (_, None) => {
                    drop(merged.insert(key, theirs))
                }
                (_, Some(Value::Array(ours))) => {
                    let theirs = members(Some(theirs));
                    ours.retain(|member| !theirs.contains(member));
                    ours.splice(0..0, theirs);
                }
                _ => {}
            }
        }
        merged.retain(|_, value| value.as_array().is_none_or(|list| !list.is_empty()));
        json::bytes(&merged)
    }

    /// We cannot guard images that lie elsewhere, so where the accession is withheld its manifest
    /// has only a notice, and none of their addresses.
    pub fn imported_withheld(&self, root: &Record) -> Vec<u8> {
        let description = self.view.description(root.entry.id);
        let described = self.imported_head().with(description);
        json::bytes(
            &self.standalone(Holding { described, items: vec![self.withheld_canvas(root)] }),
        )
    }

    pub fn withheld_alone(&self, root: &Record, layer: Layer) -> Vec<u8> {
        self.alone(self.withheld_canvas(root), layer, self.manifest_link())
    }

    fn withheld_canvas(&self, root: &Record) -> Canvas<'a> {
        let Entry { id, .. } = root.entry;
        self.image_canvas(
            id.into(),
            accession_label(self.view).into(),
            self.still(root),
            &root.entry,
        )
    }

    fn imported_head(&self) -> Described<'a> {
        let reference = &self.view.accession.reference;
        let id = self.addresses.manifest(reference);
        let mut head = self.setting.published(id, "Manifest", accession_label(self.view));
        head.homepage.extend(self.setting.catalogue_record(reference));
        head
    }

    fn standalone<T>(&self, resource: T) -> Standalone<'a, T> {
        let level = self.setting.level_link(self.view.accession.reference.parent().as_ref());
        Standalone { context: self.setting.context(false), resource, part_of: vec![level] }
    }
}

fn value(typed: &impl Serialize) -> Value {
    serde_json::to_value(typed).expect("our documents have only text as keys")
}

fn members(list: Option<Value>) -> Vec<Value> {
    match list {
        Some(Value::Array(members)) => members,
        one => Vec::from_iter(one),
    }
}

fn retain(list: Option<&mut Value>, keep: impl Fn(&Value) -> bool) {
    if let Some(Value::Array(members)) = list {
        members.retain(keep);
    }
}

fn each(list: &Value) -> &[Value] {
    list.as_array().map_or(std::slice::from_ref(list), Vec::as_slice)
}

fn profiles(manifest: &Object) -> BTreeSet<Profile> {
    let mut profiles = BTreeSet::new();
    for canvas in manifest.get("items").map(each).unwrap_or_default() {
        let annotations = each(&canvas["items"]).iter().flat_map(|page| each(&page["items"]));
        let paintings: Vec<_> = annotations.filter(|a| a["motivation"] == "painting").collect();
        let bodies: Vec<_> = (paintings.iter().flat_map(|painting| each(&painting["body"])))
            .map(|body| body["items"].get(0).or(body.get("source")).unwrap_or(body))
            .collect();
        let has = |class: &str| bodies.iter().any(|body| body["type"] == class);
        let has_service = |kind: &str| bodies.iter().any(|body| offers(body, kind));
        profiles.extend(match bodies[..] {
            [body] => body["type"].as_str().and_then(|c| Profile::simple(c, has_service("Image"))),
            _ if has("Video") => Some(Profile::ComplexAv),
            _ if has("Sound") => Some(Profile::ComplexAudio),
            _ => has("Image").then_some(Profile::ComplexImage),
        });
        profiles.extend(has_service("Auth").then_some(Profile::AccessControlled));
        let is_placeholder = each(&canvas["behavior"]).iter().any(|word| word == "placeholder");
        profiles.extend(is_placeholder.then_some(Profile::Placeholder));
    }
    profiles
}

/// Whether a service, at any depth, has a type that starts with `kind`.
fn offers(resource: &Value, kind: &str) -> bool {
    resource.get("service").map(each).unwrap_or_default().iter().any(|service| {
        let class = service["type"].as_str().or(service["@type"].as_str());
        class.is_some_and(|class| class.starts_with(kind)) || offers(service, kind)
    })
}
