// The map: pan and zoom, the marks of a view, and which names have room.
// Users' text reaches the document only through textContent.

const byId = id => document.getElementById(id);

function html(tag, text, className) {
  const element = document.createElement(tag);
  element.textContent = text;
  if (className) element.className = className;
  return element;
}

function svg(tag, attributes, parent) {
  const element = document.createElementNS(byId('drawing').namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return parent.appendChild(element);
}

// A curve is [x0, y0, cx, cy, x1, y1], a quadratic Bézier curve.
const reversed = c => [c[4], c[5], c[2], c[3], c[0], c[1]];
const span = c => Math.hypot(c[4] - c[0], c[5] - c[1]) || 1e-9;
const along = (c, t) => [0, 1].map(i => (1 - t) ** 2 * c[i] + 2 * t * (1 - t) * c[i + 2] + t * t * c[i + 4]);

function shifted(c, distance) {
  const offset = [(c[1] - c[5]) / span(c) * distance, (c[4] - c[0]) / span(c) * distance];
  return c.map((value, i) => value + offset[i % 2]);
}

const loadSteps = [[25, 'under 25%'], [50, '25–50%'], [75, '50–75%'], [101, '75–100%'], [Infinity, 'overloaded']];
const loadClass = percent => 'load' + loadSteps.findIndex(([limit]) => percent < limit);

class NetworkMap {
  constructor(data) {
    Object.assign(this, data);
    this.baseLoad = data.load;
    this.element = byId('drawing');
    this.overlay = byId('overlay');
    this.nodes.forEach((node, i) => Object.assign(node, {
      element: byId('nodes').children[i], label: byId('labels').children[i].firstChild, neighbours: [],
    }));
    this.nodes.forEach(node => { node.name = node.label.textContent; });
    this.links.forEach((link, i) => {
      link.element = byId('links').children[i];
      link.curve = link.back ? reversed(this.lines[link.line]) : this.lines[link.line];
      this.nodes[link.from].neighbours.push(this.nodes[link.to]);
      this.nodes[link.to].neighbours.push(this.nodes[link.from]);
    });
    this.show({});
    this.fit(this.nodes);
    new ResizeObserver(() => this.moved ? this.redraw() : this.fit(this.nodes)).observe(this.element.parentNode);
  }

  // Camera: (x, y) is the centre, and unit the length of a screen pixel in the drawing.

  fit(nodes) {
    const {width, height} = this.element.getBoundingClientRect();
    const range = key => nodes.length ? [Math.min(...nodes.map(n => n[key])), Math.max(...nodes.map(n => n[key]))] : [0, 0];
    const [[left, right], [top, bottom]] = [range('x'), range('y')];
    const unit = Math.max((right - left) / Math.max(width - 130, 50), (bottom - top) / Math.max(height - 90, 50), 0.1);
    if (nodes === this.nodes) this.widest = unit;
    this.look((left + right) / 2, (top + bottom) / 2, unit);
    this.moved = nodes !== this.nodes;
  }

  fitView() {
    const nodes = this.nodes.filter(node => node.rank > 0);
    this.fit(nodes.length ? nodes : this.nodes);
  }

  look(x, y, unit) {
    Object.assign(this, {x, y, unit, moved: true});
    this.redraw();
  }

  pan(dx, dy) { this.look(this.x + dx * this.unit, this.y + dy * this.unit, this.unit); }

  zoom(factor, [x, y] = [this.x, this.y]) {
    const unit = Math.min(Math.max(this.unit / factor, 0.01), this.widest * 2);
    this.look(x + (this.x - x) * unit / this.unit, y + (this.y - y) * unit / this.unit, unit);
  }

  pointAt(event) {
    const box = this.element.getBoundingClientRect();
    return [this.x + (event.clientX - box.x - box.width / 2) * this.unit, this.y + (event.clientY - box.y - box.height / 2) * this.unit];
  }

  find(name) {
    this.found = this.nodes.find(node => node.name === name) ?? this.nodes.find(node => node.name.toLowerCase() === name.toLowerCase());
    this.show(this.view);
    if (this.found) this.look(this.found.x, this.found.y, Math.min(this.unit, this.widest / Math.max(1, Math.sqrt(this.nodes.length / 50))));
  }

  // Views.

  show(view) {
    this.view = view;
    this.nodes.forEach(node => Object.assign(node, {state: '', note: '', color: null, rank: 0}));
    this.links.forEach(link => Object.assign(link, {state: link.mark ?? '', note: '', load: null}));
    if (view.load) {
      this.links.forEach((link, i) => { link.load = this.baseLoad[i]; });
      for (let i = 0, at = 0; i < view.load.length; i += 2) this.links[(at += view.load[i] + 1) - 1].load = view.load[i + 1];
    }
    for (const [i, state, note] of view.links ?? []) {
      const link = Object.assign(this.links[i], {state: state || this.links[i].state, note});
      if (state === 'failed' || state === 'highlighted') this.nodes[link.from].rank = this.nodes[link.to].rank = 1;
    }
    for (const path of view.paths ?? []) {
      for (const i of path.nodes) Object.assign(this.nodes[i], {color: this.nodes[i].color ?? path.color ?? 0, rank: 1});
    }
    for (const [i, state, note] of view.nodes ?? []) Object.assign(this.nodes[i], {state, note, rank: state === 'restricted' ? 0 : 2});
    if (this.found) Object.assign(this.found, {state: this.found.state || 'highlighted', rank: 3});
    this.restyle();
    this.explain();
    if (this.unit) this.redraw();
  }

  restyle() {
    for (const link of this.links) {
      link.element.setAttribute('class', `link ${link.state || (link.load === null ? '' : loadClass(link.load))}`);
    }
    for (const node of this.nodes) {
      const look = node.state ? `marked ${node.state}` : node.color === null ? '' : `on color${node.color}`;
      node.element.setAttribute('class', `node ${look}`);
      node.label.classList.toggle('strong', node.rank > 0);
      node.label.textContent = node.name;
      if (node.note) svg('tspan', {dy: 13}, node.label).textContent = node.note;
    }
  }

  // explain fills the legend with what is in view.
  explain() {
    const entries = new Map();
    for (const path of this.view.paths ?? []) {
      if (path.label) entries.set(path.label, `color${path.color ?? 0}${path.dashed ? ' dashed' : ''}`);
    }
    if (this.view.load) loadSteps.forEach(([, text], i) => entries.set(text, `load${i}`));
    for (const {state} of this.nodes) {
      if (state) entries.set(['forbidden', 'restricted', 'failed'].includes(state) ? `${state} node` : state, `dot ${state}`);
    }
    for (const {state} of this.links) if (state) entries.set(`${state} link`, state);
    byId('legend').replaceChildren(...[...entries].map(([text, look]) => {
      const item = html('li', text);
      item.prepend(html('i', '', look));
      return item;
    }));
  }

  // Drawing what depends on the zoom.

  redraw() {
    const {width, height} = this.element.getBoundingClientRect();
    const [left, top] = [this.x - width / 2 * this.unit, this.y - height / 2 * this.unit];
    this.element.setAttribute('viewBox', `${left} ${top} ${width * this.unit} ${height * this.unit}`);
    this.element.style.setProperty('--unit', this.unit);
    this.element.classList.toggle('close', this.unit < this.widest / 2.5);
    this.overlay.replaceChildren();
    this.drawLinkSymbols();
    this.drawPaths();
    this.placeNames(left, top, width, height);
  }

  symbol(shape, className, [x, y], angle = 0, size = 1) {
    svg('path', {d: shape, class: className, transform: `translate(${x} ${y}) rotate(${angle}) scale(${this.unit * size})`}, this.overlay);
  }

  arrow(curve, className, size) {
    const angle = Math.atan2(curve[5] - curve[1], curve[4] - curve[0]) * 180 / Math.PI;
    if (span(curve) > 26 * this.unit) this.symbol('M7 0L-6 6L-6 -6Z', `arrow ${className}`, along(curve, 0.56), angle, size);
  }

  drawLinkSymbols() {
    for (const link of this.links) {
      if (link.state === 'failed') this.symbol('M-5 -5L5 5M-5 5L5 -5', 'cross', along(link.curve, 0.5));
      else if (link.oneWay && !link.half) this.arrow(link.curve, link.state, 0.7);
      if (link.note) {
        const group = svg('g', {transform: `translate(${along(link.curve, link.half ? 0.3 : 0.5)})`}, this.overlay);
        svg('text', {class: 'label remark', y: -9}, group).textContent = link.note;
      }
    }
  }

  // drawPaths lights each hop once per colour, with the colours of a line side by side.
  drawPaths() {
    const lines = new Map();
    for (const path of this.view.paths ?? []) {
      path.links.forEach((index, hop) => {
        const [a, b] = [path.nodes[hop], path.nodes[hop + 1]];
        const link = this.links[index], from = this.nodes[a], to = this.nodes[b];
        const straight = [from.x, from.y, (from.x + to.x) / 2, (from.y + to.y) / 2, to.x, to.y];
        const curve = !link ? straight : link.from === a ? link.curve : reversed(link.curve);
        const key = link ? link.line : `${Math.min(a, b)}-${Math.max(a, b)}`;
        const look = `color${path.color ?? 0}${path.dashed ? ' dashed' : ''}`;
        if (!lines.has(key)) lines.set(key, new Map());
        lines.get(key).set(`${look} ${a}`, {curve, look, side: a < b ? 1 : -1});
      });
    }
    const hops = [...lines.values()].flatMap(line => [...line.values()].map(({curve, look, side}, lane) =>
      [shifted(curve, side * (lane - (line.size - 1) / 2) * 6 * this.unit), look]));
    for (const [c, look] of hops) svg('path', {class: `lit ${look}`, d: `M${c[0]} ${c[1]}Q${c.slice(2)}`}, this.overlay);
    for (const [c, look] of hops) this.arrow(c, look, 1);
  }

  // placeNames shows the names that have room, the most important first, each on its freest side.
  placeNames(left, top, width, height) {
    const dense = this.element.classList.contains('dense');
    const screen = node => [(node.x - left) / this.unit, (node.y - top) / this.unit];
    const overlaps = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
    const inView = this.nodes.filter(node => overlaps([...screen(node), ...screen(node)], [0, 0, width, height]));
    const dot = node => { const [x, y] = screen(node); return [x - 4, y - 4, x + 4, y + 4]; };
    const taken = inView.filter(node => node.rank > 0).map(dot);
    const dots = inView.map(dot);
    const shown = new Set();
    const room = dense ? width * height / 9000 : Infinity;
    for (const node of inView.sort((a, b) => b.rank - a.rank || b.neighbours.length - a.neighbours.length)) {
      if (!node.rank && shown.size > room) break;
      const [x, y] = screen(node);
      const w = Math.max([...node.name].length * (node.rank ? 7.2 : 6.4), node.note.length * 6), h = node.note ? 27 : 14;
      const gap = node.state ? 11 : dense ? 6 : 9;
      const sides = [[gap, -7, 'start', 1, 0], [-gap - w, -7, 'end', -1, 0], [-w / 2, -gap - h, 'middle', 0, -1], [-w / 2, gap, 'middle', 0, 1]]
        .map(([dx, dy, anchor, ...direction]) => ({dx, dy, anchor, direction, box: [x + dx, y + dy, x + dx + w, y + dy + h]}))
        .filter(({box}) => box[0] >= 0 && box[1] >= 0 && box[2] <= width && box[3] <= height);
      const free = sides.filter(({box}) => !taken.some(other => overlaps(box, other)));
      const clear = free.filter(({box}) => !dots.some(other => overlaps(box, other)));
      const choices = clear.length ? clear : node.rank || !dense ? free : [];
      const side = this.leastCrossed(node, choices) ?? (node.rank > 1 && inView.length < 30 ? sides[0] : null);
      if (!side) continue;
      taken.push(side.box);
      shown.add(node);
      for (const text of [node.label, ...node.label.children]) text.setAttribute('x', side.dx + {start: 0, middle: w / 2, end: w}[side.anchor]);
      node.label.setAttribute('y', side.dy + 11);
      node.label.setAttribute('text-anchor', side.anchor);
    }
    for (const node of this.nodes) node.label.style.display = shown.has(node) ? '' : 'none';
    this.element.classList.add('placed');
  }

  // leastCrossed picks the side of a node from which its links stay furthest.
  leastCrossed(node, sides) {
    const crossing = ({direction: [dx, dy]}) => Math.max(0.5, ...node.neighbours.map(other =>
      ((other.x - node.x) * dx + (other.y - node.y) * dy) / (Math.hypot(other.x - node.x, other.y - node.y) || 1)));
    return sides.reduce((best, side) => crossing(side) < crossing(best) ? side : best, sides[0]);
  }

  // What the pointer is on.

  nodeAt([x, y]) {
    let best = null, least = 10 * this.unit;
    for (const node of this.nodes) {
      const distance = Math.hypot(node.x - x, node.y - y);
      if (distance < least) [best, least] = [node, distance];
    }
    return best;
  }

  linkAt([x, y]) {
    let best = null, least = 6 * this.unit;
    for (const link of this.links) {
      const c = link.curve;
      const t = ((x - c[0]) * (c[4] - c[0]) + (y - c[1]) * (c[5] - c[1])) / span(c) ** 2;
      if (t < 0 || t > (link.half ? 0.5 : 1)) continue;
      const [px, py] = along(c, t), distance = Math.hypot(px - x, py - y);
      if (distance < least) [best, least] = [link, distance];
    }
    return best;
  }

  describe(point) {
    const node = this.nodeAt(point), link = node ? null : this.linkAt(point);
    let lines = [];
    if (node) lines = [node.name, node.state, node.note, node.detail];
    if (link) {
      const ends = `${this.nodes[link.from].name} ${link.oneWay ? '→' : '↔'} ${this.nodes[link.to].name}`;
      lines = [ends, link.name, link.state, link.note, link.load === null ? '' : `load ${link.load}%`, link.detail];
    }
    return lines.filter(Boolean).join('\n');
  }
}
