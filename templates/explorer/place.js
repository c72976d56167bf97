// Where the reader is. It lives in the address, so that a link opens the same view.
const TABS = { plant: "Plant", circuit: "Circuits", inverter: "Inverters", units: "Units", sky: "Clear sky", map: "Map" };

function currentPlace() {
  const keys = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  const dayOf = (text, usual) => {
    if (!/^\d{4}-\d\d-\d\d$/.test(text ?? "") || Number.isNaN(Date.parse(text))) return usual;
    return Math.min(Math.max(Math.round((Date.parse(text) - Date.parse(DATA.first)) / 864e5), 0), DATA.days - 1);
  };
  const ends = [dayOf(keys.from, Math.max(DATA.days - 365, 0)), dayOf(keys.to, DATA.days - 1)];
  return {
    tab: Object.hasOwn(TABS, keys.tab) ? keys.tab : "plant",
    first: Math.min(...ends),
    last: Math.max(...ends),
    day: dayOf(keys.day, null),
    unit: UNITS.find((unit) => unit.id === keys.unit),
    search: keys.search ?? "",
    within: keys.within ?? "",
    sort: keys.sort ?? "level",
  };
}

/** The address of the present view with some keys changed. An empty value removes its key. */
function address(changes) {
  const keys = new URLSearchParams(location.hash.slice(1));
  for (const [key, value] of Object.entries(changes)) value ? keys.set(key, value) : keys.delete(key);
  return `#${keys}`;
}

function go(changes) {
  location.hash = address(changes);
}
