for (const root of document.querySelectorAll(".cpue-explorer[role=group]:not([data-ready])")) {
  const { controls, parts, scenes, marks, frames, pieces } = JSON.parse(root.querySelector("script[type]").textContent);
  const fields = [...root.querySelectorAll(".cpue-controls :is(input, select)")];
  const find = (selector) => root.querySelector(selector);
  const look = ({ reads, table, entries }) =>
    entries[table[reads.reduce((at, i) => at * controls[i].labels.length + Number(fields[i].value), 0)]];

  const showIdea = () => (find(".cpue-view").innerHTML = look(frames).map((i) => pieces[i]).join(""));

  const marked = marks?.map(look);
  const isOpen = {}; // by the fold's class. It outlasts a model that has no such fold
  const showSelection = () => {
    const panels = parts.map(look);
    const [change, chart, details] = scenes[panels.map(([, , model]) => model).join()];
    const folds = () => root.querySelectorAll(".cpue-index details");
    for (const fold of folds()) isOpen[fold.className] = fold.open;
    find(".cpue-index").innerHTML = details;
    for (const fold of folds()) fold.open = Boolean(isOpen[fold.className]);
    find(".cpue-watch").innerHTML = chart + panels.map(([line]) => line).join("");
    if (find(".cpue-change").textContent !== change) find(".cpue-change").textContent = change;
    find(".cpue-parts").innerHTML = panels.map(([, html]) => html).join("");
    root.querySelectorAll(".cpue-marks").forEach((under, i) => {
      if (marked[i] !== look(marks[i])) under.innerHTML = marked[i] = look(marks[i]);
    });
  };

  const show = () => {
    fields.forEach((field, i) => {
      if (field.type !== "range") return;
      field.nextElementSibling.textContent = controls[i].labels[field.value];
      field.setAttribute("aria-valuetext", controls[i].labels[field.value]);
    });
    (frames ? showIdea : showSelection)();
  };

  root.addEventListener("input", show);
  find("button").addEventListener("click", () => {
    fields.forEach((field, i) => (field.value = controls[i].start));
    show();
  });
  // The arrow keys move a slider. They must not also turn the page, as they do in Sphinx themes.
  find(".cpue-controls").addEventListener("keydown", (event) => {
    if (event.key.startsWith("Arrow")) event.stopPropagation();
  });
  // The chart stays at the top of the screen, so the keyboard must not leave a control beneath it.
  find(".cpue-controls").addEventListener("focusin", ({ target }) => {
    const watch = find(".cpue-watch");
    if (!watch || !target.matches(":focus-visible")) return;
    const needed = (parseFloat(getComputedStyle(watch).top) || 0) + watch.offsetHeight + 40;
    requestAnimationFrame(() => {
      const { top, bottom } = target.getBoundingClientRect();
      scrollBy({ top: Math.max(Math.min(0, top - needed), bottom + 16 - innerHeight), behavior: "instant" });
    });
  });
  root.dataset.ready = "";
}
