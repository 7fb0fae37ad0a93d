// Pans and zooms the maps. Those in one .maps element share a view.
const ZOOM_STEP = 2, PAN_SHARE = 0.2, NARROWEST_KM = 0.3, LEAST_FULL_ZOOM = 4;
const DRAG_PIXELS = 4; // a shorter move is a click
const WHEEL_PIXELS = 200; // to double the zoom
const LARGEST_RADIUS = 13, GROWTH = 0.4; // small markers grow as zoom to this power, until the largest has that radius
const SETTLE_MS = 80; // labels are placed once a map has been still this long

function makeZoomable(group) {
  const maps = [...group.querySelectorAll(".map")];
  const { width, height } = maps[0].viewBox.baseVal;
  const km = Number(maps[0].dataset.km), mostZoom = Math.max(LEAST_FULL_ZOOM, km / NARROWEST_KM);
  const radii = new Map([...group.querySelectorAll(".dot")].map((dot) => [dot, Number(dot.getAttribute("r"))]));
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  let view = { x: 0, y: 0, zoom: 1 }, sizedFor, settling;

  function draw() {
    const pixels = maps[0].getBoundingClientRect().width;
    if (!pixels) return; // it is folded away
    const unit = width / view.zoom / pixels; // of the picture, to a pixel
    const growth = Math.min((view.zoom * pixels / width) ** GROWTH, LARGEST_RADIUS / maps[0].dataset.largest);
    if (sizedFor !== unit)
      for (const [dot, radius] of radii) dot.setAttribute("r", radius * growth * (dot.closest(".legend") ? 1 : unit));
    sizedFor = unit;
    group.style.setProperty("--pixel", `${100 / pixels}cqw`); // on paper, a legend then shrinks with its map
    group.classList.toggle("zoomed", view.zoom > 1);
    for (const map of maps) map.setAttribute("viewBox", `${view.x} ${view.y} ${width / view.zoom} ${height / view.zoom}`);
    const barKm = roundBelow(km / view.zoom / 4);
    for (const { children: [bar, words] } of group.querySelectorAll(".scale")) {
      bar.style.width = `${100 * barKm * view.zoom / km}cqw`;
      words.textContent = barKm < 1 ? `${Math.round(barKm * 1000)} m` : `${barKm} km`;
    }
  }

  function settle() {
    for (const map of maps) if (map.querySelector(".labels")) placeLabels(map);
    group.classList.remove("moving");
  }

  // Shows a spot of the picture at a place in the frame, which is given as shares of its width and height.
  function look([x, y], [across, down], zoom) {
    zoom = clamp(zoom, 1, mostZoom);
    view = {
      x: clamp(x - across * width / zoom, 0, width - width / zoom),
      y: clamp(y - down * height / zoom, 0, height - height / zoom),
      zoom,
    };
    draw();
    group.classList.add("moving");
    clearTimeout(settling);
    settling = setTimeout(settle, SETTLE_MS);
  }

  // Takes what is at one place in the frame to another, and zooms by a factor around it.
  function move(from, to, factor = 1) {
    look([view.x + from[0] * width / view.zoom, view.y + from[1] * height / view.zoom], to, view.zoom * factor);
  }

  const middle = [0.5, 0.5];
  const keys = {
    "+": () => move(middle, middle, ZOOM_STEP),
    "=": () => move(middle, middle, ZOOM_STEP),
    "-": () => move(middle, middle, 1 / ZOOM_STEP),
    0: () => look([0, 0], [0, 0], 1),
    ArrowLeft: () => move([0, 0], [PAN_SHARE, 0]),
    ArrowRight: () => move([PAN_SHARE, 0], [0, 0]),
    ArrowUp: () => move([0, 0], [0, PAN_SHARE]),
    ArrowDown: () => move([0, PAN_SHARE], [0, 0]),
  };
  for (const button of group.querySelectorAll("[data-key]")) button.addEventListener("click", keys[button.dataset.key]);
  for (const towns of group.querySelectorAll(".towns"))
    towns.addEventListener("change", () => {
      const [x, y, span] = towns.value.split(" ").map(Number);
      towns.value = ""; // so that the same one can be picked again
      look([x, y], middle, width / span);
    });
  for (const map of maps) {
    followPointers(map, move);
    map.addEventListener("keydown", (event) => {
      const scrollsPage = view.zoom === 1 && event.key.startsWith("Arrow");
      if (!keys[event.key] || scrollsPage || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    });
  }
  new ResizeObserver(() => {
    draw();
    settle();
  }).observe(maps[0]);
  group.addEventListener("relabel", settle);
}

// The wheel alone, and one finger on a map that is not zoomed in, are left to scroll the page.
function followPointers(map, move) {
  const pointers = new Map();
  const inFrame = ({ x, y }) => {
    const frame = map.getBoundingClientRect();
    return [(x - frame.x) / frame.width, (y - frame.y) / frame.height];
  };
  const grip = () => {
    const [one, other = one] = pointers.values();
    const spread = Math.hypot(one.x - other.x, one.y - other.y);
    return { at: inFrame({ x: (one.x + other.x) / 2, y: (one.y + other.y) / 2 }), spread };
  };
  let dragging = false;
  map.addEventListener("pointerdown", (event) => {
    if (event.isPrimary) dragging = false;
    if (event.button === 0) pointers.set(event.pointerId, event);
  });
  map.addEventListener("pointermove", (event) => {
    const last = pointers.get(event.pointerId);
    if (!last || (!dragging && Math.hypot(event.x - last.x, event.y - last.y) < DRAG_PIXELS)) return;
    dragging = true;
    map.setPointerCapture(event.pointerId);
    const before = grip();
    pointers.set(event.pointerId, event);
    const after = grip();
    move(before.at, after.at, before.spread && after.spread ? after.spread / before.spread : 1);
  });
  for (const end of ["pointerup", "pointercancel"]) addEventListener(end, (event) => pointers.delete(event.pointerId));
  map.addEventListener("click", (event) => dragging && event.stopPropagation(), { capture: true });
  map.addEventListener("dblclick", (event) => move(inFrame(event), inFrame(event), ZOOM_STEP));
  map.addEventListener("touchmove", (event) => {
    if (event.touches.length > 1 && event.cancelable) event.preventDefault();
  }, { passive: false });
  map.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // a pinch on a touchpad comes with Ctrl too
    event.preventDefault();
    move(inFrame(event), inFrame(event), ZOOM_STEP ** (-event.deltaY / WHEEL_PIXELS));
  }, { passive: false });
}

// The largest of 1, 2 or 5 times a power of ten that is not above a value.
function roundBelow(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 2].find((factor) => factor * power <= value) ?? 1);
}

document.querySelectorAll(".maps").forEach(makeZoomable);
