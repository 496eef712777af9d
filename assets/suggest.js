// Autocompletes the search box with words from the accession.

/** How long typing must pause before a request is sent. */
const DEBOUNCE_MS = 200;

/**
 * @param {HTMLInputElement} input
 * @param {string} service The address of a Content Search 2 autocomplete service.
 */
function enableAutocomplete(input, service) {
  const list = document.createElement("datalist");
  list.id = "suggestions";
  input.after(list);
  input.setAttribute("list", list.id);
  input.autocomplete = "off";

  const fetchSuggestions = async () => {
    const text = input.value;
    if (!/\S\S$/.test(text)) return;
    const response = await fetch(`${service}?${new URLSearchParams({ q: text })}`);
    /** @type {{items?: {value: string}[]}} */
    const page = await response.json();
    // A slow response must not replace the suggestions for newer input.
    if (input.value === text) list.replaceChildren(...(page.items ?? []).map((term) => new Option("", term.value)));
  };
  let timer = 0;
  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(() => fetchSuggestions().catch(() => list.replaceChildren()), DEBOUNCE_MS);
  });
}

const searchBox = document.querySelector("input[data-suggestions]");
if (searchBox instanceof HTMLInputElement && searchBox.dataset.suggestions) enableAutocomplete(searchBox, searchBox.dataset.suggestions);
