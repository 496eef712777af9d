// The browser's part in Authorization Flow 2: hands a token to the viewer that framed this page,
// or closes the window that the viewer opened, which tells it to ask for one.

const { origin, message } = document.body.dataset;
if (origin && message) {
  window.parent.postMessage(JSON.parse(message), origin);
} else {
  window.close();
}
