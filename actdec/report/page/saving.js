// The file that the page saves: one for all of its recordings, so that it takes a single download.

const unsaved = () => recordings.filter((each) => !each.isSaved);
const overlaps = (span, others) => others.some(({ from, to }) => from < span.to && span.from < to);

// Discovered sets are named person by person. A day on which they did none then says so, and teaches ordinary life.
function recordingsToSave() {
  const touched = recordings.filter((each) => each.isKept || !each.isSaved), people = new Set(touched.map(({ subject }) => subject));
  if (!touched.length) return [view.recording];
  return isDiscovered ? recordings.filter(({ subject }) => people.has(subject)) : touched;
}

// As in actdec's other tables, an apostrophe keeps a spreadsheet from running a label as a formula.
function cellOf(text) {
  const guarded = new RegExp(formulaPattern).test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

// A set with no name is saved with the number of the group in which it was found, and the label of the one that it is in now.
function rowOf(recording, label) {
  if (label.label) return { ...label, group: null };
  const found = label.group && groupFoundAt(recording, label);
  return { ...label, label: label.group && (isDiscovered || label.group !== found) ? groupName(label.group) : other.savedAs, group: found };
}

function joined(spans) {
  const whole = [];
  for (const { from, to } of inOrder(spans)) {
    if (whole.length && from <= whole.at(-1).to) whole.at(-1).to = Math.max(whole.at(-1).to, to);
    else whole.push({ from, to });
  }
  return whole;
}

function rowsOf(recording) {
  const rows = recording.labels.map((label) => rowOf(recording, label)), isFree = (span) => span.from < span.to && !overlaps(span, rows);
  rows.push(...joined(recording.grouped.filter(isFree)).map((span) => ({ ...span, label: background })));
  rows.push(...joined(recording.unsure.map(([from, to]) => ({ from, to })).filter(isFree)).map((span) => ({ ...span, label: unsure, group: 0 })));
  const cells = inOrder(rows).map(({ from, to, label, count, group }) => [from.toFixed(3), to.toFixed(3), cellOf(label), count, group]);
  return (cells.length ? cells : [["", "", "", "", ""]]).map((row) => [...row, recording.identity, cellOf(recording.name)]);
}

// The file of a single recording has that one's name, and no column for it.
function labelFile(saved) {
  const header = ["start", "end", "label", "repetitions", "group", "identity", "recording"];
  return [header, ...saved.flatMap(rowsOf)].map((row) => `${row.slice(0, recordings.length > 1 ? 7 : 6)}\n`).join("");
}

function faultOf(segment) {
  if (!segment.label && !isUnnamed(segment)) return "Name this segment, or delete it.";
  return typeof segment.count === "string" ? `“${segment.count}” is no count. Give one whole number from 1, or nothing.` : "";
}

// A page cannot know whether the browser has kept the file. So it never says so, and it can always be asked again.
function save() {
  const saved = recordingsToSave();
  for (const recording of saved) {
    const faulty = recording.labels.find(faultOf);
    if (!faulty) continue;
    showSegment(recording, faulty, `Not saved. ${faultOf(faulty)}`);
    return focusField(faulty.label || isUnnamed(faulty) ? countField : nameField);
  }
  const href = URL.createObjectURL(new Blob([labelFile(saved)], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: savedName }).click();
  saved.forEach(noteSaved);
  refresh();
  byId("downloaded").hidden = false;
}

function savingStatus() {
  const stateOf = (some) => (some.every((each) => each.isSaved) ? "" : some.every((each) => each.isStored) ? ", not saved yet" : ", not saved, and this browser will not keep them");
  if (isDiscovered) return `${groups.filter(isDone).length} of ${counted(groups.length, "group")} done${stateOf(recordings)}`;
  const others = unsaved().filter((each) => each !== view.recording).length;
  return `${counted(view.recording.labels.length, "label")}${stateOf([view.recording])}${others ? `; ${counted(others, "other recording")} not saved yet` : ""}`;
}

function offerStrandedWork() {
  const stranded = strandedWork(), changed = [...new Set(stranded.map(({ recording }) => recording))];
  const finish = () => (stranded.forEach(({ key }) => storage.remove(key)), offerStrandedWork());
  byId("stranded").hidden = !stranded.length;
  byId("stranded-names").textContent = changed.length > 3 ? counted(changed.length, "recording") : changed.map(({ name }) => name).join(", ");
  byId("discard").onclick = () => confirm("Discard those changes for good?") && finish();
  byId("bring-back").onclick = () => {
    const before = changed.map(snapshot);
    for (const { recording, work } of stranded) recording.labels = work.labels;
    noteChange(before);
    finish();
    setEditing(true);
    select(recordings.indexOf(changed[0]));
  };
}

byId("close").onclick = () => (byId("downloaded").hidden = true);
for (const button of document.querySelectorAll(".copy")) {
  button.onclick = () => {
    getSelection().selectAllChildren(button.previousElementSibling);
    navigator.clipboard?.writeText(button.previousElementSibling.textContent).catch(() => {}); // it is selected in any case
  };
}
