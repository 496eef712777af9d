// Keyboard shortcuts, bulk selection and live progress for the staff pages. All are optional:
// every change is a plain form.

const SHORTCUTS_OFF_KEY = "fonds-keys-off";
const REFRESH_MS = 1500;
const TIMEOUT_MS = 15000;

/** @param {string} selector */
function inputs(selector) {
  return [...document.querySelectorAll(selector)].filter((input) => input instanceof HTMLInputElement);
}

/** @param {HTMLElement} input A control that is hidden, or whose label is, until a script runs. */
function reveal(input) {
  (input.closest("label") ?? input).hidden = false;
}

/** @param {KeyboardEvent} event */
function handleShortcut(event) {
  const editable = "textarea, select, audio, video, input:not([type=checkbox], [type=radio])";
  const isTyping = event.target instanceof Element && event.target.matches(editable);
  if (isTyping || event.ctrlKey || event.metaKey || event.altKey || localStorage.getItem(SHORTCUTS_OFF_KEY)) {
    return;
  }
  const target = document.querySelector(`[aria-keyshortcuts="${CSS.escape(event.key)}"]`);
  // A key that is held down must not decide on files that nobody has seen.
  if (!(target instanceof HTMLElement) || (event.repeat && target.matches("button"))) {
    return;
  }
  event.preventDefault();
  if (target.matches("[type=search]")) {
    target.focus();
  } else {
    target.click();
  }
}

// Speech input sends stray letters, so single keys can be turned off.
function enableShortcuts() {
  document.addEventListener("keydown", handleShortcut);
  for (const input of inputs("[data-keys]")) {
    reveal(input);
    input.checked = !localStorage.getItem(SHORTCUTS_OFF_KEY);
    input.addEventListener("change", () => localStorage.setItem(SHORTCUTS_OFF_KEY, input.checked ? "" : "yes"));
  }
}

function enableBulkSelection() {
  const checkboxes = inputs("#selection [name=id]");
  const [selectAll] = inputs("#selection [data-all]");
  const label = document.querySelector("[data-ticked]");
  if (!selectAll || !label) {
    return;
  }
  const updateCount = () => {
    const ticked = checkboxes.filter((input) => input.checked).length;
    label.textContent = ticked ? `The ${ticked} ticked` : "The ticked ones";
    selectAll.checked = ticked === checkboxes.length;
    selectAll.indeterminate = ticked > 0 && !selectAll.checked;
  };
  reveal(selectAll);
  selectAll.addEventListener("change", () => {
    checkboxes.forEach((input) => (input.checked = selectAll.checked));
    updateCount();
  });
  let anchor = 0;
  checkboxes.forEach((input, index) =>
    input.addEventListener("click", (event) => {
      if (event.shiftKey) {
        const range = checkboxes.slice(Math.min(anchor, index), Math.max(anchor, index) + 1);
        range.forEach((other) => (other.checked = input.checked));
      }
      anchor = index;
      updateCount();
    }),
  );
  updateCount();
}

/**
 * Patches `old` to match `fresh`. Unchanged nodes are kept, so that focus and a click survive.
 * @param {Node} old
 * @param {Node} fresh
 */
function patchNode(old, fresh) {
  if (!(old instanceof Element && fresh instanceof Element) || old.tagName !== fresh.tagName) {
    if (!old.isEqualNode(fresh)) {
      old.parentNode?.replaceChild(fresh, old);
    }
    return;
  }
  old.getAttributeNames().filter((name) => !fresh.hasAttribute(name)).forEach((name) => old.removeAttribute(name));
  [...fresh.attributes].forEach(({ name, value }) => old.setAttribute(name, value));
  const children = [...old.childNodes];
  const freshChildren = [...fresh.childNodes];
  freshChildren.forEach((node, index) => {
    const child = children[index];
    return child ? patchNode(child, node) : old.append(node);
  });
  children.slice(freshChildren.length).forEach((node) => node.remove());
}

async function pollIngests() {
  while (document.querySelector("#live[data-live]")) {
    await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
    const request = fetch(location.href, { signal: AbortSignal.timeout(TIMEOUT_MS) });
    const html = await request.then((response) => response.text()).catch(() => "");
    const page = new DOMParser().parseFromString(html, "text/html");
    page.querySelectorAll("noscript").forEach((fallback) => fallback.replaceChildren());
    document.querySelector("[data-stale]")?.toggleAttribute("hidden", Boolean(page.getElementById("live")));
    for (const region of document.querySelectorAll("#live, [data-follows]")) {
      const fresh = page.getElementById(region.id);
      if (fresh) {
        patchNode(region, fresh);
      }
    }
  }
}

// A page restored from the back/forward cache would show a stale status.
addEventListener("pageshow", (event) => {
  if (event.persisted && document.querySelector("[role=status]")) {
    location.reload();
  }
});
enableShortcuts();
enableBulkSelection();
void pollIngests();
