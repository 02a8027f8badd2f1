// Each exercise's colour. Those of the decoding are fixed, and a name that the user adds keeps the one that it first got.

const tiles = palette.map(([colour, hatch]) => {
  const tile = Object.assign(document.createElement("canvas"), { width: 8, height: 8 }), pen = tile.getContext("2d");
  pen.fillStyle = colour;
  pen.fillRect(0, 0, 8, 8);
  pen.fillStyle = "#fffc";
  if (hatch[0] === ".") pen.fillRect(2, 2, 3, 3);
  else if (hatch) for (let n = 0; n < 16; n++) pen.fillRect((hatch[0] === "/" ? 16 - n : n) % 8, (n + (n >> 3)) % 8, 1, 1);
  return tile;
});
const fills = tiles.map((tile) => context.createPattern(tile, "repeat"));
const tileImages = tiles.map((tile) => `url(${tile.toDataURL()})`);

const stylesKey = `actdec-styles-${recordings[0].key}-${fixedCount}`;
const styles = new Map([...(storage.get(stylesKey) ?? []), ...labels.slice(0, fixedCount).map((label, index) => [label, index % tiles.length])]);

// A name that is given to a group which was discovered takes that group's colour.
function styleOf(label, group) {
  if (!styles.has(label)) {
    const taken = new Set(styles.values()), free = tiles.findIndex((_, style) => !taken.has(style));
    styles.set(label, styles.get(isDiscovered && groupName(group)) ?? (free < 0 ? styles.size % tiles.length : free));
    storage.set(stylesKey, [...styles]);
  }
  return styles.get(label);
}

for (const recording of recordings) {
  for (const each of recording.corrected ?? []) if (each.label) styleOf(each.label, groupFoundAt(recording, each));
}
for (const swatch of document.querySelectorAll(".swatch[data-label]")) swatch.style.background = tileImages[styleOf(labels[swatch.dataset.label])];
