// What script adds to the catalogue's own pages: copy buttons, and a graph that can be walked in place.

const SVG = "http://www.w3.org/2000/svg";
const CONFIRMATION_MS = 2000;

/**
 * @param {HTMLButtonElement} button
 * @returns {void}
 */
function enableCopying(button) {
  const text = button.previousElementSibling;
  const label = button.querySelector("span");
  if (!text || !label) return;
  const usual = label.textContent;
  button.hidden = false;
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(text.textContent ?? "");
    } catch {
      // A library's own network often serves plain HTTP, where there is no clipboard API.
      getSelection()?.selectAllChildren(text);
      if (!document.execCommand("copy")) return;
    }
    label.textContent = button.dataset.done ?? usual;
    setTimeout(() => (label.textContent = usual), CONFIRMATION_MS);
  });
}

/**
 * @param {string} tag
 * @param {Record<string, string>} attributes
 * @returns {SVGElement}
 */
function shape(tag, attributes) {
  const made = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

/** The graph and its list, moved from one entity to the next, with the chain that led there. */
class Walk {
  /** @type {{name: string, href: string, view: Element}[]} */
  steps = [];
  trail = document.createElement("ol");

  /**
   * @param {HTMLElement} graph
   * @param {Element} view The graph with its list.
   */
  constructor(graph, view) {
    this.view = view;
    this.explore = graph.dataset.explore ?? "";
    this.trail.className = "trail";
    this.trail.ariaLabel = graph.dataset.trail ?? "";
    view.before(this.trail);
    this.add(view, location.href);
  }

  /**
   * @param {Element} view
   * @param {string} href
   * @returns {void}
   */
  add(view, href) {
    for (const link of view.querySelectorAll(".node > a")) this.addButton(link);
    for (const type of ["pointerover", "focusin"]) view.addEventListener(type, ({ target }) => light(view, target));
    view.addEventListener("pointerleave", () => light(view, null));
    this.steps.push({ name: view.querySelector(".centre title")?.textContent ?? "", href, view });
    this.show(this.steps.length - 1);
  }

  /**
   * @param {Element} link
   * @returns {void}
   */
  addButton(link) {
    const width = Number(link.querySelector("rect")?.getAttribute("width"));
    const button = shape("g", {
      class: "explore",
      role: "button",
      tabindex: "0",
      transform: `translate(${document.dir === "rtl" ? 18 : width - 18} 34)`,
    });
    const title = shape("title", {});
    title.textContent = `${this.explore} ${link.querySelector("title")?.textContent}`;
    button.append(title, shape("circle", { r: "13" }), shape("path", { d: "M-5 0h10M0-5v10" }));
    const go = () => this.go(link.getAttribute("href") ?? "");
    button.addEventListener("click", go);
    button.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      go();
    });
    link.after(button);
  }

  /**
   * @param {string} href
   * @returns {Promise<void>}
   */
  async go(href) {
    const graph = this.view.querySelector(".graph");
    if (!graph || graph.hasAttribute("aria-busy")) return;
    graph.setAttribute("aria-busy", "true");
    const html = await fetch(href).then((reply) => reply.text()).catch(() => "");
    graph.removeAttribute("aria-busy");
    const view = new DOMParser().parseFromString(html, "text/html").querySelector(".graph")?.parentElement;
    if (view) this.add(view, href);
    else location.assign(href);
  }

  /**
   * @param {number} position
   * @returns {void}
   */
  show(position) {
    const { view } = this.steps[position];
    this.steps.length = position + 1;
    this.trail.hidden = position === 0;
    this.trail.replaceChildren(...this.steps.map((_, own) => this.crumb(own)));
    if (view === this.view) return;
    this.view.replaceWith(view);
    this.view = view;
    (position === 0 ? view : this.trail).querySelector("a")?.focus();
  }

  /**
   * A way back to an earlier step; for the last, the way to its page.
   * @param {number} position
   * @returns {HTMLElement}
   */
  crumb(position) {
    const { name, href } = this.steps[position];
    const isLast = position === this.steps.length - 1;
    const control = isLast
      ? Object.assign(document.createElement("a"), { href, className: "button" })
      : Object.assign(document.createElement("button"), { className: "quiet", onclick: () => this.show(position) });
    Object.assign(control, { dir: "auto", textContent: name });
    const item = document.createElement("li");
    item.append(control);
    return item;
  }
}

/**
 * Lights the entity that is pointed at, in the graph and in the list.
 * @param {Element} view
 * @param {EventTarget | null} target
 * @returns {void}
 */
function light(view, target) {
  const href = target instanceof Element ? target.closest("a")?.getAttribute("href") : undefined;
  for (const link of view.querySelectorAll("a")) {
    const node = link.closest(".node");
    for (const part of node ? [node, node.previousElementSibling] : [link]) {
      part?.classList.toggle("lit", link.getAttribute("href") === href);
    }
  }
}

for (const button of document.querySelectorAll("button")) if (button.dataset.done) enableCopying(button);
const graph = document.querySelector(".graph");
if (graph instanceof HTMLElement && graph.parentElement) new Walk(graph, graph.parentElement);
