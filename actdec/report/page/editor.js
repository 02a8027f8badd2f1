// Marking and correcting, with the pointer and the keys.

const EDGE_PIXELS = 6, LEAST_DRAG_PIXELS = 4, LEAST_DOUBT = 0.05, MOST_REPETITIONS = 100000;
const nameField = byId("name"), countField = byId("count");
let drag = null, lastName = "";
let isNameUntouched = false; // a drag has put the cursor in the name, and nothing has been typed since
const doubtsSeen = new Set();

const isMarking = () => drag !== null;
const chosenLabel = () => (view.recording.labels.includes(view.chosen) ? view.chosen : null);
const chosenCandidate = () => (view.recording.rejected.includes(view.chosen) ? view.chosen : null);
const isInPart = (recording, { from, to }) => to > recording.first && from < recording.last;

function focusField(field) {
  field.focus({ preventScroll: field === nameField || field === countField });
  field.select();
}

function choose(segment, message = "") {
  view.chosen = segment ?? null;
  const label = chosenLabel(), { isSaved, isKept } = view.recording;
  [nameField.value, countField.value] = [label?.label ?? "", label?.count ?? ""];
  for (const id of ["name", "count", "delete"]) byId(id).disabled = !label;
  nameField.placeholder = label && isUnnamed(label) ? textOf(label) : "";
  byId("take-back").disabled = !chosenCandidate();
  byId("name-group").disabled = !segment || !groupFoundAt(view.recording, segment);
  byId("accept").disabled = isKept || !isSaved;
  byId("undo").disabled = !steps.length;
  byId("status").textContent = message || (label?.label && faultOf(label)) || savingStatus();
  if (unsaved().length) byId("downloaded").hidden = true;
  if (drag) return;
  const names = [...namesInUse(), ...(other ? [other.name] : [])];
  if (String(names) !== String([...byId("names").options].map(({ value }) => value))) byId("names").replaceChildren(...names.map((name) => new Option(name)));
  updateCards();
}

// After the labels have changed.
function refresh() {
  choose(chosenLabel() ?? chosenCandidate());
  draw();
}

function showSegment(recording, segment, message) {
  setEditing(true);
  reveal(recordings.indexOf(recording), segment.from, segment.to);
  choose(segment, message);
  draw();
}

// Runs `edit` on the labels as one step of undo. It returns the segment to be chosen afterwards.
function change(edit) {
  const before = snapshot(view.recording), segment = edit(view.recording.labels);
  noteChange([before]);
  choose(segment);
  draw();
}

// An edge is held from within its label, so that a drag which begins just beside one marks a new set.
function edgeAt(x) {
  const segment = holding(view.recording.labels, timeAt(x)) ?? holding(view.recording.labels, timeAt(x - 0.5)) ?? holding(view.recording.labels, timeAt(x + 0.5));
  if (!segment) return null;
  const [left, right] = [xOf(segment.from), xOf(segment.to)], side = x - left < right - x ? "from" : "to";
  return right - left > EDGE_PIXELS && Math.abs(xOf(segment[side]) - x) <= EDGE_PIXELS ? { segment, side } : null;
}

const newSetAt = (anchor, room = roomAround(view.recording, anchor)) => ({ segment: { label: lastName, count: null }, anchor, limits: room, isNew: true });

// A drag that begins within a label marks a new set from where it leaves that one, if there is room.
function leaveLabel(time) {
  const { from, to } = drag.within, [first, last] = roomAround(view.recording, from, drag.within);
  if (time > to && last - to >= SHORTEST_S) Object.assign(drag, newSetAt(to, [to, last]));
  if (time < from && from - first >= SHORTEST_S) Object.assign(drag, newSetAt(from, [first, from]));
}

function startDrag(event) {
  const track = trackAt(event.offsetY), x = event.clientX - canvas.getBoundingClientRect().left, anchor = inMilliseconds(timeAt(x));
  if (!view.isEditing || event.button || x < MARGIN || !track) return;
  const { labels: own } = view.recording, edge = track === "labels" && edgeAt(x), under = segmentAt(event);
  const common = { x, before: snapshot(view.recording), hasMoved: false };
  if (edge) {
    const { segment, side } = edge, room = roomAround(view.recording, segment.from, segment);
    const limits = side === "from" ? [room[0], segment.to - SHORTEST_S] : [segment.from + SHORTEST_S, room[1]];
    drag = { ...common, segment, anchor: side === "from" ? segment.to : segment.from, limits };
  } else if (track === "labels") {
    drag = { ...common, within: holding(own, anchor), ...(holding(own, anchor) ? {} : newSetAt(anchor)) };
  }
  // In a row that cannot be changed, a set stands for the label that was made of it.
  const isOwnRow = track === "labels" || track === "rejected";
  choose(edge ? edge.segment : isOwnRow || !under ? under : (holding(own, anchor) ?? holding(own, middleOf(under))));
  draw();
}

function continueDrag(event) {
  const x = event.clientX - canvas.getBoundingClientRect().left;
  if (!drag) {
    const isOnLabels = trackAt(event.offsetY) === "labels" && x > MARGIN;
    canvas.style.cursor = !isOnLabels ? "" : edgeAt(x) ? "ew-resize" : holding(view.recording.labels, timeAt(x)) ? "pointer" : "crosshair";
    return;
  }
  if (!drag.hasMoved && Math.abs(x - drag.x) < LEAST_DRAG_PIXELS) return;
  drag.hasMoved = true;
  if (!drag.segment) leaveLabel(timeAt(x));
  if (!drag.segment) return;
  const { segment, anchor, limits } = drag, time = inMilliseconds(Math.min(Math.max(timeAt(x), limits[0]), limits[1]));
  Object.assign(segment, { from: Math.min(anchor, time), to: Math.max(anchor, time), confidence: null });
  if (drag.isNew && view.recording.labels.at(-1) !== segment) view.recording.labels.push(segment);
  choose(segment, `${spell(segment.from, 0.01)} to ${spell(segment.to, 0.01)}`);
  draw();
}

function endDrag() {
  if (!drag) return;
  const { segment, before, isNew, hasMoved } = drag;
  drag = null;
  if (isNew && hasMoved && segment.to - segment.from < SHORTEST_S) view.recording.labels.pop();
  noteChange([before]);
  refresh();
  if (hasMoved && chosenLabel()) focusField(nameField), (isNameUntouched = true);
}

function takeBack() {
  const candidate = chosenCandidate();
  if (holding(view.recording.labels, middleOf(candidate))) return choose(candidate, "One of your labels is in the way. Delete or shorten it first.");
  change(() => adopt(view.recording, candidate));
}

// Kept segments that the model was least sure of, and rejected ones that it most nearly kept, until they are edited.
function showNextDoubtful() {
  const doubts = recordings.flatMap((recording, index) => [
    ...recording.labels.filter((each) => !isOther(each)).map((segment) => ({ segment, doubt: 1 - (segment.confidence ?? 1), isKept: true })),
    ...recording.rejected.filter((each) => !holding(recording.labels, middleOf(each))).map((segment) => ({ segment, doubt: segment.confidence })),
  ].map((each) => ({ ...each, recording, key: `${index} ${each.segment.from}` })))
    .filter(({ recording, segment, doubt, key }) => doubt > LEAST_DOUBT + 1e-9 && isInPart(recording, segment) && !doubtsSeen.has(key))
    .sort((a, b) => b.doubt - a.doubt);
  if (!doubts.length) {
    choose(null, doubtsSeen.size ? "Done: you have seen every doubtful segment. D starts again." : "Done: no segment is doubtful.");
    doubtsSeen.clear();
    return draw();
  }
  const [{ recording, segment, isKept, key }] = doubts;
  doubtsSeen.add(key);
  if (!isKept) byId("show-rejected").checked = true;
  showSegment(recording, segment, `${isKept ? "Kept" : "Rejected"}, with confidence ${segment.confidence}; ${doubts.length - 1} more to see`);
}

// Group by group, so that one can be looked through before it is named.
function showNextUnnamed() {
  const sets = recordings.flatMap((recording) => recording.labels.filter((each) => isUnnamed(each) && isInPart(recording, each)).map((label) => ({ recording, label })));
  if (!sets.length) return choose(view.chosen, "Done: every set here has a name.");
  sets.sort((a, b) => a.label.group - b.label.group);
  const { recording, label } = sets[(sets.findIndex((each) => each.label === view.chosen) + 1) % sets.length];
  showSegment(recording, label);
}

// The last step may have been taken in another recording, which is then shown.
function undo() {
  const changed = undoChange();
  if (!changed.includes(view.recording) && !changed.some((each) => isDiscovered && each.subject === view.recording.subject)) select(recordings.indexOf(changed[0]));
  refresh();
}

function restart() {
  const first = firstLabels(view.recording);
  if (asText(first) === asText(view.recording.labels) || !confirm(`Discard all your changes to ${view.recording.name}?`)) return;
  change((own) => void own.splice(0, own.length, ...first));
}

function setEditing(isEditing) {
  view.isEditing = isEditing;
  byId("editor").hidden = byId("editor-hint").hidden = !isEditing;
  byId("saving").hidden = !isEditing && !isDiscovered;
  byId("correct").hidden = isEditing;
}

// A field's text belongs to the segment that was chosen while it was typed, so it is taken before another is chosen.
// A count that is none stays as its text, and nothing is saved until it is mended.
function takeFields() {
  const segment = chosenLabel(), typed = nameField.value.trim(), countText = countField.value.trim();
  isNameUntouched = false;
  if (!segment || (typed === segment.label && countText === String(segment.count ?? ""))) return;
  const count = !countText ? null : /^\d+$/.test(countText) && +countText >= 1 && +countText <= MOST_REPETITIONS ? +countText : countText;
  const found = groupFoundAt(view.recording, segment);
  let meaning = typed === segment.label ? segment : typed ? meaningOfText(typed, segment.label, view.recording.subject) : { label: "", group: found || undefined };
  if (!meaning) return choose(segment, `There is no ${typed}, or it is dismissed.`);
  if (meaning.group === 0 && !isDiscovered) meaning = { label: "", group: found };
  if (typed !== segment.label) lastName = meaning.label || lastName;
  if (meaning.label) styleOf(meaning.label, found);
  change(() => Object.assign(segment, meaningOf(meaning), { count, confidence: null }));
}

function takeAllTyping() {
  takeFields();
  cards.forEach(takeEntry);
}

const ACTIONS = {
  delete: () => change((own) => void own.splice(own.indexOf(view.chosen), 1)),
  undo,
  restart,
  save,
  accept: () => (store(Object.assign(view.recording, { isKept: true, isSaved: false })), refresh()),
  correct: () => (setEditing(true), draw()),
  "take-back": takeBack,
  "next-doubtful": showNextDoubtful,
  "next-unnamed": showNextUnnamed,
  "name-group": goToCard,
};
const KEYS = { n: "name", c: "count", delete: "delete", backspace: "delete", z: "undo", t: "take-back", d: "next-doubtful", o: "next-unnamed", a: "name-group", s: "save" };
for (const [id, action] of Object.entries(ACTIONS)) byId(id).onclick = action;

for (const field of [nameField, countField]) {
  field.onblur = takeFields;
  field.oninput = () => (isNameUntouched = false);
  field.onkeydown = ({ key, isComposing }) => {
    if (key === "Escape") choose(view.chosen);
    if ((key === "Enter" && !isComposing) || key === "Escape") canvas.focus({ preventScroll: true });
  };
}
nameField.onpointerdown = () => (isNameUntouched = false);

canvas.addEventListener("pointerdown", (event) => (takeAllTyping(), startDrag(event)));
canvas.addEventListener("pointermove", continueDrag);
canvas.addEventListener("pointerup", endDrag);
canvas.addEventListener("pointercancel", endDrag);

// In a field, letters are text. Ctrl+S saves there too, and Delete and Ctrl+Z act on a set that was only just dragged.
document.onkeydown = (event) => {
  const key = event.key?.toLowerCase(), id = KEYS[key], isCommand = (event.ctrlKey || event.metaKey) && !event.altKey;
  if (key?.startsWith("arrow") || key === "home" || key === "end") isNameUntouched = false;
  if (drag || !id || (isCommand ? id !== "undo" && id !== "save" : event.altKey)) return;
  if (event.target.matches('input[type="text"]')) {
    if (!(isCommand && id === "save") && !(isNameUntouched && (isCommand || key === "delete"))) return;
    takeAllTyping();
    if (id !== "save") canvas.focus({ preventScroll: true });
  }
  event.preventDefault();
  if (byId(id).hidden || byId(id).disabled) return;
  if (!view.isEditing) ACTIONS.correct();
  if (id in ACTIONS) ACTIONS[id]();
  else focusField(byId(id));
};

addEventListener("storage", ({ key }) => {
  if (followOtherTab(key)) (drag = null), setEditing(true), refresh();
});
addEventListener("pagehide", takeAllTyping);
addEventListener("beforeunload", (event) => {
  takeAllTyping();
  if (recordings.some((each) => !each.isSaved && !each.isStored)) event.preventDefault();
});

setEditing(!isDecoded || recordings.some((each) => each.isKept || !each.isSaved));
offerStrandedWork();
select(isDiscovered ? Math.max(0, recordings.findIndex((each) => each.grouped.length)) : 0);
