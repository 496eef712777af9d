// Offers words from the accession while somebody types in the search box.

/** How long typing must pause, in milliseconds. */
const PAUSE = 200;

/**
 * @param {HTMLInputElement} input
 * @param {string} service The address of a Content Search 2 autocomplete service.
 */
function suggestIn(input, service) {
  const list = document.createElement("datalist");
  list.id = "suggestions";
  input.after(list);
  input.setAttribute("list", list.id);
  input.autocomplete = "off";

  const ask = async () => {
    const typed = input.value;
    if (!/\S\S$/.test(typed)) return;
    const answer = await fetch(`${service}?${new URLSearchParams({ q: typed })}`);
    /** @type {{items?: {value: string}[]}} */
    const page = await answer.json();
    // A slow answer must not replace that for what was typed since.
    if (input.value === typed) list.replaceChildren(...(page.items ?? []).map((term) => new Option("", term.value)));
  };
  let timer = 0;
  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(() => ask().catch(() => list.replaceChildren()), PAUSE);
  });
}

const box = document.querySelector("input[data-suggestions]");
if (box instanceof HTMLInputElement && box.dataset.suggestions) suggestIn(box, box.dataset.suggestions);
