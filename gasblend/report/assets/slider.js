// The time slider. The map, the tooltip and the tables of a step follow it.

function showFrame(frame) {
  const { label, operations, rings } = scene.frames[frame];
  painter.frame = frame;
  edges.forEach((edge, i) => ([edge.heading, edge.weight, edge.stroke] = operations[i]));
  nodes.forEach((node, i) => (node.rings = rings[i] ?? []));
  for (const [name, columns] of Object.entries(scene.cells)) {
    const { rows } = tables.get(name);
    for (const [column, cells] of columns) {
      rows.forEach((row, i) => (row.cells[column].textContent = cells[frame * rows.length + i]));
    }
  }
  for (const place of document.querySelectorAll(".moment")) place.textContent = label;
  slider.setAttribute("aria-valuetext", label);
  if (chosen) fillTip(chosen);
  redraw();
}

const slider = document.getElementById("time");
slider?.addEventListener("input", () => showFrame(slider.valueAsNumber));
