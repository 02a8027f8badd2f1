// The timeline. Times are seconds from a recording's start; users' text only ever goes through textContent or fillText.

const byId = (id) => document.getElementById(id);
const { labels, fixedCount, knownNames, other, background, unsure, palette, recordings, meanRepetitions, isDecoded, isDiscovered, savedName, formulaPattern } =
  JSON.parse(byId("data").textContent);
const MARGIN = innerWidth < 600 ? 84 : 130, AXIS = 26, TRACK = 34, LANE = isDecoded ? 64 : 110, SPACE = 10, OVERVIEW = 14, SHORTEST_VIEW_S = 0.5, NO_VALUE = 255;
const COARSE_PIXELS = 4, DETAIL_MARGIN_S = 300, OTHER_FRAME = "#5b4794";
const TICKS_S = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400];
const canvas = byId("canvas"), context = canvas.getContext("2d"), tip = byId("tip");
const view = { recording: recordings[0], from: 0, to: 1, isEditing: false, chosen: null };

const counted = (count, one, many = `${one}s`) => `${count} ${count === 1 ? one : many}`;
const byNumbersAndLetters = new Intl.Collator("en", { numeric: true }).compare;

// Each track's segments become objects, with their label as text. Until a set is named, it has a group and no label.
const isUnnamed = ({ label, group }) => !label && group != null;
const isOther = (segment) => isUnnamed(segment) && !(isDiscovered && segment.group);
for (const recording of recordings) {
  for (const track of ["reference", "decoded", "other", "rejected", "corrected"]) {
    recording[track] = recording[track]?.map(([from, to, label, isError, count, confidence, turns, group]) =>
      ({ from, to, label: labels[label] ?? "", isError, count, confidence, turns, group }));
  }
}
const nameOf = (segment) => (isOther(segment) ? other.name : isUnnamed(segment) ? groupName(segment.group) : segment.label);

const plotWidth = () => canvas.clientWidth - MARGIN;
const xOf = (time) => MARGIN + ((time - view.from) / (view.to - view.from)) * plotWidth();
const timeAt = (x) => view.from + ((x - MARGIN) / plotWidth()) * (view.to - view.from);
const tracks = () => [
  isDecoded && view.recording.reference.length && "reference",
  isDecoded && "decoded",
  isDecoded && view.recording.other.length && "other",
  byId("show-rejected").checked && "rejected",
  view.isEditing && "labels",
].filter(Boolean);
const trackTop = (index) => OVERVIEW + AXIS + index * (TRACK + SPACE);

// The local clock, held as if it were UTC so that the reader's time zone changes nothing. It has a reading for the start, and
// one after each change, as to daylight saving. Each part is { from, to, zero }, where zero is what it would show at time 0.
function clockParts(recording = view.recording) {
  const readings = recording.clock ?? [[0, "1970-01-01T00:00"]];
  return readings.map(([from, shown], n) =>
    ({ from: n ? from : -Infinity, to: readings[n + 1]?.[0] ?? Infinity, zero: Date.parse(`${shown}Z`) / 1000 - from }));
}
const dateOf = (time, recording) => new Date(Math.round(1000 * (clockParts(recording).find(({ to }) => time < to).zero + time)));
const dayOf = (time) => (view.recording.clock ? `${dateOf(time).toISOString().slice(0, 10)} ` : "");

function spell(time, step, recording = view.recording) {
  const { clock } = recording, shown = dateOf(time, recording);
  const hours = clock ? String(shown.getUTCHours()).padStart(2, "0") : Math.floor(shown / 3600000);
  const rest = shown.toISOString().slice(14, step < 0.1 ? 22 : step < 1 ? 21 : 19);
  if (!clock && recording.last < 3600) return rest.replace(/^0/, "");
  return `${hours}:${clock && step >= 60 ? rest.slice(0, 2) : rest}`;
}

function write(text, x, y, align, most) {
  if (most) while (text.length > 2 && context.measureText(text).width > most) text = text.slice(0, -2) + "…";
  Object.assign(context, { fillStyle: "#1c2329", textAlign: align });
  context.fillText(text, x, y);
}

function fillSpan(from, to, top, height, fill, least = 0.7) {
  const left = Math.max(xOf(from), MARGIN), right = Math.min(xOf(to), canvas.clientWidth);
  if (to < view.from || from > view.to) return null;
  context.fillStyle = fill;
  context.fillRect(left, top, Math.max(right - left - (right - left > 5), least), height);
  return [left, right];
}

function drawOverview() {
  const { first, last } = view.recording, scale = plotWidth() / (last - first);
  context.fillStyle = "#e9ecef";
  context.fillRect(MARGIN, 2, plotWidth(), 5);
  context.fillStyle = "#58636d";
  context.fillRect(MARGIN + (view.from - first) * scale, 2, Math.max((view.to - view.from) * scale, 3), 5);
}

function drawAxis(height) {
  const least = ((view.to - view.from) / plotWidth()) * 85, step = TICKS_S.find((each) => each >= least) ?? Math.ceil(least / 86400) * 86400;
  for (const { from, to, zero } of clockParts()) {
    for (let time = Math.ceil((Math.max(from, view.from) + (zero % step)) / step) * step - (zero % step); time <= view.to && time < to; time += step) {
      context.fillStyle = "#e9ecef";
      context.fillRect(xOf(time), OVERVIEW + AXIS - 5, 1, height);
      const isMidnight = view.recording.clock && step >= 3600 && spell(time, step) === "00:00";
      if (xOf(time) < canvas.clientWidth - 25) write(isMidnight ? dayOf(time).trim() : spell(time, step), xOf(time), OVERVIEW + 10, "center");
    }
  }
}

// In a frame, unlike every exercise. The sets of the chosen one's group are darker.
function drawOther({ from, to, group }, top) {
  const span = fillSpan(from, to, top, TRACK - 5, OTHER_FRAME, 2), width = span ? span[1] - span[0] - 4 : 0;
  context.fillStyle = group && group === view.chosen?.group ? "#a995d6" : "#ece7f7";
  if (width > 1) context.fillRect(span[0] + 1.5, top + 1.5, width, TRACK - 8);
  return span;
}

// The longest first.
function captionsOf(segment) {
  const { count, group } = segment, times = count && count !== 1 ? ` ×${count}` : "", name = nameOf(segment) || "no name";
  if (!isOther(segment)) return [name + times, name, times.trim()];
  return group ? [`other${times}, ${groupName(group)}`, groupName(group), `${group}`] : [`other${times}`];
}

function drawTrack(name, top) {
  write({ labels: "your labels", other: "other exercise" }[name] ?? name, MARGIN - 10, top + TRACK / 2 - 2, "right", MARGIN - 10);
  if (name === "labels") fillSpan(view.from, view.to, top - 3, TRACK + 1, "#eef2f5");
  if (name === "labels" && !view.recording.labels.length) write("Drag along this row to mark a set", MARGIN + plotWidth() / 2, top + 15, "center");
  for (const segment of view.recording[name]) {
    const { from, to, isError, turns = [] } = segment, label = nameOf(segment);
    const span = isOther(segment) ? drawOther(segment, top) : fillSpan(from, to, top, TRACK - 5, label ? fills[styleOf(label)] : "#c3cad1", 2); // a set shows even in a week
    if (!span) continue;
    if (isError) fillSpan(from, to, top + TRACK - 3, 4, "#000");
    const room = span[1] - span[0], text = captionsOf(segment).find((each) => context.measureText(each).width + 10 <= room);
    if (xOf(to) - xOf(from) > 8 * turns.length) for (const turn of turns) fillSpan(turn, turn, top, TRACK - 5, "#fff");
    if (segment === view.chosen) {
      Object.assign(context, { strokeStyle: "#1c2329", lineWidth: 2 });
      context.strokeRect(span[0], top - 1, room, TRACK - 3);
    }
    if (!text) continue;
    const { width } = context.measureText(text);
    context.fillStyle = "#fffe";
    context.fillRect(span[0] + (room - width) / 2 - 3, top + 6, width + 6, 17);
    write(text, span[0] + room / 2, top + 15, "center");
  }
}

// The chosen segment reaches down through the signals, so that its edges can be placed by them.
function drawChosen(top, height) {
  const { from, to } = view.chosen;
  fillSpan(from, to, top, height, "#0072b214");
  for (const edge of [from, to]) fillSpan(edge, edge, top, height, "#1c2329");
}

function drawLane(channel, top) {
  write(channel.name, MARGIN - 10, top + LANE / 2, "right", MARGIN - 14);
  if (!channel.levels) return;
  const { levels } = channel, count = levels.length / 2, { bin } = view.recording, yOf = (level) => top + LANE * (1 - level / 254);
  const origin = view.recording.first;
  const first = Math.max(0, Math.floor((view.from - origin) / bin)), last = Math.min(count, Math.ceil((view.to - origin) / bin) + 1);
  const step = Math.max(1, Math.floor((last - first) / plotWidth()));
  let upper = [], lower = [];
  const finish = () => {
    context.beginPath();
    for (const [x, y] of [...upper, ...lower.reverse()]) context.lineTo(x, y);
    Object.assign(context, { fillStyle: "#4a6072", strokeStyle: "#4a6072", lineWidth: 0.8, lineJoin: "round" });
    context.fill();
    context.stroke();
    [upper, lower] = [[], []];
  };
  for (let start = first - (first % step); start < last; start += step) {
    let low = NO_VALUE, high = -1;
    for (let n = start; n < Math.min(start + step, count); n++) {
      if (levels[n] !== NO_VALUE) [low, high] = [Math.min(low, levels[n]), Math.max(high, levels[count + n])];
    }
    const x = Math.max(MARGIN, xOf(origin + (start + step / 2) * bin));
    if (high >= 0) upper.push([x, yOf(high)]), lower.push([x, yOf(low)]);
    else if (upper.length) finish();
  }
  finish();
}

function draw() {
  const { channels, gaps, incidents, notWorn, mended } = view.recording, lanesTop = trackTop(tracks().length);
  const height = lanesTop + channels.length * (LANE + SPACE), ratio = devicePixelRatio;
  canvas.style.height = `${height}px`;
  Object.assign(canvas, { width: canvas.clientWidth * ratio, height: height * ratio });
  context.scale(ratio, ratio);
  Object.assign(context, { font: "13px system-ui, sans-serif", textBaseline: "middle" });
  drawOverview();
  drawAxis(height);
  for (const [from, to] of [...gaps, ...incidents]) fillSpan(from, to, trackTop(0), height, "#d8dcdf");
  for (const [from, to] of notWorn) {
    const span = fillSpan(from, to, trackTop(0), height, "#efe3c4");
    if (span && span[1] - span[0] > 70) write("not worn", (span[0] + span[1]) / 2, trackTop(0) + 15, "center");
  }
  for (const [from, to] of mended) fillSpan(from, to, trackTop(0) - 8, 4, "#009e73");
  if (view.chosen) drawChosen(lanesTop - SPACE, height);
  tracks().forEach((name, index) => drawTrack(name, trackTop(index)));
  channels.forEach((channel, index) => drawLane(channel, lanesTop + index * (LANE + SPACE)));
  const step = view.to - view.from < 20 ? 0.1 : 1;
  byId("range").textContent = `${dayOf(view.from)}${spell(view.from, step)} to ${dayOf(view.to) === dayOf(view.from) ? "" : dayOf(view.to)}${spell(view.to, step)}`;
  offerDetail();
  Object.assign(canvas.dataset, { from: view.from, to: view.to, drawn: channels.every((channel) => channel.levels) });
}

const asWord = (name) => (/^\w[\w.-]*$/.test(name) ? name : "NAME"); // for a command, in which another name would need quotes

// A long recording is stored coarsely. Where that shows, say how to open the view in full.
function offerDetail() {
  const { bin, isCoarse, name, clock } = view.recording, hint = byId("detail");
  hint.hidden = !isCoarse || xOf(bin) - xOf(0) < COARSE_PIXELS;
  const ends = [Math.max(0, view.from - DETAIL_MARGIN_S), view.to + DETAIL_MARGIN_S];
  const isEven = clock && clockParts()[0].to > view.recording.last; // or else a time of the clock may come twice
  const spelled = ends.map((time) => (isEven ? dateOf(time).toISOString().slice(0, 19) : Math.round(time)));
  hint.querySelector("code").textContent = `${recordings.length > 1 ? `--recording ${asWord(name)} ` : ""}--span ${spelled.join(",")}`;
}

function show(from, to) {
  const { first, last } = view.recording, length = Math.min(Math.max(to - from, SHORTEST_VIEW_S), last - first) || 1;
  view.from = Math.max(first, Math.min((from + to - length) / 2, last - length));
  view.to = view.from + length;
  draw();
}

const showAll = () => show(view.recording.first, view.recording.last);

function zoom(factor, centre = (view.from + view.to) / 2) {
  if (factor > 1 || view.to - view.from > SHORTEST_VIEW_S) show(centre + (view.from - centre) * factor, centre + (view.to - centre) * factor);
}

const move = (time) => show(view.from + time, view.to + time);
const fit = (from, to) => show(from - (to - from) / 2, to + (to - from) / 2);

function offerAlone({ name }) {
  if (byId("alone")) byId("alone").textContent = `--recording ${asWord(name)} --out ${asWord(name)}.html`;
}

async function select(index) {
  const recording = (view.recording = recordings[index]);
  choose(null);
  byId("recording").selectedIndex = index;
  showPerson(recording);
  offerAlone(recording);
  showAll();
  for (const channel of recording.channels.filter((each) => !each.levels)) {
    const text = atob(channel.bytes), bytes = new Uint8Array(text.length);
    for (let n = 0; n < text.length; n++) bytes[n] = text.charCodeAt(n);
    const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    channel.levels = new Uint8Array(await new Response(unpacked).arrayBuffer());
  }
  draw();
}

const trackAt = (y) => tracks().find((_, index) => y >= trackTop(index) - 3 && y < trackTop(index) + TRACK);

function segmentAt({ offsetX, offsetY }) {
  return view.recording[trackAt(offsetY)]?.find(({ from, to }) => from <= timeAt(offsetX + 1) && to >= timeAt(offsetX - 1));
}

function describe(event) {
  const segment = segmentAt(event), time = timeAt(event.offsetX);
  const { notWorn, incidents, gaps, mended } = view.recording;
  if (!segment) return [...notWorn, ...incidents, ...gaps, ...mended].filter(([from, to]) => from <= time && time <= to).map((each) => each[2] ?? "gap")[0];
  const { from, to, isError, count, confidence, group } = segment;
  const facts = [`${dayOf(from)}${spell(from, 0.1)}, for ${(to - from).toFixed(1)} s`, count > 1 && `${count} repetitions`];
  return [nameOf(segment), isOther(segment) && group && groupName(group), ...facts, confidence != null && `confidence ${confidence}`, isError && "no match"].filter(Boolean).join("\n");
}

canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
canvas.onpointerleave = () => (tip.hidden = true);
canvas.onpointermove = (event) => {
  if (event.buttons && !isMarking()) move(timeAt(0) - timeAt(event.movementX));
  tip.textContent = (!event.buttons && event.offsetX > MARGIN && describe(event)) || "";
  tip.hidden = !tip.textContent;
  tip.style.left = `${Math.min(event.offsetX + 12, canvas.clientWidth - tip.offsetWidth)}px`;
  tip.style.top = `${canvas.offsetTop + event.offsetY + 16}px`;
};
canvas.ondblclick = (event) => (segmentAt(event) ? fit(segmentAt(event).from, segmentAt(event).to) : zoom(0.25, timeAt(event.offsetX)));
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) move(timeAt(event.deltaX) - timeAt(0));
  else zoom(Math.exp(event.deltaY * (event.deltaMode ? 0.1 : 0.003)), timeAt(event.offsetX));
}, { passive: false });
canvas.onkeydown = ({ key }) => {
  if (key === "+" || key === "-") zoom(key === "+" ? 0.5 : 2);
  if (key === "ArrowLeft" || key === "ArrowRight") move((view.to - view.from) * (key === "ArrowLeft" ? -0.25 : 0.25));
};
byId("zoom-in").onclick = () => zoom(1 / 3);
byId("zoom-out").onclick = () => zoom(3);
byId("zoom-all").onclick = showAll;
byId("show-rejected").onchange = draw;
byId("recording").onchange = (event) => select(event.target.selectedIndex);
byId("recording").hidden = recordings.length < 2;

const errors = recordings.flatMap((recording, index) =>
  [...recording.reference, ...recording.decoded].filter((segment) => segment.isError).sort((a, b) => a.from - b.from).map(({ from, to }) => [index, from, to]));
let errorsShown = 0;
function reveal(index, from, to, frame = fit) {
  select(index);
  frame(from, to);
  byId("timeline").scrollIntoView({ block: "nearest" });
}
if (byId("next-error")) Object.assign(byId("next-error"), { disabled: !errors.length, onclick: () => reveal(...errors[errorsShown++ % errors.length]) });
for (const button of document.querySelectorAll("[data-recording]")) {
  const { recording, from, to } = button.dataset;
  button.onclick = () => reveal(+recording, +from, +to);
}
onresize = draw;
