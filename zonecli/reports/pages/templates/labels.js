// Puts a map's labels where they cover no station, border or other label. One that has no such place is left out.
// Lengths are in pixels, from the map's top left corner.
const CELL = 3, STRIDE = 6; // of the grid that records what is taken, and between the places that are tried
const CLEARANCE = 2; // around a label: a dot that touched a fee would read as a minus sign or a decimal point
const TAG_REACH = 60;
const NAME_REACH = 45, NAMES_TRIED = 40, NAMES_APART = 45, PIXELS_A_NAME = 32000;

// Which parts of a map are taken.
class Room {
  constructor(width, height) {
    Object.assign(this, { width, height, columns: Math.ceil(width / CELL) + 1 });
    this.taken = new Uint8Array(this.columns * (Math.ceil(height / CELL) + 1));
  }

  holds([x, y], halfWidth = 0, halfHeight = 0) {
    return x >= halfWidth && y >= halfHeight && x + halfWidth <= this.width && y + halfHeight <= this.height;
  }

  // Whether `test` is true of every cell under a box, which is given by its middle and half its size.
  everyCell([x, y], halfWidth, halfHeight, test) {
    const [left, right] = [Math.max(0, x - halfWidth), Math.min(this.width, x + halfWidth)];
    const [top, bottom] = [Math.max(0, y - halfHeight), Math.min(this.height, y + halfHeight)];
    for (let row = Math.floor(top / CELL); row * CELL <= bottom; row++)
      for (let column = Math.floor(left / CELL); column * CELL <= right; column++)
        if (!test(row * this.columns + column)) return false;
    return true;
  }

  isFree(spot, ...half) {
    return this.holds(spot, ...half) && this.everyCell(spot, ...half, (cell) => !this.taken[cell]);
  }

  take(spot, ...half) {
    this.everyCell(spot, ...half, (cell) => (this.taken[cell] = 1));
  }

  // Places along a line, a cell apart, as far as they are on the map.
  *along([x, y], [toX, toY]) {
    const steps = Math.ceil(Math.hypot(toX - x, toY - y) / CELL) || 1;
    for (let step = 0; step <= steps; step++) {
      const spot = [x + (toX - x) * step / steps, y + (toY - y) * step / steps];
      if (this.holds(spot, -CELL, -CELL)) yield spot;
    }
  }

  takeLine(from, to) {
    for (const spot of this.along(from, to)) this.take(spot, CELL / 2, CELL / 2);
  }

  // The free places for a box whose edge is within reach of an anchor, the nearest first.
  places(anchor, half, reach = Infinity) {
    const found = [];
    for (let y = 0; y < this.height; y += STRIDE)
      for (let x = 0; x < this.width; x += STRIDE) {
        const across = Math.abs(x - anchor[0]), down = Math.abs(y - anchor[1]);
        if (across > half[0] + reach || down > half[1] + reach || !this.isFree([x, y], ...half)) continue;
        const gap = Math.hypot(Math.max(0, across - half[0]), Math.max(0, down - half[1]));
        found.push({ spot: [x, y], cost: 2 * gap + Math.hypot(across, down) });
      }
    return found.sort((one, other) => one.cost - other.cost).map((place) => place.spot);
  }
}

function placeLabels(map) {
  const { width, height } = map.getBoundingClientRect(), view = map.viewBox.baseVal;
  if (!width) return;
  const unit = view.width / width, steps = Number(map.dataset.steps), room = new Room(width, height);
  const inPixels = (x, y) => [(x - view.x) / unit, (y - view.y) / unit];
  const layer = map.querySelector(".labels"), zones = [...map.querySelectorAll(".zone")];
  layer.setAttribute("transform", `translate(${view.x} ${view.y}) scale(${unit})`);

  for (const zone of zones)
    for (const ring of zone.getAttribute("d").split("M").slice(1)) {
      let [x, y, ...moves] = ring.match(/-?\d+/g).map((number) => number / steps);
      for (let k = 0; k < moves.length; k += 2) room.takeLine(inPixels(x, y), inPixels((x += moves[k]), (y += moves[k + 1])));
    }
  const stations = [...map.querySelectorAll(".dot")].map((dot) => {
    const spot = inPixels(dot.cx.baseVal.value, dot.cy.baseVal.value), radius = dot.r.baseVal.value / unit + 1;
    room.take(spot, radius, radius);
    return { spot, name: dot.dataset.name };
  });

  // Sets a label at the nearest free place that `suits`, or hides it. A pointing one gets a line to its anchor.
  const written = new Room(width, height); // the labels alone, which no line may cross
  function put(label, anchor, { points, reach, suits = () => true }) {
    const [line, text] = label.children;
    label.style.display = "";
    const box = text.getBBox(), half = [box.width / 2 + CLEARANCE, box.height / 2 + CLEARANCE];
    const edge = (spot) => anchor.map((value, axis) => Math.min(Math.max(value, spot[axis] - half[axis]), spot[axis] + half[axis]));
    const hasWay = (spot) => [...written.along(edge(spot), anchor)].every((step) => written.isFree(step, 0, 0));
    const spot = room.places(anchor, half, reach).find((spot) => suits(spot) && (!points || hasWay(spot)));
    if (!spot) {
      label.style.display = "none";
      return false;
    }
    text.setAttribute("transform", `translate(${spot[0] - box.x - box.width / 2} ${spot[1] - box.y - box.height / 2})`);
    const [x1, y1, x2, y2] = [...edge(spot), ...anchor];
    for (const [name, value] of Object.entries({ x1, y1, x2, y2 })) line.setAttribute(name, value);
    line.style.display = points ? "" : "none";
    room.take(spot, ...half);
    written.take(spot, ...half);
    if (points) room.takeLine(edge(spot), anchor);
    return true;
  }

  // A tag goes inside its zone, or else outside all zones with a line to its own: in another it would mislead.
  const point = map.createSVGPoint(), boxes = new Map(zones.map((zone) => [zone, zone.getBBox()]));
  function isIn(zone, [across, down]) {
    const x = (point.x = (view.x + across * unit) * steps), y = (point.y = (view.y + down * unit) * steps);
    const box = boxes.get(zone);
    return x >= box.x && y >= box.y && x <= box.x + box.width && y <= box.y + box.height && zone.isPointInFill(point);
  }
  // Each way is tried for all that are left. A brief tag has no fee, which the table beside the map still gives.
  const ways = [{}, { points: true, reach: TAG_REACH }, { brief: true }, { points: true }, { brief: true, points: true }];
  let tags = [...layer.querySelectorAll(".tag")];
  for (const { brief = false, points, reach } of ways)
    tags = tags.filter((tag) => {
      const anchor = inPixels(...tag.dataset.spot.split(" ").map(Number));
      if (points && !room.holds(anchor)) return true;
      tag.classList.toggle("brief", brief);
      const suits = (spot) => (points ? !zones.some((zone) => isIn(zone, spot)) : isIn(zones[tag.dataset.of], spot));
      return !put(tag, anchor, { points, reach, suits });
    });

  // The stations come busiest first. Those in view are named, as long as they are not close to a named one.
  layer.querySelectorAll(".name").forEach((name) => name.remove());
  const named = [], add = (parent, kind) => parent.appendChild(document.createElementNS(map.namespaceURI, kind));
  let tried = 0;
  for (const { spot, name } of stations) {
    if (named.length >= width * height / PIXELS_A_NAME || tried >= NAMES_TRIED) break;
    if (!name || !room.holds(spot) || named.some(([x, y]) => Math.hypot(x - spot[0], y - spot[1]) < NAMES_APART)) continue;
    tried++;
    const label = add(layer, "g");
    label.classList.add("name");
    add(label, "line");
    add(label, "text").textContent = name;
    if (put(label, spot, { points: true, reach: NAME_REACH })) named.push(spot);
    else label.remove();
  }
}
