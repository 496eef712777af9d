// The browser side of Authorization Flow 2. Posts a token to the viewer that framed this page, or
// closes the window that the viewer opened, which is its signal to request a token.

const { origin, message } = document.body.dataset;
if (origin && message) {
  window.parent.postMessage(JSON.parse(message), origin);
} else {
  window.close();
}
