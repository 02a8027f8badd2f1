// One person's exercises: the dose and the range by week, and a set's repetitions over those of the visit.

const progressOf = new Map(JSON.parse(byId("progress-data")?.textContent ?? "[]"));
const CHART = { width: 360, height: 180, left: 38, right: 352, top: 8, bottom: 144 }, MOST_TICKS = 10;

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

const tooltip = (text) => shape("title", {}, text);
const level = (kind, x1, x2, y) => shape("line", { class: kind, x1, x2, y1: y, y2: y });
const curve = (kind, points, ...children) => shape("polyline", { class: kind, points: points.join(" ") }, ...children);

// `ticks` are shares of the width with their texts. `marks` gets the scales, of such a share and of a value.
function chart(name, { highest, unit = "", ticks, across }, marks) {
  const { width, height, left, right, top, bottom } = CHART;
  const power = 10 ** Math.floor(Math.log10(Math.max(highest / 5, 1)));
  const step = power * [1, 2, 5, 10].find((factor) => 5 * factor * power >= highest), steps = Math.ceil(highest / step) || 1;
  const x = (share) => left + share * (right - left), y = (value) => bottom - (value / (steps * step)) * (bottom - top);
  const grid = Array.from({ length: steps + 1 }, (_, n) => [
    level("grid", left, right, y(n * step)),
    shape("text", { x: left - 5, y: y(n * step) + 4, "text-anchor": "end" }, `${n * step}${unit}`),
  ]);
  const below = (share, text, down) => shape("text", { x: x(share), y: bottom + down, "text-anchor": share === 1 ? "end" : "middle" }, text);
  const axis = [...ticks.map(([share, text]) => below(share, text, 15)), below(0.5, across, 31)];
  return shape("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": name }, ...grid.flat(), ...axis, ...marks(x, y));
}

// Each key is a kind of mark and its meaning, or false.
function legendOf(...keys) {
  const sample = (kind) => (kind.startsWith("dose") ? shape("rect", { class: kind, width: 20, height: 10 }) : level(kind, 3, 17, 5));
  const spans = keys.filter(Boolean).map(([kind, text]) => element("span", {}, shape("svg", { viewBox: "0 0 20 10" }, sample(kind)), text));
  return element("p", { className: "legend" }, ...spans);
}

// `marks` gets a week, its middle and its half width. What was asked is drawn over them.
function weeklyChart(name, weeks, { highest, unit, askedOf }, marks) {
  const middle = (index) => (index + 0.5) / weeks.length, every = Math.ceil(weeks.length / MOST_TICKS);
  const ticks = weeks.map((week, index) => [middle(index), week.number]).filter((_, index) => index % every === 0);
  return chart(name, { highest: Math.max(highest, ...weeks.map(askedOf)), unit, ticks, across: "Week" }, (x, y) => {
    const half = x(middle(0)) - x(0), middles = weeks.map((_, index) => x(middle(index)));
    const asked = weeks.flatMap((week, n) => (askedOf(week) ? [level("asked", middles[n] - half, middles[n] + half, y(askedOf(week)))] : []));
    return [...marks(middles, half, y).flat(), ...asked];
  });
}

function doseFigure({ label, unit, weeks }) {
  const name = `${unit} a week`, scale = { highest: Math.max(...weeks.map((week) => week.dose)), askedOf: (week) => week.doseAsked };
  const drawn = weeklyChart(`${label}: ${name}`, weeks, scale, (middles, half, y) =>
    weeks.map((week, n) => {
      if (week.dose === null) return shape("text", { x: middles[n], y: y(0) - 4, "text-anchor": "middle" }, "?", tooltip(`Week ${week.number}: unknown`));
      const width = Math.min(1.4 * half, 40), asked = week.doseAsked ? ` of ${week.doseAsked} asked` : "";
      const box = { x: middles[n] - width / 2, y: y(week.dose), width, height: y(0) - y(week.dose), rx: 1.5 };
      return shape("rect", { class: week.isPartial ? "dose partly" : "dose", ...box }, tooltip(`Week ${week.number}: ${week.dose}${asked}`));
    }),
  );
  const legend = legendOf(
    ["dose", "done"],
    weeks.some((week) => week.isPartial && week.dose) && ["dose partly", "some days not recorded"],
    weeks.some(scale.askedOf) && ["asked", "asked"],
  );
  return element("figure", {}, element("figcaption", {}, name), drawn, legend);
}

function rangeFigure({ label, weeks }) {
  const scale = { highest: Math.max(...weeks.map((week) => week.range?.[2] ?? 0)), unit: "°", askedOf: (week) => week.rangeAsked };
  const drawn = weeklyChart(`${label}: range of motion by week`, weeks, scale, (middles, _, y) => {
    const known = weeks.map((week, n) => [week, middles[n]]).filter(([week]) => week.range);
    return [
      known.map(([{ range }, x]) => shape("line", { class: "quartiles", x1: x, x2: x, y1: y(range[0]), y2: y(range[2]) })),
      curve("trend", known.map(([{ range }, x]) => [x, y(range[1])])),
      known.map(([{ number, range }, cx]) => shape("circle", { class: "median", cx, cy: y(range[1]), r: 3.5 }, tooltip(`Week ${number}: ${range[1]}°`))),
    ];
  });
  const legend = legendOf(["trend", "median"], ["quartiles", "middle half"], weeks.some(scale.askedOf) && ["asked", "asked"]);
  return element("figure", {}, element("figcaption", {}, "Range of motion"), drawn, legend);
}

// A course is packed as a byte for each step, in units of `stepDeg`.
function overlayFigure({ label, visit, sets, stepDeg }) {
  const unpacked = (course) => Array.from(atob(course), (byte) => byte.charCodeAt(0) * stepDeg);
  const choice = element("select", { ariaLabel: `Set of ${label}` }, ...sets.map((set) => new Option(set.name + (set.unlike.length ? ` (${set.unlike.length} unlike)` : ""))));
  const stepper = (text, ariaLabel, by) => element("button", { ariaLabel, onclick: () => drawSet(choice.selectedIndex + by) }, text);
  const [earlier, later] = [stepper("‹", "Earlier set", -1), stepper("›", "Later set", 1)], body = element("div");
  const scale = { highest: 255 * stepDeg, unit: "°", ticks: [[0, "0"], [0.5, "50"], [1, "100"]], across: "Time of the repetition (%)" };

  function drawSet(index) {
    const { courses, unlike, place } = sets[(choice.selectedIndex = index)];
    [earlier.disabled, later.disabled] = [index === 0, index === sets.length - 1];
    const drawn = chart(`${label}: repetitions over those of the visit`, scale, (x, y) => {
      const points = (course) => unpacked(course).map((angle, step, { length }) => [x(step / (length - 1)), y(angle)]);
      const own = courses.map(([number, course]) => curve(unlike.includes(number) ? "unlike" : "like", points(course), tooltip(`Repetition ${number}`)));
      return [...visit.courses.map((course) => curve("visit", points(course))), ...own];
    });
    const areAll = unlike.length === courses.length, which = areAll ? "all" : `no. ${unlike.join(", ")}`;
    const legend = legendOf(["visit", `visit, ${visit.name}`], !areAll && ["like", "like the visit"], unlike.length && ["unlike", `unlike: ${which}`]);
    body.replaceChildren(drawn, legend);
    locate.onclick = () => reveal(...place);
  }

  const locate = element("button", { title: "Show this set on the timeline" }, "Show");
  choice.onchange = () => drawSet(choice.selectedIndex);
  drawSet(sets.length - 1);
  return element("figure", {}, element("figcaption", {}, earlier, choice, later, locate), body);
}

function exerciseCard(exercise) {
  const { label, sensor, weeks, sets } = exercise, ranged = weeks.filter((week) => week.range);
  const ends = [...new Set([ranged[0], ranged.at(-1)])].filter(Boolean).map(({ number, range }) => `${Math.round(range[1])}° in week ${number}`);
  const swatch = element("span", { className: "swatch", hidden: !labels.includes(label) });
  if (!swatch.hidden) swatch.style.background = tileImages[styleOf(label)];
  const heading = element("h3", {}, swatch, label, " ", element("span", {}, [ends.join(", "), sensor && `measured at ${sensor}`].filter(Boolean).join(" · ")));
  const figures = [weeks.length && doseFigure, ranged.length && rangeFigure, sets.length && overlayFigure].filter(Boolean);
  return element("article", { className: figures.length > 1 ? "measured" : "" }, heading, element("div", { className: "charts" }, ...figures.map((figure) => figure(exercise))));
}

function showProgressOf(subject) {
  if (!progressOf.has(subject) || byId("exercises").dataset.of === subject) return;
  const cards = progressOf.get(subject).map(exerciseCard);
  byId("progress-person").value = byId("exercises").dataset.of = subject;
  byId("exercises").replaceChildren(...(cards.length ? cards : [element("p", { className: "vague" }, "No exercise was found or asked for.")]));
}

if (progressOf.size) {
  byId("progress-person").append(...[...progressOf.keys()].map((subject) => new Option(subject, subject)));
  byId("progress-person").onchange = ({ target }) => showProgressOf(target.value);
  showProgressOf(progressOf.has(recordings[0].subject) ? recordings[0].subject : [...progressOf.keys()][0]);
}
