// One palette: the stylesheet's variables, resolved here for Plotly and the canvases.
(() => {
  const root = document.documentElement;
  const prefersDark = matchMedia("(prefers-color-scheme: dark)");
  const current = () => root.dataset.theme || (prefersDark.matches ? "dark" : "light");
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

  const announce = () => document.dispatchEvent(new Event("forewarn:restyle"));
  prefersDark.addEventListener("change", announce);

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
