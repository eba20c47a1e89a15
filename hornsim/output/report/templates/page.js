"use strict";

const NEAR = 0.02; // of a chart's width: a lone point, such as a resonance, is read within this

function numbers(text) {
  return text.split(" ").map(Number);
}

function withUnit(text, unit) {
  return `${text.replace("-", "−")}${unit === "°" ? "" : " "}${unit}`.trim();
}

function nearest(values, wanted) {
  let best = 0;
  values.forEach((value, row) => {
    if (Math.abs(value - wanted) < Math.abs(values[best] - wanted)) best = row;
  });
  return best;
}

function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

// Reads the values of one chart's curves, at the point that is nearest to the pointer or that the keys step to.
class Reader {
  constructor(plot) {
    this.plot = plot;
    [this.left, this.right] = numbers(plot.dataset.x);
    [this.bottom, this.top] = numbers(plot.dataset.y);
    this.curves = [...plot.querySelectorAll("path[data-label]")].map((path) => ({
      label: path.dataset.label,
      className: path.getAttribute("class"),
      isLimit: path.classList.contains("limit"),
      isPoints: path.classList.contains("points"),
      x: numbers(path.dataset.x),
      y: path.dataset.y.split(" "),
    }));
    const stops = this.curves.filter((curve) => !curve.isLimit).flatMap((curve) => curve.x);
    this.stops = [...new Set(stops)].sort((a, b) => a - b);
    this.row = 0;
    this.marks = [];
    this.readout = plot.appendChild(element("div", "readout"));
    this.readout.setAttribute("role", "status");
  }

  point(event) {
    const box = this.plot.getBoundingClientRect();
    this.show(nearest(this.stops, this.left + ((event.clientX - box.left) / box.width) * (this.right - this.left)));
  }

  press(event) {
    const stride = event.shiftKey ? 10 : 1;
    const row = { ArrowLeft: this.row - stride, ArrowRight: this.row + stride, Home: 0, End: Infinity }[event.key];
    if (event.key === "Escape") this.hide();
    if (row === undefined) return;
    event.preventDefault();
    this.show(Math.max(0, Math.min(row, this.stops.length - 1)));
  }

  show(row) {
    this.hide();
    if (!this.stops.length) return;
    this.row = row;
    const x = this.stops[row];
    const across = this.across(x);
    this.mark("cursor", across);
    this.readout.append(element("div", "", withUnit(String(x), this.plot.dataset.xUnit)));
    for (const curve of this.curves) {
      const found = curve.isLimit ? this.onLimit(curve, x) : this.onCurve(curve, x);
      if (!found || Number.isNaN(Number(found.y))) continue;
      const elsewhere = found.x === x ? "" : ` at ${withUnit(String(found.x), this.plot.dataset.xUnit)}`;
      const line = this.readout.appendChild(element("div", curve.className, `${curve.label} `));
      line.append(element("b", "", withUnit(found.y, this.plot.dataset.yUnit)), elsewhere);
      const down = (this.top - Number(found.y)) / (this.top - this.bottom);
      if (down >= 0 && down <= 1) this.mark(`spot ${curve.className}`, this.across(found.x), down);
    }
    Object.assign(this.readout.style, across < 0.5 ? { left: "", right: ".3rem" } : { left: ".3rem", right: "" });
  }

  hide() {
    this.marks.splice(0).forEach((mark) => mark.remove());
    this.readout.replaceChildren();
  }

  // A calculated or measured curve gives only its own points, and nothing between them.
  onCurve(curve, x) {
    const row = nearest(curve.x, x);
    const isNear = Math.abs(this.across(curve.x[row]) - this.across(x)) <= NEAR;
    const isWithin = !curve.isPoints && curve.x[0] <= x && x <= curve.x.at(-1);
    return isNear || isWithin ? { x: curve.x[row], y: curve.y[row] } : null;
  }

  // A limit is straight between its corners.
  onLimit(curve, x) {
    const corner = curve.x.findIndex((each, row) => each === x && curve.y[row] !== "nan");
    if (corner >= 0) return { x, y: curve.y[corner] };
    const after = curve.x.findIndex((each) => each > x);
    if (after < 1) return null;
    const share = (x - curve.x[after - 1]) / (curve.x[after] - curve.x[after - 1]);
    const y = (1 - share) * Number(curve.y[after - 1]) + share * Number(curve.y[after]);
    return { x, y: y.toFixed(curve.y[after].split(".")[1]?.length ?? 0) };
  }

  across(x) {
    return (x - this.left) / (this.right - this.left);
  }

  mark(className, across, down) {
    const mark = element("i", className);
    mark.style.left = `${100 * across}%`;
    if (down !== undefined) mark.style.top = `${100 * down}%`;
    this.marks.push(this.plot.appendChild(mark));
  }
}

for (const plot of document.querySelectorAll(".plot")) {
  let made;
  const reader = () => (made ??= new Reader(plot)); // a page may have a hundred charts
  plot.tabIndex = 0;
  plot.setAttribute("aria-description", "The left and right arrow keys read its values.");
  plot.addEventListener("pointerdown", (event) => reader().point(event));
  plot.addEventListener("pointermove", (event) => reader().point(event));
  // A finger hides what it points at, so its reading stays until something else is touched.
  plot.addEventListener("pointerleave", (event) => event.pointerType === "touch" || reader().hide());
  plot.addEventListener("keydown", (event) => reader().press(event));
  plot.addEventListener("focus", () => reader().show(reader().row));
  plot.addEventListener("blur", () => reader().hide());
}

for (const chooser of document.querySelectorAll(".chooser")) {
  const frames = chooser.parentElement;
  const list = chooser.querySelector("select");
  const choose = () =>
    frames.querySelectorAll(".frame").forEach((frame, place) => frame.classList.toggle("chosen", place === list.selectedIndex));
  list.addEventListener("change", choose);
  choose();
  frames.classList.add("choosing");
  chooser.hidden = false;
}
