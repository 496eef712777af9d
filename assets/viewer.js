// Starts Mirador or Universal Viewer on the manifest that the page names.

/** @typedef {{manifest?: string, canvas?: string, search?: string}} Opened */

/** The viewers' own scripts define `Mirador` and `UV`. @type {any} */
const globals = window;
const language = document.documentElement.lang;

/** @param {HTMLElement} element @param {Opened} opened */
function mirador(element, { manifest, canvas }) {
  const sideBarOpen = innerWidth >= 900;
  globals.Mirador.viewer({
    id: element.id,
    language,
    selectedTheme: matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light",
    workspaceControlPanel: { enabled: false },
    window: { allowClose: false, allowMaximize: false, allowFullscreen: true, sideBarOpen, defaultSidebarPanelWidth: 300 },
    // With no `defaultSearchQuery`: Mirador 4.0 throws when it lists the hits of one.
    windows: [{ manifestId: manifest, canvasId: canvas, sideBarPanel: "canvas" }],
  });
}

/** Universal Viewer 4.4 puts "/images/" before the data: address of its zoom buttons' blank image. */
function mendBlankImages() {
  const source = Object.getOwnPropertyDescriptor(HTMLImageElement.prototype, "src");
  Object.defineProperty(HTMLImageElement.prototype, "src", {
    ...source,
    set(address) {
      source?.set?.call(this, String(address).replace(/^\/images\/(?=data:)/, ""));
    },
  });
}

/** @param {HTMLElement} element @param {Opened} opened */
function universalViewer(element, { manifest, canvas, search }) {
  mendBlankImages();
  const locales = [{ name: language === "fr" ? "fr-FR" : "en-GB" }];
  const viewer = globals.UV.init(element.id, { manifest, canvasId: canvas, highlight: search, locales });
  viewer.on("configure", (/** @type {{cb: (changes: object) => void}} */ { cb }) =>
    cb({
      // Its other player takes Ranges for one timeline, and never starts among still pictures.
      options: { preferMediaElementExtension: true },
      modules: {
        contentLeftPanel: { options: { defaultToTreeEnabled: true } },
        // It hides every download of an image whose service allows a greater width than this.
        downloadDialogue: { options: { maxImageWidth: Number.MAX_SAFE_INTEGER } },
      },
    }),
  );
}

const element = document.getElementById("viewer");
if (element) (element.classList.contains("uv") ? universalViewer : mirador)(element, element.dataset);
