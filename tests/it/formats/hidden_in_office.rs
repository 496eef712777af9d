//! A different word in every place that an office document has, in each format that can keep it.

use base64::{Engine, engine::general_purpose::STANDARD};
use image::{DynamicImage, ImageFormat};

use super::{
    fixtures::{
        compound, encoded, flat_document, lettering, only_programs, save_as, word_package, zipped,
    },
    planted::Planted,
};
use crate::support::Fonds;

const PROPERTIES: &str = r#"<office:meta><dc:title>aconite</dc:title><dc:subject>agrimony</dc:subject>
    <dc:description>alkanet</dc:description><meta:keyword>angelica</meta:keyword>
    <meta:initial-creator>Miriam Arnica</meta:initial-creator>
    <meta:creation-date>1998-03-03T09:30:00</meta:creation-date>
    <meta:user-defined meta:name="Client">asphodel</meta:user-defined></office:meta>"#;
const IN_PROPERTIES: &str = "aconite agrimony alkanet angelica Arnica asphodel";

fn style(name: &str, family: &str, properties: &str) -> String {
    format!(
        r#"<style:style style:name="{name}" style:family="{family}"><style:{properties}/></style:style>"#
    )
}

fn comment(text: &str) -> String {
    format!(
        "<office:annotation><dc:creator>Editor</dc:creator><text:p>{text}</text:p></office:annotation>"
    )
}

fn frame(attributes: &str, content: &str) -> String {
    format!(r#"<draw:frame svg:width="12cm" svg:height="3cm" {attributes}>{content}</draw:frame>"#)
}

fn text_box(attributes: &str, text: &str) -> String {
    frame(attributes, &format!("<draw:text-box><text:p>{text}</text:p></draw:text-box>"))
}

fn picture(fonds: &Fonds, lines: &[&str]) -> String {
    let picture = DynamicImage::from(lettering(fonds, lines, (944, 236))).into_rgb8();
    let data = STANDARD.encode(encoded(&picture, ImageFormat::Png));
    format!("<draw:image><office:binary-data>{data}</office:binary-data></draw:image>")
}

fn has_true_date_and_author(planted: &Planted, path: &str) {
    let row = planted.row(path);
    assert!(row["date"].as_str().unwrap().starts_with("1998-03-03"), "{row:#}");
    assert_eq!(row["date_source"], "document properties");
    assert!(row["people"].to_string().contains("Miriam Arnica"), "{row:#}");
}

#[test]
fn a_text_document_hides_nothing_from_staff_and_shows_only_its_pages() {
    let styles = [
        style("hidden", "text", r#"text-properties text:display="none""#),
        style("white", "text", r##"text-properties fo:color="#ffffff""##),
        style("spaced", "text", r#"text-properties fo:letter-spacing="0.4cm""#),
    ];
    let head = format!(
        r#"{PROPERTIES}<office:automatic-styles>{}<style:page-layout style:name="page"/></office:automatic-styles>
        <office:master-styles><style:master-page style:name="Standard" style:page-layout-name="page">
        <style:header><text:p>bramble</text:p></style:header></style:master-page></office:master-styles>"#,
        styles.concat()
    );
    let change = |id, kind, text| {
        format!(
            r#"<text:changed-region text:id="{id}"><text:{kind}><office:change-info><dc:creator>Tom</dc:creator>
            <dc:date>1998-03-04T10:00:00</dc:date></office:change-info>{text}</text:{kind}></text:changed-region>"#
        )
    };
    let body = format!(
        r#"<text:tracked-changes>{}{}</text:tracked-changes>
        <text:h text:outline-level="1">burdock</text:h>
        <text:p>He was a <text:change text:change-id="d"/><text:change-start text:change-id="i"/>gentleman<text:change-end text:change-id="i"/>.</text:p>
        <text:p>{}Seen <text:span text:style-name="hidden">campion</text:span> and <text:span text:style-name="white">celandine</text:span></text:p>
        <text:p><text:span text:style-name="spaced">CONFIDENTIAL</text:span></text:p>
        <text:p>رسالة عن السلام</text:p>
        <text:p>The bugloss<text:note text:note-class="footnote"><text:note-citation>1</text:note-citation><text:note-body><text:p>betony</text:p></text:note-body></text:note></text:p>
        <text:p><text:a xlink:type="simple" xlink:href="https://example.org/chervil">borage</text:a></text:p>
        <text:p>{}</text:p>"#,
        change("d", "deletion", "<text:p>drunkard</text:p>"),
        change("i", "insertion", ""),
        comment("comfrey 078-05-1120"),
        text_box(r#"text:anchor-type="as-char""#, "bryony"),
    );
    let fonds = Fonds::new();
    fonds.write("letter.fodt", flat_document("text", &head, &body));
    save_as(&fonds, "letter.fodt", &["odt", "docx", "doc", "rtf"]);
    let planted = Planted::ingest(fonds, &[]);

    for path in ["letter.fodt", "letter.odt", "letter.docx", "letter.doc", "letter.rtf"] {
        planted.shows(
            path,
            "bramble burdock gentleman CONFIDENTIAL السلام bugloss betony borage bryony",
        );
        planted.hides(path, "drunkard campion celandine comfrey chervil");
        planted.hides(path, IN_PROPERTIES);
        assert!(!planted.public_finds(path, "drunkardgentleman"));
        assert_eq!(planted.findings(path), ["US social security number"], "{path}");
        planted.is_screened_in_full(path);
        has_true_date_and_author(&planted, path);
    }
}

#[test]
fn a_document_that_is_set_to_print_its_hidden_parts_does_not() {
    let head = format!(
        r#"<office:settings><config:config-item-set config:name="ooo:configuration-settings">
        <config:config-item config:name="PrintHiddenText" config:type="boolean">true</config:config-item>
        <config:config-item config:name="PrintAnnotationMode" config:type="short">2</config:config-item>
        </config:config-item-set></office:settings><office:automatic-styles>{}</office:automatic-styles>"#,
        style("hidden", "text", r#"text-properties text:display="none""#)
    );
    let body = format!(
        r#"<text:user-field-decls><text:user-field-decl office:value-type="string" office:string-value="dropwort" text:name="v"/></text:user-field-decls>
        <text:p>{}dittany <text:span text:style-name="hidden">dodder</text:span></text:p>
        <text:section text:name="s" text:display="none"><text:p>dogwood</text:p></text:section>
        <text:p><text:hidden-text text:condition="ooow:1" text:string-value="dewberry" text:is-hidden="true">dewberry</text:hidden-text>end</text:p>"#,
        comment("darnel")
    );
    let fonds = Fonds::new();
    fonds.write("letter.fodt", flat_document("text", &head, &body));
    let planted = Planted::ingest(fonds, &[]);
    planted.shows("letter.fodt", "dittany");
    planted.hides("letter.fodt", "darnel dodder dogwood dewberry dropwort");
}

#[test]
fn a_spreadsheet_shows_only_its_visible_cells() {
    let cell = |attributes: &str, content: &str| {
        format!("<table:table-cell {attributes}>{content}</table:table-cell>")
    };
    let word = |text: &str| cell("", &format!("<text:p>{text}</text:p>"));
    let row = |attributes: &str, cells: &[String]| {
        format!("<table:table-row {attributes}>{}</table:table-row>", cells.concat())
    };
    let styles = [
        style("hidden", "table", r#"table-properties table:display="false""#),
        style("white", "table-cell", r##"text-properties fo:color="#ffffff""##),
        r#"<number:number-style style:name="E"><number:scientific-number
        number:decimal-places="2" number:min-integer-digits="1" number:min-exponent-digits="2"/></number:number-style>
        <style:style style:name="rounded" style:family="table-cell" style:data-style-name="E"/>"#.to_owned(),
    ];
    let rows = [
        row("", &[word("elder"), word("eyebright"), word("eglantine")]),
        row(r#"table:visibility="collapse""#, &[word("fennel")]),
        row("", &[cell("", &(comment("feverfew") + "<text:p>figwort</text:p>"))]),
        row("", &[cell(r#"table:style-name="white""#, "<text:p>fleabane</text:p>")]),
        row(
            "",
            &[
                word("A remark that is far too long for its column ends in foxglove"),
                word(""),
                word("next"),
            ],
        ),
        row("", &[cell(r#"table:formula="=IF(1&gt;2;&quot;fumitory&quot;;&quot;no&quot;)""#, "")]),
        row(
            "",
            &[cell(
                r#"table:style-name="rounded" office:value-type="float" office:value="378282246310005""#,
                "",
            )],
        ),
    ];
    let body = format!(
        r#"<table:table table:name="Fees"><table:table-column/><table:table-column table:visibility="collapse"/>
        <table:table-column/>{}</table:table><table:table table:name="gorse" table:style-name="hidden">{}</table:table>"#,
        rows.concat(),
        row("", &[word("gentian")]),
    );
    let head = format!(
        "{PROPERTIES}<office:automatic-styles>{}</office:automatic-styles>",
        styles.concat()
    );
    let staff = [
        row("", &[word("Name"), word("Tax file number")]),
        row("", &[word("Ann"), word("123456782")]),
    ];
    let fonds = Fonds::new();
    fonds.write("fees.fods", flat_document("spreadsheet", &head, &body));
    fonds.write(
        "staff.fods",
        flat_document("spreadsheet", "", &format!("<table:table>{}</table:table>", staff.concat())),
    );
    save_as(&fonds, "fees.fods", &["ods", "xlsx", "xls"]);
    let planted = Planted::ingest(fonds, &[]);

    for path in ["fees.fods", "fees.ods", "fees.xlsx", "fees.xls"] {
        planted.shows(path, "elder eglantine figwort foxglove");
        planted.hides(path, "eyebright fennel feverfew fleabane fumitory gentian gorse");
        planted.hides(path, IN_PROPERTIES);
        assert_eq!(planted.findings(path), ["payment card"], "{path}");
        planted.is_screened_in_full(path);
        has_true_date_and_author(&planted, path);
        let thumbnail = planted.read_thumbnail(path);
        assert!(
            thumbnail.contains("elder")
                && !thumbnail.contains("gentian")
                && !thumbnail.contains("fennel"),
            "{thumbnail}"
        );
    }
    assert_eq!(planted.findings("staff.fods"), ["Australian tax file number"]);
}

#[test]
fn a_presentation_keeps_its_notes_and_hidden_slides_for_staff() {
    let styles = [
        style(
            "hidden",
            "drawing-page",
            r#"drawing-page-properties presentation:visibility="hidden""#,
        ),
        style(
            "black",
            "graphic",
            r##"graphic-properties draw:fill="solid" draw:fill-color="#000000""##,
        ),
    ];
    let notes = text_box(r#"presentation:class="notes""#, "hemlock");
    let described =
        "<draw:text-box><text:p>hawthorn</text:p></draw:text-box><svg:desc>henbane</svg:desc>";
    let body = format!(
        r#"<draw:page>{}{}{}<draw:rect draw:style-name="black" svg:x="6cm" svg:y="9.5cm" svg:width="8cm" svg:height="2cm"/>
        <presentation:notes>{notes}</presentation:notes></draw:page><draw:page draw:style-name="hidden">{}</draw:page>"#,
        frame(r#"svg:x="1cm" svg:y="1cm""#, described),
        text_box(r#"svg:x="-20cm" svg:y="1cm""#, "horehound"),
        text_box(r#"svg:x="1cm" svg:y="10cm""#, r#"heather<text:s text:c="24"/>hyssop"#),
        text_box(r#"svg:x="1cm" svg:y="1cm""#, "hellebore"),
    );
    let head = format!(
        "{PROPERTIES}<office:automatic-styles>{}</office:automatic-styles>",
        styles.concat()
    );
    let fonds = Fonds::new();
    fonds.write("talk.fodp", flat_document("presentation", &head, &body));
    save_as(&fonds, "talk.fodp", &["odp", "pptx", "ppt"]);
    let planted = Planted::ingest(fonds, &[]);

    for path in ["talk.fodp", "talk.odp", "talk.pptx", "talk.ppt"] {
        planted.shows(path, "hawthorn heather");
        planted.hides(path, "hemlock horehound hyssop hellebore");
        planted.hides(path, IN_PROPERTIES);
        planted.is_screened_in_full(path);
        has_true_date_and_author(&planted, path);
    }
    planted.hides("talk.odp", "henbane");
}

#[test]
fn parts_that_libreoffice_does_not_import_are_read_or_named() {
    let page = "<w:p><w:r><w:t>juniper</w:t></w:r></w:p>";
    let workbook = zipped(&[(
        "xl/sharedStrings.xml",
        b"<sst><si><t>knapweed 4111 1111 1111 1111</t></si></sst>",
    )]);
    let inner = word_package("<w:p><w:r><w:t>kingcup</w:t></w:r></w:p>", &[]);
    let parts: [(&str, &[u8]); 5] = [
        ("customXml/item1.xml", b"<client><name>larkspur</name></client>"),
        ("docProps/app.xml", b"<Properties><Company>lavender</Company></Properties>"),
        (
            "word/glossary/document.xml",
            b"<w:p><w:r><w:t>lov</w:t></w:r><w:r><w:t>age</w:t></w:r></w:p>",
        ),
        ("word/embeddings/Sheet1.xlsx", &workbook),
        ("word/embeddings/oleObject1.bin", &compound(&[("Package", &inner)])),
    ];
    let attached =
        compound(&[("\u{1}Ole10Native", b"\x02\0pay.txt\0\0The mallow file has 078-05-1120\0")]);
    let fonds = Fonds::new();
    fonds
        .write("parts.docx", word_package(page, &parts))
        .write(
            "attached.docx",
            word_package(page, &[("word/embeddings/oleObject1.bin", &attached)]),
        )
        .write("macros.docx", word_package(page, &[("word/vbaProject.bin", b"compressed")]))
        .write("stowed.docx", word_package(page, &[("word/media/talk.mp3", b"sound")]));
    let planted = Planted::ingest(fonds, &["--no-unpack"]);

    planted.shows("parts.docx", "juniper");
    planted.hides("parts.docx", "knapweed kingcup larkspur lavender lovage");
    planted.is_screened_in_full("parts.docx");
    assert_eq!(planted.findings("parts.docx"), ["payment card"]);
    planted.hides("attached.docx", "mallow");
    planted.has_unread("attached.docx", "an embedded file");
    planted.has_unread("macros.docx", "macros");
    planted.has_unread("stowed.docx", "talk.mp3");
}

#[test]
fn a_pasted_picture_is_read_and_its_cropped_part_stays_out_of_the_pdf() {
    let fonds = Fonds::new();
    let lines = picture(&fonds, &["The nettle account is closed", "and the number is 078-05-1120"]);
    let in_text =
        format!("<text:p>Typed {}</text:p>", frame(r#"text:anchor-type="as-char""#, &lines));
    let styles = [
        style("cropped", "graphic", r#"graphic-properties fo:clip="rect(0cm, 0cm, 2.2cm, 0cm)""#),
        style(
            "hidden",
            "drawing-page",
            r#"drawing-page-properties presentation:visibility="hidden""#,
        ),
    ];
    let head = format!("<office:automatic-styles>{}</office:automatic-styles>", styles.concat());
    let title = text_box(r#"svg:y="8cm""#, "Typed");
    let cropped =
        format!("<draw:page>{}{title}</draw:page>", frame(r#"draw:style-name="cropped""#, &lines));
    let on_hidden = format!(
        r#"<draw:page>{title}</draw:page><draw:page draw:style-name="hidden">{}</draw:page>"#,
        frame("", &lines)
    );
    let unused_header = format!(
        r#"<office:automatic-styles><style:page-layout style:name="page"/></office:automatic-styles>
        <office:master-styles><style:master-page style:name="Unused" style:page-layout-name="page">
        <style:header>{in_text}</style:header></style:master-page></office:master-styles>"#
    );
    fonds
        .write("header.fodt", flat_document("text", &unused_header, "<text:p>Typed</text:p>"))
        .write("pasted.fodt", flat_document("text", "", &in_text))
        .write("cropped.fodp", flat_document("presentation", &head, &cropped))
        .write("hidden.fodp", flat_document("presentation", &head, &on_hidden));
    let planted = Planted::ingest(fonds, &[]);

    planted.shows("pasted.fodt", "Typed nettle");
    planted.is_screened_in_full("pasted.fodt");
    assert_eq!(planted.findings("pasted.fodt"), ["US social security number"]);
    planted.has_unread("hidden.fodp", "pictures in its hidden parts");
    planted.has_unread("header.fodt", "pictures that are not on its pages");
    planted.has_unread("cropped.fodp", "cropped");
    let served =
        lopdf::Document::load_mem(&planted.public_file("cropped.fodp", "pdf").unwrap()).unwrap();
    let size = |stream: &lopdf::Stream| {
        Some(
            [b"Width".as_slice(), b"Height"]
                .map(|key| stream.dict.get(key).ok().and_then(|it| it.as_i64().ok())),
        )
    };
    assert!(
        !served
            .objects
            .values()
            .flat_map(|it| it.as_stream())
            .any(|it| size(it) == Some([Some(944), Some(236)]))
    );
}

#[test]
fn without_libreoffice_staff_get_the_text_and_the_public_gets_no_comment() {
    let mut fonds = Fonds::new();
    let prose = "the committee met on the fourth of March and agreed the accounts of the year";
    let body =
        format!("<text:p>{}{prose}</text:p>", comment(&format!("orchis 078-05-1120, and {prose}")));
    fonds.write("minutes.fodt", flat_document("text", "", &body));
    save_as(&fonds, "minutes.fodt", &["doc", "docx", "rtf"]);
    only_programs(&mut fonds, &["bwrap"]);
    let planted = Planted::ingest(fonds, &[]);
    for path in ["minutes.doc", "minutes.docx", "minutes.rtf"] {
        planted.hides(path, "orchis");
        planted.has_unread(path, "LibreOffice");
        assert_eq!(planted.findings(path), ["US social security number"], "{path}");
    }
}

#[test]
fn what_word_hides_stays_hidden_where_libreoffice_would_show_it() {
    let run = |properties: &str, content: &str| {
        format!("<w:r><w:rPr>{properties}</w:rPr>{content}</w:r>")
    };
    let text = |words: &str| run("", &format!(r#"<w:t xml:space="preserve">{words}</w:t>"#));
    let change = |kind: &str, content: &str| {
        format!(r#"<w:{kind} w:author="Author" w:date="2003-09-02T10:00:00Z">{content}</w:{kind}>"#)
    };
    let deleted = |words: &str| change("del", &run("", &format!("<w:delText>{words}</w:delText>")));
    let text_box = |style: &str, words: &str| {
        format!(
            r#"<w:pict><v:rect xmlns:v="urn:schemas-microsoft-com:vml" style="width:200pt;height:40pt;{style}">
            <v:textbox><w:txbxContent><w:p>{}</w:p></w:txbxContent></v:textbox></v:rect></w:pict>"#,
            text(words)
        )
    };
    let field = |part: &str| format!(r#"<w:fldChar w:fldCharType="{part}"/>"#);
    let paragraphs = [
        text("parsley ") + &run("<w:webHidden/>", "<w:t>pennyroyal</w:t>"),
        change("ins", &deleted("pimpernel")),
        run("", &text_box("visibility:hidden", "plantain")),
        run("<w:vanish/>", &text_box("", "poppy")),
        [
            &field("begin"),
            "<w:instrText>MERGEFIELD Name</w:instrText>",
            &field("separate"),
            "<w:t>primrose</w:t>",
            &field("end"),
        ]
        .map(|it| run("<w:vanish/>", it))
        .concat(),
        text("Card ") + &deleted("5500 0000 0000") + &change("ins", &text("XXXX")) + &text(" 0004"),
    ];
    let body: String = paragraphs.iter().map(|runs| format!("<w:p>{runs}</w:p>")).collect();
    let unused: (&str, &[u8]) = ("word/media/image1.png", &crate::support::sample::png(1));
    let fonds = Fonds::new();
    fonds
        .write("masked.docx", word_package(&body, &[]))
        .write("unused.docx", word_package(&body, &[unused]));
    let planted = Planted::ingest(fonds, &[]);
    planted.shows("masked.docx", "parsley pennyroyal XXXX");
    planted.hides("masked.docx", "pimpernel plantain poppy primrose 5500");
    assert_eq!(planted.findings("masked.docx"), ["payment card"]);
    planted.is_screened_in_full("masked.docx");
    planted.has_unread("unused.docx", "pictures that are not on its pages");
}

#[test]
fn cells_of_no_size_are_hidden_and_the_rest_of_a_worksheet_is_read() {
    let fonds = Fonds::new();
    let table = "<table:table><table:table-row><table:table-cell><text:p>x</text:p></table:table-cell></table:table-row></table:table>";
    fonds.write("fees.fods", flat_document("spreadsheet", "", table));
    save_as(&fonds, "fees.fods", &["xlsx"]);
    let cell =
        |at: &str, text: &str| format!(r#"<c r="{at}" t="inlineStr"><is><t>{text}</t></is></c>"#);
    let sheet = format!(
        r#"<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><cols>
        <col min="2" max="2" width="0" customWidth="1"/><col min="3" max="3" width="0.1" customWidth="1"/></cols>
        <sheetData><row r="1">{}{}{}</row><row r="2" ht="0" customHeight="1" hidden="0">{}</row></sheetData>
        <headerFooter><firstHeader>rocket</firstHeader></headerFooter></worksheet>"#,
        cell("A1", "ragwort"),
        cell("B1", "rampion"),
        cell("C1", "rosemary") + &cell("D1", "rue"),
        cell("A2", "restharrow"),
    );
    let mut zip =
        zip::ZipArchive::new(std::fs::File::open(fonds.path("source/fees.xlsx")).unwrap()).unwrap();
    let indexes = 0..zip.len();
    let read = |index| {
        let member = zip.by_index(index).unwrap();
        let name = String::from_utf8_lossy(member.name_raw()).into_owned();
        let content = if name.ends_with("sheet1.xml") {
            sheet.clone()
        } else {
            std::io::read_to_string(member).unwrap()
        };
        (name, content)
    };
    let members: Vec<_> = indexes.map(read).collect();
    fonds.write(
        "fees.xlsx",
        zipped(&Vec::from_iter(members.iter().map(|(name, xml)| (name.as_str(), xml.as_bytes())))),
    );
    let planted = Planted::ingest(fonds, &[]);
    planted.shows("fees.xlsx", "ragwort");
    planted.hides("fees.xlsx", "rampion rosemary restharrow rocket");
}

#[test]
fn a_template_keeps_its_date_and_author() {
    let fonds = Fonds::new();
    fonds.write("form.fodt", flat_document("text", PROPERTIES, "<text:p>sorrel</text:p>"));
    save_as(&fonds, "form.fodt", &["ott", "dotx"]);
    let planted = Planted::ingest(fonds, &[]);
    has_true_date_and_author(&planted, "form.ott");
    has_true_date_and_author(&planted, "form.dotx");
}
