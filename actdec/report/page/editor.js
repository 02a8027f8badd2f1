// Marking and correcting, with the pointer and the keys.

const EDGE_PIXELS = 6, LEAST_DRAG_PIXELS = 4;
const DOWNLOAD_PAUSE_MS = 200; // Chrome drops downloads beyond ten a second
const nameField = byId("name"), countField = byId("count");
let drag = null, lastName = "";
const doubtsSeen = new Set();

const isMarking = () => drag !== null;
const chosenLabel = () => (view.recording.labels.includes(view.chosen) ? view.chosen : null);
const labelAt = (time) => view.recording.labels.find(({ from, to }) => from <= time && time < to);
const unsaved = () => recordings.filter((each) => !each.isSaved);
const chosenCandidate = () => (view.recording.rejected.includes(view.chosen) ? view.chosen : null);

function choose(segment, message = "") {
  const { labels: own, isSaved, isStored, wasEdited } = view.recording;
  view.chosen = segment ?? null;
  for (const id of ["name", "count", "delete"]) byId(id).disabled = !chosenLabel();
  [nameField.value, countField.value] = [segment?.label ?? "", segment?.count ?? ""];
  byId("take-back").disabled = !chosenCandidate();
  byId("undo").disabled = !steps.length;
  const names = [...new Set([...knownNames, ...recordings.flatMap((each) => each.labels.map(({ label }) => label)), other?.name])].filter(Boolean);
  byId("names").replaceChildren(...names.map((name) => new Option(name)));
  nameField.placeholder = segment && isOther(segment) ? other.name : "";
  offerGroup(chosenLabel());
  const others = unsaved().filter((each) => each !== view.recording).length;
  Object.assign(byId("save-all"), { hidden: !others, textContent: `Save all (${unsaved().length})` });
  const state = isSaved ? (wasEdited ? ", saved" : "") : isStored ? ", not saved yet" : ", not saved, and this browser will not keep them";
  byId("status").textContent = message || `${counted(own.length, "label")}${state}${others ? `; ${others} more unsaved` : ""}`;
}

// Runs `edit` on the labels as one step of undo. It returns the segment to be chosen afterwards.
function change(edit) {
  const before = snapshot(view.recording), segment = edit(view.recording.labels);
  noteChange([before]);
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
  const common = { x: event.offsetX, before: snapshot(view.recording), hasMoved: false };
  if (edge) {
    const { segment, side } = edge, room = roomAround(view.recording, segment.from, segment);
    const limits = side === "from" ? [room[0], segment.to - SHORTEST_S] : [segment.from + SHORTEST_S, room[1]];
    drag = { ...common, segment, anchor: side === "from" ? segment.to : segment.from, limits };
  } else if (track === "labels" && !under) {
    const anchor = inMilliseconds(timeAt(event.offsetX));
    drag = { ...common, segment: { label: lastName, count: null }, anchor, limits: roomAround(view.recording, anchor), isNew: true };
  }
  if (track === "labels" || track === "rejected") choose(edge ? edge.segment : under);
  if (track === "other") choose(under && labelAt((under.from + under.to) / 2));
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
  noteChange([before]);
  choose(view.recording.labels.includes(segment) ? segment : null);
  if (chosenLabel() && !segment.label && !isOther(segment)) nameField.focus();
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
    return [...recording.labels.filter((each) => !isOther(each)), ...recording.rejected.filter(isFree)]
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

async function save(chosen) {
  for (const recording of chosen) {
    const unnamed = recording.labels.find((segment) => !segment.label && !isOther(segment));
    if (unnamed) {
      reveal(recordings.indexOf(recording), unnamed.from, unnamed.to);
      choose(unnamed, "Name this segment, or delete it, and then save.");
      return draw();
    }
    download(recording);
    choose(view.chosen);
    await new Promise((resume) => setTimeout(resume, DOWNLOAD_PAUSE_MS));
  }
}

// The last step may have been taken in another recording, which is then shown.
function undo() {
  const changed = undoChange();
  if (!changed.includes(view.recording)) select(recordings.indexOf(changed[0]));
  choose(null);
  draw();
}

function setEditing(isEditing) {
  view.isEditing = isEditing;
  byId("editor").hidden = byId("editor-hint").hidden = !isEditing;
  byId("other").hidden = !isEditing || !recordings.some((each) => each.other.length || each.labels.some(isOther));
  byId("correct").hidden = isEditing;
}

const ACTIONS = {
  delete: () => change((own) => void own.splice(own.indexOf(view.chosen), 1)),
  undo,
  "take-back": takeBack,
  "next-doubtful": showNextDoubtful,
  restart: () => change((own) => void own.splice(0, own.length, ...firstLabels(view.recording))),
  save: () => save([view.recording]),
  "save-all": () => save(unsaved()),
  "next-other": showNextOther,
  "name-person": () => nameSets(restOfGroup(chosenLabel()).person),
  "name-everyone": () => nameSets(restOfGroup(chosenLabel()).everyone),
};
const KEYS = { n: "name", c: "count", delete: "delete", backspace: "delete", z: "undo", t: "take-back", d: "next-doubtful", o: "next-other", a: "name-person", s: "save" };
for (const [id, action] of Object.entries(ACTIONS)) byId(id).onclick = action;
byId("correct").onclick = () => (setEditing(true), draw());

// A field's text belongs to the segment that was chosen while it was typed, so it is taken before another is chosen.
function takeFields() {
  const segment = chosenLabel(), typed = nameField.value.trim(), count = countField.value === "" ? null : Number(countField.value);
  if (!segment || (typed === segment.label && count === (segment.count ?? null))) return;
  if (!countField.checkValidity()) return choose(segment, "A count is a whole number from 1, or empty.");
  const named = typed.toLowerCase() === other?.name ? { label: "", group: segment.group ?? 0 } : { label: typed };
  lastName = named.label || lastName;
  change(() => Object.assign(segment, named, { count, confidence: null }));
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
  if (!(id in ACTIONS)) byId(id).focus(), byId(id).select();
  else if (!byId(id).hidden) byId(id).click();
};
addEventListener("beforeunload", (event) => {
  if (recordings.some((each) => !each.isSaved && !each.isStored)) event.preventDefault();
});

setEditing(!isDecoded || recordings.some((each) => each.wasEdited || each.corrected));
select(0);
