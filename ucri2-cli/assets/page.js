// The script of the sandbox's page. The server renders and escapes all markup. This only asks for
// it, puts it in place, and keeps what the user has typed, opened and focused.

const POLL_MILLISECONDS = 600;
const TYPING_MILLISECONDS = 200;
const TOAST_MILLISECONDS = 6000;
/** Long enough for the sandbox to index a large backlog, and short enough to notice a hang. */
const TIMEOUT_MILLISECONDS = 30_000;

/** @typedef {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Field */

/**
 * @typedef {object} Live The answer of `/page/live`, if anything has changed.
 * @property {string} instance Differs for each start of the command.
 * @property {string} tag Sent back with the next poll.
 * @property {boolean} isIdle
 * @property {string} selected The address of the message that is open.
 * @property {Record<string, string>[]} regions The HTML for each `data-region`.
 */

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @returns {T}
 */
function find(selector, type) {
  const element = document.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`the page has no ${selector}`);
  return element;
}

/**
 * @param {ParentNode} root
 * @param {string} selector
 * @returns {HTMLElement[]}
 */
function findAll(root, selector) {
  return [...root.querySelectorAll(selector)].filter((element) => element instanceof HTMLElement);
}

/**
 * @param {unknown} element
 * @returns {element is Field}
 */
function isField(element) {
  return [HTMLInputElement, HTMLSelectElement, HTMLTextAreaElement].some((type) => element instanceof type);
}

const filters = find("#filters", HTMLFormElement);
const writeForm = find("#write-form", HTMLFormElement);
const writeType = find("#write-form [name=type]", HTMLSelectElement);
const writeText = find("#write-form textarea", HTMLTextAreaElement);
const undoExample = find("[data-action=undo-example]", HTMLButtonElement);
const checkForm = find("#check-form", HTMLFormElement);
const panes = find("#panes", HTMLElement);
const detail = find("#detail", HTMLElement);
const toast = find("#toast", HTMLElement);
const saveMenu = find("#save", HTMLDetailsElement);

const view = { instance: document.body.dataset.instance ?? "", tag: "", selected: "", offset: "0" };

// What the user has typed

/** Holds each draft too, in case the browser's storage is full or turned off. @type {Map<string, string>} */
const drafts = new Map();

/**
 * @param {string} key
 * @param {string} value
 */
function saveDraft(key, value) {
  drafts.set(key, value);
  try {
    // An older draft must not come back after a reload if this one is too large to store.
    sessionStorage.removeItem(key);
    sessionStorage.setItem(key, value);
  } catch {
    // The draft then lasts until the page is reloaded.
  }
}

/**
 * @param {string} key
 * @returns {string | null}
 */
function loadDraft(key) {
  try {
    return drafts.get(key) ?? sessionStorage.getItem(key);
  } catch {
    return null;
  }
}

/** Gives each field its draft, or else its `data-default`. @param {ParentNode} root */
function restoreDrafts(root) {
  for (const field of findAll(root, "[data-keep]").filter(isField)) {
    const value = loadDraft(field.dataset.keep ?? "") ?? field.dataset.default;
    const isOffered = !(field instanceof HTMLSelectElement) || [...field.options].some((one) => one.value === value);
    if (value !== undefined && isOffered) field.value = value;
  }
}

// Putting markup in place

/** The markup that each element was last given. @type {WeakMap<Element, string>} */
const shownMarkup = new WeakMap();

/**
 * Replaces an element's content. Whatever has a `data-keep` in it keeps its text, its focus, its
 * selection, and whether it is unfolded.
 * @param {HTMLElement} element
 * @param {string} markup
 */
function show(element, markup) {
  if (shownMarkup.get(element) === markup) return;
  shownMarkup.set(element, markup);
  const before = new Map(findAll(element, "[data-keep]").map((kept) => [kept.dataset.keep, kept]));
  const focused = document.activeElement;
  const hadFocus = focused !== element && element.contains(focused);
  element.innerHTML = markup;
  for (const kept of findAll(element, "[data-keep]")) {
    const old = before.get(kept.dataset.keep);
    if (old instanceof HTMLInputElement) {
      kept.replaceWith(old);
      if (old === focused) old.focus({ preventScroll: true });
    } else if (old instanceof HTMLDetailsElement && kept instanceof HTMLDetailsElement) {
      kept.open = old.dataset.isToggled ? old.open : kept.open;
      kept.dataset.isToggled = old.dataset.isToggled ?? "";
      if (old.contains(focused)) kept.querySelector("summary")?.focus({ preventScroll: true });
    } else if (old === focused) {
      kept.focus({ preventScroll: true });
    }
  }
  // A button that has done its work is gone, and the keyboard should go on from near it.
  if (hadFocus && !element.contains(document.activeElement) && detail.contains(element)) {
    detail.focus({ preventScroll: true });
  }
  restoreDrafts(element.closest("select")?.parentNode ?? element);
  showLocalTimes(element);
}

/** @param {ParentNode} root */
function showLocalTimes(root) {
  const { lang } = document.documentElement;
  for (const element of root.querySelectorAll("time")) {
    const time = new Date(element.dateTime);
    if (Number.isNaN(time.getTime())) continue;
    const isToday = time.toDateString() === new Date().toDateString();
    const dateStyle = isToday ? undefined : "medium";
    element.textContent = time.toLocaleString(lang, { dateStyle, timeStyle: "medium", hourCycle: "h23" });
    element.title = element.dateTime;
  }
}

let toastTimer = 0;

/** @param {string | undefined} text */
function showToast(text) {
  toast.textContent = text ?? "";
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => toast.replaceChildren(), TOAST_MILLISECONDS);
}

// Talking to the sandbox

/** An error that the sandbox has answered with, as opposed to no answer at all. */
class Refusal extends Error {}

/**
 * Gets a path, or posts a body to it, and returns the JSON of the answer.
 * @param {string} path
 * @param {URLSearchParams | string} [body]
 * @returns {Promise<any>}
 */
async function request(path, body) {
  const url = new URL(path, location.href);
  url.searchParams.set("lang", document.documentElement.lang);
  const signal = AbortSignal.timeout(TIMEOUT_MILLISECONDS);
  const response = await fetch(url, body === undefined ? { signal } : { method: "POST", body, signal });
  const json = await response.json();
  if (!response.ok) throw new Refusal(json.message);
  return json;
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} [submitter]
 * @returns {URLSearchParams}
 */
function valuesOf(form, submitter) {
  const entries = [...new FormData(form, submitter)];
  return new URLSearchParams(entries.map(([name, value]) => [name, typeof value === "string" ? value : ""]));
}

/** Runs what the user has asked for, and says so if it fails. @param {() => Promise<unknown> | void} work */
async function attempt(work) {
  try {
    await work();
  } catch (error) {
    showToast(error instanceof Refusal ? error.message : toast.dataset.unreachable);
  }
}

/**
 * Wraps a task so that only one run is under way. A call meanwhile leads to one more run afterwards.
 * So a slow answer never overwrites a newer one, and requests do not pile up.
 * @param {() => Promise<void>} task
 * @returns {() => Promise<void>}
 */
function oneAtATime(task) {
  let isRunning = false;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isWanted) {
        isWanted = false;
        await task();
      }
    } finally {
      isRunning = false;
    }
  };
}

/**
 * @param {() => unknown} task
 * @returns {() => void} Runs the task once the user has paused.
 */
function afterTyping(task) {
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(task, TYPING_MILLISECONDS);
  };
}

// The live regions

let failedPolls = 0;

const refresh = oneAtATime(async () => {
  const asked = view.selected;
  const query = valuesOf(filters);
  query.set("instance", view.instance);
  query.set("seen", view.tag);
  query.set("selected", asked);
  query.set("offset", view.offset);
  try {
    /** @type {Live | null} */
    const live = await request(`/page/live?${query}`);
    if (failedPolls > 1) void showTab();
    failedPolls = 0;
    if (live && view.selected === asked) showLive(live);
  } catch {
    failedPolls += 1;
  }
  // A scripted restart closes the connection too, and one failed poll is then no loss.
  find("#lost", HTMLElement).hidden = failedPolls < 2;
  find("#pulse", HTMLElement).hidden = failedPolls >= 2;
});

/** @param {Live} live */
function showLive(live) {
  if (live.instance !== view.instance) showToast(toast.dataset.restarted);
  const isGone = live.instance !== view.instance || live.selected.split("/")[0] !== view.selected.split("/")[0];
  if (isGone && location.hash.startsWith("#traffic/")) {
    history.replaceState(null, "", "#traffic");
    panes.classList.remove("is-open");
  }
  Object.assign(view, { instance: live.instance, tag: live.tag, selected: live.selected });
  find("#welcome", HTMLElement).hidden = !live.isIdle;
  panes.hidden = live.isIdle;
  for (const [name, markup] of live.regions.flatMap((regions) => Object.entries(regions))) {
    for (const element of findAll(document, `[data-region=${name}]`)) show(element, markup);
  }
}

/** Shows the tab and the message that the URL names. */
async function showTab() {
  const [name = "", ...address] = location.hash.slice(1).split("/");
  const tabs = findAll(document, "[data-tab]");
  const current = tabs.some((tab) => tab.dataset.tab === name) ? name : "traffic";
  for (const tab of tabs) tab.hidden = tab.dataset.tab !== current;
  for (const link of findAll(document, "#tabs a")) {
    link.ariaCurrent = link.getAttribute("href") === `#${current}` ? "page" : null;
  }
  panes.classList.toggle("is-open", address.length > 0);
  if (address.length > 0) view.selected = address.join("/");
  if (current === "write") await attempt(loadText);
  if (current === "check") await attempt(check);
  await refresh();
}

/** Shows the start of the list, after its filters have changed. */
async function filter() {
  view.offset = "0";
  view.selected = "";
  await refresh();
}

// Writing and checking

/** Each type has a draft of its own, so that choosing another type loses nothing. */
const draftKey = () => `text-${writeType.value}`;

/** Fills the editor with the draft for the chosen type, or else with its example. */
async function loadText() {
  const key = draftKey();
  if (writeText.dataset.keep !== key) {
    writeText.dataset.keep = key;
    writeText.value = loadDraft(key) ?? "";
  }
  undoExample.hidden = !loadDraft(`before-${key}`);
  if (loadDraft(key) === null) {
    const { text } = await request(`/page/example?type=${writeType.value}`);
    // The user may have typed meanwhile, or chosen another type.
    if (draftKey() === key && loadDraft(key) === null) writeText.value = text;
  }
  await preview();
}

/** Replaces the editor's text, and keeps what the user had typed for "Back to my text". @param {string} text */
async function replaceText(text) {
  const key = draftKey();
  const isUsersText = loadDraft(key) !== null && writeText.value !== loadDraft(`example-${key}`);
  if (isUsersText) saveDraft(`before-${key}`, writeText.value);
  saveDraft(key, text);
  writeText.value = text;
  await loadText();
}

const preview = oneAtATime(async () => {
  const { html } = await request("/page/preview", valuesOf(writeForm));
  show(find("#preview", HTMLElement), html);
});

const check = oneAtATime(async () => {
  const values = valuesOf(checkForm);
  const { html } = values.get("text")?.trim() ? await request("/page/check", values) : { html: "" };
  show(find("#checked", HTMLElement), html);
});

/** Offers a link to what was sent, or hides it. @param {{address: string, isRefused: boolean}} [sent] */
function showSent(sent) {
  for (const link of [find("#sent", HTMLAnchorElement), find("#refused", HTMLAnchorElement)]) {
    link.hidden = sent?.isRefused !== (link.id === "refused");
    link.href = `#traffic/${sent?.address ?? ""}`;
  }
}

// Events

/** What each button with a `data-action` does. @type {Record<string, (button: HTMLButtonElement) => Promise<unknown>>} */
const actions = {
  async first() {
    location.hash = `traffic/${(await request("/page/first", "")).address}`;
  },
  async page(button) {
    view.offset = button.value;
    await refresh();
    find("#list", HTMLElement).scrollTop = 0;
  },
  async "clear-filters"() {
    filters.reset();
    for (const field of findAll(filters, "[data-keep]")) saveDraft(field.dataset.keep ?? "", "");
    await filter();
  },
  async example() {
    const key = draftKey();
    const { text } = await request(`/page/example?type=${writeType.value}`);
    if (draftKey() !== key) return;
    await replaceText(text);
    saveDraft(`example-${key}`, text);
  },
  async "undo-example"() {
    const text = loadDraft(`before-${draftKey()}`) ?? "";
    saveDraft(`before-${draftKey()}`, "");
    await replaceText(text);
  },
  commit: (button) => request("/page/commit", new URLSearchParams({ number: button.value })),
  advance: (button) => request("/sandbox/advance", JSON.stringify({ seconds: Number(button.value) })),
  restart: () => request("/sandbox/restart", "{}"),
  reset: () => request("/sandbox/reset", "{}"),
};

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} submitter
 */
async function submit(form, submitter) {
  const values = valuesOf(form, submitter);
  if (form.dataset.reply) {
    values.set("exchange", form.dataset.reply);
    location.hash = `traffic/${(await request("/page/reply", values)).address}`;
  } else if (form === writeForm) {
    showSent(await request("/page/send", values));
  } else if (form.id === "failure-form") {
    const failure = JSON.parse(values.get("failure") ?? "null");
    await request("/sandbox/fail-next", JSON.stringify({ call: values.get("call"), failure }));
  }
}

/** The buttons and forms whose request is under way, so that none is sent twice. @type {WeakSet<Element>} */
const busy = new WeakSet();

/**
 * @param {Element} element
 * @param {() => Promise<unknown>} work
 */
async function runOnce(element, work) {
  if (busy.has(element)) return;
  busy.add(element);
  await attempt(work);
  busy.delete(element);
  await refresh();
}

document.addEventListener("click", (event) => {
  if (!(event.target instanceof Element)) return;
  // The second half of a double click would send again, or hit the next reply's button.
  if (event.detail > 1 && event.target.closest("[data-reply] button, button.primary")) {
    event.preventDefault();
    return;
  }
  if (!event.target.closest("#save > summary")) saveMenu.open = false;
  const folded = event.target.closest("summary")?.parentElement;
  if (folded) folded.dataset.isToggled = "true";
  if (event.target.closest(".row")) detail.scrollTop = 0;

  // A link within a checked log must not change the URL, since that names the tab.
  const section = event.target.closest("a[href^='#section-']")?.getAttribute("href");
  if (section) {
    event.preventDefault();
    document.querySelector(section)?.scrollIntoView();
  }

  const button = event.target.closest("[data-action]");
  if (!(button instanceof HTMLButtonElement)) return;
  if (button.dataset.confirm && !confirm(button.dataset.confirm)) return;
  void runOnce(button, async () => {
    await actions[button.dataset.action ?? ""]?.(button);
    if (button.dataset.done) showToast(button.dataset.done);
  });
});

document.addEventListener("submit", (event) => {
  event.preventDefault();
  const { target: form, submitter } = event;
  if (form instanceof HTMLFormElement) void runOnce(form, () => submit(form, submitter));
});

const filterSoon = afterTyping(filter);
const previewSoon = afterTyping(() => attempt(preview));
const checkSoon = afterTyping(() => attempt(check));

/** @param {Field} field */
function onEdit(field) {
  if (field.dataset.keep) saveDraft(field.dataset.keep, field.value);
  if (field.form === filters) filterSoon();
  if (field.form === checkForm) checkSoon();
  if (field.form === writeForm) {
    showSent();
    if (field === writeType) void attempt(loadText);
    else previewSoon();
  }
}

document.addEventListener("input", ({ target }) => {
  if (isField(target) && !(target instanceof HTMLSelectElement)) onEdit(target);
});

// A driver or an assistive tool that picks an option may send no `input` event.
document.addEventListener("change", ({ target }) => {
  if (target instanceof HTMLSelectElement) onEdit(target);
});

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (key === "Escape") saveMenu.open = false;
  if (key === "Enter" && (event.ctrlKey || event.metaKey) && target === writeText) writeForm.requestSubmit();
  if (key === "/" && !isField(target)) {
    event.preventDefault();
    find("#filters input", HTMLInputElement).focus();
  }
  if ((key === "ArrowDown" || key === "ArrowUp") && target instanceof HTMLElement && target.matches(".row")) {
    event.preventDefault();
    const rows = findAll(document, ".row");
    const next = rows[rows.indexOf(target) + (key === "ArrowDown" ? 1 : -1)];
    next?.focus();
    next?.click();
  }
});

async function poll() {
  if (!document.hidden) await refresh();
  setTimeout(() => void poll(), POLL_MILLISECONDS);
}

window.addEventListener("hashchange", () => void showTab());

restoreDrafts(document);
showLocalTimes(document);
void showTab();
void poll();
