// A lesson unfolds in three stages: predict, try, explain.
(() => {
  const { state, actions } = forewarn;

  actions.predict = (button) => {
    for (const answer of button.parentElement.children) answer.setAttribute("aria-pressed", answer === button);
    state({ predicted: button.dataset.right === "true" ? "right" : "wrong" });
  };

  document.addEventListener("forewarn:page", ({ detail: { page, edited } }) => {
    if ("picker" in page.regions) state({ predicted: "", tried: "" });
    else if (edited && document.body.dataset.predicted) state({ tried: "yes" });
  });

  // On a laptop the explanation may lie below the fold of the side panel.
  let shownFor = null;
  document.addEventListener("forewarn:picture", ({ detail: picture }) => {
    const lesson = forewarn.page.title;
    if (!document.body.dataset.tried || picture?.progress !== 1 || shownFor === lesson) return;
    shownFor = lesson;
    forewarn.byId("side").scrollTo({ top: forewarn.byId("side").scrollHeight });
  });
})();
