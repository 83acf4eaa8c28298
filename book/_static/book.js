// What the style sheets cannot do, for readers with a small screen, a keyboard, a screen reader or a printer.
{
  // An explorer redraws itself, so it is left alone.
  const find = (selector) => document.querySelectorAll(`.bd-article :is(${selector}):not(.cpue-explorer *)`);

  // MyST-NB gives every fold one label, which hides the words that the fold shows.
  const nameFolds = () => {
    for (const summary of find("details.hide > summary")) summary.removeAttribute("aria-label");
  };

  // A column's name, such as p_chi_square, may break after an underscore, so that more columns fit.
  const breakHeadings = () => {
    for (const heading of find("table.dataframe thead th:not(:has(*))")) {
      const pieces = heading.textContent.split(/(?<=_)/);
      heading.replaceChildren(...pieces.flatMap((piece) => [piece, document.createElement("wbr")]));
    }
  };

  // A line of code wraps to the right of its own indent, and a command never breaks inside an option.
  const wrapCode = () => {
    for (const block of find("div.cell_input pre, div[class*=highlight-]:not(.output, .highlight-text) pre")) {
      const lines = block.textContent.split("\n");
      const markup = block.innerHTML.replace(/(?<=>)--?[a-z][\w-]*/g, '<span class="option">$&</span>').split("\n");
      const wrapped = markup.map((line, i) => {
        const indent = lines[i].search(/\S/);
        return indent < 0 ? line : `<span class="line" style="--hang: ${indent + 2}ch">${line}</span>`;
      });
      block.innerHTML = wrapped.join("\n");
    }
  };

  // A box that is too wide for the screen says so, and can be scrolled from the keyboard.
  const markWideBoxes = () => {
    const canScroll = (box) => getComputedStyle(box).overflowX === "auto";
    const watcher = new ResizeObserver((changes) => {
      const boxes = changes.map((change) => change.target);
      const tooWide = boxes.map((box) => box.scrollWidth > box.clientWidth + 1 && canScroll(box));
      // Waiting for the next frame keeps the note, which changes the box's height, from being reported again.
      requestAnimationFrame(() => {
        boxes.forEach((box, place) => {
          box.classList.toggle("scrolls", tooWide[place]);
          if (tooWide[place]) box.setAttribute("tabindex", "0");
          else box.removeAttribute("tabindex");
        });
      });
    });
    for (const box of find(".cell_output, .cell_output pre, div.text_html, div:has(> table)")) watcher.observe(box);
  };

  // Show the feedback whose limits hold the number that was typed. The last has none, and answers all others.
  const checkAnswers = () => {
    for (const form of find(".answer form")) {
      const replies = [...form.nextElementSibling.children];
      form.addEventListener("submit", (event) => {
        event.preventDefault();
        const number = parseFloat(form.elements[0].value.replace("−", "-").replace(",", "."));
        const found = replies.find(({ dataset }) => dataset.low <= number && number <= dataset.high);
        for (const reply of replies) reply.hidden = reply !== (found ?? replies.at(-1));
      });
    }
  };

  const offerFramesAlone = () => {
    for (const frame of find("iframe[srcdoc]")) {
      const page = new Blob([frame.srcdoc.replace(/<base [^>]*>/, "")], { type: "text/html" });
      const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(page), target: "_blank" });
      link.textContent = "Open this in a tab of its own";
      frame.after(link);
    }
  };

  const tendMenus = () => {
    document.querySelector("a.btn-download-notebook-button")?.setAttribute("download", "");
    const sidebar = document.querySelector(".bd-sidebar-primary");
    const here = sidebar?.querySelector("a.current");
    if (here) sidebar.scrollTop += here.getBoundingClientRect().top - innerHeight / 2;
    // On a phone the lists of chapters and of sections are dialogs, which move to the page's link when they open.
    for (const dialog of document.querySelectorAll("dialog[id*=sidebar]")) {
      dialog.addEventListener("click", (event) => event.target.closest("a[href^='#']") && dialog.close());
      dialog.addEventListener("toggle", () => dialog.querySelector("a.current")?.scrollIntoView({ block: "center" }));
    }
  };

  // Paper is white, whichever theme is on the screen.
  const printLight = () => {
    const { dataset } = document.documentElement;
    let theme;
    addEventListener("beforeprint", () => {
      theme ??= dataset.theme;
      dataset.theme = "light";
    });
    addEventListener("afterprint", () => {
      dataset.theme = theme ?? dataset.theme;
      theme = undefined;
    });
  };

  document.addEventListener("DOMContentLoaded", () => {
    const jobs = [nameFolds, breakHeadings, wrapCode, markWideBoxes, checkAnswers, offerFramesAlone, tendMenus, printLight];
    for (const job of jobs) job();
  });
}
