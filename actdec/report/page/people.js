// The cohort's picture: a day that is chosen there opens with all its recordings, and the tables follow its person.

let openDay = null; // its button, and a strip for each of its recordings
let shownPerson = null;

function showTablesOf(subject, day) {
  showProgressOf(subject);
  for (const rows of document.querySelectorAll("[data-only]")) rows.hidden = rows.dataset.only !== subject;
  for (const row of document.querySelectorAll("[data-subject]")) row.classList.toggle("shown", row.dataset.subject === subject);
  for (const whose of document.querySelectorAll(".whose")) whose.textContent = subject;
  for (const row of document.querySelectorAll(".opened")) row.classList.remove("opened");
  for (const table of document.querySelectorAll("#diary, #asked")) {
    const own = [...table.querySelectorAll("[data-person]")].filter((row) => row.dataset.person === subject);
    const opened = own.find((row) => row.dataset.period === day), top = opened ?? own[0];
    opened?.classList.add("opened");
    if (top) table.parentElement.scrollTop = top.offsetTop - table.rows[0].offsetHeight;
  }
}

// The timeline calls this whenever it shows a recording.
function showPerson(recording) {
  if (openDay && !openDay.strips.has(recording)) closeDay();
  for (const [own, strip] of openDay?.strips ?? []) strip.setAttribute("aria-pressed", own === recording);
  if (!openDay && shownPerson !== recording.subject) showTablesOf((shownPerson = recording.subject));
}

function closeDay() {
  openDay?.button.removeAttribute("aria-current");
  openDay = shownPerson = null;
  byId("day").hidden = true;
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// In seconds, by the recording's local clock if it has one.
function onTheClock({ clock }, time) {
  const reading = clock?.findLast(([from]) => from <= time);
  return reading ? Date.parse(`${reading[1]}Z`) / 1000 + time - reading[0] : time;
}

function stripOf({ index, from, to, start }, dayStart, dayLength) {
  const recording = recordings[index], spelled = (time) => new Date(1000 * onTheClock(recording, time)).toISOString().slice(11, 19);
  const placed = (made, first, last) => {
    Object.assign(made.style, { left: `${(100 * (start + first - from - dayStart)) / dayLength}%`, width: `${(100 * (last - first)) / dayLength}%` });
    return made;
  };
  const sets = (recording.corrected ?? [...recording.decoded, ...recording.other]).filter((each) => from <= each.from && each.from < to);
  const marks = sets.map((each) => {
    const mark = placed(element("i", { title: nameOf(each) }), each.from, Math.min(each.to, to));
    mark.style.background = isOther(each) ? OTHER_FRAME : tileImages[styleOf(nameOf(each))];
    return mark;
  });
  const caption = element("span", {}, element("b", {}, recording.name), ` ${spelled(from)} to ${spelled(to)}`);
  const track = element("span", { className: "track" }, placed(element("span"), from, to), ...marks);
  return element("button", { onclick: () => reveal(index, from, to, show) }, caption, track);
}

function chooseDay(button) {
  const parts = JSON.parse(button.dataset.parts ?? "[]")
    .map(([index, from, to]) => ({ index, from, to, start: onTheClock(recordings[index], from) }))
    .sort((a, b) => a.start - b.start);
  const dayStart = parts[0]?.start, dayLength = Math.max(...parts.map(({ from, to, start }) => start + to - from)) - dayStart;
  const strips = new Map(parts.map((part) => [recordings[part.index], stripOf(part, dayStart, dayLength)]));
  closeDay();
  openDay = { button, strips };
  button.setAttribute("aria-current", "date");
  const [heading, list] = byId("day").children;
  heading.textContent = button.title.split("\n")[0];
  list.replaceChildren(...(strips.size ? strips.values() : ["This day has no decoded recording. The timeline below is of another."]));
  byId("day").hidden = false;
  showTablesOf(button.closest("[data-subject]").dataset.subject, button.dataset.day);
  strips.values().next().value?.click();
  byId("day").scrollIntoView({ block: "nearest" });
}

for (const button of document.querySelectorAll("[data-day]")) button.onclick = () => chooseDay(button);
