//! Descriptions of the search and probe services. A static export has neither.

use super::{config::PresentationConfig, presenter::Presenter, resource::Service};
use crate::{
    access::ListedFacts,
    iiif::{SearchTarget, SearchVersion, auth::ProbeService},
};

impl<'a> Presenter<'a> {
    /// `None` if the file is open.
    pub(super) fn probe_service(&self, file: &ListedFacts<'_>) -> Option<Service<'a>> {
        let probe = ProbeService::new(self.urls, file.id, file.level);
        probe.filter(|_| !self.urls.is_static()).map(|probe| Service::Probe(Box::new(probe)))
    }
}

impl PresentationConfig {
    /// Includes version 1, because Mirador and Universal Viewer support no other.
    pub(super) fn search_services<'a>(&'a self, target: SearchTarget<'a>) -> Vec<Service<'a>> {
        let urls = &self.addresses;
        if urls.is_static() {
            return Vec::new();
        }
        let v3_service = |id, r#type, service| Service::V3 { id, r#type, profile: None, service };
        let autocomplete = urls.autocomplete(target, SearchVersion::Two);
        let autocomplete = v3_service(autocomplete, "AutoCompleteService2", Vec::new());
        let autocomplete_v1 = Service::Legacy {
            id: urls.autocomplete(target, SearchVersion::One),
            r#type: "AutoCompleteService1",
            profile: "http://iiif.io/api/search/1/autocomplete",
            service: Vec::new(),
        };
        let search_v1 = Service::Legacy {
            id: urls.search(target, SearchVersion::One),
            r#type: "SearchService1",
            profile: "http://iiif.io/api/search/1/search",
            service: vec![autocomplete_v1],
        };
        let search = urls.search(target, SearchVersion::Two);
        vec![v3_service(search, "SearchService2", vec![autocomplete]), search_v1]
    }
}
