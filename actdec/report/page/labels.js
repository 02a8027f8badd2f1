// The user's own labels: their changes, which can be undone and outlast a reload, and the file that they make.

const SHORTEST_S = 0.05;
const storageKey = (recording) => `actdec-labels-${recording.key}`;
const copied = (segments) => segments.map(({ from, to, label, count, confidence }) => ({ from, to, label, count, confidence }));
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

const firstLabels = (recording) => copied(isDecoded ? (recording.corrected ?? recording.decoded) : recording.reference);

for (const recording of recordings) {
  const earlier = stored(recording);
  Object.assign(recording, { labels: firstLabels(recording), isSaved: true, isStored: true, history: [], wasEdited: !!earlier }, earlier);
}

// `before` is a copy of the labels from before the change.
function noteChange(recording, before) {
  recording.labels.sort((a, b) => a.from - b.from);
  if (JSON.stringify(before) === JSON.stringify(copied(recording.labels))) return;
  recording.history.push(before);
  Object.assign(recording, { isSaved: false, wasEdited: true });
  store(recording);
}

function undoChange(recording) {
  if (!recording.history.length) return;
  Object.assign(recording, { labels: recording.history.pop(), isSaved: false });
  store(recording);
}

// The time around a moment that no label but `own` takes, since labels may not overlap.
function roomAround(recording, time, own) {
  let [from, to] = [Math.min(recording.first, own?.from ?? Infinity), Math.max(recording.last, own?.to ?? 0)];
  for (const other of recording.labels) {
    if (other === own) continue;
    if (other.to <= time) from = Math.max(from, other.to);
    else to = Math.min(to, other.from);
  }
  return [from, to];
}

// As in actdec's other tables, an apostrophe keeps a spreadsheet from running a label as a formula.
function cellOf(text) {
  const guarded = new RegExp(formulaPattern).test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

function labelFile(recording) {
  const rows = recording.labels.map(({ from, to, label, count }) => [from.toFixed(3), to.toFixed(3), cellOf(label), count ?? ""]);
  return ["start,end,label,repetitions", ...rows, ""].join("\n");
}

function download(recording) {
  const href = URL.createObjectURL(new Blob([labelFile(recording)], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: `${recording.name}.labels.csv` }).click();
  recording.isSaved = true;
  store(recording);
}
