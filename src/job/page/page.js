const cards = [...document.querySelectorAll("article")];
const headings = [...document.querySelectorAll("main > h2")];
const filter = document.querySelector("input");
const count = document.querySelector("output");
const wholeCount = count.value;
const entries = cards.map(entryOf);
const audioOf = (card) => card.querySelector("audio");
let shown = cards; // in their order on the screen
let current = null;

// Only the current card may play. It is never a hidden one, and may be null.
function select(card) {
  if (current && current !== card) {
    audioOf(current).pause();
    current.removeAttribute("aria-current");
  }
  current = card;
  card?.setAttribute("aria-current", "true");
}

function play(card) {
  select(card);
  card.focus({ preventScroll: true });
  card.scrollIntoView({ block: "nearest" });
  audioOf(card).currentTime = 0;
  // Moving on before a take has started rejects its promise. A missing file fires "error".
  audioOf(card).play().catch(() => {});
}

function toggle(card) {
  if (audioOf(card).paused) play(card);
  else audioOf(card).pause();
}

function move(steps) {
  const at = shown.indexOf(current);
  const next = at < 0 && Number.isFinite(steps) ? 0 : at + steps;
  if (shown.length > 0) play(shown[Math.max(0, Math.min(shown.length - 1, next))]);
}

// A group's last row may be short, so this goes by the cards' places.
function moveByRow(direction) {
  if (!current) return move(0);
  const onward = direction > 0 ? shown : shown.toReversed();
  const later = onward.slice(onward.indexOf(current));
  const top = later.find((card) => card.offsetTop !== current.offsetTop)?.offsetTop;
  const distance = (card) => Math.abs(card.offsetLeft - current.offsetLeft);
  const row = later.filter((card) => card.offsetTop === top);
  play(row.sort((a, b) => distance(a) - distance(b))[0] ?? current);
}

async function copy(card) {
  const code = card.querySelector("code");
  const button = card.querySelector("button");
  let isCopied = true;
  try {
    await navigator.clipboard.writeText(code.textContent);
  } catch {
    getSelection().selectAllChildren(code);
    isCopied = document.execCommand("copy");
  }
  button.textContent = isCopied ? "Copied" : "Selected";
  setTimeout(() => (button.textContent = "Copy"), 1200);
}

function followPlayhead(card) {
  const audio = audioOf(card);
  card.classList.toggle("playing", !audio.paused);
  card.style.setProperty("--at", `${(100 * audio.currentTime) / audio.duration || 0}%`);
  if (!audio.paused) requestAnimationFrame(() => followPlayhead(card));
}

function applyFilter() {
  const query = filter.value.trim();
  shown = query ? search(entries, query, filter.dataset.stopWords.split(" ")) : cards;
  const places = new Map(shown.map((card, place) => [card, place]));
  for (const card of cards) {
    card.hidden = !places.has(card);
    card.style.order = query ? (places.get(card) ?? "") : "";
  }
  for (const part of [...headings, document.querySelector("nav")]) part.hidden = Boolean(query);
  if (current?.hidden) select(null);
  count.value = query ? `${shown.length} of ${cards.length}` : wholeCount;
  const nothing = document.querySelector(".nothing");
  nothing.hidden = shown.length > 0 || !query;
  nothing.textContent = nothing.hidden ? "" : `Nothing matches \u201c${query}\u201d. Try fewer or other words.`;
}

// On a disk, the page knows where the scores are, so their commands can work from any folder.
function makePathAbsolute(span) {
  const url = new URL(span.dataset.path, location.href);
  const path = decodeURIComponent(url.pathname);
  if (url.protocol !== "file:" || url.host || /^\/[a-z]:/i.test(path)) return;
  span.textContent = /^[\w+=.,/:@%-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;
}

for (const card of cards) {
  const audio = audioOf(card);
  const takeFocus = () => card.focus({ preventScroll: true });
  card.addEventListener("focusin", () => select(card));
  card.querySelector("figure").addEventListener("click", () => toggle(card));
  card.querySelector("button").addEventListener("click", (event) => {
    if (event.detail > 0) takeFocus(); // after the mouse, Space plays and does not copy again
    copy(card);
  });
  // A player that has the focus keeps every key to itself. Without it, its menu cannot stay open.
  audio.setAttribute("controlslist", "nodownload noplaybackrate noremoteplayback");
  audio.tabIndex = -1;
  audio.addEventListener("focus", () => setTimeout(takeFocus));
  audio.addEventListener("play", () => {
    if (card.hidden) audio.pause();
    if (!audio.paused) select(card);
    followPlayhead(card);
  });
  audio.addEventListener("error", () => card.querySelector("h2").append(" (cannot be played)"), { once: true });
}

for (const heading of headings) {
  const link = Object.assign(document.createElement("button"), { type: "button", textContent: heading.textContent });
  link.addEventListener("click", () => {
    heading.nextElementSibling.focus({ preventScroll: true });
    heading.scrollIntoView();
  });
  document.querySelector("nav").append(link);
}

document.querySelectorAll("[data-path]").forEach(makePathAbsolute);

// The filter is kept in the history, for Back and for a reload.
filter.addEventListener("input", () => {
  applyFilter();
  scrollTo(0, 0);
  history.replaceState({ filter: filter.value }, "");
});
filter.value = history.state?.filter ?? "";
applyFilter();
addEventListener("pageshow", () => {
  filter.value = history.state?.filter ?? filter.value;
  applyFilter();
});

const keys = new Map(Object.entries({
  ArrowRight: () => move(1),
  ArrowLeft: () => move(-1),
  ArrowDown: () => moveByRow(1),
  ArrowUp: () => moveByRow(-1),
  j: () => move(1),
  k: () => move(-1),
  Home: () => move(-Infinity),
  End: () => move(Infinity),
  Enter: () => move(0),
  " ": () => (current ? toggle(current) : move(0)),
  Escape: () => current && audioOf(current).pause(),
  c: () => current && copy(current),
  "/": () => filter.select(),
}));

document.addEventListener("keydown", (event) => {
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const isTyping = event.target === filter && key !== "Enter" && key !== "ArrowDown";
  const isPressing = event.target.matches("button") && (key === " " || key === "Enter");
  if (event.ctrlKey || event.metaKey || event.altKey || isTyping || isPressing || !keys.has(key)) return;
  event.preventDefault();
  keys.get(key)();
});
