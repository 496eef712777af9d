//! The same walk over members that lie three containers deep, and over the containers above them.

use std::{collections::BTreeSet, fs};

use fonds::access::Level::{self, Advisory, Closed, Open, Restricted};
use sha2::{Digest, Sha256};

use super::{
    callers::Caller,
    holdings::{Kind, PUBLISHED, Sample, State},
    routes,
};
use crate::{
    formats::fixtures::zipped,
    review::person::put_back,
    support::{Fonds, Server, files_under, id_of, write},
};

/// A zip with a mailbox with a message with two attachments. All the messages share one thread.
struct Nest {
    number: usize,
    sample: Sample,
    /// Whether the decision is on the message, and not on one attachment.
    is_whole_message: bool,
    /// Whether the mailbox marks the message as deleted, which is withheld without a decision.
    is_deleted: bool,
}

fn nests() -> Vec<Nest> {
    let rows = [
        ("partopen", Open, State::Published),
        ("partadvisory", Advisory, State::Published),
        ("partrestricted", Restricted, State::Published),
        ("partclosed", Closed, State::Published),
        ("partexcluded", Open, State::Excluded),
        ("wholerestricted", Restricted, State::Published),
        ("wholeclosed", Closed, State::Published),
        ("wholedeleted", Open, State::Excluded),
    ];
    let nest = |(number, (tag, level, state)): (usize, (&'static str, Level, State))| Nest {
        number,
        sample: Sample { reference: PUBLISHED, tag, kind: Kind::Pdf, level, state },
        is_whole_message: tag.starts_with("whole"),
        is_deleted: tag.ends_with("deleted"),
    };
    rows.into_iter().enumerate().map(nest).collect()
}

fn digest(bytes: impl AsRef<[u8]>) -> String {
    hex::encode(Sha256::digest(bytes))
}

impl Nest {
    fn message(&self) -> String {
        let (number, name, word) = (self.number, self.sample.name(), self.sample.word());
        let status = if self.is_deleted { "X-Mozilla-Status: 0009\n" } else { "" };
        format!(
            "{status}From: sender{number}x@example.org\nSubject: subject{number}x\nMessage-ID: <{number}@example.org>\n\
             References: <first@example.org>\nContent-Type: multipart/mixed; boundary=b\n\n\
             --b\n\nbody{number}x\n\
             --b\nContent-Type: text/plain; name={name}.txt\nContent-Disposition: attachment\n\n{word}\n\
             --b\nContent-Type: text/plain; name=beside.txt\nContent-Disposition: attachment\n\n\
             beside{number}x\n--b--\n"
        )
    }

    fn mailbox(&self) -> String {
        format!("From a@example.org Tue Mar  3 23:30:00 1998\n{}", self.message())
    }

    fn zip(&self) -> Vec<u8> {
        zipped(&[("Inbox", self.mailbox().as_bytes())])
    }

    /// The zip, the mailbox, the message, the attachment and its neighbour.
    fn paths(&self) -> [String; 5] {
        let zip = format!("{}.zip", self.number);
        let name = &digest(format!("{}@example.org", self.number))[..16];
        let folder = if self.is_deleted { "Marked as deleted/" } else { "" };
        let message = format!("{zip}/Inbox/{folder}{name}.eml");
        let attachment = format!("{message}/{}.txt", self.sample.name());
        let beside = format!("{message}/beside.txt");
        [zip.clone(), format!("{zip}/Inbox"), message, attachment, beside]
    }

    fn ids(&self) -> [String; 5] {
        self.paths().map(|path| id_of(PUBLISHED, &path))
    }

    /// What the message itself says, and the attachment that is not decided on.
    fn surroundings(&self) -> [String; 4] {
        ["sender", "subject", "body", "beside"].map(|word| format!("{word}{}x", self.number))
    }

    fn secrets(&self, caller: &Caller) -> Vec<String> {
        let (sample, ids) = (&self.sample, self.ids());
        let mut secrets = Vec::new();
        if !caller.reads(sample) {
            let word = sample.word();
            secrets.extend([digest(self.zip()), digest(self.mailbox()), digest(self.message())]);
            secrets.extend([digest(&word), word]);
        }
        if !caller.knows(sample) || self.is_whole_message && !caller.reads(sample) {
            secrets.extend([sample.name(), ids[3].clone()]);
        }
        if self.is_whole_message && !caller.reads(sample) {
            secrets.extend(self.surroundings());
            secrets.push(ids[4].clone());
            secrets.extend((!caller.knows(sample)).then(|| ids[2].clone()));
        }
        secrets
    }

    fn decide(&self, fonds: &Fonds) {
        if self.is_deleted {
            fonds.ok(&["decisions", "undo", PUBLISHED, "1"]);
            return;
        }
        let path = &self.paths()[if self.is_whole_message { 2 } else { 3 }];
        let excluded = if self.sample.state == State::Excluded { "yes" } else { "" };
        let sheet = format!("path,access,excluded\n{path},{},{excluded}\n", self.sample.level);
        write(fonds.path("sheet.csv"), sheet);
        fonds.ok(&["decisions", "import", PUBLISHED, "sheet.csv"]);
    }
}

/// Every address of every route that reads, for each of the entries, with the route's rule.
fn addresses(nests: &[Nest]) -> Vec<(String, routes::Case)> {
    let ids: Vec<_> = nests.iter().flat_map(Nest::ids).collect();
    let mut seen = BTreeSet::new();
    let mut addresses = Vec::new();
    for route in fonds::web::routes().iter().filter(|route| route.method == "GET") {
        for case in routes::cases("GET", route.pattern).unwrap() {
            for id in &ids {
                let address = (case.address.replace("{id}", id).replace("{folder}", id))
                    .replace("{root}", &id_of(PUBLISHED, ""))
                    .replace("{reference:.+}", PUBLISHED)
                    .replace("{ref}", PUBLISHED);
                // Pictures have no bytes to search, and signing out would end the walk.
                let is_wanted = !address.ends_with(".jpg") && !address.contains("/logout");
                let searches =
                    ["word*", "subject*", "sender*"].map(|it| address.replace("word*", it));
                let listed = ["?members=true", ""].map(|query| format!("{address}{query}"));
                let variants =
                    if address.starts_with("/api/") { &listed[..] } else { &searches[..] };
                for address in variants.iter().filter(|it| is_wanted && !it.contains('{')) {
                    addresses.extend(seen.insert(address.clone()).then(|| (address.clone(), case)));
                }
            }
        }
    }
    addresses
}

fn found(secrets: &[String], answer: &[u8]) -> Vec<String> {
    let is_in_answer = |it: &&String| memchr::memmem::find(answer, it.as_bytes()).is_some();
    secrets.iter().filter(is_in_answer).cloned().collect()
}

/// All that `caller` is sent by the routes that do not show it everything, by address.
fn answers(server: &Server, nests: &[Nest], caller: &Caller) -> Vec<(String, Vec<u8>)> {
    let ask = |(address, _): (String, routes::Case)| {
        let reply = server.call("GET", &address).header(caller.header.0, &caller.header.1).send();
        assert!(reply.status < 500, "{address} as {}: {}", caller.name, reply.text());
        (address, [format!("{:?}", reply.headers).as_bytes(), &reply.body].concat())
    };
    let addresses = addresses(nests).into_iter();
    addresses.filter(|(_, case)| !case.rule.shows_everything_to(caller)).map(ask).collect()
}

#[test]
fn nobody_gets_from_a_container_what_they_could_not_get_from_its_member() {
    let (fonds, nests) = (Fonds::new(), nests());
    nests.iter().for_each(|nest| _ = fonds.write(&nest.paths()[0], nest.zip()));
    fonds.ingest(PUBLISHED, &["--publish"]);
    let server = fonds.serve(&[]);
    // The first decision, which its nest undoes.
    let deleted = nests.iter().find(|nest| nest.is_deleted).unwrap();
    put_back(&fonds, &server, PUBLISHED, &format!("{}/Marked as deleted", deleted.paths()[1]));
    let callers = Caller::all(&fonds, &server);
    let public = callers.last().unwrap();
    let kept_from = |caller| Vec::from_iter(nests.iter().flat_map(|nest| nest.secrets(caller)));
    let picture = |nest: &Nest| {
        server.get(&format!("/iiif/image/{}/full/400,/0/default.png", nest.ids()[2])).body
    };

    // This fills the caches, and proves that each secret would be noticed.
    let all = answers(&server, &nests, public).into_iter().flat_map(|it| it.1).collect::<Vec<_>>();
    assert_eq!(found(&kept_from(public), &all), kept_from(public));
    let pictures_before: Vec<_> = nests.iter().map(picture).collect();
    let export = || fonds.ok(&["export", PUBLISHED, "out", "--base-url", "https://example.org"]);
    export();
    nests.iter().for_each(|nest| nest.decide(&fonds));

    let mut violations = Vec::new();
    let names =
        ["reviewer", "reader", "reviewer as the public", "ingest token", "advised", "public"];
    for caller in callers.iter().filter(|caller| names.contains(&caller.name)) {
        let (secrets, answers) = (kept_from(caller), answers(&server, &nests, caller));
        for (address, answer) in &answers {
            let told = found(&secrets, answer).into_iter().filter(|it| !address.contains(it));
            violations.extend(told.map(|it| format!("{address} tells {} {it}", caller.name)));
        }
        let all = answers.into_iter().flat_map(|it| it.1).collect::<Vec<_>>();
        for nest in &nests {
            let reads = caller.reads(&nest.sample);
            let mut expected = Vec::from_iter(reads.then(|| nest.sample.word()));
            expected.extend(
                nest.surroundings().into_iter().filter(|_| reads || !nest.is_whole_message),
            );
            assert_eq!(found(&expected, &all), expected, "as {}", caller.name);
            let status = if reads {
                200
            } else if caller.knows(&nest.sample) {
                401
            } else {
                404
            };
            for id in &nest.ids()[..3] {
                let call = server.call("GET", &format!("/files/{id}/original/x"));
                let reply = call.header(caller.header.0, &caller.header.1).send();
                assert_eq!(reply.status, status, "{} as {}", nest.sample.tag, caller.name);
            }
        }
    }
    // A message's picture names the attachments that are listed.
    for (nest, before) in nests.iter().zip(pictures_before).filter(|it| !it.0.is_whole_message) {
        assert_eq!(picture(nest) == before, public.knows(&nest.sample), "{}", nest.sample.tag);
    }

    export();
    let mut all = Vec::new();
    for path in files_under(fonds.path("out")) {
        let content = [path.as_os_str().as_encoded_bytes(), &fs::read(&path).unwrap()].concat();
        violations
            .extend(found(&kept_from(public), &content).iter().map(|it| format!("{path:?}: {it}")));
        let withheld = nests.iter().filter(|nest| !public.reads(&nest.sample));
        assert!(withheld.into_iter().all(|nest| !content.ends_with(&nest.zip())), "{path:?}");
        all.extend(content);
    }
    let open: Vec<_> = nests.iter().take(5).flat_map(Nest::surroundings).collect();
    assert_eq!(found(&open, &all), open);
    assert!(violations.is_empty(), "{} violations:\n{}", violations.len(), violations.join("\n"));
}
