"use strict";
const cards = [...document.querySelectorAll("article")];
const filter = document.querySelector("input");
const shown = () => cards.filter((card) => !card.hidden);
const audioOf = (card) => card.querySelector("audio");
let current = null;

function select(card) {
  if (current && current !== card) {
    audioOf(current).pause();
    current.removeAttribute("aria-current");
  }
  current = card;
  card.setAttribute("aria-current", "true");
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
  const list = shown();
  const at = list.indexOf(current);
  const next = at < 0 && Number.isFinite(steps) ? 0 : at + steps;
  if (list.length > 0) play(list[Math.max(0, Math.min(list.length - 1, next))]);
}

function columns() {
  return getComputedStyle(document.querySelector("main")).gridTemplateColumns.split(" ").length;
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

for (const card of cards) {
  card.querySelector("figure").addEventListener("click", () => toggle(card));
  card.querySelector("button").addEventListener("click", () => copy(card));
  audioOf(card).addEventListener("play", () => {
    if (!audioOf(card).paused) select(card);
    followPlayhead(card);
  });
  audioOf(card).addEventListener("error", () => card.querySelector("h2").append(" (cannot be played)"), { once: true });
}

filter.addEventListener("input", () => {
  const words = filter.value.toLowerCase().split(/\s+/);
  for (const card of cards) {
    const name = card.querySelector("h2").textContent.toLowerCase();
    card.hidden = !words.every((word) => name.includes(word));
  }
  document.querySelector("output").value = `${shown().length} of ${cards.length}`;
});

const keys = new Map(Object.entries({
  ArrowRight: () => move(1),
  ArrowLeft: () => move(-1),
  ArrowDown: () => move(columns()),
  ArrowUp: () => move(-columns()),
  j: () => move(1),
  k: () => move(-1),
  Home: () => move(-Infinity),
  End: () => move(Infinity),
  Enter: () => move(0),
  " ": () => (current && !current.hidden ? toggle(current) : move(0)),
  Escape: () => current && audioOf(current).pause(),
  c: () => current && copy(current),
  "/": () => filter.select(),
}));

document.addEventListener("keydown", (event) => {
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const isTyping = event.target === filter && key !== "Enter" && key !== "ArrowDown";
  const isPressing = event.target.matches("button, audio") && (key === " " || key === "Enter");
  if (event.ctrlKey || event.metaKey || event.altKey || isTyping || isPressing || !keys.has(key)) return;
  event.preventDefault();
  keys.get(key)();
});
