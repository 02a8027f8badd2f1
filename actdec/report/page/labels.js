// The user's own labels: their changes, which can be undone, and which outlast a reload and are shared between tabs.

const SHORTEST_S = 0.05;
const copied = (segments) => segments.map(({ from, to, label, count, confidence, group }) => ({ from, to, label, count, confidence, group }));
const inOrder = (segments) => segments.sort((a, b) => a.from - b.from);
const inMilliseconds = (time) => Math.floor(time * 1000 + 1e-6) / 1000; // downwards, so that none passes the recording's end
const middleOf = ({ from, to }) => (from + to) / 2;
const holding = (segments, time) => segments.find(({ from, to }) => from <= time && time < to);
const asText = (segments) => JSON.stringify(segments.map(({ from, to, label, count, group }) => [from, to, label, count, group]));
const firstLabels = (recording) => inOrder(copied(recording.corrected ?? [...recording[isDecoded ? "decoded" : "reference"], ...recording.other]));

// Work is stored by the recording, and by the labels with which its page came.
const storagePrefix = (recording) => `actdec-labels-${recording.key}-`;
const storageKey = (recording) => storagePrefix(recording) + recording.firstKey;

// `isSaved`: no change is left to save. `isKept`: it belongs in the saved file even then.
function store(recording) {
  const { labels, isSaved, isKept } = recording;
  recording.isStored = storage.set(storageKey(recording), { labels, isSaved, isKept });
}

for (const recording of recordings) {
  Object.assign(recording, { labels: firstLabels(recording), isSaved: true, isKept: !!recording.corrected, isStored: true }, storage.get(storageKey(recording)));
}

// The steps that can be undone. Each lists the recordings that it changed, as they were before.
let steps = [];
const snapshot = (recording) => ({ recording, labels: copied(recording.labels), isSaved: recording.isSaved });

function noteChange(snapshots) {
  const step = snapshots.filter(({ recording, labels }) => asText(labels) !== asText(inOrder(recording.labels)));
  if (step.length) steps.push(step);
  for (const { recording } of step) store(Object.assign(recording, { isSaved: false }));
}

// Returns the recordings that it has changed.
function undoChange() {
  const step = steps.pop();
  for (const { recording, labels, isSaved } of step) store(Object.assign(recording, { labels, isSaved }));
  return step.map(({ recording }) => recording);
}

function noteSaved(recording) {
  for (const earlier of steps.flat()) if (earlier.recording === recording) earlier.isSaved = false;
  store(Object.assign(recording, { isSaved: true, isKept: true }));
}

// Takes over what another tab has done to a recording. Undoing an earlier step would wipe that out, so those are forgotten.
function followOtherTab(key) {
  const recording = recordings.find((each) => storageKey(each) === key), work = recording && storage.get(key);
  if (!work) return false;
  if (asText(work.labels) === asText(recording.labels)) work.labels = recording.labels;
  else steps = steps.filter((step) => step.every((each) => each.recording !== recording));
  Object.assign(recording, work);
  return true;
}

// What was done on another page of these recordings, as on this one before it was rebuilt, and has not arrived here.
// Either it was never saved, or the corrections were those of an earlier save. What has arrived is forgotten.
function strandedWork() {
  const keys = storage.keys(), stranded = [];
  const gist = (segments) => String(segments.map(({ from, to, label, count }) => [from, to, folded(label), count]));
  for (const recording of recordings) {
    for (const key of keys.filter((each) => each.startsWith(storagePrefix(recording)) && each !== storageKey(recording))) {
      const work = storage.get(key);
      if (!work || (work.isSaved && !recording.corrected)) continue;
      if (work.isSaved && gist(work.labels) === gist(recording.corrected)) storage.remove(key);
      else if (asText(work.labels) !== asText(recording.labels)) stranded.push({ recording, key, work });
    }
  }
  return stranded;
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

// A copy of a found set becomes a label, cut to fit between the others. Returns nothing if one lies at its middle.
function adopt(recording, found) {
  if (holding(recording.labels, middleOf(found))) return;
  const label = { ...copied([found])[0], confidence: null };
  for (const { from, to } of recording.labels) {
    if (to <= middleOf(found)) label.from = Math.max(label.from, to);
    else label.to = Math.min(label.to, from);
  }
  recording.labels.push(label);
  return label;
}

const folded = (name) => name.normalize("NFKC").replace(/[\s_]+/g, "").toLowerCase();
const namesInUse = () => [...new Set([...knownNames, ...recordings.flatMap((each) => each.labels.map(({ label }) => label))])].filter(Boolean);

// Names that differ only in case or spacing would be refused in training. So the one in use wins, unless it is being mended.
function spelledAsUsual(typed, present = "") {
  return folded(typed) === folded(present) ? typed : (namesInUse().find((name) => name === typed) ?? namesInUse().find((name) => folded(name) === folded(typed)) ?? typed);
}
