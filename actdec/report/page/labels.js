// The user's own labels: their changes, which can be undone and outlast a reload, and the file that they make.

const SHORTEST_S = 0.05;
const storageKey = (recording) => `actdec-labels-${recording.key}`;
const copied = (segments) => segments.map(({ from, to, label, count, confidence, group }) => ({ from, to, label, count, confidence, group }));
const inMilliseconds = (time) => Math.floor(time * 1000 + 1e-6) / 1000; // downwards, so that none passes the recording's end

function stored(recording) {
  try {
    return JSON.parse(localStorage.getItem(storageKey(recording)));
  } catch {
    return null;
  }
}

function store(recording) {
  try {
    localStorage.setItem(storageKey(recording), JSON.stringify({ labels: recording.labels, isSaved: recording.isSaved }));
    recording.isStored = true;
  } catch {
    recording.isStored = false; // the browser's storage is full, or switched off
  }
}

const inOrder = (segments) => segments.sort((a, b) => a.from - b.from);
const firstLabels = (recording) => inOrder(copied(recording.corrected ?? [...recording[isDecoded ? "decoded" : "reference"], ...recording.other]));

for (const recording of recordings) {
  const earlier = stored(recording);
  Object.assign(recording, { labels: firstLabels(recording), isSaved: true, isStored: true, wasEdited: !!earlier }, earlier);
}

// The steps that can be undone. Each lists the recordings that it changed, as they were before.
const steps = [];
const snapshot = (recording) => ({ recording, labels: copied(recording.labels), isSaved: recording.isSaved });

function noteChange(snapshots) {
  const step = snapshots.filter(({ recording, labels }) => JSON.stringify(labels) !== JSON.stringify(copied(inOrder(recording.labels))));
  if (step.length) steps.push(step);
  for (const { recording } of step) store(Object.assign(recording, { isSaved: false, wasEdited: true }));
}

// Returns the recordings that it has changed.
function undoChange() {
  const step = steps.pop();
  for (const { recording, labels, isSaved } of step) store(Object.assign(recording, { labels, isSaved }));
  return step.map(({ recording }) => recording);
}

// The time around a moment that no label but `own` takes, since labels may not overlap.
function roomAround(recording, time, own) {
  let [from, to] = [Math.min(recording.first, own?.from ?? Infinity), Math.max(recording.last, own?.to ?? 0)];
  for (const each of recording.labels) {
    if (each === own) continue;
    if (each.to <= time) from = Math.max(from, each.to);
    else to = Math.min(to, each.from);
  }
  return [from, to];
}

// As in actdec's other tables, an apostrophe keeps a spreadsheet from running a label as a formula.
function cellOf(text) {
  const guarded = new RegExp(formulaPattern).test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

// Its group tells a set of other exercise from a label of that name. A file without any has no such column.
function labelFile(recording) {
  const rows = recording.labels.map(({ from, to, label, count, group }) =>
    [from.toFixed(3), to.toFixed(3), cellOf(label || other.savedAs), count ?? "", label ? "" : group]);
  const width = recording.labels.some(isOther) ? 5 : 4;
  return [["start", "end", "label", "repetitions", "group"], ...rows].map((row) => `${row.slice(0, width)}\n`).join("");
}

function download(recording) {
  const href = URL.createObjectURL(new Blob([labelFile(recording)], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: `${recording.name}.labels.csv` }).click();
  for (const earlier of steps.flat()) if (earlier.recording === recording) earlier.isSaved = false;
  recording.isSaved = true;
  store(recording);
}
