// Starts Mirador or Universal Viewer on the manifest that the page names.

/** @typedef {{manifest?: string, canvas?: string, search?: string}} ViewerContent */

/** The viewers' own scripts define `Mirador` and `UV`. @type {any} */
const globals = window;
const language = document.documentElement.lang;

/** @param {HTMLElement} element @param {ViewerContent} content */
function startMirador(element, { manifest, canvas }) {
  const sideBarOpen = innerWidth >= 900;
  globals.Mirador.viewer({
    id: element.id,
    language,
    selectedTheme: matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light",
    workspaceControlPanel: { enabled: false },
    window: { allowClose: false, allowMaximize: false, allowFullscreen: true, sideBarOpen, defaultSidebarPanelWidth: 300 },
    // `defaultSearchQuery` is not set, because Mirador 4.0 throws when it lists the hits of one.
    windows: [{ manifestId: manifest, canvasId: canvas, sideBarPanel: "canvas" }],
  });
}

/** Universal Viewer 4.4 puts "/images/" before the data: URL of its zoom buttons' blank image. */
function fixBlankImageUrls() {
  const descriptor = Object.getOwnPropertyDescriptor(HTMLImageElement.prototype, "src");
  Object.defineProperty(HTMLImageElement.prototype, "src", {
    ...descriptor,
    set(url) {
      descriptor?.set?.call(this, String(url).replace(/^\/images\/(?=data:)/, ""));
    },
  });
}

/** @param {HTMLElement} element @param {ViewerContent} content */
function startUniversalViewer(element, { manifest, canvas, search }) {
  fixBlankImageUrls();
  const locales = [{ name: language === "fr" ? "fr-FR" : "en-GB" }];
  const viewer = globals.UV.init(element.id, { manifest, canvasId: canvas, highlight: search, locales });
  viewer.on("configure", (/** @type {{cb: (changes: object) => void}} */ { cb }) =>
    cb({
      // Its default player treats Ranges as one timeline, and never starts in a manifest with images.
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
if (element) (element.classList.contains("uv") ? startUniversalViewer : startMirador)(element, element.dataset);
