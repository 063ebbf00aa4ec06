// Gives each step of a printed sheet the QR code of its address, as this browser reaches the server.

import { byId, onRegion } from "./page.js";

onRegion("text", () => {
  for (const image of byId("text").querySelectorAll("img[data-qr]:not([src])")) {
    const address = `${location.origin}${location.pathname}?${image.getAttribute("data-qr")}`;
    image.setAttribute("src", `_qr?${new URLSearchParams({ address })}`);
  }
});
