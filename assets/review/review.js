// Makes the staff pages quicker. Nothing here is needed: every change is a plain form.

const KEYS_OFF = "fonds-keys-off";
const REFRESH_MS = 1500;

/** @param {string} selector */
function inputs(selector) {
  return [...document.querySelectorAll(selector)].filter((box) => box instanceof HTMLInputElement);
}

/** @param {HTMLElement} box A control that is hidden, or whose label is, until a script runs. */
function reveal(box) {
  (box.closest("label") ?? box).hidden = false;
}

/** @param {KeyboardEvent} event */
function useKey(event) {
  const typing = "textarea, select, audio, video, input:not([type=checkbox], [type=radio])";
  const isTyping = event.target instanceof Element && event.target.matches(typing);
  if (isTyping || event.ctrlKey || event.metaKey || event.altKey || localStorage.getItem(KEYS_OFF)) {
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
function offerKeys() {
  document.addEventListener("keydown", useKey);
  for (const box of inputs("[data-keys]")) {
    reveal(box);
    box.checked = !localStorage.getItem(KEYS_OFF);
    box.addEventListener("change", () => localStorage.setItem(KEYS_OFF, box.checked ? "" : "yes"));
  }
}

function offerSelection() {
  const boxes = inputs("#selection [name=id]");
  const [all] = inputs("#selection [data-all]");
  const label = document.querySelector("[data-ticked]");
  if (!all || !label) {
    return;
  }
  const count = () => {
    const ticked = boxes.filter((box) => box.checked).length;
    label.textContent = ticked ? `The ${ticked} ticked` : "The ticked ones";
    all.checked = ticked === boxes.length;
    all.indeterminate = ticked > 0 && !all.checked;
  };
  reveal(all);
  all.addEventListener("change", () => {
    boxes.forEach((box) => (box.checked = all.checked));
    count();
  });
  let anchor = 0;
  boxes.forEach((box, index) =>
    box.addEventListener("click", (event) => {
      if (event.shiftKey) {
        const run = boxes.slice(Math.min(anchor, index), Math.max(anchor, index) + 1);
        run.forEach((other) => (other.checked = box.checked));
      }
      anchor = index;
      count();
    }),
  );
  count();
}

async function followIngests() {
  for (let live; (live = document.querySelector("#live[data-live]")); ) {
    await new Promise((wake) => setTimeout(wake, REFRESH_MS));
    const page = await fetch(location.href).then((answer) => answer.text(), () => "");
    const fresh = new DOMParser().parseFromString(page, "text/html").getElementById("live");
    // To replace what has the focus would throw a keyboard user back to the top.
    if (fresh && !live.contains(document.activeElement)) {
      live.replaceWith(fresh);
    }
  }
}

offerKeys();
offerSelection();
void followIngests();
