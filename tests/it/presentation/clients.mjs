// Gives the documents in the file named on the command line to @iiif/parser and to jsonld.js, and
// prints the types that it saw. It fails if either library loses or changes anything.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);
const { normalize } = require("@iiif/parser");
const { convertPresentation2 } = require("@iiif/parser/presentation-2");
const jsonld = require("jsonld");

/** @param {string | URL} path */
const read = (path) => JSON.parse(readFileSync(path, "utf8"));
const input = read(process.argv[2]);
const contexts = { ...read(new URL("contexts.json", import.meta.url)), ...input.contexts };

/** @param {string} url */
async function documentLoader(url) {
  assert(url in contexts, `no context for ${url}`);
  return { documentUrl: url, document: contexts[url] };
}

/** @type {(value: any) => any[]} Every object in a document. */
const nodes = (value) => (value && typeof value === "object" ? [value, ...Object.values(value).flatMap(nodes)] : []);

/** @param {any} document */
function survivesNormalising(document) {
  const { entities, resource } = normalize(structuredClone(document));
  assert.deepEqual(resource, { id: document.id, type: document.type });
  for (const node of nodes(document).filter((node) => node.id && node.items)) {
    const entity = /** @type {Record<string, any>} */ (entities)[node.type][node.id];
    assert.deepEqual(entity.label ?? undefined, node.label, node.id);
    assert.deepEqual(entity.behavior, node.behavior ?? [], node.id);
    assert.equal(entity.items.length, node.items.length, node.id);
  }
}

/** @param {any} document */
async function survivesLinkedData(document) {
  const options = /** @type {{}} */ ({ documentLoader, base: null });
  const expanded = await jsonld.expand(document, options);
  // A behavior that no context defines would come back as well, as a relative address.
  for (const node of nodes(expanded)) {
    const behaviors = Object.entries(node).flatMap(([key, values]) => (key.endsWith("#behavior") ? values : []));
    behaviors.forEach((behavior) => assert.match(behavior["@id"], /^https?:/, document.id));
  }
  const compacted = await jsonld.compact(expanded, document["@context"], options);
  /** @param {any} whole */
  const facts = (whole) =>
    nodes(whole)
      .filter((node) => node.behavior || node.items)
      .map((node) => JSON.stringify([node.id, node.behavior, node.items?.length]))
      .sort();
  assert.deepEqual(facts(compacted), facts(document), document.id);
}

/** @type {(resource: any) => any} What two upgrades of one manifest must agree on. */
const essence = (resource) => ({
  id: resource.type === "Manifest" ? null : resource.id,
  label: resource.label,
  size: [resource.width, resource.height],
  viewingDirection: resource.viewingDirection,
  // Content profiles are our addition, and `top` is no behavior in version 3.
  behavior: (resource.behavior ?? []).filter((/** @type {string} */ word) => !/^(simple|complex|top$)/.test(word)),
  items: resource.type === "Canvas" ? resource.items?.[0].items.length : resource.items?.map(essence),
  structures: resource.structures?.map(essence),
});

const types = new Set();
for (const document of input.documents) {
  survivesNormalising(document);
  await survivesLinkedData(document);
  types.add(document.type);
}
for (const { old, ours } of input.imported) {
  survivesNormalising(ours);
  assert.deepEqual(essence(ours), essence(convertPresentation2(old)));
}
console.log([...types].sort().join(" "));
