// <isnad-search> and <isnad-authority>: suggestions from the catalogue that served this script, in any page.
(() => {
  "use strict";

  /**
   * @typedef {object} Suggestion
   * @property {string} id
   * @property {string} text The name that has the words typed.
   * @property {string} label The preferred one.
   * @property {string} [description]
   * @property {string} [status] Only authorities have one.
   * @property {{label: string}[]} [creators]
   */

  /**
   * The server fills this in from its table of strings.
   * @type {Record<string, Record<string, string>>}
   */
  const STRINGS = {};
  const PAUSE_MS = 120;
  const STYLE = `
    :where(isnad-search) { display: block; }
    :where(.isnad-form) { display: flex; gap: .4em; }
    :where(.isnad-form input) { flex: 1; min-width: 0; padding: .5em .7em; border: 1px solid #767676;
      border-radius: 4px; font: inherit; }
    :where(.isnad-form button) { padding: .5em 1.2em; border: 0; border-radius: 4px;
      background: var(--isnad-colour, #124e4a); color: #fff; font: inherit; cursor: pointer; }
    .isnad-suggestions { position: absolute; inset: auto; z-index: 1000; box-sizing: border-box; margin: 0;
      padding: .3em 0; border: 1px solid #0003; border-radius: 6px; background: #fff; color: #211f1a;
      box-shadow: 0 8px 24px #0003; text-align: start; }
    .isnad-suggestions > div { padding: .4em 1em; overflow: hidden; line-height: 1.6; text-overflow: ellipsis;
      white-space: nowrap; cursor: pointer; }
    .isnad-suggestions > :is(:hover, [aria-selected=true]) { background: var(--isnad-active, #f0f0ec);
      color: var(--isnad-colour, #124e4a); }
    .isnad-suggestions > [aria-selected=true] { outline: 1px solid; outline-offset: -1px; }
    .isnad-suggestions small { display: block; overflow: hidden; color: #5f5a4e; font-size: .8em;
      text-overflow: ellipsis; }
    .isnad-status { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }`;

  const script = document.currentScript;
  if (!(script instanceof HTMLScriptElement) || customElements.get("isnad-search")) return;
  const catalogue = new URL(".", script.src);
  let listCount = 0;

  /**
   * @template {keyof HTMLElementTagNameMap} Tag
   * @param {Tag} tag
   * @param {Record<string, string>} attributes
   * @param {(Node | string)[]} children
   * @returns {HTMLElementTagNameMap[Tag]}
   */
  function element(tag, attributes, ...children) {
    const made = document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.append(...children);
    return made;
  }

  /**
   * @param {Element} host
   * @returns {string}
   */
  function languageOf(host) {
    return /^ar\b/i.test(host.closest("[lang]")?.getAttribute("lang") ?? "") ? "ar" : "en";
  }

  /**
   * @param {string} key
   * @param {Element} host
   * @returns {string}
   */
  function say(key, host) {
    return STRINGS[key]?.[languageOf(host)] ?? key;
  }

  /**
   * @param {string} route
   * @param {Record<string, string | null>} parameters
   * @returns {string}
   */
  function address(route, parameters = {}) {
    const url = new URL(route, catalogue);
    for (const [name, value] of Object.entries(parameters)) if (value) url.searchParams.set(name, value);
    return url.href;
  }

  /** Makes a text field a combobox, as the ARIA practices describe one. */
  class Completion {
    /** @type {Suggestion[]} */
    suggestions = [];
    active = -1;
    /** Cancels the suggestions that are on their way. */
    pending = new AbortController();
    listening = new AbortController();

    /**
     * @param {HTMLElement} host
     * @param {HTMLInputElement} input
     * @param {() => Record<string, string | null>} narrowing The other parameters of /suggest.
     * @param {(suggestion: Suggestion) => void} choose
     */
    constructor(host, input, narrowing, choose) {
      this.host = host;
      this.input = input;
      this.narrowing = narrowing;
      this.choose = choose;
      const id = `isnad-suggestions-${++listCount}`;
      // As a popover it is never clipped or covered by the page around it.
      this.list = element("div", { id, class: "isnad-suggestions", role: "listbox", popover: "manual", hidden: "" });
      this.list.ariaLabel = say("suggestions", host);
      this.status = element("span", { class: "isnad-status", role: "status" });
      host.append(this.list, this.status);
      const combobox = { role: "combobox", "aria-autocomplete": "list", "aria-controls": id, autocomplete: "off" };
      for (const [name, value] of Object.entries(combobox)) input.setAttribute(name, value);
      this.close();

      const options = { signal: this.listening.signal };
      input.addEventListener("input", () => this.ask(), options);
      input.addEventListener("keydown", (event) => this.steer(event), options);
      input.addEventListener("blur", () => this.close(), options);
      window.addEventListener("resize", () => this.place(), options);
      window.addEventListener("scroll", () => this.place(), { ...options, capture: true, passive: true });
      // The field keeps the focus.
      this.list.addEventListener("mousedown", (event) => event.preventDefault());
    }

    /** @returns {void} */
    remove() {
      this.close();
      this.listening.abort();
      this.list.remove();
      this.status.remove();
    }

    /** @returns {Promise<void>} */
    async ask() {
      this.pending.abort();
      this.activate(-1);
      const { signal } = (this.pending = new AbortController());
      const q = this.input.value.trim();
      if (q.length < 2) return this.close();
      await new Promise((resume) => setTimeout(resume, PAUSE_MS));
      try {
        // With no `lang` and no language accepted, each label is the authorised heading itself.
        const request = { signal, headers: { "Accept-Language": "*" } };
        const reply = await fetch(address("api/v1/suggest", { q, limit: "8", ...this.narrowing() }), request);
        this.show(reply.ok ? (await reply.json()).suggestions : []);
      } catch {
        // Without suggestions, the field is still a field.
        if (!signal.aborted) this.close();
      }
    }

    /**
     * @param {Suggestion[]} suggestions
     * @returns {void}
     */
    show(suggestions) {
      if (suggestions.length === 0) return this.close();
      this.suggestions = suggestions;
      this.list.replaceChildren(...suggestions.map((suggestion, position) => this.option(suggestion, position)));
      this.activate(-1);
      this.reveal(true);
      this.place();
      this.status.textContent = say("offered", this.host).replace("{}", String(suggestions.length));
    }

    /**
     * @param {Suggestion} suggestion
     * @param {number} position
     * @returns {HTMLElement}
     */
    option(suggestion, position) {
      const { text, label, status, description, creators } = suggestion;
      const details = element("small", {});
      const detail = status ? description : creators?.[0]?.label;
      if (status && text !== label) details.append(`${say("also", this.host)} `, element("bdi", {}, text));
      else if (detail) details.append(element("bdi", {}, detail));
      const name = element("bdi", {}, status ? label : text);
      const option = element("div", { id: `${this.list.id}-${position}`, role: "option" }, name, details);
      option.addEventListener("click", () => this.pick(suggestion));
      return option;
    }

    /**
     * @param {Suggestion} suggestion
     * @returns {void}
     */
    pick(suggestion) {
      this.choose(suggestion);
      this.close();
    }

    /**
     * @param {KeyboardEvent} event
     * @returns {void}
     */
    steer(event) {
      if (event.isComposing) return;
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      const chosen = this.suggestions[this.active];
      // The field itself is one stop in the round.
      const stops = this.suggestions.length + 1;
      if (step && this.list.hidden) this.ask();
      else if (step) this.activate(((this.active + 1 + step + stops) % stops) - 1);
      else if (event.key === "Enter" && chosen) this.pick(chosen);
      else if (event.key === "Escape" && !this.list.hidden) this.close();
      else return;
      event.preventDefault();
    }

    /**
     * @param {number} position
     * @returns {void}
     */
    activate(position) {
      this.active = position;
      [...this.list.children].forEach((option, own) => option.setAttribute("aria-selected", String(own === position)));
      const option = this.list.children[position];
      if (option) this.input.setAttribute("aria-activedescendant", option.id);
      else this.input.removeAttribute("aria-activedescendant");
      option?.scrollIntoView({ block: "nearest" });
    }

    /** @returns {void} */
    close() {
      this.pending.abort();
      this.suggestions = [];
      this.status.textContent = "";
      this.activate(-1);
      this.reveal(false);
    }

    /**
     * @param {boolean} isOpen
     * @returns {void}
     */
    reveal(isOpen) {
      this.list.hidden = !isOpen;
      if (this.list.isConnected) this.list.togglePopover?.(isOpen);
      this.input.setAttribute("aria-expanded", String(isOpen));
    }

    /** @returns {void} */
    place() {
      if (this.list.hidden) return;
      const field = this.input.getBoundingClientRect();
      const room = document.documentElement.clientWidth;
      const width = Math.min(Math.max(field.width, 320), room);
      const start = getComputedStyle(this.list).direction === "rtl" ? field.right - width : field.left;
      const left = Math.max(0, Math.min(start, room - width)) + scrollX;
      Object.assign(this.list.style, { top: `${field.bottom + scrollY + 8}px`, left: `${left}px`, width: `${width}px` });
    }
  }

  /** An element that completes one field for as long as it is in the page. */
  class Completing extends HTMLElement {
    /** @type {Completion | undefined} */
    completion;

    /** @returns {void} */
    connectedCallback() {
      const start = () => (this.completion ??= this.isConnected ? this.complete() : undefined);
      // While the page loads, the field may not be there yet.
      if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", start);
      else start();
    }

    /** @returns {void} */
    disconnectedCallback() {
      this.completion?.remove();
      this.completion = undefined;
    }

    /** @returns {Completion | undefined} */
    complete() {
      return undefined;
    }

    /**
     * @param {Suggestion} suggestion
     * @returns {boolean} False if a listener cancelled the choice.
     */
    announce(suggestion) {
      const detail = { ...suggestion, uri: address(`id/${suggestion.id}`) };
      return this.dispatchEvent(new CustomEvent("isnad-select", { detail, bubbles: true, cancelable: true }));
    }
  }

  /** A search box: the form inside it, else one of its own. */
  class Search extends Completing {
    /** @returns {Completion} */
    complete() {
      const input = this.querySelector("input") ?? this.build();
      const lang = languageOf(this);
      const narrowing = () => {
        const scope = input.form && new FormData(input.form).get("scope");
        return { lang, scope: typeof scope === "string" ? scope : null, type: this.getAttribute("type") };
      };
      return new Completion(this, input, narrowing, (suggestion) => {
        if (!this.announce(suggestion)) return;
        // Editions share a title, so a title leads to them all.
        const q = `title:"${suggestion.text.replace(/["“”„«»]/g, " ")}"`;
        location.assign(suggestion.status ? address(`entities/${suggestion.id}`, { lang }) : address("search", { q, lang }));
      });
    }

    /** @returns {HTMLInputElement} */
    build() {
      const lang = languageOf(this);
      const placeholder = this.getAttribute("placeholder") ?? say("placeholder", this);
      const input = element("input", { type: "search", name: "q", placeholder, "aria-label": say("label", this) });
      const state = Object.entries({ lang, scope: this.getAttribute("scope"), type: this.getAttribute("type") });
      const hidden = state.flatMap(([name, value]) => (value ? [element("input", { type: "hidden", name, value })] : []));
      const form = element("form", { class: "isnad-form", role: "search", action: address("search") }, input, ...hidden);
      // An older OPAC's pages may be in another encoding, which the form would otherwise use.
      form.acceptCharset = "UTF-8";
      form.dir = lang === "ar" ? "rtl" : "ltr";
      form.append(element("button", {}, say("search", this)));
      this.append(form);
      return input;
    }
  }

  /** Completes a field with an authorised heading, and puts its URI in another. */
  class Authority extends Completing {
    /** @returns {Completion | undefined} */
    complete() {
      const input = this.field("for") ?? this.querySelector("input");
      if (!input) return undefined;
      const lang = this.getAttribute("heading-lang");
      const narrowing = () => ({ scope: "authorities", type: this.getAttribute("type"), lang });
      const completion = new Completion(this, input, narrowing, (suggestion) => {
        if (!this.announce(suggestion)) return;
        fill(input, suggestion.label);
        fill(this.field("uri-field"), address(`id/${suggestion.id}`));
      });
      // The URI belongs to the heading that was chosen, not to an edit of it.
      input.addEventListener("input", () => fill(this.field("uri-field"), ""), { signal: completion.listening.signal });
      return completion;
    }

    /**
     * @param {string} attribute The one that holds the field's id.
     * @returns {HTMLInputElement | undefined}
     */
    field(attribute) {
      const found = document.getElementById(this.getAttribute(attribute) ?? "");
      return found instanceof HTMLInputElement ? found : undefined;
    }
  }

  /**
   * Sets a field as typing would, so that the page's own scripts notice.
   * @param {HTMLInputElement | undefined} field
   * @param {string} value
   * @returns {void}
   */
  function fill(field, value) {
    if (!field || field.value === value) return;
    field.value = value;
    for (const type of ["input", "change"]) field.dispatchEvent(new Event(type, { bubbles: true }));
  }

  // A constructed sheet needs no leave from the page's content security policy.
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(STYLE);
  document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet];
  customElements.define("isnad-search", Search);
  customElements.define("isnad-authority", Authority);
})();
