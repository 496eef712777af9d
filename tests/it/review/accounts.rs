//! Signing in, and what keeps others from doing so.

use super::person::{PASSWORD, Person, add_account, between};
use crate::support::Fonds;

#[test]
fn the_first_admin_comes_from_a_link_that_works_once_and_invites_others() {
    let fonds = Fonds::new();
    let (mut server, mut second) = (fonds.serve(&[]), fonds.serve(&[]));
    let link = server.process.word_after("one-time link: ");
    let other_link = second.process.word_after("one-time link: ");
    let ada = Person::new(&server);
    assert_eq!(
        ada.get("/review/people").header("location"),
        "/review/sign-in?next=%2Freview%2Fpeople"
    );

    let choose = |who: &Person, link: &str, password| {
        who.submit(link, link, &[("name", "Ada"), ("password", password), ("again", password)])
    };
    assert!(choose(&ada, &link, "short").text().contains("A password needs 12"));
    assert_eq!(choose(&ada, &link, PASSWORD).header("location"), "/review");
    assert_eq!((server.get(&link).status, second.get(&other_link).status), (410, 410));
    let stored = fonds.database.as_ref().unwrap().sql("SELECT password FROM accounts");
    assert!(stored[0].starts_with("$argon2id$"));

    let change = |action, name| {
        ada.submit(
            "/review/people",
            "/review/people",
            &[("action", action), ("name", name), ("role", "reviewer")],
        )
    };
    let (invited, bo) = (change("add", "Bo").text(), Person::new(&server));
    choose(&bo, between(&invited, "id=\"invitation\">", "<"), PASSWORD);
    assert!(bo.page("/review").contains(">Bo<"));
    assert_eq!(bo.get("/review/people").status, 403);
    assert_eq!(change("remove", "Ada").status, 400);

    let on_second = || second.call("GET", "/review").header("cookie", &bo.cookies()).send().status;
    assert_eq!(on_second(), 200);
    fonds.ok(&["user", "reset", "bo"]);
    assert_eq!(on_second(), 303);
}

#[test]
fn wrong_passwords_are_throttled_whether_or_not_the_name_exists() {
    let fonds = Fonds::new();
    add_account(&fonds, "ada", "reviewer");
    let server = fonds.serve(&[]);
    let guesser = Person::new(&server);
    for name in ["ADA", "nobody"] {
        let statuses = [(); 6].map(|()| guesser.sign_in(name, "a wrong password").status);
        assert_eq!(statuses, [403, 403, 403, 403, 403, 429]);
    }
    assert_eq!(guesser.sign_in("ada", PASSWORD).status, 429);
    fonds
        .database
        .as_ref()
        .unwrap()
        .sql("UPDATE sign_in_attempts SET last = last - interval '61 seconds'");
    assert_eq!(guesser.sign_in("ada", PASSWORD).status, 303);
}

#[test]
fn a_form_from_elsewhere_changes_nothing_and_a_session_ends() {
    let fonds = Fonds::new();
    fonds.write("a.txt", "a letter").ingest("R", &[]);
    add_account(&fonds, "ada", "reviewer");
    let server = fonds.serve(&["--base-url", "https://example.org/archive"]);
    let ada = Person::new(&server);
    let welcome = ada.sign_in("ada", PASSWORD);
    assert_eq!(welcome.header("location"), "/archive/review");
    let mut cookies =
        welcome.headers.get_all("set-cookie").iter().map(|line| line.to_str().unwrap());
    let session = cookies.find(|line| line.starts_with("fonds_session=")).unwrap();
    for attribute in ["HttpOnly", "Secure", "SameSite=Lax", "Path=/archive"] {
        assert!(session.contains(attribute), "{session}");
    }
    let page = ada.get("/archive/review");
    assert!(page.header("content-security-policy").starts_with("default-src 'none'"));
    assert_eq!(page.header("cache-control"), "private, no-store");

    let page = page.text();
    let token = between(&page, "name=\"csrf\" value=\"", "\"");
    let publish = |token| server.call("POST", "/review/publish/R").form(&[("csrf", token)]);
    assert_eq!(ada.send(publish("")).status, 403);
    assert_eq!(ada.send(publish(token).header("sec-fetch-site", "cross-site")).status, 403);
    assert_eq!(ada.send(server.call("POST", "/api/publish/R")).status, 401);
    assert_eq!(server.get("/iiif/manifest/R").status, 404);
    assert_eq!(ada.send(publish(token)).status, 303);
    assert_eq!(server.get("/iiif/manifest/R").status, 200);

    let kept = ada.cookies();
    ada.submit("/review", "/review/sign-out", &[]);
    assert_eq!(server.call("GET", "/review").header("cookie", &kept).send().status, 303);
    let again = Person::signed_in(&server, "ada");
    fonds.database.as_ref().unwrap().sql("UPDATE sessions SET expires = now()");
    let asked_to_sign_in = again.get("/archive/review/files/R");
    assert_eq!(
        asked_to_sign_in.header("location"),
        "/archive/review/sign-in?next=%2Farchive%2Freview%2Ffiles%2FR"
    );
}
