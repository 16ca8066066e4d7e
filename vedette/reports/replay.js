// The report's player. Users' text reaches the page only through textContent.
"use strict";
const { frames, events } = JSON.parse(document.getElementById("reel").textContent);
const [play, scrub, marks, log, moment] = ["play", "scrub", "marks", "log", "moment"].map((id) =>
  document.getElementById(id),
);
const MOST_LINES = 300;
const MILLISECONDS = frames.length > 80 ? 200 : 700;
const LIGHT_LABELS = ["guard", "crew", "intruder"];
let timer = null;

function shape(name, attributes, text = "") {
  const element = document.createElementNS(marks.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text;
  return element;
}

function drawn([kind, x, y, , label]) {
  if (kind === "bar") return [shape("rect", { x, y: y - 5, width: label, height: 10, class: "bar" })];
  const style = LIGHT_LABELS.includes(kind) ? "number light" : "number";
  return [shape("use", { href: `#mark-${kind}`, x, y }), shape("text", { x, y: y + 3, class: style }, label)];
}

function show() {
  const now = Number(scrub.value);
  const view = Number(document.querySelector("input[name=view]:checked").value);
  const sees = (seen) => seen & (1 << view);
  const [time, captions, all] = frames[now];
  marks.replaceChildren(...all.filter((mark) => sees(mark[3])).flatMap(drawn));
  moment.firstElementChild.textContent = time;
  moment.lastElementChild.textContent = captions[view];
  scrub.setAttribute("aria-valuetext", time);
  const told = events.filter(([frame, seen]) => frame <= now && sees(seen)).slice(-MOST_LINES);
  const lines = told.map(([frame, , text]) =>
    Object.assign(document.createElement("li"), { textContent: text, className: frame === now ? "new" : "" }),
  );
  log.firstElementChild.replaceChildren(...lines);
  log.scrollTop = log.scrollHeight;
}

function pause() {
  clearInterval(timer);
  timer = null;
  play.textContent = "Play";
}

function advance() {
  scrub.stepUp();
  show();
  if (scrub.value === scrub.max) pause();
}

play.addEventListener("click", () => {
  if (timer !== null) return pause();
  if (scrub.value === scrub.max) scrub.value = 0;
  play.textContent = "Pause";
  timer = setInterval(advance, MILLISECONDS);
  show();
});
scrub.addEventListener("input", () => {
  pause();
  show();
});
for (const choice of document.getElementsByName("view")) choice.addEventListener("change", show);
show();
