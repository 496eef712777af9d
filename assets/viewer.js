// Starts Mirador or Universal Viewer on the manifest that the page names.

/** @typedef {{manifest?: string, canvas?: string, search?: string}} Opened */

/** The viewers' own scripts define these. @type {any} */
const globals = window;
const language = document.documentElement.lang;
const isWide = innerWidth >= 900;

/** @param {HTMLElement} element @param {Opened} opened */
function mirador(element, { manifest, canvas, search }) {
  return globals.Mirador.viewer({
    id: element.id,
    language,
    selectedTheme: matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light",
    workspaceControlPanel: { enabled: false },
    window: { allowClose: false, allowMaximize: false, allowFullscreen: true, sideBarOpen: isWide },
    windows: [
      {
        manifestId: manifest,
        canvasId: canvas,
        sideBarPanel: search ? "search" : "canvas",
        defaultSearchQuery: search || undefined,
      },
    ],
  });
}

/** @param {HTMLElement} element @param {Opened} opened */
function universalViewer(element, { manifest, canvas, search }) {
  const locales = [{ name: language === "fr" ? "fr-FR" : "en-GB" }];
  return globals.UV.init(element.id, { manifest, canvasId: canvas, highlight: search || undefined, locales });
}

const element = document.getElementById("viewer");
if (element) {
  const start = element.classList.contains("uv") ? universalViewer : mirador;
  globals.iiifViewer = start(element, element.dataset);
}
