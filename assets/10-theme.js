// One palette: the stylesheet's variables, resolved here for Plotly and the canvases.
(() => {
  const root = document.documentElement;
  const prefersDark = matchMedia("(prefers-color-scheme: dark)");
  const current = () => root.dataset.theme || (prefersDark.matches ? "dark" : "light");
  const phone = matchMedia("(max-width: 860px)");
  const known = new Map();

  forewarn.colour = (name, theme = current()) => {
    const key = `${theme} ${name}`;
    if (!known.has(key)) {
      const probe = document.body.appendChild(document.createElement("span"));
      probe.style.cssText = `color-scheme: ${theme}; color: var(--${name})`;
      known.set(key, getComputedStyle(probe).color);
      probe.remove();
    }
    return known.get(key);
  };

  // A copy of the figure with real colours and sizes.
  forewarn.themed = (figure, fontSize, theme) => {
    const text = JSON.stringify(figure).replace(/var\(--([\w-]+)\)/g, (_, name) => forewarn.colour(name, theme));
    const { data, layout } = JSON.parse(text);
    layout.font.size = fontSize;
    // Lines grow with the text, for the back of the room.
    for (const trace of fontSize > 16 ? data : []) {
      if (trace.line) trace.line.width *= fontSize / 14;
      if (trace.marker) trace.marker.size *= fontSize / 14;
    }
    for (const note of layout.annotations || []) if (note.textangle) note.xshift = -3.1 * fontSize;
    if (phone.matches && !theme) {
      // The legend needs the whole width, and a second row.
      layout.legend.x = -0.2;
      if (layout.margin.autoexpand === false && layout.showlegend !== false) layout.margin.t += 1.6;
    }
    for (const side of "lrtb") layout.margin[side] *= fontSize;
    return { data, layout };
  };

  const announce = () => document.dispatchEvent(new Event("forewarn:restyle"));
  prefersDark.addEventListener("change", announce);
  phone.addEventListener("change", announce);

  forewarn.actions["switch-theme"] = () => {
    root.dataset.theme = current() === "dark" ? "light" : "dark";
    try {
      localStorage.setItem("forewarn-theme", root.dataset.theme);
    } catch {
      // Without storage the choice lasts for this visit.
    }
    announce();
  };
})();
