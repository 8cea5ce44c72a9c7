"use strict";
// Ranks cards as preset/search ranks presets, over the words that it gave each card. The comments
// there explain the rules, and a test holds the two to the same order.
const NAME = 0;
const OWN_FIELDS = [NAME, 2, 3];
const WORD = /(?:[a-z0-9#\x80-\uffff]|(?<=\d)\.(?=\d))+/g;

function wordsOf(query) {
  return query.split(/\s+/).flatMap((chunk) =>
    chunk.includes("=") ? [chunk.slice(Math.max(0, chunk.search(WORD)))] : chunk.match(WORD) ?? []);
}

function stemOf(word) {
  let text = word.replace(/(?<=..[sxh])es$/, "");
  if (text !== word) return { text, isCut: true };
  const singular = word.replace(/(?<=..[^s])s$/, "");
  text = singular.replace(/(?<=...)(ing|ed)$/, "");
  return { text, isCut: text !== singular };
}

function isSameWord(a, b) {
  if (a[0] !== b[0] || a.includes("=")) return a === b;
  const isCutFrom = ({ text, isCut }, whole) => isCut && (whole === `${text}e` || text === whole + whole.at(-1));
  const [one, other] = [stemOf(a), stemOf(b)];
  return one.text === other.text || isCutFrom(one, other.text) || isCutFrom(other, one.text);
}

function fitWhole(fields, word) {
  const field = fields.findIndex((words) => words.some((own) => isSameWord(word, own)));
  if (field < 0) return 0;
  const name = fields[NAME];
  const ofName = field === NAME ? 4 * isSameWord(word, name.at(-1)) - Math.min(name.length, 3) : 0;
  return 8 * (fields.length - field) + ofName;
}

function isAtAnEnd(own, word) {
  const endsIt = (end) => own.endsWith(end) && !/^[bcfgpt][lr]/.test(own.slice(-end.length - 1));
  return own.startsWith(word) || endsIt(word) || endsIt(`${word}s`);
}

// A whole KEY=VALUE that no card has is not taken for the start of another value.
function fitPart(fields, word, isUnfinished) {
  return !/=./.test(word) && fields.some((words, field) => words.some((own) =>
    OWN_FIELDS.includes(field)
      ? (isUnfinished ? own.includes(word) : isAtAnEnd(own, word))
      : isUnfinished && own.startsWith(word)));
}

function scoreWord(entries, word) {
  const fits = entries.map((entry) => fitWhole(entry.fields, word));
  const isUnfinished = !fits.some(Boolean);
  const triesParts = isUnfinished || (word.length >= 4 && !/[\d=]/.test(word));
  entries.forEach((entry, i) => {
    const points = fits[i] || (triesParts && fitPart(entry.fields, word, isUnfinished) ? -1000 : 0);
    entry.score += points;
    entry.isMatch &&= points !== 0;
  });
}

function raiseSuccessors(entries) {
  const byKey = new Map(entries.map((entry) => [entry.key, entry]));
  for (let entry of entries) {
    for (let step = 0, next; entry.isMatch && step < 16 && (next = byKey.get(entry.successor)); step++, entry = next) {
      if (!next.isMatch || next.score <= entry.score) Object.assign(next, { isMatch: true, score: entry.score + 1 });
    }
  }
  for (const entry of entries) entry.score -= entry.successor ? 12 : 0;
}

// A preset's successor is the card of its `prefer` with the same settings and take.
function entryOf(card) {
  const { words, preset = "", prefer, take } = card.dataset;
  const keyOf = (name) => JSON.stringify([name.toLowerCase(), take, card.querySelector(".settings")?.textContent]);
  const fields = words.split("\t").map((field) => field.split(" ").filter(Boolean));
  const file = `/${card.querySelector("h2").textContent.toLowerCase()}`;
  return { card, file, fields, preset, key: keyOf(preset), successor: prefer && keyOf(prefer) };
}

// The cards that fit, from the best. A file's name finds just that file.
function search(entries, query, stopWords) {
  query = query.trim().replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  const isNamed = ({ file }) => [file, file.replace(/\.\w+$/, "")].some((name) => name.endsWith(`/${query}`));
  const named = /[._/]/.test(query) ? entries.filter(isNamed) : [];
  if (named.length > 0) return named.map((entry) => entry.card);
  const all = wordsOf(query);
  const telling = all.filter((word) => !stopWords.includes(word));
  for (const entry of entries) Object.assign(entry, { score: 0, isMatch: true });
  for (const word of [telling, all, [query]].find((words) => words.length > 0)) scoreWord(entries, word);
  raiseSuccessors(entries);
  return entries.filter((entry) => entry.isMatch)
    .sort((a, b) => b.score - a.score || (a.preset > b.preset) - (a.preset < b.preset))
    .map((entry) => entry.card);
}
