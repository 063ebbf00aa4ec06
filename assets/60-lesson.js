// A lesson unfolds in three stages: predict, try, explain.
(() => {
  const { byId, state, actions } = forewarn;
  const reveal = (id) => byId(id).scrollIntoView({ block: "nearest" });

  actions.predict = (button) => {
    for (const answer of button.parentElement.children) answer.setAttribute("aria-pressed", answer === button);
    state({ predicted: button.dataset.right === "true" ? "right" : "wrong" });
    if (forewarn.page.taskDone) state({ tried: "yes" });
    reveal("controls");
  };

  document.addEventListener("forewarn:page", ({ detail: { page, edited } }) => {
    if ("picker" in page.regions) state({ predicted: "", tried: "" });
    else if (!edited && !page.taskDone) state({ tried: "" });
  });

  // The explanation waits for the picture that it explains.
  document.addEventListener("forewarn:picture", ({ detail: picture }) => {
    const { predicted, tried } = document.body.dataset;
    if (!predicted || tried || !forewarn.page.taskDone || picture?.progress !== 1) return;
    state({ tried: "yes" });
    reveal("lesson-end");
  });
})();
