// Marking and correcting, with the pointer and the keys.

const EDGE_PIXELS = 6, LEAST_DRAG_PIXELS = 4;
const nameField = byId("name"), countField = byId("count");
let drag = null, lastName = "";
const doubtsSeen = new Set(), labelCount = labels.length;

const isMarking = () => drag !== null;
const chosenLabel = () => (view.recording.labels.includes(view.chosen) ? view.chosen : null);
const chosenCandidate = () => (view.recording.rejected.includes(view.chosen) ? view.chosen : null);

function choose(segment, message = "") {
  const { labels: own, history, isSaved, isStored, wasEdited } = view.recording;
  view.chosen = segment ?? null;
  for (const id of ["name", "count", "delete"]) byId(id).disabled = !chosenLabel();
  [nameField.value, countField.value] = [segment?.label ?? "", segment?.count ?? ""];
  byId("take-back").disabled = !chosenCandidate();
  byId("undo").disabled = !history.length;
  const names = [...new Set([...labels.slice(0, labelCount), ...own.map((each) => each.label)])].filter(Boolean);
  byId("names").replaceChildren(...names.map((name) => new Option(name)));
  const others = recordings.filter((each) => each !== view.recording && !each.isSaved).length;
  const state = isSaved ? (wasEdited ? ", saved" : "") : isStored ? ", not saved yet" : ", not saved, and this browser will not keep them";
  byId("status").textContent = message || `${own.length} label${own.length === 1 ? "" : "s"}${state}${others ? `; ${others} more unsaved` : ""}`;
}

// Runs `edit` on the labels as one step of undo. It returns the segment to be chosen afterwards.
function change(edit) {
  const before = copied(view.recording.labels), segment = edit(view.recording.labels);
  noteChange(view.recording, before);
  choose(segment);
  draw();
}

function edgeAt(x) {
  const edges = view.recording.labels.flatMap((segment) => ["from", "to"].map((side) => ({ segment, side, pixels: Math.abs(xOf(segment[side]) - x) })));
  // Where two labels touch, the pointer's side tells whose edge is meant.
  const distance = ({ segment, pixels }) => pixels - 0.5 * (xOf(segment.from) <= x && x <= xOf(segment.to));
  const isWide = ({ segment }) => xOf(segment.to) - xOf(segment.from) > EDGE_PIXELS;
  return edges.filter((edge) => edge.pixels <= EDGE_PIXELS && isWide(edge)).sort((a, b) => distance(a) - distance(b))[0];
}

function startDrag(event) {
  if (!view.isEditing || event.button || event.offsetX < MARGIN) return;
  const track = trackAt(event.offsetY), edge = track === "labels" && edgeAt(event.offsetX), under = segmentAt(event);
  const common = { x: event.offsetX, before: copied(view.recording.labels), hasMoved: false };
  if (edge) {
    const { segment, side } = edge, room = roomAround(view.recording, segment.from, segment);
    const limits = side === "from" ? [room[0], segment.to - SHORTEST_S] : [segment.from + SHORTEST_S, room[1]];
    drag = { ...common, segment, anchor: side === "from" ? segment.to : segment.from, limits };
  } else if (track === "labels" && !under) {
    const anchor = inMilliseconds(timeAt(event.offsetX));
    drag = { ...common, segment: { label: lastName, count: null }, anchor, limits: roomAround(view.recording, anchor), isNew: true };
  }
  if (track === "labels" || track === "rejected") choose(edge ? edge.segment : under);
  draw();
}

function continueDrag(event) {
  if (!drag) {
    const isOnLabels = trackAt(event.offsetY) === "labels" && event.offsetX > MARGIN;
    canvas.style.cursor = !isOnLabels ? "" : edgeAt(event.offsetX) ? "ew-resize" : segmentAt(event) ? "pointer" : "crosshair";
    return;
  }
  if (!drag.hasMoved && Math.abs(event.offsetX - drag.x) < LEAST_DRAG_PIXELS) return;
  const { segment, anchor, limits } = drag, time = inMilliseconds(Math.min(Math.max(timeAt(event.offsetX), limits[0]), limits[1]));
  Object.assign(segment, { from: Math.min(anchor, time), to: Math.max(anchor, time), confidence: null });
  if (drag.isNew && !drag.hasMoved) view.recording.labels.push(segment);
  drag.hasMoved = true;
  choose(segment, `${spell(segment.from, 0.01)} to ${spell(segment.to, 0.01)}`);
  draw();
}

function endDrag() {
  if (!drag) return;
  const { segment, before, isNew, hasMoved } = drag;
  drag = null;
  if (isNew && hasMoved && segment.to - segment.from < SHORTEST_S) view.recording.labels.pop();
  noteChange(view.recording, before);
  choose(view.recording.labels.includes(segment) ? segment : null);
  if (chosenLabel() && !segment.label) nameField.focus();
  draw();
}

function takeBack() {
  const candidate = chosenCandidate(), middle = (candidate.from + candidate.to) / 2, [from, to] = roomAround(view.recording, middle);
  if (to <= middle) return choose(candidate, "One of your labels is in the way. Delete or shorten it first.");
  const segment = { ...copied([candidate])[0], from: Math.max(from, candidate.from), to: Math.min(to, candidate.to), confidence: null };
  change((own) => (own.push(segment), segment));
}

// Kept segments that the model was least sure of, and rejected ones that it most nearly kept, until they are edited.
function showNextDoubtful() {
  const doubts = recordings.flatMap((recording, index) => {
    const isFree = ({ from, to }) => !recording.labels.some((each) => each.from < (from + to) / 2 && (from + to) / 2 < each.to);
    return [...recording.labels, ...recording.rejected.filter(isFree)]
      .filter(({ from, to, confidence }) => confidence != null && to > recording.first && from < recording.last)
      .map((segment) => ({ index, segment, doubt: recording.rejected.includes(segment) ? segment.confidence : 1 - segment.confidence }));
  }).sort((a, b) => b.doubt - a.doubt);
  if (!doubts.length) return choose(view.chosen, "No doubtful segment is left.");
  const keyOf = ({ index, segment }) => `${index} ${segment.from}`;
  if (doubts.every((each) => doubtsSeen.has(keyOf(each)))) doubtsSeen.clear();
  const next = doubts.find((each) => !doubtsSeen.has(keyOf(each))), { index, segment } = next;
  doubtsSeen.add(keyOf(next));
  if (recordings[index].rejected.includes(segment)) byId("show-rejected").checked = true;
  reveal(index, segment.from, segment.to);
  choose(segment, `${recordings[index].rejected.includes(segment) ? "Rejected" : "Kept"}, with confidence ${segment.confidence}`);
  draw();
}

function save() {
  const unnamed = view.recording.labels.find((segment) => !segment.label);
  if (unnamed) {
    fit(unnamed.from, unnamed.to);
    choose(unnamed, "Name this segment, or delete it, and then save.");
    return draw();
  }
  download(view.recording);
  choose(view.chosen);
}

function setEditing(isEditing) {
  view.isEditing = isEditing;
  byId("editor").hidden = byId("editor-hint").hidden = !isEditing;
  byId("correct").hidden = isEditing;
}

const ACTIONS = {
  delete: () => change((own) => void own.splice(own.indexOf(view.chosen), 1)),
  undo: () => (undoChange(view.recording), choose(null), draw()),
  "take-back": takeBack,
  "next-doubtful": showNextDoubtful,
  restart: () => change((own) => void own.splice(0, own.length, ...firstLabels(view.recording))),
  save,
};
const KEYS = { n: "name", c: "count", delete: "delete", backspace: "delete", z: "undo", t: "take-back", d: "next-doubtful", s: "save" };
for (const [id, action] of Object.entries(ACTIONS)) byId(id).onclick = action;
byId("correct").onclick = () => (setEditing(true), draw());

// A field's text belongs to the segment that was chosen while it was typed, so it is taken before another is chosen.
function takeFields() {
  const segment = chosenLabel(), label = nameField.value.trim(), count = countField.value === "" ? null : Number(countField.value);
  if (!segment || (label === segment.label && count === (segment.count ?? null))) return;
  if (!countField.checkValidity()) return choose(segment, "A count is a whole number from 1, or empty.");
  lastName = label || lastName;
  change(() => Object.assign(segment, { label, count, confidence: null }));
}
for (const field of [nameField, countField]) {
  field.onblur = takeFields;
  field.onkeydown = ({ key }) => {
    if (key === "Escape") choose(view.chosen);
    if (key === "Enter" || key === "Escape") canvas.focus({ preventScroll: true });
  };
}

canvas.addEventListener("pointerdown", (event) => (takeFields(), startDrag(event)));
canvas.addEventListener("pointermove", continueDrag);
canvas.addEventListener("pointerup", endDrag);
canvas.addEventListener("pointercancel", endDrag);
document.onkeydown = (event) => {
  const id = KEYS[event.key.toLowerCase()], isBrowsers = (event.ctrlKey || event.metaKey || event.altKey) && id !== "undo" && id !== "save";
  if (!view.isEditing || drag || !id || isBrowsers || [nameField, countField, byId("recording")].includes(event.target)) return;
  event.preventDefault();
  if (id in ACTIONS) byId(id).click();
  else byId(id).focus(), byId(id).select();
};
addEventListener("beforeunload", (event) => {
  if (recordings.some((each) => !each.isSaved && !each.isStored)) event.preventDefault();
});

setEditing(!isDecoded || recordings.some((each) => each.wasEdited || each.corrected));
select(0);
