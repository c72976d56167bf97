// The units on the ground, or on a grid by block.
function mapView(view, place) {
  const rows = unitRows(place.first, place.last).filter((row) => row.place), centre = Math.round(median(rows.map((row) => row.level)));
  const missing = UNITS.length - rows.length;
  if (!DATA.mapped) {
    view.append(finding("There are no coordinates, so the units are grouped by block. Choose one to see its history."));
  } else if (missing) {
    view.append(finding(`Choose a unit to see its history. ${counted(missing, "unit")} without coordinates cannot be shown.`));
  } else {
    view.append(finding("Choose a unit to see its history."));
  }
  const [east, north] = [0, 1].map((axis) => rows.map((row) => row.place[axis]));
  const [wide, tall] = [east, north].map((values) => Math.max(...values) - Math.min(...values) || 1);
  const room = view.clientWidth - 130, height = Math.min(Math.max((room * tall) / wide + 90, 260), 620);
  const pixelsPerStep = Math.min(room / wide, (height - 60) / tall);
  const stepsPerUnit = DATA.mapped ? Math.sqrt((wide * tall) / rows.length) : 1.3;
  const size = Math.min(Math.max(0.62 * pixelsPerStep * stepsPerUnit, 4), 28);
  const largest = Math.max(...rows.map((row) => row.capacity_kw));
  const trace = (own, marker) => ({
    mode: "markers",
    x: own.map((row) => row.place[0]),
    y: own.map((row) => row.place[1]),
    customdata: own.map((row) => row.id),
    hovertext: own.map((row) => `${escaped(row.id)}: ${number(row.level, 1, 100)}%`),
    hoverinfo: "text",
    marker: {
      symbol: "square",
      size: own.map((row) => (row.capacity_kw < largest / 50 ? size / 2 : size)),
      line: { color: COLOURS.faint, width: 0.6 },
      ...marker,
    },
  });
  const known = rows.filter((row) => row.level !== null);
  const scale = {
    color: known.map((row) => row.level),
    cmin: centre - DATA.reach,
    cmax: centre + DATA.reach,
    colorscale: COLOURS.diverging.map((colour, n) => [n / (COLOURS.diverging.length - 1), colour]),
    colorbar: { title: { text: `${DATA.level} (%)`, side: "right" }, thickness: 10, outlinewidth: 0 },
  };
  const corners = new Map(rows.toReversed().map((row) => [row.block ?? row.inverter ?? "", row.place]));
  const annotations = DATA.mapped ? [] : [...corners].map(([text, [x, y]]) => ({ text: escaped(text), x, y: y + 0.9, showarrow: false }));
  const axis = (title) => (DATA.mapped ? { title, showgrid: false } : { visible: false });
  const layout = { height, showlegend: false, annotations, xaxis: axis("East (m)"), yaxis: { ...axis("North (m)"), scaleanchor: "x" } };
  const traces = [trace(known, scale), trace(rows.filter((row) => row.level === null), { color: COLOURS.rule })];
  // The report's list says which units give no output at the record's end.
  const stopped = place.last === DATA.days - 1 ? rows.filter((row) => DATA.stopped.includes(row.id)) : [];
  if (stopped.length) traces.push(trace(stopped, { symbol: "x-thin", size: 0.7 * size, line: { color: COLOURS.ink, width: 1.5 } }));
  plot(view, "map", "Map of the units. The Units tab lists the same figures.", traces, layout, (unit) => go({ unit }));
  view.append(note("Grey has no figure in this range. Losses that lie together suggest a shared cause."));
  if (stopped.length) view.append(note(`Crosses mark the ${counted(stopped.length, "unit")} without output.`));
}
